package gitops

import (
	"fmt"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

const (
	problemKind   = v1alpha1.MatchingProblemKind
	placementKind = v1alpha1.PodPlacementKind

	onePair = `left: {}, right: {}, cost: {pairs: [{left: a, right: b, cost: 1}]}`
	noPair  = `left: {points: [{name: a}]}, right: {}`
	// Only a digit that is too fine to count keeps a from p, so the search proves nothing.
	hairline = `left: {capacity: 1, points: [{name: a}]}, cost: {matrix: [[0, 1]]}, right: {demand: 0, points: [{name: p, labels: {max: "0.3"}},` +
		` {name: q, labels: {max: "%s"}}], loads: [{name: size, amount: "0.30000000000000004", max: right.labels.max}]}`
	anyPods = `podSelector: {matchLabels: {app: web}}`
)

var validSpecs = map[string]string{problemKind: onePair, placementKind: anyPods}

// verdict is the reason of Ready, and what kstatus and Argo CD make of the object.
type verdict struct {
	reason  string
	kstatus status.Status
	argoCD  string
}

func current(reason string) verdict { return verdict{reason, status.CurrentStatus, "Healthy"} }
func inProgress(reason string) verdict {
	return verdict{reason, status.InProgressStatus, "Progressing"}
}
func failed(reason string) verdict { return verdict{reason, status.FailedStatus, "Degraded"} }

func (v verdict) suspended() verdict { return verdict{v.reason, v.kstatus, "Suspended"} }

func (a argoCD) expect(t *testing.T, object *unstructured.Unstructured, want verdict) {
	t.Helper()
	result, err := status.Compute(object)
	check(t, err)
	health, message := a.health(t, object)
	got := verdict{"", result.Status, health}
	if ready := condition(t, object, v1alpha1.ConditionReady); ready != nil {
		got.reason = ready.Reason
		if health == "Degraded" && (!strings.Contains(message, ready.Message) || result.Message != ready.Message) {
			t.Errorf("the failure %q is shown as %q and %q", ready.Message, result.Message, message)
		}
	}
	if got != want {
		t.Errorf("got %v, want %v, for %v", got, want, object)
	}
}

func condition(t *testing.T, object *unstructured.Unstructured, conditionType string) *metav1.Condition {
	t.Helper()
	var typed struct {
		Status struct {
			Conditions []metav1.Condition `json:"conditions"`
		} `json:"status"`
	}
	check(t, runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, &typed))
	return meta.FindStatusCondition(typed.Status.Conditions, conditionType)
}

func create(t *testing.T, namespace, kind, spec string) *unstructured.Unstructured {
	t.Helper()
	object := new(unstructured.Unstructured)
	check(t, yaml.Unmarshal(fmt.Appendf(nil, "{apiVersion: %s, kind: %s, metadata: {generateName: state-, namespace: %s}, spec: {%s}}",
		v1alpha1.GroupVersion, kind, namespace, spec), object))
	check(t, admin.Create(t.Context(), object))
	return object
}

// edit leaves the object as the API server returns it, before the operator has seen it.
func edit(t *testing.T, object *unstructured.Unstructured, spec string) {
	t.Helper()
	check(t, admin.Patch(t.Context(), object, client.RawPatch(types.MergePatchType, []byte(`{"spec":`+spec+`}`))))
}

// TestStatesThatLast follows objects from their creation, through the operator's
// answer and a suspension, to their release.
func TestStatesThatLast(t *testing.T) {
	argo := configureArgoCD(t)
	for _, test := range []struct {
		kind, spec string
		want       verdict
	}{
		{problemKind, onePair, current("Solved")},
		{problemKind, noPair + ", onInfeasible: BestEffort", current("PartlyMatched")},
		{problemKind, fmt.Sprintf(hairline, "1"), current("Feasible")},
		{problemKind, fmt.Sprintf(hairline, "0"), failed("NoMatchingFound")},
		{problemKind, noPair, failed("Infeasible")},
		{problemKind, onePair + ", forbid: [{left: x, right: b}]", failed("InvalidSpec")},
		{problemKind, "left: {}, right: {}, cost: {pairsFrom: [{configMap: {name: gone, key: k}}]}", failed("SourceNotFound")},
		{placementKind, anyPods, current("Solved")},
		{placementKind, anyPods + ", perDomain: {topologyKey: zone, overrides: [{value: a, min: 1}]}", current("PartlyMatched")},
		{placementKind, anyPods + ", cost: {expression: '1 +'}", failed("InvalidSpec")},
	} {
		t.Run(test.kind+"/"+test.want.reason, func(t *testing.T) {
			object := create(t, served, test.kind, test.spec)
			defer func() { check(t, admin.Delete(t.Context(), object)) }()
			argo.expect(t, object, inProgress(""))
			await(t, object)
			argo.expect(t, object, test.want)

			edit(t, object, `{"suspend":true}`)
			argo.expect(t, object, inProgress(test.want.reason))
			await(t, object)
			argo.expect(t, object, test.want.suspended())

			edit(t, object, `{"suspend":false}`)
			argo.expect(t, object, inProgress(test.want.reason))
			await(t, object)
			argo.expect(t, object, test.want)
		})
	}
	for kind, spec := range validSpecs {
		t.Run(kind+"/Suspended", func(t *testing.T) {
			object := create(t, served, kind, spec+", suspend: true")
			defer func() { check(t, admin.Delete(t.Context(), object)) }()
			await(t, object)
			argo.expect(t, object, inProgress("Suspended").suspended())
		})
	}
}

