package weighted

import (
	"cmp"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// rounded returns values near the fractional ones. They keep the counts, if the core can, but
// not yet the loads.
func (a *attempt) rounded() []int32 {
	r := a.relaxed
	if !a.complete && (a.goal.cost != 0 || a.rounds > 1) {
		r = r.dive()
	}
	if !a.BestEffort {
		if pairs, err := a.Flow(a.ctx, r.pricedPairs()); err == nil {
			return r.values(pairs)
		}
	}
	var pairs []cost.Entry
	for i, x := range r.x[:r.pairCount()] {
		if x > 0.5 {
			pairs = append(pairs, r.variables[i].entry())
		}
	}
	return r.values(pairs)
}

// pricedPairs returns the open pairs at their reduced costs, with x breaking the ties.
func (r *relaxation) pricedPairs() (pairs []cost.Entry) {
	for i, reduced := range r.reduced(nil, r.objective, r.y)[:r.pairCount()] {
		if r.least[i] == r.most[i] {
			reduced = math.Copysign(math.Inf(1), 0.5-r.x[i])
		}
		if r.most[i] > 0 {
			e := r.variables[i].entry()
			e.Cost = int64(64 * (min(max(reduced/r.stiffness, -64), 64) + 0.5 - r.x[i]))
			pairs = append(pairs, e)
		}
	}
	r.meter.spent += 1000 * len(pairs)
	return pairs
}

// sizes says how much of its loads each variable takes up.
func (c *core) sizes() []float64 {
	sizes := make([]float64, len(c.variables))
	for i := range c.constraints {
		k := &c.constraints[i]
		end := k.Hi
		if end == linear.Endless {
			end = k.Lo
		}
		for _, e := range c.entriesOf(k) {
			if c.isLoad(i) {
				sizes[e.variable] += min(1, float64(e.amount)/float64(max(end, 1)))
			}
		}
	}
	return sizes
}

// dive returns a relaxation in which the larger pairs are whole. It fixes the largest first, and
// solves again each time, so that smaller ones make room.
func (r *relaxation) dive() *relaxation {
	d := r.clone(r.goal)
	sizes, reduced := d.sizes(), d.reduced(nil, d.objective, d.y)
	var order []int32
	for i := range d.pairCount() {
		if d.x[i] == 0 && reduced[i] > P[20]*d.stiffness {
			d.most[i] = d.least[i]
		} else if d.least[i] == 0 {
			order = append(order, int32(i))
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(sizes[b], sizes[a]), cmp.Compare(a, b)) })
	d.meter.spent += 400 * len(order)
	sums := make([]int64, len(d.constraints))
	for i, least := range d.least {
		for _, t := range d.termsOf(&d.variables[i]) {
			sums[t.constraint] += t.amount * int64(least)
		}
	}
	for _, share := range []int{200, 50, 16, 6, 3, 2}[:int(P[19])] {
		d.fix(order[:len(order)/share], sums)
		d.margin = P[18]
		p := d.solve(int(P[21]), math.Inf(1), 0)
		if Debug > 0 {
			dbg("dive free %d value %.0f unmet %.0f at %.2f", len(d.free), p.value, p.unmet, float64(d.meter.spent)/1e9)
		}
	}
	return d
}

// fix takes each of the pairs that is mostly chosen and fits beside the sums of those taken.
func (r *relaxation) fix(pairs []int32, sums []int64) {
	fits := func(i int32) bool {
		return !slices.ContainsFunc(r.termsOf(&r.variables[i]), func(t term) bool { return sums[t.constraint]+t.amount > r.constraints[t.constraint].Hi })
	}
	for _, above := range []float64{0.9, 0.5, 0.3} {
		for _, i := range pairs {
			if r.least[i] < r.most[i] && r.x[i] > above && fits(i) {
				r.least[i] = 1
				for _, t := range r.termsOf(&r.variables[i]) {
					sums[t.constraint] += t.amount
				}
			}
		}
	}
	r.meter.spent += 100 * len(pairs)
}
