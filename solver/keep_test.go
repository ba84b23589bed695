package solver_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

func countKept(p *solver.Problem, pairs []solver.Pair) (kept int) {
	for _, pair := range pairs {
		if slices.Contains(p.Keep, pair) {
			kept++
		}
	}
	return kept
}

func TestKeepAgreesWithBruteForce(t *testing.T) {
	tieBreaks := 0
	for seed := range 5000 {
		d := newDice(seed)
		left, right := 1+d.IntN(4), 1+d.IntN(3)
		p := d.problem(left, right, seed%2 == 0)
		if d.oneIn(2) {
			p.Costs = solver.Func(func(l, r int) int64 { return int64((l*seed + r*r) % 3 / 2) })
		}
		for range 1 + d.IntN(5) {
			p.Keep = append(p.Keep, solver.Pair{Left: d.IntN(left), Right: d.IntN(right)})
		}
		p.ChangeCost = int64(pick(d, 0, 0, 1, 30))
		// Room for the count of kept pairs below the last digit of the cost.
		rank := func(pairs []solver.Pair, s score) score {
			kept := int64(countKept(p, pairs))
			return score{s.missing, 10*(s.cost-p.ChangeCost*kept) - kept}
		}
		var best *score
		eachMatching(p, func(pairs []solver.Pair, s score) {
			if s = rank(pairs, s); best == nil || s.better(*best) {
				best = &s
			}
		})
		if best == nil || best.missing > 0 && !p.BestEffort {
			continue
		}
		for _, algorithm := range algorithmsFor(p) {
			result, err := solver.Solve(t.Context(), p, solver.Options{Algorithm: algorithm})
			if err != nil {
				t.Fatalf("seed %d, algorithm %d: %v", seed, algorithm, err)
			}
			s, _ := rate(p, tabulate(p), pairsOf(result))
			if got := rank(pairsOf(result), s); got != *best || max(s.cost, -s.cost) != max(result.Total, -result.Total) {
				t.Fatalf("seed %d, algorithm %d: got %+v and a total of %d, want %+v", seed, algorithm, got, result.Total, *best)
			}
			if result.KeepDuals != nil {
				tieBreaks++
			}
		}
	}
	if tieBreaks < 1000 {
		t.Errorf("only %d problems had to drop a pair", tieBreaks)
	}
}

// The larger sizes have too many tied pairs to list.
func TestANewReplicaTakesOnlyItsDemand(t *testing.T) {
	for _, tt := range []struct{ shards, replicas, levels, perZone int }{{1000, 20, 1, 0}, {4000, 400, 2, 0}, {3000, 100, 1, 1}} {
		copies := 1 + tt.perZone
		share := copies * tt.shards / (tt.replicas + 1)
		cost := func(l, r int) int64 { return int64((l + r) % tt.levels) }
		for _, asMatrix := range []bool{false, true} {
			build := func(replicas int) *solver.Problem {
				p := &solver.Problem{Left: repeat(tt.shards, copies, copies), Right: repeat(replicas, share, share+5), Costs: solver.Func(cost)}
				p.RightGroups = &solver.Groups{Bounds: repeat(4, 0, solver.Unlimited), MaxPerPartner: tt.perZone}
				for r := range replicas {
					p.RightGroups.Of = append(p.RightGroups.Of, r%4)
				}
				if asMatrix {
					p.Costs = tabulate(p)
				}
				return p
			}
			p := build(tt.replicas + 1)
			p.Keep = pairsOf(mustSolve(t, build(tt.replicas)))
			r := mustSolve(t, p)
			if moved := len(p.Keep) - countKept(p, pairsOf(r)); moved != share {
				t.Errorf("%+v: %d shards moved, want %d", tt, moved, share)
			}
			if err := solver.Verify(t.Context(), p, r); err != nil {
				t.Errorf("%+v: %v", tt, err)
			}
		}
	}
}

