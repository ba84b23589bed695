//go:build soak

package soak

import (
	"cmp"
	"fmt"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

const nodes, maxPerNode = 8, 3

var app = map[string]string{"app": "web"}

func (f *fixture) enforce() {
	f.t.Helper()
	for i := range nodes {
		f.check(f.Admin.Create(f.t.Context(), controlplane.NewNode(fmt.Sprint("node-", i), 64, nil)))
	}
	f.check(f.Admin.Create(f.t.Context(), &v1alpha1.PodPlacement{
		ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: "web"},
		Spec: v1alpha1.PodPlacementSpec{
			Mode:        v1alpha1.ModeEnforce,
			PodSelector: metav1.LabelSelector{MatchLabels: app},
			PerNode:     &v1alpha1.PerNode{PodBounds: v1alpha1.PodBounds{Max: new(int32(maxPerNode))}},
		},
	}))
}

// addPods adds gated pods that have no controller, so only the test removes them.
func (f *fixture) addPods(count int) {
	f.t.Helper()
	for range count {
		f.check(f.Admin.Create(f.t.Context(), &corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Namespace: namespace, GenerateName: "web-", Labels: app},
			Spec: corev1.PodSpec{
				SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.PlacementGate}},
				Containers:      []corev1.Container{{Name: "web", Image: "web:1"}},
			},
		}))
	}
}

// pinned returns the pods that have a node, and fails if any node has too many.
func (f *fixture) pinned() (pinned []corev1.Pod) {
	f.t.Helper()
	var pods corev1.PodList
	f.check(f.Admin.List(f.t.Context(), &pods, client.InNamespace(namespace), client.MatchingLabels(app)))
	counts := map[string]int{}
	for _, pod := range pods.Items {
		node := pod.Annotations[v1alpha1.PinnedToAnnotation]
		if pod.Annotations[placement.PinAnnotation] == "" && len(pod.Spec.SchedulingGates) == 0 {
			f.t.Fatalf("pod %s has neither a gate nor a pin", pod.Name)
		}
		if node = cmp.Or(pod.Spec.NodeName, node); node == "" {
			continue
		}
		if counts[node]++; counts[node] > maxPerNode {
			f.t.Fatalf("%s has more than %d pods", node, maxPerNode)
		}
		pinned = append(pinned, pod)
	}
	return pinned
}

func (f *fixture) awaitPinned(want int) {
	f.t.Helper()
	f.eventually(func() error {
		if got := len(f.pinned()); got != want {
			return fmt.Errorf("%d pods are pinned, want %d", got, want)
		}
		return nil
	})
}
