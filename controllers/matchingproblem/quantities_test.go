package matchingproblem

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestSlicesCarryQuantities(t *testing.T) {
	f := newFixture(t)
	awaitQuantity := func(mp *v1alpha1.MatchingProblem, want int32) {
		t.Helper()
		f.await(mp, solved)
		matches := f.joined(mp)
		if len(matches) != 1600 || slices.ContainsFunc(matches, func(m v1alpha1.Match) bool { return m.Quantity != want }) {
			t.Fatalf("the %d matches do not all have the quantity %d", len(matches), want)
		}
		if *mp.Status.PairCount != 1600 || mp.Status.TotalCost != fmt.Sprint(-1600*want) {
			t.Errorf("%d pairs at %s", *mp.Status.PairCount, mp.Status.TotalCost)
		}
	}
	spec := sliced(-1)
	spec.MaxPerPair = new(intstr.FromInt32(3))
	mp := f.create("m", spec)
	awaitQuantity(mp, 3)

	f.check(admin.Delete(t.Context(), f.slice(mp.Status.Slices[0])))
	awaitQuantity(mp, 3)

	f.edit(mp, func() { mp.Spec.MaxPerPair = new(intstr.FromInt32(4)) })
	awaitQuantity(mp, 4)
}

func TestAPIServerRefusesABadMaxPerPair(t *testing.T) {
	f := newFixture(t)
	for _, most := range []intstr.IntOrString{intstr.FromInt32(0), intstr.FromInt32(-1), intstr.FromString("3"), intstr.FromString("unlimited")} {
		mp := &v1alpha1.MatchingProblem{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: "m"}, Spec: cheapest(1)}
		mp.Spec.MaxPerPair = &most
		if err := admin.Create(t.Context(), mp); err == nil || !strings.Contains(err.Error(), "spec.maxPerPair") {
			t.Errorf("%v: got %v", most, err)
		}
	}
}
