package placement

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/component-helpers/resource"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// TrimPod returns the parts of a pod that the operator reads. Its containers
// become one, with the requests and host ports that the scheduler charges the
// whole pod for. A bound pod gets back the affinity that it had before its pin.
// Trimming again changes nothing.
func TrimPod(pod *corev1.Pod) *corev1.Pod {
	trimmed := &corev1.Pod{
		ObjectMeta: trimMeta(&pod.ObjectMeta, v1alpha1.PinnedToAnnotation, PinAnnotation, corev1.PodDeletionCost, SafeToEvictAnnotation, GuardAnnotation),
		Spec: corev1.PodSpec{
			Containers:                []corev1.Container{{Resources: corev1.ResourceRequirements{Requests: requests(pod)}, Ports: hostPorts(pod)}},
			NodeName:                  pod.Spec.NodeName,
			NodeSelector:              pod.Spec.NodeSelector,
			Affinity:                  pod.Spec.Affinity,
			Tolerations:               pod.Spec.Tolerations,
			Priority:                  pod.Spec.Priority,
			PreemptionPolicy:          pod.Spec.PreemptionPolicy,
			SchedulingGates:           pod.Spec.SchedulingGates,
			SchedulingGroup:           pod.Spec.SchedulingGroup,
			TopologySpreadConstraints: pod.Spec.TopologySpreadConstraints,
			ResourceClaims:            pod.Spec.ResourceClaims,
		},
		Status: corev1.PodStatus{Phase: pod.Status.Phase, NominatedNodeName: pod.Status.NominatedNodeName},
	}
	if owner := metav1.GetControllerOf(pod); owner != nil {
		trimmed.OwnerReferences = []metav1.OwnerReference{*owner}
	}
	for _, v := range pod.Spec.Volumes {
		kept := corev1.Volume{Name: v.Name, VolumeSource: corev1.VolumeSource{PersistentVolumeClaim: v.PersistentVolumeClaim}}
		if v.Ephemeral != nil {
			kept.Ephemeral = new(corev1.EphemeralVolumeSource)
		}
		if kept.PersistentVolumeClaim != nil || kept.Ephemeral != nil {
			trimmed.Spec.Volumes = append(trimmed.Spec.Volumes, kept)
		}
	}
	if _, ours := pinOf(pod); ours && pod.Spec.NodeName != "" {
		trimmed.Spec.Affinity = ownAffinity(pod)
		metav1.SetMetaDataAnnotation(&trimmed.ObjectMeta, PinAnnotation, spentPin)
	}
	if ready(pod) {
		trimmed.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodReady, Status: corev1.ConditionTrue}}
	} else if c := schedulerRefusal(pod); c != nil {
		trimmed.Status.Conditions = []corev1.PodCondition{{Type: c.Type, Status: c.Status, Reason: c.Reason, Message: c.Message}}
	}
	return trimmed
}

// TrimNode returns the parts of a node that the operator reads. A heartbeat
// changes none of them but the resource version.
func TrimNode(node *corev1.Node) *corev1.Node {
	trimmed := &corev1.Node{
		ObjectMeta: trimMeta(&node.ObjectMeta),
		Spec:       corev1.NodeSpec{Unschedulable: node.Spec.Unschedulable, Taints: node.Spec.Taints},
		Status:     corev1.NodeStatus{Allocatable: node.Status.Allocatable},
	}
	if nodeReady(node) {
		trimmed.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}
	}
	return trimmed
}

func trimMeta(meta *metav1.ObjectMeta, annotations ...string) metav1.ObjectMeta {
	trimmed := metav1.ObjectMeta{
		Namespace: meta.Namespace, Name: meta.Name, UID: meta.UID, ResourceVersion: meta.ResourceVersion,
		CreationTimestamp: meta.CreationTimestamp, DeletionTimestamp: meta.DeletionTimestamp, Labels: meta.Labels,
	}
	for _, key := range annotations {
		if value, ok := meta.Annotations[key]; ok {
			metav1.SetMetaDataAnnotation(&trimmed, key, value)
		}
	}
	return trimmed
}

// requests covers init containers, sidecars, overhead, pod-level requests and
// a resize in progress.
func requests(pod *corev1.Pod) corev1.ResourceList {
	return resource.PodRequests(pod, resource.PodResourcesOptions{
		UseStatusResources: true,
		InPlacePodLevelResourcesVerticalScalingEnabled: true,
	})
}

// hostPorts leaves out the ports of init containers that are not sidecars, as
// the scheduler does.
func hostPorts(pod *corev1.Pod) (ports []corev1.ContainerPort) {
	add := func(c *corev1.Container) {
		for _, p := range c.Ports {
			if p.HostPort > 0 {
				ports = append(ports, corev1.ContainerPort{HostIP: p.HostIP, HostPort: p.HostPort, Protocol: p.Protocol})
			}
		}
	}
	for i := range pod.Spec.InitContainers {
		if c := &pod.Spec.InitContainers[i]; c.RestartPolicy != nil && *c.RestartPolicy == corev1.ContainerRestartPolicyAlways {
			add(c)
		}
	}
	for i := range pod.Spec.Containers {
		add(&pod.Spec.Containers[i])
	}
	return ports
}

func ready(pod *corev1.Pod) bool {
	return slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool {
		return c.Type == corev1.PodReady && c.Status == corev1.ConditionTrue
	})
}

func finished(pod *corev1.Pod) bool {
	return pod.Status.Phase == corev1.PodSucceeded || pod.Status.Phase == corev1.PodFailed
}

// schedulerRefusal returns the pod's condition if the scheduler has tried to bind
// it and failed, and otherwise nil.
func schedulerRefusal(pod *corev1.Pod) *corev1.PodCondition {
	for i := range pod.Status.Conditions {
		c := &pod.Status.Conditions[i]
		if pod.Spec.NodeName == "" && c.Type == corev1.PodScheduled && c.Status == corev1.ConditionFalse &&
			(c.Reason == corev1.PodReasonUnschedulable || c.Reason == corev1.PodReasonSchedulerError) {
			return c
		}
	}
	return nil
}

func nodeReady(node *corev1.Node) bool {
	return node.DeletionTimestamp == nil && slices.ContainsFunc(node.Status.Conditions, func(c corev1.NodeCondition) bool {
		return c.Type == corev1.NodeReady && c.Status == corev1.ConditionTrue
	})
}
