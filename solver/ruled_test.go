package solver_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

// tariff has a line for each two classes. A point's one attribute is its class.
type tariff struct {
	left, right []int
	lines       [][]tariffLine
}

type tariffLine struct{ slope, offset, reach float64 }

func (t *tariff) Costs(costs []int64, distances []float64, left, right []int32) {
	for i, d := range distances {
		l := t.lines[t.left[left[i%len(left)]]][t.right[right[i%len(right)]]]
		costs[i] = solver.Forbidden
		if d <= l.reach && !math.IsInf(d, 1) {
			costs[i] = int64(math.Round(l.offset + float64(l.slope*d)))
		}
	}
}

func (t *tariff) Bound(left, right [2][]float64, negate bool) (slope, offset, reach float64) {
	slope, offset, reach = math.Inf(1), math.Inf(1), -1
	for _, row := range t.lines[int(left[0][0]) : int(left[1][0])+1] {
		for _, l := range row[int(right[0][0]) : int(right[1][0])+1] {
			if negate {
				l.slope, l.offset = -l.slope, -l.offset
			}
			slope, offset, reach = min(slope, l.slope), min(offset, l.offset), max(reach, l.reach)
		}
	}
	return slope, offset, reach
}

// ruled returns points under a random tariff, and the same costs as a matrix.
func (d dice) ruled(t *testing.T, left, right int) (solver.RuledPoints, solver.Matrix) {
	t.Helper()
	points := d.points(left, right)
	if d.oneIn(3) {
		points = d.awkwardPoints(pick(d, solver.Euclidean, solver.Manhattan, solver.Cosine, solver.Haversine), left, right)
	}
	return d.ruledBy(t, points)
}

func (d dice) ruledBy(t *testing.T, points solver.Points) (solver.RuledPoints, solver.Matrix) {
	t.Helper()
	left, right := len(points.Left), len(points.Right)
	_, longest, err := points.Longest()
	if err != nil {
		t.Fatal(err)
	}
	top, classes, kind := pick(d, 5, 1e3, 1e9), pick(d, 1, 2, 7, 90), d.IntN(6)
	rule := &tariff{lines: make([][]tariffLine, classes)}
	for a := range classes {
		for b := range classes {
			l := tariffLine{min(top/longest, 1e300), 0, math.Inf(1)}
			switch {
			case kind == 0 && a == b, kind == 1 && a != b:
				l.reach = -1
			case kind == 2 && a != b:
				l.offset = top / 10
			case kind == 3:
				l.slope, l.reach = l.slope*float64(b+1)/float64(classes), longest*float64(a+1)/float64(classes)
			case kind == 4:
				l.slope, l.offset = -l.slope, top*float64(a^b)/128
			case kind == 5:
				l = tariffLine{l.slope * pick(d, -1, 0, 0.3, 1), top * (d.Float64() - 0.5), pick(d, -1, longest/3, l.reach)}
			}
			rule.lines[a] = append(rule.lines[a], l)
		}
	}
	p := solver.RuledPoints{Points: points, Rule: rule, Largest: int64(2 * top)}
	draw := func(n int) (of []int, attributes [][]float64) {
		for range n {
			class := d.IntN(classes)
			of, attributes = append(of, class), append(attributes, []float64{float64(class)})
		}
		return of, attributes
	}
	rule.left, p.LeftAttributes = draw(left)
	rule.right, p.RightAttributes = draw(right)

	distance, err := points.Distances()
	if err != nil {
		t.Fatal(err)
	}
	matrix := make(solver.Matrix, left)
	for l := range matrix {
		matrix[l] = make([]int64, right)
		for r := range right {
			rule.Costs(matrix[l][r:r+1], []float64{distance(l, r)}, []int32{int32(l)}, []int32{int32(r)})
		}
	}
	return p, matrix
}

