package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/explain"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/loads"
)

// explainerWithLoads searches once at most, and not at all if the published matching stands.
func explainerWithLoads(ctx context.Context, mp *v1alpha1.MatchingProblem, task *engine.Task) (_ *explain.Explainer, err error) {
	outcome := standingOutcome(mp, task)
	if outcome == nil {
		if outcome, err = task.Solve(ctx, mp.Status.Matches); err != nil {
			return nil, err
		}
	}
	if outcome.Answer == nil && outcome.Reason != v1alpha1.ReasonInfeasible && outcome.Reason != v1alpha1.ReasonNoMatchingFound {
		return nil, errors.New(outcome.Reason + ": " + outcome.Message)
	}
	return explain.WithLoads(task, outcome), nil
}

// printLoads shows the points that are nearest their limits, and what the problem would be without any.
func printLoads(ctx context.Context, w io.Writer, e *explain.Explainer, reword func(string) string) error {
	fmt.Fprintln(w)
	if answer := e.Outcome.Answer; answer != nil {
		usages, err := e.Usage(ctx, answer.Matches)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(usages, func(u loads.Usage) bool { return len(u.Points) > 0 }) {
			fmt.Fprintln(w, "The loads, with the points that are nearest a limit first:")
		}
		printUsage(w, usages, func(u *loads.Usage) []loads.PointUsage {
			return fullestFirst(u)[:min(len(u.Points), maxExplainedRows)]
		})
	}
	relaxed, err := e.WithoutLoads(ctx)
	if relaxed == nil {
		return err
	}
	if relaxed.Outcome.Reason == v1alpha1.ReasonSolved {
		fmt.Fprintf(w, "Without the loads, every demand can be met, and the best total is %s.\n", relaxed.Outcome.Answer.TotalCost)
		return nil
	}
	fmt.Fprintln(w, "Even without the loads, not every demand can be met. What follows leaves them aside, so they may need more.")
	return printConflict(ctx, w, relaxed, reword)
}
