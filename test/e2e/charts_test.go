package e2e

import (
	"fmt"
	"os"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// The labelled pods are shaped as charts for stateful services ship them.
func TestChartIsOptedInByALabel(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{zoneKey: "a"}, 64, 64, 64)
	f.addNodes(map[string]string{zoneKey: "b"}, 2)
	f.addNodes(map[string]string{zoneKey: "c"}, 2)
	f.installGatePolicy()
	h := f.record()
	pp := f.enforce(v1alpha1.PodPlacementSpec{PerDomain: &v1alpha1.PerDomain{TopologyKey: zoneKey, PodBounds: between(1, 2)}})
	f.apply(lateClass + `
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: web, namespace: NAME}
spec:
  replicas: 3
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: web}}
  template:
    metadata:
      labels: {app: web, mmdc.dev/placement: "true"}
      annotations: {start-after: 1s, stop-after: 1s}
    spec:
      containers: [{name: web, image: "web:1"}]
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
          - {topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {app: web}}}
  volumeClaimTemplates:
  - metadata: {name: data}
    spec: {accessModes: [ReadWriteOnce], storageClassName: NAME, resources: {requests: {storage: 1Gi}}}`)
	f.provisionUntil(provisioner{local: true}, "1 1 1", sums(3, 1, 1))
	f.awaitStatus(pp, "Solved Balanced placed=3 waiting=0 misplaced=0 short=0")
	f.awaitCondition(pp, v1alpha1.ConditionEnforced, v1alpha1.ReasonEnforced)

	before := f.uids()
	f.patch(&appsv1.StatefulSet{ObjectMeta: f.meta("web")}, `{"spec":{"template":{"metadata":{"labels":{"version":"2"}}}}}`)
	f.eventually("new pods", "3", func() string { return fmt.Sprint(f.newSince(before)) })
	f.awaitShape("1 1 1", sums(3, 1, 1))
	h.wantCreated(6)
}

func TestGatePolicySparesSomePods(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.installGatePolicy()
	for name, c := range map[string]struct {
		edit func(*corev1.Pod)
		want string
	}{
		"labelled": {func(*corev1.Pod) {}, "[mmdc.dev/placement]"},
		"gated twice": {func(p *corev1.Pod) {
			p.Spec.SchedulingGates = []corev1.PodSchedulingGate{{Name: "other"}, {Name: v1alpha1.PlacementGate}}
		}, "[other mmdc.dev/placement]"},
		"not labelled": {func(p *corev1.Pod) { p.Labels[v1alpha1.PlacementLabel] = "false" }, "[]"},
		"with a node":  {func(p *corev1.Pod) { p.Spec.NodeName = "some" }, "[]"},
		"the operator": {func(p *corev1.Pod) { p.Labels["app.kubernetes.io/name"] = "matching-operator" }, "[]"},
	} {
		if got := f.gatesOf(c.edit); got != c.want {
			t.Errorf("%s: got the gates %s, want %s", name, got, c.want)
		}
	}
}

// gatesOf returns the gates that a labelled pod would be created with.
func (f *fixture) gatesOf(edit func(*corev1.Pod)) string {
	f.t.Helper()
	pod := &corev1.Pod{ObjectMeta: f.meta("trial"), Spec: f.template().Spec}
	pod.Labels, pod.Spec.SchedulingGates = map[string]string{v1alpha1.PlacementLabel: "true"}, nil
	edit(pod)
	f.check(cluster.Admin.Create(f.t.Context(), pod, client.DryRunAll))
	var gates []string
	for _, gate := range pod.Spec.SchedulingGates {
		gates = append(gates, gate.Name)
	}
	return fmt.Sprint(gates)
}

func (f *fixture) installGatePolicy() {
	f.t.Helper()
	for _, name := range []string{"policy", "binding"} {
		text, err := os.ReadFile(root + "/config/gate/" + name + ".yaml")
		f.check(err)
		object := new(unstructured.Unstructured)
		f.check(yaml.Unmarshal(text, object))
		f.check(client.IgnoreAlreadyExists(cluster.Admin.Create(f.t.Context(), object)))
	}
	f.eventually("gates", "[mmdc.dev/placement]", func() string { return f.gatesOf(func(*corev1.Pod) {}) })
}

func TestPodsKeepTheirOwnRules(t *testing.T) {
	t.Parallel()
	like := func(app string) *metav1.LabelSelector {
		return &metav1.LabelSelector{MatchLabels: map[string]string{"app": app}}
	}
	byZone := func(app string) []corev1.PodAffinityTerm {
		return []corev1.PodAffinityTerm{{TopologyKey: zoneKey, LabelSelector: like(app)}}
	}
	for name, c := range map[string]struct {
		rule    func(*corev1.PodSpec)
		want    string
		planned int
	}{
		"anti-affinity": {func(pod *corev1.PodSpec) {
			pod.Affinity = &corev1.Affinity{PodAntiAffinity: &corev1.PodAntiAffinity{RequiredDuringSchedulingIgnoredDuringExecution: byZone("web")}}
		}, "1 1 +2", 2},
		"affinity for another app": {func(pod *corev1.PodSpec) {
			pod.Affinity = &corev1.Affinity{PodAffinity: &corev1.PodAffinity{RequiredDuringSchedulingIgnoredDuringExecution: byZone("db")}}
		}, "0 4", 4},
		"affinity for each other": {func(pod *corev1.PodSpec) {
			pod.Affinity = &corev1.Affinity{PodAffinity: &corev1.PodAffinity{RequiredDuringSchedulingIgnoredDuringExecution: byZone("web")}}
		}, "4 0", 4},
		"spread": {func(pod *corev1.PodSpec) {
			pod.TopologySpreadConstraints = []corev1.TopologySpreadConstraint{{
				MaxSkew: 1, TopologyKey: zoneKey, WhenUnsatisfiable: corev1.DoNotSchedule, LabelSelector: like("web"),
			}}
		}, "2 2", 4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.addNodes(map[string]string{zoneKey: "a", "price": "1"}, 8, 8)
			f.addNodes(map[string]string{zoneKey: "b", "price": "2"}, 8, 8)
			f.apply(`{apiVersion: v1, kind: Pod, metadata: {name: db, namespace: NAME, labels: {app: db}},
  spec: {nodeName: NAME-03, containers: [{name: db, image: db}]}}`)
			h := f.record()
			pp := f.enforce(priced(perNode(0, 2)))
			f.deploy(4, func(spec *appsv1.DeploymentSpec) { c.rule(&spec.Template.Spec) })
			f.awaitShape(c.want, sums(2, 2))
			h.wantCreated(4)

			f.patch(pp, `{"spec":{"mode":"Plan"}}`)
			f.eventually("the plan", "made", func() string {
				reason, message := f.condition(pp, v1alpha1.ConditionReady)
				if reason == v1alpha1.ReasonSolved || reason == v1alpha1.ReasonPartlyMatched {
					return "made"
				}
				return message
			})
			if got := len(pp.Status.Assignments); got != c.planned {
				t.Errorf("the plan has %d pods", got)
			}
		})
	}
}
