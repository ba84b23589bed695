package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// awkwardPoints draws points on which a bound is most likely to be wrong: equal or
// nearly so, at extreme scales, far from the origin, or at the seams of the globe.
func (d dice) awkwardPoints(metric solver.Metric, left, right int) solver.Points {
	dims, exponent := pick(d, 1, 2, 3, 8, 40), pick(d, 0, 0, 0, 9, -9, 140, -140, 280, -280)
	if metric == solver.SquaredEuclidean {
		exponent /= 2
	}
	scale, shift, lattice := math.Pow10(exponent), pick(d, 0, 0, -3, 1e9), d.oneIn(3)
	draw := func() (point []float64) {
		if metric == solver.Haversine {
			return []float64{
				pick(d, 90, -90, 0, 90-1e-7*d.Float64(), 45, -45, 180*d.Float64()-90),
				pick(d, 180, -180, 0, 540, 180-d.Float64(), d.Float64()-180, 360*d.Float64()-180),
			}
		}
		for range dims {
			x := 8*d.Float64() - 4
			if lattice {
				x = math.Floor(x) + 0.5
			}
			point = append(point, (shift+x)*scale)
		}
		return point
	}
	var all [][]float64
	for range left + right {
		point := draw()
		if len(all) > 0 && d.oneIn(3) {
			point = slices.Clone(all[d.IntN(len(all))])
			point[0] *= 1 - float64(d.IntN(4))*0x1p-53
		}
		all = append(all, point)
	}
	d.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })

	p := solver.Points{Metric: metric, Left: all[:left], Right: all[left:], Decimals: pick(d, 0, 1, 6, 12)}
	switch metric {
	case solver.SquaredEuclidean:
		p.Decimals -= 2 * exponent
	case solver.Euclidean, solver.Manhattan, solver.Chebyshev:
		p.Decimals -= exponent
	}
	if d.oneIn(2) {
		// The second puts a pair at the very edge, with the forgiveness used up.
		limit, _ := measure(metric, p.Left[0], p.Right[0])
		p.MaxDistance = new(limit * pick(d, 1, 1/(1+1e-12), 1.5))
		if metric != solver.Haversine && limit > 0 && d.oneIn(3) {
			p.Right[right-1][0] = min(scale, 1) * 1e300
		}
	}
	return p
}

// The search and the checker both skip a box on the word of LowerBound, so a bound
// that is too high would hide a pair from both.
func TestNoBoxHidesAPair(t *testing.T) {
	for name, metric := range metrics {
		t.Run(name, func(t *testing.T) {
			for seed := range 3 * *seeds {
				d := newDice(seed)
				points := d.awkwardPoints(metric, 6, 1+d.IntN(70))
				costs, err := solver.CostsOf(points)
				if err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				leafSize := pick(d, 1, 4, 16)
				order, err := costs.Cols.Order(t.Context(), leafSize)
				if err != nil || !slices.Equal(slices.Sorted(slices.Values(order)), cost.All(len(points.Right))) {
					t.Fatalf("seed %d: got the order %v, %v", seed, order, err)
				}
				boxes := geom.NewBoxes(costs.Cols.Subset(order), leafSize)
				for row := range points.Left {
					if err := checkBoxes(points, costs, boxes, order, row); err != nil {
						t.Fatalf("seed %d: %v", seed, err)
					}
				}
			}
		})
	}
}

// checkBoxes holds each cost of a row against the plain one, and then, with no
// tolerance, against the bounds of every box that its column is in.
func checkBoxes(points solver.Points, costs *cost.Points, boxes *geom.Boxes, order []int32, row int) error {
	vector := costs.Row(row, make([]int64, geom.Padded(len(order))))
	for at, col := range order {
		c, plain := costs.At(row, int(col)), plainCost(points, row, int(col))
		if !plain.has(c) || vector[col] != c {
			return fmt.Errorf("pair (%d, %d) costs %d alone and %d in its row, want %v", row, col, c, vector[col], plain)
		}
		for v := boxes.Leaf(at); v > 0; v /= 2 {
			from, to := boxes.Span(v)
			if at < from || at >= to {
				return fmt.Errorf("box %d spans %d to %d, which leaves out %d", v, from, to, at)
			}
			lo, hi := boxes.Box(v)
			least, negated := costs.LowerBound(row, lo, hi, false), costs.LowerBound(row, lo, hi, true)
			if c != solver.Forbidden && (least > c || negated > -c) {
				return fmt.Errorf("pair (%d, %d) costs %d, but box %d allows only %d to %d", row, col, c, v, least, -negated)
			}
		}
	}
	return nil
}

func TestAwkwardPointsAreSolvedExactly(t *testing.T) {
	for name, metric := range metrics {
		for seed := range *seeds / 25 {
			d := newDice(seed)
			points := d.awkwardPoints(metric, 650, 700)
			points.Decimals -= 3 // more points leave a cost fewer digits
			p := &solver.Problem{Left: repeat(650, 1, 1), Right: repeat(700, 0, 1), Costs: points, Maximize: d.oneIn(2), BestEffort: true}
			if err := recheck(p, plainCosts(p), mustSolve(t, p)); err != nil {
				t.Errorf("%s, seed %d: %v", name, seed, err)
			}
		}
	}
}
