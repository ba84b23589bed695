// Package explain answers what-if questions about a problem: what would make it
// feasible, which bounds cost the most, and what a pair costs. Every figure
// comes from making the change to the spec and solving again, so it is exact.
package explain

import (
	"context"
	"errors"
	"math/big"
	"strconv"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// Explainer is a problem and its outcome, from which changes are measured.
type Explainer struct {
	*engine.Task

	// Outcome is that of the problem without its changeCost.
	Outcome *report.Outcome
}

// New solves a problem that has no Fault. Among equally good matchings, it takes
// the nearest to the one published.
func New(ctx context.Context, task *engine.Task, published []v1alpha1.Match) (*Explainer, error) {
	e := &Explainer{Task: task}
	outcome, err := e.solve(ctx, func(*v1alpha1.MatchingProblemSpec) {}, published)
	if err == nil && outcome.Answer == nil && outcome.Proof == nil {
		err = errors.New(outcome.Reason + ": " + outcome.Message)
	}
	e.Outcome = outcome
	return e, err
}

// solve returns the outcome of an edit. One that makes the spec invalid, as by letting
// in a pair for which an expression fails, is an outcome like any other.
func (e *Explainer) solve(ctx context.Context, change edit, last []v1alpha1.Match) (*report.Outcome, error) {
	outcome, err := e.WhatIf(change).Solve(ctx, last)
	if err == nil && (outcome.Reason == v1alpha1.ReasonTimeout || outcome.Reason == v1alpha1.ReasonInternalError) {
		err = errors.New(outcome.Reason + ": " + outcome.Message)
	}
	return outcome, err
}

func (e *Explainer) maximizes() bool { return problem.Maximizes(e.Spec) }

// difference is a change in the total cost.
type difference struct {
	value  *big.Rat
	places int
}

// worsening returns how much worse another answer is, under the objective.
func (e *Explainer) worsening(other *report.Answer) difference {
	base := e.Outcome.Answer
	d := difference{new(big.Rat).Sub(exact(other.TotalCost), exact(base.TotalCost)), int(min(base.Solver.Decimals, other.Solver.Decimals))}
	if e.maximizes() {
		d.value.Neg(d.value)
	}
	if base.Solver.Decimals != other.Solver.Decimals {
		// Each pair was rounded anew, so the last digits of the totals mean nothing.
		d.places -= len(strconv.Itoa(base.Units))
		d.value = exact(d.String())
	}
	return d
}

func (d difference) String() string {
	text := d.value.FloatString(max(d.places, 0))
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// exact reads a decimal that package report wrote.
func exact(decimal string) *big.Rat {
	value, _ := new(big.Rat).SetString(decimal)
	return value
}

// maxListed is how many things a piece of advice names.
const maxListed = 5

// list words the first few of n things, as in "a, b and 3 more".
func list(n int, item func(int) string) string {
	return words.List(n, maxListed, item)
}
