package e2e

import (
	"fmt"
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// This test is not parallel, so it has the manager to itself.
func TestManagerKilledWhilePlacing(t *testing.T) {
	const nodes, places, replicas, kills = 20, 20 * 10, 220, 3
	f := newFixture(t)
	f.addNodes(nil, slices.Repeat([]int64{64}, nodes)...)
	h := f.record()
	manager.Kill()
	pp := f.enforce(perNode(1, places/nodes))
	f.deploy(replicas)
	f.awaitSpread(times(nodes, "0") + fmt.Sprintf(" +%d", replicas))

	interrupted := 0
	for range kills {
		before := f.pinned()
		if before == places {
			break
		}
		f.killAtNextPin()
		if after := f.pinned(); after < places {
			interrupted++
		}
		t.Logf("killed with %d of %d places taken", f.pinned(), places)
	}
	f.startManager()
	if interrupted == 0 {
		t.Error("no kill came in the middle of placing")
	}
	f.awaitSpread(times(nodes, fmt.Sprint(places/nodes)) + fmt.Sprintf(" +%d", replicas-places))
	f.awaitStatus(pp, fmt.Sprintf("PartlyMatched Balanced placed=%d waiting=%d misplaced=0 short=0", places, replicas-places))
	h.wantPeak(places/nodes, eachNode)
	h.wantCreated(replicas)
}

func (f *fixture) startManager() {
	f.t.Helper()
	f.check(startManager(f.t.Context()))
}

func pinned(pod *corev1.Pod) bool { return len(pod.Spec.SchedulingGates) == 0 }

func (f *fixture) pinned() int {
	return len(slices.DeleteFunc(f.pods(), func(pod corev1.Pod) bool { return !pinned(&pod) }))
}

// killAtNextPin starts a manager, and kills it as soon as it has pinned a pod.
func (f *fixture) killAtNextPin() {
	f.t.Helper()
	var pods corev1.PodList
	f.check(cluster.Admin.List(f.t.Context(), &pods, client.InNamespace(f.name)))
	watcher, err := cluster.Admin.Watch(f.t.Context(), new(corev1.PodList), &client.ListOptions{
		Namespace: f.name, Raw: &metav1.ListOptions{ResourceVersion: pods.ResourceVersion, TimeoutSeconds: new(int64(patience.Seconds()))},
	})
	f.check(err)
	defer watcher.Stop()
	gated := map[string]bool{}
	for _, pod := range pods.Items {
		gated[pod.Name] = !pinned(&pod)
	}

	f.startManager()
	defer manager.Kill()
	for event := range watcher.ResultChan() {
		if pod, ok := event.Object.(*corev1.Pod); ok && gated[pod.Name] && pinned(pod) {
			return
		}
	}
}

func TestFruitlessEvictionIsNotRepeatedAfterARestart(t *testing.T) {
	f := newFixture(t)
	f.addPricedNodes(4, 4)
	h := f.record()
	pp := f.enforce(priced(v1alpha1.PodPlacementSpec{}))
	// Only the scheduler knows that the cheap node attaches no more volumes.
	f.apply(lateClass + `
---
{apiVersion: storage.k8s.io/v1, kind: CSINode, metadata: {name: NAME-00},
  spec: {drivers: [{name: NAME.example.com, nodeID: first, allocatable: {count: 1}}]}}`)
	f.statefulSet(2)
	f.provisionUntil(provisioner{}, "1 1", eachCount)
	h.wantCreated(2 + 1)

	f.patch(pp, `{"spec":{"rebalance":{}}}`)
	const settled = "Solved NoGainfulMove placed=2 waiting=0 misplaced=1 short=0"
	f.awaitStatus(pp, settled)
	f.awaitSpread("1 1")
	// The move takes one eviction, and one more if its replacement is pinned to the cheap node.
	created := h.created()
	if created < 3+1 || created > 3+2 {
		t.Errorf("%d pods were created", created)
	}

	// A status that the new manager has to write shows that it has decided.
	manager.Kill()
	f.check(cluster.Admin.Status().Patch(t.Context(), pp, client.RawPatch(types.MergePatchType, []byte(`{"status":{"misplaced":9}}`))))
	f.startManager()
	f.awaitStatus(pp, settled)
	h.wantCreated(created)
}
