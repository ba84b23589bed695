package source

import (
	"context"
	"fmt"
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// The kinds whose objects are points, with their names and labels.
var (
	Nodes Kind = &live{
		field: "nodes", object: new(corev1.Node), list: new(corev1.NodeList), clusterScoped: true,
		selection: func(entry *v1alpha1.PointsSource) *v1alpha1.ObjectSource { return entry.Nodes },
		isPoint: func(object client.Object) bool {
			node, ok := object.(*corev1.Node)
			return ok && node.DeletionTimestamp == nil
		},
	}
	Pods Kind = &live{
		field: "pods", object: new(corev1.Pod), list: new(corev1.PodList),
		selection: func(entry *v1alpha1.PointsSource) *v1alpha1.ObjectSource { return entry.Pods },
		isPoint: func(object client.Object) bool {
			pod, ok := object.(*corev1.Pod)
			return ok && pod.DeletionTimestamp == nil && pod.Status.Phase != corev1.PodSucceeded && pod.Status.Phase != corev1.PodFailed
		},
	}
)

type live struct {
	// field is the kind's in an entry of pointsFrom, and selection reads it.
	field         string
	selection     func(*v1alpha1.PointsSource) *v1alpha1.ObjectSource
	object        client.Object
	list          client.ObjectList
	clusterScoped bool
	isPoint       func(client.Object) bool
}

func selectorOf(selection *v1alpha1.ObjectSource) (labels.Selector, error) {
	if selection.Selector == nil {
		return labels.Everything(), nil
	}
	return metav1.LabelSelectorAsSelector(selection.Selector)
}

// selectors leaves out a malformed one, which addPoints reports.
func (k *live) selectors(spec *v1alpha1.MatchingProblemSpec) (selectors []labels.Selector) {
	for _, entry := range slices.Concat(spec.Left.PointsFrom, spec.Right.PointsFrom) {
		if !k.gives(&entry) {
			continue
		}
		if selector, err := selectorOf(k.selection(&entry)); err == nil {
			selectors = append(selectors, selector)
		}
	}
	return selectors
}

func (k *live) Watched() client.Object { return k.object.DeepCopyObject().(client.Object) }

func (k *live) Keys(spec *v1alpha1.MatchingProblemSpec) []string {
	if len(k.selectors(spec)) == 0 {
		return nil
	}
	return []string{k.field}
}

func (k *live) Key(client.Object) string { return k.field }

func (k *live) Selects(spec *v1alpha1.MatchingProblemSpec, object client.Object) bool {
	return slices.ContainsFunc(k.selectors(spec), func(s labels.Selector) bool { return s.Matches(labels.Set(object.GetLabels())) })
}

func (k *live) Changed(before, after client.Object) bool {
	return !maps.Equal(before.GetLabels(), after.GetLabels()) || k.isPoint(before) != k.isPoint(after)
}

func (k *live) gives(entry *v1alpha1.PointsSource) bool { return k.selection(entry) != nil }

func (k *live) read(ctx context.Context, r Reader, mp *v1alpha1.MatchingProblem, set *Set) error {
	if k == Nodes && set.NoNodes {
		return nil
	}
	selectors, namespace := k.selectors(&mp.Spec), mp.Namespace
	if k.clusterScoped {
		namespace = metav1.NamespaceAll
	}
	// A spec has room for a hundred thousand selectors, and no timeout covers the reading.
	const maxLists = 8
	if len(selectors) > maxLists {
		selectors = []labels.Selector{labels.Everything()}
	}
	for _, selector := range selectors {
		list := k.list.DeepCopyObject().(client.ObjectList)
		err := r.Objects.List(ctx, list, client.InNamespace(namespace), client.MatchingLabelsSelector{Selector: selector}, client.UnsafeDisableDeepCopy)
		if err == nil {
			err = meta.EachListItem(list, func(object runtime.Object) error {
				k.add(set, object.(client.Object))
				return nil
			})
		}
		if err != nil {
			return fmt.Errorf("listing %s: %w", k.field, err)
		}
	}
	return nil
}

func (k *live) add(s *Set, object client.Object) {
	if k.isPoint(object) {
		s.labels = with(s.labels, k.field, with(s.labels[k.field], object.GetName(), object.GetLabels()))
	}
}

// addPoints adds the selected objects in the order of their names.
func (k *live) addPoints(l *pointLoader, path *field.Path, entry *v1alpha1.PointsSource) error {
	path = path.Child(k.field)
	if k == Nodes && l.NoNodes {
		return problem.Invalid(path, "the operator does not read nodes, as it runs with --enable-node-sources=false")
	}
	selector, err := selectorOf(k.selection(entry))
	if err != nil {
		return problem.Invalid(path.Child("selector"), "%s", words.Printable(words.Cut(err.Error(), 400)))
	}
	l.side.Live = true
	if l.untaken[k] == nil {
		l.untaken[k] = maps.Clone(l.labels[k.field])
	}
	objects := l.untaken[k]
	var names []string
	for name, set := range objects {
		if selector.Matches(labels.Set(set)) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	for _, name := range names {
		if err := l.side.Add(v1alpha1.Point{Name: name, Labels: objects[name]}, problem.Origin{Path: path}); err != nil {
			return err
		}
		delete(objects, name)
	}
	return nil
}
