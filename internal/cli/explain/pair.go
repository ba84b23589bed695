package explain

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

// FindPair reads "LEFT,RIGHT". Either name may hold commas.
func (e *Explainer) FindPair(text string) (solver.Pair, error) {
	var found []solver.Pair
	fault := fmt.Errorf("%q is not a left and a right name with a comma between them", text)
	for i, r := range text {
		if r != ',' {
			continue
		}
		left, right := find(e.Left, text[:i]), find(e.Right, text[i+1:])
		switch {
		case left >= 0 && right >= 0:
			found = append(found, solver.Pair{Left: left, Right: right})
		case left >= 0:
			fault = fmt.Errorf("there is no right point %q", text[i+1:])
		case find(e.Right, text[:i]) >= 0 && find(e.Left, text[i+1:]) >= 0:
			fault = fmt.Errorf("%q is a right point; the left one comes first", text[:i])
		case right >= 0 || strings.Count(text, ",") == 1:
			fault = fmt.Errorf("there is no left point %q", text[:i])
		}
	}
	switch len(found) {
	case 0:
		return solver.Pair{}, fault
	case 1:
		return found[0], nil
	default:
		return solver.Pair{}, fmt.Errorf("%q could be %s, or %s", text, e.quotePair(found[0]), e.quotePair(found[1]))
	}
}

// find allows for spaces around a name.
func find(side *problem.Side, name string) int {
	if i := side.Find(name); i != problem.Absent {
		return i
	}
	return side.Find(strings.TrimSpace(name))
}

func (e *Explainer) quotePair(pair solver.Pair) string {
	names := e.Names(pair)
	return fmt.Sprintf("%q with %q", names.Left, names.Right)
}

// without returns the edit that takes pairs out of both Forbid and Require.
func (e *Explainer) without(pairs ...solver.Pair) edit {
	dropped := map[v1alpha1.Pair]bool{}
	for _, pair := range pairs {
		dropped[e.Names(pair)] = true
	}
	isDropped := func(pair v1alpha1.Pair) bool { return dropped[pair] }
	return func(spec *v1alpha1.MatchingProblemSpec) {
		spec.Forbid, spec.Require = slices.DeleteFunc(spec.Forbid, isDropped), slices.DeleteFunc(spec.Require, isDropped)
	}
}

// PairPrice is what comes of forbidding a pair that is in the matching, or of
// requiring one that is not.
type PairPrice struct {
	// Now and Then are sentences: how things stand, and what would change.
	Now, Then string
	// Dropped and Added lead to the new matching. Without loads, they are the fewest that do.
	Dropped, Added []v1alpha1.Match
}

// Price explains one pair of an outcome that has an Answer.
func (e *Explainer) Price(ctx context.Context, pair solver.Pair) (*PairPrice, error) {
	base, names := e.Outcome.Answer, e.Names(pair)
	chosen := slices.IndexFunc(base.Matches, func(m v1alpha1.Match) bool { return m.Left == names.Left && m.Right == names.Right })
	price, doing := &PairPrice{Now: e.quotePair(pair) + " is not in the matching"}, "Requiring it"
	if chosen >= 0 {
		price.Now, doing = fmt.Sprintf("%s is in the matching, at a cost of %s", e.quotePair(pair), base.Matches[chosen].Cost), "Forbidding it"
		if units := base.Matches[chosen].Units(); units > 1 {
			price.Now += fmt.Sprintf(" for each of its %d units", units)
		}
	}
	switch {
	case slices.Contains(e.Forbid, pair):
		price.Now, doing = price.Now+", as "+e.ListFields(false)+" lists it", doing+" instead"
	case slices.Contains(e.Require, pair):
		price.Now, doing = price.Now+", as "+e.ListFields(true)+" lists it", doing+" instead"
	}
	price.Now += "."

	outcome, err := e.solve(ctx, func(spec *v1alpha1.MatchingProblemSpec) {
		e.without(pair)(spec)
		if chosen >= 0 {
			spec.Forbid = append(spec.Forbid, names)
		} else {
			spec.Require = append(spec.Require, names)
		}
	}, base.Matches)
	switch {
	case err != nil:
		return nil, err
	case outcome.Reason == v1alpha1.ReasonInvalidSpec:
		// The message starts with a field, which for this pair is not in the spec.
		_, cause, _ := strings.Cut(outcome.Message, ": ")
		price.Then = fmt.Sprintf("%s is not possible: %s.", doing, cause)
	case problem.HasLoads(e.Spec) && outcome.Reason != v1alpha1.ReasonInfeasible:
		price.Then = found(doing, outcome)
	case outcome.Answer == nil:
		price.Then = doing + " would leave no matching. " + outcome.Message
	default:
		price.Then = doing + " would " + e.effect(outcome.Answer) + "."
	}
	if outcome.Answer != nil {
		price.Dropped, price.Added = missing(base.Matches, outcome.Answer.Matches), missing(outcome.Answer.Matches, base.Matches)
	}
	return price, nil
}

// effect words how another answer differs in its totals.
func (e *Explainer) effect(other *report.Answer) string {
	base, d := e.Outcome.Answer, e.worsening(other)
	text := "leave the total cost at " + base.TotalCost
	if sign := d.value.Sign(); sign != 0 {
		verb := "lower"
		if (sign > 0) != e.maximizes() {
			verb = "raise"
		}
		d.value.Abs(d.value)
		text = fmt.Sprintf("%s the total cost by %s, from %s to %s", verb, d, base.TotalCost, other.TotalCost)
	}
	if effects := e.aimEffects(other); len(effects) > 0 {
		return strings.Join(effects, ", ") + ", and " + text
	}
	return text
}

// missing returns the units of the matches that the others lack.
func missing(matches, others []v1alpha1.Match) []v1alpha1.Match {
	lacking := []v1alpha1.Match{}
	units := make(map[v1alpha1.Pair]int, len(others))
	for _, m := range others {
		units[v1alpha1.Pair{Left: m.Left, Right: m.Right}] = m.Units()
	}
	for _, m := range matches {
		more := m.Units() - units[v1alpha1.Pair{Left: m.Left, Right: m.Right}]
		if m.Quantity = int32(more); more == 1 {
			m.Quantity = 0
		}
		if more > 0 {
			lacking = append(lacking, m)
		}
	}
	return lacking
}
