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
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// The kinds of live object that the manager's cache holds.
var (
	Nodes Kind = &cached{kind: nodeKind, resource: "nodes", object: new(corev1.Node), list: new(corev1.NodeList)}
	Pods  Kind = &cached{kind: podKind, resource: "pods", object: new(corev1.Pod), list: new(corev1.PodList)}
)

type cached struct {
	kind     schema.GroupVersionKind
	resource string
	object   client.Object
	list     client.ObjectList
}

func (k *cached) selectors(spec *v1alpha1.MatchingProblemSpec) (selectors []labels.Selector) {
	for _, side := range sideNames {
		for _, s := range selections(spec, side) {
			if s.Kind == k.kind && s.fault == nil && !s.watched() {
				selectors = append(selectors, s.Selector)
			}
		}
	}
	return selectors
}

func (k *cached) Watched() client.Object { return k.object.DeepCopyObject().(client.Object) }

func (k *cached) Keys(spec *v1alpha1.MatchingProblemSpec) []string {
	if len(k.selectors(spec)) == 0 {
		return nil
	}
	return []string{k.resource}
}

func (k *cached) Key(client.Object) string { return k.resource }

func (k *cached) Selects(spec *v1alpha1.MatchingProblemSpec, object client.Object) bool {
	return slices.ContainsFunc(k.selectors(spec), func(s labels.Selector) bool { return s.Matches(labels.Set(object.GetLabels())) })
}

func (k *cached) Changed(before, after client.Object) bool {
	return !outline(before).Equal(outline(after))
}

// Equal reports whether a problem would read the same of both.
func (o *Object) Equal(other *Object) bool {
	return o.Gone == other.Gone && o.Ready == other.Ready && o.StatefulSet == other.StatefulSet && o.Fault == other.Fault &&
		maps.Equal(o.Labels, other.Labels) && maps.Equal(o.Fields, other.Fields)
}

func (k *cached) read(ctx context.Context, r Reader, mp *v1alpha1.MatchingProblem, set *Set) error {
	selectors, namespace := k.selectors(&mp.Spec), mp.Namespace
	if k == Nodes {
		if namespace = metav1.NamespaceAll; set.NoNodes {
			return nil
		}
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
				set.Add(object.(client.Object))
				return nil
			})
		}
		if err != nil {
			return fmt.Errorf("listing %s: %w", k.resource, err)
		}
	}
	return nil
}

// readLive reads the live objects of a problem: from the cache, and by queries.
func (r Reader) readLive(ctx context.Context, mp *v1alpha1.MatchingProblem, set *Set) error {
	for _, kind := range []Kind{Nodes, Pods} {
		if err := kind.read(ctx, r, mp, set); err != nil {
			return err
		}
	}
	byKey := map[string]Query{}
	for _, side := range sideNames {
		for _, s := range selections(&mp.Spec, side) {
			if s.followsStatefulSets() {
				byKey[statefulSetQuery.Key()] = statefulSetQuery
			}
			if !s.watched() {
				continue
			}
			if _, err := set.admit(s); err == nil {
				byKey[s.Key()] = s.Query
			}
		}
	}
	queries := slices.Collect(maps.Values(byKey))
	for i := range queries {
		queries[i].Namespace = mp.Namespace
	}
	list := r.List
	if list == nil {
		list = listWith(r.Objects)
	}
	listings, err := list(ctx, queries)
	for i, listing := range listings {
		set.listings = with(set.listings, queries[i].Key(), listing)
	}
	return err
}
