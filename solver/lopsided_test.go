package solver_test

import (
	"errors"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

// lopsided has copies of many shards on a few workers in zones, with room that may not be enough.
func (d dice) lopsided() *solver.Problem {
	shards, workers, zones, copies := 700+d.IntN(800), 4+d.IntN(8), 2+d.IntN(3), 1+d.IntN(3)
	share := copies * shards / workers
	p := &solver.Problem{
		Left: repeat(shards, copies, copies+d.IntN(2)), Right: repeat(workers, pick(d, 0, share/2, share), share+pick(d, 1, share/10, share)),
		Costs: d.costs(shards, workers), Maximize: d.oneIn(4), BestEffort: d.oneIn(3),
	}
	if !d.oneIn(3) {
		p.RightGroups = &solver.Groups{Bounds: repeat(zones, 0, pick(d, solver.Unlimited, copies*shards/zones+1)), MaxPerPartner: d.IntN(3)}
		for worker := range workers {
			p.RightGroups.Of = append(p.RightGroups.Of, worker%(zones+1)-1)
		}
	}
	if d.oneIn(3) {
		p.LeftGroups = &solver.Groups{Bounds: repeat(2, shards/3, pick(d, solver.Unlimited, copies*(shards/2+1)))}
		for shard := range shards {
			p.LeftGroups.Of = append(p.LeftGroups.Of, shard%2)
		}
	}
	for range pick(d, 0, 5) {
		p.Require = append(p.Require, solver.Pair{Left: d.IntN(shards), Right: d.IntN(workers)})
	}
	return p
}

// Solve checks its own results, and its proofs of infeasibility. Those with no further aim
// are checked once more, pair by pair.
func TestProblemsWithFewPartnersPassTheChecker(t *testing.T) {
	solved, infeasible := 0, 0
	for seed := range *seeds {
		d := newDice(seed)
		p := d.lopsided()
		result, err := solver.Solve(t.Context(), p, solver.Options{})
		if _, ok := errors.AsType[*solver.InfeasibleError](err); ok {
			infeasible++
			continue
		}
		if e, ok := errors.AsType[*solver.InputError](err); ok && e.Field == "Require" {
			continue
		}
		if err == nil {
			err = recheck(p, plainCosts(p), result)
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		solved++
		solvesOrRefuses(t, seed, d.withAims(p, pick(d, 1, 1, 3)))
	}
	if solved < *seeds/3 || infeasible == 0 {
		t.Errorf("%d problems were feasible, and %d were not", solved, infeasible)
	}
}
