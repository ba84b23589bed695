package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// Where a crowded region must send much flow far, each augmenting path walks all of it.
// Solve moves that flow in a fraction of the time, thanks to its starting prices. So it is
// asked how much flow is missing under a few thresholds, which the secant method chooses.

// fewMissing is the flow, in average pairs, that is left to augmenting paths.
const fewMissing = 100

// probe is a threshold, and the units that go missing under it.
type probe struct {
	threshold int64
	missing   int
}

// completeFromNear is complete, from the flow that approach finds.
func (b *bottleneck) completeFromNear(p *Problem, start *Solution) error {
	proven := b.threshold
	flows, err := b.approach(p, start)
	if err != nil || b.threshold == b.upper {
		return err
	}
	guess := b.threshold
	if err := b.complete(p, Solution{Flows: flows, Rows: start.Rows, Cols: start.Cols}, noBudget); err != nil || b.threshold > guess || guess == proven {
		return err
	}
	// The cheapest flow strayed from the levels, and only seemed to lack something.
	b.threshold = proven
	return b.complete(p, *start, noBudget)
}

// approach raises the threshold to one that is still too low, but nearly enough, and returns
// a flow within it. It lowers upper to the worst cost of any complete flow that it meets.
func (b *bottleneck) approach(p *Problem, start *Solution) (flows []Flow, err error) {
	var before, last probe
	least := b.threshold
	for next, step := b.threshold, 0; ; step++ {
		found, missing, err := b.cheapestWithin(p, start, next)
		if err != nil {
			return nil, err
		}
		most, units := b.threshold, 0
		for _, f := range found {
			least, most, units = min(least, f.Cost), max(most, f.Cost), units+int(f.Amount)
		}
		if missing == 0 {
			b.upper = most
		} else {
			before, last, b.threshold, flows = last, probe{next, missing}, next, found
		}
		if b.threshold >= min(b.upper-1, b.most) || last.missing <= fewMissing*max(1, units/max(1, len(found))) {
			return flows, nil
		}
		// The secant aims a little short. Every other step keeps up the pace of bisection.
		far := min(b.threshold+max(1, (b.threshold-least)/2), b.most)
		if b.upper < price.Infinity {
			far = b.threshold + (b.upper-b.threshold)/2
		}
		next = far
		if before.missing > last.missing && (missing > 0 && 2*last.missing <= before.missing || step%2 == 0) {
			rise := 0.9 * float64(last.missing) / float64(before.missing-last.missing) * float64(last.threshold-before.threshold)
			if rise < 1.8*float64(far-b.threshold) {
				next = min(b.threshold+max(1, int64(rise)), b.most)
			}
		}
	}
}

// cheapestWithin solves with no pair above a threshold, and with a penalty in place of the demands.
func (b *bottleneck) cheapestWithin(p *Problem, start *Solution, threshold int64) (flows []Flow, missing int, _ error) {
	q := p.clone()
	q.Costs = p.Costs.Within(threshold, p.Costs)
	q.Stretches = slices.DeleteFunc(slices.Clone(p.Stretches), func(s Stretch) bool { return s.Cost > threshold })
	var steepest int64
	for _, t := range slices.Concat(p.Rows.Terms, p.Cols.Terms) {
		steepest = max(steepest, t.Slope, -t.Slope)
	}
	if steepest > maxSpan/4 {
		return start.Flows, 1, nil // There is no room for the penalty, and the paths will have to do.
	}
	q.Span = min(p.Span+4*steepest, maxSpan)
	q.Penalty = q.Span
	solution, err := Solve(b.ctx, q, nil)
	if err != nil {
		return nil, 0, err
	}
	// The network of the levels says which flows it can take, and what it then lacks.
	b.restart()
	if err := b.load(p, start); err != nil {
		return nil, 0, err
	}
	flows = slices.DeleteFunc(solution.Flows, func(f Flow) bool {
		tail, head := b.ends(f.Row, f.Col)
		return b.prices[tail] != b.prices[head]
	})
	b.loadFlows(flows)
	b.balance()
	excess, deficit := b.imbalance()
	return append(flows, start.Flows...), excess + deficit, nil
}