// A ChangeCost far below the unit of cost breaks the same ties by other means.
func TestKeepOnManyTiesAgreesWithATinyChangeCost(t *testing.T) {
	const left, right, unit = 1500, 200, 1_000_000
	for seed := range 6 {
		d := newDice(seed)
		p := &solver.Problem{Left: repeat(left, 2, 2), Right: repeat(right, 10, 20), Maximize: seed%2 == 0}
		level := func(l, r int) int64 { return unit * int64(l%3*(r%5)%2) }
		p.Costs = solver.Func(level)
		p.Costs = tabulate(p)
		if seed%3 == 0 {
			p.RightGroups = &solver.Groups{Bounds: repeat(5, 0, solver.Unlimited), MaxPerPartner: 1}
			for r := range right {
				p.RightGroups.Of = append(p.RightGroups.Of, r%5)
			}
		}
		for l := range left {
			p.Keep = append(p.Keep, solver.Pair{Left: l, Right: d.IntN(right / 2)})
			p.Forbid = append(p.Forbid, solver.Pair{Left: d.IntN(left), Right: 1 + d.IntN(right-1)})
		}
		p.Require = []solver.Pair{{Left: seed}}
		got := mustSolve(t, p)
		p.ChangeCost = 1
		want := mustSolve(t, p)
		if got.Total != want.Total || countKept(p, pairsOf(got)) != countKept(p, pairsOf(want)) {
			t.Errorf("seed %d: %d kept at %d, want %d at %d", seed, countKept(p, pairsOf(got)), got.Total, countKept(p, pairsOf(want)), want.Total)
		}
	}
}

func TestVerifyRejectsAnOptimumThatKeepsTooFew(t *testing.T) {
	p := &solver.Problem{Left: repeat(2, 1, 1), Right: repeat(2, 1, 1), Costs: solver.Matrix{{1, 1}, {1, 1}}}
	p.Keep = []solver.Pair{{Left: 0, Right: 0}, {Left: 1, Right: 1}, {Left: 0, Right: 1}}
	r := mustSolve(t, p)
	r.Matches[0].Right, r.Matches[1].Right = 1, 0
	for _, r.KeepDuals = range []*solver.Duals{r.KeepDuals, nil} {
		if err := solver.Verify(t.Context(), p, r); !errors.Is(err, solver.ErrNotOptimal) {
			t.Errorf("got %v, want ErrNotOptimal", err)
		}
	}
}

// These tie so often that the search lists only some of the pairs that do.
func TestKeepOnRandomTiesAgreesWithATinyChangeCost(t *testing.T) {
	const unit = 1_000_000
	compared := 0
	for seed := range 600 {
		d := newDice(seed)
		left, right := 10+d.IntN(50), 10+d.IntN(30)
		p := d.problem(left, right, d.oneIn(2))
		p.MaxPerPair = pick(d, 1, 1, 3)
		p.Costs = solver.Func(func(l, r int) int64 { return unit * int64((l*seed+r*r)%5/4) })
		if d.oneIn(2) {
			points := solver.Points{Metric: solver.Manhattan, Decimals: 6}
			for range left {
				points.Left = append(points.Left, []float64{float64(d.IntN(3)), float64(d.IntN(3))})
			}
			for range right {
				points.Right = append(points.Right, []float64{float64(2 + d.IntN(3)), float64(1 + d.IntN(3))})
			}
			p.Costs = points
		}
		for l := range left {
			p.Keep = append(p.Keep, solver.Pair{Left: l, Right: d.IntN(right / 2)})
		}
		got, err := solver.Solve(t.Context(), p, solver.Options{})
		if errors.Is(err, solver.ErrNotOptimal) {
			t.Fatalf("seed %d: %v", seed, err)
		} else if err != nil {
			continue
		}
		if err := solver.Verify(t.Context(), p, got); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		p.ChangeCost = 1
		want := mustSolve(t, p)
		if compared++; got.Total != want.Total || countKept(p, pairsOf(got)) != countKept(p, pairsOf(want)) {
			t.Fatalf("seed %d: %d kept at %d, want %d at %d", seed, countKept(p, pairsOf(got)), got.Total, countKept(p, pairsOf(want)), want.Total)
		}
	}
	if compared < 200 {
		t.Errorf("only %d problems had a matching", compared)
	}
}

// To keep the one pair takes another that is neither kept nor chosen, and so is not listed.
func TestVerifyLooksAtTheTiesThatAreNotListed(t *testing.T) {
	const n = 30
	p := &solver.Problem{Left: repeat(n, 1, 1), Right: repeat(n, 1, 1), Costs: solver.Sparse{Default: new(int64(0))}}
	r := mustSolve(t, p)
	p.Keep = []solver.Pair{{Left: 0, Right: r.Matches[1].Right}}
	r.KeepDuals = &solver.Duals{Left: make([]int64, n), Right: make([]int64, n)}
	r.KeepDuals.Left[0], r.KeepDuals.Right[r.Matches[0].Right] = -1, 1
	if err := solver.Verify(t.Context(), p, r); !errors.Is(err, solver.ErrNotOptimal) || !strings.Contains(err.Error(), "is not chosen") {
		t.Errorf("got %v, want a pair that is not chosen", err)
	}
}