// mark changes a status with the operator's own code, and stores it.
func mark[T any, P interface {
	*T
	client.Object
}](t *testing.T, object *unstructured.Unstructured, change func(P)) {
	t.Helper()
	typed := P(new(T))
	check(t, admin.Get(t.Context(), client.ObjectKeyFromObject(object), typed))
	change(typed)
	check(t, admin.Status().Update(t.Context(), typed))
	check(t, admin.Get(t.Context(), client.ObjectKeyFromObject(object), object))
}

// TestStatesThatPassOrAreRare puts each failure between two spells of work.
func TestStatesThatPassOrAreRare(t *testing.T) {
	argo := configureArgoCD(t)
	shared := []string{v1alpha1.ReasonTooLarge, v1alpha1.ReasonTimeout, v1alpha1.ReasonInternalError}

	mp := create(t, unserved, problemKind, onePair)
	for _, reason := range append(shared, v1alpha1.ReasonSourceForbidden, v1alpha1.ReasonInvalidOutput, v1alpha1.ReasonOutputConflict) {
		mark(t, mp, func(mp *v1alpha1.MatchingProblem) {
			report.MarkOutcome(mp, &report.Outcome{Reason: reason, Message: "Why."})
		})
		argo.expect(t, mp, failed(reason))
		mark(t, mp, report.MarkSolving)
		argo.expect(t, mp, inProgress(v1alpha1.ReasonSolving))
		mark(t, mp, func(mp *v1alpha1.MatchingProblem) {
			report.OfProblem(mp).SetReady(metav1.ConditionUnknown, v1alpha1.ReasonPublishing, "Why.")
		})
		argo.expect(t, mp, inProgress(v1alpha1.ReasonPublishing))
	}

	pp := create(t, unserved, placementKind, anyPods)
	for _, reason := range append(shared, v1alpha1.ReasonUnsupportedPod, v1alpha1.ReasonSelectorOverlap, v1alpha1.ReasonRolloutBlocked) {
		mark(t, pp, func(pp *v1alpha1.PodPlacement) {
			placement.MarkFailed(pp, &placement.Error{Reason: reason, Message: "Why."})
		})
		argo.expect(t, pp, failed(reason))
		for _, work := range []string{v1alpha1.ReasonPlacing, v1alpha1.ReasonPodWriteFailed} {
			mark(t, pp, func(pp *v1alpha1.PodPlacement) { placement.MarkWorking(pp, work, "Why.") })
			argo.expect(t, pp, inProgress(work))
		}
	}
}

// kstatus cannot tell that a status came from a backup.
func TestRestoredStatus(t *testing.T) {
	argo := configureArgoCD(t)
	mp := create(t, unserved, problemKind, onePair)
	for uid, health := range map[types.UID]string{"of-the-backup": "Progressing", mp.GetUID(): "Healthy"} {
		mark(t, mp, func(mp *v1alpha1.MatchingProblem) {
			report.OfProblem(mp).SetReady(metav1.ConditionTrue, v1alpha1.ReasonSolved, "Why.")
			mp.Status.ObservedUID = uid
		})
		argo.expect(t, mp, verdict{v1alpha1.ReasonSolved, status.CurrentStatus, health})
	}
}

func TestBalanceIsNoPartOfHealth(t *testing.T) {
	argo := configureArgoCD(t)
	solved, pp := create(t, served, placementKind, anyPods), create(t, unserved, placementKind, anyPods)
	defer func() { check(t, admin.Delete(t.Context(), solved)) }()
	await(t, solved)
	pp.Object["status"] = solved.Object["status"]
	check(t, admin.Status().Update(t.Context(), pp))
	for _, reason := range []string{v1alpha1.ReasonRebalanceOff, v1alpha1.ReasonRebalancing, v1alpha1.ReasonEvictionBlocked, v1alpha1.ReasonNoGainfulMove} {
		mark(t, pp, func(pp *v1alpha1.PodPlacement) { placement.MarkBalance(pp, reason, "Why.") })
		argo.expect(t, pp, current(v1alpha1.ReasonSolved))
	}
}
