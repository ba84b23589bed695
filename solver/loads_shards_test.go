package solver_test

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

// shardsBySize has three copies of each shard in distinct zones, on workers that are 90% full.
func shardsBySize(seed, shards, workers int) *solver.Problem {
	d := newDice(seed)
	place := func(n int) (points [][]float64) {
		for range n {
			points = append(points, []float64{d.Float64(), d.Float64()})
		}
		return points
	}
	load, total := solver.Load{Side: solver.Right}, int64(0)
	for range shards {
		size := int64(100 + 1000*d.ExpFloat64())
		load.Sizes, total = append(load.Sizes, size), total+size
	}
	load.Max = slices.Repeat([]int64{3 * total * 10 / 9 / int64(workers)}, workers)
	return &solver.Problem{
		Left: repeat(shards, 3, 3), Right: repeat(workers, 0, solver.Unlimited), RightGroups: stripes(workers, 3, 0, solver.Unlimited, 1),
		Costs: solver.Points{Left: place(shards), Right: place(workers), Decimals: 4}, Loads: []solver.Load{load},
	}
}

func solveWithEffort(t *testing.T, p *solver.Problem, effort float64) *solver.Result {
	t.Helper()
	r, err := solver.Solve(t.Context(), p, solver.Options{Effort: effort})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func moved(before, after *solver.Result) (n int) {
	had := map[solver.Pair]bool{}
	for _, pair := range pairsOf(before) {
		had[pair] = true
	}
	for _, pair := range pairsOf(after) {
		if !had[pair] {
			n++
		}
	}
	return n
}

func TestLoadsOfManyShards(t *testing.T) {
	p := shardsBySize(2, 3000, 60)
	first := solveWithEffort(t, p, 0.2)
	if gap := first.Total - first.Gap.Bound; gap < 0 || gap > first.Total/100 {
		t.Errorf("the total is %d and the bound %d, want a gap under 1%%", first.Total, first.Gap.Bound)
	}
	p.Keep = pairsOf(first)
	if n := moved(first, solveWithEffort(t, p, 0.2)); n > 0 {
		t.Errorf("%d pairs moved, though nothing changed", n)
	}
	p.Loads[0].Sizes[7] += p.Loads[0].Max[0] / 10
	if n := moved(first, solveWithEffort(t, p, 0.2)); n > 3 {
		t.Errorf("%d pairs moved for a shard that has 3", n)
	}

	p.Keep, p.Loads[0].Balance = nil, true
	if load := solveWithEffort(t, p, 0.2).Loads[0]; load.Peak > 1.01*load.PeakBound {
		t.Errorf("the peak is %v, want it within 1%% of %v", load.Peak, load.PeakBound)
	}
}

func TestLoadsDoNotDependOnCores(t *testing.T) {
	p := shardsBySize(3, 1500, 90)
	want := solveWithEffort(t, p, 0.05)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if got := solveWithEffort(t, p, 0.05); !reflect.DeepEqual(got, want) {
		t.Errorf("one core gives %d and %+v, and all give %d and %+v", got.Total, got.Gap, want.Total, want.Gap)
	}
}

// expiring is a context whose deadline passes on request.
type expiring struct{ context.Context }

func (c expiring) Err() error { return context.Cause(c.Context) }

func TestADeadlineGivesTheBestMatchingSoFar(t *testing.T) {
	p := shardsBySize(4, 300, 12)
	solve := func(stage string, cause error) (*solver.Result, error) {
		ctx, end := context.WithCancelCause(t.Context())
		defer end(nil)
		return solver.Solve(expiring{ctx}, p, solver.Options{Effort: 1e6, Progress: func(at solver.Progress) {
			if at.Stage == stage {
				end(cause)
			}
		}})
	}
	const late = "lowering the cost within the loads"
	r, err := solve(late, context.DeadlineExceeded)
	if err != nil || !r.Gap.TimedOut || r.Gap.Optimal || solver.Verify(t.Context(), p, r) != nil {
		t.Fatalf("got %+v and %v, want a valid matching that timed out", r, err)
	}
	if _, err := solve(late, context.Canceled); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after a cancellation", err)
	}
	if _, err := solve("matching", context.DeadlineExceeded); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v before there was a matching", err)
	}
	p.Keep = pairsOf(r)
	if again, err := solve("matching", context.DeadlineExceeded); err != nil || moved(r, again) > 0 || again.Gap.Bound > again.Total {
		t.Errorf("got %v, want the earlier matching", err)
	}
}

func TestLoadsThatCannotBeSolved(t *testing.T) {
	input := func(field string, index int) func(error) bool {
		return func(err error) bool {
			e, ok := errors.AsType[*solver.InputError](err)
			return ok && e.Field == field && e.Index == index
		}
	}
	fault := func(want solver.LoadError) func(error) bool {
		return func(err error) bool {
			e, ok := errors.AsType[*solver.LoadError](err)
			return ok && *e == want
		}
	}
	for name, c := range map[string]struct {
		edit func(*solver.Problem, *solver.Load)
		is   func(error) bool
	}{
		"negative size":  {func(_ *solver.Problem, l *solver.Load) { l.Sizes[1] = -1 }, input("Loads[0].Sizes", 1)},
		"too few limits": {func(_ *solver.Problem, l *solver.Load) { l.Max = l.Max[:1] }, input("Loads[0].Max", -1)},
		"crossed limits": {func(_ *solver.Problem, l *solver.Load) { l.Min = []int64{0, 11} }, input("Loads[0].Min", 1)},
		"worst pair":     {func(p *solver.Problem, _ *solver.Load) { p.WorstPair = true }, input("Loads", -1)},
		"negative amount": {func(_ *solver.Problem, l *solver.Load) {
			l.Sizes, l.Amount = nil, func(left, right int) int64 { return int64(2 - left - right) }
		}, func(err error) bool {
			e, ok := errors.AsType[*solver.AmountError](err)
			return ok && *e == solver.AmountError{Pair: solver.Pair{Left: 2, Right: 1}, Amount: -1}
		}},
		"fits nowhere": {func(_ *solver.Problem, l *solver.Load) { l.Sizes[2] = 11 },
			fault(solver.LoadError{Fault: solver.FitsNowhere, Side: solver.Left, Point: 2, Need: 1})},
		"total": {func(_ *solver.Problem, l *solver.Load) { l.Sizes = []int64{7, 7, 7} },
			fault(solver.LoadError{Fault: solver.TotalAboveRoom, Side: solver.Right, Need: 21, Room: 20})},
		"no packing": {func(_ *solver.Problem, l *solver.Load) { l.Sizes = []int64{6, 6, 6} }, fault(solver.LoadError{})},
	} {
		p := &solver.Problem{
			Left: repeat(3, 1, 1), Right: repeat(2, 0, 3), Costs: solver.Matrix{{1, 2}, {1, 2}, {1, 2}},
			Loads: []solver.Load{{Side: solver.Right, Sizes: []int64{4, 5, 6}, Max: []int64{10, 10}}},
		}
		c.edit(p, &p.Loads[0])
		if _, err := solver.Solve(t.Context(), p, solver.Options{}); !c.is(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
