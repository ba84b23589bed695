package matchingproblem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

// sliced is a problem whose answer takes three slices: 1,600 pairs at the given cost.
func sliced(cost float64) v1alpha1.MatchingProblemSpec {
	spec := everyPair(40, 700)
	spec.Cost.Default = &cost
	return spec
}

func (f *fixture) joined(mp *v1alpha1.MatchingProblem) []v1alpha1.Match {
	f.t.Helper()
	matches, err := publish.Read(f.t.Context(), admin, mp, func() []string { return mp.Status.Slices })
	f.check(err)
	return matches
}

// awaitSlices waits until the namespace has just the slices that the status
// lists, and those hold every pair of a spec from sliced at the given cost.
func (f *fixture) awaitSlices(mp *v1alpha1.MatchingProblem, cost string) {
	f.t.Helper()
	f.eventually("in order", func() string {
		f.refresh(mp)
		if got := f.sliceNames(); !slices.Equal(got, slices.Sorted(slices.Values(mp.Status.Slices))) {
			return fmt.Sprint(got, " for ", mp.Status.Slices)
		}
		matches, err := publish.Read(f.t.Context(), admin, mp, func() []string { return mp.Status.Slices })
		if err == nil {
			err = checkEveryPair(matches, 40, 700, cost)
		}
		if err != nil {
			return err.Error()
		}
		return "in order"
	})
}

func checkEveryPair(matches []v1alpha1.Match, n, nameLength int, cost string) error {
	if len(matches) != n*n {
		return fmt.Errorf("%d matches", len(matches))
	}
	points := everyPair(n, nameLength).Left.Points
	for i, m := range matches {
		if m != (v1alpha1.Match{Left: points[i/n].Name, Right: points[i%n].Name, Cost: cost}) {
			return fmt.Errorf("match %d, at a cost of %s, is wrong", i, m.Cost)
		}
	}
	return nil
}

func (f *fixture) sliceNames() (names []string) {
	f.t.Helper()
	var all metav1.PartialObjectMetadataList
	all.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("MatchingSliceList"))
	f.check(admin.List(f.t.Context(), &all, client.InNamespace(f.namespace)))
	for _, slice := range all.Items {
		names = append(names, slice.Name)
	}
	return names
}

func (f *fixture) slice(name string) *v1alpha1.MatchingSlice {
	f.t.Helper()
	slice := new(v1alpha1.MatchingSlice)
	f.check(admin.Get(f.t.Context(), client.ObjectKey{Namespace: f.namespace, Name: name}, slice))
	return slice
}

func (f *fixture) awaitNoSlices() {
	f.t.Helper()
	f.eventually("[]", func() string { return fmt.Sprint(f.sliceNames()) })
}

func TestLargeAnswersGoToSlices(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")
	if s := mp.Status; s.Matches != nil || len(s.Slices) != 3 || *s.PairCount != 1600 || s.TotalCost != "-1600" {
		t.Errorf("%d matches and %d slices for %d pairs at %s", len(s.Matches), len(s.Slices), *s.PairCount, s.TotalCost)
	}
	if !metav1.IsControlledBy(f.slice(mp.Status.Slices[0]), mp) {
		t.Error("the problem does not own its slice")
	}
	f.expectNoSolve(mp, func() {
		f.stop()
		f.start()
	})

	f.edit(mp, func() { mp.Spec = sliced(-2) })
	f.awaitSlices(mp, "-2")
	f.edit(mp, func() { mp.Spec = cheapest(1) })
	f.awaitNoSlices()
	if f.awaitMatches(mp, "a-q:1"); mp.Status.Slices != nil {
		t.Errorf("the status still lists %v", mp.Status.Slices)
	}

	f.edit(mp, func() { mp.Spec = sliced(-1) })
	f.awaitSlices(mp, "-1")
	f.check(admin.Delete(t.Context(), mp))
	f.awaitNoSlices()
}

