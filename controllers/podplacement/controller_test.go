package podplacement

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

func TestOnePatchPinsAndKeepsTheRest(t *testing.T) {
	f := newFixture(t)
	f.node("a", 8)
	zone := func(value string) corev1.NodeSelectorTerm {
		return corev1.NodeSelectorTerm{MatchExpressions: []corev1.NodeSelectorRequirement{{Key: "zone", Operator: corev1.NodeSelectorOpIn, Values: []string{value}}}}
	}
	pod := f.pod("web", func(pod *corev1.Pod) {
		pod.Annotations = map[string]string{"note": "kept"}
		pod.Spec.SchedulingGates = []corev1.PodSchedulingGate{{Name: "example.com/first"}, {Name: v1alpha1.PlacementGate}, {Name: "example.com/last"}}
		pod.Spec.Affinity = &corev1.Affinity{
			NodeAffinity: &corev1.NodeAffinity{
				RequiredDuringSchedulingIgnoredDuringExecution:  &corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{zone("y"), {}, zone("x")}},
				PreferredDuringSchedulingIgnoredDuringExecution: []corev1.PreferredSchedulingTerm{{Weight: 1, Preference: zone("x")}},
			},
			PodAntiAffinity: &corev1.PodAntiAffinity{PreferredDuringSchedulingIgnoredDuringExecution: []corev1.WeightedPodAffinityTerm{
				{Weight: 1, PodAffinityTerm: corev1.PodAffinityTerm{TopologyKey: "zone"}},
			}},
		}
	})
	want := pod.DeepCopy()
	want.Spec.SchedulingGates = slices.Delete(want.Spec.SchedulingGates, 1, 2)
	want.Annotations = map[string]string{"note": "kept", v1alpha1.PinnedToAnnotation: "a", corev1.PodDeletionCost: "0"}
	for _, i := range []int{0, 2} {
		want.Spec.Affinity.NodeAffinity.RequiredDuringSchedulingIgnoredDuringExecution.NodeSelectorTerms[i].MatchFields = []corev1.NodeSelectorRequirement{
			{Key: "metadata.name", Operator: corev1.NodeSelectorOpIn, Values: []string{"a"}},
		}
	}

	pp := f.placement("web", 1)
	f.await(pp, "Solved 1+0")
	f.patch(pp, `{"spec":{"perNode":{"max":2}}}`)
	f.await(pp, "Solved 1+0")
	got := new(corev1.Pod)
	f.check(admin.Get(t.Context(), client.ObjectKeyFromObject(pod), got))
	delete(got.Annotations, placement.PinAnnotation)
	if diff := cmp.Diff(want.Spec, got.Spec) + cmp.Diff(want.Annotations, got.Annotations); diff != "" {
		t.Errorf("the pod (-want +got):\n%s", diff)
	}
	if patches := f.network.patches.Load(); patches != 1 {
		t.Errorf("the pod was patched %d times, want once", patches)
	}
}

func TestOnlyEnforceTouchesPods(t *testing.T) {
	f := newFixture(t)
	f.node("a", 8)
	pod := f.pod("web")
	f.awaitEvent(pod, v1alpha1.ReasonNoPlacement, "no PodPlacement in its namespace selects it")

	pp := f.placement("web", 1, func(pp *v1alpha1.PodPlacement) { pp.Spec.Mode, pp.Spec.Suspend = "", true })
	f.await(pp, v1alpha1.ReasonSuspended)
	f.patch(pp, `{"spec":{"suspend":false}}`)
	f.await(pp, "Solved 1+0")
	want := []v1alpha1.Assignment{{Pod: "web", Node: "a"}}

	f.patch(pp, `{"spec":{"mode":"Enforce","cost":{"expression":"node.size"}}}`)
	f.await(pp, v1alpha1.ReasonInvalidSpec)
	if diff := cmp.Diff(want, pp.Status.Assignments); diff != "" {
		t.Errorf("a failed edit lost the last assignment:\n%s", diff)
	}
	if patches := f.network.patches.Load(); patches > 0 {
		t.Fatalf("the pod was patched %d times", patches)
	}
	f.patch(pp, `{"spec":{"cost":null}}`)
	f.await(pp, "Solved 1+0")
	f.wantPins("a")
}

