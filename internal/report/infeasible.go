package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	// maxInfeasiblePoints bounds the points, and the groups, in status.infeasibility.
	maxInfeasiblePoints = 100
	// maxNames is how many of them a message names.
	maxNames = 5
)

// Infeasible words a proof. morePairs, unless empty, is how the costs could allow more pairs.
func Infeasible(p *problem.Problem, e *solver.InfeasibleError, morePairs string) *Outcome {
	own, other := p.Sides()[e.Side], p.Sides()[1-e.Side]
	var wanting []string
	if len(e.Points) > 0 {
		wanting = append(wanting, describe(own, e.Points))
	}
	if len(e.Groups) > 0 {
		wanting = append(wanting, describeGroups(own, e.Groups))
	}
	need, them, inAll := "need", "them", " in all"
	if len(e.Points)+len(e.Groups) == 1 {
		need, them, inAll = "needs", "it", ""
	}
	demand := fmt.Sprintf("The %s %s %s%s", strings.Join(wanting, " and the "), need, words.Count(e.Demand, problem.Unit(p.Spec)), inAll)

	caps := groupCaps(p, e)
	var supply string
	switch {
	case len(other.Points) == 0:
		supply = fmt.Sprintf("%s has no points", other.Path())
	case len(e.Points) == 0 && len(e.Groups) > 0 && !anyPointIn(own, e.Groups):
		supply = fmt.Sprintf("no %s point is in %s", own.Name, them)
	case len(e.Partners) > 0 && len(caps) == 0:
		supply = fmt.Sprintf("the %s can give %s only %d", describe(other, e.Partners), them, e.Available)
	case len(caps) > 0:
		supply = fmt.Sprintf("can have only %d", e.Available)
	case len(e.Groups) > 0 && e.Available > 0:
		supply = fmt.Sprintf("the points in %s can take only %d", them, e.Available)
	default:
		supply = fmt.Sprintf("no %s point is open to %s", other.Name, them)
	}
	for i, c := range caps {
		supply += fmt.Sprintf("%s %s of the %s", [2]string{" under", " and"}[min(i, 1)], c.field, describeGroups(c.side, c.groups))
	}
	if len(caps) > 0 && len(e.Partners) > 0 {
		supply += fmt.Sprintf(", counting what the %s can give", describe(other, e.Partners))
	}

	outcome := failed(v1alpha1.ReasonInfeasible, "%s, but %s. %s, or set spec.onInfeasible to BestEffort.",
		demand, supply, strings.Join(remedies(p, e, caps, morePairs), ", "))
	if e.NeedsMorePerPair {
		outcome.note(fmt.Sprintf("The demands fail only because a pair counts %s; a higher %s would meet them all.", times(problem.MaxPerPair(p.Spec)), problem.MaxPerPairPath))
	}
	for _, s := range []*problem.Side{own, other} {
		outcome.note(groupsNote(s))
	}
	outcome.Proof = e
	outcome.Infeasibility = &v1alpha1.Infeasibility{
		Side:       own.Name,
		Points:     names(own, e.Points, maxInfeasiblePoints),
		PointCount: int32(len(e.Points)),
		Groups:     values(own, e.Groups, maxInfeasiblePoints),
		GroupCount: int32(len(e.Groups)),
		Demand:     int64(e.Demand),
		Available:  int64(e.Available),
	}
	return outcome
}

// times words the most that a pair may be used.
func times(most int) string {
	if most == 1 {
		return "once"
	}
	return fmt.Sprintf("at most %d times", most)
}

func anyPointIn(s *problem.Side, sortedGroups []int) bool {
	return slices.ContainsFunc(s.GroupOf, func(g int) bool {
		_, found := slices.BinarySearch(sortedGroups, g)
		return found
	})
}

// groupCap is a field of groups, and those for which it is in the way.
type groupCap struct {
	side   *problem.Side
	field  string
	groups []int
}

func groupCaps(p *problem.Problem, e *solver.InfeasibleError) (caps []groupCap) {
	for _, c := range e.GroupCaps {
		s := p.Sides()[c.Side]
		field := "the capacity"
		if c.PerPartner || s.GroupsClosed() {
			field = "maxPerPartner"
		}
		i := slices.IndexFunc(caps, func(known groupCap) bool { return known.side == s && known.field == field })
		if i < 0 {
			i, caps = len(caps), append(caps, groupCap{side: s, field: field})
		}
		caps[i].groups = append(caps[i].groups, c.Group)
	}
	return caps
}

// remedies lists the changes to the spec that could ease an infeasibility.
func remedies(p *problem.Problem, e *solver.InfeasibleError, caps []groupCap, morePairs string) []string {
	own, other := p.Sides()[e.Side], p.Sides()[1-e.Side]
	var demands []string
	if len(e.Points) > 0 {
		demands = append(demands, own.Path().String())
	}
	if len(e.Groups) > 0 {
		demands = append(demands, own.GroupsPath().String())
	}
	remedies := []string{"Lower the demand in " + strings.Join(demands, " or ")}
	for _, c := range caps {
		remedies = append(remedies, fmt.Sprintf("raise %s in %s", c.field, c.side.GroupsPath()))
	}

	limited := func(i int) bool {
		return other.Bounds[i].Capacity < min(len(own.Points)*problem.MaxPerPair(p.Spec), solver.Unlimited)
	}
	closed := slices.ContainsFunc(other.Bounds, func(b solver.Bounds) bool { return b.Capacity == 0 })
	if closed || slices.ContainsFunc(e.Partners, limited) {
		remedies = append(remedies, fmt.Sprintf("raise the capacity in %s", other.Path()))
	}
	if len(e.Groups) > 0 {
		remedies = append(remedies, fmt.Sprintf("add points or capacity to %s", own.Path()))
	}

	remedies = append(remedies, cmp.Or(morePairs, "add points to "+other.Path().String()))
	if p.Spec.Allow != "" {
		remedies = append(remedies, "loosen spec.allow")
	}
	if len(p.Forbid) > 0 {
		remedies = append(remedies, "shorten "+p.ListFields(false))
	}
	if len(p.Require) > 0 {
		remedies = append(remedies, "shorten "+p.ListFields(true))
	}
	return remedies
}

// names returns the names of the given points, up to limit.
func names(s *problem.Side, points []int, limit int) []string {
	names := make([]string, min(len(points), limit))
	for i := range names {
		names[i] = s.Points[points[i]].Name
	}
	return names
}

// values returns the label values of the given groups, up to limit.
func values(s *problem.Side, groups []int, limit int) (values []string) {
	for _, g := range groups[:min(len(groups), limit)] {
		values = append(values, s.Groups[g].Value)
	}
	return values
}

// describe names some points, as in `left points "a" and "b"`.
func describe(s *problem.Side, points []int) string {
	return enumerate(s, "point", len(points), func(i int) string { return s.Points[points[i]].Name })
}

// describeGroups names some groups, as in `right group "zone=a"`.
func describeGroups(s *problem.Side, groups []int) string {
	return enumerate(s, "group", len(groups), func(i int) string { return s.Spec.Groups.Label + "=" + s.Groups[groups[i]].Value })
}

func enumerate(s *problem.Side, noun string, total int, name func(int) string) string {
	if total != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%s %s %s", s.Name, noun, words.List(total, maxNames, func(i int) string { return words.Quote(name(i)) }))
}
