package e2e

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const shardCount = 200

// sharding is the sample of workers, with more shards and with pods that take time.
type sharding struct {
	*fixture

	workers *appsv1.StatefulSet
	problem *v1alpha1.MatchingProblem
}

func newSharding(t *testing.T) sharding {
	t.Helper()
	f := newFixture(t)
	f.addNodes(nil, 8)
	sample, err := os.ReadFile(root + "/config/samples/sharding/workers.yaml")
	f.check(err)
	manifests, _, _ := strings.Cut(string(sample), "    shard-01")
	for i := range shardCount {
		manifests += fmt.Sprintf("    shard-%d\n", i)
	}
	f.apply(strings.NewReplacer(
		"metadata: {name:", "metadata: {namespace: NAME, name:",
		"metadata: {labels:", "metadata: {annotations: {start-after: 1500ms, stop-after: 1s}, labels:",
		"      containers:", "      nodeSelector: {pool: NAME}\n      containers:",
	).Replace(manifests))
	s := sharding{f, &appsv1.StatefulSet{ObjectMeta: f.meta("worker")}, &v1alpha1.MatchingProblem{ObjectMeta: f.meta("workers")}}
	t.Cleanup(func() { f.remove(s.problem) })
	s.awaitLoads("40 40 40 40 40")
	return s
}

func (s sharding) output() *corev1.ConfigMap {
	s.t.Helper()
	cm := new(corev1.ConfigMap)
	s.check(client.IgnoreNotFound(cluster.Admin.Get(s.t.Context(), client.ObjectKey{Namespace: s.name, Name: "assignments"}, cm)))
	return cm
}

func (s sharding) awaitLoads(want string) {
	s.t.Helper()
	s.eventually("loads", "["+want+"]", func() string {
		var loads []int
		for lines := range maps.Values(s.output().Data) {
			loads = append(loads, strings.Count(lines, "\n"))
		}
		return fmt.Sprint(sorted(loads))
	})
}

func (s sharding) awaitWorkers() {
	s.t.Helper()
	s.eventually("rolled out", "true", func() string {
		latest := new(appsv1.StatefulSet)
		s.check(cluster.Admin.Get(s.t.Context(), client.ObjectKeyFromObject(s.workers), latest))
		status, want := latest.Status, *latest.Spec.Replicas
		return fmt.Sprint(status.ObservedGeneration == latest.Generation && status.UpdatedReplicas == want && status.ReadyReplicas == want && status.Replicas == want)
	})
}

// moves counts the shards that change hands, in every version of the output, while something is done.
func (s sharding) moves(during func()) (moves int) {
	s.t.Helper()
	before := s.output()
	watcher, err := cluster.Admin.Watch(s.t.Context(), new(corev1.ConfigMapList), &client.ListOptions{
		Namespace: s.name, Raw: &metav1.ListOptions{ResourceVersion: before.ResourceVersion},
	})
	s.check(err)
	defer watcher.Stop()
	during()
	for last := s.output().ResourceVersion; before.ResourceVersion != last; {
		after, ok := (<-watcher.ResultChan()).Object.(*corev1.ConfigMap)
		if !ok {
			s.t.Fatal("the watch ended")
		}
		if after.Name != before.Name {
			continue
		}
		for worker, lines := range after.Data {
			moves += len(slices.DeleteFunc(strings.Fields(lines), func(shard string) bool { return slices.Contains(strings.Fields(before.Data[worker]), shard) }))
		}
		before = after
	}
	return moves
}

// setGrace changes the grace period alone. A new selector would forget the workers.
func (s sharding) setGrace(grace time.Duration) {
	s.t.Helper()
	patch := fmt.Appendf(nil, `[{"op":"replace","path":"/spec/right/pointsFrom/0/pods/gracePeriod","value":"%v"}]`, grace)
	s.check(cluster.Admin.Patch(s.t.Context(), s.problem, client.RawPatch(types.JSONPatchType, patch)))
}

// awaitAbsent waits until the status has so many workers in their grace period.
func (s sharding) awaitAbsent(want int) {
	s.t.Helper()
	s.eventually("absent workers", fmt.Sprint(want), func() string {
		s.outcome(s.problem)
		absent := 0
		for _, points := range s.problem.Status.RememberedPoints {
			if points.AbsentSince != nil {
				absent += len(points.Names)
			}
		}
		return fmt.Sprint(absent)
	})
}

// This test is not parallel, so it has the manager to itself.
func TestRolloutOfWorkersMovesNoShard(t *testing.T) {
	s := newSharding(t)
	moves := s.moves(func() {
		s.patch(s.workers, `{"spec":{"template":{"metadata":{"annotations":{"restarted":"1"}}}}}`)
		s.awaitAbsent(1)
		manager.Kill()
		// The manager comes back to find gone a worker that it last saw Ready.
		s.eventually("worker-2 is replaced", "false", func() string {
			pod := new(corev1.Pod)
			s.check(client.IgnoreNotFound(cluster.Admin.Get(t.Context(), client.ObjectKey{Namespace: s.name, Name: "worker-2"}, pod)))
			return fmt.Sprint(isReady(pod) && pod.Annotations["restarted"] == "")
		})
		s.startManager()
		s.awaitAbsent(1)
		s.awaitWorkers()
		s.awaitAbsent(0)
	})
	if moves != 0 {
		t.Errorf("%d shards moved", moves)
	}
}

func TestScalingWorkersMovesTheFewestShards(t *testing.T) {
	t.Parallel()
	s := newSharding(t)
	// So that a worker which waited out its grace period would fail the test.
	s.setGrace(time.Hour)
	if moves := s.moves(func() { s.scale(s.workers, 6); s.awaitLoads("33 33 33 33 34 34") }); moves != 33 {
		t.Errorf("a sixth worker moved %d shards", moves)
	}
	held := s.output().Data
	want := strings.Count(held["worker-4"]+held["worker-5"], "\n")
	if moves := s.moves(func() { s.scale(s.workers, 4); s.awaitLoads("50 50 50 50"); s.awaitWorkers() }); moves != want {
		t.Errorf("two workers with %d shards left, and %d moved", want, moves)
	}
}

func TestWorkerThatStaysDownLosesItsShards(t *testing.T) {
	t.Parallel()
	const grace = 5 * time.Second
	s := newSharding(t)
	s.setGrace(grace)
	start := time.Now()
	moves := s.moves(func() {
		s.setReady(&corev1.Pod{ObjectMeta: s.meta("worker-1")}, corev1.ConditionFalse)
		s.awaitLoads("50 50 50 50")
	})
	if waited := time.Since(start); moves != 40 || waited < grace {
		t.Errorf("%d shards moved after %v", moves, waited)
	}
}
