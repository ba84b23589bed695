package matching

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// maxInfeasiblePoints bounds the points, and the groups, in status.infeasibility.
const maxInfeasiblePoints = 100

func (p *Problem) explainInfeasible(e *solver.InfeasibleError) *Outcome {
	own, other := p.sides(e.Side)
	var wanting []string
	if len(e.Points) > 0 {
		wanting = append(wanting, own.describe(e.Points))
	}
	if len(e.Groups) > 0 {
		wanting = append(wanting, own.describeGroups(e.Groups))
	}
	need, them, inAll := "need", "them", " in all"
	if len(e.Points)+len(e.Groups) == 1 {
		need, them, inAll = "needs", "it", ""
	}
	demand := fmt.Sprintf("The %s %s %s%s", strings.Join(wanting, " and the "), need, words.Count(e.Demand, "partner"), inAll)

	caps := p.groupCaps(e)
	var supply string
	switch {
	case len(other.points) == 0:
		supply = fmt.Sprintf("%s has no points", other.path())
	case len(e.Points) == 0 && len(e.Groups) > 0 && !p.anyPointIn(own, e.Groups):
		supply = fmt.Sprintf("no %s point is in %s", own.name, them)
	case len(e.Partners) > 0 && len(caps) == 0:
		supply = fmt.Sprintf("the %s can give %s only %d", other.describe(e.Partners), them, e.Available)
	case len(caps) > 0:
		supply = fmt.Sprintf("can have only %d", e.Available)
	case len(e.Groups) > 0 && e.Available > 0:
		supply = fmt.Sprintf("the points in %s can take only %d", them, e.Available)
	default:
		supply = fmt.Sprintf("no %s point is open to %s", other.name, them)
	}
	for i, c := range caps {
		supply += fmt.Sprintf("%s %s of the %s", [2]string{" under", " and"}[min(i, 1)], c.field, c.side.describeGroups(c.groups))
	}
	if len(caps) > 0 && len(e.Partners) > 0 {
		supply += fmt.Sprintf(", counting what the %s can give", other.describe(e.Partners))
	}

	outcome := failed(v1alpha1.ReasonInfeasible, "%s, but %s. %s, or set spec.onInfeasible to BestEffort.",
		demand, supply, strings.Join(p.remedies(e, caps), ", "))
	for _, s := range []*side{own, other} {
		outcome.note(s.groupsNote())
	}
	outcome.Proof = e
	outcome.Infeasibility = &v1alpha1.Infeasibility{
		Side:       own.name,
		Points:     own.names(e.Points, maxInfeasiblePoints),
		PointCount: int32(len(e.Points)),
		Groups:     own.values(e.Groups, maxInfeasiblePoints),
		GroupCount: int32(len(e.Groups)),
		Demand:     int64(e.Demand),
		Available:  int64(e.Available),
	}
	return outcome
}

func (p *Problem) anyPointIn(s *side, sortedGroups []int) bool {
	_, groups := p.bounds(s)
	return slices.ContainsFunc(groups.Of, func(g int) bool {
		_, found := slices.BinarySearch(sortedGroups, g)
		return found
	})
}

// groupCap is a field of groups, and those for which it is in the way.
type groupCap struct {
	side   *side
	field  string
	groups []int
}

func (p *Problem) groupCaps(e *solver.InfeasibleError) (caps []groupCap) {
	for _, c := range e.GroupCaps {
		s, _ := p.sides(c.Side)
		field := "the capacity"
		if c.PerPartner || s.groupsClosed() {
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
func (p *Problem) remedies(e *solver.InfeasibleError, caps []groupCap) []string {
	own, other := p.sides(e.Side)
	var demands []string
	if len(e.Points) > 0 {
		demands = append(demands, own.path().String())
	}
	if len(e.Groups) > 0 {
		demands = append(demands, own.groupsPath().String())
	}
	remedies := []string{"Lower the demand in " + strings.Join(demands, " or ")}
	for _, c := range caps {
		remedies = append(remedies, fmt.Sprintf("raise %s in %s", c.field, c.side.groupsPath()))
	}

	bounds, _ := p.bounds(other)
	limited := func(i int) bool { return bounds[i].Capacity < len(own.points) }
	closed := slices.ContainsFunc(bounds, func(b solver.Bounds) bool { return b.Capacity == 0 })
	if closed || slices.ContainsFunc(e.Partners, limited) {
		remedies = append(remedies, fmt.Sprintf("raise the capacity in %s", other.path()))
	}
	if len(e.Groups) > 0 {
		remedies = append(remedies, fmt.Sprintf("add points or capacity to %s", own.path()))
	}

	switch cost := &p.spec.Cost; {
	case cost.MaxDistance != nil:
		remedies = append(remedies, "raise spec.cost.maxDistance")
	case len(cost.PairsFrom) > 0 && cost.Default == nil:
		remedies = append(remedies, "add to spec.cost.pairsFrom")
	case cost.Pairs != nil && cost.Default == nil:
		remedies = append(remedies, "add to spec.cost.pairs")
	case len(cost.MatrixFrom) > 0:
		remedies = append(remedies, "add to spec.cost.matrixFrom")
	default:
		remedies = append(remedies, fmt.Sprintf("add points to %s", other.path()))
	}
	if p.rules.allow != nil {
		remedies = append(remedies, "loosen spec.allow")
	}
	if len(p.model.Forbid) > 0 {
		remedies = append(remedies, "shorten spec.forbid")
	}
	if len(p.model.Require) > 0 {
		remedies = append(remedies, "shorten spec.require")
	}
	return remedies
}
