package matchingproblem

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const outputName = "out"

func withOutput(spec v1alpha1.MatchingProblemSpec) v1alpha1.MatchingProblemSpec {
	spec.Output = &v1alpha1.Output{ConfigMap: &v1alpha1.ConfigMapOutput{Name: outputName, By: v1alpha1.SideRight}}
	return spec
}

// configMap returns nil if there is none of that name.
func (f *fixture) configMap(name string) *corev1.ConfigMap {
	f.t.Helper()
	cm := new(corev1.ConfigMap)
	err := admin.Get(f.t.Context(), client.ObjectKey{Namespace: f.namespace, Name: name}, cm)
	if apierrors.IsNotFound(err) {
		return nil
	}
	f.check(err)
	return cm
}

func describeOutput(cm *corev1.ConfigMap) string {
	if cm == nil {
		return "none"
	}
	var entries []string
	for _, key := range slices.Sorted(maps.Keys(cm.Data)) {
		entries = append(entries, key+"="+cm.Data[key])
	}
	return strings.Join(entries, " ")
}

// wantOutput does not wait, since Ready has.
func (f *fixture) wantOutput(mp *v1alpha1.MatchingProblem, want string) {
	f.t.Helper()
	cm := f.configMap(mp.Spec.Output.ConfigMap.Name)
	if got := describeOutput(cm); got != want {
		f.t.Fatalf("the output is %q, want %q", got, want)
	}
	if revision := cm.Annotations[v1alpha1.RevisionAnnotation]; revision == "" || revision != mp.Status.Revision || !metav1.IsControlledBy(cm, mp) {
		f.t.Fatalf("the status has the revision %q, and the output %+v", mp.Status.Revision, cm.ObjectMeta)
	}
}

func (f *fixture) wantMessage(mp *v1alpha1.MatchingProblem, want string) {
	f.t.Helper()
	if got := mp.Status.Conditions[0].Message; !strings.Contains(got, want) {
		f.t.Errorf("the message is %q, want %q in it", got, want)
	}
}

func TestOutputFollowsThePairs(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", withOutput(cheapest(1)))
	f.await(mp, solved)
	f.wantOutput(mp, "p= q=a\n")
	revision, version := mp.Status.Revision, f.configMap(outputName).ResourceVersion

	// Other costs and another order give the same pairs.
	f.edit(mp, func() {
		slices.Reverse(mp.Spec.Right.Points)
		mp.Spec.Cost.Matrix = [][]float64{{5, 9}}
	})
	f.await(mp, solved)
	f.expectNoSolve(mp, func() {
		f.stop()
		f.start()
	})
	if mp.Status.Revision != revision || f.configMap(outputName).ResourceVersion != version {
		t.Errorf("the revision went from %s to %s, or the output was written", revision, mp.Status.Revision)
	}

	f.edit(mp, func() { mp.Spec.Left.Demand, mp.Spec.MaxPerPair = new(int32(3)), new(intstr.FromInt32(3)) })
	f.await(mp, solved)
	if f.wantOutput(mp, "p= q=a\t3\n"); mp.Status.Revision == revision {
		t.Error("a quantity changed, and the revision did not")
	}

	f.edit(mp, func() { mp.Spec.Output.ConfigMap = &v1alpha1.ConfigMapOutput{Name: "other", By: v1alpha1.SideLeft} })
	f.await(mp, solved)
	f.wantOutput(mp, "a=q\t3\n")
	f.eventually("none", func() string { return describeOutput(f.configMap(outputName)) })
	f.drain()
	f.edit(mp, func() { mp.Spec.Output = nil })
	f.eventually("none", func() string { return describeOutput(f.configMap("other")) })
}

func TestOutputIsRestored(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", withOutput(cheapest(1)))
	harms := []func(*corev1.ConfigMap){
		func(cm *corev1.ConfigMap) { f.check(admin.Delete(t.Context(), cm)) },
		func(cm *corev1.ConfigMap) { f.change(cm, func() { cm.Data["p"], cm.Data["r"] = "a\n", "" }) },
		func(cm *corev1.ConfigMap) { f.change(cm, func() { cm.Data, cm.Immutable = nil, new(true) }) },
		func(cm *corev1.ConfigMap) {
			f.change(cm, func() { cm.Data, cm.Labels, cm.Annotations, cm.OwnerReferences = nil, nil, nil, nil })
		},
	}
	for state, edit := range []func(){
		func() {},
		func() { mp.Spec.Left.Demand = new(int32(3)) },
		func() { mp.Spec.Suspend, mp.Spec.Left.Demand = true, new(int32(2)) },
	} {
		f.edit(mp, edit)
		f.await(mp, []string{solved, stalled("Infeasible"), stalled("Infeasible")}[state])
		solves := f.solves.Load()
		for _, harm := range harms {
			harm(f.configMap(outputName))
			f.eventually("p= q=a\n", func() string { return describeOutput(f.configMap(outputName)) })
			f.wantOutput(mp, "p= q=a\n")
		}
		if f.solves.Load() != solves {
			t.Errorf("state %d: restoring took a solve", state)
		}
	}
}

