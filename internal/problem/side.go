package problem

import (
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Absent is the index of a point that is named, but is not there now.
const Absent = -1

// Side is the points of one side, in the order of the solver's indices.
type Side struct {
	Name v1alpha1.SideName
	Spec *v1alpha1.Side
	// Points are as they were given, and Bounds have the defaults applied.
	Points []v1alpha1.Point
	Bounds []solver.Bounds
	// GroupOf is nil on a side without groups. It holds indices into Groups, or solver.NoGroup.
	GroupOf []int
	Groups  []Group
	// Heading is what the first table to name the points calls them, if anything.
	Heading string
	// Live says that some points are objects in the cluster, which come and go.
	Live bool

	index map[string]int32
	// composed indexes the names that are not in NFC by that form, and folded all of
	// them by how they look, once that is needed.
	composed, folded map[string]int32
	// origins are those of the points after the inline ones.
	origins []Origin
}

func newSide(name v1alpha1.SideName, spec *v1alpha1.Side) *Side {
	// Appending must not write into the spec's array.
	return &Side{Name: name, Spec: spec, Points: slices.Clip(spec.Points), index: make(map[string]int32, len(spec.Points)), composed: map[string]int32{}}
}

// Path is that of the side in the spec.
func (s *Side) Path() *field.Path { return SpecPath.Child(string(s.Name)) }

func (s *Side) inline() int { return len(s.Points) - len(s.origins) }

// Origin says where a point was given.
func (s *Side) Origin(i int) Origin {
	if i >= s.inline() {
		return s.origins[i-s.inline()]
	}
	return Origin{Path: s.Path().Child("points").Index(i)}
}

// CanSetBounds reports whether a point can have bounds of its own, as a live object cannot.
func (s *Side) CanSetBounds(i int) bool { return !s.Live || i < s.inline() || s.Origin(i).File != "" }

// InvalidPoint reports a fault in a field of a point.
func (s *Side) InvalidPoint(i int, field, format string, args ...any) error {
	at := s.Origin(i)
	if i < s.inline() {
		at = at.child(field)
	}
	return at.Invalid(format, args...)
}

// Add adds a point that is not inline.
func (s *Side) Add(point v1alpha1.Point, at Origin) error {
	s.Points, s.origins = append(s.Points, point), append(s.origins, at)
	return s.Index()
}

// Index makes the names of new points known to Find, and fails on one that is taken.
func (s *Side) Index() error {
	for i := len(s.index); i < len(s.Points); i++ {
		name := s.Points[i].Name
		if first, taken := s.index[name]; taken {
			return s.InvalidPoint(i, "name", "%s is also the name of %s", words.Quote(name), s.Origin(int(first)))
		}
		s.index[name] = int32(i)
		if i < s.inline() && !norm.NFC.IsNormalString(name) {
			s.composed[norm.NFC.String(name)] = int32(i)
		}
	}
	return nil
}

// Find returns the index of a point, or Absent. Tables have their accents composed
// and manifests may not, so a name is also found in the other form.
func (s *Side) Find(name string) int {
	i, known := s.index[name]
	if !known {
		name = norm.NFC.String(name)
		if i, known = s.index[name]; !known {
			i, known = s.composed[name]
		}
	}
	if !known {
		return Absent
	}
	return int(i)
}

func (s *Side) resolveBounds() error {
	s.Bounds = make([]solver.Bounds, len(s.Points))
	for i := range s.Points {
		point := &s.Points[i]
		capacity := firstSet(point.Capacity, s.Spec.Capacity, solver.Unlimited)
		s.Bounds[i] = solver.Bounds{Demand: firstSet(point.Demand, s.Spec.Demand, min(1, capacity)), Capacity: capacity}
		if s.Bounds[i].Demand > capacity {
			return s.Origin(i).Invalid("%s %s", words.Quote(point.Name), crossed(s.Bounds[i], point.Demand, point.Capacity, s.Path()))
		}
	}
	return nil
}

func firstSet(own, shared *int32, fallback int) int {
	switch {
	case own != nil:
		return int(*own)
	case shared != nil:
		return int(*shared)
	default:
		return fallback
	}
}

// crossed words bounds whose demand is above their capacity. Those that are not
// their own came from the defaults at shared.
func crossed(bounds solver.Bounds, demand, capacity *int32, shared *field.Path) string {
	origin := func(own *int32, name string) string {
		if own != nil {
			return ""
		}
		return " (from " + shared.Child(name).String() + ")"
	}
	return fmt.Sprintf("has demand %d%s, above its capacity %d%s",
		bounds.Demand, origin(demand, "demand"), bounds.Capacity, origin(capacity, "capacity"))
}
