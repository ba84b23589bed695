package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// edit is a change to the spec.
type edit = func(*v1alpha1.MatchingProblemSpec)

// field is a kind of bound.
type field string

const (
	demand        field = "demand"
	capacity      field = "capacity"
	maxPerPartner field = "maxPerPartner"
)

// bound is a field that can be loosened, on some points or groups of one side.
type bound struct {
	side   *problem.Side
	groups bool
	field  field
	// members are indices of points or groups. Nil is all of them.
	members []int
}

func (b bound) of(members ...int) bound {
	b.members = members
	return b
}

// values yields each member with its value, defaults applied.
func (b bound) values(yield func(member, value int) bool) {
	count, at := len(b.side.Points), func(i int) solver.Bounds { return b.side.Bounds[i] }
	if b.groups {
		count, at = len(b.side.Groups), func(i int) solver.Bounds { return b.side.Groups[i].Bounds }
	}
	if b.field == maxPerPartner {
		if count > 0 && b.side.Spec.Groups.MaxPerPartner != nil {
			yield(0, int(*b.side.Spec.Groups.MaxPerPartner))
		}
		return
	}
	for i := range cmp.Or(len(b.members), count) {
		if b.members != nil {
			i = b.members[i]
		}
		value := at(i).Capacity
		if b.field == demand {
			value = at(i).Demand
		}
		if !yield(i, value) {
			return
		}
	}
}

// span returns the least and the greatest value.
func (b bound) span() (least, most int) {
	least = solver.Unlimited
	for _, value := range b.values {
		least, most = min(least, value), max(most, value)
	}
	return least, most
}

// loosenable reports whether the spec has a place for the change, and it would change anything.
func (b bound) loosenable() bool {
	if !b.groups && slices.ContainsFunc(b.members, func(i int) bool { return !b.side.CanSetBounds(i) }) {
		return false
	}
	least, most := b.span()
	if b.field == demand {
		return most > 0
	}
	return least < solver.Unlimited
}

func (b bound) loosened(value, by int) int {
	if b.field == demand {
		return max(value-by, 0)
	}
	return value + min(by, solver.Unlimited-value)
}

// loosen returns the edit that advice describes. It sets only the bound's own
// field, so that any default which depends on that moves too.
func (b bound) loosen(by int) edit {
	return func(spec *v1alpha1.MatchingProblemSpec) {
		side := &spec.Left
		if b.side.Name == v1alpha1.SideRight {
			side = &spec.Right
		}
		overrides := map[string]int{}
		for i := 0; b.groups && i < len(side.Groups.Overrides); i++ {
			overrides[side.Groups.Overrides[i].Value] = i
		}
		for i, value := range b.values {
			var fields [2]**int32
			switch {
			case b.field == maxPerPartner:
				fields[1] = &side.Groups.MaxPerPartner
			case b.groups:
				at, found := overrides[b.side.Groups[i].Value]
				if !found {
					at = len(side.Groups.Overrides)
					side.Groups.Overrides = append(side.Groups.Overrides, v1alpha1.GroupOverride{Value: b.side.Groups[i].Value})
				}
				fields = [2]**int32{&side.Groups.Overrides[at].Demand, &side.Groups.Overrides[at].Capacity}
			default:
				fields = [2]**int32{&side.Points[i].Demand, &side.Points[i].Capacity}
			}
			if b.field == demand {
				*fields[0] = new(int32(b.loosened(value, by)))
			} else {
				*fields[1] = new(int32(b.loosened(value, by)))
			}
		}
	}
}

func (b bound) advice(by int) string {
	verb, amount := "Raise", fmt.Sprintf("by %d", by)
	if b.field == demand {
		verb = "Lower"
	}
	if least, most := b.span(); least == most {
		amount = fmt.Sprintf("from %d to %d", least, b.loosened(least, by))
	} else if b.members != nil {
		amount += " each"
	}
	if b.field == maxPerPartner {
		return fmt.Sprintf("Raise %s %s", b.side.GroupsPath().Child("maxPerPartner"), amount)
	}
	return fmt.Sprintf("%s the %s of %s %s", verb, b.field, b.subject(), amount)
}

// raisePerPair returns the edit that lets a pair be used more often, and its advice.
func (e *Explainer) raisePerPair(by int) (edit, string) {
	from := problem.MaxPerPair(e.Spec)
	to := from + min(by, solver.Unlimited-from)
	return func(spec *v1alpha1.MatchingProblemSpec) { spec.MaxPerPair = new(intstr.FromInt(to)) },
		fmt.Sprintf("Raise %s from %d to %d", problem.MaxPerPairPath, from, to)
}

func (b bound) subject() string {
	noun, name := "point", func(i int) string { return strconv.Quote(b.side.Points[b.members[i]].Name) }
	if b.groups {
		noun, name = "group", func(i int) string { return strconv.Quote(b.side.Groups[b.members[i]].Value) }
	}
	switch len(b.members) {
	case 0:
		return fmt.Sprintf("every %s %s", b.side.Name, noun)
	case 1:
		return fmt.Sprintf("the %s %s %s", b.side.Name, noun, name(0))
	default:
		return fmt.Sprintf("the %s %ss %s", b.side.Name, noun, list(len(b.members), name))
	}
}
