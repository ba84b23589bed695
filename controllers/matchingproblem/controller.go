// Package matchingproblem holds the MatchingProblem reconciler. It reads the sources,
// lets internal/engine solve, and publishes.
package matchingproblem

import (
	"context"
	"errors"
	"fmt"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	ctrlsource "sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
	"github.com/mmdc-dev/matching-operator/internal/manager/views"
	"github.com/mmdc-dev/matching-operator/internal/output"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// +kubebuilder:rbac:groups=mmdc.dev,resources=matchingproblems,verbs=get;list;watch
// +kubebuilder:rbac:groups=mmdc.dev,resources=matchingproblems/status,verbs=patch
// +kubebuilder:rbac:groups=mmdc.dev,resources=matchingslices,verbs=get;list;watch;create;update;delete
// +kubebuilder:rbac:groups="",resources=configmaps,verbs=get;list;watch;create;update;delete
// +kubebuilder:rbac:groups="",resources=nodes;pods,verbs=list;watch
// +kubebuilder:rbac:groups=apps,resources=statefulsets,verbs=list;watch
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

type solveFunc func(context.Context, *v1alpha1.MatchingProblem, *engine.Task, []v1alpha1.Match) (*report.Outcome, error)

type reconciler struct {
	cache, live client.Reader
	views       *views.Views
	outputs     *output.Writer
	options     Options
	shard       shard
	pool        *limits.Pool
	slices      *publish.Store
	status      statusWriter
	solve       solveFunc
	running     runningSolves
	checked     checkedSources
	departed    departed
	bases       bases
}

// pass is one reconcile of a problem as the API server has it.
type pass struct {
	*reconciler

	mp     *v1alpha1.MatchingProblem
	status statusWriter
	// outdated says that the status is known not to answer the problem.
	outdated bool
	// succeeds says that the problem took the place of one that this manager knew.
	succeeds bool
	// again, unless zero, is when a wait ends.
	again time.Time
}

// Options configure the MatchingProblem controller.
type Options struct {
	Limits limits.Limits
	// Shard, unless nil, selects the problems to solve. The manager's cache must
	// have the same selector for them.
	Shard labels.Selector
	// NoNodes refuses points from nodes, and so needs no right to read them.
	NoNodes bool
	// Grants, unless nil, opens more kinds to problems.
	Grants *source.Grants
}

// Setup adds the MatchingProblem controller to a manager.
func (o Options) Setup(mgr ctrl.Manager) error {
	return o.setup(mgr, func(ctx context.Context, _ *v1alpha1.MatchingProblem, p *engine.Task, last []v1alpha1.Match) (*report.Outcome, error) {
		return p.Solve(ctx, last)
	})
}

func (o Options) setup(mgr ctrl.Manager, solve solveFunc) error {
	cache, live := mgr.GetClient(), mgr.GetAPIReader()
	store := publish.NewStore(cache, live, v1alpha1.MatchingProblemKind)
	watched, err := views.New(mgr)
	if err != nil {
		return fmt.Errorf("connecting to other kinds of source: %w", err)
	}
	r := &reconciler{
		views:   watched,
		cache:   cache,
		live:    live,
		options: o,
		shard:   shard{o.Shard},
		pool:    limits.NewPool(o.Limits),
		slices:  store,
		status:  statusWriter{slices: store, events: mgr.GetEventRecorder("matching-operator"), shard: shard{o.Shard}},
		solve:   solve,
		bases:   bases{maxBytes: maxBasesBytes},
	}
	r.outputs = &output.Writer{Client: cache, Live: live, Sources: r.sources}
	for name, keys := range map[string]client.IndexerFunc{sourceIndex: sourceKeys, output.Index: outputKeys} {
		if err := mgr.GetFieldIndexer().IndexField(context.Background(), &v1alpha1.MatchingProblem{}, name, keys); err != nil {
			return fmt.Errorf("indexing problems by %s: %w", name, err)
		}
	}
	onSlice := handler.EnqueueRequestsFromMapFunc(func(_ context.Context, slice client.Object) []ctrl.Request {
		if name := publish.OwnerName(v1alpha1.MatchingProblemKind, slice); name != "" {
			return []ctrl.Request{{NamespacedName: client.ObjectKey{Namespace: slice.GetNamespace(), Name: name}}}
		}
		return nil
	})
	onStart := ctrlsource.Func(func(ctx context.Context, q requestQueue) error {
		r.pool.OnAdmit(func(key client.ObjectKey) { q.Add(ctrl.Request{NamespacedName: key}) })
		r.views.Start(ctx, func(key client.ObjectKey) { r.recheck(key, q) })
		return nil
	})
	deleted := func(mp *v1alpha1.MatchingProblem) { r.departed.add(mp, store) }
	watches := ctrl.NewControllerManagedBy(mgr).
		Named("matchingproblem").
		Watches(&v1alpha1.MatchingProblem{}, cancellingHandler{running: &r.running, checked: &r.checked, deleted: deleted}).
		Watches(&v1alpha1.MatchingProblem{}, r.onRival()).
		Watches(&v1alpha1.MatchingSlice{}, onSlice, builder.OnlyMetadata).
		Watches(source.ConfigMaps.Watched(), r.onOutputConfigMap()).
		WatchesRawSource(onStart)
	for _, kind := range source.Kinds {
		if kind != source.Nodes || !o.NoNodes {
			watches = watches.Watches(kind.Watched(), sourceWatcher{r, kind}.handler())
		}
	}
	return watches.WithOptions(controller.Options{MaxConcurrentReconciles: o.Limits.Workers()}).Complete(r)
}

// Reconcile solves a problem once for each generation and each state of its
// sources. Every outcome is final; only a request that fails is retried.
func (r *reconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	// Register before reading, or an edit between the two would cancel nothing.
	ctx, tableChanges := r.running.start(ctx, req.NamespacedName)
	defer r.running.cancel(req.NamespacedName)

	waiting := false
	defer func() {
		if !waiting {
			r.pool.Release(req.NamespacedName)
		}
	}()

	p, start := &pass{reconciler: r, mp: new(v1alpha1.MatchingProblem), status: r.status}, time.Now()
	err := p.run(ctx, req.NamespacedName, tableChanges)
	if errors.Is(err, views.ErrFilling) {
		return ctrl.Result{}, nil // The view queues the object when it has an answer.
	}
	if waiting = errors.Is(err, errWaiting); waiting {
		return ctrl.Result{}, nil // The pool queues the object when it is admitted.
	}
	if err != nil {
		r.checked.invalidate(req.NamespacedName)
	}
	if ctx.Err() != nil {
		// Shutdown, or an event that has queued the object again.
		return ctrl.Result{}, nil
	}
	if ends, running := source.GraceEnds(p.mp); running && p.again.IsZero() {
		p.again = ends
	}
	if err == nil && p.again.After(start) {
		return ctrl.Result{RequeueAfter: max(time.Until(p.again), time.Millisecond)}, nil
	}
	return ctrl.Result{}, err
}

func (p *pass) run(ctx context.Context, key client.ObjectKey, tableChanges <-chan struct{}) error {
	changed := p.checked.check(key)
	unchecked := changed || p.pool.Knows(key)
	if err := p.cache.Get(ctx, key, p.mp); err == nil && done(p.mp, unchecked) && p.slices.InOrder(ctx, p.mp, p.mp.Status.Slices) {
		return nil
	}

	// The cache may not show our last write yet, so the API server has the last
	// word on whether there is work to do.
	mp := new(v1alpha1.MatchingProblem)
	p.mp = mp
	switch err := p.live.Get(ctx, key, mp); {
	case apierrors.IsNotFound(err):
		p.forget(key)
		mp.Namespace, mp.Name = key.Namespace, key.Name
		return p.prune(ctx, mp)
	case err != nil || mp.DeletionTimestamp != nil:
		return err
	case !p.shard.has(mp):
		p.forget(key)
		p.slices.Forget(mp, nil)
		p.departed.release(mp)
		return nil
	}
	p.status.stored = stampOf(mp)

	// A slice that is refused must not hold up an edit, whose answer may need none.
	complete, restoreErr := p.restore(ctx, mp)
	var err error
	switch {
	case done(mp, unchecked) && (complete || mp.Spec.Suspend):
	case mp.Spec.Suspend:
		err = p.suspend(ctx)
	case !changed && p.pool.Waiting(key):
		err = errWaiting
	default:
		err = p.update(ctx, complete, tableChanges)
	}
	if errors.Is(err, errRestoring) {
		// What the status does not name may yet be the only copy.
		inherited, err := p.slices.Inherited(ctx, mp)
		return errors.Join(err, p.slices.Adopt(ctx, mp, inherited))
	}
	if err != nil {
		return err
	}
	return errors.Join(restoreErr, p.prune(ctx, mp))
}

// done reports whether the status and the outputs can stay as they are. unchecked says
// that a source or an output may have changed since they were read.
func done(mp *v1alpha1.MatchingProblem, unchecked bool) bool {
	switch ends, running := source.GraceEnds(mp); {
	case !report.Settled(mp) || unchecked && mp.Spec.Output != nil:
		return false
	case mp.Spec.Suspend:
		return true
	case lacksRevision(mp) || running && !time.Now().Before(ends):
		return false
	default:
		return !unchecked || !source.Any(&mp.Spec) && !report.PastLimit(mp)
	}
}

// forget drops what is held for a problem that is gone, or is another shard's.
func (r *reconciler) forget(key client.ObjectKey) {
	r.checked.invalidate(key)
	r.views.Release(key)
	r.bases.put(key, nil)
	r.outputs.Forget(key)
}

// restore puts back the published slices, and reports false if one is lost for good.
func (r *reconciler) restore(ctx context.Context, mp *v1alpha1.MatchingProblem) (complete bool, _ error) {
	err := r.slices.Restore(ctx, mp, mp.Status.Slices)
	if errors.Is(err, publish.ErrIncomplete) {
		return false, nil
	}
	if err != nil {
		r.status.publishFailed(ctx, mp, err)
	}
	return true, err
}
