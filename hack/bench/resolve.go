package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

const resolveSuite = "resolve"

// withChangeCost changes both sides, with the mean cost of a pair as changeCost.
const withChangeCost = "both+changeCost"

// resolveFamilies are the standard families and the everyday jobs, each under its own random stream.
func resolveFamilies() (families []family) {
	plain := slices.Clone(standard)
	for _, j := range jobs {
		plain = append(plain, j.family("", 1))
	}
	for _, f := range plain {
		families = append(families, family{name: f.name + "/again", generate: f.generate})
	}
	return families
}

// solved is a solve with its median time.
type solved struct {
	*report.Answer

	task *engine.Task
	time time.Duration
}

// resolved holds a first solve, and three of the problem after a small change.
type resolved struct {
	first solved
	// again starts from the first one's basis, as in the operator. restarted has only its
	// matching, as after a restart, and afresh has neither.
	again, restarted, afresh solved
}

func (b *benchmark) runResolve(ctx context.Context, families []family) {
	const row = "| %-16s | %-15s | %8s | %8s | %8s | %9s | %8s | %6s | %8s |\n"
	fmt.Printf("\n## %s\n\n"+row, resolveSuite, "Family", "Changed", "First", "Again", "Speedup", "Restarted", "Afresh", "Kept", "Repaired")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, f := range families {
		source := newSource(b.seed, f.name)
		spec := &newObject(f.name, f.generate(source)).Spec
		both, left := source.changed(spec, true), source.changed(spec, false)
		var meanCost float64
		for _, change := range []string{"both", "left", withChangeCost} {
			changed := both
			switch change {
			case "left":
				changed = left
			case withChangeCost:
				spec.ChangeCost, changed.ChangeCost = &meanCost, &meanCost
			}
			r, err := b.resolve(ctx, f.name+"/"+change, spec, changed)
			if err != nil {
				log.Printf("%s, %s: %v", f.name, change, err)
				b.failed = append(b.failed, f.name)
				break
			}
			kept := 100 * float64(r.kept(r.again)) / float64(len(r.first.Matches))
			fmt.Printf(row, f.name, change, duration(r.first.time), duration(r.again.time), ratio(r.first.time.Seconds()/r.again.time.Seconds()),
				duration(r.restarted.time), duration(r.afresh.time), threeDigits(kept)+"%", strconv.FormatBool(r.again.task.Repaired()))
			meanCost = r.first.meanCost()
		}
	}
}

// resolve fails unless the basis changes neither the cost nor the number of pairs kept.
func (b *benchmark) resolve(ctx context.Context, name string, spec, changed *v1alpha1.MatchingProblemSpec) (r resolved, err error) {
	if r.first, err = b.timeSolve(ctx, name+"/first", spec, nil, nil); err != nil {
		return r, err
	}
	if r.again, err = b.timeSolve(ctx, name, changed, r.first.Matches, r.first.task.Basis()); err != nil {
		return r, err
	}
	if r.restarted, err = b.timeSolve(ctx, name+"/restarted", changed, r.first.Matches, nil); err != nil {
		return r, err
	}
	if r.again.TotalCost != r.restarted.TotalCost || r.kept(r.again) != r.kept(r.restarted) {
		return r, fmt.Errorf("from the basis the cost is %s with %d pairs kept, but without it %s with %d",
			r.again.TotalCost, r.kept(r.again), r.restarted.TotalCost, r.kept(r.restarted))
	}
	r.afresh, err = b.timeSolve(ctx, name+"/afresh", changed, nil, nil)
	return r, err
}

func (b *benchmark) timeSolve(ctx context.Context, name string, spec *v1alpha1.MatchingProblemSpec, last []v1alpha1.Match, basis *engine.Basis) (s solved, _ error) {
	m, err := sample(b.runs, func() (measurement, error) {
		s.task = engine.Load(ctx, spec, nil, engine.Options{DefaultTimeout: b.timeout})
		s.task.StartAt(basis)
		debug.FreeOSMemory()
		var outcome *report.Outcome
		err := b.profiler.record(ctx, name, func(ctx context.Context) (err error) {
			outcome, err = s.task.Solve(ctx, last)
			return err
		})
		if err != nil {
			return measurement{}, err
		}
		if s.Answer = outcome.Answer; s.Answer == nil {
			return measurement{}, fmt.Errorf("%s: %s", outcome.Reason, outcome.Message)
		}
		return measurement{Solve: s.Solver.Duration.Duration}, nil
	})
	s.time = m.Solve
	return s, err
}

// meanCost is that of a pair, in whole units and at least one.
func (s solved) meanCost() float64 {
	total, _ := strconv.ParseFloat(s.TotalCost, 64) // The engine writes a decimal.
	scale := math.Pow10(s.Places)
	return max(1, math.Round(scale*total/float64(len(s.Matches)))) / scale
}

// kept counts the pairs of the first solve that a later one has.
func (r resolved) kept(later solved) int {
	return len(r.first.Matches) - movedPairs(r.first.Matches, later.Matches)
}
