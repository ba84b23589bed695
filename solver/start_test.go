package solver_test

import (
	"flag"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

var startSeeds = flag.Int("start-seeds", 2000, "number of random problems to solve from a start")

// startProblem draws from every feature. Most are small, and some reach the index and wide groups.
func (d dice) startProblem() *solver.Problem {
	most := pick(d, 4, 4, 12, 12, 12, 40, 40, 150)
	p := d.problem(1+d.IntN(most), 1+d.IntN(most), d.oneIn(2))
	if d.oneIn(2) {
		d.withAims(p, pick(d, 1, 1, 3, 1000))
		p.Keep, p.KeepQuantities = nil, nil
	}
	return p
}

// changed returns the problem with a few points added, removed, or given other costs or
// bounds, and a start that says which point was which.
func (d dice) changed(p *solver.Problem, r *solver.Result) (*solver.Problem, *solver.Start) {
	q, start := *p, &solver.Start{Result: r}
	var like [2][]int
	change := func(side int, bounds []solver.Bounds, groups *solver.Groups) (now []solver.Bounds, _ *solver.Groups, earlier []int) {
		var of []int
		add := func(was, costsOf, boundsOf int) {
			earlier, like[side], now = append(earlier, was), append(like[side], costsOf), append(now, bounds[boundsOf])
			if groups != nil {
				of = append(of, groups.Of[boundsOf])
			}
		}
		for i := range bounds {
			switch other := d.IntN(len(bounds)); d.IntN(50) {
			case 0:
			case 1:
				add(i, i, i)
				add(solver.NoPoint, other, other)
			case 2:
				add(i, other, i)
			case 3:
				add(i, i, other)
			default:
				add(i, i, i)
			}
		}
		if groups != nil {
			groups = &solver.Groups{Of: of, Bounds: groups.Bounds, MaxPerPartner: groups.MaxPerPartner}
		}
		return now, groups, earlier
	}
	q.Left, q.LeftGroups, start.Left = change(0, p.Left, p.LeftGroups)
	q.Right, q.RightGroups, start.Right = change(1, p.Right, p.RightGroups)
	q.Costs = costsLike(p, like[0], like[1])
	renumber := func(pair solver.Pair) (solver.Pair, bool) {
		pair = solver.Pair{Left: slices.Index(start.Left, pair.Left), Right: slices.Index(start.Right, pair.Right)}
		return pair, pair.Left >= 0 && pair.Right >= 0
	}
	q.Forbid, q.Require = nil, nil
	for _, pair := range p.Require {
		if pair, ok := renumber(pair); ok {
			q.Require = append(q.Require, pair)
		}
	}
	for _, pair := range p.Forbid {
		if pair, ok := renumber(pair); ok {
			q.Forbid = append(q.Forbid, pair)
		}
	}
	for i, pair := range pairsOf(r) {
		if pair, ok := renumber(pair); ok {
			q.Keep, q.KeepQuantities = append(q.Keep, pair), append(q.KeepQuantities, r.Quantity(i))
		}
	}
	q.ChangeCost = int64(pick(d, 0, 0, 1, 30))
	return &q, start
}

// costsLike gives each point the costs of one of p's.
func costsLike(p *solver.Problem, left, right []int) solver.Costs {
	if points, ok := p.Costs.(solver.Points); ok {
		moved := points
		moved.Left, moved.Right = nil, nil
		for _, i := range left {
			moved.Left = append(moved.Left, points.Left[i])
		}
		for _, i := range right {
			moved.Right = append(moved.Right, points.Right[i])
		}
		return moved
	}
	costs := tabulate(p)
	matrix, list := make(solver.Matrix, len(left)), solver.Sparse{}
	for l, i := range left {
		for r, j := range right {
			matrix[l] = append(matrix[l], costs[i][j])
			if costs[i][j] != solver.Forbidden {
				list.Pairs = append(list.Pairs, solver.Match{Left: l, Right: r, Cost: costs[i][j]})
			}
		}
	}
	if _, ok := p.Costs.(solver.Sparse); ok {
		return list
	}
	return matrix
}

// nonsense spoils some parts of a start. The costs of its pairs stay, so that it is not seen through at once.
func (d dice) nonsense(s *solver.Start) *solver.Start {
	r, spoiled := *s.Result, *s
	spoiled.Result = &r
	number := func() int64 {
		return int64(pick(d, 0, 1, -1, d.IntN(200)-100, d.IntN(2e9)-1e9, math.MaxInt64, math.MinInt64))
	}
	rate := pick(d, 1, 3, 30)
	for _, values := range []*[]int64{&r.Duals.Left, &r.Duals.Right, &r.Duals.LeftGroups, &r.Duals.RightGroups} {
		*values = slices.Clone(*values)
		for i := range *values {
			if d.oneIn(rate) {
				(*values)[i] = number()
			}
		}
	}
	r.Matches = slices.Concat(r.Matches, r.Matches[:d.IntN(len(r.Matches)+1)/2], []solver.Match{{Left: int(number()), Right: int(number())}})
	r.Quantities = nil
	for i := 0; rate == 3 && i < len(r.Matches); i++ {
		r.Quantities = append(r.Quantities, int(number()))
	}
	if d.oneIn(2) {
		r.Duals.Penalty, r.Duals.Limits = number(), map[solver.Limit]int64{}
		for range 20 {
			r.Duals.Limits[solver.Limit{Side: solver.Side(d.IntN(3)), Point: d.IntN(12) - 1, Group: d.IntN(4) - 1}] = number()
		}
	}
	if d.oneIn(4) {
		spoiled.Left, spoiled.RightGroups = append([]int{int(number())}, s.Left...), []int{1, 0, int(number()), 0}
	}
	return &spoiled
}

// agreesWithCold fails unless the start changes neither an error nor any aim. It reports
// whether the start was repaired.
func agreesWithCold(t *testing.T, seed int, p *solver.Problem, start *solver.Start) bool {
	t.Helper()
	solves := 0
	count := func(at solver.Progress) {
		if at.Stage == "verifying" {
			solves++
		}
	}
	cold, coldErr := solver.Solve(t.Context(), p, solver.Options{})
	warm, warmErr := solver.Solve(t.Context(), p, solver.Options{Start: start, Progress: count})
	if fmt.Sprint(coldErr) != fmt.Sprint(warmErr) {
		t.Fatalf("seed %d: got %v from the start, and %v without", seed, warmErr, coldErr)
	}
	if coldErr != nil {
		return false
	}
	if err := solver.Verify(t.Context(), p, warm); err != nil || solves > 1 {
		t.Fatalf("seed %d: checked %d times, and then: %v", seed, solves, err)
	}
	got, _ := rankOf(p, tabulate(p), quantitiesOf(p, warm))
	want, _ := rankOf(p, tabulate(p), quantitiesOf(p, cold))
	if got != want {
		t.Fatalf("seed %d: the aims come to %v from the start, and to %v without", seed, got, want)
	}
	return warm.Repaired
}

func TestAStartChangesNoAim(t *testing.T) {
	solved, repaired, repairedNonsense := 0, 0, 0
	for seed := range *startSeeds {
		d := newDice(seed)
		p := d.startProblem()
		first, err := solver.Solve(t.Context(), p, solver.Options{})
		if err != nil {
			continue
		}
		solved++
		p, start := d.changed(p, first)
		if agreesWithCold(t, seed, p, start) {
			repaired++
		}
		if agreesWithCold(t, seed, p, d.nonsense(start)) {
			repairedNonsense++
		}
	}
	if 2*repaired < solved || 10*repairedNonsense < solved {
		t.Errorf("of %d starts, only %d were repaired, and %d once spoiled", solved, repaired, repairedNonsense)
	}
}

// plane places the left points in a square, and the right points in that share of its width.
func (d dice) plane(left, right []solver.Bounds, share float64) *solver.Problem {
	points := solver.Points{}
	for range left {
		points.Left = append(points.Left, []float64{d.Float64() * 1e4, d.Float64() * 1e4})
	}
	for range right {
		points.Right = append(points.Right, []float64{d.Float64() * 1e4 * share, d.Float64() * 1e4})
	}
	return &solver.Problem{Left: left, Right: right, Costs: points}
}

func TestAStartIsUsedOnlyWhereItPays(t *testing.T) {
	d := newDice(1)
	for name, c := range map[string]struct {
		problem  *solver.Problem
		moved    int
		repaired bool
	}{
		"easy":               {d.plane(repeat(1000, 1, 1), repeat(1000, 0, 9), 1), 1, false},
		"slack":              {d.plane(repeat(1000, 1, 3), repeat(1000, 1, 3), 0.5), 10, true},
		"no slack":           {d.plane(repeat(1000, 1, 1), repeat(1000, 1, 1), 0.5), 10, false},
		"no slack, one move": {d.plane(repeat(1000, 1, 1), repeat(1000, 1, 1), 0.5), 1, true},
		"lopsided":           {d.plane(repeat(2000, 1, 1), repeat(100, 18, 22), 0.5), 20, false},
		"lopsided, one move": {d.plane(repeat(2000, 1, 1), repeat(100, 18, 22), 0.5), 1, true},
	} {
		start := &solver.Start{Result: mustSolve(t, c.problem)}
		for _, point := range c.problem.Costs.(solver.Points).Left[:c.moved] {
			point[0] += 300
		}
		got, err := solver.Solve(t.Context(), c.problem, solver.Options{Start: start})
		if err != nil {
			t.Fatal(name, err)
		}
		if want := mustSolve(t, c.problem).Total; got.Total != want || got.Repaired != c.repaired {
			t.Errorf("%s: the total is %d, want %d; repaired is %t", name, got.Total, want, got.Repaired)
		}
	}
}

func TestRuledPointsAreRepaired(t *testing.T) {
	const seeds = 60
	repaired := 0
	for seed := range seeds {
		d := newDice(seed)
		p := &solver.Problem{Left: repeat(150, 1, 2), Right: repeat(200, 0, 2), BestEffort: true}
		costs, _ := d.ruled(t, 150, 200)
		p.Costs = costs
		start := &solver.Start{Result: mustSolve(t, p)}
		costs.Points.Left[0], costs.Points.Right[0] = costs.Points.Left[1], costs.Points.Right[1]
		p.Left[2].Demand = 2
		got, err := solver.Solve(t.Context(), p, solver.Options{Start: start})
		if err != nil || got.Total != mustSolve(t, p).Total {
			t.Fatalf("seed %d: the totals differ, or %v", seed, err)
		}
		if got.Repaired {
			repaired++
		}
	}
	if 2*repaired < seeds {
		t.Errorf("only %d of %d starts were repaired", repaired, seeds)
	}
}

func TestAChainOfStartsIsRepairedAndRepeatable(t *testing.T) {
	d := newDice(1)
	p := d.plane(repeat(1000, 1, 3), repeat(1000, 1, 3), 0.5)
	last := mustSolve(t, p)
	for round := range 8 {
		var start *solver.Start
		p, start = d.changed(p, last)
		p.ChangeCost = 0
		var results [2]*solver.Result
		for i := range results {
			var err error
			if results[i], err = solver.Solve(t.Context(), p, solver.Options{Start: start}); err != nil {
				t.Fatal(err)
			}
		}
		if last = results[0]; !last.Repaired || !reflect.DeepEqual(last, results[1]) || last.Total != mustSolve(t, p).Total {
			t.Fatalf("round %d: repaired is %t, or two solves differ", round, last.Repaired)
		}
		p.Keep, p.KeepQuantities = nil, nil
	}
}
