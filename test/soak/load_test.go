//go:build soak

package soak

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/watch"
	toolscache "k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
)

// smallPoints is the size of each side of a small problem.
const smallPoints = 10

func TestLoad(t *testing.T) {
	f := newFixture(t)
	f.startManager()
	f.enforce()
	f.addPods(1)
	f.awaitPinned(1)
	f.await(f.create("first", scattered(0, smallPoints)).Name, v1alpha1.ReasonSolved, "")
	rest := f.usage()

	f.latency("alone", func(done int) bool { return done < 300 })
	f.burst(1000)

	// The largest problem that the default limits are meant for.
	spec := f.inTables(scattered(1, 200_000))
	start := time.Now()
	f.create("large", spec)
	f.latency("beside-large", func(done int) bool {
		mp, err := f.get("large")
		f.check(err)
		return done == 0 || (done < 2000 && outcome(mp) == nil)
	})
	large := f.await("large", v1alpha1.ReasonSolved, "")
	f.report("200,000 points a side: Ready after %v, of which the solver took %v; %d pairs",
		time.Since(start).Round(time.Second), large.Status.Solver.Duration.Round(time.Millisecond), *large.Status.PairCount)

	endless := f.endless()
	f.create("endless", endless)
	f.awaitWaiting(0)
	f.latency("beside-endless", func(done int) bool { return done < 300 })

	// More slow problems than there are workers.
	defaults := limits.Default()
	for i := range defaults.Workers() + 3 {
		f.create(fmt.Sprint("endless-", i), endless)
	}
	f.awaitWaiting(defaults.Workers() + 4 - defaults.ConcurrentSolves)
	f.latency("beside-many-endless", func(done int) bool { return done < 100 })
	start = time.Now()
	f.addPods(nodes*maxPerNode - 1)
	f.awaitPinned(nodes * maxPerNode)
	f.report("beside-many-endless: %d pods created and pinned in %v", nodes*maxPerNode-1, time.Since(start).Round(time.Millisecond))

	f.check(f.Admin.DeleteAllOf(t.Context(), new(v1alpha1.MatchingProblem), client.InNamespace(namespace)))
	f.awaitRest(rest)
}

// awaitWaiting waits until large solves run, with the given number in line.
func (f *fixture) awaitWaiting(want int) {
	f.t.Helper()
	f.eventually(func() error {
		if now := f.usage(); now.waiting != want || now.reservedMiB == 0 {
			return fmt.Errorf("the manager holds %+v, want %d waiting", now, want)
		}
		return nil
	})
}

// batch creates small problems, and watches for their outcomes.
type batch struct {
	*fixture

	name    string
	watcher watch.Interface
	solved  map[string]bool
}

func (f *fixture) newBatch(name string) *batch {
	f.t.Helper()
	var none v1alpha1.MatchingProblemList
	selector := client.MatchingLabels{"batch": name}
	f.check(f.Admin.List(f.t.Context(), &none, selector))
	ctx, cancel := context.WithTimeout(f.t.Context(), patience)
	f.t.Cleanup(cancel)
	// The API server drops a watch that falls behind in a burst.
	watcher, err := watchtools.NewRetryWatcherWithContext(ctx, none.ResourceVersion, &toolscache.ListWatch{
		WatchFuncWithContext: func(ctx context.Context, options metav1.ListOptions) (watch.Interface, error) {
			return f.Admin.Watch(ctx, new(v1alpha1.MatchingProblemList), &client.ListOptions{Raw: &options}, selector)
		},
	})
	f.check(err)
	return &batch{f, name, watcher, map[string]bool{}}
}

func (b *batch) apply(ctx context.Context, i int) error {
	return b.Admin.Create(ctx, &v1alpha1.MatchingProblem{
		ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: fmt.Sprint(b.name, "-", i), Labels: map[string]string{"batch": b.name}},
		Spec:       scattered(i, smallPoints),
	})
}

func (b *batch) awaitSolved(count int) {
	b.t.Helper()
	for len(b.solved) < count {
		event := <-b.watcher.ResultChan()
		mp, ok := event.Object.(*v1alpha1.MatchingProblem)
		switch {
		case !ok:
			b.t.Fatalf("the watch ended with %d of %d solved: %v", len(b.solved), count, event.Object)
		case outcome(mp) == nil:
		case outcome(mp).Reason != v1alpha1.ReasonSolved || len(mp.Status.Matches) < smallPoints:
			b.t.Fatalf("%s: %+v", mp.Name, mp.Status)
		default:
			b.solved[mp.Name] = true
		}
	}
}

// latency applies one problem at a time, for as long as more says.
func (f *fixture) latency(name string, more func(done int) bool) {
	f.t.Helper()
	b := f.newBatch(name)
	defer b.watcher.Stop()
	var times []time.Duration
	for more(len(times)) {
		start := time.Now()
		f.check(b.apply(f.t.Context(), len(times)))
		b.awaitSolved(len(times) + 1)
		times = append(times, time.Since(start).Round(100*time.Microsecond))
	}
	slices.Sort(times)
	percentile := func(p int) time.Duration { return times[(len(times)*p+99)/100-1] }
	f.report("%s: from apply to Ready, median %v and 99th percentile %v of %d", name, percentile(50), percentile(99), len(times))
}

// burst applies problems 32 at a time.
func (f *fixture) burst(count int) {
	f.t.Helper()
	b := f.newBatch("burst")
	defer b.watcher.Stop()
	start := time.Now()
	applied := make(chan error, 1)
	go func() {
		group, ctx := errgroup.WithContext(f.t.Context())
		group.SetLimit(32)
		for i := range count {
			group.Go(func() error { return b.apply(ctx, i) })
		}
		err := group.Wait()
		if err != nil {
			b.watcher.Stop()
			log.Print("Applying the burst: ", err)
		}
		applied <- err
	}()
	b.awaitSolved(count)
	took := time.Since(start)
	f.check(<-applied)
	f.report("burst: %d problems Ready in %v, or %.0f a second", count, took.Round(time.Millisecond), float64(count)/took.Seconds())
}

func TestTwoMillionListedPairs(t *testing.T) {
	const points, each, tables = 200_000, 10, 25
	f := newFixture(t)
	f.startManager()
	random := rand.New(rand.NewPCG(1, 0))
	var spec v1alpha1.MatchingProblemSpec
	for table := range tables {
		var text []byte
		for left := table; left < points; left += tables {
			for i := range each {
				text = fmt.Appendf(text, "l%d,r%d,%d\n", left, (left+i*i*1009)%points, 1+random.IntN(1000))
			}
		}
		spec.Cost.PairsFrom = append(spec.Cost.PairsFrom, v1alpha1.TableSource{ConfigMap: f.table(f.zipped(text)).ConfigMap.ConfigMapKey})
	}
	start := time.Now()
	mp := f.await(f.create("listed", spec).Name, v1alpha1.ReasonSolved, "")
	if *mp.Status.LeftCount != points || *mp.Status.RightCount != points {
		t.Errorf("the sides have %d and %d points", *mp.Status.LeftCount, *mp.Status.RightCount)
	}
	f.report("Ready after %v, of which the solver took %v", time.Since(start).Round(time.Second), mp.Status.Solver.Duration.Round(time.Millisecond))
}
