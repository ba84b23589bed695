package solver_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver"
)

// This file is a second checker, which calls none of the solver's code and looks at
// every pair.

var metrics = map[string]solver.Metric{
	"Euclidean": solver.Euclidean, "SquaredEuclidean": solver.SquaredEuclidean, "Manhattan": solver.Manhattan,
	"Chebyshev": solver.Chebyshev, "Cosine": solver.Cosine, "Haversine": solver.Haversine,
}

// measure is distance at any scale, with the most by which another sound formula may
// differ from it in floating point.
func measure(metric solver.Metric, a, b []float64) (d, tolerance float64) {
	switch metric {
	case solver.Euclidean:
		for k := range a {
			d = math.Hypot(d, a[k]-b[k])
		}
	case solver.Cosine:
		var lengthA, lengthB, cosine float64
		for k := range a {
			lengthA, lengthB = math.Hypot(lengthA, a[k]), math.Hypot(lengthB, b[k])
		}
		for k := range a {
			cosine += a[k] / lengthA * (b[k] / lengthB)
		}
		return max(0, 1-cosine), 1e-14
	case solver.Haversine:
		// The arcsine loses half of its digits near the antipode.
		d = distance(metric, a, b)
		return d, 1e-10 + 2e-11/max(math.Cos(d/(2*6371.0088)), 2e-8)
	default:
		d = distance(metric, a, b)
	}
	return d, 1e-14 * min(d, math.MaxFloat64)
}

// costRange holds the costs that a pair may have. The ends differ only if floating
// point decides the rounding or, where hi is Forbidden, whether the pair is allowed.
type costRange struct{ lo, hi int64 }

func (c costRange) has(cost int64) bool { return c.lo <= cost && cost <= c.hi }

func plainCost(p solver.Points, left, right int) costRange {
	round := func(d float64) int64 {
		if p.MaxDistance != nil && d > *p.MaxDistance*(1+1e-12) {
			return solver.Forbidden
		}
		return int64(math.Round(max(d, 0) * math.Pow10(p.Decimals)))
	}
	d, tolerance := measure(p.Metric, p.Left[left], p.Right[right])
	return costRange{round(d - tolerance), round(d + tolerance)}
}

// plainCosts gives the cost of every pair, before Forbid.
func plainCosts(p *solver.Problem) [][]costRange {
	points, arePoints := p.Costs.(solver.Points)
	var table solver.Matrix
	if !arePoints {
		table = tabulate(&solver.Problem{Left: p.Left, Right: p.Right, Costs: p.Costs})
	}
	costs := make([][]costRange, len(p.Left))
	for l := range costs {
		costs[l] = make([]costRange, len(p.Right))
		for r := range costs[l] {
			if arePoints {
				costs[l][r] = plainCost(points, l, r)
			} else {
				costs[l][r] = costRange{table[l][r], table[l][r]}
			}
		}
	}
	return costs
}

// plainBound is a point, a group or a limit, with what a result gives it.
type plainBound struct {
	solver.Bounds
	potential       int64
	pairs, required int
}

// plainSide holds the bounds of one side. limits is indexed by a point of the other
// side, and then by a group of this one.
type plainSide struct {
	groupOf        []int
	points, groups []plainBound
	limits         [][]plainBound
}

func newPlainSide(bounds []solver.Bounds, groups *solver.Groups, ofPoints, ofGroups []int64, limitOf func(partner, group int) int64, partners int) *plainSide {
	s := &plainSide{}
	for i, b := range bounds {
		s.points = append(s.points, plainBound{Bounds: b, potential: ofPoints[i]})
	}
	if groups == nil {
		return s
	}
	s.groupOf, s.limits = groups.Of, make([][]plainBound, partners)
	perPartner := solver.Bounds{Capacity: cmp.Or(groups.MaxPerPartner, solver.Unlimited)}
	for g, b := range groups.Bounds {
		s.groups = append(s.groups, plainBound{Bounds: b, potential: ofGroups[g]})
		for j := range s.limits {
			s.limits[j] = append(s.limits[j], plainBound{Bounds: perPartner, potential: limitOf(j, g)})
		}
	}
	return s
}

// appendBounds lists those that a pair counts toward on this side.
func (s *plainSide) appendBounds(list []*plainBound, point, partner int) []*plainBound {
	if s.groupOf == nil || s.groupOf[point] == solver.NoGroup {
		return append(list, &s.points[point])
	}
	g := s.groupOf[point]
	return append(list, &s.points[point], &s.groups[g], &s.limits[partner][g])
}

