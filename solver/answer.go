package solver

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// answer is what a search finds, before it is checked.
type answer struct {
	// pairs are in any order, lack the required ones, and have the model's costs.
	pairs []cost.Entry
	// units, where pairs repeat, holds how many each has beyond those that are required.
	units map[Pair]int
	duals potentials
	// repaired says that the search began at the model's guess. If not, work is what it took.
	repaired bool
	work     int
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

func newDuals(v potentials, penalty int64) Duals {
	return Duals{
		Left: v.points[Left], Right: v.points[Right], LeftGroups: v.groups[Left], RightGroups: v.groups[Right],
		Limits: v.limits, Penalty: penalty,
	}
}

func (p *Problem) newPotentials() potentials {
	v := potentials{limits: map[Limit]int64{}}
	for _, s := range sides {
		v.points[s] = make([]int64, len(p.bounds(s)))
		v.groups[s] = make([]int64, len(p.groups(s).bounds()))
	}
	return v
}

func sortedLimits(values map[Limit]int64) []Limit {
	return slices.SortedFunc(maps.Keys(values), func(a, b Limit) int {
		return cmp.Or(cmp.Compare(a.Side, b.Side), cmp.Compare(a.Point, b.Point), cmp.Compare(a.Group, b.Group))
	})
}

// result states the answer to one of the model's aims in the problem's terms, with the aim's duals.
func (m *model) result(aim *model, a *answer) *Result {
	pairs := cost.NewList(len(m.Left), len(m.Right), append(a.pairs, aim.required.Entries()...)).Entries()
	r := &Result{Duals: newDuals(a.duals, aim.penalty())}
	if m.ranges != nil {
		pairs = slices.CompactFunc(pairs, func(a, b cost.Entry) bool { return pairOf(a) == pairOf(b) })
		r.Quantities = make([]int, len(pairs))
	}
	r.Matches = make([]Match, len(pairs))
	for i, e := range pairs {
		pair := pairOf(e)
		if aim != m || m.ranges != nil {
			e.Cost = m.costs.At(pair.Left, pair.Right)
		}
		if m.ranges != nil {
			r.Quantities[i] = aim.pairRange(pair).least + a.units[pair]
		}
		r.Matches[i] = Match{pair.Left, pair.Right, m.problemCost(pair, e.Cost)}
		r.Total += r.Matches[i].Cost * int64(r.Quantity(i))
	}
	if m.BestEffort {
		r.Shortfalls, r.GroupShortfalls = m.shortfalls(m.tallyOf(r))
	}
	if !aim.BestEffort {
		return r
	}
	// Only a bound with no free pairs can be above the penalty, and it loses
	// nothing by coming down to it.
	for _, duals := range [][]int64{r.Duals.Left, r.Duals.Right, r.Duals.LeftGroups, r.Duals.RightGroups} {
		for i, value := range duals {
			duals[i] = min(value, r.Duals.Penalty)
		}
	}
	return r
}
