package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// failure returns the outcome of a load or a solve that ended in an error.
func (t *Task) failure(err error) *report.Outcome {
	if infeasible, ok := errors.AsType[*solver.InfeasibleError](err); ok {
		return report.Infeasible(t.Problem, infeasible, t.costs.Remedy)
	}
	if overloaded, ok := errors.AsType[*loads.Infeasible](err); ok {
		return report.Overloaded(t.Problem, overloaded.Proof, overloaded.Message)
	}
	if input, ok := errors.AsType[*solver.InputError](err); ok {
		err = t.locate(input)
	}
	if unbounded, ok := errors.AsType[*solver.UnboundedError](err); ok {
		err = problem.Invalid(problem.MaxPerPairPath, "has no limit, and neither has any bound on %s, whose every unit improves the total; "+
			"give one of the two a capacity, or set a number", t.QuotePair(unbounded.Pair))
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return report.Timeout(t.timeout(), t.timeout() == t.opts.MaxTimeout)
	case errors.Is(err, solver.ErrNoMatchingFound):
		return report.NoMatchingFound()
	case errors.Is(err, solver.ErrTooManyPairs):
		return report.TooLarge(fmt.Sprintf("The matching has more than %d pairs.", t.opts.MaxPairs))
	case errors.Is(err, solver.ErrOverflow):
		err = problem.Invalid(problem.CostPath, "%v; set spec.cost.decimals lower, and rule pairs out with spec.forbid", err)
	}
	outcome := report.Failed(err)
	if panicked, ok := errors.AsType[*panicError](err); ok {
		outcome.Stack = panicked.stack
	}
	return outcome
}

// locate finds the field of the spec behind a field of the solver's problem.
func (t *Task) locate(e *solver.InputError) error {
	side := map[string]*problem.Side{"Costs.Left": t.Left, "Costs.Right": t.Right}[e.Field]
	switch {
	case e.Field == "Require" && e.Index >= 0:
		pair, reason := t.Require[e.Index], e.Reason
		if slices.Contains(t.Forbid, pair) {
			reason = "is also in " + t.ListFields(false)
		}
		return t.RequireOrigins[e.Index].Invalid("%s %s", t.QuotePair(pair), reason)
	case e.Field == "Algorithm":
		inFields := strings.NewReplacer("MaxPerPair", "spec.maxPerPair", "FairShare", "spec.onInfeasible FairShare",
			"WorstPair", "spec.objective "+string(t.Spec.Objective), "LeftBalance", "spec.left.balance", "RightBalance", "spec.right.balance")
		return problem.Invalid(problem.SpecPath.Child("algorithm"), "%s", inFields.Replace(e.Reason))
	case e.Field == "Loads":
		// What does not go with loads was refused before, which leaves their size.
		return problem.TooLarge(problem.SpecPath, "loads %s; list fewer in spec.cost.pairsFrom", e.Reason)
	case e.Field == "MaxPerPair":
		return problem.Invalid(problem.MaxPerPairPath, "%s", e.Reason)
	case side != nil && e.Index >= 0:
		return side.InvalidPoint(e.Index, "coordinates", "%s: %s", words.Quote(side.Points[e.Index].Name), e.Reason)
	case strings.HasPrefix(e.Field, "Costs"):
		return problem.Invalid(problem.CostPath, "%s", e.Reason)
	default:
		return problem.Invalid(problem.SpecPath, "%v", e)
	}
}

// panicError is a panic that was stopped, so that it fails one problem only.
type panicError struct {
	value string
	stack []byte
}

func (e *panicError) Error() string { return "panic: " + e.value }

// recoverInto, when deferred, turns a panic into an error.
func recoverInto(err *error) {
	if value := recover(); value != nil {
		*err = &panicError{fmt.Sprint(value), debug.Stack()}
	}
}
