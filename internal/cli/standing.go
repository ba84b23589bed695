package cli

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

// standingOutcome returns the published matching of a problem with loads, if it answers the
// spec and the task's sources, and else nil. A solve from it might find a better one, but the
// operator starts none.
func standingOutcome(mp *v1alpha1.MatchingProblem, task *engine.Task) *report.Outcome {
	ready, status := currentOutcome(mp), &mp.Status
	if !problem.HasLoads(&mp.Spec) || ready == nil || ready.Status != metav1.ConditionTrue {
		return nil
	}
	if status.SolvedGeneration != mp.Generation || task.Fault() != nil || status.SourceDigest != task.Digest() {
		return nil
	}
	return &report.Outcome{Reason: ready.Reason, Message: ready.Message, Answer: &report.Answer{
		Matches: status.Matches, TotalCost: status.TotalCost, Optimal: status.Optimal, Bound: status.Bound, TotalShortfall: status.TotalShortfall,
	}}
}
