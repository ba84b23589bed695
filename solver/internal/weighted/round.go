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
	d := r.clone(r.goal)
	sums, order := d.fixedSums(), cost.All(d.pairCount())
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(d.x[j], d.x[i]), cmp.Compare(i, j)) })
	for _, i := range order {
		lacks := slices.ContainsFunc(d.termsOf(&d.variables[i]), func(t term) bool { return sums[t.constraint] < d.constraints[t.constraint].Lo })
		if d.x[i] > 0.5 || d.x[i] > 0 && lacks {
			d.take(i, sums)
		}
	}
	a.spent += 300 * len(order)
	return d.least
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
	d.margins = r.spareRoom()
	sizes, sums, order := d.sizes(), d.fixedSums(), cost.All(d.pairCount())
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(sizes[b], sizes[a]), cmp.Compare(a, b)) })
	d.meter.spent += 400 * len(order)
	var reduced []float64
	var first float64
	for stage, share := range []int{200, 50, 16, 6, 3} {
		reduced = d.reduced(reduced, d.objective, d.y)
		d.fixLargest(order[:len(order)/share], sums, reduced)
		// Once the largest have settled, the prices move little, and dear pairs need no more looks.
		for i := 0; stage >= 2 && i < len(order); i++ {
			if d.x[i] == 0 && reduced[i] > r.stiffness/2 {
				d.most[i] = d.least[i]
			}
		}
		// If what is still open cannot make room, fixing more of it will not help.
		if unmet := d.solve(20, math.Inf(1), 0).unmet; stage == 0 {
			first = unmet
		} else if unmet > 2*first {
			break
		}
	}
	return d
}

// fixLargest takes the pairs that are most chosen, as far as they fit. A row whose pairs are all
// among them, and that is still short, also takes its cheapest.
func (r *relaxation) fixLargest(pairs []int32, sums []int64, reduced []float64) {
	among := make([]int32, len(r.rowStarts))
	for _, i := range pairs {
		among[r.variables[i].Row]++
	}
	pairs = slices.DeleteFunc(slices.Clone(pairs), func(i int32) bool { return r.least[i] == r.most[i] })
	slices.SortStableFunc(pairs, func(a, b int32) int { return cmp.Or(cmp.Compare(r.x[b], r.x[a]), cmp.Compare(reduced[a], reduced[b])) })
	for _, i := range pairs {
		v := &r.variables[i]
		whole := among[v.Row] == r.rowStarts[v.Row+1]-r.rowStarts[v.Row]
		short := slices.ContainsFunc(r.terms[v.spans[0]:v.spans[1]], func(t term) bool {
			k := &r.constraints[t.constraint]
			return k.id == int(v.Row) && sums[t.constraint] < k.Lo
		})
		if r.x[i] > 0.3 || whole && short && !r.aim.BestEffort {
			r.take(i, sums)
		}
	}
	r.meter.spent += 500 * len(pairs)
}

// spareRoom returns a margin for each load, into which the last rounding can spill: a quarter of
// an average amount, and of the room that its points have on average.
func (r *relaxation) spareRoom() []float64 {
	type total struct{ amount, units, room, points float64 }
	totals, margins := make([]total, len(r.aim.Loads)), make([]float64, len(r.constraints))
	for i := range r.constraints {
		if k := &r.constraints[i]; r.isLoad(i) {
			t, sum := &totals[r.aim.LoadOf(k.id)], 0.0
			for _, e := range r.entriesOf(k) {
				sum, t.units = sum+float64(float64(e.amount)*r.x[e.variable]), t.units+r.x[e.variable]
			}
			room := float64(k.Hi) - sum
			if k.Lo > 0 {
				room = min(room, sum-float64(k.Lo))
			}
			t.amount, t.room, t.points = t.amount+sum, t.room+min(room, sum), t.points+1
		}
	}
	for i := range r.constraints {
		if k := &r.constraints[i]; r.isLoad(i) {
			t := totals[r.aim.LoadOf(k.id)]
			margins[i] = min(t.amount/(t.units+1), t.room/t.points, float64(k.Hi-k.Lo)/25) / 4
		}
	}
	return margins
}

// fixedSums returns what the variables that are fixed add to each constraint.
func (r *relaxation) fixedSums() []int64 {
	sums := make([]int64, len(r.constraints))
	for i, least := range r.least {
		for _, t := range r.termsOf(&r.variables[i]) {
			sums[t.constraint] += t.amount * int64(least)
		}
	}
	return sums
}

// take fixes an open pair as chosen, if it fits beside the fixed sums.
func (r *relaxation) take(i int32, sums []int64) {
	terms := r.termsOf(&r.variables[i])
	if r.least[i] == r.most[i] || slices.ContainsFunc(terms, func(t term) bool { return sums[t.constraint]+t.amount > r.constraints[t.constraint].Hi }) {
		return
	}
	r.least[i] = 1
	for _, t := range terms {
		sums[t.constraint] += t.amount
	}
}
