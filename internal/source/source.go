// Package source knows the objects that a MatchingProblem can refer to. Each Kind
// says what a spec needs of it, reads that, tells which changes matter, and turns
// its objects into points.
package source

import (
	"context"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// Kinds lists every kind of source.
var Kinds = []Kind{ConfigMaps, Nodes, Pods}

// Kind is one kind of source.
type Kind interface {
	// Watched returns an empty object, in the form in which the kind is cached.
	Watched() client.Object
	// Keys index a spec, and Key finds by them the specs that may refer to an object.
	Keys(*v1alpha1.MatchingProblemSpec) []string
	Key(client.Object) string
	// Selects reports whether a spec that was found so does refer to the object.
	Selects(*v1alpha1.MatchingProblemSpec, client.Object) bool
	// Changed reports whether an update may alter a problem, as a heartbeat does not.
	Changed(before, after client.Object) bool

	read(context.Context, Reader, *v1alpha1.MatchingProblem, *Set) error
	// add passes over an object of another kind.
	add(*Set, client.Object)
	// gives reports whether an entry of pointsFrom is of this kind.
	gives(*v1alpha1.PointsSource) bool
	addPoints(*pointLoader, *field.Path, *v1alpha1.PointsSource) error
}

// Any reports whether a spec depends on anything outside itself.
func Any(spec *v1alpha1.MatchingProblemSpec) bool {
	return len(spec.Left.PointsFrom)+len(spec.Right.PointsFrom)+len(tableSources(spec)) > 0
}

// Set is the objects that a spec may refer to. More than it needs do no harm. The
// zero value is empty.
type Set struct {
	// NoNodes makes a spec invalid if it takes points from nodes.
	NoNodes bool
	// HasLast says that there is a last matching, so that startFrom is not needed.
	HasLast bool
	// Words are the costs of the words in tables of costs, by their lower case.
	Words map[string]float64
	// OnTable, unless nil, is shown each table once it is read. Its error ends the loading.
	OnTable func(v1alpha1.ConfigMapKey, table.Table) error

	configMaps map[string]map[string]table.File
	bytes      int
	// labels holds those of live objects, by field and name.
	labels map[string]map[string]map[string]string
}

// Add adds an object, in place of any of the same kind and name.
func (s *Set) Add(object client.Object) {
	for _, kind := range Kinds {
		kind.add(s, object)
	}
}

func with[V any](m map[string]V, key string, value V) map[string]V {
	if m == nil {
		m = map[string]V{}
	}
	m[key] = value
	return m
}

// Reader reads nodes, and the ConfigMaps and pods of a problem's own namespace.
type Reader struct {
	// ConfigMaps must be uncached, or it would hold the data of every one.
	ConfigMaps client.Reader
	// Objects lists nodes and pods.
	Objects client.Reader
	// Limits must be those of the solve, which reports what is past them.
	Limits budget.Limits
	// NoNodes leaves nodes unread.
	NoNodes bool
}

// Read returns the problem's sources. One that is missing is left for the solve to report.
func (r Reader) Read(ctx context.Context, mp *v1alpha1.MatchingProblem) (*Set, error) {
	set := &Set{NoNodes: r.NoNodes, HasLast: mp.Status.PairCount != nil}
	for _, kind := range Kinds {
		if err := kind.read(ctx, r, mp, set); err != nil {
			return nil, err
		}
	}
	return set, nil
}

// Loader turns sources into parts of a problem, within a budget.
type Loader struct {
	*Set
	*problem.Problem

	Budget *budget.Budget
}

// pointLoader adds the points of one side's pointsFrom.
type pointLoader struct {
	Loader

	side    *problem.Side
	columns table.PointOptions
	// untaken holds the live objects that the side lacks so far, since selectors may overlap.
	untaken map[Kind]map[string]map[string]string
}

// LoadPoints indexes the inline points of a side, and adds those of pointsFrom.
// Tables are read with the given options, and the columns that their entries name.
func (l Loader) LoadPoints(ctx context.Context, side *problem.Side, columns table.PointOptions) error {
	if err := side.Index(); err != nil {
		return err
	}
	loader := &pointLoader{l, side, columns, map[Kind]map[string]map[string]string{}}
	for i := range side.Spec.PointsFrom {
		if err := ctx.Err(); err != nil {
			return err
		}
		path, entry := side.Path().Child("pointsFrom").Index(i), &side.Spec.PointsFrom[i]
		kinds := slices.DeleteFunc(slices.Clone(Kinds), func(k Kind) bool { return !k.gives(entry) })
		if len(kinds) != 1 {
			return problem.Invalid(path, "give exactly one of configMap, nodes and pods")
		}
		if err := kinds[0].addPoints(loader, path, entry); err != nil {
			return err
		}
		if err := l.Budget.CheckPoints(side); err != nil {
			return err
		}
	}
	return nil
}
