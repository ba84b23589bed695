package placement

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestPlanSaysHowFarTodayIs(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.Mode = v1alpha1.ModePlan
	w.perNode(1, 2)
	w.cost(`node.name == "a" ? 0.25 : 1.5`)
	w.node("a", 8)
	w.node("b", 8)
	w.node("c", 0)
	for range 3 {
		bind(w.pod(), "a")
	}
	d := w.decide()
	got := w.pp.Status
	got.Conditions = nil
	want := v1alpha1.PodPlacementStatus{
		ObservedGeneration: 1, SolvedGeneration: 1, Placed: new(int32(3)), Waiting: new(int32(0)), Misplaced: new(int32(1)),
		Optimal: new(true), TotalCost: "2", TotalShortfall: new(int64(1)),
		Shortfalls: []v1alpha1.PlacementShortfall{{Kind: v1alpha1.ShortfallNode, Name: "c", Missing: 1}},
		Current:    &v1alpha1.PlacementScore{Excess: 1, Shortfall: 2, Cost: "0.75"},
		Best:       &v1alpha1.PlacementScore{Shortfall: 1, Cost: "2"},
	}
	if diff := cmp.Diff(want, got); diff != "" || len(d.Changes) > 0 {
		t.Errorf("%d changes; status (-want +got):\n%s", len(d.Changes), diff)
	}
}

func TestTiesSpreadOverNodesThenDomains(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "zone"}
	for i := range 9 {
		w.node(fmt.Sprint(i), 100, fmt.Sprint("zone=", i/3))
	}
	for _, more := range []int{3, 1, 2, 7, 1, 10} {
		w.pods(more)
		l := w.step().current
		for _, counts := range [][]headcount{l.onNode, l.inDomain} {
			for _, h := range counts {
				if mean := len(w.Pods) / len(counts); h.working != mean && h.working != mean+1 {
					t.Fatalf("%d pods are spread as %v", len(w.Pods), counts)
				}
			}
		}
	}
}

func TestBounds(t *testing.T) {
	named := func(name string) metav1.LabelSelector {
		return metav1.LabelSelector{MatchLabels: map[string]string{"name": name}}
	}
	for _, c := range []struct {
		name, want string
		edit       func(*world)
	}{
		{"the first override wins, and inherits", "a a a b c", func(w *world) {
			w.perNode(1, 1)
			w.pp.Spec.PerNode.Overrides = []v1alpha1.NodeOverride{
				{Selector: named("a"), PodBounds: v1alpha1.PodBounds{Max: new(int32(3))}}, {Selector: named("a"), PodBounds: between(0, 0)},
			}
		}},
		{"an inherited bound yields", "b b c", func(w *world) {
			w.perNode(1, 1)
			w.pp.Spec.PerNode.Overrides = []v1alpha1.NodeOverride{
				{Selector: named("a"), PodBounds: v1alpha1.PodBounds{Max: new(int32(0))}},
				{Selector: named("b"), PodBounds: v1alpha1.PodBounds{Min: new(int32(2))}},
			}
		}},
		{"running pods count where they are", "b c", func(w *world) { w.perNode(0, 1); bind(w.pod(), "a") }},
		{"another revision counts apart", "a b c", func(w *world) { w.perNode(0, 1); bind(w.pod(), "a").Labels["revision"] = "old" }},
		{"unless no keys are given", "b c", func(w *world) {
			w.perNode(0, 1)
			w.pp.Spec.MatchLabelKeys, bind(w.pod(), "a").Labels["revision"] = nil, "old"
		}},
		{"a node without the label is in no domain", "a c c c c c", func(w *world) {
			w.cost(`node.name == "a" ? 0 : 1`)
			w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "zone", PodBounds: between(0, 1)}
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.node("a", 8, "zone=x")
			w.node("b", 8, "zone=x")
			w.node("c", 8)
			w.pods(6)
			c.edit(w)
			w.wantSeats(c.want)
		})
	}
}

func TestRevisionsShareTheRoom(t *testing.T) {
	w := newWorld(t)
	w.node("a", 3)
	for i := range 4 {
		w.pod().Labels["revision"] = fmt.Sprint(i % 2)
	}
	w.wantSeats("a a a")
	w.wantReady(v1alpha1.ReasonPartlyMatched, "not proven optimal")
}