func TestSlicesAreRestored(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")

	// One that goes while the operator is down can only be solved for.
	f.stop()
	f.check(admin.Delete(t.Context(), f.slice(mp.Status.Slices[1])))
	f.start()
	f.awaitSlices(mp, "-1")

	// Otherwise no solve is needed, so it works for a spec that has gone wrong too.
	f.edit(mp, func() { mp.Spec.Left.Demand = new(int32(41)) })
	f.await(mp, stalled("Infeasible"))
	f.expectNoSolve(mp, func() {
		f.check(admin.Delete(t.Context(), f.slice(mp.Status.Slices[0])))
		edited := f.slice(mp.Status.Slices[2])
		f.change(edited, func() { edited.Matches[0].Cost = "7" })
		f.awaitSlices(mp, "-1")
	})

	// With neither way open, the status must not point to part of a matching.
	f.stop()
	f.check(admin.Delete(t.Context(), f.slice(mp.Status.Slices[1])))
	f.start()
	f.awaitNoSlices()
	if f.await(mp, stalled("Infeasible")); mp.Status.Slices != nil || mp.Status.PairCount != nil {
		t.Errorf("the status is %+v", mp.Status)
	}
}

// failingClient creates two objects, and then fails as a crash would.
type failingClient struct {
	client.Client

	tried atomic.Int32
}

var errCrash = errors.New("crashed")

func (c *failingClient) Create(ctx context.Context, object client.Object, opts ...client.CreateOption) error {
	if c.tried.Add(1) > 2 {
		return errCrash
	}
	return c.Client.Create(ctx, object, opts...)
}

func TestCrashMidwayLeavesTheOldAnswerWhole(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")
	f.stop()

	next := f.joined(mp)
	for i := range next {
		next[i].Cost = "-2"
	}
	store := publish.NewStore(&failingClient{Client: admin}, admin, v1alpha1.MatchingProblemKind)
	if _, err := store.Write(t.Context(), mp, next); !errors.Is(err, errCrash) || len(f.sliceNames()) != 5 {
		t.Fatalf("%v, with the slices %v", err, f.sliceNames())
	}
	f.refresh(mp)
	f.check(checkEveryPair(f.joined(mp), 40, 700, "-1"))
	f.start()
	f.awaitSlices(mp, "-1")
}

// interruptingReader calls a function before its second read.
type interruptingReader struct {
	client.Reader

	reads     int
	interrupt func()
}

func (r *interruptingReader) Get(ctx context.Context, key client.ObjectKey, object client.Object, opts ...client.GetOption) error {
	if r.reads++; r.reads == 2 {
		r.interrupt()
	}
	return r.Reader.Get(ctx, key, object, opts...)
}

func TestReaderNeverMixesTwoAnswers(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")

	seen := mp.DeepCopy()
	reader := &interruptingReader{Reader: admin, interrupt: func() {
		f.edit(mp, func() { mp.Spec = sliced(-2) })
		f.awaitSlices(mp, "-2")
	}}
	matches, err := publish.Read(t.Context(), reader, seen, func() []string { return seen.Status.Slices })
	f.check(errors.Join(err, checkEveryPair(matches, 40, 700, "-2")))
	if seen.Status.TotalCost != "-3200" {
		t.Errorf("the reader was left with the status of a total of %s", seen.Status.TotalCost)
	}
}

func TestSlicedPairsAreKept(t *testing.T) {
	f := newFixture(t)
	spec := sliced(0)
	spec.Left.Demand = new(int32(40))
	mp := f.create("m", spec)
	f.awaitSlices(mp, "0")
	f.stop()
	f.edit(mp, func() { mp.Spec.Left.Demand = nil })
	f.start()
	f.await(mp, solved)
	f.awaitSlices(mp, "0")
}

// BenchmarkMillionPairs times a problem from its creation until it is Ready, and
// checks the answer.
func BenchmarkMillionPairs(b *testing.B) {
	f := newFixture(b)
	for i := 0; b.Loop(); i++ {
		mp := f.create("m"+strconv.Itoa(i), everyPair(1000, 8))
		for ; !report.Settled(mp); f.refresh(mp) {
			time.Sleep(200 * time.Millisecond)
		}
		b.StopTimer()
		f.check(checkEveryPair(f.joined(mp), 1000, 8, "-1"))
		b.ReportMetric(float64(len(mp.Status.Slices)), "slices")
		b.StartTimer()
	}
}
