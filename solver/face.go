package solver

import (
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
)

// The face of a model is the set of its optimal matchings. Where pairs cost nothing, the
// duals narrow each bound until its term is linear, and the face is the matchings within
// those bounds that make the linear terms least. That depends only on the order of the
// points' potentials, so small whole numbers in the same order, the levels, serve as well.
//
// A later aim has the narrow bounds, and the levels times a weight as further costs. All
// matchings of the face pay the same for those. So one that is on the face, and optimal
// with any weight, is the best of the face.

// levels are optimal potentials of a face.
type levels struct {
	potentials

	// count is the number of different ones on a side.
	count int64
}

// face returns the optimal matchings of a model whose pairs cost nothing.
func (m *model) face(d *Duals) *model {
	p := m.narrowed(d)
	p.closeSlack()
	face := m.withCosts(m.costs, 0)
	face.Problem, face.levels = &p, p.levels(d)
	return face
}

// withCosts returns a model with the same bounds and levels, for another aim.
func (m *model) withCosts(costs *cost.Table, largest int64) *model {
	return &model{
		Problem: m.Problem, purpose: forOtherAim,
		costs: costs, largest: largest, span: largest*m.longestPath() + 1,
		required: m.required, fixed: m.fixed, kept: m.kept, levels: m.levels,
		quantities: m.withOneCost(),
	}
}

func (m *model) withoutCosts(ctx context.Context) (*model, error) {
	free, err := m.costs.Free(ctx)
	return m.withCosts(free, 0), err
}

// narrowed returns the problem with only the counts that its duals allow, and so with no shortfall.
func (m *model) narrowed(d *Duals) Problem {
	p, values := *m.Problem, d.potentials()
	p.BestEffort = false
	for side, points := range []*[]Bounds{&p.Left, &p.Right} {
		*points = slices.Clone(*points)
		for i, b := range *points {
			(*points)[i] = m.narrow(b, m.fixed.points[side][i], m.pointTerm(Side(side), i), values.points[side][i])
		}
	}
	for side, groups := range []**Groups{&p.LeftGroups, &p.RightGroups} {
		if *groups == nil {
			continue
		}
		own := **groups
		own.Bounds = slices.Clone(own.Bounds)
		for g, b := range own.Bounds {
			own.Bounds[g] = m.narrow(b, m.fixed.groups[side][g], m.groupTerm(Side(side), g), values.groups[side][g])
		}
		*groups = &own
	}
	return p
}

// narrow returns the counts of a bound that are cheapest when each costs value more.
func (m *model) narrow(b Bounds, fixed int, t flow.Term, value int64) Bounds {
	least := max(b.Demand, fixed)
	value += t.Slope
	switch {
	case t.Squared:
		// The least of (k - centre)² + value × k is at centre - value/2.
		within := func(k int) int { return min(max(k, least), b.Capacity) }
		return Bounds{within(t.Centre - int((value+1)>>1)), within(t.Centre - int(value>>1))}
	case value < 0:
		return Bounds{b.Capacity, b.Capacity}
	case value == 0:
		return b
	case value == m.penalty():
		return Bounds{0, least}
	default:
		return Bounds{least, least}
	}
}

// closeSlack fixes every count if one side's demands take all of the other's capacity. The
// matchings stay the same, but a search is faster for knowing it.
func (p *Problem) closeSlack() {
	for _, side := range sides {
		wanting, giving := p.bounds(side), p.bounds(side.other())
		demand, capacity := 0, 0
		for _, b := range wanting {
			demand += b.Demand
		}
		for _, b := range giving {
			capacity = plus(capacity, b.Capacity)
		}
		if demand < capacity {
			continue
		}
		for i, b := range wanting {
			wanting[i].Capacity = b.Demand
		}
		for i, b := range giving {
			giving[i].Demand = b.Capacity
		}
	}
}

// levels ranks the potentials of a narrowed problem. Only the points whose counts can
// still vary need ranks of their own. If those are all one, so is the face, and it returns nil.
func (p *Problem) levels(d *Duals) *levels {
	// A pair is tight when its two heights are equal.
	sums, sign := p.pricing(d.potentials()).sums, [2]int64{1, -1}
	var heights []int64
	for _, side := range sides {
		for i, b := range p.bounds(side) {
			if b.Demand < b.Capacity {
				heights = append(heights, sign[side]*sums[side][i])
			}
		}
	}
	slices.Sort(heights)
	heights = slices.Compact(heights)
	if len(heights) < 2 {
		return nil
	}
	level := func(side Side, potential int64) int64 {
		rank, _ := slices.BinarySearch(heights[:len(heights)-1], sign[side]*potential)
		return sign[side] * int64(rank)
	}
	l := &levels{potentials: p.newPotentials(), count: int64(len(heights))}
	for _, side := range sides {
		for i, sum := range sums[side] {
			l.points[side][i] = level(side, sum)
		}
	}
	for limit, value := range d.Limits {
		if value == 0 {
			continue
		}
		own := level(limit.Side, sums[limit.Side][limit.Point]+value) - l.points[limit.Side][limit.Point]
		if own != 0 {
			l.limits[limit] = own
		}
	}
	return l
}

// agree holds if two matchings pay the same for the levels.
func (l *levels) agree(a, b *tally) bool {
	var difference int64
	for _, side := range sides {
		for i, level := range l.points[side] {
			difference += level * int64(a.points[side][i]-b.points[side][i])
		}
	}
	return difference == 0
}

// addTo raises by one the weight under which some duals are optimal.
func (l *levels) addTo(d *Duals) {
	for side, values := range d.potentials().points {
		for i := range values {
			values[i] += l.points[side][i]
		}
	}
	if d.Limits == nil && len(l.limits) > 0 {
		d.Limits = map[Limit]int64{}
	}
	for limit, level := range l.limits {
		d.Limits[limit] += level
	}
}
