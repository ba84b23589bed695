package solver_test

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/mmdc-dev/matching-operator/solver"
)

func TestMalformedProblems(t *testing.T) {
	points := func(metric solver.Metric, second ...float64) solver.Points {
		return solver.Points{Metric: metric, Left: [][]float64{{1, 1}, {2, 2}}, Right: [][]float64{{3, 3}, second}}
	}
	tests := []struct {
		spoil func(*solver.Problem)
		want  string
	}{
		{
			func(p *solver.Problem) {
				p.Costs = solver.FloatMatrix{Cells: [][]float64{{1, 2}, {0.25, 4}}, Decimals: 1, Exact: true}
			},
			"Costs.Exact: a cell is not a whole number of units, of at most 15 digits",
		},
		{func(p *solver.Problem) { p.Costs = nil }, "Costs: must be a Matrix, FloatMatrix, Sparse, Points, RuledPoints or Func"},
		{func(p *solver.Problem) { p.Costs = solver.Func(nil) }, "Costs: is a nil Func"},
		{func(p *solver.Problem) { p.Costs = solver.Matrix{{1, 2}} }, "Costs: has 1 entries for 2 points"},
		{func(p *solver.Problem) { p.Costs = solver.Matrix{{1, 2}, {3}} }, "Costs[1]: has 1 columns for 2 right points"},
		{func(p *solver.Problem) { p.Left[1].Demand = 2 }, "Left[1]: demand 2 must be from 0 to the capacity, 1"},
		{func(p *solver.Problem) { p.Right[0].Demand = -1 }, "Right[0]: demand -1 must be from 0 to the capacity, 1"},
		{func(p *solver.Problem) { p.Forbid = []solver.Pair{{Left: 2}} }, "Forbid[0]: names a point that does not exist"},
		{func(p *solver.Problem) { p.Require = []solver.Pair{{}, {Right: 1}} }, "Require[1]: takes its left point past its capacity"},
		{func(p *solver.Problem) { p.Forbid = []solver.Pair{{}}; p.Require = p.Forbid }, "Require[0]: is a pair that is not allowed"},
		{func(p *solver.Problem) { p.Costs = solver.Sparse{Pairs: make([]solver.Match, 2)} }, "Costs.Pairs[1]: repeats an earlier pair"},
		{func(p *solver.Problem) { p.Costs = points(solver.Euclidean, 1) }, "Costs.Right[1]: has 1 coordinates, not 2"},
		{func(p *solver.Problem) { p.Costs = points(solver.Euclidean, 1, math.NaN()) }, "Costs.Right[1]: has a coordinate that is not a finite number"},
		{func(p *solver.Problem) { p.Costs = points(solver.Cosine, 0, 0) }, "Costs.Right[1]: is all zeros, and so has no direction"},
		{func(p *solver.Problem) { p.Costs = points(solver.Haversine, 91, 0) }, "Costs.Right[1]: has a latitude outside -90 to 90"},
		{func(p *solver.Problem) { p.Costs = points(9, 0, 0) }, "Costs.Metric: 9 is not a metric"},
		{func(p *solver.Problem) { p.LeftGroups = &solver.Groups{Of: []int{0, 0}} }, "LeftGroups.Of[0]: names a group that does not exist"},
		{func(p *solver.Problem) { p.RightGroups = &solver.Groups{} }, "RightGroups.Of: has 0 entries for 2 points"},
	}
	for _, tt := range tests {
		p := &solver.Problem{Left: repeat(2, 1, 1), Right: repeat(2, 1, 1), Costs: solver.Matrix{{1, 2}, {3, 4}}}
		tt.spoil(p)
		_, err := solver.Solve(t.Context(), p, solver.Options{})
		if _, ok := errors.AsType[*solver.InputError](err); !ok || err.Error() != tt.want {
			t.Errorf("got %v, want %s", err, tt.want)
		}
	}
}

