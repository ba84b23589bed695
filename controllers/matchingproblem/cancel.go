package matchingproblem

import (
	"context"
	"sync"

	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// runningSolves lets an event end the reconcile that it has made pointless.
// The work queue runs at most one for each key.
type runningSolves struct {
	mu     sync.Mutex
	solves map[client.ObjectKey]runningSolve
}

type runningSolve struct {
	cancel context.CancelFunc
	// tables gets a signal when one of the problem's ConfigMaps changes.
	tables chan struct{}
}

// start returns a context that cancel ends, and the signals of tableChanged. The
// caller must call cancel when it is done.
func (r *runningSolves) start(ctx context.Context, key client.ObjectKey) (context.Context, <-chan struct{}) {
	ctx, cancel := context.WithCancel(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.solves == nil {
		r.solves = map[client.ObjectKey]runningSolve{}
	}
	r.solves[key] = runningSolve{cancel, make(chan struct{}, 1)}
	return ctx, r.solves[key].tables
}

func (r *runningSolves) cancel(key client.ObjectKey) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if solve, ok := r.solves[key]; ok {
		solve.cancel()
		delete(r.solves, key)
	}
}

func (r *runningSolves) tableChanged(key client.ObjectKey) {
	r.mu.Lock()
	defer r.mu.Unlock()
	select {
	case r.solves[key].tables <- struct{}{}:
	default:
	}
}

type requestQueue = workqueue.TypedRateLimitingInterface[reconcile.Request]

// cancellingHandler queues an object on every event, after cancelling its solve
// if the spec changed or the object is going. One handler does both, in that
// order, so a cancelled solve is always followed by another reconcile.
type cancellingHandler struct {
	running *runningSolves
	checked *checkedSources
	// deleted is given a problem that is gone, as it last was.
	deleted func(*v1alpha1.MatchingProblem)
	enqueue handler.EnqueueRequestForObject
}

func (h cancellingHandler) Create(ctx context.Context, e event.CreateEvent, q requestQueue) {
	h.checked.invalidate(client.ObjectKeyFromObject(e.Object))
	h.enqueue.Create(ctx, e, q)
}

func (h cancellingHandler) Update(ctx context.Context, e event.UpdateEvent, q requestQueue) {
	// A deletion that waits on a finalizer raises the generation too. After a gap
	// in the watch, an object that was made anew arrives as an update.
	if e.ObjectOld.GetGeneration() != e.ObjectNew.GetGeneration() || e.ObjectOld.GetUID() != e.ObjectNew.GetUID() {
		h.running.cancel(client.ObjectKeyFromObject(e.ObjectNew))
		// Until the cache had this spec, changes to its new sources went unnoticed.
		h.checked.invalidate(client.ObjectKeyFromObject(e.ObjectNew))
	}
	if e.ObjectOld.GetUID() != e.ObjectNew.GetUID() {
		h.deleted(e.ObjectOld.(*v1alpha1.MatchingProblem))
	}
	h.enqueue.Update(ctx, e, q)
}

func (h cancellingHandler) Delete(ctx context.Context, e event.DeleteEvent, q requestQueue) {
	h.running.cancel(client.ObjectKeyFromObject(e.Object))
	h.checked.invalidate(client.ObjectKeyFromObject(e.Object))
	h.deleted(e.Object.(*v1alpha1.MatchingProblem))
	h.enqueue.Delete(ctx, e, q)
}

func (h cancellingHandler) Generic(ctx context.Context, e event.GenericEvent, q requestQueue) {
	h.enqueue.Generic(ctx, e, q)
}

// cancelWhenOutdated ends the reconcile if a change to a ConfigMap alters the
// problem. That change has queued another.
func (r *reconciler) cancelWhenOutdated(ctx context.Context, mp *v1alpha1.MatchingProblem, digest string, tableChanges <-chan struct{}) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-tableChanges:
			}
			if r.differs(ctx, mp, digest) {
				r.running.cancel(client.ObjectKeyFromObject(mp))
			}
		}
	})
	return func() {
		cancel()
		watching.Wait()
	}
}

// differs reports whether the sources are known to have another digest now.
// Without the memory for a second copy of them, that is not known.
func (r *reconciler) differs(ctx context.Context, mp *v1alpha1.MatchingProblem, digest string) bool {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	loan := r.pool.NewLoan()
	defer loan.Return()
	reserve := func(bytes int) error {
		if !loan.Grow(bytes) {
			cancel()
		}
		return ctx.Err()
	}
	read, err := r.read(ctx, mp, reserve)
	if err != nil {
		return false
	}
	task, err := r.load(ctx, mp, read, reserve)
	return err == nil && task.Digest() != digest
}