// check tests the counts against the bounds and potentials, and sums the shortfall.
func (s *plainSide) check(bestEffort bool, penalty int64) (missing int, err error) {
	for _, b := range slices.Concat(s.points, s.groups, slices.Concat(s.limits...)) {
		switch {
		case b.pairs > b.Capacity, b.pairs < b.Demand && !bestEffort:
			return 0, fmt.Errorf("a bound is broken: %+v", b)
		case b.potential < 0 && b.pairs < b.Capacity,
			b.potential > 0 && b.pairs > max(b.Demand, b.required),
			b.pairs < b.Demand && b.potential != penalty,
			bestEffort && b.potential > penalty:
			return 0, fmt.Errorf("a bound that does not bind has a potential: %+v", b)
		}
		missing += max(0, b.Demand-b.pairs)
	}
	return missing, nil
}

// The marks of a pair.
const (
	chosen = 1 << iota
	required
	forbidden
	kept
)

func markPairs(p *solver.Problem, r *solver.Result) [][]byte {
	marks := make([][]byte, len(p.Left))
	for l := range marks {
		marks[l] = make([]byte, len(p.Right))
	}
	for mark, pairs := range map[byte][]solver.Pair{chosen: pairsOf(r), required: p.Require, forbidden: p.Forbid, kept: p.Keep} {
		for _, pair := range pairs {
			marks[pair.Left][pair.Right] |= mark
		}
	}
	return marks
}

// recheck tests the conditions on Duals, which prove r optimal.
func recheck(p *solver.Problem, costs [][]costRange, r *solver.Result) error {
	limitsOf := func(side solver.Side) func(point, group int) int64 {
		return func(point, group int) int64 {
			return r.Duals.Limits[solver.Limit{Side: side, Point: point, Group: group}]
		}
	}
	left := newPlainSide(p.Left, p.LeftGroups, r.Duals.Left, r.Duals.LeftGroups, limitsOf(solver.Right), len(p.Right))
	right := newPlainSide(p.Right, p.RightGroups, r.Duals.Right, r.Duals.RightGroups, limitsOf(solver.Left), len(p.Left))
	marks := markPairs(p, r)
	var bounds []*plainBound
	boundsOf := func(i, j int) []*plainBound {
		bounds = right.appendBounds(left.appendBounds(bounds[:0], i, j), j, i)
		return bounds
	}
	reducedCost := func(i, j int, cost int64) int64 {
		if p.Maximize {
			cost = -cost
		}
		if marks[i][j]&kept != 0 {
			cost -= p.ChangeCost
		}
		for _, b := range boundsOf(i, j) {
			cost -= b.potential
		}
		return cost
	}

	total := r.Total
	for _, m := range r.Matches {
		mark := marks[m.Left][m.Right]
		if mark&forbidden != 0 || m.Cost == solver.Forbidden || !costs[m.Left][m.Right].has(m.Cost) {
			return fmt.Errorf("match %v is not allowed at that cost", m)
		}
		if mark&required == 0 && reducedCost(m.Left, m.Right, m.Cost) > 0 {
			return fmt.Errorf("match %v has a positive reduced cost", m)
		}
		for _, b := range boundsOf(m.Left, m.Right) {
			b.pairs++
			b.required += int(mark & required / required)
		}
		total -= m.Cost
	}
	if total != 0 {
		return fmt.Errorf("the total is off by %d", total)
	}
	for i, row := range costs {
		for j, c := range row {
			mark := marks[i][j] &^ kept
			if mark == required {
				return fmt.Errorf("the required pair (%d, %d) is missing", i, j)
			}
			if mark == 0 && c.hi != solver.Forbidden && reducedCost(i, j, c.lo) < 0 && reducedCost(i, j, c.hi) < 0 {
				return fmt.Errorf("pair (%d, %d) is not chosen, but has a negative reduced cost", i, j)
			}
		}
	}
	return checkShortfalls(p, r, left, right)
}

func checkShortfalls(p *solver.Problem, r *solver.Result, sides ...*plainSide) error {
	unreported := 0
	for _, s := range sides {
		missing, err := s.check(p.BestEffort, r.Duals.Penalty)
		if err != nil {
			return err
		}
		unreported += missing
	}
	for _, s := range r.Shortfalls {
		unreported -= s.Missing
	}
	for _, s := range r.GroupShortfalls {
		unreported -= s.Missing
	}
	if unreported != 0 {
		return fmt.Errorf("the shortfalls are off by %d", unreported)
	}
	return nil
}
