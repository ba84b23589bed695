package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// recordGap adds what is proven of a matching with loads.
func (o *Outcome) recordGap(p *problem.Problem, solved *solver.Result) {
	gap, answer := solved.Gap, o.Answer
	answer.Optimal, answer.Bound = new(gap.Optimal), decimal.Format(gap.Bound, answer.Places)
	if gap.Optimal {
		return
	}
	if o.Reason == v1alpha1.ReasonSolved {
		o.Reason = v1alpha1.ReasonFeasible
	}
	if int64(gap.ShortfallBound) < answer.TotalShortfall {
		o.note(fmt.Sprintf("The least that can be unmet is from %d to %d.", gap.ShortfallBound, answer.TotalShortfall))
	}
	better := "less"
	if problem.Maximizes(p.Spec) {
		better = "more"
	}
	claim := fmt.Sprintf("No matching%s totals %s", rivals(p.Spec, answer), better)
	if gap.Bound != solved.Total {
		claim += " than " + answer.Bound + relativeGap(solved.Total, gap.Bound)
	}
	o.note(claim + ".")
}

// rivals words which matchings the bound is about.
func rivals(spec *v1alpha1.MatchingProblemSpec, answer *Answer) string {
	var terms []string
	if answer.TotalShortfall > 0 {
		terms = append(terms, "meets as much demand")
	}
	if slices.ContainsFunc(slices.Concat(spec.Left.Loads, spec.Right.Loads), func(l v1alpha1.Load) bool { return l.Balance }) {
		terms = append(terms, "is as well balanced")
	}
	if spec.ChangeCost != nil && *spec.ChangeCost > 0 {
		terms = append(terms, "drops as few pairs")
	}
	if len(terms) == 0 {
		return ""
	}
	return " that " + words.List(len(terms), len(terms), func(i int) string { return terms[i] })
}

// relativeGap words the distance to the bound as a share of the total, rounded up to two digits.
func relativeGap(total, bound int64) string {
	if total == 0 {
		return ""
	}
	distance := float64(uint64(max(total, bound) - min(total, bound)))
	percent := 100 * distance / math.Abs(float64(total))
	places := max(0, 1-decimal.Magnitude(percent))
	scale := math.Pow10(places)
	return ", a gap of " + strconv.FormatFloat(math.Ceil(decimal.WithoutNoise(percent*scale))/scale, 'f', -1, 64) + "%"
}

// CutShort adds that a limit on time ended the search for a better matching.
func (o *Outcome) CutShort(after time.Duration, byOperator bool) {
	limit := "spec.timeout"
	if byOperator {
		limit = "the operator's --max-timeout"
	}
	o.note(fmt.Sprintf("The search was ended after %v by %s.", after, limit))
}

// Overloaded is the outcome of a proof that no matching keeps the loads, which the message words.
func Overloaded(p *problem.Problem, proof *solver.LoadError, message string) *Outcome {
	outcome := &Outcome{Reason: v1alpha1.ReasonInfeasible, Message: message, LoadProof: proof}
	if proof.Fault == solver.FitsNowhere {
		side := p.Sides()[proof.Side]
		outcome.Infeasibility = &v1alpha1.Infeasibility{
			Side: side.Name, Points: []string{side.Points[proof.Point].Name}, PointCount: 1, Demand: proof.Need, Available: proof.Room,
		}
	}
	return outcome
}

// NoMatchingFound is the outcome of a search that spent its effort in vain.
func NoMatchingFound() *Outcome {
	return failed(v1alpha1.ReasonNoMatchingFound, "No matching within the loads was found, and none was ruled out. Raise spec.effort, or loosen the loads.")
}
