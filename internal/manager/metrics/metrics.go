// Package metrics declares the operator's own Prometheus metrics. No label
// takes a value that a user chooses, so the number of series is fixed.
package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	ctrlmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

var (
	factory = promauto.With(ctrlmetrics.Registry)
	seconds = prometheus.ExponentialBuckets(0.001, 4, 11)
	counts  = prometheus.ExponentialBuckets(10, 10, 7)
)

// The metrics, each described by its help text.
var (
	Outcomes = byReason("mmdc_solves_total", "Outcomes published for MatchingProblems, by the reason of Ready.",
		v1alpha1.ReasonSolved, v1alpha1.ReasonPartlyMatched, v1alpha1.ReasonInfeasible, v1alpha1.ReasonInvalidSpec,
		v1alpha1.ReasonSourceNotFound, v1alpha1.ReasonTooLarge, v1alpha1.ReasonTimeout, v1alpha1.ReasonInternalError,
		v1alpha1.ReasonSourceForbidden, v1alpha1.ReasonInvalidOutput, v1alpha1.ReasonOutputConflict,
		v1alpha1.ReasonFeasible, v1alpha1.ReasonNoMatchingFound)
	SolveSeconds = factory.NewHistogram(prometheus.HistogramOpts{
		Name: "mmdc_solve_duration_seconds", Help: "Time from a loaded MatchingProblem to its outcome.", Buckets: seconds,
	})
	SolvePoints = factory.NewHistogram(prometheus.HistogramOpts{
		Name: "mmdc_solve_points", Help: "Points on both sides of a MatchingProblem.", Buckets: counts,
	})
	SolvePairs = factory.NewHistogram(prometheus.HistogramOpts{
		Name: "mmdc_solve_pairs", Help: "Pairs in a matching.", Buckets: counts,
	})
	SolvesWaiting = factory.NewGauge(prometheus.GaugeOpts{
		Name: "mmdc_solves_waiting", Help: "Large solves that wait for a place or for memory.",
	})
	ReservedBytes = factory.NewGauge(prometheus.GaugeOpts{
		Name: "mmdc_memory_reserved_bytes", Help: "The part of the memory budget that large solves hold.",
	})
	PlacementSeconds = factory.NewHistogram(prometheus.HistogramOpts{
		Name: "mmdc_placement_duration_seconds", Help: "Time of one decision for a PodPlacement.", Buckets: seconds,
	})
	Evictions = byReason("mmdc_evictions_total", "Pods evicted, by the reason of the event.",
		v1alpha1.ReasonRebalanced, v1alpha1.ReasonPinStuck)
)

// byReason starts every series at zero, so that its first increase shows in a rate.
func byReason(name, help string, reasons ...string) *prometheus.CounterVec {
	counters := factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"reason"})
	for _, reason := range reasons {
		counters.WithLabelValues(reason)
	}
	return counters
}
