package costs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	// coarseUnits is the cost below which a chosen pair has too few digits.
	coarseUnits = 100
	// finestPlaces keeps 10^places finite.
	finestPlaces = 300
)

// noisePlaces is where the digits of a metric turn to floating-point noise,
// however close the points are.
var noisePlaces = map[solver.Metric]int{solver.Cosine: 15, solver.Haversine: 10}

// Metrics are in the order of the solver's.
var Metrics = []v1alpha1.Metric{
	v1alpha1.MetricEuclidean, v1alpha1.MetricSquaredEuclidean, v1alpha1.MetricManhattan,
	v1alpha1.MetricChebyshev, v1alpha1.MetricCosine, v1alpha1.MetricHaversine,
}

// metric is the distances between points under cost.metric.
type metric struct {
	points solver.Points
	// ruled, unless nil, applies the rules in the solver.
	ruled *ruledMetric
	// distance, unless nil, measures each pair in place of the solver, and may rule it out.
	distance func(left, right int) float64
	// store says that there is room to keep what distance gives, which is several
	// times faster than to ask it on each of the solver's passes.
	store bool
}

func newMetric(p *problem.Problem) (kind, error) {
	name := cmp.Or(p.Spec.Cost.Metric, v1alpha1.MetricEuclidean)
	known := slices.Index(Metrics, name)
	if known < 0 {
		return nil, problem.Invalid(problem.CostPath.Child("metric"), "%s is not a metric", words.Quote(string(name)))
	}
	if len(p.Left.Points) == 0 || len(p.Right.Points) == 0 {
		// There is no pair to measure, so no coordinates are needed.
		return &pairs{path: problem.CostPath, fallback: notAllowed}, nil
	}
	first := &p.Left.Points[0]
	left, err := coordinates(p.Left, name, first)
	if err != nil {
		return nil, err
	}
	right, err := coordinates(p.Right, name, first)
	if err != nil {
		return nil, err
	}
	return &metric{points: solver.Points{Left: left, Right: right, Metric: solver.Euclidean + solver.Metric(known)}}, nil
}

// coordinates returns those of every point, which must be as many as first has.
func coordinates(s *problem.Side, metric v1alpha1.Metric, first *v1alpha1.Point) ([][]float64, error) {
	all := make([][]float64, len(s.Points))
	for i := range s.Points {
		point := &s.Points[i]
		if fault := coordinateFault(metric, point.Coordinates, first); fault != "" {
			return nil, s.InvalidPoint(i, "coordinates", "%s %s", words.Quote(point.Name), fault)
		}
		all[i] = point.Coordinates
	}
	return all, nil
}

func coordinateFault(metric v1alpha1.Metric, c []float64, first *v1alpha1.Point) string {
	switch {
	case len(c) == 0:
		return "has no coordinates, which the " + string(metric) + " metric needs; give them, or give costs in spec.cost by matrix, pairs, default or expression"
	case metric == v1alpha1.MetricHaversine && len(c) != 2:
		return "has " + words.Count(len(c), "coordinate") + ", but Haversine takes [latitude, longitude]"
	case metric == v1alpha1.MetricHaversine && math.Abs(c[0]) > 90:
		return "has a latitude outside -90 to 90; Haversine takes [latitude, longitude] in degrees"
	case metric == v1alpha1.MetricHaversine && math.Abs(c[1]) > 360:
		return "has a longitude outside -360 to 360; Haversine takes [latitude, longitude] in degrees"
	case len(c) != len(first.Coordinates):
		return "has " + words.Count(len(c), "coordinate") + ", but " + words.Quote(first.Name) + " has " + words.Count(len(first.Coordinates), "coordinate")
	case metric == v1alpha1.MetricCosine && !slices.ContainsFunc(c, func(x float64) bool { return x != 0 }):
		return "is the zero vector, which has no angle for the Cosine metric"
	default:
		return ""
	}
}

// longest brackets the longest distance.
func (c *metric) longest() (atLeast, atMost float64, err error) {
	if atLeast, atMost, err = c.points.Longest(); err == nil && !(atMost <= math.MaxFloat64) {
		err = problem.Invalid(problem.CostPath.Child("metric"), "the coordinates are too large to measure distances between them")
	}
	return atLeast, atMost, err
}

// at returns the costs in units of 10^-places.
func (c *metric) at(ctx context.Context, places int) (solver.Costs, error) {
	if c.ruled != nil {
		return c.ruled.distancesAt(places), nil
	}
	if c.distance == nil {
		points := c.points
		points.Decimals = places
		return points, nil
	}
	scale := math.Pow10(places)
	cost := solver.Func(func(left, right int) int64 {
		if d := c.distance(left, right); d != notAllowed {
			return int64(math.Round(d * scale))
		}
		return solver.Forbidden
	})
	if !c.store {
		return cost, nil
	}
	matrix := make(solver.Matrix, len(c.points.Left))
	for left := 0; left < len(matrix) && ctx.Err() == nil; left++ {
		matrix[left] = make([]int64, len(c.points.Right))
		for right := range matrix[left] {
			matrix[left][right] = cost(left, right)
		}
	}
	return matrix, ctx.Err()
}

func (*metric) solverBytes(*problem.Problem) int { return 0 }

func (*metric) check(*problem.Problem) error { return nil }

