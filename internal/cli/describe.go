package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// describe says on a terminal what was read, and anywhere what a bare matrix may lack.
func (in input) describe(p *problem.Problem, terminal bool) string {
	var text strings.Builder
	if terminal && in.tables != nil {
		fmt.Fprintf(&text, "Read %s.\n", words.Printable(strings.Join(in.tables.layouts, "; ")))
	}
	if terminal && source.Any(p.Spec) {
		fmt.Fprintf(&text, "Matching %s, to %s.\n", describeSide(p.Left, problem.Unit(p.Spec)), describeSide(p.Right, problem.Unit(p.Spec)))
	}
	unlimited := !slices.ContainsFunc(slices.Concat(p.Left.Bounds, p.Right.Bounds), func(b solver.Bounds) bool { return b.Capacity != solver.Unlimited })
	square := len(p.Spec.Cost.MatrixFrom) > 0 && len(p.Left.Points) == len(p.Right.Points) && len(p.Left.Points) > 1
	if in.tables != nil && (terminal || in.tables.nameless) && square && unlimited {
		text.WriteString("hint: a point may have any number of partners here; for one each, add --one-to-one\n")
	}
	return text.String()
}

func describeSide(s *problem.Side, unit string) string {
	points := words.Count(len(s.Points), string(s.Name)+" point")
	if len(s.Points) == 0 {
		return points
	}
	widest := s.Bounds[0]
	for _, b := range s.Bounds {
		widest = solver.Bounds{Demand: min(widest.Demand, b.Demand), Capacity: max(widest.Capacity, b.Capacity)}
	}
	partners := fmt.Sprintf("%d to %s", widest.Demand, words.Count(widest.Capacity, unit))
	switch widest.Capacity {
	case solver.Unlimited:
		partners = fmt.Sprintf("%d or more %ss", widest.Demand, unit)
	case widest.Demand:
		partners = words.Count(widest.Demand, unit)
	}
	if slices.ContainsFunc(s.Bounds, func(b solver.Bounds) bool { return b != widest }) {
		return fmt.Sprintf("%s with bounds of their own, within %s", points, partners)
	}
	return fmt.Sprintf("%s with %s each", points, partners)
}
