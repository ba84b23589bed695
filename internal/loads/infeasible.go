package loads

import (
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Infeasible is a proof that no matching keeps the loads, in the user's names and units.
type Infeasible struct {
	Proof   *solver.LoadError
	Message string
}

func (e *Infeasible) Error() string { return e.Message }

func (m *Model) infeasible(e *solver.LoadError, bestEffort bool) *Infeasible {
	lessDemand := ""
	if !bestEffort {
		lessDemand = ", or set spec.onInfeasible to BestEffort"
	}
	if e.Fault == solver.NoCombination {
		return &Infeasible{e, fmt.Sprintf("No choice of pairs keeps every bound together with the %s. Loosen those limits or the bounds, or allow more pairs.", m.names(nil))}
	}
	p := m.parts[e.Load]
	amount := func(units int64) string { return p.notation.inFull(p.unit.value(units)) }
	point := func() string { return fmt.Sprintf("%s point %s", e.Side, words.Quote(p.points[e.Side][e.Point].Name)) }
	minPath, maxPath := p.path.Child("min"), p.path.Child("max")
	var message string
	switch e.Fault {
	case solver.FitsNowhere:
		message = fmt.Sprintf("The %s needs %s, but %s. Raise %s%s.",
			point(), words.Count(int(e.Need), "partner"), p.misfit(e), maxPath, lessDemand)
	case solver.PointAboveMax:
		message = fmt.Sprintf("The pairs that the %s must have add at least %s to its %s, whose max is %s. Raise %s, or ask fewer pairs of it.",
			point(), amount(e.Need), p.load, p.notation.inFull(p.maxes[e.Point]), maxPath)
	case solver.PointBelowMin:
		message = fmt.Sprintf("The %s needs a %s of at least %s, but can reach only %s. Lower %s, or allow it more pairs.",
			point(), p.load, p.notation.inFull(p.mins[e.Point]), amount(e.Room), minPath)
	case solver.TotalAboveRoom:
		message = fmt.Sprintf("The demands add at least %s to the %s, but the %s points have room for %s in all. Raise %s or add points to spec.%[3]s%[6]s.",
			amount(e.Need), p.load, p.side, amount(e.Room), maxPath, lessDemand)
	default:
		message = fmt.Sprintf("The %s points need a %s of %s in all, but the pairs can add only %s. Lower %s, or allow more pairs.",
			p.side, p.load, amount(e.Need), amount(e.Room), minPath)
	}
	return &Infeasible{e, message}
}

// misfit says how a load keeps a point from its partners.
func (p part) misfit(e *solver.LoadError) string {
	room := "none"
	if e.Room > 0 {
		room = fmt.Sprint("only ", e.Room)
	}
	text := fmt.Sprintf("the max of the %s leaves it %s", p.load, room)
	if !p.byPartner || e.Side == p.side || len(p.maxes) == 0 {
		return text
	}
	var pair [2]int
	pair[e.Side] = e.Point
	return fmt.Sprintf("%s: it adds %s, and the highest max is %s", text, p.notation.inFull(p.at(pair[0], pair[1])), p.notation.inFull(slices.Max(p.maxes)))
}

// undecided reports that only the digits which rounding drops could tell whether there is a matching.
func (m *Model) undecided() error {
	i := slices.IndexFunc(m.parts, func(p part) bool { return p.unit.rounded })
	return &problem.Error{Reason: v1alpha1.ReasonNoMatchingFound, Path: m.parts[i].path.Child("amount"), Detail: fmt.Sprintf(
		"amounts are counted to %s, and whether any matching keeps the %s depends on finer digits; round the amounts, or loosen the limits a little",
		m.parts[i].unit, m.names(func(p part) bool { return p.unit.rounded }))}
}

// names lists the loads for which a test holds, or all of them, as in `loads "cpu" and "memory"`.
func (m *Model) names(test func(part) bool) string {
	var names []string
	for i, p := range m.parts {
		if (i == 0 || p.counted != m.parts[i-1].counted) && (test == nil || test(p)) {
			names = append(names, p.quotedName())
		}
	}
	const maxListed = 5
	if len(names) == 1 {
		return "load " + names[0]
	}
	return "loads " + words.List(len(names), maxListed, func(i int) string { return names[i] })
}
