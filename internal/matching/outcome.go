package matching

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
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
	// Proof is the whole of Infeasibility, by the indices of Problem.Side.
	Proof *solver.InfeasibleError
	// Stack is where the solve panicked, if it did.
	Stack []byte
}

// Answer is an optimal matching in the user's names and units.
type Answer struct {
	Matches        []v1alpha1.Match
	TotalCost      string
	Shortfalls     []v1alpha1.Shortfall
	TotalShortfall int64
	Solver         v1alpha1.SolverStatus
	Duals          Duals
}

// TooLarge is the outcome of a matching that cannot be published, for the
// reason that the given sentence states.
func TooLarge(why string) *Outcome {
	return failed(v1alpha1.ReasonTooLarge, "%s That is more than the operator can publish; `kubectl matching solve` has no such limit.", why)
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

func (p *Problem) answer(solved *solution, took time.Duration) *Outcome {
	answer := &Answer{
		Matches:   make([]v1alpha1.Match, len(solved.Matches)),
		TotalCost: decimal.Format(solved.Total, solved.places),
		Duals:     Duals{solved.Duals, solved.places},
		Solver: v1alpha1.SolverStatus{
			Algorithm: cmp.Or(p.spec.Algorithm, v1alpha1.AlgorithmAuto),
			Decimals:  int32(solved.places),
			Duration:  metav1.Duration{Duration: took},
		},
	}
	if asked := p.spec.Cost.Decimals; asked != nil {
		// Fewer places are used only when the rest are zeros.
		answer.Solver.Decimals = *asked
	}
	for i, m := range solved.Matches {
		answer.Matches[i] = v1alpha1.Match{
			Left:  p.left.points[m.Left].Name,
			Right: p.right.points[m.Right].Name,
			Cost:  decimal.Format(m.Cost, solved.places),
		}
	}
	for _, short := range solved.Shortfalls {
		s, _ := p.sides(short.Side)
		answer.lacks(v1alpha1.Shortfall{Side: s.name, Name: s.points[short.Point].Name, Missing: int32(short.Missing)})
	}
	for _, short := range solved.GroupShortfalls {
		s, _ := p.sides(short.Side)
		answer.lacks(v1alpha1.Shortfall{Side: s.name, Name: s.groupValues[short.Group], Group: true, Missing: int32(short.Missing)})
	}

	outcome := &Outcome{
		Reason:  v1alpha1.ReasonSolved,
		Message: fmt.Sprintf("Matched %s at a total cost of %s.", words.Count(len(answer.Matches), "pair"), answer.TotalCost),
		Answer:  answer,
	}
	if answer.TotalShortfall > 0 {
		outcome.Reason = v1alpha1.ReasonPartlyMatched
		outcome.note(shortfallNote(solved.Result, answer.TotalShortfall))
	}
	for _, note := range append(solved.notes, p.left.groupsNote(), p.right.groupsNote()) {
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

func shortfallNote(result *solver.Result, total int64) string {
	var short []string
	if n := len(result.Shortfalls); n > 0 {
		short = append(short, words.Count(n, "point"))
	}
	if n := len(result.GroupShortfalls); n > 0 {
		short = append(short, words.Count(n, "group"))
	}
	return fmt.Sprintf("The demand of %s is unmet, by %s in all.", strings.Join(short, " and "), words.Count(int(total), "partner"))
}
