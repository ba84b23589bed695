package podplacement

import (
	"fmt"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

const manyPods = changesPerPass + 50

// largePlan plans pods whose names are too long for the status to hold them.
func (f *fixture) largePlan() *v1alpha1.PodPlacement {
	f.t.Helper()
	long := strings.Repeat(strings.Repeat("x", 60)+".", 4)
	f.node(long+"node", manyPods)
	for i := range manyPods {
		f.pod(fmt.Sprint(long, i))
	}
	pp := f.placement("web", manyPods, func(pp *v1alpha1.PodPlacement) { pp.Spec.Mode = v1alpha1.ModePlan })
	f.await(pp, fmt.Sprintf("Solved %d+0", manyPods))
	return pp
}

func (f *fixture) sliceNames() string {
	f.t.Helper()
	var all v1alpha1.MatchingSliceList
	f.check(admin.List(f.t.Context(), &all, client.InNamespace(f.namespace)))
	var names []string
	for _, slice := range all.Items {
		names = append(names, slice.Name)
	}
	return fmt.Sprint(names)
}

func TestLargeAnswerGoesToSlices(t *testing.T) {
	f := newFixture(t)
	pp := f.largePlan()
	if len(pp.Status.Slices) == 0 || len(pp.Status.Assignments) > 0 {
		t.Fatalf("got %d slices and %d inline assignments", len(pp.Status.Slices), len(pp.Status.Assignments))
	}
	f.check(admin.Delete(t.Context(), &v1alpha1.MatchingSlice{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: pp.Status.Slices[0]}}))
	f.eventually(fmt.Sprint(manyPods, nil), func() string {
		matches, err := publish.Read(t.Context(), admin, pp, func() []string { return pp.Status.Slices })
		return fmt.Sprint(len(matches), err)
	})

	// This takes more than one pass.
	f.patch(pp, enforce)
	f.await(pp, fmt.Sprintf("Solved %d+0", manyPods))
	if pinned, patches := len(strings.Fields(f.pins())), f.network.patches.Load(); pinned != manyPods || patches != manyPods {
		t.Errorf("%d pods were pinned with %d patches, want %d of each", pinned, patches, manyPods)
	}

	f.patch(pp, `{"spec":{"podSelector":{"matchLabels":{"app":"other"}}}}`)
	f.eventually("[]", f.sliceNames)
}

func TestRefusedSlicesHoldUpNothingElse(t *testing.T) {
	f := newFixture(t)
	pp := f.largePlan()
	published := fmt.Sprint(pp.Status.Slices)
	leftover := &v1alpha1.MatchingSlice{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: "leftover"}}
	f.create(leftover)
	quota, err := controlplane.LimitSlices(t.Context(), admin, f.namespace, 0)
	f.check(err)
	f.check(controlplane.AwaitSlicesRefused(t.Context(), admin, f.namespace))

	f.patch(pp, `{"spec":{"perNode":{"max":1040}}}`)
	f.awaitEvent(pp, "PublishFailed", "exceeded quota: slices")

	// A slice such as an earlier try leaves must not keep its share of the quota.
	leftover.OwnerReferences = []metav1.OwnerReference{*metav1.NewControllerRef(pp, v1alpha1.GroupVersion.WithKind(v1alpha1.PodPlacementKind))}
	f.check(admin.Update(t.Context(), leftover))
	f.eventually(published, f.sliceNames)

	// Nor may one that cannot be restored keep an edit from being observed.
	f.check(admin.Delete(t.Context(), &v1alpha1.MatchingSlice{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: pp.Status.Slices[0]}}))
	f.patch(pp, `{"spec":{"suspend":true}}`)
	f.await(pp, "Solved")

	f.check(admin.Delete(t.Context(), quota))
	f.patch(pp, `{"spec":{"suspend":false}}`)
	f.await(pp, fmt.Sprintf("PartlyMatched 1040+%d", manyPods-1040))
}
