package placement

import (
	"fmt"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestProvisionedPodsAreKeptOffFullNodes(t *testing.T) {
	newFull := func(rule func(*corev1.Pod), most int) *world {
		w := newWorld(t)
		w.pp.Spec.WhenFull = v1alpha1.WhenFullProvision
		w.perNode(0, most)
		w.node("full", 8)
		for range most + 3 {
			rule(w.pod())
		}
		w.step()
		return w
	}
	w := newFull(func(*corev1.Pod) {}, 2)
	w.node("new", 8)
	if flying := w.inFlight(); len(flying) != 2 || fmt.Sprint(w.admitted(flying[0])) != "[new]" {
		t.Errorf("%d pods ask for a node, want as many as one may have", len(flying))
	}
	w.wantSets("")

	// Karpenter passes over a pod whose affinity names a node.
	flying := newFull(apart("web", corev1.LabelHostname), 1).inFlight()
	if len(flying) != 3 || flying[0].Spec.Affinity.NodeAffinity != nil {
		t.Errorf("%d pods that keep apart by themselves ask for a node, the first with %v", len(flying), flying[0].Spec.Affinity.NodeAffinity)
	}
}

func TestProvisionedPodAvoidsNewNodesThatMayHaveNone(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.WhenFull = v1alpha1.WhenFullProvision
	w.perNode(0, 1)
	w.pp.Spec.PerNode.Overrides = []v1alpha1.NodeOverride{{
		Selector: metav1.LabelSelector{MatchLabels: map[string]string{"gpu": "yes"}}, PodBounds: between(0, 0),
	}}
	p := w.pod()
	w.step()
	w.node("gpu", 8, "gpu=yes")
	w.node("plain", 8)
	if got := fmt.Sprint(w.admitted(p)); got != "[plain]" || Gated(p) {
		t.Errorf("the pod may go to %s", got)
	}
}

func TestNodeIsGuardedWhileItsPodsHaveNoOtherPlaces(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.WhenFull = v1alpha1.WhenFullProvision
	w.perNode(0, 2)
	for _, name := range []string{"a1", "a2", "b1"} {
		w.node(name, 8, "zone="+name[:1])
	}
	for _, node := range []string{"a1", "a1", "a2", "b1"} {
		placed(w.pod(), node)
	}
	for _, step := range []struct {
		want string
		edit func()
	}{
		{"[]", func() {}},
		{"[b1]", func() { w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "zone", PodBounds: between(1, 9)} }},
		{"[a1 a2 b1]", func() { placed(w.pod(), "b1") }},
		{"[]", func() { w.pp.Spec.WhenFull = v1alpha1.WhenFullWait }},
	} {
		step.edit()
		w.step()
		var guarded []string
		for _, p := range w.Pods {
			if p.Annotations[SafeToEvictAnnotation] == "false" {
				guarded = append(guarded, p.Spec.NodeName)
			}
		}
		if got := fmt.Sprint(guarded); got != step.want {
			t.Errorf("the nodes %s are guarded, want %s", got, step.want)
		}
	}
}

func TestProvisionedPodIsNotShutOutOfEveryDomain(t *testing.T) {
	newFull := func(perZone *v1alpha1.PerDomain) *world {
		w := newWorld(t)
		w.pp.Spec.WhenFull, w.pp.Spec.PerDomain = v1alpha1.WhenFullProvision, perZone
		for _, name := range []string{"a1", "a2", "b1"} {
			w.node(name, 1, "zone="+name[:1])
			placed(w.pod(), name)
		}
		w.pod()
		w.pod()
		w.step()
		return w
	}
	w := newFull(&v1alpha1.PerDomain{TopologyKey: "zone", MaxSkew: new(int32(1))})
	w.step()
	if flying := w.inFlight(); len(flying) != 1 {
		t.Errorf("%d pods ask for a node, and the skew has a place for one", len(flying))
	}

	w = newFull(&v1alpha1.PerDomain{TopologyKey: "zone", PodBounds: between(0, 1)})
	if flying, evicted := len(w.inFlight()), w.evictStuck(); flying != 1 || evicted != 0 {
		t.Errorf("%d pods ask for a new zone, and %d are evicted", flying, evicted)
	}
	w.pp.Spec.PerDomain.Max = new(int32(3))
	if evicted := w.evictStuck(); evicted != 1 {
		t.Errorf("%d pods are evicted once the zones are open", evicted)
	}
	w.step()
	if evicted := w.evictStuck(); evicted != 0 {
		t.Errorf("%d replacements are evicted", evicted)
	}
}

func TestProvisionedPodIsNotEvictedForRoomBeyondTheSkew(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.WhenFull, w.pp.Spec.PerDomain = v1alpha1.WhenFullProvision, &v1alpha1.PerDomain{TopologyKey: "zone", MaxSkew: new(int32(1))}
	w.node("a", 8, "zone=a")
	w.node("b", 1, "zone=b")
	for _, node := range []string{"a", "a", "b"} {
		placed(w.pod(), node)
	}
	p := w.pod()
	w.Now = w.Now.Add(3 * patience)
	if overdue := w.decide().Overdue(); overdue != 1 {
		t.Errorf("%d pods are overdue", overdue)
	}
	w.step()
	refuse(p)
	if evicted := w.evictStuck(); evicted != 0 || Gated(p) {
		t.Errorf("%d pods are evicted", evicted)
	}
}