func TestPlacedPodsAreNotOptimalForBeingStuckThere(t *testing.T) {
	w := newWorld(t)
	w.node("a", 3)
	for _, size := range []int{2, 2, 1, 1} {
		p := w.pod()
		p.OwnerReferences, p.Spec.Containers[0] = nil, asking(size)
	}
	w.step()
	w.step()
	w.wantReady(v1alpha1.ReasonPartlyMatched, "not proven optimal")

	w.Pods = nil
	w.node("b", 3)
	w.perNode(1, 2)
	for range 2 {
		placed(w.pod(), "a").OwnerReferences = nil
	}
	if w.step(); *w.pp.Status.Optimal || *w.pp.Status.Misplaced > 0 {
		t.Errorf("optimal is %v with %d misplaced, want false with none", *w.pp.Status.Optimal, *w.pp.Status.Misplaced)
	}
	w.wantReady(v1alpha1.ReasonPartlyMatched, "pods that are never evicted")
}

func TestClosedNodeKeepsItsPodsAndLacksNone(t *testing.T) {
	w := newWorld(t)
	w.perNode(1, 2)
	w.node("a", 8).Spec.Unschedulable = true
	w.node("b", 8).Spec.Unschedulable = true
	w.node("c", 8)
	placed(w.pod(), "a")
	w.pod()
	if d := w.wantSeats("c"); d.Misplaced() > 0 {
		t.Errorf("%d pods are misplaced", d.Misplaced())
	}
	w.wantReady(v1alpha1.ReasonSolved, "Placed 2 of 2 pods")
	w.pods(2)
	w.wantSeats("c")
	w.wantReady(v1alpha1.ReasonPartlyMatched, `"p003" has no place: 2 nodes cordoned; 1 node at the maximum of spec.perNode.`)
}

func TestTerminatingPodHoldsItsPlace(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.WhenFull = v1alpha1.WhenFullRelease
	w.perNode(0, 1)
	w.node("a", 8)
	w.node("b", 8)
	placed(w.pod(), "a").DeletionTimestamp = new(metav1.NewTime(epoch))
	w.pod()
	w.wantSeats("b") // Equally good, and free now.

	w.cost(`node.name == "a" ? 0 : 1`)
	if d := w.wantSeats(""); len(d.Changes) > 0 || d.Recheck() != patience || d.Quiet() {
		t.Errorf("got %+v, want a short wait for the cheaper place", d)
	}
	w.Now = epoch.Add(patience)
	w.wantSeats("b")

	w.pp.Spec.PerNode.Overrides = []v1alpha1.NodeOverride{{
		Selector: metav1.LabelSelector{MatchLabels: map[string]string{"name": "a"}}, PodBounds: between(1, 1),
	}}
	w.wantSeats("") // A minimum is worth a longer wait.
	w.Now = epoch.Add(overdueAfter)
	w.wantSeats("b")
	w.remove("p000")
	w.wantSeats("a")
}

