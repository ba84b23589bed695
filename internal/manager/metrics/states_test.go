package metrics

import (
	"context"
	"errors"
	"maps"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

type cacheOf struct {
	client.Reader

	problem v1alpha1.MatchingProblem
	err     error
}

func (c cacheOf) List(_ context.Context, list client.ObjectList, _ ...client.ListOption) error {
	list.(*v1alpha1.MatchingProblemList).Items = []v1alpha1.MatchingProblem{c.problem}
	return c.err
}

func gather(t *testing.T, cache cacheOf) map[state]float64 {
	t.Helper()
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(ProblemStates(cache).(prometheus.Collector))
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	counts := map[state]float64{}
	for _, family := range families {
		for _, series := range family.GetMetric() {
			counts[state(series.GetLabel()[0].GetValue())] = series.GetGauge().GetValue()
		}
	}
	return counts
}

func TestStateOfAProblem(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*v1alpha1.MatchingProblem)
		want   state
	}{
		"solved":                  {func(*v1alpha1.MatchingProblem) {}, ready},
		"solved by an older one":  {func(mp *v1alpha1.MatchingProblem) { mp.Status.ObservedUID = "" }, ready},
		"edited":                  {func(mp *v1alpha1.MatchingProblem) { mp.Generation++ }, reconciling},
		"restored":                {func(mp *v1alpha1.MatchingProblem) { mp.UID = "new" }, reconciling},
		"at work":                 {func(mp *v1alpha1.MatchingProblem) { mp.Status.Conditions[0].Status = metav1.ConditionUnknown }, reconciling},
		"failed":                  {func(mp *v1alpha1.MatchingProblem) { mp.Status.Conditions[0].Status = metav1.ConditionFalse }, stalled},
		"suspended with a result": {func(mp *v1alpha1.MatchingProblem) { mp.Spec.Suspend = true }, suspended},
	} {
		var mp v1alpha1.MatchingProblem
		mp.UID, mp.Status.ObservedUID = "uid", "uid"
		mp.Status.Conditions = []metav1.Condition{{Type: v1alpha1.ConditionReady, Status: metav1.ConditionTrue}}
		test.change(&mp)
		want := map[state]float64{ready: 0, reconciling: 0, stalled: 0, suspended: 0}
		want[test.want] = 1
		if got := gather(t, cacheOf{problem: mp}); !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestNoCountsFromAnUnfilledCache(t *testing.T) {
	if got := gather(t, cacheOf{err: errors.New("not filled")}); len(got) > 0 {
		t.Errorf("got %v", got)
	}
}
