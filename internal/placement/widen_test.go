package placement

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// preferred words a pod's preferred terms.
func preferred(p *corev1.Pod) string {
	var terms []string
	if p.Spec.Affinity != nil {
		for _, term := range p.Spec.Affinity.NodeAffinity.PreferredDuringSchedulingIgnoredDuringExecution {
			for _, r := range slices.Concat(term.Preference.MatchExpressions, term.Preference.MatchFields) {
				terms = append(terms, fmt.Sprint(term.Weight, " ", r.Operator, r.Values))
			}
		}
	}
	return strings.Join(terms, ", ")
}

func ofAJob(p *corev1.Pod) *corev1.Pod {
	p.OwnerReferences = []metav1.OwnerReference{{APIVersion: "batch/v1", Kind: "Job", UID: "job", Controller: new(true)}}
	return p
}

func TestFewPodsGoOneByOneWithEveryGoodNode(t *testing.T) {
	w := newWorld(t)
	w.perNode(0, 1)
	w.cost(`node.name == "dear" ? 1 : 0`)
	for _, name := range []string{"a1", "a2", "b1", "dear"} {
		w.node(name, 8, corev1.LabelTopologyZone+"="+name[:1])
	}
	first, second := w.pod(), w.pod()
	if d := w.wantSets("a1,a2,b1"); !d.Placing() || first.Annotations[v1alpha1.PinnedToAnnotation] != "" || len(d.Matches()) > 0 {
		t.Errorf("a node was named before the binding: %v, %v", first.Annotations, d.Matches())
	}
	w.wantSets("")
	bind(first, "a2")
	w.wantSets("a1,b1")
	if got := first.Annotations[v1alpha1.PinnedToAnnotation]; got != "a2" {
		t.Errorf("the bound pod is pinned to %q", got)
	}
	if got := preferred(second); got != "25 In[b]" {
		t.Errorf("the second pod prefers %q, want the zone without the pod that its pin hides", got)
	}
}

func TestDomainBoundsAloneNameWholeDomains(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "type", Overrides: []v1alpha1.DomainOverride{{Value: "fixed", PodBounds: between(3, 3)}}}
	for i := range 300 {
		w.node(fmt.Sprint(i), 2, "type="+[]string{"fixed", "spot"}[i%2])
	}
	w.pods(200)
	w.apply(w.decide())
	w.node("new-fixed", 2, "type=fixed")
	w.node("new-spot", 2, "type=spot")
	counts := map[string]int{}
	for _, p := range w.Pods {
		nodes := w.admitted(p)
		counts[fmt.Sprint(len(nodes), nodes[len(nodes)-1])]++
	}
	if got, want := fmt.Sprint(counts), "map[151new-fixed:3 151new-spot:197]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNodesWithoutAHostnameAreNamed(t *testing.T) {
	w := newWorld(t)
	w.perNode(0, 1)
	for _, name := range []string{"a", "b", "c"} {
		w.node(name, 8).Labels[corev1.LabelHostname] = "same"
	}
	placed(w.pod(), "a")
	w.pod()
	w.wantSets("b,c")
}

func TestPodThatCannotBeEvictedGetsEverySafeNode(t *testing.T) {
	w := newWorld(t)
	w.perNode(0, 1)
	w.cost(`double(node.labels.price)`)
	for i, name := range []string{"a", "b", "c", "d"} {
		w.node(name, 8, fmt.Sprint("price=", i))
	}
	placed(w.pod(), "a")
	p := ofAJob(w.pod())
	w.claim(p, nil, lateBinding("csi"))
	w.wantSets("b,c,d")
	if got, want := preferred(p), "100 In[b], 20 In[c]"; got != want {
		t.Errorf("the pod prefers %q, want %q", got, want)
	}
	bind(p, "c")
	if w.decide(); w.pp.Status.TotalCost != "2" || *w.pp.Status.Optimal {
		t.Errorf("the cost is %s and optimal %v, want 2 and false", w.pp.Status.TotalCost, *w.pp.Status.Optimal)
	}
}

func TestPodWithoutRoomGoesOnlyIfTheQueueServesItBetter(t *testing.T) {
	for _, c := range []struct {
		name, want string
		edit       func(w *world, p *corev1.Pod)
	}{
		{"nothing to gain", "", func(*world, *corev1.Pod) {}},
		{"it can preempt", "a", func(_ *world, p *corev1.Pod) { p.Spec.Priority = new(int32(1)) }},
		{"it never preempts", "", func(_ *world, p *corev1.Pod) {
			p.Spec.Priority, p.Spec.PreemptionPolicy = new(int32(1)), new(corev1.PreemptNever)
		}},
		{"a rival is pending", "a", func(w *world, _ *corev1.Pod) { foreign(w.pod()).Spec.SchedulingGates = nil }},
		{"a rival for other nodes", "", func(w *world, _ *corev1.Pod) {
			rival := foreign(w.pod())
			rival.Spec.SchedulingGates, rival.Spec.NodeSelector = nil, map[string]string{"name": "elsewhere"}
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.perNode(0, 1)
			w.node("a", 1)
			w.node("full", 8)
			placed(w.pod(), "full")
			bind(foreign(w.pod()), "a")
			c.edit(w, w.pod())
			w.wantSets(c.want)
		})
	}
}

func TestRoomOfATerminatingPodIsKeptForItsSuccessor(t *testing.T) {
	w := newWorld(t)
	w.perNode(1, 1)
	w.node("a", 1)
	old, p := placed(w.pod(), "a"), w.pod()
	old.DeletionTimestamp = new(metav1.NewTime(epoch))
	if w.wantSets(""); p.Status.NominatedNodeName != "a" {
		t.Fatalf("the pod is nominated for %q", p.Status.NominatedNodeName)
	}
	if d := w.decide(); len(d.Changes) > 0 {
		t.Errorf("the pod was written again: %+v", d.Changes)
	}
	w.Nodes[0].Spec.Unschedulable = true
	if w.wantSets(""); p.Status.NominatedNodeName != "" {
		t.Error("the nomination outlasted the seat")
	}
}

func TestPodsWithRulesOfTheirOwnWaitForEverySafeNode(t *testing.T) {
	w := newWorld(t)
	w.perNode(0, 2)
	for _, name := range []string{"a1", "a2", "b1"} {
		w.node(name, 8, corev1.LabelTopologyZone+"="+name[:1])
	}
	pods := []*corev1.Pod{w.pod(), w.pod(), w.pod()}
	for _, p := range pods {
		p.Spec.Affinity = &corev1.Affinity{PodAffinity: &corev1.PodAffinity{RequiredDuringSchedulingIgnoredDuringExecution: []corev1.PodAffinityTerm{{
			TopologyKey: corev1.LabelTopologyZone, LabelSelector: &metav1.LabelSelector{MatchLabels: p.Labels},
		}}}}
	}
	w.wantSets("a1,a2,b1 a1,a2,b1")
	bind(pods[0], "a1")
	w.wantSets("") // The second may yet go to a2, and leave a1 to the third.
	bind(pods[1], "a2")
	w.wantSets("a1,a2,b1")
}
