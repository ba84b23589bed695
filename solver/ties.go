package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// ties is the problem whose best matchings are the optimal ones of a model with
// the most pairs of Keep. The optimal matchings are those that meet the conditions
// on Duals, with any one set of optimal duals.
type ties struct {
	Problem
	*pricing
	of *model
}

// errTooManyTies reports a form of the costs that would take too much memory.
var errTooManyTies = errors.New("too many pairs tie")

func (m *model) ties(ctx context.Context, d *Duals) (*ties, error) {
	t := &ties{of: m, pricing: m.pricing(d.potentials()), Problem: Problem{
		Left:        tiedBounds(m.Left, d.Left, m.fixed.points[Left], m.penalty()),
		Right:       tiedBounds(m.Right, d.Right, m.fixed.points[Right], m.penalty()),
		LeftGroups:  m.tiedGroups(Left, d.LeftGroups),
		RightGroups: m.tiedGroups(Right, d.RightGroups),
	}}
	if err := t.require(ctx); err != nil {
		return nil, err
	}
	for _, form := range []func(context.Context) (Costs, error){t.asList, t.asSharedRows} {
		costs, err := form(ctx)
		if !errors.Is(err, errTooManyTies) {
			t.Costs = costs
			return t, err
		}
	}
	t.Costs = Func(t.cost)
	return t, nil
}

// require lists the pairs that are in every optimal matching.
func (t *ties) require(ctx context.Context) error {
	for _, e := range t.of.required.Entries() {
		t.Require = append(t.Require, pairOf(e))
	}
	var mu sync.Mutex
	return sweep.Below(ctx, t.of.costs, t.sums[Left], t.sums[Right], func(left, right int, c int64) error {
		if t.reducedCost(Pair{left, right}, c) < 0 {
			mu.Lock()
			defer mu.Unlock()
			t.Require = append(t.Require, Pair{left, right})
		}
		return nil
	})
}

// cost allows the pairs that can be in an optimal matching, and rewards those of Keep.
func (t *ties) cost(left, right int) int64 {
	if _, required := t.of.required.Find(left, right); required {
		return 0
	}
	pair := Pair{left, right}
	c := t.plainCost(pair, t.of.costs.At(left, right))
	if c != Forbidden && t.of.isKept(pair) {
		c--
	}
	return c
}

// plainCost is cost for a pair that is neither required nor kept, and costs c in
// the model. A limit with a value must stay full, but has no demand to say so; its
// pairs get a reward that those of Keep cannot outweigh.
func (t *ties) plainCost(pair Pair, c int64) (tied int64) {
	if c == Forbidden || t.reducedCost(pair, c) > 0 {
		return Forbidden
	}
	for _, side := range sides {
		if limit, ok := t.limit(side, pair); ok && t.limits[limit] != 0 {
			tied -= t.limitReward()
		}
	}
	return tied
}

func (t *ties) limitReward() int64 { return int64(len(t.of.kept.Entries())) + 1 }

// asList writes out the allowed pairs, which are usually few.
func (t *ties) asList(ctx context.Context) (Costs, error) {
	var (
		mu     sync.Mutex
		listed Sparse
		most   = 1<<16 + 8*(len(t.Left)+len(t.Right)+len(t.of.Keep)+len(t.Require)) + len(t.of.costs.Listed.Entries())
	)
	for _, e := range t.of.required.Entries() {
		listed.Pairs = append(listed.Pairs, Match{Left: int(e.Row), Right: int(e.Col)})
	}
	atMost := slices.Clone(t.sums[Left])
	for i := range atMost {
		atMost[i]++
	}
	err := sweep.Below(ctx, t.of.freeCosts(), atMost, t.sums[Right], func(left, right int, _ int64) error {
		c := t.cost(left, right)
		mu.Lock()
		defer mu.Unlock()
		if c != Forbidden {
			listed.Pairs = append(listed.Pairs, Match{left, right, c})
		}
		if len(listed.Pairs) > most {
			return errTooManyTies
		}
		return nil
	})
	return listed, err
}

// prebuilt are costs that are in the model's own form already.
type prebuilt struct {
	table   cost.Table
	largest int64
}

func (prebuilt) isCosts() {}

// asSharedRows writes a matrix in which left points that are alike share a row,
// with the pairs that are special listed over it. Where very many pairs tie, it is
// usually because many points are alike.
func (t *ties) asSharedRows(ctx context.Context) (Costs, error) {
	const mostCells = 1 << 24
	m := t.of
	duplicates, _, err := m.costs.Duplicates(ctx)
	if err != nil {
		return nil, err
	}
	type rowKey struct {
		original int32
		group    int
		sum      int64
		limits   string
	}
	limits := t.describeLeftLimits()
	shared, rows := map[rowKey][]int64{}, make([][]int64, len(t.Left))
	for left := range rows {
		key := rowKey{duplicates[left], t.LeftGroups.of(left), t.sums[Left][left], limits[left]}
		if shared[key] == nil {
			if len(shared)*len(t.Right) > mostCells {
				return nil, errTooManyTies
			}
			row := make([]int64, len(t.Right))
			for right := range row {
				row[right] = t.plainCost(Pair{left, right}, m.costs.Signed(m.costs.Base.At(left, right)))
			}
			shared[key] = row
		}
		rows[left] = shared[key]
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	special := slices.Concat(m.costs.Listed.Entries(), m.kept.Entries(), m.required.Entries())
	for i, e := range special {
		special[i].Cost = t.cost(int(e.Row), int(e.Col))
	}
	table := cost.Table{Rows: len(t.Left), Cols: len(t.Right), Listed: cost.List{}.With(len(t.Left), len(t.Right), special)}
	table.Base, err = cost.NewMatrix(ctx, rows, len(t.Right))
	return prebuilt{table, 2*t.limitReward() + 1}, err
}

// describeLeftLimits returns a text for each left point that is the same only for
// points whose limits have the same values.
func (t *ties) describeLeftLimits() map[int]string {
	parts := map[int][]string{}
	for limit, value := range t.limits {
		if limit.Side == Left {
			parts[limit.Point] = append(parts[limit.Point], fmt.Sprint(limit.Group, value))
		}
	}
	texts := make(map[int]string, len(parts))
	for point, values := range parts {
		slices.Sort(values)
		texts[point] = fmt.Sprint(values)
	}
	return texts
}

// tiedBounds narrows bounds to the counts that their dual values allow.
func tiedBounds(bounds []Bounds, values []int64, fixed []int, penalty int64) []Bounds {
	bounds = slices.Clone(bounds)
	for i, b := range bounds {
		least := max(b.Demand, fixed[i])
		switch {
		case values[i] < 0:
			bounds[i].Demand = b.Capacity
		case values[i] == 0:
		case values[i] == penalty:
			bounds[i] = Bounds{0, least}
		default:
			bounds[i] = Bounds{least, least}
		}
	}
	return bounds
}

func (m *model) tiedGroups(side Side, values []int64) *Groups {
	if m.groups(side) == nil {
		return nil
	}
	groups := *m.groups(side)
	groups.Bounds = tiedBounds(groups.Bounds, values, m.fixed.groups[side], m.penalty())
	return &groups
}
