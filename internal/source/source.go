// Package source knows the objects that a MatchingProblem can refer to. Each Kind
// says what a spec needs of it, reads that, and tells which changes matter. Other
// kinds of live object are read by a Query. A Loader turns them all into points.
package source

import (
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// Kinds lists the kinds that the manager always watches.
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
	// Grants, unless nil, are the only other kinds that a spec may read, and labels that it may write.
	Grants *Grants
	// RememberedBefore are the points of the status, whose grace periods are judged at Now.
	RememberedBefore []v1alpha1.RememberedPoints
	Now              time.Time
	// HasLast says that there is a last matching, so that startFrom is not needed.
	HasLast bool
	// Words are the costs of the words in tables of costs, by their lower case.
	Words map[string]float64
	// OnTable, unless nil, is shown each table once it is read. Its error ends the loading.
	OnTable func(v1alpha1.ConfigMapKey, table.Table) error

	configMaps map[string]map[string]table.File
	bytes      int
	// objects holds live ones by name, and listings the answers to queries by their keys.
	objects  map[schema.GroupKind]map[string]client.Object
	listings map[string]Listing
}

// Add adds an object, in place of any of the same kind and name.
func (s *Set) Add(object client.Object) {
	if cm, ok := object.(*corev1.ConfigMap); ok {
		s.addConfigMap(cm)
		return
	}
	kind := kindOf(object)
	s.objects = with(s.objects, kind, with(s.objects[kind], object.GetName(), object))
}

func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	if m == nil {
		m = map[K]V{}
	}
	m[key] = value
	return m
}

// Reader reads objects of a problem's own namespace, and those that have none.
type Reader struct {
	// ConfigMaps must be uncached, or it would hold the data of every one.
	ConfigMaps client.Reader
	// Objects lists nodes and pods.
	Objects client.Reader
	// List answers queries. If it is nil, Objects does.
	List ListFunc
	// Grants are those of the Set.
	Grants *Grants
	// Limits must be those of the solve, which reports what is past them.
	Limits budget.Limits
	// NoNodes leaves nodes unread.
	NoNodes bool
}

// Read returns the problem's sources. One that is missing is left for the solve to report.
func (r Reader) Read(ctx context.Context, mp *v1alpha1.MatchingProblem) (*Set, error) {
	set := r.newSet(mp)
	if err := ConfigMaps.read(ctx, r, mp, set); err != nil {
		return nil, err
	}
	return set, r.readLive(ctx, mp, set)
}

func (r Reader) newSet(mp *v1alpha1.MatchingProblem) *Set {
	return &Set{NoNodes: r.NoNodes, Grants: r.Grants, HasLast: mp.Status.PairCount != nil, RememberedBefore: mp.Status.RememberedPoints, Now: time.Now()}
}

// Loader turns sources into parts of a problem, within a budget.
type Loader struct {
	*Set
	*problem.Problem

	Budget *budget.Budget
}
