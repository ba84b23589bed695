package placement

import (
	"fmt"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func ofApp(app, key string) []corev1.PodAffinityTerm {
	return []corev1.PodAffinityTerm{{TopologyKey: key, LabelSelector: &metav1.LabelSelector{MatchLabels: map[string]string{"app": app}}}}
}

func apart(app, key string) func(*corev1.Pod) {
	return func(p *corev1.Pod) {
		p.Spec.Affinity = &corev1.Affinity{PodAntiAffinity: &corev1.PodAntiAffinity{RequiredDuringSchedulingIgnoredDuringExecution: ofApp(app, key)}}
	}
}

func near(app, key string) func(*corev1.Pod) {
	return func(p *corev1.Pod) {
		p.Spec.Affinity = &corev1.Affinity{PodAffinity: &corev1.PodAffinity{RequiredDuringSchedulingIgnoredDuringExecution: ofApp(app, key)}}
	}
}

func spreadOver(keys ...string) func(*corev1.Pod) {
	return func(p *corev1.Pod) {
		for _, key := range keys {
			p.Spec.TopologySpreadConstraints = append(p.Spec.TopologySpreadConstraints, corev1.TopologySpreadConstraint{
				MaxSkew: 1, TopologyKey: key, WhenUnsatisfiable: corev1.DoNotSchedule, LabelSelector: ofApp("web", key)[0].LabelSelector,
			})
		}
	}
}

// By cost, four pods would all go to node a1. Another app has a pod on b1.
func TestRulesAboutOtherPodsArePlanned(t *testing.T) {
	for name, c := range map[string]struct {
		rule func(*corev1.Pod)
		want string
	}{
		"apart by node":         {apart("web", corev1.LabelHostname), "a1 a2 b1"},
		"apart by zone":         {apart("web", "zone"), "a1 b1"},
		"away from another app": {apart("db", "zone"), "a1 a1 a1 a1"},
		"beside another app":    {near("db", "zone"), "b1 b1 b1 b1"},
		"beside no pod at all":  {near("nothing", "zone"), ""},
		"even over zones":       {spreadOver("zone"), "a1 a1 b1 b1"},
		"even over nodes":       {spreadOver(corev1.LabelHostname), "a1 a1 a2 b1"},
		"even over both":        {spreadOver("zone", corev1.LabelHostname), "a1 a2 b1 b1"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.cost(`double(node.labels.price)`)
			for i, name := range []string{"a1", "a2", "b1"} {
				w.node(name, 8, "zone="+name[:1], fmt.Sprint("price=", i))
			}
			bind(w.pod(), "b1").Labels["app"] = "db"
			for range 4 {
				c.rule(w.pod())
			}
			w.wantSeats(c.want)

			w.pp.Spec.Mode = v1alpha1.ModePlan
			if c.want != "" {
				w.wantReady(map[bool]string{true: v1alpha1.ReasonSolved, false: v1alpha1.ReasonPartlyMatched}[len(c.want) == 11], "only the scheduler can confirm it")
			}
			w.pp.Spec.Mode = v1alpha1.ModeEnforce
			if w.step(); !*w.pp.Status.Optimal {
				t.Errorf("the pods as placed are not optimal: %v", w.pp.Status.Conditions)
			}
		})
	}
}

func TestPodsThatAttractEachOtherGetEverySafeNode(t *testing.T) {
	w := newWorld(t)
	w.cost(`node.name == "a" ? 0 : 1`)
	w.node("a", 8, "zone=a")
	w.node("b", 8, "zone=b")
	near("web", "zone")(w.pod())
	w.wantSets("a,b")
}
