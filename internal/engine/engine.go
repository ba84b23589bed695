// Package engine takes the spec of a MatchingProblem to a checked outcome. It does
// no I/O, and is the one path of the operator and the CLI:
//
//	outcome, err := engine.Load(ctx, &mp.Spec, sources, opts).Solve(ctx, lastMatches)
package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/output"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Options are the caller's limits on a solve.
type Options struct {
	budget.Limits

	// MaxTimeout, if positive, cuts a longer timeout short.
	MaxTimeout time.Duration
	// DefaultTimeout, if positive, applies to a spec without a timeout.
	DefaultTimeout time.Duration
	// Progress, unless nil, is called now and then during a long solve.
	Progress func(solver.Progress)
}

// Task is a problem with its costs, ready to be solved. It must not be solved twice
// at once, nor while one of its edits is.
type Task struct {
	*problem.Problem

	costs  *costs.Costs
	loads  loads.Set
	opts   Options
	budget budget.Budget
	start  source.Start
	// fault is what kept the problem from loading.
	fault error
	// hypothetical leaves changeCost out of the total.
	hypothetical bool
	// basis is where a solve begins, and solved what the last one found. Both may be nil.
	basis  *Basis
	solved *costs.Solution
}

// Load resolves a spec against its sources, which may be nil. It only reads
// them. Whatever is wrong with either is reported by Fault, and again by Solve.
func Load(ctx context.Context, spec *v1alpha1.MatchingProblemSpec, sources *source.Set, opts Options) *Task {
	t := &Task{Problem: problem.New(spec), opts: opts, budget: budget.New(opts.Limits)}
	ctx, cancel := t.withTimeout(ctx)
	defer cancel()
	t.fault = t.load(ctx, cmp.Or(sources, new(source.Set)))
	return t
}

func (t *Task) load(ctx context.Context, sources *source.Set) (err error) {
	defer recoverInto(&err)
	if source.Any(t.Spec) {
		if err := t.budget.Spend(problem.SpecPath, sources.Bytes()); err != nil {
			return err
		}
	}
	if t.loads, err = loads.Compile(t.Spec); err != nil {
		return err
	}
	if t.costs, err = costs.New(t.Spec, t.loads.ReadsBase()); err != nil {
		return err
	}
	loader := source.Loader{Set: sources, Problem: t.Problem, Budget: &t.budget}
	for i, side := range t.Sides() {
		if err := loader.LoadPoints(ctx, side, t.pointOptions(side, t.reads(i))); err != nil {
			return err
		}
	}
	if err := t.costs.Read(ctx, loader); err != nil {
		return err
	}
	if err := loader.LoadPairLists(ctx); err != nil {
		return err
	}
	if source.Any(t.Spec) {
		t.WarnOfLookalikes()
	}
	if err := cmp.Or(t.budget.CheckPoints(t.Left), t.budget.CheckPoints(t.Right)); err != nil {
		return err
	}
	if err := t.Resolve(); err != nil {
		return err
	}
	if err := cmp.Or(output.CheckSpec(t.Problem), t.costs.Measure(t.Problem)); err != nil {
		return err
	}
	t.start, err = loader.LoadStart(ctx)
	return err
}

// reads returns what the costs, the loads and the groups read of a side's points.
func (t *Task) reads(side int) expression.Reads {
	reads := t.costs.Reads()[side].Join(t.loads.Reads(solver.Side(side)))
	if groups := t.Sides()[side].Spec.Groups; groups != nil {
		reads = reads.Join(expression.Reads{Labels: []string{groups.Label}})
	}
	return reads
}

func (t *Task) pointOptions(side *problem.Side, reads expression.Reads) table.PointOptions {
	return table.PointOptions{
		NeedCoordinates: t.costs.Geometric, Geographic: t.Spec.Cost.Metric == v1alpha1.MetricHaversine, DefaultMetric: t.Spec.Cost.Metric == "",
		HasDemand: side.Spec.Demand != nil, HasCapacity: side.Spec.Capacity != nil,
		Uses: func(label string) bool { return reads.AllLabels || slices.Contains(reads.Labels, label) },
	}
}

