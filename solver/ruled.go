package solver

import (
	"context"
	"fmt"
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// RuledPoints takes costs from a rule over the distances between points and their
// attributes. Unlike a Func, it lets the search and the checker skip distant pairs.
type RuledPoints struct {
	// Points gives the distances, as by its Distances. Its Decimals is not used.
	Points Points
	// LeftAttributes and RightAttributes hold finite numbers, equally many for each
	// point of a side. The rule must treat points with the same attributes alike.
	LeftAttributes, RightAttributes [][]float64
	Rule                            Rule
	// Largest bounds the magnitude of the rule's costs, at any distance up to the
	// atMost of Points.Longest.
	Largest int64
}

// Rule prices pairs by their distances. Its methods are called from several goroutines,
// must always give the same answers, and must not keep their arguments.
type Rule interface {
	// Costs sets the cost of each pair, or Forbidden, which is that of an infinite distance.
	// left and right hold the point of each pair, or one point for all. It may overwrite distances.
	Costs(costs []int64, distances []float64, left, right []int32)
	// Bound is about the pairs whose attributes are between those in [0] and [1] on each
	// side. None is allowed at a distance above reach. The cost of the others, negated if
	// asked, is at least offset + slope × distance - 1/2, as computed in floating point.
	// The proof of a result rests on that. A close bound makes the solve fast.
	Bound(left, right [2][]float64, negate bool) (slope, offset, reach float64)
}

func (RuledPoints) isCosts() {}

// Between calls visit, on one goroutine, for each pair that costs from least to most, as a
// guide to the unit of cost. It stops if visit returns false.
func (p RuledPoints) Between(ctx context.Context, least, most int64, visit func(Pair) bool) error {
	points, err := p.points(len(p.Points.Left), len(p.Points.Right))
	if err != nil {
		return err
	}
	return sweep.Between(ctx, points.Weighed(least > 0), least, most, func(row, col int) bool { return visit(Pair{row, col}) })
}

func (p RuledPoints) base(t *cost.Table, limit int64) (cost.Base, error) {
	points, err := p.points(t.Rows, t.Cols)
	if err != nil {
		return nil, err
	}
	if p.Largest > limit {
		return nil, fmt.Errorf("%w: the rule's costs reach %d, and the limit is %d", ErrOverflow, p.Largest, limit)
	}
	return points.Weighed(t.Negate), nil
}

func (p RuledPoints) points(rows, cols int) (*cost.Points, error) {
	if p.Rule == nil {
		return nil, &InputError{"Costs.Rule", -1, "is nil"}
	}
	if p.Largest < 0 {
		return nil, &InputError{"Costs.Largest", -1, "must be zero or more"}
	}
	p.Points.Decimals = 0
	s, err := p.Points.spaceFor(rows, cols)
	if err != nil {
		return nil, err
	}
	if rows > 0 && s.clouds[Left].Dims() == 0 {
		return nil, &InputError{"Costs.Left", 0, "has no coordinates"}
	}
	left, err := attributeCloud("Costs.LeftAttributes", p.LeftAttributes, rows)
	if err != nil {
		return nil, err
	}
	right, err := attributeCloud("Costs.RightAttributes", p.RightAttributes, cols)
	if err != nil {
		return nil, err
	}
	gap, _ := s.boxGap(s.metric.Norm)
	longest := s.distance(gap)
	if !(longest <= math.MaxFloat64) {
		return nil, fmt.Errorf("%w: the distances are beyond the range of a float", ErrOverflow)
	}
	return &cost.Points{Rows: s.clouds[Left], Cols: s.clouds[Right], Metric: &s.metric, Ruling: cost.NewRuling(p.Rule, left, right, longest)}, nil
}

func attributeCloud(field string, attributes [][]float64, points int) (*geom.Cloud, error) {
	if err := checkLength(field, len(attributes), points); err != nil || points == 0 {
		return geom.NewCloud(0, 0), err
	}
	for i, own := range attributes {
		if len(own) != len(attributes[0]) {
			return nil, &InputError{field, i, fmt.Sprintf("has %d attributes, not %d", len(own), len(attributes[0]))}
		}
	}
	cloud := geom.NewCloud(points, len(attributes[0]))
	for i, own := range attributes {
		for k, x := range own {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return nil, &InputError{field, i, "has an attribute that is not a finite number"}
			}
			cloud.At(i)[k] = x
		}
	}
	return cloud, nil
}
