package e2e

import (
	"fmt"
	"slices"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// neighbour deploys another app, with the gate or without.
func (f *fixture) neighbour(name string, replicas int32, gated bool) {
	f.t.Helper()
	selector, template := &metav1.LabelSelector{MatchLabels: map[string]string{"app": name}}, f.template()
	if template.Labels = selector.MatchLabels; gated {
		spec := perNode(0, 1)
		spec.Mode, spec.PodSelector, spec.NodeSelector = v1alpha1.ModeEnforce, *selector, &metav1.LabelSelector{MatchLabels: f.pool()}
		f.create(&v1alpha1.PodPlacement{ObjectMeta: f.meta(name), Spec: spec})
	} else {
		template.Spec.SchedulingGates = nil
	}
	d := &appsv1.Deployment{ObjectMeta: f.meta(name), Spec: appsv1.DeploymentSpec{Replicas: &replicas, Selector: selector, Template: template}}
	f.create(d)
}

// awaitAll waits for the running pods of every app on each node, and then the rest.
func (f *fixture) awaitAll(want string) {
	f.t.Helper()
	f.eventually("pods of all apps", want, func() string {
		var pods corev1.PodList
		f.check(cluster.Admin.List(f.t.Context(), &pods, client.InNamespace(f.name)))
		counts, others := make([]int, len(f.nodes)), 0
		for _, pod := range pods.Items {
			if running(&pod) {
				counts[slices.Index(f.nodes, pod.Spec.NodeName)]++
			} else {
				others++
			}
		}
		return fmt.Sprint(counts, " +", others)
	})
}

func TestReplicasSpreadOverZones(t *testing.T) {
	t.Parallel()
	for name, constraints := range map[string][]corev1.TopologySpreadConstraint{
		"by default": nil,
		"as they ask": {{
			MaxSkew: 1, TopologyKey: zoneKey, WhenUnsatisfiable: corev1.ScheduleAnyway, LabelSelector: &metav1.LabelSelector{MatchLabels: app},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			// By their load alone, the first zone would get every pod.
			f.addNodes(map[string]string{zoneKey: "a"}, 64, 64, 64)
			f.addNodes(map[string]string{zoneKey: "b"}, 16, 16)
			f.addNodes(map[string]string{zoneKey: "c"}, 16, 16)
			f.enforce(perNode(0, 1))
			f.deploy(3, func(spec *appsv1.DeploymentSpec) { spec.Template.Spec.TopologySpreadConstraints = constraints })
			f.awaitShape("1 1 1", sums(3, 2, 2))
		})
	}
}

func TestServicesSpreadOverNodes(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 8, 8, 8, 8)
	for i := range 4 {
		f.neighbour(fmt.Sprint("service-", i), 1, true)
	}
	f.awaitAll("[1 1 1 1] +0")
}

func (f *fixture) important(policy corev1.PreemptionPolicy) func(*appsv1.DeploymentSpec) {
	f.t.Helper()
	f.apply(fmt.Sprintf(`{apiVersion: scheduling.k8s.io/v1, kind: PriorityClass, metadata: {name: NAME}, value: 1000000, preemptionPolicy: %s}`, policy))
	return func(spec *appsv1.DeploymentSpec) {
		spec.Template.Spec.PriorityClassName, spec.Template.Annotations["stop-after"] = f.name, "3s"
	}
}

func TestReplacementKeepsItsRoomFromLowerPriority(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 2)
	h := f.record()
	f.enforce(perNode(1, 1))
	f.deploy(1, f.important(corev1.PreemptNever))
	f.awaitSpread("1")
	f.neighbour("batch", 3, false)
	f.awaitAll("[2] +2")

	before := f.uids()
	f.check(cluster.Admin.Delete(t.Context(), &f.pods()[0]))
	f.eventually("new pods", "1 of 1", func() string { return fmt.Sprintf("%d of %d", f.newSince(before), len(f.pods())) })
	f.awaitSpread("1")
	h.wantPeak(1, eachNode)
}

func TestPodsPreemptWithinTheirMaximum(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 2, 2)
	f.neighbour("batch", 4, false)
	f.awaitAll("[2 2] +0")
	h := f.record()
	f.enforce(perNode(0, 1))
	f.deploy(3, f.important(corev1.PreemptLowerPriority))
	f.awaitSpread("1 1 +1")
	h.wantPeak(1, eachNode)
	h.wantCreated(3)
}

func TestPodsWithoutTheGateAreReported(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 3, 1)
	pp := f.enforce(perNode(0, 2))
	web := f.deploy(4, strategy(1, 1), func(spec *appsv1.DeploymentSpec) { spec.Template.Spec.SchedulingGates = nil })
	f.awaitSpread("3 1")
	f.awaitStatus(pp, "PartlyMatched NoGainfulMove placed=4 waiting=0 misplaced=0 short=0")
	if reason, message := f.condition(pp, v1alpha1.ConditionEnforced); reason != v1alpha1.ReasonPodsNotGated || pp.Status.Current.Excess != 1 || *pp.Status.Optimal {
		t.Errorf("Enforced is %s: %s; the excess is %d", reason, message, pp.Status.Current.Excess)
	}
	f.awaitEvent(v1alpha1.PodPlacementKind, v1alpha1.ReasonPodsNotGated, "without the scheduling gate")

	f.patch(web, `{"spec":{"replicas":3,"template":{"spec":{"schedulingGates":[{"name":%q}]}}}}`, v1alpha1.PlacementGate)
	f.awaitRollout(web)
	f.awaitSpread("2 1")
	f.awaitCondition(pp, v1alpha1.ConditionEnforced, v1alpha1.ReasonEnforced)
}