func TestAnotherConfigMapIsNeverOverwritten(t *testing.T) {
	f := newFixture(t)
	theirs := f.createTable(f.namespace, outputName, "precious")
	first := f.create("first", withOutput(cheapest(1)))
	f.await(first, stalled("OutputConflict"))
	f.wantMessage(first, `spec.output.configMap.name: the ConfigMap "out" was not made for this problem`)
	if got := f.configMap(outputName); got.ResourceVersion != theirs.ResourceVersion {
		t.Fatalf("it became %v", got)
	}
	f.check(admin.Delete(t.Context(), theirs))
	f.await(first, solved)

	second := f.create("second", withOutput(everyPair(1, 1)))
	f.await(second, stalled("OutputConflict"))
	f.wantOutput(first, "p= q=a\n")
}

func TestAnswersThatDoNotFitAnOutput(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", withOutput(cheapest(1)))
	f.await(mp, solved)
	for _, tt := range []struct {
		edit            func(*v1alpha1.MatchingProblemSpec)
		reason, message string
	}{
		{func(s *v1alpha1.MatchingProblemSpec) { s.Right.Points[0].Name = "São Paulo" }, "InvalidOutput", `the right point "São Paulo" cannot be a key`},
		{func(s *v1alpha1.MatchingProblemSpec) { s.Left.Points[0].Name = "a\nb" }, "InvalidOutput", `the name "a\nb" has a line break`},
		{func(s *v1alpha1.MatchingProblemSpec) { *s = withOutput(everyPair(65, 250)) }, "InvalidOutput", "the 4225 pairs take more than the 1 MiB"},
		{func(s *v1alpha1.MatchingProblemSpec) { s.Output.ConfigMap.Name = "Out/1" }, "InvalidSpec", "cannot be the name of a ConfigMap"},
		{func(s *v1alpha1.MatchingProblemSpec) {
			s.Output.Label = &v1alpha1.LabelOutput{Key: "shard", Side: v1alpha1.SideLeft}
		}, "InvalidSpec", "it has nothing to label"},
	} {
		f.edit(mp, func() {
			mp.Spec = withOutput(cheapest(1))
			tt.edit(&mp.Spec)
		})
		f.await(mp, stalled(tt.reason))
		f.wantMessage(mp, tt.message)
		if got := describeOutput(f.configMap(outputName)); got != "p= q=a\n" || *mp.Status.PairCount != 1 {
			t.Errorf("%s: the last good matching became %q", tt.message, got)
		}
	}

	// 64 × 64 lines of 254 bytes are just within the limit.
	f.edit(mp, func() { mp.Spec = withOutput(everyPair(64, 253)) })
	f.await(mp, solved)
}

func TestReadyWaitsForARefusedOutput(t *testing.T) {
	f := newFixture(t)
	none := corev1.ResourceList{"count/configmaps": resource.MustParse("0")}
	quota := &corev1.ResourceQuota{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: "none"}, Spec: corev1.ResourceQuotaSpec{Hard: none}}
	f.check(admin.Create(t.Context(), quota))
	quota.Status = corev1.ResourceQuotaStatus{Hard: none, Used: none}
	f.check(admin.Status().Update(t.Context(), quota))
	f.eventually("true", func() string {
		return fmt.Sprint(apierrors.IsForbidden(admin.Create(t.Context(), &corev1.ConfigMap{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: "probe"}}, client.DryRunAll)))
	})
	mp := f.create("m", withOutput(cheapest(1)))
	f.await(mp, "Ready=Unknown/Publishing Reconciling=True/Publishing")
	if f.wantMessage(mp, "exceeded quota"); mp.Status.PairCount != nil {
		t.Errorf("the status has %v", mp.Status.Matches)
	}
	f.check(admin.Delete(t.Context(), quota))
	f.await(mp, solved)
	f.wantOutput(mp, "p= q=a\n")
}
