package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// ties is the problem whose matchings are the optimal ones of a model: those that meet
// the conditions on Duals, with any one set of optimal duals. It rewards kept units.
type ties struct {
	Problem
	*pricing
	of     *model
	duals  *Duals
	kept   published
	ranges map[Pair]pairRange
	// limitReward is more than the next aim can gain from one cycle.
	limitReward int64
	// partial says that the costs list only some of the pairs that tie.
	partial bool
}

// errTooManyTies reports a form of the costs that would take too much memory.
var errTooManyTies = errors.New("too many pairs tie")

// tiesOf returns the ties under some optimal duals. They have no costs yet.
func (m *model) tiesOf(d *Duals, kept published, limitReward int64) *ties {
	narrowed := m.narrowed(d)
	t := &ties{of: m, duals: d, pricing: m.pricing(d.potentials()), kept: kept, limitReward: limitReward, Problem: Problem{
		Left: narrowed.Left, Right: narrowed.Right, LeftGroups: narrowed.LeftGroups, RightGroups: narrowed.RightGroups,
		MaxPerPair: m.MaxPerPair,
	}}
	if m.ranges != nil {
		t.ranges = map[Pair]pairRange{}
	}
	return t
}

// model returns the ties, once they have costs, as an aim.
func (t *ties) model(ctx context.Context, why purpose) (*model, error) {
	if err := t.require(ctx); err != nil {
		return nil, err
	}
	t.setRanges()
	aim := &model{Problem: &t.Problem, purpose: why, quantities: quantities{t.of.perPair, t.of.units, t.ranges, 1}, ties: t}
	err := aim.load(ctx, t.maxPathCost())
	if _, malformed := errors.AsType[*InputError](err); malformed {
		// Not wrapped, since it does not speak of the caller's problem.
		err = reject("choosing among equal matchings: " + err.Error())
	}
	return aim, err
}

// setCosts allows every pair that ties, where none is kept.
func (t *ties) setCosts(ctx context.Context) (err error) {
	const fewCells, mostCells = 1 << 16, 1 << 24
	err = errTooManyTies
	if t.of.costs.Base != nil {
		t.Costs, err = t.asSharedRows(ctx, fewCells)
	}
	if errors.Is(err, errTooManyTies) {
		t.Costs, err = t.asList(ctx, 1<<16+8*(len(t.Left)+len(t.Right)))
	}
	if errors.Is(err, errTooManyTies) {
		t.Costs, err = t.asSharedRows(ctx, mostCells)
	}
	if errors.Is(err, errTooManyTies) {
		t.Costs, err = Func(t.cost), nil
	}
	return err
}

// setKeepCosts lists the pairs that tie or, if those are many, only the ones that are
// unlike the rest and those of an optimal matching.
func (t *ties) setKeepCosts(ctx context.Context, optimal *Result) (err error) {
	m := t.of
	t.Costs, err = t.asList(ctx, fewTies*(len(t.Left)+len(t.Right)+len(t.kept.Entries())))
	if !errors.Is(err, errTooManyTies) {
		return err
	}
	if m.tight, err = m.sweepNegative(ctx, t.duals, t.pricing); err != nil {
		return err
	}
	pairs := slices.Concat(m.tight.Entries(), t.kept.Entries())
	for _, match := range optimal.Matches {
		pairs = append(pairs, match.pair().entry(0))
	}
	for pair := range m.ranges {
		pairs = append(pairs, pair.entry(0))
	}
	for i, e := range pairs {
		pairs[i].Cost = m.costs.At(int(e.Row), int(e.Col))
	}
	t.Costs, t.partial = t.listing(cost.List{}.With(len(t.Left), len(t.Right), pairs)), true
	return nil
}

// fewTies is the number of tight pairs, for each point and kept pair, that are best all listed.
const fewTies = 2

// require lists the pairs that are in every optimal matching.
func (t *ties) require(ctx context.Context) error {
	for _, e := range t.of.required.Entries() {
		t.Require = append(t.Require, pairOf(e))
	}
	var mu sync.Mutex
	return t.of.eachNegative(ctx, t.duals, t.pricing, func(pair Pair) error {
		mu.Lock()
		defer mu.Unlock()
		t.Require = append(t.Require, pair)
		return nil
	})
}

