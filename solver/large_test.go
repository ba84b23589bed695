package solver_test

import (
	"errors"
	"flag"
	"reflect"
	"runtime"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

var seeds = flag.Int("seeds", 150, "the number of large random problems to solve")

// Solve checks its own results, and its proofs of infeasibility. Each result is
// checked here once more, pair by pair.
func TestLargeProblemsPassTheChecker(t *testing.T) {
	solved := 0
	for seed := range *seeds {
		d := newDice(seed)
		left := 1 + d.IntN(pick(d, 40, 300, 900))
		p := d.problem(left, pick(d, left, 1+d.IntN(40), 1+d.IntN(900)), seed%3 == 0)
		if seed%4 == 0 {
			for l := range p.Left {
				p.Keep = append(p.Keep, solver.Pair{Left: l, Right: d.IntN(len(p.Right))})
			}
			p.ChangeCost = int64(pick(d, 0, 1, 50))
		}
		result, err := solver.Solve(t.Context(), p, solver.Options{})
		if _, ok := errors.AsType[*solver.InfeasibleError](err); ok {
			continue
		}
		if e, ok := errors.AsType[*solver.InputError](err); ok && e.Field == "Require" {
			continue
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		solved++
		if err := recheck(p, plainCosts(p), result); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	if solved < *seeds/3 {
		t.Errorf("only %d problems were feasible", solved)
	}
}

func TestAnswerIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for seed := range 12 {
		// A smaller problem would be left to one core.
		p := newDice(seed).problem(5000, 300, false)
		p.BestEffort, p.Require = true, nil
		runtime.GOMAXPROCS(1)
		want := mustSolve(t, p)
		runtime.GOMAXPROCS(7)
		if !reflect.DeepEqual(want, mustSolve(t, p)) {
			t.Errorf("seed %d: the results differ", seed)
		}
	}
}

func TestAlgorithmsAgreeOnMediumProblems(t *testing.T) {
	for seed := range 60 {
		d := newDice(seed)
		p := d.problem(1+d.IntN(160), 1+d.IntN(60), false)
		p.BestEffort, p.Require = true, nil
		want := mustSolve(t, p)
		got, err := solver.Solve(t.Context(), p, solver.Options{Algorithm: solver.Hungarian})
		if err != nil || got.Total != want.Total {
			t.Errorf("seed %d: got %v, %v; want a total of %d", seed, got, err, want.Total)
		}
	}
}

// Each shape is too hard for zero prices, and gets better ones in its own way.
func TestHardShapes(t *testing.T) {
	const n = 400
	d := newDice(1)
	line := solver.Points{Metric: solver.SquaredEuclidean}
	var chain, few solver.Sparse
	few.Default = new(int64(500))
	for i := range n {
		line.Left, line.Right = append(line.Left, []float64{float64(i)}), append(line.Right, []float64{float64(i + 1000)})
		for j := range n {
			chain.Pairs = append(chain.Pairs, solver.Match{Left: i, Right: j, Cost: int64(i * j)})
		}
		few.Pairs = append(few.Pairs, solver.Match{Left: i, Right: i, Cost: 1}, solver.Match{Left: i, Right: (i + 1 + d.IntN(n-1)) % n, Cost: 600})
	}
	tests := map[string]struct {
		costs  solver.Costs
		degree int
		want   int64
	}{
		"shifted line":     {line, 1, n * 1000 * 1000},
		"products":         {solver.Func(func(l, r int) int64 { return int64(l * r) }), 1, n * (n - 1) * (n - 2) / 6},
		"listed products":  {chain, 1, n * (n - 1) * (n - 2) / 6},
		"mostly a default": {few, 3, n * (1 + 2*500)},
	}
	for name, tt := range tests {
		p := &solver.Problem{Left: repeat(n, tt.degree, tt.degree), Right: repeat(n, tt.degree, tt.degree), Costs: tt.costs}
		if got := mustSolve(t, p).Total; got != tt.want {
			t.Errorf("%s: the total is %d, want %d", name, got, tt.want)
		}
	}
}
