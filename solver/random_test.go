package solver_test

import (
	"math"
	"math/rand/v2"

	"github.com/mmdc-dev/matching-operator/solver"
)

// dice draws seeded random problems that mix every feature.
type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 7))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T int | float64 | solver.Metric](d dice, options ...T) T {
	return options[d.IntN(len(options))]
}

func (d dice) problem(left, right int, groups bool) *solver.Problem {
	p := &solver.Problem{
		Left: d.side(left, right), Right: d.side(right, left),
		Maximize: d.oneIn(4), BestEffort: d.oneIn(3),
	}
	p.Costs = d.costs(left, right)
	if groups && !d.oneIn(3) {
		p.LeftGroups = d.groups(left)
	}
	if groups && !d.oneIn(3) {
		p.RightGroups = d.groups(right)
	}
	if left > 0 && right > 0 && d.oneIn(3) {
		for range d.IntN(left + 1) {
			p.Forbid = append(p.Forbid, solver.Pair{Left: d.IntN(left), Right: d.IntN(right)})
		}
		for range d.IntN(3) {
			p.Require = append(p.Require, solver.Pair{Left: d.IntN(left), Right: d.IntN(right)})
		}
	}
	return p
}

func (d dice) side(n, partners int) []solver.Bounds {
	share := 1 + partners/max(n, 1)
	draw := func() solver.Bounds {
		b := solver.Bounds{Demand: pick(d, 0, 0, 1, 1, share, d.IntN(2*share+1))}
		b.Capacity = b.Demand + pick(d, 0, 1, 2, share, 2*share)
		if d.oneIn(10) {
			b.Capacity = solver.Unlimited
		}
		return b
	}
	bounds, shared, mixed := make([]solver.Bounds, n), draw(), d.oneIn(2)
	for i := range bounds {
		if bounds[i] = shared; mixed {
			bounds[i] = draw()
		}
	}
	return bounds
}

func (d dice) groups(n int) *solver.Groups {
	count := 1 + d.IntN(pick(d, 2, 4, n/3+1))
	g := &solver.Groups{MaxPerPartner: pick(d, 0, 1, 1, 2)}
	for range count {
		size := n/count + 1
		demand := pick(d, 0, 0, d.IntN(size+1), size)
		g.Bounds = append(g.Bounds, solver.Bounds{
			Demand: demand, Capacity: pick(d, solver.Unlimited, solver.Unlimited, demand+d.IntN(3*size+1)),
		})
	}
	for range n {
		g.Of = append(g.Of, pick(d, d.IntN(count), d.IntN(count+1)-1))
	}
	return g
}

func (d dice) costs(left, right int) solver.Costs {
	switch d.IntN(7) {
	case 3:
		f := solver.FloatMatrix{Decimals: 2}
		if d.oneIn(2) {
			f.Decimals, f.Exact = 3, true
		}
		for _, row := range d.matrix(left, right) {
			cells := make([]float64, right)
			for r, c := range row {
				if cells[r] = float64(c) / 8; c == solver.Forbidden {
					cells[r] = math.Inf(1)
				}
			}
			f.Cells = append(f.Cells, cells)
		}
		return f
	case 0:
		return d.matrix(left, right)
	case 1:
		m := d.matrix(left, right)
		return solver.Func(func(l, r int) int64 { return m[l][r] })
	case 2:
		var s solver.Sparse
		for l, row := range d.matrix(left, right) {
			for r, c := range row {
				if d.IntN(right+3) < max(right/10, min(right, 8)) {
					s.Pairs = append(s.Pairs, solver.Match{Left: l, Right: r, Cost: c})
				}
			}
		}
		d.Shuffle(len(s.Pairs), func(i, j int) { s.Pairs[i], s.Pairs[j] = s.Pairs[j], s.Pairs[i] })
		if d.oneIn(2) {
			s.Default = new(d.Int64N(20) - 2)
		}
		return s
	default:
		return d.points(left, right)
	}
}

