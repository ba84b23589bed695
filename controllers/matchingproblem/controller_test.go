package matchingproblem

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	eventsv1 "k8s.io/api/events/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

const (
	solved  = "Ready=True/Solved"
	solving = "Ready=Unknown/Solving Reconciling=True/Solving"
)

func stalled(reason string) string {
	return fmt.Sprintf("Ready=False/%s Stalled=True/%[1]s", reason)
}

// cheapest is a problem whose answer is one pair at the given cost.
func cheapest(cost float64) v1alpha1.MatchingProblemSpec {
	return v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{Points: []v1alpha1.Point{{Name: "a"}}},
		Right: v1alpha1.Side{Demand: new(int32(0)), Points: []v1alpha1.Point{{Name: "p"}, {Name: "q"}}},
		Cost:  v1alpha1.Cost{Matrix: [][]float64{{cost + 1, cost}}},
	}
}

func slowly(spec v1alpha1.MatchingProblemSpec) v1alpha1.MatchingProblemSpec {
	spec.Timeout = &metav1.Duration{Duration: slow}
	return spec
}

// everyPair is a problem whose answer is all n × n pairs.
func everyPair(n, nameLength int) v1alpha1.MatchingProblemSpec {
	var side v1alpha1.Side
	for i := range n {
		side.Points = append(side.Points, v1alpha1.Point{Name: fmt.Sprintf("%0*d", nameLength, i)})
	}
	return v1alpha1.MatchingProblemSpec{Left: side, Right: side, Cost: v1alpha1.Cost{Default: new(-1.0)}}
}

func (f *fixture) awaitEvents(want ...string) {
	f.t.Helper()
	slices.Sort(want)
	f.eventually(fmt.Sprint(want), func() string {
		var events eventsv1.EventList
		f.check(admin.List(f.t.Context(), &events, client.InNamespace(f.namespace)))
		var got []string
		for _, e := range events.Items {
			got = append(got, e.Type+"/"+e.Reason)
		}
		slices.Sort(got)
		return fmt.Sprint(got)
	})
}

