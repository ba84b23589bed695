package explain

import (
	"context"
	"errors"
	"fmt"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

// WithLoads explains an outcome of a problem with loads. Its searches are not exact and leave no
// duals, so it has no Savings or Conflict, and a Price says only what a search found.
func WithLoads(task *engine.Task, outcome *report.Outcome) *Explainer {
	return &Explainer{Task: task, Outcome: outcome}
}

// WithoutLoads solves the problem with its loads dropped, which is exact and quick. It returns
// nil if that problem has neither a matching nor a proof that there is none.
func (e *Explainer) WithoutLoads(ctx context.Context) (*Explainer, error) {
	relaxed := &Explainer{Task: e.WhatIf(func(spec *v1alpha1.MatchingProblemSpec) { spec.Left.Loads, spec.Right.Loads = nil, nil })}
	outcome, err := relaxed.Solve(ctx, nil)
	if err == nil && outcome.Reason == v1alpha1.ReasonInternalError {
		err = errors.New(outcome.Reason + ": " + outcome.Message)
	}
	if err != nil || (outcome.Answer == nil && outcome.Proof == nil) {
		return nil, err
	}
	relaxed.Outcome = outcome
	return relaxed, nil
}

// found words the outcome of a search with loads, which may differ from the last by chance.
func found(doing string, outcome *report.Outcome) string {
	if outcome.Answer == nil {
		return fmt.Sprintf("%s may leave no matching. %s", doing, outcome.Message)
	}
	return fmt.Sprintf("%s, a new search ends in %s: %s", doing, outcome.Reason, outcome.Message)
}
