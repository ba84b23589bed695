package matchingproblem

import (
	"fmt"
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

// sharded deals 1,500 shards evenly. With long names for the workers, that takes two slices.
func sharded(workers, nameLength int) v1alpha1.MatchingProblemSpec {
	spec := v1alpha1.MatchingProblemSpec{Left: everyPair(1500, 1).Left, Right: everyPair(workers, nameLength).Right, Cost: v1alpha1.Cost{Default: new(0.0)}}
	spec.Left.Capacity, spec.Right.Demand, spec.Right.Balance = new(int32(1)), new(int32(0)), v1alpha1.BalanceBeforeCost
	return spec
}

// backup is what a backup tool keeps: no UIDs, and no owner references.
type backup struct {
	problem *v1alpha1.MatchingProblem
	owned   []client.Object
	matches []v1alpha1.Match
}

func (f *fixture) matches(mp *v1alpha1.MatchingProblem) []v1alpha1.Match {
	f.t.Helper()
	return slices.Concat(f.joined(mp), mp.Status.Matches)
}

// backUp publishes a matching that only its history explains.
func (f *fixture) backUp(nameLength int, output bool) backup {
	f.t.Helper()
	mp := f.create("m", sharded(4, nameLength))
	f.await(mp, solved)
	f.edit(mp, func() {
		if mp.Spec = sharded(5, nameLength); output {
			mp.Spec = withOutput(mp.Spec)
		}
	})
	f.await(mp, solved)
	if fresh, err := engine.Solve(f.t.Context(), &mp.Spec, engine.Options{}); err != nil || report.Revision(fresh.Answer.Matches) == mp.Status.Revision {
		f.t.Fatalf("a first solve gives the same pairs, or %v", err)
	}
	b := backup{problem: mp, matches: f.matches(mp)}
	for _, name := range mp.Status.Slices {
		b.owned = append(b.owned, f.slice(name))
	}
	if output {
		b.owned = append(b.owned, f.configMap(outputName))
	}
	return b
}

// asReleased takes out what the first release did not write.
func (b backup) asReleased() backup {
	b.problem.Status.Revision, b.problem.Status.ObservedUID = "", ""
	for _, object := range b.owned {
		object.SetAnnotations(nil)
	}
	return b
}

func (f *fixture) recreate(object client.Object) {
	f.t.Helper()
	object.SetNamespace(f.namespace)
	object.SetUID("")
	object.SetResourceVersion("")
	object.SetOwnerReferences(nil)
	f.check(admin.Create(f.t.Context(), object))
}

func (f *fixture) restoreOwned(b backup) {
	f.t.Helper()
	for _, object := range b.owned {
		f.recreate(object.DeepCopyObject().(client.Object))
	}
}

func (f *fixture) restoreStatus(mp *v1alpha1.MatchingProblem, b backup) {
	f.t.Helper()
	f.eventually("<nil>", func() string {
		f.refresh(mp)
		mp.Status = *b.problem.Status.DeepCopy()
		return fmt.Sprint(admin.Status().Update(f.t.Context(), mp))
	})
}

// awaitKept waits until the problem has published, as its own, the pairs of the backup, with no spare slice.
func (f *fixture) awaitKept(mp *v1alpha1.MatchingProblem, b backup) {
	f.t.Helper()
	f.eventually("its own", func() string {
		if f.await(mp, solved); mp.Status.ObservedUID != mp.UID || !slices.Equal(f.sliceNames(), slices.Sorted(slices.Values(mp.Status.Slices))) {
			return fmt.Sprint(f.sliceNames(), " for ", mp.Status.Slices)
		}
		return "its own"
	})
	if !slices.Equal(f.matches(mp), b.matches) {
		f.t.Error("pairs have moved")
	}
	if cm := f.configMap(outputName); cm != nil && (!metav1.IsControlledBy(cm, mp) || cm.Annotations[v1alpha1.RevisionAnnotation] != report.Revision(b.matches)) {
		f.t.Errorf("the output has %+v", cm.ObjectMeta)
	}
	f.check(admin.Delete(f.t.Context(), mp))
	f.awaitNoSlices()
}

func TestRestoresKeepEveryPair(t *testing.T) {
	inline, output, inSlices := newFixture(t).backUp(1, false), newFixture(t).backUp(1, true), newFixture(t).backUp(1000, false)
	released := newFixture(t).backUp(1000, false).asReleased()
	if len(inSlices.owned) < 2 {
		t.Fatalf("%d slices", len(inSlices.owned))
	}
	// Each letter is a step: the Owned objects, the Problem, its Status, a wait until it is Ready, the manager Down or Up.
	for name, tt := range map[string]struct {
		backup
		steps string
	}{
		"inline with its status":         {inline, "PS"},
		"status after a first answer":    {inline, "PRS"},
		"beside its output":              {output, "OP"},
		"output and status":              {output, "OPS"},
		"beside its slices":              {inSlices, "OP"},
		"slices and status":              {inSlices, "DOPSU"},
		"status after the slices' use":   {inSlices, "OPRS"},
		"slices last":                    {inSlices, "PRSWO"},
		"beside released slices":         {released, "OP"},
		"released slices and status":     {released, "DOPSU"},
		"released status, slices follow": {released, "DPSUWO"},
	} {
		t.Run(name, func(t *testing.T) {
			f, mp := newFixture(t), tt.problem.DeepCopy()
			steps := map[rune]func(){
				'O': func() { f.restoreOwned(tt.backup) }, 'P': func() { f.recreate(mp) }, 'S': func() { f.restoreStatus(mp, tt.backup) },
				'R': func() { f.await(mp, solved) }, 'W': f.drain, 'D': func() { f.stop() }, 'U': f.start,
			}
			for _, step := range tt.steps {
				steps[step]()
			}
			f.awaitKept(mp, tt.backup)
		})
	}
}

func TestReplacingByForceKeepsEveryPair(t *testing.T) {
	for _, nameLength := range []int{1, 1000} {
		f := newFixture(t)
		b := f.backUp(nameLength, false)
		f.drain()
		mp := b.problem.DeepCopy()
		f.check(admin.Delete(t.Context(), mp))
		f.awaitNoSlices()
		mistake := f.create(mp.Name, sharded(0, 0))
		f.await(mistake, stalled("Infeasible"))
		f.check(admin.Delete(t.Context(), mistake))
		f.recreate(mp)
		f.awaitKept(mp, b)
	}
}

func TestRestoredObjectsOutlastAFailedSolve(t *testing.T) {
	for nameLength, output := range map[int]bool{1: true, 1000: false} {
		b, f := newFixture(t).backUp(nameLength, output), newFixture(t)
		f.restoreOwned(b)
		mp := b.problem.DeepCopy()
		mp.Spec.ForbidFrom = []v1alpha1.TableSource{{ConfigMap: v1alpha1.ConfigMapKey{Name: "late", Key: tableKey}}}
		f.recreate(mp)
		f.await(mp, stalled("SourceNotFound"))
		for _, object := range b.owned {
			f.eventually("adopted", func() string {
				now := object.DeepCopyObject().(client.Object)
				f.check(admin.Get(t.Context(), client.ObjectKey{Namespace: f.namespace, Name: object.GetName()}, now))
				return map[bool]string{true: "adopted"}[metav1.IsControlledBy(now, mp)]
			})
		}
		f.stop()
		f.start()
		f.createTable(f.namespace, "late", "left,right\n")
		f.awaitKept(mp, b)
	}
}

// The spec of generation 1 in the new object is not that of generation 1 in the backup.
func TestRestoredStatusIsNotTakenForTheAnswer(t *testing.T) {
	f := newFixture(t)
	old := f.create("old", cheapest(1))
	f.await(old, solved)
	for name, suspend := range map[string]bool{"running": false, "suspended": true} {
		spec := cheapest(2)
		spec.Suspend = suspend
		mp := f.create(name, spec)
		f.restoreStatus(mp, backup{problem: old})
		if suspend {
			f.await(mp, "Ready=Unknown/Suspended")
			f.edit(mp, func() { mp.Spec.Suspend = false })
		}
		f.awaitMatches(mp, "a-q:2")
	}
}

func TestReleasedStatusGainsARevisionWithoutASolve(t *testing.T) {
	f := newFixture(t)
	b := f.backUp(1000, false)
	mp, revision := b.problem.DeepCopy(), b.problem.Status.Revision
	f.stop()
	f.restoreStatus(mp, b.asReleased())
	solves := f.solves.Load()
	f.start()
	f.eventually(revision, func() string { f.refresh(mp); return mp.Status.Revision })
	if f.solves.Load() != solves || !slices.Equal(mp.Status.Slices, b.problem.Status.Slices) {
		t.Errorf("it was solved again, into %v", mp.Status.Slices)
	}
}

func TestRestoreWaitsForTheWorkers(t *testing.T) {
	spec := withOutput(sharded(0, 0))
	spec.Right.PointsFrom = []v1alpha1.PointsSource{{Pods: &v1alpha1.ObjectSource{GracePeriod: &metav1.Duration{Duration: slow}}}}
	addWorker := func(f *fixture, name string) {
		f.check(admin.Create(t.Context(), &corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: name}, Spec: corev1.PodSpec{Containers: []corev1.Container{{Name: "c", Image: "i"}}},
		}))
	}
	f := newFixture(t)
	mp, workers := f.create("m", spec), []string{"c", "a", "b"}
	for i, name := range workers {
		addWorker(f, name)
		f.eventually(fmt.Sprint(i+1), func() string { f.await(mp, solved); return fmt.Sprint(*mp.Status.RightCount) })
	}
	b := backup{mp.DeepCopy(), []client.Object{f.configMap(outputName)}, mp.Status.Matches}

	for _, fromTable := range []bool{false, true} {
		f, mp = newFixture(t), b.problem.DeepCopy()
		if fromTable {
			rows := "left,right\n"
			for _, m := range b.matches {
				rows += m.Left + "," + m.Right + "\n"
			}
			mp.Spec.StartFrom = &v1alpha1.TableSource{ConfigMap: v1alpha1.ConfigMapKey{Name: f.createTable(f.namespace, "start", rows).Name, Key: tableKey}}
		} else {
			f.restoreOwned(b)
		}
		f.recreate(mp)
		for _, name := range slices.Sorted(slices.Values(workers)) {
			f.await(mp, solving)
			f.wantMessage(mp, "Waiting for the right point")
			addWorker(f, name)
			f.drain()
		}
		f.awaitKept(mp, b)
	}
}