func TestYoungerPlacementTakesOverFromTheOlder(t *testing.T) {
	f := newFixture(t)
	f.node("a", 8)
	older, younger := f.placement("first", 1), f.placement("second", 2)
	f.pod("one")
	f.pod("two")
	f.await(older, "PartlyMatched 1+1")
	f.await(younger, "SelectorOverlap 0+0")
	f.wantPins("a")

	f.check(admin.Delete(t.Context(), older))
	f.await(younger, "Solved 2+0")
	f.wantPins("a a")
}

func ownedBy(apiVersion, kind string) func(*corev1.Pod) {
	return func(pod *corev1.Pod) {
		pod.OwnerReferences = []metav1.OwnerReference{{APIVersion: apiVersion, Kind: kind, Name: "web", UID: types.UID(kind), Controller: new(true)}}
	}
}

// skipAhead makes every pin old enough to be healed.
func (f *fixture) skipAhead() {
	f.beforeDecision.Store(new(func(s *placement.Snapshot) { s.Now = s.Now.Add(40 * time.Second) }))
}

func TestStuckPodIsEvictedOnlyIfThatIsHarmless(t *testing.T) {
	f := newFixture(t)
	node := f.node("a", 8)
	f.node("b", 8)
	bare, job, replica := f.pod("bare"), f.pod("job", ownedBy("batch/v1", "Job")), f.pod("replica", ownedBy("apps/v1", "ReplicaSet"))
	pp := f.placement("web", 3, func(pp *v1alpha1.PodPlacement) {
		pp.Spec.Cost = &v1alpha1.PlacementCost{Expression: `node.name == "a" ? 0 : 1`}
	})
	f.await(pp, "Solved 3+0")

	f.skipAhead()
	f.patch(node, `{"spec":{"unschedulable":true}}`)
	f.awaitEvent(bare, v1alpha1.ReasonPinStuck, "1 node cordoned")
	f.awaitEvent(job, v1alpha1.ReasonPinStuck, `PodPlacement "web"`)
	f.awaitEvent(pp, v1alpha1.ReasonPinStuck, `Evicted pod "replica"`)
	f.awaitEvent(pp, v1alpha1.ReasonPodsNotBound, "")
	f.await(pp, "PartlyMatched 0+2")
	if err := admin.Get(t.Context(), client.ObjectKeyFromObject(replica), replica); !apierrors.IsNotFound(err) {
		t.Errorf("getting the pod of a ReplicaSet: %v, want it gone", err)
	}
	f.patch(node, `{"spec":{"unschedulable":false}}`)
	for _, pod := range []*corev1.Pod{bare, job} {
		f.check(admin.SubResource("binding").Create(t.Context(), pod, &corev1.Binding{Target: corev1.ObjectReference{Kind: "Node", Name: node.Name}}))
	}
	f.await(pp, "Solved 2+0")
}

func TestGatedPodIsToldThatItsPlacementFailed(t *testing.T) {
	f := newFixture(t)
	f.node("a", 8)
	f.placement("web", 1, func(pp *v1alpha1.PodPlacement) { pp.Spec.Cost = &v1alpha1.PlacementCost{Expression: "1 +"} })
	f.awaitEvent(f.pod("web"), v1alpha1.ReasonNoPlacement, `"web", which it belongs to, has failed (InvalidSpec)`)
}

