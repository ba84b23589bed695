package problem

import (
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Group is the points of a side that have one value of groups.label.
type Group struct {
	solver.Bounds

	Value string
}

// GroupsPath is that of the side's groups in the spec.
func (s *Side) GroupsPath() *field.Path { return s.Path().Child("groups") }

// GroupsClosed reports whether maxPerPartner leaves the groups no pair at all.
func (s *Side) GroupsClosed() bool { return firstSet(s.Spec.Groups.MaxPerPartner, nil, 1) == 0 }

// resolveGroups finds the groups that the points are in, in order of first
// mention, then those that only an override names.
func (s *Side) resolveGroups() error {
	spec := s.Spec.Groups
	if spec == nil {
		return nil
	}
	s.GroupOf, s.Groups = make([]int, len(s.Points)), nil
	bounds := func(demand, capacity *int32) solver.Bounds {
		return solver.Bounds{Demand: firstSet(demand, spec.Demand, 0), Capacity: firstSet(capacity, spec.Capacity, solver.Unlimited)}
	}
	index := map[string]int{}
	groupOf := func(value string) int {
		if _, known := index[value]; !known {
			index[value] = len(s.Groups)
			s.Groups = append(s.Groups, Group{bounds(nil, nil), value})
		}
		return index[value]
	}
	for i := range s.Points {
		s.GroupOf[i] = solver.NoGroup
		if value, has := s.Points[i].Labels[spec.Label]; has {
			s.GroupOf[i] = groupOf(value)
		}
	}

	overrides, seen := s.GroupsPath().Child("overrides"), map[string]int{}
	for i, override := range spec.Overrides {
		if first, again := seen[override.Value]; again {
			return Invalid(overrides.Index(i).Child("value"), "%s is also the value of %s", words.Quote(override.Value), overrides.Index(first))
		}
		seen[override.Value] = i
		own, g := bounds(override.Demand, override.Capacity), groupOf(override.Value)
		if own.Demand > own.Capacity {
			return Invalid(overrides.Index(i), "%s %s", words.Quote(override.Value), crossed(own, override.Demand, override.Capacity, s.GroupsPath()))
		}
		s.Groups[g].Bounds = own
	}
	for _, g := range s.Groups {
		if g.Demand > 0 && s.GroupsClosed() {
			return Invalid(s.GroupsPath().Child("maxPerPartner"), "is 0, but the group %s has demand %d", words.Quote(g.Value), g.Demand)
		}
	}
	return nil
}

func (s *Side) solverGroups() *solver.Groups {
	if s.Spec.Groups == nil {
		return nil
	}
	groups := &solver.Groups{Of: s.GroupOf, Bounds: make([]solver.Bounds, len(s.Groups)), MaxPerPartner: firstSet(s.Spec.Groups.MaxPerPartner, nil, 0)}
	// To the solver, a MaxPerPartner of 0 is no limit, so closed groups get no capacity.
	for g := 0; g < len(s.Groups) && !s.GroupsClosed(); g++ {
		groups.Bounds[g] = s.Groups[g].Bounds
	}
	return groups
}