func TestHungarianRefusesGroupsByName(t *testing.T) {
	p := &solver.Problem{Costs: solver.Matrix{}, RightGroups: &solver.Groups{}}
	_, err := solver.Solve(t.Context(), p, solver.Options{Algorithm: solver.Hungarian})
	if want := "Algorithm: Hungarian does not support groups"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestInfeasibleProblemsNameTheirCause(t *testing.T) {
	const no = solver.Forbidden
	flat := solver.Func(func(int, int) int64 { return 1 })
	tests := map[string]struct {
		problem solver.Problem
		want    solver.InfeasibleError
	}{
		"two want one": {
			solver.Problem{Left: repeat(3, 1, 1), Right: repeat(3, 0, 1), Costs: solver.Matrix{{1, 1, 1}, {no, 1, no}, {no, 2, no}}},
			solver.InfeasibleError{Points: []int{1, 2}, Demand: 2, Partners: []int{1}, Available: 1},
		},
		"right point out of reach": {
			solver.Problem{Left: repeat(2, 1, 2), Right: repeat(2, 1, 2), Costs: solver.Matrix{{1, no}, {1, no}}},
			solver.InfeasibleError{Side: solver.Right, Points: []int{1}, Demand: 1},
		},
		"empty side": {
			solver.Problem{Left: repeat(1, 1, 1), Costs: flat},
			solver.InfeasibleError{Points: []int{0}, Demand: 1},
		},
		"totals differ": {
			solver.Problem{Left: repeat(3, 1, 1), Right: repeat(1, 0, 2), Costs: flat},
			solver.InfeasibleError{Points: []int{0, 1, 2}, Demand: 3, Partners: []int{0}, Available: 2},
		},
		"too few zones": {
			solver.Problem{
				Left: repeat(1, 2, 2), Right: repeat(3, 0, 5), Costs: flat,
				RightGroups: &solver.Groups{Of: []int{0, 0, 0}, Bounds: repeat(1, 0, 9), MaxPerPartner: 1},
			},
			solver.InfeasibleError{Points: []int{0}, Demand: 2, Available: 1, GroupCaps: []solver.GroupCap{{Side: solver.Right, PerPartner: true}}},
		},
		"group demands too much": {
			solver.Problem{
				Left: repeat(5, 0, 1), Right: repeat(2, 0, 1), Costs: flat,
				RightGroups: &solver.Groups{Of: []int{0, 0}, Bounds: repeat(1, 3, 9)},
			},
			solver.InfeasibleError{Side: solver.Right, Groups: []int{0}, Demand: 3, Available: 2},
		},
	}
	for name, tt := range tests {
		for _, algorithm := range algorithmsFor(&tt.problem) {
			_, err := solver.Solve(t.Context(), &tt.problem, solver.Options{Algorithm: algorithm})
			got, _ := errors.AsType[*solver.InfeasibleError](err)
			if diff := cmp.Diff(&tt.want, got); diff != "" {
				t.Errorf("%s, algorithm %d: %v (-want +got):\n%s", name, algorithm, err, diff)
			}
		}
	}
}

func TestCostsUpToMaxCostNeverOverflow(t *testing.T) {
	for seed := range 300 {
		d := newDice(seed)
		size := pick(d, 3, 3, 8, 8, 8, 30, 200)
		p := d.problem(1+d.IntN(size), 1+d.IntN(size), seed%2 == 0)
		p.Require = nil
		limit, costs := p.MaxCost(), d.matrix(len(p.Left), len(p.Right))
		for _, row := range costs {
			for r, c := range row {
				if c != solver.Forbidden {
					row[r] = (limit - d.Int64N(3)) * int64(pick(d, 1, -1))
				}
			}
		}
		p.Costs = costs
		_, err := solver.Solve(t.Context(), p, solver.Options{})
		if _, infeasible := errors.AsType[*solver.InfeasibleError](err); err != nil && !infeasible {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestCostsPastMaxCostAreAnOverflow(t *testing.T) {
	p := &solver.Problem{Left: repeat(1, 1, 1), Right: repeat(1, 1, 1)}
	big := p.MaxCost() + 1
	for _, p.Costs = range []solver.Costs{
		solver.Matrix{{big}}, solver.Matrix{{-big}}, solver.Matrix{{math.MinInt64}},
		solver.FloatMatrix{Cells: [][]float64{{1e30}}}, solver.FloatMatrix{Cells: [][]float64{{math.NaN()}}},
		solver.Func(func(int, int) int64 { return big }),
		solver.Sparse{Default: &big}, solver.Sparse{Pairs: []solver.Match{{Cost: big}}},
		solver.Points{Left: [][]float64{{0}}, Right: [][]float64{{1}}, Decimals: 18},
		solver.Points{Left: [][]float64{{-1e308}}, Right: [][]float64{{1e308}}, Metric: solver.Manhattan},
	} {
		if _, err := solver.Solve(t.Context(), p, solver.Options{}); !errors.Is(err, solver.ErrOverflow) {
			t.Errorf("%v: got %v, want ErrOverflow", p.Costs, err)
		}
	}
}

func TestMaxPairs(t *testing.T) {
	for name, costs := range map[string]solver.Costs{
		"distinct": solver.Func(func(l, r int) int64 { return int64(-1 - l - r) }),
		"merged":   solver.Sparse{Default: new(int64(-1))},
	} {
		p := &solver.Problem{Left: repeat(40, 0, solver.Unlimited), Right: repeat(40, 0, solver.Unlimited), Costs: costs}
		for _, algorithm := range algorithmsFor(p) {
			for limit, want := range map[int]error{10: solver.ErrTooManyPairs, 1599: solver.ErrTooManyPairs, 1600: nil} {
				if _, err := solver.Solve(t.Context(), p, solver.Options{Algorithm: algorithm, MaxPairs: limit}); !errors.Is(err, want) {
					t.Errorf("%s, algorithm %d, limit %d: got %v, want %v", name, algorithm, limit, err, want)
				}
			}
		}
	}
}

// Work is counted in calls to the cost function, so the test does not depend on
// the clock.
func TestCancellingStopsTheWorkAtEveryStage(t *testing.T) {
	const n = 600
	var calls, cancelAt atomic.Int64
	var cancel context.CancelFunc
	p := &solver.Problem{Left: repeat(n, 1, 1), Right: repeat(n, 1, 1), Costs: solver.Func(func(l, r int) int64 {
		if calls.Add(1) == cancelAt.Load() {
			cancel()
		}
		return int64(l * r)
	})}
	mustSolve(t, p)
	total := calls.Load()
	for _, algorithm := range algorithmsFor(p) {
		for tenth := range int64(9) {
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			calls.Store(0)
			cancelAt.Store(1 + total*tenth/10)
			_, err := solver.Solve(ctx, p, solver.Options{Algorithm: algorithm})
			if late := calls.Load() - cancelAt.Load(); !errors.Is(err, context.Canceled) || late > n*n {
				t.Errorf("algorithm %d, cancelled at %d0%%: %v, after %d more calls", algorithm, tenth, err, late)
			}
			cancel()
		}
	}
}

func TestPanicInCostFuncReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "broken" {
			t.Errorf("recovered %v", got)
		}
	}()
	p := &solver.Problem{Left: repeat(500, 0, 1), Right: repeat(500, 0, 1), Costs: solver.Func(func(int, int) int64 { panic("broken") })}
	mustSolve(t, p)
}
