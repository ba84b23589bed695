package placement

import (
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Change is one write to a pod.
type Change struct {
	Pod *corev1.Pod
	// Pin, unless nil, is added to the pod as the operator's gate is removed.
	Pin *Pin
	// Node, unless empty, is the one node that the pod is on or can go to.
	Node string
	// DeletionCost, unless empty, is the new value of that annotation.
	DeletionCost string
	// Guard, unless nil, says whether the pod is to keep its node from being removed.
	Guard *bool
	// Nominate, unless nil, is the node on which the scheduler is to keep room for
	// the pod, or "" for none. It is a write to the status, and comes alone.
	Nominate *string
}

// Result returns the pod as the change leaves it. It shares what is unchanged.
func (c Change) Result() *corev1.Pod {
	pod := *c.Pod
	pod.Annotations = maps.Clone(pod.Annotations)
	if c.Pin != nil {
		pod.Spec.SchedulingGates = slices.DeleteFunc(slices.Clone(pod.Spec.SchedulingGates), isOurs)
		pod.Spec.Affinity = c.Pin.addTo(pod.Spec.Affinity)
		// A pod made from a copy of a pinned one brings the annotation with it.
		delete(pod.Annotations, v1alpha1.PinnedToAnnotation)
		metav1.SetMetaDataAnnotation(&pod.ObjectMeta, PinAnnotation, c.Pin.record().String())
	}
	if c.Node != "" {
		metav1.SetMetaDataAnnotation(&pod.ObjectMeta, v1alpha1.PinnedToAnnotation, c.Node)
	}
	if c.DeletionCost != "" {
		metav1.SetMetaDataAnnotation(&pod.ObjectMeta, corev1.PodDeletionCost, c.DeletionCost)
	}
	if c.Guard != nil && *c.Guard {
		metav1.SetMetaDataAnnotation(&pod.ObjectMeta, SafeToEvictAnnotation, "false")
		metav1.SetMetaDataAnnotation(&pod.ObjectMeta, GuardAnnotation, "true")
	} else if c.Guard != nil {
		delete(pod.Annotations, SafeToEvictAnnotation)
		delete(pod.Annotations, GuardAnnotation)
	}
	if c.Nominate != nil {
		pod.Status.NominatedNodeName = *c.Nominate
	}
	return &pod
}

func isOurs(gate corev1.PodSchedulingGate) bool { return gate.Name == v1alpha1.PlacementGate }

// Gated reports whether the pod waits at the operator's gate.
func Gated(pod *corev1.Pod) bool { return slices.ContainsFunc(pod.Spec.SchedulingGates, isOurs) }

// Occupies returns the node whose room the pod takes or is expected to, or "".
func Occupies(pod *corev1.Pod) string {
	switch {
	case finished(pod):
		return ""
	case pod.Spec.NodeName != "":
		return pod.Spec.NodeName
	case pod.Status.NominatedNodeName != "":
		return pod.Status.NominatedNodeName
	}
	record, _ := pinOf(pod)
	return record.planned
}