func TestHeartbeatsCauseNoSolve(t *testing.T) {
	f := newFixture(t)
	node, pod := f.node("a", 8), f.pod("web")
	f.await(f.placement("web", 1), "Solved 1+0")
	// A pass that was queued already must not count against the heartbeats.
	quiet := func() int32 {
		for {
			before := f.decisions.Load()
			if time.Sleep(2 * minBackgroundPause); f.decisions.Load() == before {
				return before
			}
		}
	}
	const beats = 8
	before := quiet()
	for i := range beats {
		beat := fmt.Appendf(nil, `{"status":{"conditions":[{"type":"Ready","status":"True","lastHeartbeatTime":"2026-01-01T00:00:0%dZ"}]}}`, i)
		f.check(admin.Status().Patch(t.Context(), node, client.RawPatch(types.MergePatchType, beat)))
		f.check(admin.Status().Patch(t.Context(), pod, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"status":{"message":"%d"}}`, i))))
	}
	f.awaitCache(node)
	f.awaitCache(pod)
	if more := quiet() - before; more > 0 {
		t.Errorf("heartbeats caused %d solves", more)
	}
	f.patch(node, `{"metadata":{"labels":{"zone":"y"}}}`)
	f.eventually("true", func() string { return fmt.Sprint(f.decisions.Load() > before) })

	cached := new(corev1.Pod)
	f.check(f.cache.Get(t.Context(), client.ObjectKeyFromObject(pod), cached))
	if cached.Spec.Containers[0].Image != "" || cached.ManagedFields != nil || cached.Labels["app"] != "web" {
		t.Errorf("the cached pod is not trimmed to what is read: %+v", cached)
	}
}

func TestSchema(t *testing.T) {
	create := func(spec string) (*unstructured.Unstructured, error) {
		object := new(unstructured.Unstructured)
		text := "{apiVersion: mmdc.dev/v1alpha1, kind: PodPlacement, metadata: {namespace: default, name: web}, spec: {" + spec + "}}"
		if err := yaml.Unmarshal([]byte(text), object); err != nil {
			t.Fatal(err)
		}
		return object, admin.Create(t.Context(), object, client.DryRunAll)
	}
	for spec, field := range map[string]string{
		"mode: Enforce": "spec.podSelector",
		"podSelector: {}, perDomain: {topologyKey: z, maxSkew: 0}":                              "spec.perDomain.maxSkew",
		"podSelector: {}, domains: [{topologyKey: z, maxPercent: 101}]":                         "spec.domains[0].maxPercent",
		"podSelector: {}, domains: [{topologyKey: z, minPercent: 40, maxPercent: 30}]":          "spec.domains[0].minPercent",
		"podSelector: {}, perNode: {min: 3, max: 2}":                                            "spec.perNode.min",
		"podSelector: {}, perNode: {max: -1}":                                                   "spec.perNode.max",
		"podSelector: {}, perDomain: {min: 1}":                                                  "spec.perDomain.topologyKey",
		"podSelector: {}, rebalance: {changeCost: -1}":                                          "spec.rebalance.changeCost",
		"podSelector: {}, rebalance: {maxUnavailable: 0}":                                       "spec.rebalance.maxUnavailable",
		"podSelector: {}, rebalance: {maxUnavailable: two}":                                     "spec.rebalance.maxUnavailable",
		"podSelector: {}, perDomain: {topologyKey: z, overrides: [{value: a}, {value: a}]}":     "spec.perDomain.overrides[1]",
		"podSelector: {}, perDomain: {topologyKey: z, overrides: [{value: a, min: 2, max: 1}]}": "spec.perDomain.overrides[0].min",
	} {
		if _, err := create(spec); !apierrors.IsInvalid(err) || !strings.Contains(err.Error(), field+":") {
			t.Errorf("%s: got %v, want a fault in %s", spec, err, field)
		}
	}

	object, err := create("podSelector: {}, rebalance: {}")
	const want = "map[matchLabelKeys:[pod-template-hash] mode:Plan podSelector:map[] rebalance:map[maxUnavailable:1] whenFull:Wait]"
	if got := fmt.Sprint(object.Object["spec"]); err != nil || got != want {
		t.Errorf("got the defaults %s, %v; want %s", got, err, want)
	}
	pp := &v1alpha1.PodPlacement{ObjectMeta: metav1.ObjectMeta{Namespace: "default", Name: "web"}, Spec: v1alpha1.PodPlacementSpec{MatchLabelKeys: []string{}}}
	if err := admin.Create(t.Context(), pp, client.DryRunAll); err != nil || len(pp.Spec.MatchLabelKeys) > 0 {
		t.Errorf("an empty list of keys became %v, %v", pp.Spec.MatchLabelKeys, err)
	}
}
