package solver_test

import (
	"errors"
	"flag"
	"math"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

var plantedSeeds = flag.Int("planted-seeds", 40, "how many larger random problems with loads to solve")

// planted returns a problem whose loads are drawn around a matching, or nil.
func (d dice) planted(t *testing.T) (*solver.Problem, []solver.Pair) {
	t.Helper()
	left, right := pick(d, 20, 60, 200, 600), pick(d, 5, 20, 60)
	if d.oneIn(3) {
		left, right = right, left
	}
	p := d.problem(left, right, d.oneIn(2))
	other, costs := *p, tabulate(p)
	for _, row := range costs {
		for i := range row {
			if row[i] != solver.Forbidden {
				row[i] = d.Int64N(1000) - 200
			}
		}
	}
	other.Costs = costs
	r, err := solver.Solve(t.Context(), &other, solver.Options{})
	if err != nil {
		return nil, nil
	}
	slack := pick(d, 0.02, 0.1, 0.5)
	for range pick(d, 1, 1, 2) {
		load := d.load(p)
		sums := sumsOf(p, load, pairsOf(r))
		for point := range load.Min {
			load.Min[point] = int64(float64(sums[point]) * (1 - slack))
		}
		for point := range load.Max {
			load.Max[point] = int64(math.Ceil(float64(sums[point]) * (1 + slack)))
		}
		p.Loads = append(p.Loads, load)
	}
	return p, pairsOf(r)
}

func TestLoadsAroundAKnownMatching(t *testing.T) {
	solved := 0
	for seed := range *plantedSeeds {
		d := newDice(seed)
		p, pairs := d.planted(t)
		if p == nil {
			continue
		}
		s, _ := rate(p, tabulate(p), pairs)
		known := standingOf(p, pairs, s)
		r, err := solver.Solve(t.Context(), p, solver.Options{Effort: 0.02})
		if err == nil {
			solved++
			checkClaims(t, seed, p, r, []*standing{known})
		} else if !errors.Is(err, solver.ErrNoMatchingFound) {
			t.Fatalf("seed %d: %v", seed, err)
		}
		p.Keep = pairs
		if r, err = solver.Solve(t.Context(), p, solver.Options{Effort: 0.01}); err != nil {
			t.Fatalf("seed %d, from the known matching: %v", seed, err)
		}
		checkClaims(t, seed, p, r, []*standing{known})
		if got := resultStanding(t, seed, p, r); got.compare(known) > 0 {
			t.Fatalf("seed %d: %+v replaced the better %+v", seed, got, known)
		}
	}
	if solved < *plantedSeeds/3 {
		t.Errorf("only %d of %d were solved", solved, *plantedSeeds)
	}
}
