// Package controllers adds the operator's MatchingProblem reconciler to a manager.
// The reconcilers themselves are in the packages beneath it.
package controllers

import (
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/mmdc-dev/matching-operator/controllers/matchingproblem"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
)

// Options configure the MatchingProblem controller.
type Options = matchingproblem.Options

// SetupMatchingProblem adds a controller of all problems, with the default limits, to a manager.
func SetupMatchingProblem(mgr ctrl.Manager) error {
	return Options{Limits: limits.Default()}.Setup(mgr)
}
