package matchingproblem

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	corev1 "k8s.io/api/core/v1"
	eventsv1 "k8s.io/api/events/v1"
	"k8s.io/client-go/tools/events"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

func (f *fixture) allowSlices(most int64) *corev1.ResourceQuota {
	f.t.Helper()
	quota, err := controlplane.LimitSlices(f.t.Context(), admin, f.namespace, most)
	f.check(err)
	return quota
}

func (f *fixture) awaitQuotaEvent() {
	f.t.Helper()
	f.eventually("Warning/PublishFailed", func() string {
		var all eventsv1.EventList
		f.check(admin.List(f.t.Context(), &all, client.InNamespace(f.namespace)))
		for _, e := range all.Items {
			if strings.Contains(e.Note, "exceeded quota: slices") {
				return e.Type + "/" + e.Reason
			}
		}
		return "no event that names the quota"
	})
}

func TestRefusedSliceLeavesTheOldAnswer(t *testing.T) {
	f := newFixture(t)
	quota := f.allowSlices(4)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")

	// There is room for one of the three new slices.
	f.edit(mp, func() { mp.Spec = sliced(-2) })
	f.awaitQuotaEvent()
	f.await(mp, solving)
	f.check(checkEveryPair(f.joined(mp), 40, 700, "-1"))
	if mp.Status.SolvedGeneration != 1 || mp.Status.TotalCost != "-1600" || len(f.sliceNames()) != 4 {
		t.Errorf("generation %d is published at %s, with the slices %v", mp.Status.SolvedGeneration, mp.Status.TotalCost, f.sliceNames())
	}

	// That one must not stand in the way of the next answer.
	f.edit(mp, func() { mp.Spec = sliced(-3) })
	f.awaitSlices(mp, "-1")

	f.check(admin.Delete(t.Context(), quota))
	f.await(mp, solved)
	f.awaitSlices(mp, "-3")
}

func TestRefusedRestoreHoldsUpNoEdit(t *testing.T) {
	f := newFixture(t)
	f.allowSlices(3)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")
	f.check(controlplane.AwaitSlicesRefused(t.Context(), admin, f.namespace))

	f.check(admin.Delete(t.Context(), f.slice(mp.Status.Slices[0])))
	f.awaitQuotaEvent()
	f.edit(mp, func() { mp.Spec = cheapest(1) })
	f.awaitMatches(mp, "a-q:1")
	f.awaitNoSlices()
}

// overlapClient notes whether two objects were ever being created at once.
type overlapClient struct {
	client.Client

	creating   atomic.Int32
	overlapped atomic.Bool
}

func (c *overlapClient) Create(ctx context.Context, object client.Object, opts ...client.CreateOption) error {
	defer c.creating.Add(-1)
	if c.creating.Add(1) > 1 {
		c.overlapped.Store(true)
	}
	return c.Client.Create(ctx, object, opts...)
}

func TestSlicesThrottleToSmallProblems(t *testing.T) {
	f := newFixture(t)
	f.stop()
	watched := &overlapClient{Client: admin}
	writer := statusWriter{slices: publish.NewStore(watched, admin, v1alpha1.MatchingProblemKind), events: new(events.FakeRecorder)}
	small, large := f.create("small", cheapest(1)), f.create("large", sliced(-1))
	for _, mp := range []*v1alpha1.MatchingProblem{small, large} {
		outcome, err := engine.Solve(t.Context(), &mp.Spec, engine.Options{})
		f.check(err)
		f.check(writer.outcome(t.Context(), mp, outcome, func() error { return nil }))
	}
	if watched.overlapped.Load() {
		t.Error("two slices were written at once")
	}
	f.awaitSlices(large, "-1")
	if names := publish.Names(large, f.joined(large)); !slices.Equal(names, large.Status.Slices) {
		t.Errorf("Names gives %v for the slices %v", names, large.Status.Slices)
	}
}
