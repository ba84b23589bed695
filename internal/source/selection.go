package source

import (
	"cmp"
	"errors"
	"slices"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// maxCostly bounds the entries on one side that each take a watch, or a pass over all objects.
const maxCostly = 8

// maxFields bounds those of one entry.
const maxFields = 32

// selection is an entry of pointsFrom that takes live objects.
type selection struct {
	Query

	path  *field.Path
	grace time.Duration
	// listed says that the kind must be among the grants.
	listed bool
	// fault is what is wrong with the entry.
	fault error
}

// watched reports whether the cache of nodes and pods cannot answer the query.
func (s *selection) watched() bool { return s.listed || len(s.Fields) > 0 }

func sideOf(spec *v1alpha1.MatchingProblemSpec, name v1alpha1.SideName) *v1alpha1.Side {
	if name == v1alpha1.SideLeft {
		return &spec.Left
	}
	return &spec.Right
}

var sideNames = []v1alpha1.SideName{v1alpha1.SideLeft, v1alpha1.SideRight}

// selections returns the live entries of a side, in order.
func selections(spec *v1alpha1.MatchingProblemSpec, side v1alpha1.SideName) (all []*selection) {
	costly, path := 0, problem.SpecPath.Child(string(side), "pointsFrom")
	for i, entry := range sideOf(spec, side).PointsFrom {
		s := newSelection(path.Index(i), &entry)
		if s == nil {
			continue
		}
		output := labelOutput(spec, side)
		if output != nil && len(s.Fields) > 0 {
			s.Hidden = output.Key
		}
		if s.watched() || s.grace > 0 || output != nil {
			if costly++; costly > maxCostly {
				s.fault = problem.Invalid(s.path, "a side may have at most %d sources with objects, fields, a gracePeriod or an output label", maxCostly)
			}
		}
		all = append(all, s)
	}
	return all
}

func newSelection(path *field.Path, entry *v1alpha1.PointsSource) *selection {
	s, given := new(selection), cmp.Or(entry.Nodes, entry.Pods)
	switch {
	case entry.Nodes != nil:
		s.path, s.Kind = path.Child("nodes"), nodeKind
	case entry.Pods != nil:
		s.path, s.Kind = path.Child("pods"), podKind
	case entry.Objects != nil:
		s.path, s.listed, given = path.Child("objects"), true, &entry.Objects.ObjectSource
		s.Kind = schema.FromAPIVersionAndKind(entry.Objects.APIVersion, entry.Objects.Kind)
		if len(validation.IsDNS1035Label(s.Kind.Version)) > 0 {
			s.fault = problem.Invalid(s.path.Child("apiVersion"), "must be a group and a version, such as apps/v1, or else v1")
		}
	default:
		return nil
	}
	s.Ready, s.Selector = given.ReadyOnly, labels.Everything()
	if given.GracePeriod != nil {
		s.grace = given.GracePeriod.Duration
	}
	if given.Fields != nil {
		if s.Fields = *given.Fields; len(s.Fields) > maxFields {
			s.fault = problem.Invalid(s.path.Child("fields"), "has %d entries, and may have %d", len(s.Fields), maxFields)
		}
	}
	if given.Selector != nil {
		var err error
		if s.Selector, err = metav1.LabelSelectorAsSelector(given.Selector); err != nil {
			s.Selector, s.fault = labels.Nothing(), problem.Invalid(s.path.Child("selector"), "%s", words.Printable(words.Cut(err.Error(), 400)))
		}
	}
	return s
}

// admit returns what keeps an entry from being read, or else how to read its objects.
func (s *Set) admit(sel *selection) (*Summariser, error) {
	switch kind := sel.Kind.GroupKind(); {
	case sel.fault != nil:
		return nil, sel.fault
	case kind == secrets:
		return nil, problem.Invalid(sel.path.Child("kind"), "Secrets cannot be points")
	case sel.listed && s.Grants != nil && !s.Grants.mayRead(kind):
		return nil, problem.Invalid(sel.path.Child("kind"), "%s is not among the operator's --source-kinds, which its administrator sets", words.Quote(kind.String()))
	case !sel.listed && sel.Kind == nodeKind && s.NoNodes:
		return nil, problem.Invalid(sel.path, "the operator does not read nodes, as it runs with --enable-node-sources=false")
	}
	summariser, err := NewSummariser(sel.Query)
	if invalid, ok := errors.AsType[*fieldError](err); ok {
		return nil, problem.Invalid(sel.fieldPath(invalid.name), "%v", invalid.err)
	}
	return summariser, err
}

func (s *selection) fieldPath(name string) *field.Path {
	return s.path.Child("fields").Key(words.Printable(words.Cut(name, 120)))
}

// selected returns the objects of an entry by name. They are those of its listing, if it has one, or else among those given.
func (s *Set) selected(sel *selection, among map[string]client.Object) (objects []*Object, _ error) {
	summariser, err := s.admit(sel)
	if err != nil {
		return nil, err
	}
	listing, listed := s.listings[sel.Key()]
	if listed {
		switch kind := words.Quote(sel.Kind.GroupKind().String()); {
		case apierrors.IsForbidden(listing.Err):
			return nil, &problem.Error{Reason: v1alpha1.ReasonSourceForbidden, Path: sel.path, Detail: "the operator lacks the right to list and watch " + kind}
		case listing.Err != nil:
			return nil, problem.NotFound(sel.path, "the cluster does not serve %s in the version %s", kind, words.Quote(sel.Kind.Version))
		}
		objects = slices.Clone(listing.Objects)
	}
	// A file that is yet to be applied replaces a listed object, but has no say in its status.
	wasReady := map[string]bool{}
	objects = slices.DeleteFunc(objects, func(o *Object) bool {
		_, inFile := among[o.Name].(*Document)
		if inFile {
			wasReady[o.Name] = o.Ready
		}
		return inFile
	})
	for name, object := range among {
		if _, inFile := object.(*Document); (inFile || !listed) && sel.Selector.Matches(labels.Set(object.GetLabels())) {
			summary := summariser.Summarise(object)
			summary.Ready = summary.Ready || wasReady[name]
			objects = append(objects, summary)
		}
	}
	slices.SortFunc(objects, func(a, b *Object) int { return cmp.Compare(a.Name, b.Name) })
	return objects, nil
}
