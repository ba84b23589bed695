package e2e

import (
	"fmt"
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

func TestDisruptionBudgetBlocksRebalancing(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 8, 8)
	h := f.record()
	pp := f.enforce(perNode(1, 3))
	f.deploy(6, slowToStop)
	f.awaitSpread("3 3")
	before := f.uids()

	f.addNodes(nil, 8, 8, 8)
	f.awaitStatus(pp, "PartlyMatched RebalanceOff placed=6 waiting=0 misplaced=3 short=3")

	budget := &policyv1.PodDisruptionBudget{ObjectMeta: f.meta("keep-all"), Spec: policyv1.PodDisruptionBudgetSpec{
		Selector: &metav1.LabelSelector{MatchLabels: app}, MinAvailable: new(intstr.FromInt32(6)),
	}}
	f.create(budget)
	f.eventually("pods that the budget sees", "6", func() string {
		f.check(cluster.Admin.Get(t.Context(), client.ObjectKeyFromObject(budget), budget))
		return fmt.Sprint(budget.Status.CurrentHealthy)
	})
	f.patch(pp, `{"spec":{"rebalance":{}}}`)
	f.awaitStatus(pp, "PartlyMatched EvictionBlocked placed=6 waiting=0 misplaced=3 short=3")
	if message := meta.FindStatusCondition(pp.Status.Conditions, v1alpha1.ConditionBalanced).Message; !strings.Contains(message, budget.Name) {
		t.Errorf("the message does not name the budget: %s", message)
	}
	if moved := f.newSince(before); moved > 0 {
		t.Fatalf("%d pods were replaced against the budget", moved)
	}

	f.check(cluster.Admin.Delete(t.Context(), budget))
	f.awaitShape("1 1 1 1 2", sorted)
	f.awaitStatus(pp, "Solved Balanced placed=6 waiting=0 misplaced=0 short=0")
	h.wantCreated(6 + 3)
	h.wantTrough(6, 5)
	h.wantPeak(3, eachNode)
	if got, err := controlplane.Metric(t.Context(), managerMetrics, `mmdc_evictions_total{reason="Rebalanced"}`); err != nil || got == 0 {
		t.Errorf("%v evictions were counted: %v", got, err)
	}
}

func TestRebalancingPaysItsPrice(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{"price": "5"}, 8)
	f.addNodes(map[string]string{"price": "2"}, 8)
	h := f.record()
	spec := perNode(0, 4)
	spec.Cost = &v1alpha1.PlacementCost{Expression: `double(node.labels["price"])`}
	spec.Rebalance = &v1alpha1.Rebalance{MaxUnavailable: new(intstr.FromString("25%")), ChangeCost: 1.5}
	pp := f.enforce(spec)
	f.deploy(8)
	f.awaitSpread("4 4")

	// Moving from the first node saves 4, and from the second only 1.
	f.addNodes(map[string]string{"price": "1"}, 8, 8)
	f.awaitShape("0 4 4", sums(1, 1, 2))
	f.awaitStatus(pp, "Solved Balanced placed=8 waiting=0 misplaced=0 short=0")
	h.wantCreated(8 + 4)
	h.wantTrough(8, 6)
}

func TestShrunkPodStaysIfItsReplacementWouldNotFit(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{"price": "5"}, 4)
	h := f.record()
	spec := priced(v1alpha1.PodPlacementSpec{Rebalance: new(v1alpha1.Rebalance)})
	pp := f.enforce(spec)
	f.deploy(1, func(spec *appsv1.DeploymentSpec) {
		spec.Template.Spec.Containers[0].Resources.Requests[corev1.ResourceCPU] = resource.MustParse("3")
	})
	f.awaitSpread("1")
	// The API server resizes a pod only if its kubelet does not look too old for that.
	pod := &f.pods()[0]
	f.check(cluster.Admin.Status().Patch(t.Context(), pod, client.RawPatch(types.MergePatchType, []byte(`{"status":{"containerStatuses":null}}`))))
	shrink := `{"spec":{"containers":[{"name":"web","resources":{"requests":{"cpu":"500m"}}}]}}`
	f.check(cluster.Admin.SubResource("resize").Patch(t.Context(), pod, client.RawPatch(types.StrategicMergePatchType, []byte(shrink))))

	// The minimum shows when the operator has seen the node.
	f.addNodes(map[string]string{"price": "1"}, 1)
	f.patch(pp, `{"spec":{"perNode":{"min":1}}}`)
	f.awaitStatus(pp, "PartlyMatched Balanced placed=1 waiting=0 misplaced=0 short=1")
	h.wantCreated(1)

	f.addNodes(map[string]string{"price": "2"}, 4)
	f.awaitSpread("0 0 1")
}
