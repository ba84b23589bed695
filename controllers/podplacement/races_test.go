package podplacement

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// lateFirst makes two early pods and a late one, and a placement, not yet
// enforced, of the late one alone. Once widened, it would rather place the early ones.
func (f *fixture) lateFirst() (pp *v1alpha1.PodPlacement, late *corev1.Pod) {
	f.node("a", 8)
	f.pod("early-1")
	f.pod("early-2")
	late = f.pod("late", func(pod *corev1.Pod) { pod.Labels["late"] = "yes" })
	pp = f.placement("web", 2, func(pp *v1alpha1.PodPlacement) {
		pp.Spec.Mode, pp.Spec.PodSelector.MatchLabels["late"] = v1alpha1.ModePlan, "yes"
	})
	f.await(pp, "Solved 1+0")
	return pp, late
}

const (
	enforce = `{"spec":{"mode":"Enforce"}}`
	widen   = `{"spec":{"mode":"Enforce","podSelector":{"matchLabels":{"late":null}}}}`
)

func TestMaximumHoldsOnAStaleCache(t *testing.T) {
	f := newFixture(t)
	pp, _ := f.lateFirst()
	f.network.stale.Store(true)
	f.patch(pp, enforce)
	f.await(pp, "Solved 1+0")
	f.patch(pp, widen)
	f.await(pp, "PartlyMatched 2+1")
	f.wantPins("a a")
}

func TestMaximumHoldsWhenTheCacheStartsBehind(t *testing.T) {
	f := newFixture(t)
	pp, late := f.lateFirst()
	f.network.stale.Store(true)
	// As a process before this one would have.
	f.patch(late, `{"metadata":{"annotations":{"mmdc.dev/pinned-to":"a"}},"spec":{"schedulingGates":null,"affinity":{"nodeAffinity":{
		"requiredDuringSchedulingIgnoredDuringExecution":{"nodeSelectorTerms":[{"matchFields":[{"key":"metadata.name","operator":"In","values":["a"]}]}]}}}}}`)
	f.patch(pp, widen)
	f.eventually("true", func() string { return fmt.Sprint(f.network.lists.Load() >= 3) })
	f.wantPins("a")

	f.network.stale.Store(false)
	f.await(pp, "PartlyMatched 2+1")
	f.wantPins("a a")
}

func TestMaximumHoldsWhenAWriteGetsNoAnswer(t *testing.T) {
	for name, lands := range map[string]bool{"the request is lost": false, "the reply is lost": true} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			pp, late := f.lateFirst()
			f.network.stale.Store(true)
			f.network.onPatch.Store(new(patchFault(func(send func() (*http.Response, error)) (*http.Response, error) {
				if !lands {
					return nil, errors.New("lost")
				}
				response, err := send()
				if err == nil {
					err = response.Body.Close()
				}
				return nil, errors.Join(err, errors.New("lost"))
			})))
			f.patch(pp, enforce)
			f.await(pp, v1alpha1.ReasonPodWriteFailed)
			f.patch(pp, widen)
			f.await(pp, v1alpha1.ReasonPodWriteFailed)

			f.network.onPatch.Store(nil)
			f.await(pp, "PartlyMatched 2+1")
			f.wantPins("a a")
			if f.check(admin.Get(t.Context(), client.ObjectKeyFromObject(late), late)); placement.Gated(late) {
				t.Error("the pin in doubt was never sent again")
			}
		})
	}
}

func TestRefusedWriteGivesItsPlaceBack(t *testing.T) {
	f := newFixture(t)
	pp, late := f.lateFirst()
	f.network.onPatch.Store(new(patchFault(func(func() (*http.Response, error)) (*http.Response, error) {
		return &http.Response{StatusCode: http.StatusForbidden, Body: io.NopCloser(strings.NewReader("no"))}, nil
	})))
	f.patch(pp, enforce)
	f.await(pp, v1alpha1.ReasonPodWriteFailed)
	f.patch(pp, widen)
	f.await(pp, v1alpha1.ReasonPodWriteFailed)

	f.network.onPatch.Store(nil)
	f.await(pp, "PartlyMatched 2+1")
	f.wantPins("a a")
	if f.check(admin.Get(t.Context(), client.ObjectKeyFromObject(late), late)); !placement.Gated(late) {
		t.Error("a refused pin kept its place from older pods")
	}
}

func TestPodThatChangedUnderAPinIsPinnedAfterAll(t *testing.T) {
	f := newFixture(t)
	pp, late := f.lateFirst()
	f.network.stale.Store(true)
	f.patch(late, `{"metadata":{"annotations":{"note":"trimmed away"}}}`)
	f.patch(pp, enforce)
	f.eventually("1", func() string { return fmt.Sprint(f.network.patches.Load()) })
	f.network.stale.Store(false)
	f.eventually("a", f.pins)
}

func TestTwoPlacementsCompeteForANode(t *testing.T) {
	f := newFixture(t)
	f.node("a", 3)
	var placements []*v1alpha1.PodPlacement
	for range 2 {
		f.namespace = f.newNamespace()
		f.pod("one")
		f.pod("two")
		pp := f.placement("web", 2, func(pp *v1alpha1.PodPlacement) { pp.Spec.Mode = v1alpha1.ModePlan })
		f.await(pp, "Solved 2+0")
		placements = append(placements, pp)
	}
	f.network.stale.Store(true)

	// Both take their snapshots before either decides.
	var arrived atomic.Int32
	both := make(chan struct{})
	f.beforeDecision.Store(new(func(*placement.Snapshot) {
		if arrived.Add(1) == 2 {
			close(both)
		}
		select {
		case <-both:
		case <-t.Context().Done():
		}
	}))
	for _, pp := range placements {
		f.patch(pp, enforce)
	}
	f.eventually("3 placed, 1 waiting", func() string {
		var placed, waiting int32
		for _, pp := range placements {
			if f.check(admin.Get(t.Context(), client.ObjectKeyFromObject(pp), pp)); pp.Status.SolvedGeneration == pp.Generation {
				placed, waiting = placed+*pp.Status.Placed, waiting+*pp.Status.Waiting
			}
		}
		return fmt.Sprintf("%d placed, %d waiting", placed, waiting)
	})
	f.wantPins("a a a")
}
