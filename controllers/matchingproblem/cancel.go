package matchingproblem

import (
	"context"
	"sync"

	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"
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
	h.enqueue.Update(ctx, e, q)
}

func (h cancellingHandler) Delete(ctx context.Context, e event.DeleteEvent, q requestQueue) {
	h.running.cancel(client.ObjectKeyFromObject(e.Object))
	h.checked.invalidate(client.ObjectKeyFromObject(e.Object))
	h.enqueue.Delete(ctx, e, q)
}

func (h cancellingHandler) Generic(ctx context.Context, e event.GenericEvent, q requestQueue) {
	h.enqueue.Generic(ctx, e, q)
}
