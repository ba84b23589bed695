package solver

import "github.com/mmdc-dev/matching-operator/solver/internal/cost"

// answer is what a search finds, before it is checked.
type answer struct {
	// pairs are in any order, lack the required ones, and have the model's costs.
	pairs []cost.Entry
	duals potentials
}

// potentials give a number to every bound. Limits that are not listed have zero.
type potentials struct {
	points, groups [2][]int64
	limits         map[Limit]int64
}

// sum adds the values of a point and of its group.
func (v *potentials) sum(p *Problem, side Side, point int) int64 {
	if g := p.groups(side).of(point); g != NoGroup {
		return v.points[side][point] + v.groups[side][g]
	}
	return v.points[side][point]
}

// sums returns sum for every point.
func (v *potentials) sums(p *Problem) (sums [2][]int64) {
	for _, side := range sides {
		sums[side] = make([]int64, len(p.bounds(side)))
		for i := range sums[side] {
			sums[side][i] = v.sum(p, side, i)
		}
	}
	return sums
}

// ofLimits adds the values of the limits that a pair counts toward.
func (v *potentials) ofLimits(p *Problem, pair Pair) (sum int64) {
	for _, side := range sides {
		if limit, ok := p.limit(side, pair); ok {
			sum += v.limits[limit]
		}
	}
	return sum
}

func (d *Duals) potentials() potentials {
	return potentials{[2][]int64{d.Left, d.Right}, [2][]int64{d.LeftGroups, d.RightGroups}, d.Limits}
}

func (m *model) result(a *answer) *Result {
	pairs := cost.NewList(len(m.Left), len(m.Right), append(a.pairs, m.required.Entries()...)).Entries()
	r := &Result{Matches: make([]Match, len(pairs)), Duals: Duals{
		Left: a.duals.points[Left], Right: a.duals.points[Right],
		LeftGroups: a.duals.groups[Left], RightGroups: a.duals.groups[Right],
		Limits: a.duals.limits, Penalty: m.penalty(),
	}}
	for i, e := range pairs {
		r.Matches[i] = Match{int(e.Row), int(e.Col), m.problemCost(pairOf(e), e.Cost)}
		r.Total += r.Matches[i].Cost
	}
	if !m.BestEffort {
		return r
	}
	counts := m.newTally()
	for _, e := range pairs {
		m.count(&counts, pairOf(e))
	}
	r.Shortfalls, r.GroupShortfalls = m.shortfalls(&counts)
	// Only a bound with no free pairs can be above the penalty, and it loses
	// nothing by coming down to it.
	for _, duals := range [][]int64{r.Duals.Left, r.Duals.Right, r.Duals.LeftGroups, r.Duals.RightGroups} {
		for i, value := range duals {
			duals[i] = min(value, r.Duals.Penalty)
		}
	}
	return r
}