// setRanges keeps each pair that repeats to the units whose reduced cost is zero.
func (t *ties) setRanges() {
	m := t.of
	if m.ranges == nil {
		return
	}
	pairs := slices.Concat(t.Require, m.rangedPairs())
	for _, e := range t.kept.Entries() {
		pairs = append(pairs, pairOf(e))
	}
	for _, pair := range pairs {
		c, old := m.costs.At(pair.Left, pair.Right), m.pairRange(pair)
		if c == Forbidden {
			continue
		}
		// upTo returns the end of the units whose reduced cost is below some value.
		upTo := func(value int64) int {
			switch first := t.reducedCost(pair, c); {
			case first >= value:
				return old.least
			case first+m.surcharge >= value:
				return min(max(old.cheap, old.least), old.most)
			default:
				return old.most
			}
		}
		own := pairRange{upTo(0), cmp.Or(t.kept.quantity(pair), m.perPair), upTo(1)}
		if own.most > 0 && own != m.plainRange() {
			t.ranges[pair] = own
		}
	}
}

// cost allows the pairs that can be in an optimal matching, and rewards those that are kept.
func (t *ties) cost(left, right int) int64 {
	return t.costAt(Pair{left, right}, t.of.costs.At(left, right))
}

// costAt is cost for a pair that costs c in the model.
func (t *ties) costAt(pair Pair, c int64) int64 {
	if _, required := t.of.required.Find(pair.Left, pair.Right); required {
		if t.ranges == nil {
			return 0
		}
		c = t.price(pair) // It is allowed at any reduced cost.
	}
	c = t.plainCost(pair, c)
	if c != Forbidden && t.kept.quantity(pair) > 0 {
		c--
	}
	return c
}

// plainCost is cost for a pair that is neither required nor kept, and costs c in
// the model. A limit with a value must stay full, but has no demand to say so; its
// pairs get a reward that the next aim cannot outweigh.
func (t *ties) plainCost(pair Pair, c int64) (tied int64) {
	if c == Forbidden || t.reducedCost(pair, c) > 0 {
		return Forbidden
	}
	for _, side := range sides {
		if limit, ok := t.limit(side, pair); ok && t.limits[limit] != 0 {
			tied -= t.limitReward
		}
	}
	return tied
}

// asList writes out the allowed pairs, which are usually few.
func (t *ties) asList(ctx context.Context, most int) (_ Costs, err error) {
	m := t.of
	if m.tight, err = m.sweepTight(ctx, t.duals, t.pricing, most+len(m.costs.Listed.Entries())); err != nil {
		return nil, err
	}
	return t.listing(m.tight.List), nil
}

// listing allows the required pairs and those of a list, which has the model's costs, if they tie.
func (t *ties) listing(pairs cost.List) Costs {
	rows, cols := len(t.Left), len(t.Right)
	entries := slices.Clone(pairs.With(rows, cols, t.of.required.Entries()).Entries())
	for i, e := range entries {
		entries[i].Cost = t.costAt(pairOf(e), e.Cost)
	}
	return prebuilt{cost.Table{Rows: rows, Cols: cols, Listed: cost.NewList(rows, cols, entries)}, t.largest()}
}

// largest bounds the magnitude of a cost.
func (t *ties) largest() int64 {
	if len(t.limits) > 0 {
		return 2*t.limitReward + 1
	}
	return min(int64(len(t.kept.Entries())), 1)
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
func (t *ties) asSharedRows(ctx context.Context, mostCells int) (Costs, error) {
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
	special := slices.Concat(m.costs.Listed.Entries(), m.required.Entries())
	for i, e := range special {
		special[i].Cost = t.cost(int(e.Row), int(e.Col))
	}
	table := cost.Table{Rows: len(t.Left), Cols: len(t.Right), Listed: cost.List{}.With(len(t.Left), len(t.Right), special)}
	table.Base, err = cost.NewMatrix(ctx, rows, len(t.Right))
	return prebuilt{table, t.largest()}, err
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
