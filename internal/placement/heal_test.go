package placement

import (
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// In each case a pod is pinned to node a, and node b has room.
func TestStuckPins(t *testing.T) {
	type pod = *corev1.Pod
	fill := func(w *world, node string) pod { return bind(foreign(w.pod()), node) }
	for _, c := range []struct {
		name, want string
		edit       func(*world, pod)
	}{
		{"sound", "", func(*world, pod) {}},
		{"node gone", "gone", func(w *world, _ pod) { w.Nodes = w.Nodes[1:] }},
		{"a Job's", "", func(w *world, p pod) { w.Nodes = w.Nodes[1:]; ofAJob(p) }},
		{"cordoned", "1 node cordoned", func(w *world, _ pod) { w.Nodes[0].Spec.Unschedulable = true }},
		{"cordoned after binding", "", func(w *world, p pod) { bind(p, "a"); w.Nodes[0].Spec.Unschedulable = true }},
		{"room taken", noRoom.String(), func(w *world, p pod) { fill(w, "a"); refuse(p) }},
		{"no other place", "", func(w *world, p pod) { fill(w, "a"); fill(w, "b"); refuse(p) }},
		{"room being freed", "", func(w *world, p pod) { fill(w, "a").DeletionTimestamp = new(metav1.NewTime(epoch)); refuse(p) }},
		{"preempting", "", func(w *world, p pod) { fill(w, "a"); refuse(p); p.Status.NominatedNodeName = "a" }},
		{"just refused", "", func(w *world, p pod) { refuse(p); w.Now = epoch }},
		{"refused", "refused by the scheduler (no)", func(_ *world, p pod) { refuse(p) }},
		{"under Plan", "", func(w *world, p pod) { refuse(p); w.pp.Spec.Mode = v1alpha1.ModePlan }},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.node("a", 1)
			w.node("b", 1)
			p := pin(w.pod(), "a")
			w.Now = epoch.Add(patience)
			c.edit(w, p)
			got := ""
			for _, s := range w.decide().Stuck {
				got += s.Cause
			}
			if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

// evictStuck lets time pass, replaces the pods that are then stuck, and counts them.
func (w *world) evictStuck() int {
	w.Now = w.Now.Add(2 * patience)
	d := w.decide()
	w.pp.Status.Evictions = d.RecordHealing(d.Records(), d.Stuck)
	for _, s := range d.Stuck {
		w.remove(s.Pod.Name)
		w.pod()
	}
	return len(d.Stuck)
}

func TestPodThatIsAlwaysRefusedIsEvictedOnce(t *testing.T) {
	w := newWorld(t)
	w.cost(`double(node.labels.price)`)
	w.node("a", 8, "price=1")
	w.node("b", 8, "price=2")
	w.node("c", 8, "price=3")
	w.pod()
	w.wantSets("a")
	refuse(w.Pods[0])
	if w.evictStuck() != 1 {
		t.Fatal("the pod was not evicted")
	}
	w.wantSets("a,b,c")
	refuse(w.Pods[0])
	for range 3 {
		if w.Now = w.Now.Add(time.Hour); w.evictStuck() > 0 {
			t.Fatal("a pod that has every node was evicted")
		}
	}
	w.wantEnforced(v1alpha1.ReasonPodsNotBound, "refused by the scheduler (no)")
	if notices := w.decide().Notices(); len(notices) != 1 || !strings.Contains(notices[0].Message(), `PodPlacement "web"`) {
		t.Errorf("got the notices %+v, want one that names the placement", notices)
	}
}

func TestReplacementAvoidsNodesWhereBindingFailed(t *testing.T) {
	w := newWorld(t)
	w.node("a", 8)
	w.node("b", 8)
	w.pod()
	for _, step := range []struct {
		failsOn, prefers string
		evictions        int
	}{{"a", "", 1}, {"b", "100 NotIn[a]", 1}, {"a", "100 NotIn[a], 100 NotIn[b]", 0}} {
		w.wantSets("a,b")
		p := w.Pods[0]
		refuse(p)
		p.Status.Conditions[0].Reason, w.Abandoned = corev1.PodReasonSchedulerError, map[types.UID]string{p.UID: step.failsOn}
		if got, evictions := preferred(p), w.evictStuck(); got != step.prefers || evictions != step.evictions {
			t.Fatalf("got the preferences %q and %d evictions, want %+v", got, evictions, step)
		}
	}
}

func TestRefusedPodGivesWayToOneWithOtherVolumes(t *testing.T) {
	w := newWorld(t)
	w.perNode(0, 1)
	w.node("a", 8)
	w.node("b", 8)
	stateful := func() *corev1.Pod {
		p := w.pod()
		p.OwnerReferences[0].Kind = "StatefulSet"
		w.claim(p, new(corev1.PersistentVolume), nil)
		w.Claims["p000-data"] = w.Claims[p.Name+"-data"]
		return p
	}
	first := stateful()
	w.wantSets("a,b")
	refuse(first)
	stateful()
	if w.wantSets(""); w.evictStuck() != 1 {
		t.Error("the refused pod keeps both nodes from its sibling")
	}
}
