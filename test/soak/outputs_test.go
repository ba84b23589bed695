//go:build soak

package soak

import (
	"fmt"
	"strconv"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

// The problem with outputs gives some pods to one point, which is named after the generation.
const (
	withOutputs = "outputs"
	shardKey    = "example.com/shard"
	tenantCount = 20
)

var tenant = map[string]string{"app": "tenant"}

func (s *storm) addOutputs() {
	s.t.Helper()
	for i := range tenantCount {
		s.check(s.Admin.Create(s.t.Context(), &corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: fmt.Sprint("tenant-", i), Labels: tenant},
			Spec:       corev1.PodSpec{SchedulerName: "none", Containers: []corev1.Container{{Name: "c", Image: "i"}}},
		}))
	}
	s.create(withOutputs, v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{PointsFrom: []v1alpha1.PointsSource{{Pods: &v1alpha1.ObjectSource{Selector: &metav1.LabelSelector{MatchLabels: tenant}}}}},
		Right: v1alpha1.Side{Points: []v1alpha1.Point{{Name: "1"}}},
		Cost:  v1alpha1.Cost{Default: new(0.0)},
		Output: &v1alpha1.Output{
			ConfigMap: &v1alpha1.ConfigMapOutput{Name: withOutputs, By: v1alpha1.SideLeft},
			Label:     &v1alpha1.LabelOutput{Key: shardKey, Side: v1alpha1.SideLeft},
		},
	})
	s.await(withOutputs, v1alpha1.ReasonSolved, "")
	s.eventually(s.outputsSettled)
}

func (s *storm) changeOutputs() {
	s.t.Helper()
	mp := &v1alpha1.MatchingProblem{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: withOutputs}}
	s.check(s.Admin.Patch(s.t.Context(), mp, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"spec":{"right":{"points":[{"name":"%d"}]}}}`, s.generation))))
}

// outputsSettled reads the status first, so the outputs may only be ahead of it.
func (s *storm) outputsSettled() (left error) {
	s.t.Helper()
	mp, err := s.get(withOutputs)
	s.check(err)
	if mp.Status.SolvedGeneration != s.generation || len(mp.Status.Matches) != tenantCount {
		left = fmt.Errorf("%s answers generation %d of %d", withOutputs, mp.Status.SolvedGeneration, s.generation)
	}
	var cm corev1.ConfigMap
	s.check(s.Admin.Get(s.t.Context(), client.ObjectKeyFromObject(mp), &cm))
	var pods corev1.PodList
	s.check(s.Admin.List(s.t.Context(), &pods, client.InNamespace(namespace), client.MatchingLabels(tenant)))

	var pairs []v1alpha1.Match
	for name, lines := range cm.Data {
		pairs = append(pairs, v1alpha1.Match{Left: name, Right: lines[:len(lines)-1]})
	}
	if report.Revision(pairs) != cm.Annotations[v1alpha1.RevisionAnnotation] || len(pairs) < len(mp.Status.Matches) {
		s.t.Fatalf("the output does not hold its revision: %v", cm.Data)
	}
	wantCurrent := func(what, text string) {
		if generation, err := strconv.ParseInt(text, 10, 64); err != nil || generation < mp.Status.SolvedGeneration {
			s.t.Fatalf("%s has %q, and the status answers generation %d", what, text, mp.Status.SolvedGeneration)
		}
	}
	for _, pair := range pairs {
		if wantCurrent("the ConfigMap", pair.Right); pair.Right != pairs[0].Right {
			s.t.Fatalf("the output is torn: %v", cm.Data)
		}
	}
	for i := 0; i < len(pods.Items) && len(mp.Status.Matches) == tenantCount; i++ {
		wantCurrent(pods.Items[i].Name, pods.Items[i].Labels[shardKey])
	}
	return left
}
