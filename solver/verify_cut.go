package solver

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// proveInfeasible counts again what a cut claims, and returns an
// *InfeasibleError if it holds.
//
// Take any matching. Weigh the count of pairs at each bound by the bound's value
// in the cut, and add up. The bounds make that sum at least Demand, less what the
// other bounds with a value allow. Pair by pair, it is at most the number of
// units of allowed pairs whose values add up to one. If these clash, no matching exists.
func (m *model) proveInfeasible(ctx context.Context, c *cut, needsMorePerPair func() bool) error {
	if m.BestEffort {
		return reject("the search gave up, though any demand may go unmet")
	}
	e, pr := &InfeasibleError{Side: c.side}, m.pricing(c.potentials)
	partners := make([]atomic.Bool, len(m.bounds(c.side.other())))
	caps := map[GroupCap]bool{}
	for _, side := range sides {
		// weigh returns whether the bound is among those whose demand is unmet.
		weigh := func(value int64, b Bounds, fixed int) bool {
			switch {
			case value < 0:
				e.Available -= int(value) * b.Capacity
			case value > 0 && side == c.side && b.Demand > fixed:
				e.Demand += int(value) * b.Demand
				return true
			default:
				e.Available -= int(value) * max(b.Demand, fixed)
			}
			return false
		}
		for i, b := range m.bounds(side) {
			b.Capacity = min(b.Capacity, len(m.bounds(side.other()))*m.perPair)
			if weigh(c.points[side][i], b, m.fixed.points[side][i]) {
				e.Points = append(e.Points, i)
			}
			if side != c.side && b.Capacity > 0 && pr.sums[side][i] < 0 {
				partners[i].Store(true)
			}
		}
		for g, b := range m.groups(side).bounds() {
			if weigh(c.groups[side][g], b, m.fixed.groups[side][g]) {
				e.Groups = append(e.Groups, g)
			}
			if c.groups[side][g] < 0 {
				caps[GroupCap{Side: side, Group: g}] = true
			}
		}
	}
	for limit, value := range c.limits {
		if value > 0 {
			return reject("a cut gives a limit a demand")
		}
		e.Available -= int(value) * m.groups(limit.Side.other()).MaxPerPartner
		caps[GroupCap{limit.Side.other(), limit.Group, true}] = true
	}
	crossing, fixed, err := m.crossing(ctx, pr, c.side.other(), partners)
	if err != nil {
		return err
	}
	e.Available += crossing + fixed
	if e.Available >= e.Demand {
		return reject("the search gave up, but its proof of infeasibility does not hold")
	}
	for j := range partners {
		if partners[j].Load() {
			e.Partners = append(e.Partners, j)
		}
	}
	e.GroupCaps = slices.SortedFunc(maps.Keys(caps), compareCaps)
	e.NeedsMorePerPair = crossing > 0 && needsMorePerPair()
	return cmp.Or(ctx.Err(), error(e))
}

// crossing returns the most that the prices of a matching's pairs can add up to,
// as what the open pairs add and what the required ones take off. It marks the partners
// of the former.
func (m *model) crossing(ctx context.Context, pr *pricing, partnerSide Side, partners []atomic.Bool) (open, required int, _ error) {
	// Scaled like this, the sums are above every cost just where they are positive.
	sums := [2][]int64{make([]int64, len(m.Left)), make([]int64, len(m.Right))}
	for _, side := range sides {
		for i, sum := range pr.sums[side] {
			sums[side][i] = (4*sum - 1) << 57
		}
	}
	var total atomic.Int64
	for _, e := range m.required.Entries() {
		required += int(min(0, pr.price(pairOf(e))))
	}
	err := sweep.Below(ctx, m.costs, sums[Left], sums[Right], func(left, right int, _ int64) error {
		pair := Pair{left, right}
		v := pr.price(pair)
		if v > 0 {
			total.Add(v * int64(m.perPair))
			partners[pair.on(partnerSide)].Store(true)
		}
		return nil
	})
	return int(total.Load()), required, err
}

func compareCaps(a, b GroupCap) int {
	rank := map[bool]int{false: 0, true: 1}
	return cmp.Or(cmp.Compare(a.Side, b.Side), cmp.Compare(rank[a.PerPartner], rank[b.PerPartner]), cmp.Compare(a.Group, b.Group))
}
