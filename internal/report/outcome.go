package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// maxShortfalls bounds status.shortfalls.
const maxShortfalls = 500

// Outcome is how a solve ended.
type Outcome struct {
	// Reason and Message are those of the Ready condition.
	Reason, Message string
	// LeftCount and RightCount are the sizes of the sides.
	LeftCount, RightCount int
	// Answer is nil unless there is a matching.
	Answer *Answer
	// Infeasibility is nil unless Reason is Infeasible.
	Infeasibility *v1alpha1.Infeasibility
	// Proof is the whole of Infeasibility, by the problem's indices.
	Proof *solver.InfeasibleError
	// LoadProof takes its place where the loads are at fault.
	LoadProof *solver.LoadError
	// Warnings are about the input, and no part of Message.
	Warnings []string
	// Stack is where the solve panicked, if it did.
	Stack []byte
}

// Answer is a matching in the user's names and units.
type Answer struct {
	Matches   []v1alpha1.Match
	TotalCost string
	WorstCost string
	// Optimal and Bound are set only with loads. Every other answer is optimal.
	Optimal *bool
	Bound   string
	// Units is the sum of the quantities.
	Units          int
	Squares        *Squares
	Shortfalls     []v1alpha1.Shortfall
	TotalShortfall int64
	Solver         v1alpha1.SolverStatus
	// Duals count units of 10^-Places.
	Duals  solver.Duals
	Places int
}

// TooLarge is the outcome of a matching that cannot be published, for the
// reason that the given sentence states.
func TooLarge(why string) *Outcome {
	return failed(v1alpha1.ReasonTooLarge, "%s That is more than the operator can publish; `kubectl matching solve` has no such limit.", why)
}

// Timeout is the outcome of a solve that ran out of time, by the operator's limit or the spec's.
func Timeout(after time.Duration, byOperator bool) *Outcome {
	if byOperator {
		return failed(v1alpha1.ReasonTimeout, "No answer within %v, which is the operator's --max-timeout.", after)
	}
	return failed(v1alpha1.ReasonTimeout, "No answer within %v. Raise spec.timeout.", after)
}

// Failed is the outcome of a fault in the problem. Any other error is a bug.
func Failed(err error) *Outcome {
	if fault, ok := errors.AsType[*problem.Error](err); ok {
		return failed(fault.Reason, "%v", fault)
	}
	return failed(v1alpha1.ReasonInternalError, "The solve failed through a bug; please report it: %s", words.Quote(err.Error()))
}

func failed(reason, format string, args ...any) *Outcome {
	return &Outcome{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

// note adds a sentence, unless it is empty, to the message.
func (o *Outcome) note(sentence string) {
	if sentence != "" {
		o.Message += " " + sentence
	}
}

// Solved words a result whose costs count units of 10^-places, with notes on their precision.
func Solved(p *problem.Problem, solved *solver.Result, places int, notes []string, took time.Duration) *Outcome {
	answer := &Answer{
		Matches:   make([]v1alpha1.Match, len(solved.Matches)),
		TotalCost: decimal.Format(solved.Total, places),
		Duals:     solved.Duals,
		Places:    places,
		Squares:   new(Squares),
		Solver: v1alpha1.SolverStatus{
			Algorithm: cmp.Or(p.Spec.Algorithm, v1alpha1.AlgorithmAuto),
			Decimals:  int32(places),
			Duration:  metav1.Duration{Duration: took},
		},
	}
	if asked := p.Spec.Cost.Decimals; asked != nil {
		// Fewer places are used only when the rest are zeros.
		answer.Solver.Decimals = *asked
	}
	for i, m := range solved.Matches {
		answer.Matches[i] = v1alpha1.Match{
			Left:  p.Left.Points[m.Left].Name,
			Right: p.Right.Points[m.Right].Name,
			Cost:  decimal.Format(m.Cost, places),
		}
		answer.Units += solved.Quantity(i)
		if solved.Quantity(i) > 1 {
			answer.Matches[i].Quantity = int32(solved.Quantity(i))
		}
	}
	for _, short := range solved.Shortfalls {
		s := p.Sides()[short.Side]
		answer.lacks(v1alpha1.Shortfall{Side: s.Name, Name: s.Points[short.Point].Name, Missing: int32(short.Missing)})
	}
	for _, short := range solved.GroupShortfalls {
		s := p.Sides()[short.Side]
		answer.lacks(v1alpha1.Shortfall{Side: s.Name, Name: s.Groups[short.Group].Value, Group: true, Missing: int32(short.Missing)})
	}

	matched := words.Count(len(answer.Matches), "pair")
	if problem.MaxPerPair(p.Spec) > 1 {
		matched = words.Count(answer.Units, "unit") + " in " + matched
	}
	outcome := &Outcome{
		Reason:  v1alpha1.ReasonSolved,
		Message: fmt.Sprintf("Matched %s at a total cost of %s.", matched, answer.TotalCost),
		Answer:  answer,
	}
	if answer.TotalShortfall > 0 {
		outcome.Reason = v1alpha1.ReasonPartlyMatched
		outcome.note(shortfallNote(p, solved, answer.TotalShortfall))
	}
	if solved.Gap != nil {
		outcome.recordGap(p, solved)
	}
	for _, note := range slices.Concat(answer.measureAims(p, solved), notes, []string{groupsNote(p.Left), groupsNote(p.Right)}) {
		outcome.note(note)
	}
	return outcome
}

func (a *Answer) lacks(short v1alpha1.Shortfall) {
	a.TotalShortfall += int64(short.Missing)
	if len(a.Shortfalls) < maxShortfalls {
		a.Shortfalls = append(a.Shortfalls, short)
	}
}

func shortfallNote(p *problem.Problem, result *solver.Result, total int64) string {
	var short []string
	if n := len(result.Shortfalls); n > 0 {
		short = append(short, words.Count(n, "point"))
	}
	if n := len(result.GroupShortfalls); n > 0 {
		short = append(short, words.Count(n, "group"))
	}
	return fmt.Sprintf("The demand of %s is unmet, by %s in all.", strings.Join(short, " and "), words.Count(int(total), problem.Unit(p.Spec)))
}

// groupsNote warns of a label that groups nothing, as a misspelt one does.
func groupsNote(s *problem.Side) string {
	if len(s.GroupOf) == 0 || slices.Max(s.GroupOf) != solver.NoGroup {
		return ""
	}
	return fmt.Sprintf("No %s point has the label %s of %s.", s.Name, words.Quote(s.Spec.Groups.Label), s.GroupsPath())
}
