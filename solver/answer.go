package solver

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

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

// pricing gives each pair its price: the sum of the potentials of the bounds that
// it counts toward.
type pricing struct {
	problem *Problem
	limits  map[Limit]int64
	// sums hold the potential of each point plus that of its group.
	sums [2][]int64
}

func (p *Problem) pricing(v potentials) *pricing {
	pr := &pricing{problem: p, limits: v.limits}
	for _, side := range sides {
		pr.sums[side] = slices.Clone(v.points[side])
		for i := range pr.sums[side] {
			g := p.groups(side).of(i)
			if g != NoGroup {
				pr.sums[side][i] += v.groups[side][g]
			}
		}
	}
	return pr
}

func (pr *pricing) price(pair Pair) int64 {
	price := pr.sums[Left][pair.Left] + pr.sums[Right][pair.Right]
	for _, side := range sides {
		if limit, ok := pr.problem.limit(side, pair); ok {
			price += pr.limits[limit]
		}
	}
	return price
}

// reducedCost is a pair's cost c less its price.
func (pr *pricing) reducedCost(pair Pair, c int64) int64 { return c - pr.price(pair) }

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
