package matchingproblem

import (
	"cmp"
	"context"
	"sync"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

const (
	// sourceIndex finds problems by the keys of what they refer to.
	sourceIndex = "source"
	// sourceDelay lets a burst of changes, such as a rollout or the parts of one
	// table, cause one solve.
	sourceDelay = 500 * time.Millisecond
)

func sourceKeys(object client.Object) (keys []string) {
	for _, kind := range source.Kinds {
		keys = append(keys, kind.Keys(&object.(*v1alpha1.MatchingProblem).Spec)...)
	}
	return keys
}

// checkedSources holds the problems whose sources have had no event since they
// were last read. It spares other events, such as our own writes, from reading them.
type checkedSources struct{ keys sync.Map }

func (c *checkedSources) invalidate(key client.ObjectKey) { c.keys.Delete(key) }

// check marks the sources as read, and reports whether they need to be. It comes
// before the reading, so that a change meanwhile is not missed.
func (c *checkedSources) check(key client.ObjectKey) (needed bool) {
	_, checked := c.keys.LoadOrStore(key, true)
	return !checked
}

// sourceWatcher queues the problems that a change to an object of one kind may alter.
type sourceWatcher struct {
	*reconciler

	kind source.Kind
}

func (w sourceWatcher) handler() handler.EventHandler {
	return handler.Funcs{
		CreateFunc: func(ctx context.Context, e event.CreateEvent, q requestQueue) { w.changed(ctx, e.Object, q) },
		DeleteFunc: func(ctx context.Context, e event.DeleteEvent, q requestQueue) { w.changed(ctx, e.Object, q) },
		UpdateFunc: func(ctx context.Context, e event.UpdateEvent, q requestQueue) {
			if w.kind.Changed(e.ObjectOld, e.ObjectNew) {
				w.changed(ctx, e.ObjectOld, q)
				w.changed(ctx, e.ObjectNew, q)
			}
		},
	}
}

func (w sourceWatcher) changed(ctx context.Context, object client.Object, q requestQueue) {
	var problems v1alpha1.MatchingProblemList
	err := w.cache.List(ctx, &problems, client.InNamespace(object.GetNamespace()), client.MatchingFields{sourceIndex: w.kind.Key(object)}, client.UnsafeDisableDeepCopy)
	if err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Could not find the problems that refer to an object", "object", client.ObjectKeyFromObject(object))
		return
	}
	for i := range problems.Items {
		name := client.ObjectKeyFromObject(&problems.Items[i])
		if !w.kind.Selects(&problems.Items[i].Spec, object) {
			continue
		}
		// The churn of live objects could keep a solve from ever ending.
		if w.kind == source.ConfigMaps {
			w.running.tableChanged(name)
		}
		w.recheck(name, q)
	}
}

// recheck has a problem's sources and outputs read again.
func (r *reconciler) recheck(key client.ObjectKey, q requestQueue) {
	r.checked.invalidate(key)
	q.AddAfter(reconcile.Request{NamespacedName: key}, sourceDelay)
}

func (r *reconciler) sources(mp *v1alpha1.MatchingProblem) source.Reader {
	return source.Reader{
		ConfigMaps: r.live, Objects: r.cache, List: r.views.For(client.ObjectKeyFromObject(mp)),
		NoNodes: r.options.NoNodes, Grants: cmp.Or(r.options.Grants, new(source.Grants)),
	}
}

func (r *reconciler) read(ctx context.Context, mp *v1alpha1.MatchingProblem, reserve func(int) error) (*source.Set, error) {
	reader := r.sources(mp)
	reader.Limits = r.limits(reserve)
	return reader.Read(ctx, mp)
}

func (r *reconciler) load(ctx context.Context, mp *v1alpha1.MatchingProblem, read *source.Set, reserve func(int) error) (*engine.Task, error) {
	opts := engine.Options{Limits: r.limits(reserve), MaxTimeout: r.options.Limits.MaxTimeout, DefaultTimeout: defaultTimeout}
	return engine.Load(ctx, &mp.Spec, read, opts), ctx.Err()
}

func (r *reconciler) limits(reserve func(int) error) budget.Limits {
	l := r.options.Limits
	return budget.Limits{
		MaxPairs: l.MaxPairs, MaxPoints: l.MaxPoints, MaxDimensions: l.MaxDimensions, MaxBytes: l.InputBytes(), Reserve: reserve, MaxMemory: l.LargeBytes(),
	}
}