// digest has nothing to add to the coordinates.
func (*metric) digest(func(float64)) {}

func (c *metric) bases(p *problem.Problem) (*Bases, error) {
	points := c.points
	points.MaxDistance = p.Spec.Cost.MaxDistance
	distance, err := points.Distances()
	return &Bases{At: distance}, err
}

// within returns a copy with the run's maxDistance, which an edit may have changed.
func (c metric) within(r *run) *metric {
	c.points.MaxDistance = r.Spec.Cost.MaxDistance
	return &c
}

func (c *metric) solveByRules(ctx context.Context, g *grid) (*Solution, error) {
	c = c.within(g.run)
	_, longest, err := c.longest()
	if err != nil {
		return nil, err
	}
	if g.base, err = c.points.Distances(); err != nil {
		return nil, err
	}
	c.ruled = newRuledMetric(g, c.points, longest)
	if c.ruled != nil && g.cost == nil {
		return c.solve(ctx, g.run)
	}
	if c.ruled != nil {
		if solved, err := c.ruled.solve(ctx); !errors.Is(err, errUnitUnknown) {
			return solved, err
		}
	}
	if g.cost != nil {
		return g.solve(ctx, expression.Reads{Coordinates: true})
	}

	// Only which pairs are allowed needs storing, and that may have far fewer classes.
	shown := g.base
	if !g.rules.readBase() {
		shown = func(_, _ int) float64 { return 0 }
	}
	g.classify(expression.Reads{Coordinates: g.rules.readBase()})
	if err := g.checkLookUps(); err != nil {
		return nil, err
	}
	cells, err := g.fill(ctx, shown)
	if err != nil {
		return nil, err
	}
	bytes := len(g.left) * len(g.right) * budget.Cell
	c.store = bytes <= g.run.budget.Left
	if c.store {
		if err := g.run.budget.Hold(g.path, 0, bytes); err != nil {
			return nil, err
		}
	}
	c.distance = func(left, right int) float64 {
		if cells[g.rows.Of[left]][g.columns.Of[right]] == notAllowed {
			return notAllowed
		}
		return g.base(left, right)
	}
	return c.solve(ctx, g.run)
}

func (c *metric) solve(ctx context.Context, r *run) (*Solution, error) {
	c = c.within(r)
	atLeast, atMost, err := c.longest()
	if err != nil {
		return nil, err
	}
	most := min(decimal.MostPlaces(max(atMost, r.changeCost), r.limit), finestPlaces)
	if r.limitedByUnits && most < 0 {
		return nil, tooManyUnits(atMost, most)
	}
	runAt := func(places int) (*Solution, error) {
		costs, err := c.at(ctx, places)
		if err != nil {
			return nil, err
		}
		return r.solve(ctx, costs, places)
	}

	if r.decimals != nil {
		asked := int(*r.decimals)
		switch {
		case asked <= most:
			return runAt(asked)
		case r.changeCost > atMost:
			return nil, r.outsizedChangeCost(most)
		default:
			return nil, problem.Invalid(problem.CostPath.Child("decimals"), "distances of up to %.3g can be kept to %s at best, not to %s",
				atMost, unit(most), unit(asked))
		}
	}
	if atMost == 0 {
		return runAt(min(decimal.Places(r.changeCost), most))
	}

	wanted := longestDigits - 1 - decimal.Magnitude(cmp.Or(atLeast, atMost))
	finest := min(most, cmp.Or(noisePlaces[c.points.Metric], most))
	solved, err := runAt(min(max(wanted, decimal.Places(r.changeCost)), finest))
	if err == nil && !r.once && solved.Places < finest && c.mostlyBelow(solved.Matches, coarseUnits) {
		// Far-off points set the unit, and the pairs that matter are much shorter.
		solved, err = runAt(finest)
	}
	switch {
	case err != nil:
		return nil, err
	case r.changeCost > atMost && most < wanted && c.mostlyBelow(solved.Matches, coarseUnits):
		return nil, r.outsizedChangeCost(most)
	case most < longestDigits && c.mostlyBelow(solved.Matches, 1):
		return nil, problem.Invalid(problem.CostPath.Child("metric"), "distances of up to %.3g would force the short ones to be rounded to %s, "+
			"which could change the answer; rule pairs out with spec.cost.maxDistance or spec.forbid, not by placing points far away%s",
			atMost, unit(most), decimalsAdvice(most))
	case solved.Places == most && (most < wanted || c.mostlyBelow(solved.Matches, coarseUnits)):
		solved.Notes = append(solved.Notes, roundingNote("Distances", solved.Places))
	case r.once && solved.Places < finest && c.mostlyBelow(solved.Matches, coarseUnits):
		solved.Notes = append(solved.Notes, fmt.Sprintf("Distances were rounded to %s; for more, set spec.cost.decimals.", unit(solved.Places)))
	}
	return solved, nil
}

// mostlyBelow reports whether at least half of the matches between distinct
// positions cost less than the given number of units.
func (c *metric) mostlyBelow(matches []solver.Match, units int64) bool {
	below, others := 0, 0
	for _, m := range matches {
		switch {
		case m.Cost >= units:
			others++
		case !slices.Equal(c.points.Left[m.Left], c.points.Right[m.Right]):
			below++
		}
	}
	return below > 0 && below >= others
}
