package solver_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

func TestVerifyRejectsFalseClaimsAboutLoads(t *testing.T) {
	spoilers := map[string]func(*solver.Problem, *solver.Result){
		"a higher bound":      func(_ *solver.Problem, r *solver.Result) { r.Gap.Bound++ },
		"optimal":             func(_ *solver.Problem, r *solver.Result) { r.Gap.Optimal = true },
		"a wrong sum":         func(_ *solver.Problem, r *solver.Result) { r.Loads[0].Sums[3]-- },
		"a higher peak bound": func(_ *solver.Problem, r *solver.Result) { r.Loads[0].PeakBound *= 1.001 },
		"no proofs":           func(_ *solver.Problem, r *solver.Result) { r.Gap = &solver.Gap{Bound: r.Gap.Bound} },
		"a load above its maximum": func(p *solver.Problem, r *solver.Result) {
			p.Loads[0].Max[5] = r.Loads[0].Sums[5] - 1
		},
		"a load below its minimum": func(p *solver.Problem, r *solver.Result) {
			p.Loads[0].Min = make([]int64, len(p.Right))
			p.Loads[0].Min[5] = r.Loads[0].Sums[5] + 1
		},
		"a forbidden pair": func(p *solver.Problem, r *solver.Result) { p.Forbid = pairsOf(r)[:1] },
		"the proofs of a problem with fewer choices": func(p *solver.Problem, _ *solver.Result) {
			p.RightGroups.MaxPerPartner = 2
		},
	}
	problem := func() *solver.Problem {
		p := shardsBySize(1, 200, 12)
		p.Loads[0].Balance = true
		return p
	}
	solved := solveWithEffort(t, problem(), 0.02)
	if err := solver.Verify(t.Context(), problem(), solved); err != nil || solved.Gap.Optimal {
		t.Fatalf("got %v and %+v, want a valid result with a gap", err, solved.Gap)
	}
	for name, spoil := range spoilers {
		p, r := problem(), *solved
		r.Gap, r.Loads = new(*r.Gap), slices.Clone(r.Loads)
		r.Loads[0].Sums = slices.Clone(r.Loads[0].Sums)
		if spoil(p, &r); !errors.Is(solver.Verify(t.Context(), p, &r), solver.ErrNotOptimal) {
			t.Errorf("%s was not rejected", name)
		}
	}
}

// A proof by branching must not pass for any other matching, unless that is as good.
func TestVerifyRejectsAWorseMatchingUnderTheProofOfTheBest(t *testing.T) {
	rejected := 0
	for seed := range 600 {
		d := newDice(seed)
		p := d.withLoads(d.problem(3, 3, seed%2 == 0))
		best, err := solver.Solve(t.Context(), p, solver.Options{})
		if err != nil {
			continue
		}
		optimum := resultStanding(t, seed, p, best)
		eachMatching(p, func(pairs []solver.Pair, s score) {
			own := standingOf(p, pairs, s)
			if own == nil || own.compare(optimum) == 0 || own.missing > 0 {
				return
			}
			r := solver.Result{Gap: new(*best.Gap)}
			for _, pair := range pairs {
				cost := tabulate(p)[pair.Left][pair.Right]
				r.Matches, r.Total = append(r.Matches, solver.Match{Left: pair.Left, Right: pair.Right, Cost: cost}), r.Total+cost
			}
			for k, load := range p.Loads {
				peak, _ := own.peaks[k].Float64()
				r.Loads = append(r.Loads, solver.LoadResult{Sums: sumsOf(p, load, pairs), Peak: peak, PeakBound: best.Loads[k].PeakBound})
			}
			r.Gap.Bound = r.Total
			if rejected++; !errors.Is(solver.Verify(t.Context(), p, &r), solver.ErrNotOptimal) {
				t.Fatalf("seed %d: %v passed as optimal", seed, pairs)
			}
		})
	}
	if rejected < 1000 {
		t.Errorf("%d matchings are too few to mean much", rejected)
	}
}