func TestHigherPriorityGetsThePlaceAndTheRestAreReleased(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.WhenFull = v1alpha1.WhenFullRelease
	w.node("a", 1)
	w.pod()
	w.pod().Spec.Priority = new(int32(1))
	for _, want := range []string{"p001 released=false", "p000 released=true"} {
		d := w.decide()
		if w.apply(d); len(d.Changes) != 1 || d.Changes[0].Pin == nil {
			t.Fatalf("got the changes %+v, want one ungating", d.Changes)
		}
		if got := fmt.Sprintf("%s released=%v", d.Changes[0].Pod.Name, d.Changes[0].Pin.Released()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	w.wantEnforced(v1alpha1.ReasonEnforced, "")
}

func TestOlderPlacementOwnsThePod(t *testing.T) {
	w := newWorld(t)
	w.node("a", 8)
	w.pod().Labels["tier"] = "front"
	w.pod()
	rival := *w.pp.DeepCopy()
	rival.Name, rival.Spec.PodSelector.MatchLabels = "zebra", map[string]string{"tier": "front"}
	w.Placements = []v1alpha1.PodPlacement{rival, *w.pp}
	w.wantSeats("a a")

	w.Placements[0].CreationTimestamp.Time = epoch.Add(-time.Second)
	w.wantSeats("a")
	w.wantReady(v1alpha1.ReasonSelectorOverlap, `"zebra" owns 1 pod`)
}

func TestWhatMayBeEvicted(t *testing.T) {
	for _, c := range []struct {
		name     string
		replicas int
		want     int
		edit     func(*corev1.Pod)
	}{
		{"pods that were placed", 4, 2, func(*corev1.Pod) {}},
		{"one is missing", 5, 0, func(*corev1.Pod) {}},
		{"one is not Ready", 4, 1, func(p *corev1.Pod) {
			if p.Name == "p000" {
				p.Status.Conditions = nil
			}
		}},
		{"placed by the scheduler", 4, 0, func(p *corev1.Pod) { p.Spec.Affinity, p.Annotations = nil, nil }},
		{"no controller", 0, 0, func(p *corev1.Pod) { p.OwnerReferences = nil }},
		{"a Job's", 0, 0, func(p *corev1.Pod) { p.OwnerReferences[0].APIVersion, p.OwnerReferences[0].Kind = "batch/v1", "Job" }},
		{"confined by their own affinity", 4, 0, func(p *corev1.Pod) {
			p.Spec.Affinity = requiring(selecting(in("name", "a")))
			pin(p, "a")
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.perNode(1, 4)
			w.pp.Spec.Rebalance = &v1alpha1.Rebalance{MaxUnavailable: new(intstr.FromString("30%"))}
			for _, name := range []string{"a", "b", "c", "d"} {
				w.node(name, 8)
				c.edit(placed(w.pod(), "a"))
			}
			w.replicas = c.replicas
			d := w.decide()
			if got := d.Moves(d.Budget(), func(*corev1.Pod) bool { return true }); len(got) != c.want {
				t.Errorf("got %d moves, want %d", len(got), c.want)
			}
		})
	}
}

func TestRoundThatGainedNothingIsNotRepeated(t *testing.T) {
	w := newWorld(t)
	w.node("a", 8)
	w.node("b", 8)
	w.perNode(1, 2)
	placed(w.pod(), "a")
	evicted := placed(w.pod(), "a")
	w.pp.Status.Evictions = w.decide().RecordRound(nil, evicted)
	if w.decide().Fruitless() {
		t.Error("a round counts although its eviction was never made")
	}

	w.remove(evicted.Name)
	if len(w.decide().Records()) == 0 {
		t.Error("the round closed before the replacement came")
	}
	placed(w.pod(), "a")
	w.Now = epoch.Add(time.Hour)
	if d := w.decide(); !d.Fruitless() || len(d.Records()) == 0 {
		t.Error("a replacement in the same place counts as a gain")
	}
	w.node("c", 8)
	if d := w.decide(); d.Fruitless() || len(d.Records()) > 0 {
		t.Error("a new node does not allow another round")
	}
}

func TestPodMovesOnlyWhereItsReplacementFits(t *testing.T) {
	for cpusOfCheap, want := range map[int]int{2: 0, 3: 1, 5: 1, 6: 2} {
		w := newWorld(t)
		w.cost(`node.name == "cheap" ? 0 : 1`)
		w.node("dear", 8)
		w.node("cheap", cpusOfCheap)
		w.Workloads = map[types.UID]*Workload{"rs": {UID: "rs", Replicas: 2, Template: asking(3)}}
		placed(w.pod(), "dear")
		placed(w.pod(), "dear")
		d := w.decide()
		if got := d.Moves(2, func(*corev1.Pod) bool { return true }); len(got) != want || (want == 0 && d.Misplaced() > 0) {
			t.Errorf("with %d CPUs: %d moves and %d misplaced, want %d moves", cpusOfCheap, len(got), d.Misplaced(), want)
		}
	}
}

func TestPodsWithoutTheGateAreReported(t *testing.T) {
	w := newWorld(t)
	w.perNode(0, 1)
	w.node("a", 8)
	w.node("b", 8)
	bind(w.pod(), "a")
	bind(w.pod(), "a")
	w.wantReady(v1alpha1.ReasonPartlyMatched, "The maximums are exceeded by 1 pod.")
	w.wantEnforced(v1alpha1.ReasonPodsNotGated, "2 pods")
	if s := w.pp.Status; *s.Optimal || s.Current.Excess != 1 || !w.decide().Unmovable() {
		t.Errorf("optimal is %v with an excess of %d", *s.Optimal, s.Current.Excess)
	}
}

func TestBadSpecsNameTheirField(t *testing.T) {
	bad := metav1.LabelSelector{MatchExpressions: []metav1.LabelSelectorRequirement{{Key: "k", Operator: "Near\x1b[2J"}}}
	for want, edit := range map[string]func(*world){
		"spec.podSelector: ":  func(w *world) { w.pp.Spec.PodSelector = bad },
		"spec.nodeSelector: ": func(w *world) { w.pp.Spec.NodeSelector = &bad },
		"spec.perNode.overrides[0].selector: ": func(w *world) {
			w.pp.Spec.PerNode = &v1alpha1.PerNode{Overrides: []v1alpha1.NodeOverride{{Selector: bad}}}
		},
		"spec.perDomain.topologyKey: ": func(w *world) { w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "a b"} },
		"spec.perDomain.overrides[0].value: ": func(w *world) {
			w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "zone", Overrides: []v1alpha1.DomainOverride{{Value: "a\nb"}}}
		},
		"spec.matchLabelKeys[0]: ":                          func(w *world) { w.pp.Spec.MatchLabelKeys = []string{"a=b"} },
		"spec.cost.expression: ":                            func(w *world) { w.cost("pod.") },
		`spec.cost.expression: for pod "p000" on node "a":`: func(w *world) { w.cost(`double(node.labels["price"])`) },
		"spec.cost.expression: a cost of magnitude 1e+32":   func(w *world) { w.cost(`node.name == "a" ? 1e32 : node.name == "b" ? 1.0 : 2.0`) },
	} {
		w := newWorld(t)
		for _, name := range []string{"a", "b", "c"} {
			w.node(name, 1)
		}
		w.pod()
		edit(w)
		_, err := w.try()
		failure, ok := errors.AsType[*Error](err)
		if !ok || failure.Reason != v1alpha1.ReasonInvalidSpec || !strings.HasPrefix(failure.Message, want) || strings.ContainsAny(failure.Message, "\x1b\n") {
			t.Errorf("got %q, want InvalidSpec: %s…", err, want)
		}
	}
}

