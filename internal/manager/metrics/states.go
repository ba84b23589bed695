package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	ctrlmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// cacheTimeout bounds how long a scrape waits for a cache that is still filling.
const cacheTimeout = 2 * time.Second

type state string

const (
	ready       state = "Ready"
	reconciling state = "Reconciling"
	stalled     state = "Stalled"
	suspended   state = "Suspended"
)

// stateOf agrees with the health check in config/argocd. seen says that the status is
// about the object as it is now.
func stateOf(seen, suspend bool, conditions []metav1.Condition) state {
	switch {
	case !seen:
		return reconciling
	case suspend:
		return suspended
	case meta.IsStatusConditionTrue(conditions, v1alpha1.ConditionReady):
		return ready
	case meta.IsStatusConditionFalse(conditions, v1alpha1.ConditionReady):
		return stalled
	default:
		return reconciling
	}
}

// ProblemStates exports mmdc_problems while it runs. Run it under the lease of the
// problems in the cache, so that a sum over managers counts each once.
func ProblemStates(cache client.Reader) manager.Runnable {
	return newStateGauge("mmdc_problems", "MatchingProblems of the shard that this manager leads, by state.",
		func(ctx context.Context, counts map[state]int) error {
			var list v1alpha1.MatchingProblemList
			err := cache.List(ctx, &list, client.UnsafeDisableDeepCopy)
			for i := range list.Items {
				mp := &list.Items[i]
				restored := mp.Status.ObservedUID != "" && mp.Status.ObservedUID != mp.UID
				counts[stateOf(mp.Status.ObservedGeneration == mp.Generation && !restored, mp.Spec.Suspend, mp.Status.Conditions)]++
			}
			return err
		})
}

// PlacementStates is ProblemStates for mmdc_placements.
func PlacementStates(cache client.Reader) manager.Runnable {
	return newStateGauge("mmdc_placements", "PodPlacements by state, from the manager that places pods.",
		func(ctx context.Context, counts map[state]int) error {
			var list v1alpha1.PodPlacementList
			err := cache.List(ctx, &list, client.UnsafeDisableDeepCopy)
			for i := range list.Items {
				pp := &list.Items[i]
				counts[stateOf(pp.Status.ObservedGeneration == pp.Generation, pp.Spec.Suspend, pp.Status.Conditions)]++
			}
			return err
		})
}

// stateGauge counts at each scrape, so that it cannot drift from the objects.
type stateGauge struct {
	desc  *prometheus.Desc
	count func(context.Context, map[state]int) error
}

func newStateGauge(name, help string, count func(context.Context, map[state]int) error) *stateGauge {
	return &stateGauge{prometheus.NewDesc(name, help, []string{"state"}, nil), count}
}

func (g *stateGauge) Start(ctx context.Context) error {
	if err := ctrlmetrics.Registry.Register(g); err != nil {
		return err
	}
	<-ctx.Done()
	ctrlmetrics.Registry.Unregister(g)
	return nil
}

func (g *stateGauge) Describe(descs chan<- *prometheus.Desc) { descs <- g.desc }

func (g *stateGauge) Collect(series chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), cacheTimeout)
	defer cancel()
	counts := map[state]int{ready: 0, reconciling: 0, stalled: 0, suspended: 0}
	if err := g.count(ctx, counts); err != nil {
		// Zeros would be false, and an invalid metric would fail the whole scrape.
		ctrl.Log.Error(err, "Could not count objects by state")
		return
	}
	for s, n := range counts {
		series <- prometheus.MustNewConstMetric(g.desc, prometheus.GaugeValue, float64(n), string(s))
	}
}