func TestPublishesTheMatching(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", cheapest(2.5))
	if mp.Status.ObservedGeneration != -1 {
		t.Errorf("a new object has observedGeneration %d", mp.Status.ObservedGeneration)
	}
	f.await(mp, solved)

	want := v1alpha1.MatchingProblemStatus{
		ObservedGeneration: 1, SolvedGeneration: 1, ObservedUID: mp.UID, Revision: "r860113b992ff62db",
		Conditions: []metav1.Condition{{
			Type: "Ready", Status: "True", Reason: "Solved", ObservedGeneration: 1, Message: "Matched 1 pair at a total cost of 2.5.",
		}},
		LeftCount: new(int32(1)), RightCount: new(int32(2)), PairCount: new(int32(1)),
		TotalCost: "2.5",
		Matches:   []v1alpha1.Match{{Left: "a", Right: "q", Cost: "2.5"}},
		Solver:    &v1alpha1.SolverStatus{Algorithm: "Auto", Decimals: 1},
	}
	if diff := cmp.Diff(want, mp.Status, cmpopts.IgnoreTypes(metav1.Time{}, metav1.Duration{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	f.awaitEvents("Normal/Solved")
}

func TestFailedEditsKeepTheLastGoodMatching(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", cheapest(2))
	f.await(mp, solved)
	good := mp.Status.Matches

	for _, edit := range []struct {
		reason string
		change func(*v1alpha1.MatchingProblemSpec)
	}{
		{"InvalidSpec", func(s *v1alpha1.MatchingProblemSpec) { s.Right.Points[1].Name = "p" }},
		{"Infeasible", func(s *v1alpha1.MatchingProblemSpec) { s.Left.Demand = new(int32(3)) }},
		{"TooLarge", func(s *v1alpha1.MatchingProblemSpec) {
			*s = everyPair(2500, 1)
			s.Left.Demand = new(int32(2500))
		}},
		{"TooLarge", func(s *v1alpha1.MatchingProblemSpec) { *s = everyPair(400, 1000) }},
		{"SourceNotFound", func(s *v1alpha1.MatchingProblemSpec) { s.Right.PointsFrom = tableOfPoints("../absent") }},
		{"Timeout", func(s *v1alpha1.MatchingProblemSpec) {
			*s = everyPair(5000, 1)
			s.Cost.Default, s.Algorithm, s.Timeout = new(1.0), v1alpha1.AlgorithmHungarian, &metav1.Duration{Duration: time.Millisecond}
		}},
	} {
		f.edit(mp, func() {
			mp.Spec = cheapest(2)
			edit.change(&mp.Spec)
		})
		f.await(mp, stalled(edit.reason))
		if s := mp.Status; s.SolvedGeneration != 1 || s.TotalCost != "2" || !slices.Equal(s.Matches, good) {
			t.Errorf("%s lost the matching: %+v", edit.reason, s)
		}
		if (mp.Status.Infeasibility != nil) != (edit.reason == "Infeasible") {
			t.Errorf("%s has infeasibility %+v", edit.reason, mp.Status.Infeasibility)
		}
	}

	f.edit(mp, func() {
		mp.Spec = cheapest(4)
		mp.Spec.Left.Demand, mp.Spec.OnInfeasible = new(int32(3)), v1alpha1.InfeasibleBestEffort
	})
	f.await(mp, "Ready=True/PartlyMatched")
	f.edit(mp, func() { mp.Spec = cheapest(7) })
	f.await(mp, solved)
	if s := mp.Status; s.SolvedGeneration != mp.Generation || s.TotalCost != "7" || s.Shortfalls != nil || s.TotalShortfall != 0 {
		t.Errorf("after the repair: %+v", s)
	}
	f.awaitEvents("Normal/Solved", "Warning/InvalidSpec", "Warning/Infeasible", "Warning/TooLarge", "Warning/TooLarge",
		"Warning/SourceNotFound", "Warning/Timeout", "Warning/PartlyMatched", "Normal/Solved")
}

func TestAnAnswerLeavesRoomForALargeEdit(t *testing.T) {
	f := newFixture(t)
	for points, inline := range map[int]bool{113: true, 190: false} {
		mp := f.create(fmt.Sprint("m", points), everyPair(points, 3))
		f.await(mp, solved)
		if len(mp.Status.Matches)+len(f.joined(mp)) != points*points || inline != (mp.Status.Slices == nil) {
			t.Errorf("%d points a side: %d matches and %d slices", points, len(mp.Status.Matches), len(mp.Status.Slices))
		}
		f.edit(mp, func() { mp.Spec.Left.Points[0].Labels = map[string]string{"padding": strings.Repeat("x", 1_000_000)} })
		f.await(mp, solved)
	}
}

// crowd pads the spec until etcd takes no more beside the present status.
func (f *fixture) crowd(mp *v1alpha1.MatchingProblem) {
	f.t.Helper()
	f.stop()
	for size, step := 0, 1<<20; step >= 16; step /= 2 {
		mp.Spec.Left.Points[0].Labels = map[string]string{"padding": strings.Repeat("x", size+step)}
		mp.ManagedFields = []metav1.ManagedFieldsEntry{{}} // The API server would drop them to make room.
		if err := admin.Update(f.t.Context(), mp); err == nil {
			size += step
		} else if !publish.RefusedForSize(err) {
			f.t.Fatal(err)
		}
	}
	f.start()
}

func TestSpecThatCrowdsOutTheStatus(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", everyPair(10, 1))
	f.await(mp, solved)

	mp.Spec.Forbid = []v1alpha1.Pair{{Left: "0", Right: "nowhere"}}
	f.crowd(mp)
	f.await(mp, stalled("InvalidSpec"))
	if mp.Status.Matches != nil || mp.Status.SolvedGeneration != 1 || len(f.joined(mp)) != 100 {
		t.Errorf("the old matching should have moved to a slice: %+v", mp.Status)
	}
}

func TestSpecThatLeavesNoRoomAtAll(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", cheapest(1))
	f.await(mp, solved)
	f.awaitEvents("Normal/Solved")
	mp.Spec.Forbid = []v1alpha1.Pair{{Left: "a", Right: strings.Repeat("x", 200)}}
	f.crowd(mp)
	f.awaitEvents("Normal/Solved", "Warning/TooLarge")
}

func TestLongListsMakeWayForTheOutcome(t *testing.T) {
	f := newFixture(t)
	spec := everyPair(1200, 1000)
	spec.Right, spec.OnInfeasible = v1alpha1.Side{}, v1alpha1.InfeasibleBestEffort
	mp := f.create("m", spec)
	f.await(mp, "Ready=True/PartlyMatched")
	if s := mp.Status; len(s.Shortfalls) != 5 || s.TotalShortfall != 1200 {
		t.Errorf("%d shortfalls of %d", len(s.Shortfalls), s.TotalShortfall)
	}
}

func TestLongMessageStillMakesAnEvent(t *testing.T) {
	f := newFixture(t)
	spec := everyPair(8, 500)
	spec.Left.Demand, spec.Right.Capacity = new(int32(2)), new(int32(1))
	mp := f.create("m", spec)
	f.await(mp, stalled("Infeasible"))
	if message := mp.Status.Conditions[0].Message; len(message) <= 1024 {
		t.Fatalf("the message is too short for this test: %s", message)
	}
	f.awaitEvents("Warning/Infeasible")
}

func TestUnchangedProblemsAreLeftAlone(t *testing.T) {
	f := newFixture(t)
	wrong, paused := cheapest(1), cheapest(1)
	wrong.Forbid, paused.Suspend = []v1alpha1.Pair{{Left: "a", Right: "nowhere"}}, true
	problems := []*v1alpha1.MatchingProblem{f.create("good", cheapest(1)), f.create("wrong", wrong), f.create("paused", paused)}
	f.await(problems[0], solved)
	f.await(problems[1], stalled("InvalidSpec"))
	f.await(problems[2], "Ready=Unknown/Suspended")

	for _, mp := range problems {
		f.edit(mp, func() { mp.Labels = map[string]string{"touched": "yes"} })
	}
	f.drain()
	f.stop()
	f.start()
	f.drain()

	if got := f.solves.Load(); got != 4 {
		t.Errorf("%d solves, want one for each of two problems and two drains", got)
	}
	for _, mp := range problems {
		before := mp.ResourceVersion
		if f.refresh(mp); mp.ResourceVersion != before {
			t.Errorf("%s was written again", mp.Name)
		}
	}
}

func (f *fixture) awaitCancelled(want int) {
	f.t.Helper()
	f.eventually(fmt.Sprint(want), func() string { return fmt.Sprint(f.cancelled.Load()) })
}

func TestEditCancelsTheSolve(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", slowly(cheapest(1)))
	f.await(mp, solving)
	f.edit(mp, func() { mp.Spec = cheapest(5) })
	f.await(mp, solved)
	f.awaitCancelled(1)
	if mp.Status.TotalCost != "5" {
		t.Errorf("the cost is %s", mp.Status.TotalCost)
	}
}

func TestDeletionCancelsTheSolve(t *testing.T) {
	f := newFixture(t)
	plain, held := f.create("plain", slowly(cheapest(1))), f.create("held", slowly(cheapest(1)))
	f.edit(held, func() { held.Finalizers = []string{"example.com/hold"} })
	for i, mp := range []*v1alpha1.MatchingProblem{plain, held} {
		f.await(mp, solving)
		f.check(admin.Delete(t.Context(), mp))
		f.awaitCancelled(i + 1)
	}
	f.drain()
	if got := f.solves.Load(); got != 3 {
		t.Errorf("%d solves, want 3", got)
	}
}

func TestLabelsAndOtherProblemsDoNotDisturbASolve(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", slowly(cheapest(1)))
	f.await(mp, solving)
	f.edit(mp, func() { mp.Labels = map[string]string{"touched": "yes"} })
	f.drain()
	close(f.release)
	f.await(mp, solved)
	if got := f.solves.Load(); got != 2 {
		t.Errorf("%d solves, want 2", got)
	}
}

func TestRestartResumesASolve(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", slowly(cheapest(1)))
	f.await(mp, solving)
	f.stop()
	f.await(mp, solving)
	close(f.release)
	f.start()
	f.await(mp, solved)
}

func TestSuspend(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", cheapest(1))
	f.await(mp, solved)
	suspendAt := func(cost float64) {
		f.edit(mp, func() {
			mp.Spec = cheapest(cost)
			mp.Spec.Suspend = true
		})
	}

	suspendAt(2)
	f.await(mp, solved)
	f.edit(mp, func() { mp.Spec = slowly(cheapest(3)) })
	f.await(mp, solving)
	suspendAt(4)
	f.await(mp, "Ready=Unknown/Suspended")
	if mp.Status.TotalCost != "1" || mp.Status.SolvedGeneration != 1 {
		t.Errorf("while suspended: %+v", mp.Status)
	}

	f.edit(mp, func() { mp.Spec.Suspend = false })
	f.await(mp, solved)
	if mp.Status.TotalCost != "4" {
		t.Errorf("once resumed, the cost is %s", mp.Status.TotalCost)
	}
}

func TestStaleAnswerIsNotWritten(t *testing.T) {
	f := newFixture(t)
	f.stop()
	writer := statusWriter{slices: publish.NewStore(admin, admin, v1alpha1.MatchingProblemKind)}
	edited, replaced := f.create("edited", cheapest(1)), f.create("replaced", cheapest(1))
	stale := []*v1alpha1.MatchingProblem{edited.DeepCopy(), replaced.DeepCopy()}
	f.edit(edited, func() { edited.Spec = cheapest(2) })
	f.check(admin.Delete(t.Context(), replaced))
	f.create("replaced", cheapest(2))

	for _, mp := range stale {
		outcome, err := engine.Solve(t.Context(), &mp.Spec, engine.Options{})
		f.check(err)
		err = writer.outcome(t.Context(), mp, outcome, func() error { return nil })
		if f.refresh(mp); err == nil || mp.Status.ObservedGeneration != -1 {
			t.Errorf("%s: error %v, status %+v", mp.Name, err, mp.Status)
		}
	}
}

func TestSizeRefusalsAreRecognised(t *testing.T) {
	f := newFixture(t)
	f.stop()
	mp := f.create("m", cheapest(1))
	for _, kib := range []int{1700, 2500, 4000} {
		mp.Status.TotalCost = strings.Repeat("1", kib<<10)
		writer := statusWriter{slices: publish.NewStore(admin, admin, v1alpha1.MatchingProblemKind)}
		if err := writer.patch(t.Context(), mp); !errors.Is(err, publish.ErrTooLarge) {
			t.Errorf("a status of %d KiB: %v", kib, err)
		}
	}
}
