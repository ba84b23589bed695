package solver

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/par"
	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// maxDual lets six dual values and a cost be added in 64 bits.
const maxDual = 1 << 60

// Verify returns nil only if r is an optimal matching of p: its pairs are
// allowed, its costs, total and shortfalls are right, every bound holds, its duals
// meet the conditions on Duals for every pair, and it has the most pairs of Keep
// that it can. Otherwise the error wraps ErrNotOptimal,
// unless the problem is malformed or the context is done.
//
// With the searches it shares the reading of p, the computation of costs and, for
// Points, the bounds on the costs within a box. It uses none of their estimates.
func Verify(ctx context.Context, p *Problem, r *Result) error {
	if p == nil {
		return &InputError{"Problem", -1, "is nil"}
	}
	m, err := newModel(ctx, p)
	if err != nil {
		return err
	}
	if r == nil {
		return reject("there is no result")
	}
	err = m.verify(ctx, r)
	if err != nil || !m.dropsKept(r) {
		return err
	}
	return m.verifyKept(ctx, r)
}

func reject(reason string) error { return fmt.Errorf("%w: %s", ErrNotOptimal, reason) }

func (m *model) verify(ctx context.Context, r *Result) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	counts, err := m.verifyMatches(r)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if err := m.verifyDemands(r, &counts); err != nil {
		return err
	}
	if err := m.verifyBoundDuals(&r.Duals, &counts); err != nil {
		return err
	}
	return m.verifyPairDuals(ctx, r)
}

func comparePairs(a, b Pair) int {
	return cmp.Or(cmp.Compare(a.Left, b.Left), cmp.Compare(a.Right, b.Right))
}

// verifyMatches checks that the matches are a set of pairs within the capacities.
func (m *model) verifyMatches(r *Result) (tally, error) {
	counts := m.newTally()
	var total int64
	required := 0
	for i, match := range r.Matches {
		var fault string
		switch {
		case !match.pair().within(len(m.Left), len(m.Right)):
			fault = noSuchPoint
		case i > 0 && comparePairs(r.Matches[i-1].pair(), match.pair()) >= 0:
			fault = "is repeated or out of order"
		default:
			fault = m.count(&counts, match.pair())
		}
		if fault != "" {
			return counts, reject(fmt.Sprintf("match %v %s", match.pair(), fault))
		}
		if _, ok := m.required.Find(match.Left, match.Right); ok {
			required++
		}
		total += match.Cost
	}
	if required != len(m.required.Entries()) {
		return counts, reject("a required pair is missing")
	}
	if total != r.Total {
		return counts, reject(fmt.Sprintf("the total is %d, not %d", total, r.Total))
	}
	return counts, nil
}

func (m *model) verifyDemands(r *Result, counts *tally) error {
	points, groups := m.shortfalls(counts)
	switch {
	case !m.BestEffort && len(points)+len(groups) > 0:
		return reject("a demand is not met")
	case !slices.Equal(points, r.Shortfalls) || !slices.Equal(groups, r.GroupShortfalls):
		return reject("the shortfalls are not those of the matches")
	case m.BestEffort && r.Duals.Penalty < m.span:
		return reject("the penalty is low enough for a saving in cost to pay")
	}
	return nil
}

// verifyBoundDuals checks that only bounds that bind have a value.
func (m *model) verifyBoundDuals(d *Duals, counts *tally) error {
	holds := func(value int64, b Bounds, count, fixed int) bool {
		switch {
		case value > maxDual || value < -maxDual || m.BestEffort && value > d.Penalty:
			return false
		case count < b.Demand:
			return value == d.Penalty
		case value > 0:
			return count == max(b.Demand, fixed)
		default:
			return value == 0 || count == b.Capacity
		}
	}
	level := func(name string, values []int64, bounds []Bounds, counts, fixed []int) error {
		if len(values) != len(bounds) {
			return reject(fmt.Sprintf("there are %d dual values for %d %ss", len(values), len(bounds), name))
		}
		for i, b := range bounds {
			if !holds(values[i], b, counts[i], fixed[i]) {
				return reject(fmt.Sprintf("%s %d has %d pairs, which rules out its dual value %d", name, i, counts[i], values[i]))
			}
		}
		return nil
	}
	v := d.potentials()
	for _, s := range sides {
		if err := level(s.String()+" point", v.points[s], m.bounds(s), counts.points[s], m.fixed.points[s]); err != nil {
			return err
		}
		if err := level(s.String()+" group", v.groups[s], m.groups(s).bounds(), counts.groups[s], m.fixed.groups[s]); err != nil {
			return err
		}
	}
	for limit, value := range v.limits {
		most := m.groups(limit.Side.other()).perPartner()
		if most == 0 || value > 0 || !holds(value, Bounds{0, most}, counts.limits[limit], 0) {
			return reject("a limit has a dual value that its pairs rule out")
		}
	}
	return nil
}

// verifyPairDuals checks the sign of the reduced cost of every pair.
func (m *model) verifyPairDuals(ctx context.Context, r *Result) error {
	pr := m.pricing(r.Duals.potentials())
	err := par.Each(ctx, len(r.Matches), 30, func(i int) error {
		match := r.Matches[i]
		c := m.costs.At(match.Left, match.Right)
		if c == Forbidden || m.problemCost(match.pair(), c) != match.Cost {
			return reject(fmt.Sprintf("match %v is not allowed at the cost %d", match.pair(), match.Cost))
		}
		if _, required := m.required.Find(match.Left, match.Right); !required && pr.reducedCost(match.pair(), c) > 0 {
			return reject(fmt.Sprintf("match %v costs more than its price", match.pair()))
		}
		return nil
	})
	if err != nil {
		return err
	}

	starts := make([]int, len(m.Left)+1)
	for _, match := range r.Matches {
		starts[match.Left+1]++
	}
	for i := range m.Left {
		starts[i+1] += starts[i]
	}
	// Limits only lower a price, so the sums find every pair that could be at fault.
	return sweep.Below(ctx, m.costs, pr.sums[Left], pr.sums[Right], func(left, right int, c int64) error {
		_, chosen := slices.BinarySearchFunc(r.Matches[starts[left]:starts[left+1]], right,
			func(m Match, right int) int { return m.Right - right })
		if !chosen && pr.reducedCost(Pair{left, right}, c) < 0 {
			return reject(fmt.Sprintf("pair %v is not chosen, but costs less than its price", Pair{left, right}))
		}
		return nil
	})
}
