package solver_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

// wideGroups draws a problem whose groups are wide enough to send flow in bulk. It
// has at least so many points, and at most so many groups, a side.
func (d dice) wideGroups(least, most int) *solver.Problem {
	n := least + d.IntN(least)
	groups := func() *solver.Groups {
		g := &solver.Groups{MaxPerPartner: pick(d, 0, 0, 0, 1)}
		for range 1 + d.IntN(most) {
			demand := pick(d, 0, d.IntN(n/(most/2+1)))
			g.Bounds = append(g.Bounds, solver.Bounds{Demand: demand, Capacity: demand + pick(d, 0, d.IntN(n/(most/3)), n)})
		}
		for range n {
			g.Of = append(g.Of, d.IntN(len(g.Bounds)))
		}
		return g
	}
	p := &solver.Problem{
		Left: repeat(n, d.IntN(2), 1+d.IntN(2)), Right: repeat(n, 0, 1+d.IntN(3)), RightGroups: groups(),
		Costs: d.costs(n, n), Maximize: d.oneIn(4), BestEffort: d.oneIn(2),
	}
	if d.oneIn(3) {
		p.LeftGroups = groups()
	}
	return p
}

// Solve checks its own results, and its proofs of infeasibility.
func TestWideGroupsThatBindPassTheChecker(t *testing.T) {
	binding := 0
	for seed := range *seeds {
		result, err := solver.Solve(t.Context(), newDice(seed).wideGroups(200, 3), solver.Options{})
		if _, infeasible := errors.AsType[*solver.InfeasibleError](err); err != nil && !infeasible {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if err == nil && slices.ContainsFunc(result.Duals.RightGroups, func(value int64) bool { return value != 0 }) {
			binding++
		}
	}
	if binding < *seeds/3 {
		t.Errorf("only %d problems had a group whose bound binds", binding)
	}
}

// Here a row that renews its candidates finds a shorter way to a limit that the search
// has settled already, which must not be raised twice.
func TestALimitIsSettledOnce(t *testing.T) {
	if got, want := mustSolve(t, newDice(50863).wideGroups(700, 10)).Total, int64(7264270); got != want {
		t.Errorf("the total is %d, want %d", got, want)
	}
}
