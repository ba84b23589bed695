package preview

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// maxReplicas is the most pods that a cluster is meant to have.
const maxReplicas = 150_000

// HasNodes reports whether some objects can stand in for a cluster.
func HasNodes(objects []runtime.Object) bool {
	return slices.ContainsFunc(objects, func(object runtime.Object) bool { _, node := object.(*corev1.Node); return node })
}

// Apply adds objects from files to a snapshot, which may be nil, as if they were
// applied to a namespace. A Deployment or a StatefulSet that has no pods yet gets them.
func Apply(s *placement.Snapshot, objects []runtime.Object, namespace string) (*placement.Snapshot, error) {
	if s == nil {
		s = placement.NewSnapshot(time.Now())
	}
	var trimmer placement.Trimmer
	var workloads []client.Object
	for _, original := range objects {
		object, named := original.DeepCopyObject().(client.Object)
		if !named {
			continue
		}
		object.SetNamespace(cmp.Or(object.GetNamespace(), namespace))
		object.SetUID(cmp.Or(object.GetUID(), types.UID(fmt.Sprintf("%T/%s", object, object.GetName()))))
		switch o := object.(type) {
		case *corev1.Node:
			completeNode(o)
		case *corev1.Pod:
			placement.DefaultRequests(&o.Spec)
		default:
			if o.GetNamespace() != namespace {
				continue
			}
			workloads = append(workloads, o.DeepCopyObject().(client.Object))
		}
		trimmed, _ := trimmer.Object(object)
		s.Add(trimmed)
	}
	// Of two with the same name, the later counts.
	s.Nodes, s.Pods = lastOfEachName(s.Nodes), lastOfEachName(s.Pods)
	for _, w := range workloads {
		if err := addReplicas(s, &trimmer, w); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func lastOfEachName[T client.Object](objects []T) []T {
	last := map[client.ObjectKey]int{}
	for i, object := range objects {
		last[client.ObjectKeyFromObject(object)] = i
	}
	kept := objects[:0]
	for _, i := range slices.Sorted(maps.Values(last)) {
		kept = append(kept, objects[i])
	}
	return kept
}

// completeNode takes a node that was written by hand to be Ready, and to have any
// CPU and memory that it does not state.
func completeNode(node *corev1.Node) {
	node.Namespace = ""
	if len(node.Status.Conditions) > 0 {
		return
	}
	node.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}
	room := corev1.ResourceList{
		corev1.ResourceCPU: resource.MustParse("1M"), corev1.ResourceMemory: resource.MustParse("1Pi"),
		corev1.ResourceEphemeralStorage: resource.MustParse("1Pi"), corev1.ResourcePods: resource.MustParse("110"),
	}
	maps.Copy(room, node.Status.Capacity)
	maps.Copy(room, node.Status.Allocatable)
	node.Status.Allocatable = room
	if _, labelled := node.Labels[corev1.LabelHostname]; !labelled {
		metav1.SetMetaDataLabel(&node.ObjectMeta, corev1.LabelHostname, node.Name)
	}
}

func addReplicas(s *placement.Snapshot, trimmer *placement.Trimmer, workload client.Object) error {
	var template *corev1.PodTemplateSpec
	var selector *metav1.LabelSelector
	switch w := workload.(type) {
	case *appsv1.Deployment:
		template, selector = &w.Spec.Template, w.Spec.Selector
	case *appsv1.StatefulSet:
		template, selector = &w.Spec.Template, w.Spec.Selector
	default:
		return nil
	}
	own, err := metav1.LabelSelectorAsSelector(selector)
	if err != nil {
		return fmt.Errorf("%s: spec.selector: %w", workload.GetName(), err)
	}
	if slices.ContainsFunc(s.Pods, func(p *corev1.Pod) bool {
		return p.Namespace == workload.GetNamespace() && own.Matches(labels.Set(p.Labels))
	}) {
		return nil
	}
	replicas := placement.WorkloadOf(workload).Replicas
	if len(s.Pods)+replicas > maxReplicas {
		return fmt.Errorf("%s: spec.replicas: a preview takes at most %d pods", workload.GetName(), maxReplicas)
	}
	placement.DefaultRequests(&template.Spec)
	owner := []metav1.OwnerReference{{UID: workload.GetUID(), Controller: new(true)}}
	for i := range replicas {
		name := fmt.Sprintf("%s-%d", workload.GetName(), i)
		s.Add(trimmer.Pod(&corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Namespace: workload.GetNamespace(), Name: name, Labels: template.Labels, OwnerReferences: owner},
			Spec:       template.Spec,
		}))
	}
	return nil
}
