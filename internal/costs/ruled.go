package costs

import (
	"context"
	"math"

	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/formula"
	"github.com/mmdc-dev/matching-operator/solver"
)

// ruledMetric is a metric under rules that are linear in the distance and never fail. The
// solver applies those itself, to the few pairs that it looks at.
type ruledMetric struct {
	grid   *grid
	points solver.Points
	linear *formula.Linear
	// longest bounds the distances.
	longest float64
}

// newRuledMetric returns nil if the rules are not of that kind.
func newRuledMetric(g *grid, points solver.Points, longest float64) *ruledMetric {
	// Within this range, no slope overflows and the solver does not rescale the points.
	if g.formula == nil || !(longest > 1e-60 && longest < 1e60) {
		return nil
	}
	linear := g.formula.Linear(longest*(1+1e-12), len(g.left), len(g.right))
	if linear == nil {
		return nil
	}
	return &ruledMetric{g, points, linear, longest}
}

// largest bounds the magnitude of the costs.
func (c *ruledMetric) largest() float64 { return max(-c.linear.Least, c.linear.Most) }

// unitRule is a formula in whole units.
type unitRule struct {
	linear *formula.Linear
	scale  float64
	round  func(units []int64, costs []float64)
}

func (r *unitRule) Costs(costs []int64, distances []float64, left, right []int32) {
	r.linear.Evaluate(distances, left, right)
	r.round(costs, distances)
}

func (r *unitRule) Bound(left, right [2][]float64, negate bool) (slope, offset, reach float64) {
	slope, offset, reach = r.linear.Line(left, right, negate)
	return slope * r.scale, offset * r.scale, reach
}

func (c *ruledMetric) rounded(places int, largest int64, round func([]int64, []float64)) solver.RuledPoints {
	return solver.RuledPoints{
		Points: c.points, LeftAttributes: c.linear.Attributes[0], RightAttributes: c.linear.Attributes[1],
		Rule: &unitRule{c.linear, math.Pow10(places), round}, Largest: largest,
	}
}

// distancesAt rounds as distances are rounded, for rules that only allow.
func (c *ruledMetric) distancesAt(places int) solver.RuledPoints {
	scale := math.Pow10(places)
	largest := min(int64(c.longest*scale)+1, c.grid.run.limit)
	return c.rounded(places, largest, func(units []int64, distances []float64) {
		for i, d := range distances {
			const almostHalf = 0.49999999999999994 // With it, truncation is math.Round.
			units[i] = int64(float64(d*scale) + almostHalf)
			if d > math.MaxFloat64 {
				units[i] = solver.Forbidden
			}
		}
	})
}

// costsAt rounds as computed costs are rounded. None may be above limit units.
func (c *ruledMetric) costsAt(places int, limit int64) solver.RuledPoints {
	largest, _ := decimal.Round(c.largest(), places)
	return c.rounded(places, min(largest, limit), decimal.RoundAll(places))
}

// solve is for rules with a cost. It fails with errUnitUnknown if all pairs have to be priced.
func (c *ruledMetric) solve(ctx context.Context) (*Solution, error) {
	places, note, err := c.unit(ctx)
	if err != nil {
		return nil, err
	}
	r := c.grid.run
	solved, err := r.solve(ctx, c.costsAt(places, r.limit), places)
	if note != "" {
		solved.Notes = append(solved.Notes, note)
	}
	return solved, err
}
