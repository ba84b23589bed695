package matchingproblem

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/labels"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

// panicking names a problem whose solve panics.
const panicking = "panicking"

func TestPanicFailsOneObject(t *testing.T) {
	f := newFixture(t)
	f.await(f.create(panicking, cheapest(1)), stalled("InternalError"))
	f.await(f.create("other", cheapest(1)), solved)
}

func (f *fixture) awaitWaiting(problems []*v1alpha1.MatchingProblem, want int) (waiting []*v1alpha1.MatchingProblem) {
	f.t.Helper()
	f.eventually(fmt.Sprint(want), func() string {
		waiting = nil
		for _, mp := range problems {
			f.refresh(mp)
			if ready := meta.FindStatusCondition(mp.Status.Conditions, v1alpha1.ConditionReady); ready != nil && strings.HasPrefix(ready.Message, "Waiting") {
				waiting = append(waiting, mp)
			}
		}
		return fmt.Sprint(len(waiting))
	})
	return waiting
}

func TestSlowProblemsWaitInLineAndSmallOnesPass(t *testing.T) {
	f := newFixture(t, func(o *Options) { o.Limits.ConcurrentSolves = 2 })
	var problems []*v1alpha1.MatchingProblem
	for i := range f.options.Limits.Workers() + 2 {
		problems = append(problems, f.create(fmt.Sprint("slow-", i), slowly(cheapest(1))))
	}
	f.awaitWaiting(problems, len(problems)-2)
	f.drain()

	close(f.release)
	for _, mp := range problems {
		f.await(mp, solved)
	}
}

func TestProblemInLineCanBeEditedOrDeleted(t *testing.T) {
	f := newFixture(t, func(o *Options) { o.Limits.ConcurrentSolves = 1 })
	var problems []*v1alpha1.MatchingProblem
	for i := range 4 {
		problems = append(problems, f.create(fmt.Sprint("slow-", i), slowly(cheapest(1))))
	}
	line := f.awaitWaiting(problems, 3)
	running := slices.DeleteFunc(problems, func(mp *v1alpha1.MatchingProblem) bool { return slices.Contains(line, mp) })[0]

	f.edit(line[0], func() { line[0].Spec = cheapest(2) })
	f.await(line[0], solved)
	f.check(admin.Delete(t.Context(), line[1]))
	f.check(admin.Delete(t.Context(), running))
	f.awaitWaiting(line[2:], 0)
	close(f.release)
	f.await(line[2], solved)
}

func TestProblemWithManyConfigMapsWaitsInLine(t *testing.T) {
	f := newFixture(t, func(o *Options) { o.Limits.ConcurrentSolves = 1 })
	f.awaitWaiting([]*v1alpha1.MatchingProblem{f.create("slow-0", slowly(cheapest(1))), f.create("slow-1", slowly(cheapest(1)))}, 1)
	spec := cheapest(1)
	for i := range smallConfigMaps + 1 {
		spec.Right.PointsFrom = append(spec.Right.PointsFrom, tableOfPoints(fmt.Sprint("absent-", i))...)
	}
	mp := f.create("m", spec)
	f.awaitWaiting([]*v1alpha1.MatchingProblem{mp}, 1)
	close(f.release)
	f.await(mp, stalled("SourceNotFound"))
}

func TestOtherLimitsRetryAProblem(t *testing.T) {
	f := newFixture(t, func(o *Options) { o.Limits.MaxPoints = 2 })
	mp := f.create("m", everyPair(3, 1))
	f.await(mp, stalled("TooLarge"))

	f.expectNoSolve(mp, func() {
		f.stop()
		f.start()
	})

	f.stop()
	f.options.Limits.MaxPoints = 3
	f.start()
	f.await(mp, solved)
}

func TestShardWritesOnlyWhileTheProblemIsItsOwn(t *testing.T) {
	f := newFixture(t)
	f.stop()
	const key = "mmdc.dev/shard"
	for i, tt := range []struct {
		selector      string
		before, after labels.Set
		want          bool
	}{
		{key + "=a", labels.Set{key: "a"}, labels.Set{key: "a", "other": "x"}, true},
		{key + "=a", labels.Set{key: "a"}, labels.Set{key: "b"}, false},
		{key + "=a", labels.Set{key: "a"}, nil, false},
		{"!" + key, nil, nil, true},
		{"!" + key, nil, labels.Set{key: "a"}, false},
		{"!" + key, labels.Set{"other": "x"}, labels.Set{"other": "y"}, true},
		{"!" + key, labels.Set{"other": "x"}, labels.Set{"other": "x", key: ""}, false},
	} {
		selector, err := labels.Parse(tt.selector)
		f.check(err)
		mp := f.create(fmt.Sprint("m", i), cheapest(1))
		f.edit(mp, func() { mp.Labels = tt.before })
		seen := mp.DeepCopy()
		f.edit(mp, func() { mp.Labels = tt.after })
		if err := (statusWriter{slices: publish.NewStore(admin, admin, v1alpha1.MatchingProblemKind), shard: shard{selector}}).solving(t.Context(), seen); (err == nil) != tt.want {
			t.Errorf("%s, from %v to %v: got %v, want a write: %v", tt.selector, tt.before, tt.after, err, tt.want)
		}
	}
}

func TestShardPrunesOnlyWhileTheProblemIsItsOwn(t *testing.T) {
	f := newFixture(t)
	mp := f.create("m", sliced(-1))
	f.awaitSlices(mp, "-1")
	f.stop()
	f.edit(mp, func() { mp.Labels = map[string]string{"shard": "b"} })

	// Each shard has read a status from before these slices were written.
	stale := mp.DeepCopy()
	stale.Status.Slices = nil
	for _, tt := range []struct {
		shard string
		want  int
	}{{"a", len(mp.Status.Slices)}, {"b", 0}} {
		r := &reconciler{
			live: admin, slices: publish.NewStore(admin, admin, v1alpha1.MatchingProblemKind), shard: shard{labels.Set{"shard": tt.shard}.AsSelector()},
		}
		if f.check(r.prune(t.Context(), stale)); len(f.sliceNames()) != tt.want {
			t.Errorf("shard %s left %v, want %d slices", tt.shard, f.sliceNames(), tt.want)
		}
	}
}
