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

// resolveVariants add to a spec what the operator's users often do.
var resolveVariants = []struct {
	name string
	edit func(spec *v1alpha1.MatchingProblemSpec, meanCost float64)
}{
	{"", func(*v1alpha1.MatchingProblemSpec, float64) {}},
	{"changeCost", func(spec *v1alpha1.MatchingProblemSpec, meanCost float64) { spec.ChangeCost = &meanCost }},
}

// solved is a solve with its median time.
type solved struct {
	*report.Answer

	task *engine.Task
	time time.Duration
}

// runResolve prints the times of a first solve, and of two after a small change: from the
// first one's basis, as in the operator, and from its matching alone, as after a restart.
func (b *benchmark) runResolve(ctx context.Context, s suite) {
	const row = "| %-19s | %-10s | %8s | %8s | %8s | %9s | %8s | %8s |\n"
	fmt.Printf("\n## %s\n\n"+row, s.name, "Family", "With", "First", "Again", "Speedup", "Restarted", "Kept", "Repaired")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|")
	for _, f := range s.families {
		source := newSource(b.seed, f.name)
		spec := &newObject(f.name, f.generate(source)).Spec
		changed := source.changed(spec)
		meanCost := 0.0
		for _, v := range resolveVariants {
			v.edit(spec, meanCost)
			v.edit(changed, meanCost)
			first, warm, cold, err := b.resolve(ctx, f.name+v.name, spec, changed)
			if err != nil {
				log.Printf("%s %s: %v", f.name, v.name, err)
				b.failed = append(b.failed, f.name)
				break
			}
			kept := 100 * float64(countKept(first.Matches, warm.Matches)) / float64(len(first.Matches))
			fmt.Printf(row, f.name, v.name, duration(first.time), duration(warm.time), ratio(first.time.Seconds()/warm.time.Seconds()),
				duration(cold.time), threeDigits(kept)+"%", strconv.FormatBool(warm.task.Repaired()))
			meanCost = first.meanCost()
		}
	}
}

// resolve fails unless both solves of the changed spec cost the same and keep as many pairs.
func (b *benchmark) resolve(ctx context.Context, name string, spec, changed *v1alpha1.MatchingProblemSpec) (first, warm, cold solved, err error) {
	if first, err = b.timeSolve(ctx, name+"/first", spec, nil, nil); err != nil {
		return first, warm, cold, err
	}
	if warm, err = b.timeSolve(ctx, name, changed, first.Matches, first.task.Basis()); err != nil {
		return first, warm, cold, err
	}
	if cold, err = b.timeSolve(ctx, name+"/restarted", changed, first.Matches, nil); err != nil {
		return first, warm, cold, err
	}
	warmKept, coldKept := countKept(first.Matches, warm.Matches), countKept(first.Matches, cold.Matches)
	if warm.TotalCost != cold.TotalCost || warmKept != coldKept {
		err = fmt.Errorf("the basis gave %s and kept %d pairs, but a cold solve %s and %d", warm.TotalCost, warmKept, cold.TotalCost, coldKept)
	}
	return first, warm, cold, err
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

func countKept(before, after []v1alpha1.Match) (kept int) {
	had := make(map[v1alpha1.Pair]bool, len(before))
	for _, m := range before {
		had[v1alpha1.Pair{Left: m.Left, Right: m.Right}] = true
	}
	for _, m := range after {
		if had[v1alpha1.Pair{Left: m.Left, Right: m.Right}] {
			kept++
		}
	}
	return kept
}
