package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

const planPods, planNodes, zones = 150_000, 5_000, 5

// shape varies a plan for gated pods of one size, with 1 to 36 on each node.
type shape struct {
	name string
	spec func(*v1alpha1.PodPlacementSpec)
	pod  func(*corev1.Pod, *rand.Rand)
}

var shapes = []shape{
	{name: "new"},
	{name: "unbounded", spec: func(s *v1alpha1.PodPlacementSpec) { s.PerNode = nil }},
	{name: "zones", spec: boundZones},
	{name: "priced", spec: func(s *v1alpha1.PodPlacementSpec) { boundZones(s); priceNodes(s) }},
	{name: "running", spec: priceNodes, pod: func(pod *corev1.Pod, rng *rand.Rand) {
		pod.Spec.SchedulingGates, pod.Spec.NodeName = nil, nodeName(rng.IntN(planNodes))
	}},
	{name: "preferences", pod: func(pod *corev1.Pod, rng *rand.Rand) {
		pod.Spec.Affinity = &corev1.Affinity{NodeAffinity: &corev1.NodeAffinity{
			PreferredDuringSchedulingIgnoredDuringExecution: []corev1.PreferredSchedulingTerm{{
				Weight: 1 + rng.Int32N(4),
				Preference: corev1.NodeSelectorTerm{MatchExpressions: []corev1.NodeSelectorRequirement{
					{Key: corev1.LabelTopologyZone, Operator: corev1.NodeSelectorOpIn, Values: []string{strconv.Itoa(rng.IntN(zones - 1))}},
				}},
			}},
		}}
	}},
	{name: "mixed-sizes", pod: func(pod *corev1.Pod, rng *rand.Rand) {
		pod.Spec.Containers[0].Resources.Requests[corev1.ResourceCPU] = *resource.NewMilliQuantity(250<<rng.IntN(5), resource.DecimalSI)
	}},
	{name: "enforce", spec: func(s *v1alpha1.PodPlacementSpec) { s.Mode = v1alpha1.ModeEnforce }},
}

func between(least, most int32) v1alpha1.PodBounds {
	return v1alpha1.PodBounds{Min: &least, Max: &most}
}

func boundZones(s *v1alpha1.PodPlacementSpec) {
	s.PerDomain = &v1alpha1.PerDomain{TopologyKey: corev1.LabelTopologyZone, PodBounds: between(28_500, 30_600)}
}

func priceNodes(s *v1alpha1.PodPlacementSpec) {
	s.Cost = &v1alpha1.PlacementCost{Expression: `double(node.labels["price"])`}
}

func nodeName(i int) string { return fmt.Sprintf("node-%04d", i) }

// newNode has from one to eight times some CPUs.
func newNode(i int, cpus int64, rng *rand.Rand) *corev1.Node {
	node := controlplane.NewNode(nodeName(i), cpus<<rng.IntN(4), map[string]string{
		corev1.LabelTopologyZone: strconv.Itoa(rng.IntN(zones)),
		"price":                  strconv.FormatFloat(1+9*rng.Float64(), 'f', 3, 64),
	})
	node.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}
	return node
}

func newPlacement(least, most int32) *v1alpha1.PodPlacement {
	return &v1alpha1.PodPlacement{ObjectMeta: metav1.ObjectMeta{Namespace: metav1.NamespaceDefault, Name: "web"}, Spec: v1alpha1.PodPlacementSpec{
		PodSelector:    metav1.LabelSelector{MatchLabels: map[string]string{"app": "web"}},
		PerNode:        &v1alpha1.PerNode{PodBounds: between(least, most)},
		MatchLabelKeys: []string{"pod-template-hash"},
	}}
}

// newPod has what the API server adds to a pod of a Deployment, and shares no
// memory with another.
func newPod(name string) *corev1.Pod {
	pod := &corev1.Pod{
		ObjectMeta: metav1.ObjectMeta{
			Namespace: metav1.NamespaceDefault, Name: name, UID: types.UID("uid-of-" + name),
			Labels:          map[string]string{"app": "web", "pod-template-hash": "5d8f7c9b6"},
			OwnerReferences: []metav1.OwnerReference{{APIVersion: "apps/v1", Kind: "ReplicaSet", Name: "web", UID: "web", Controller: new(true)}},
		},
		Spec: corev1.PodSpec{
			SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.PlacementGate}},
			Containers: []corev1.Container{{Name: "web", Image: "web", Resources: corev1.ResourceRequirements{Requests: corev1.ResourceList{
				corev1.ResourceCPU: resource.MustParse("250m"), corev1.ResourceMemory: resource.MustParse("512Mi"),
			}}}},
		},
	}
	for _, key := range []string{corev1.TaintNodeNotReady, corev1.TaintNodeUnreachable} {
		pod.Spec.Tolerations = append(pod.Spec.Tolerations, corev1.Toleration{
			Key: key, Operator: corev1.TolerationOpExists, Effect: corev1.TaintEffectNoExecute, TolerationSeconds: new(int64(300)),
		})
	}
	return pod
}

func (s shape) build() (*v1alpha1.PodPlacement, *placement.Snapshot) {
	rng := rand.New(rand.NewPCG(*seed, 0))
	pp, snapshot := newPlacement(1, 36), new(placement.Snapshot)
	if s.spec != nil {
		s.spec(&pp.Spec)
	}
	for i := range planNodes {
		snapshot.Nodes = append(snapshot.Nodes, placement.TrimNode(newNode(i, 12, rng)))
	}
	snapshot.Workloads = map[types.UID]*placement.Workload{"web": {UID: "web", Replicas: planPods}}
	var trimmer placement.Trimmer
	for range planPods {
		pod := newPod(fmt.Sprintf("web-5d8f7c9b6-%x", rng.Uint64()))
		if s.pod != nil {
			s.pod(pod, rng)
		}
		snapshot.Pods = append(snapshot.Pods, trimmer.Pod(pod))
	}
	return pp, snapshot
}