func TestCostNeedNotWorkOnNodesThatAreNotUsed(t *testing.T) {
	w := newWorld(t)
	w.cost(`1.0 / double(node.labels["speed"])`)
	w.node("a", 8).Spec.Unschedulable = true
	w.node("b", 8, "speed=3")
	w.node("c", 8, "speed=3")
	bind(w.pod(), "a")
	w.pods(4)
	w.wantSeats("b b c c")
	w.wantReady(v1alpha1.ReasonSolved, "Costs were rounded")
}

func TestEmptyClusters(t *testing.T) {
	w := newWorld(t)
	w.perNode(1, 2)
	w.decide()
	w.wantReady(v1alpha1.ReasonSolved, "Placed 0 of 0 pods")
	w.pod()
	w.decide()
	w.wantReady(v1alpha1.ReasonPartlyMatched, "no node is selected")
	w.Pods = nil
	w.node("a", 1)
	w.decide()
	w.wantReady(v1alpha1.ReasonPartlyMatched, "The minimums lack 1 pod.")
}

func TestLimits(t *testing.T) {
	w := newWorld(t)
	w.cost(`size(pod.name)`)
	for i := range 3000 {
		w.node(fmt.Sprint(i), 1)
		w.pod()
	}
	if _, err := w.try(); err == nil || !strings.Contains(err.Error(), "more than 2796 kinds") {
		t.Errorf("got %v, want too many kinds of pod", err)
	}
	for _, p := range w.Pods {
		p.Labels["revision"] = p.Name
	}
	if _, err := w.try(); err == nil || !strings.Contains(err.Error(), "more than 349 parts") {
		t.Errorf("got %v, want too many revisions", err)
	}
	w.Pods = []*corev1.Pod{TrimPod(w.Pods[0])}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Decide(ctx, w.pp, &w.Snapshot); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}