func TestRuledPointsAgreeWithTheirMatrix(t *testing.T) {
	for seed := range 2 * *seeds {
		d := newDice(seed)
		left, right := 1+d.IntN(pick(d, 4, 60, 500)), 1+d.IntN(pick(d, 4, 60, 900))
		p := d.problem(left, right, seed%5 == 0)
		p.Require, p.BestEffort, p.WorstPair, p.FairShare = nil, !d.oneIn(4), d.oneIn(5), d.oneIn(8)
		plain := *p
		p.Costs, plain.Costs = d.ruled(t, left, right)

		got, err := solver.Solve(t.Context(), p, solver.Options{})
		want, wantErr := solver.Solve(t.Context(), &plain, solver.Options{})
		_, infeasible := errors.AsType[*solver.InfeasibleError](err)
		if _, both := errors.AsType[*solver.InfeasibleError](wantErr); both && infeasible {
			continue
		}
		if err != nil || wantErr != nil || got.Total != want.Total {
			t.Fatalf("seed %d: the totals differ, or %v, %v", seed, err, wantErr)
		}
		if !p.WorstPair && !p.FairShare {
			if err := recheck(&plain, plainCosts(&plain), got); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
}

// Between skips boxes by the bounds that the search and the checker use.
func TestBetweenFindsEveryPair(t *testing.T) {
	for seed := range 3 * *seeds {
		d := newDice(seed)
		p, matrix := d.ruled(t, 5, 1+d.IntN(300))
		a, b := matrix[0][0], matrix[d.IntN(5)][d.IntN(len(matrix[0]))]
		least, most := min(a, b), max(a, b)
		var got, want []int
		for i, c := range slices.Concat(matrix...) {
			if least <= c && c <= most && c != solver.Forbidden {
				want = append(want, i)
			}
		}
		err := p.Between(t.Context(), least, most, func(pair solver.Pair) bool {
			got = append(got, pair.Left*len(matrix[0])+pair.Right)
			return true
		})
		if slices.Sort(got); err != nil || !slices.Equal(got, want) {
			t.Fatalf("seed %d: found %d pairs of %d: %v", seed, len(got), len(want), err)
		}
	}
}

func TestRuledPointsAreChecked(t *testing.T) {
	for field, spoil := range map[string]func(*solver.RuledPoints){
		"Costs.Rule":    func(p *solver.RuledPoints) { p.Rule = nil },
		"Costs.Largest": func(p *solver.RuledPoints) { p.Largest = -1 },
		"Costs.Left": func(p *solver.RuledPoints) {
			p.Points = solver.Points{Left: [][]float64{{}, {}}, Right: [][]float64{{}, {}}}
		},
		"Costs.LeftAttributes":  func(p *solver.RuledPoints) { p.LeftAttributes[1] = nil },
		"Costs.RightAttributes": func(p *solver.RuledPoints) { p.RightAttributes[1][0] = math.NaN() },
	} {
		costs, _ := newDice(1).ruled(t, 2, 2)
		spoil(&costs)
		_, err := solver.Solve(t.Context(), &solver.Problem{Left: repeat(2, 0, 1), Right: repeat(2, 0, 1), Costs: costs}, solver.Options{})
		if input, ok := errors.AsType[*solver.InputError](err); !ok || input.Field != field {
			t.Errorf("got %v, want an error on %s", err, field)
		}
	}
}

// Points with many coordinates are first estimated coarsely.
func TestManyDimensionsAreSolvedExactly(t *testing.T) {
	for seed := range 12 {
		d := newDice(seed)
		dims, levels := pick(d, 48, 67), pick(d, 2, 1000)
		draw := func(n int) (points [][]float64) {
			for range n {
				point := make([]float64, dims)
				for k := range point {
					point[k] = float64(1 + d.IntN(levels))
				}
				points = append(points, point)
			}
			return points
		}
		points := solver.Points{Left: draw(200), Right: draw(600), Metric: pick(d, solver.Euclidean, solver.SquaredEuclidean, solver.Cosine), Decimals: pick(d, 1, 5)}
		p := &solver.Problem{Left: repeat(200, 2, 3), Right: repeat(600, 0, 1), Costs: points, Maximize: d.oneIn(3), BestEffort: true}
		plain := *p
		if seed%2 == 0 {
			p.Costs, plain.Costs = d.ruledBy(t, points)
		}
		if err := recheck(&plain, plainCosts(&plain), mustSolve(t, p)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
