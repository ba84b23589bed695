package e2e

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

// stored returns objects as the operator of commit a1dd710 left them in a
// namespace, and on nodes, that were called "released". They get the fixture's name.
func (f *fixture) stored(name string) (objects []*unstructured.Unstructured) {
	f.t.Helper()
	file, err := os.Open("testdata/" + name)
	f.check(err)
	defer func() { f.check(file.Close()) }()
	var reader io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		reader, err = gzip.NewReader(file)
		f.check(err)
	}
	text, err := io.ReadAll(reader)
	f.check(err)
	f.check(json.Unmarshal([]byte(strings.ReplaceAll(string(text), "released", f.name)), &objects))
	return objects
}

// restore creates an object with its status, and checks that none of it is lost.
// Its owners must have been restored before it, or else are dropped.
func (f *fixture) restore(stored *unstructured.Unstructured, uids map[types.UID]types.UID) {
	f.t.Helper()
	object := stored.DeepCopy()
	object.SetResourceVersion("")
	object.SetUID("")
	owners := slices.DeleteFunc(object.GetOwnerReferences(), func(o metav1.OwnerReference) bool { return uids[o.UID] == "" })
	for i := range owners {
		owners[i].UID = uids[owners[i].UID]
	}
	object.SetOwnerReferences(owners)
	f.create(object)
	uids[stored.GetUID()] = object.GetUID()
	if !strings.HasPrefix(object.GetAPIVersion(), v1alpha1.GroupVersion.Group) {
		return
	}
	if status, found := stored.Object["status"]; found {
		object.Object["status"] = status
		f.check(cluster.Admin.Status().Update(f.t.Context(), object))
	}
	for _, field := range []string{"spec", "status", "matches"} {
		if diff := cmp.Diff(stored.Object[field], object.Object[field]); diff != "" {
			f.t.Errorf("%s %s lost some of its %s:\n%s", object.GetKind(), object.GetName(), field, diff)
		}
	}
}

func TestReleasedProblemsOpenWhole(t *testing.T) {
	f := newFixture(t).alone()
	var sliced v1alpha1.MatchingProblem
	for _, stored := range f.stored("a1dd710-problems.json.gz") {
		f.restore(stored, map[types.UID]types.UID{})
		t.Cleanup(func() { f.remove(stored) })
		if stored.GetName() == "sliced" {
			f.check(cluster.Admin.Get(t.Context(), client.ObjectKeyFromObject(stored), &sliced))
			sliced.UID = stored.GetUID() // The names of slices depend on it.
		}
	}
	matches, err := publish.Read(t.Context(), cluster.Admin, &sliced, func() []string { return sliced.Status.Slices })
	if err != nil || len(matches) != 40*40 {
		t.Errorf("read %d pairs from the slices: %v", len(matches), err)
	}
}

func TestReleasedPinsStayCounted(t *testing.T) {
	f := newFixture(t).alone()
	f.addNodes(nil, 8, 8)
	h, uids := f.record(), map[types.UID]types.UID{}
	objects := f.stored("a1dd710-placement.json")
	// The ReplicaSet comes last, and adopts the pods.
	slices.SortStableFunc(objects, func(a, b *unstructured.Unstructured) int { return strings.Compare(a.GetKind(), b.GetKind()) })
	inFlight := true
	for _, stored := range objects {
		if node, _, _ := unstructured.NestedString(stored.Object, "spec", "nodeName"); node != "" && inFlight {
			// One is still on its way, and is held there by a gate of another's.
			inFlight = false
			unstructured.RemoveNestedField(stored.Object, "spec", "nodeName")
			f.check(unstructured.SetNestedSlice(stored.Object, []any{map[string]any{"name": "example.com/held"}}, "spec", "schedulingGates"))
		}
		f.restore(stored, uids)
	}
	pp := &v1alpha1.PodPlacement{ObjectMeta: f.meta("web")}
	f.startReplica()
	f.awaitCondition(pp, v1alpha1.ConditionEnforced, v1alpha1.ReasonEnforced)
	f.awaitStatus(pp, "PartlyMatched Balanced placed=4 waiting=1 misplaced=0 short=0")
	for _, pod := range f.pods() {
		if slices.Contains(pod.Spec.SchedulingGates, corev1.PodSchedulingGate{Name: "example.com/held"}) {
			f.patch(&pod, `{"spec":{"schedulingGates":null}}`)
		}
	}
	f.awaitSpread("2 2 +1")
	h.wantCreated(5)

	// They are still the operator's to move.
	f.addNodes(nil, 8)
	f.awaitSpread("2 2 1")
	f.addNodes(nil, 8)
	f.awaitShape("1 1 1 2", sorted)
	h.wantCreated(5 + 1)
	h.wantPeak(2, eachNode)
}
