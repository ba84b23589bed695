package solver

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/certify"
	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/weighted"
)

func solveWithLoads(ctx context.Context, p *Problem, opts Options) (*Result, error) {
	if !(opts.Effort >= 0) || math.IsInf(opts.Effort, 0) {
		return nil, &InputError{"Effort", -1, "must be a finite number, zero or more"}
	}
	l, err := newLoadModel(ctx, p)
	if err != nil {
		return nil, err
	}
	if err := l.precheck(opts.MaxPairs); errors.Is(err, ErrTooManyPairs) {
		return nil, err
	}
	reaches, err := l.readAmounts(ctx)
	if err != nil {
		return nil, err
	}
	// Without its loads, a matching may have far more pairs than with them.
	relaxed, err := solve(ctx, l.withoutLoads(), Options{MaxPairs: min(opts.MaxPairs, l.relaxedPairs()), Progress: opts.Progress})
	if err != nil && !errors.Is(err, ErrTooManyPairs) && !errors.Is(err, context.DeadlineExceeded) {
		return nil, err
	}
	if err := l.loadFault(reaches); err != nil {
		return nil, err
	}
	found := weighted.Search(ctx, l.weightedProblem(relaxed, opts))
	opts.report("verifying", 0, 0)
	checking, cancel := pastDeadline(ctx)
	defer cancel()
	switch {
	case errors.Is(found.Err, weighted.ErrTooManyPairs), len(found.Pairs) > opts.MaxPairs:
		return nil, ErrTooManyPairs
	case errors.Is(ctx.Err(), context.Canceled):
		return nil, ctx.Err()
	case found.Found:
		return l.assessed(checking, found, relaxed)
	case found.Infeasible == nil:
		return nil, cmp.Or(found.Err, ErrNoMatchingFound)
	}
	if err := certify.AtLeast(checking, l.program.Aim(), found.Infeasible, 1); err != nil {
		return nil, rejected("that there is no matching", err)
	}
	return nil, &LoadError{Fault: NoCombination}
}

// pastDeadline returns a context that ends if ctx is cancelled, but not at its deadline.
func pastDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	own, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) {
			cancel()
		}
	})
	return own, func() { stop(); cancel() }
}

func (l *loadModel) withoutLoads() *Problem {
	p := *l.Problem
	p.Loads = nil
	return &p
}

// relaxedPairs is the most pairs of a matching without loads that is worth starting from.
func (l *loadModel) relaxedPairs() int {
	return 1<<16 + 2*l.totalDemand() + 4*(len(l.Left)+len(l.Right)) + len(l.Require) + len(l.Keep)
}

func (l *loadModel) weightedProblem(relaxed *Result, opts Options) *weighted.Problem {
	p := &weighted.Problem{
		Program: l.program, Kept: l.list(l.kept.Entries()), PricedMoves: l.ChangeCost > 0, Flow: l.flowOver,
		Effort: cmp.Or(opts.Effort, 1), MaxPairs: opts.MaxPairs, Report: func(stage string) { opts.report(stage, 0, 0) },
	}
	if relaxed != nil {
		p.Seed = append([]cost.Entry{}, l.entries(relaxed)...)
	}
	return p
}

// entries returns the matches of a result in the program's terms.
func (l *loadModel) entries(r *Result) []cost.Entry {
	pairs := make([]cost.Entry, len(r.Matches))
	for i, match := range r.Matches {
		pairs[i] = match.pair().entry(0)
	}
	return l.list(pairs).Entries()
}

// flowOver solves the problem without its loads, for some of the program's pairs at other costs.
func (l *loadModel) flowOver(ctx context.Context, pairs []cost.Entry) ([]cost.Entry, error) {
	matches := make([]Match, len(pairs))
	for i, e := range pairs {
		e = l.turned(e)
		matches[i] = Match{int(e.Row), int(e.Col), e.Cost}
	}
	r, err := Solve(ctx, &Problem{
		Left: l.Left, Right: l.Right, LeftGroups: l.LeftGroups, RightGroups: l.RightGroups, Costs: Sparse{Pairs: matches}, Require: l.Require,
	}, Options{})
	if err != nil {
		return nil, err
	}
	return l.entries(r), nil
}

// assessed returns what was found as a result, once the checker has passed it.
func (l *loadModel) assessed(ctx context.Context, found *weighted.Outcome, relaxed *Result) (_ *Result, err error) {
	var free []cost.Entry
	for _, e := range found.Pairs {
		if _, required := l.program.Required.Find(int(e.Row), int(e.Col)); !required {
			free = append(free, l.turned(e))
		}
	}
	r := l.result(l.model, &answer{pairs: free})
	r.Duals = Duals{}
	if r.Loads, r.Gap, err = l.assess(ctx, r, &loadProofs{found.Proofs, relaxed}); err != nil {
		return nil, err
	}
	r.Gap.TimedOut = found.Err != nil
	return r, nil
}
