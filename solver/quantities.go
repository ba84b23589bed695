package solver

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

const (
	// endless stands for Unlimited where pairs repeat, as counts can then pass that number.
	endless = 1 << 60
	// maxUnits bounds the size of a matching, so that a unit's share of a square fits in a span.
	maxUnits = 1 << 52
)

// quantities say how often the pairs of a model may be used.
type quantities struct {
	// perPair is the most for any pair. units is enough for all of an optimal matching, and
	// for all demands, so that a capacity cut down to it is never what makes them fail.
	perPair, units int
	// ranges hold the pairs that are not like the others. They are nil if perPair is one.
	ranges map[Pair]pairRange
	// surcharge is what the units of a pair cost more, once the cheap ones are used.
	surcharge int64
}

// pairRange bounds the quantity of a pair. The first cheap units have the model's cost.
type pairRange struct{ least, cheap, most int }

func (p *Problem) unitsPerPair() int { return min(max(p.MaxPerPair, 1), Unlimited) }

func (m *model) pairRange(pair Pair) pairRange {
	if own, ok := m.ranges[pair]; ok {
		return own
	}
	if _, required := m.required.Find(pair.Left, pair.Right); required && m.ranges == nil {
		return pairRange{1, 1, 1}
	}
	return m.plainRange()
}

func (q *quantities) plainRange() pairRange { return pairRange{0, q.perPair, q.perPair} }

// unitCost returns the cost of the nth unit of a pair whose first costs c.
func (q *quantities) unitCost(r pairRange, n int, c int64) int64 {
	if n > r.cheap {
		return c + q.surcharge
	}
	return c
}

// withOneCost returns the quantities with no cheap units.
func (q quantities) withOneCost() quantities {
	q.ranges = maps.Clone(q.ranges)
	for pair, r := range q.ranges {
		r.cheap = q.perPair
		if q.ranges[pair] = r; r == q.plainRange() {
			delete(q.ranges, pair)
		}
	}
	return q
}

func (q *quantities) rangedPairs() []Pair {
	return slices.SortedFunc(maps.Keys(q.ranges), comparePairs)
}

// usable is the most units that a point of a side has any use for.
func (m *model) usable(side Side) int {
	partners := len(m.bounds(side.other()))
	if m.ranges == nil {
		return partners
	}
	return min(partners*m.perPair, m.units)
}

// mostUnits bounds the size of any matching or, if pairs repeat without limit, of one that is optimal.
func (p *Problem) mostUnits() int {
	var room [2]int
	for _, side := range sides {
		usable := len(p.bounds(side.other())) * p.unitsPerPair()
		for _, b := range p.bounds(side) {
			room[side] = plus(room[side], max(0, min(p.trueCapacity(b), usable)))
		}
	}
	if p.unitsPerPair() < Unlimited {
		return min(room[Left], room[Right])
	}
	// A unit that no demand needs and no capacity counts can only cost, or the problem is unbounded.
	wanted := len(p.Require) + len(p.Keep)
	for _, quantity := range p.KeepQuantities {
		wanted = plus(wanted, min(max(quantity, 0), Unlimited))
	}
	for _, side := range sides {
		groups := p.groups(side)
		for _, b := range slices.Concat(p.bounds(side), groups.bounds()) {
			if b.Capacity >= Unlimited {
				b.Capacity = b.Demand
			}
			wanted = plus(wanted, min(max(b.Capacity, 0), Unlimited))
		}
		wanted = plus(wanted, times(max(groups.perPartner(), 0), len(groups.bounds())*len(p.bounds(side.other()))))
	}
	return min(room[Left], room[Right], wanted)
}

func (p *Problem) totalDemand() (sum int) {
	for _, bounds := range [][]Bounds{p.Left, p.Right, p.LeftGroups.bounds(), p.RightGroups.bounds()} {
		for _, b := range bounds {
			sum = plus(sum, min(max(b.Demand, 0), Unlimited))
		}
	}
	return sum
}

func (p *Problem) trueCapacity(b Bounds) int {
	if b.Capacity >= Unlimited && p.unitsPerPair() > 1 {
		return endless
	}
	return b.Capacity
}

// withTrueCapacities returns a copy with endless in place of Unlimited, if that matters.
func (p Problem) withTrueCapacities() *Problem {
	if p.unitsPerPair() == 1 {
		return &p
	}
	widen := func(bounds []Bounds) []Bounds {
		bounds = slices.Clone(bounds)
		for i, b := range bounds {
			bounds[i].Capacity = p.trueCapacity(b)
		}
		return bounds
	}
	p.Left, p.Right = widen(p.Left), widen(p.Right)
	for _, groups := range []**Groups{&p.LeftGroups, &p.RightGroups} {
		if *groups != nil {
			own := **groups
			own.Bounds = widen(own.Bounds)
			*groups = &own
		}
	}
	return &p
}

// checkUnits refuses a model in which the counts could overflow.
func (m *model) checkUnits() error {
	room := 0
	for _, side := range sides {
		for _, b := range m.bounds(side) {
			room = plus(room, min(b.Capacity, m.usable(side)))
		}
	}
	if m.ranges != nil && (m.units > maxUnits || room == endless) {
		return &InputError{"MaxPerPair", -1, fmt.Sprintf("allows up to %d units in all, too many to add up in 64 bits; lower it, or give the points capacities", m.units)}
	}
	return nil
}

// checkBounded looks for a pair that gains from each unit, and that nothing limits.
func (m *model) checkBounded(ctx context.Context) error {
	if m.perPair < Unlimited {
		return nil
	}
	// A pair is visited if it costs less than the sum of these.
	var gates [2][]int64
	for _, side := range sides {
		gates[side] = make([]int64, len(m.bounds(side)))
		for i, b := range m.bounds(side) {
			g := m.groups(side).of(i)
			if b.Capacity < endless || g != NoGroup && (m.groups(side).Bounds[g].Capacity < endless || m.groups(side).MaxPerPartner > 0) {
				gates[side][i] = -maxDual
			}
		}
		if !slices.Contains(gates[side], 0) {
			return nil
		}
	}
	return sweep.Below(ctx, m.costs, gates[Left], gates[Right], func(left, right int, c int64) error {
		pair := Pair{left, right}
		if m.unitCost(m.pairRange(pair), Unlimited, c) < 0 {
			return &UnboundedError{pair}
		}
		return nil
	})
}

// needsMorePerPair holds if an infeasible model would have a matching, were pairs to repeat without limit.
func (m *model) needsMorePerPair(ctx context.Context, given *Problem, opts Options) bool {
	free, err := m.plainCosts.Free(ctx)
	if err != nil || m.perPair == Unlimited {
		return false
	}
	_, err = Solve(ctx, &Problem{
		Left: given.Left, Right: given.Right, LeftGroups: given.LeftGroups, RightGroups: given.RightGroups,
		Costs: prebuilt{table: *free}, Require: m.Require, MaxPerPair: Unlimited,
	}, Options{MaxPairs: opts.MaxPairs})
	return err == nil
}

// plus and times are for numbers that are not negative, and stop at endless.
func plus(a, b int) int { return min(a+b, endless) }

func times(a, b int) int {
	if b > 0 && a > endless/b {
		return endless
	}
	return a * b
}