// matrix has ties, repeated rows and columns, products and holes, in turn.
func (d dice) matrix(left, right int) solver.Matrix {
	spread, product, holes := int64(pick(d, 2, 5, 100, 1000000)), int64(pick(d, 0, 0, 1, -1)), pick(d, 0, 0, 10, 50)
	low := spread * int64(pick(d, 0, 0, -1, -2)) / 2
	m := make(solver.Matrix, left)
	for l := range m {
		m[l] = make([]int64, right)
		for r := range m[l] {
			if m[l][r] = low + d.Int64N(spread) + product*int64(l*r); d.IntN(100) < holes {
				m[l][r] = solver.Forbidden
			}
		}
	}
	if d.oneIn(3) {
		rows, cols := 1+d.IntN(left+1), 1+d.IntN(right+1)
		for l := range m {
			for r := range m[l] {
				m[l][r] = m[l%rows][r%cols]
			}
		}
	}
	return m
}

func (d dice) points(left, right int) solver.Points {
	p := solver.Points{Metric: solver.Metric(d.IntN(6)), Decimals: pick(d, -1, 0, 2, 5)}
	dims, lattice := pick(d, 1, 2, 2, 2, 3, 5, 12), d.oneIn(3)
	if p.Metric == solver.Haversine {
		dims = 2
	}
	cloud := func(n int) [][]float64 {
		points, shift, width := make([][]float64, n), pick(d, 1.0, 1, 45), pick(d, 4.0, 40, 40)
		for i := range points {
			for range dims {
				x := shift + width*d.Float64()
				if lattice {
					x = math.Floor(x)
				}
				points[i] = append(points[i], x)
			}
		}
		return points
	}
	p.Left, p.Right = cloud(left), cloud(right)
	if left > 0 && right > 0 && d.oneIn(4) {
		p.MaxDistance = new(1.001 * distance(p.Metric, p.Left[d.IntN(left)], p.Right[d.IntN(right)]))
	}
	return p
}

// distance is the textbook formula of each metric.
func distance(metric solver.Metric, a, b []float64) float64 {
	var squares, sum, largest, dot, aa, bb float64
	for k := range a {
		diff := math.Abs(a[k] - b[k])
		squares, sum, largest = squares+diff*diff, sum+diff, max(largest, diff)
		dot, aa, bb = dot+a[k]*b[k], aa+a[k]*a[k], bb+b[k]*b[k]
	}
	switch metric {
	case solver.Euclidean:
		return math.Sqrt(squares)
	case solver.SquaredEuclidean:
		return squares
	case solver.Manhattan:
		return sum
	case solver.Chebyshev:
		return largest
	case solver.Cosine:
		return max(1e-15, 1-dot/math.Sqrt(aa*bb))
	default:
		const radian = math.Pi / 180
		lat, lon := math.Sin((a[0]-b[0])*radian/2), math.Sin((a[1]-b[1])*radian/2)
		return 2 * 6371.0088 * math.Asin(min(1, math.Sqrt(lat*lat+math.Cos(a[0]*radian)*math.Cos(b[0]*radian)*lon*lon)))
	}
}

// tabulate writes out every cost of a problem, without the solver's help.
func tabulate(p *solver.Problem) solver.Matrix {
	m := make(solver.Matrix, len(p.Left))
	for l := range m {
		m[l] = make([]int64, len(p.Right))
		for r := range m[l] {
			m[l][r] = solver.Forbidden
			switch costs := p.Costs.(type) {
			case solver.Matrix:
				m[l][r] = costs[l][r]
			case solver.FloatMatrix:
				if x := costs.Cells[l][r]; !math.IsInf(x, 1) {
					m[l][r] = int64(math.Round(x * math.Pow10(costs.Decimals)))
				}
			case solver.Func:
				m[l][r] = costs(l, r)
			case solver.Sparse:
				if costs.Default != nil {
					m[l][r] = *costs.Default
				}
			case solver.Points:
				if d := distance(costs.Metric, costs.Left[l], costs.Right[r]); costs.MaxDistance == nil || d <= *costs.MaxDistance {
					m[l][r] = int64(math.Round(d * math.Pow10(costs.Decimals)))
				}
			}
		}
	}
	if sparse, ok := p.Costs.(solver.Sparse); ok {
		for _, pair := range sparse.Pairs {
			m[pair.Left][pair.Right] = pair.Cost
		}
	}
	for _, pair := range p.Forbid {
		m[pair.Left][pair.Right] = solver.Forbidden
	}
	return m
}
