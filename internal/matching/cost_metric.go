package matching

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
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

var metrics = map[v1alpha1.Metric]solver.Metric{
	v1alpha1.MetricEuclidean:        solver.Euclidean,
	v1alpha1.MetricSquaredEuclidean: solver.SquaredEuclidean,
	v1alpha1.MetricManhattan:        solver.Manhattan,
	v1alpha1.MetricChebyshev:        solver.Chebyshev,
	v1alpha1.MetricCosine:           solver.Cosine,
	v1alpha1.MetricHaversine:        solver.Haversine,
}

// metricCosts are the distances between points under cost.metric.
type metricCosts struct {
	points solver.Points
	// distance, unless nil, measures each pair in place of the solver, and may rule it out.
	distance func(left, right int) float64
	// store says that there is room to keep what distance gives, which is several
	// times faster than to ask it on each of the solver's passes.
	store bool
}

func (p *Problem) loadMetric() (baseCosts, error) {
	cost := &p.spec.Cost
	name := cmp.Or(cost.Metric, v1alpha1.MetricEuclidean)
	metric, known := metrics[name]
	if !known {
		return nil, invalid(costPath.Child("metric"), "%s is not a metric", quote(string(name)))
	}
	if len(p.left.points) == 0 || len(p.right.points) == 0 {
		// There is no pair to measure, so no coordinates are needed.
		return &pairCosts{path: costPath, fallback: notAllowed}, nil
	}
	first := &p.left.points[0]
	left, err := p.left.coordinates(name, first)
	if err != nil {
		return nil, err
	}
	right, err := p.right.coordinates(name, first)
	if err != nil {
		return nil, err
	}
	return &metricCosts{points: solver.Points{Left: left, Right: right, Metric: metric, MaxDistance: cost.MaxDistance}}, nil
}

// coordinates returns those of every point, which must be as many as first has.
func (s *side) coordinates(metric v1alpha1.Metric, first *v1alpha1.Point) ([][]float64, error) {
	all := make([][]float64, len(s.points))
	for i := range s.points {
		point := &s.points[i]
		if fault := coordinateFault(metric, point.Coordinates, first); fault != "" {
			return nil, s.pointFault(i, "coordinates", "%s %s", quote(point.Name), fault)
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
		return "has " + words.Count(len(c), "coordinate") + ", but " + quote(first.Name) + " has " + words.Count(len(first.Coordinates), "coordinate")
	case metric == v1alpha1.MetricCosine && !slices.ContainsFunc(c, func(x float64) bool { return x != 0 }):
		return "is the zero vector, which has no angle for the Cosine metric"
	default:
		return ""
	}
}

// longest brackets the longest distance.
func (c *metricCosts) longest() (atLeast, atMost float64, err error) {
	if atLeast, atMost, err = c.points.Longest(); err == nil && !(atMost <= math.MaxFloat64) {
		err = invalid(costPath.Child("metric"), "the coordinates are too large to measure distances between them")
	}
	return atLeast, atMost, err
}

// at returns the costs in units of 10^-places.
func (c *metricCosts) at(ctx context.Context, places int) (solver.Costs, error) {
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

func (c *metricCosts) solve(ctx context.Context, r *run) (*solution, error) {
	atLeast, atMost, err := c.longest()
	if err != nil {
		return nil, err
	}
	most := min(decimal.MostPlaces(max(atMost, r.changeCost), r.limit), finestPlaces)
	runAt := func(places int) (*solution, error) {
		costs, err := c.at(ctx, places)
		if err != nil {
			return nil, err
		}
		return r.solve(ctx, costs, places)
	}

	if r.decimals != nil {
		switch asked := int(*r.decimals); {
		case asked <= most:
			return runAt(asked)
		case r.changeCost > atMost:
			return nil, r.outsizedChangeCost(most)
		default:
			return nil, invalid(costPath.Child("decimals"), "distances of up to %.3g can be kept to %s at best, not to %s",
				atMost, unit(most), unit(asked))
		}
	}
	if atMost == 0 {
		return runAt(min(decimal.Places(r.changeCost), most))
	}

	wanted := longestDigits - 1 - decimal.Magnitude(cmp.Or(atLeast, atMost))
	finest := min(most, cmp.Or(noisePlaces[c.points.Metric], most))
	solved, err := runAt(min(max(wanted, decimal.Places(r.changeCost)), finest))
	if err == nil && solved.places < finest && c.mostlyBelow(solved.Matches, coarseUnits) {
		// Far-off points set the unit, and the pairs that matter are much shorter.
		solved, err = runAt(finest)
	}
	switch {
	case err != nil:
		return nil, err
	case r.changeCost > atMost && most < wanted && c.mostlyBelow(solved.Matches, coarseUnits):
		return nil, r.outsizedChangeCost(most)
	case most < longestDigits && c.mostlyBelow(solved.Matches, 1):
		return nil, invalid(costPath.Child("metric"), "distances of up to %.3g would force the short ones to be rounded to %s, "+
			"which could change the answer; rule pairs out with spec.cost.maxDistance or spec.forbid, not by placing points far away",
			atMost, unit(most))
	case solved.places == most && (most < wanted || c.mostlyBelow(solved.Matches, coarseUnits)):
		solved.notes = append(solved.notes, roundingNote("Distances", solved.places))
	}
	return solved, nil
}

// mostlyBelow reports whether at least half of the matches between distinct
// positions cost less than the given number of units.
func (c *metricCosts) mostlyBelow(matches []solver.Match, units int64) bool {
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