// Check is Fault for a problem that will not be solved here. It takes longer, and
// also finds a pair that is listed twice, and an amount or a limit that a load cannot have.
func (t *Task) Check(ctx context.Context) *report.Outcome {
	if t.fault == nil {
		t.fault = t.costs.Check(t.Problem)
	}
	if t.fault == nil && problem.HasLoads(t.Spec) {
		_, t.fault = t.newSearch(ctx, nil)
	}
	return t.Fault()
}

// Fault returns the outcome of a problem that could not be loaded, or else nil.
func (t *Task) Fault() *report.Outcome {
	if t.fault == nil {
		return nil
	}
	return t.counted(t.failure(t.fault))
}

// WhatIf returns the task that an edit to the spec would give, without reading the
// sources again. The edit may change bounds, groups, forbid, require, onInfeasible,
// maxPerPair and maxDistance, and may drop all the loads. The last matching only breaks the
// ties of such a task, so its total compares with those of others. The task must have no Fault.
func (t *Task) WhatIf(edit func(*v1alpha1.MatchingProblemSpec)) *Task {
	edited := *t
	edited.hypothetical = true
	edited.Problem, edited.fault = t.Edit(edit)
	return &edited
}

// Solve loads and solves a spec that has no sources and no earlier matching.
func Solve(ctx context.Context, spec *v1alpha1.MatchingProblemSpec, opts Options) (*report.Outcome, error) {
	return Load(ctx, spec, nil, opts).Solve(ctx, nil)
}

// Solve solves the problem, keeping to the last published matching as far as
// changeCost and ties allow, or else to startFrom. Whatever is wrong with the problem
// is part of the outcome. The error is that of ctx, when it ends the solve.
func (t *Task) Solve(ctx context.Context, last []v1alpha1.Match) (*report.Outcome, error) {
	limited, cancel := t.withTimeout(ctx)
	defer cancel()
	outcome, err := t.solve(limited, last)
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		outcome = t.failure(err)
	}
	return t.counted(outcome), nil
}

func (t *Task) solve(ctx context.Context, last []v1alpha1.Match) (_ *report.Outcome, err error) {
	defer recoverInto(&err)
	t.solved = nil
	if t.fault != nil {
		return nil, t.fault
	}
	s, err := t.newSearch(ctx, t.WithLabelled(t.LastOrStart(last)))
	if err != nil {
		return nil, err
	}
	start := time.Now()
	solved, err := t.costs.Solve(ctx, t.Problem, &s.budget, &s.model, s.run)
	if err != nil {
		return nil, err
	}
	t.solved = solved
	notes := solved.Notes
	if s.loads != nil {
		notes = append(s.loads.Notes(solved.Result), notes...)
	}
	outcome := report.Solved(t.Problem, solved.Result, solved.Places, notes, time.Since(start))
	if gap := solved.Gap; gap != nil && gap.TimedOut && !gap.Optimal {
		outcome.CutShort(t.timeout(), t.timeout() == t.opts.MaxTimeout)
	}
	return outcome, output.CheckAnswer(t.Problem, outcome.Answer.Matches)
}

// Usage measures the loads under those of the matches whose points the problem has. The task
// must have no Fault.
func (t *Task) Usage(ctx context.Context, matches []v1alpha1.Match) ([]loads.Usage, error) {
	if !problem.HasLoads(t.Spec) {
		return nil, nil
	}
	pairs, _ := t.Pairs(matches)
	return t.loads.Usage(ctx, t.Problem, t.costs, pairs)
}

// LastOrStart returns the last matching or, if that is empty, the pairs of startFrom.
func (t *Task) LastOrStart(last []v1alpha1.Match) []v1alpha1.Match {
	if len(last) == 0 {
		return t.start.Matches
	}
	return last
}

func (t *Task) timeout() time.Duration {
	timeout := t.opts.DefaultTimeout
	if t.Spec.Timeout != nil {
		timeout = t.Spec.Timeout.Duration
	}
	if most := t.opts.MaxTimeout; most > 0 && (timeout <= 0 || timeout > most) {
		return most
	}
	return timeout
}

func (t *Task) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if t.timeout() <= 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, t.timeout())
}

func (t *Task) counted(outcome *report.Outcome) *report.Outcome {
	outcome.LeftCount, outcome.RightCount = len(t.Left.Points), len(t.Right.Points)
	outcome.Warnings = t.Warnings
	return outcome
}
