// Package matchingproblem holds the MatchingProblem reconciler. It reads the sources,
// lets internal/engine solve, and publishes.
package matchingproblem

import (
	"context"
	"errors"
	"fmt"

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
	options     Options
	shard       shard
	pool        *limits.Pool
	slices      *publish.Store
	status      statusWriter
	solve       solveFunc
	running     runningSolves
	checked     checkedSources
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
	r := &reconciler{
		cache:   cache,
		live:    live,
		options: o,
		shard:   shard{o.Shard},
		pool:    limits.NewPool(o.Limits),
		slices:  store,
		status:  statusWriter{store, mgr.GetEventRecorder("matching-operator"), shard{o.Shard}},
		solve:   solve,
	}
	if err := mgr.GetFieldIndexer().IndexField(context.Background(), &v1alpha1.MatchingProblem{}, sourceIndex, sourceKeys); err != nil {
		return fmt.Errorf("indexing problems by their sources: %w", err)
	}
	onSlice := handler.EnqueueRequestForOwner(mgr.GetScheme(), mgr.GetRESTMapper(), &v1alpha1.MatchingProblem{}, handler.OnlyControllerOwner())
	onAdmit := ctrlsource.Func(func(_ context.Context, q requestQueue) error {
		r.pool.OnAdmit(func(key client.ObjectKey) { q.Add(ctrl.Request{NamespacedName: key}) })
		return nil
	})
	watches := ctrl.NewControllerManagedBy(mgr).
		Named("matchingproblem").
		Watches(&v1alpha1.MatchingProblem{}, cancellingHandler{running: &r.running, checked: &r.checked}).
		Watches(&v1alpha1.MatchingSlice{}, onSlice, builder.OnlyMetadata).
		WatchesRawSource(onAdmit)
	for _, kind := range source.Kinds {
		if kind != source.Nodes || !o.NoNodes {
			watches = watches.Watches(kind.Watched(), sourceWatcher{kind, cache, &r.running, &r.checked}.handler())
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

	err := r.reconcile(ctx, req.NamespacedName, tableChanges)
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
	return ctrl.Result{}, err
}

func (r *reconciler) reconcile(ctx context.Context, key client.ObjectKey, tableChanges <-chan struct{}) error {
	changed := r.checked.check(key)
	unchecked := changed || r.pool.Knows(key)
	done := func(mp *v1alpha1.MatchingProblem) bool {
		mayDiffer := unchecked && (source.Any(&mp.Spec) || report.PastLimit(mp))
		return report.Settled(mp) && (mp.Spec.Suspend || !mayDiffer)
	}
	mp := new(v1alpha1.MatchingProblem)
	if err := r.cache.Get(ctx, key, mp); err == nil && done(mp) && r.slices.InOrder(ctx, mp, mp.Status.Slices) {
		return nil
	}

	// The cache may not show our last write yet, so the API server has the last
	// word on whether there is work to do.
	mp = new(v1alpha1.MatchingProblem)
	switch err := r.live.Get(ctx, key, mp); {
	case apierrors.IsNotFound(err):
		r.checked.invalidate(key)
		mp.Namespace, mp.Name = key.Namespace, key.Name
		return r.prune(ctx, mp)
	case err != nil || mp.DeletionTimestamp != nil:
		return err
	case !r.shard.has(mp):
		r.checked.invalidate(key)
		r.slices.Forget(mp, nil)
		return nil
	}

	// A slice that is refused must not hold up an edit, whose answer may need none.
	complete, restoreErr := r.restore(ctx, mp)
	var err error
	switch {
	case done(mp) && (complete || mp.Spec.Suspend):
	case mp.Spec.Suspend:
		err = r.status.suspended(ctx, mp)
	case !changed && r.pool.Waiting(key):
		err = errWaiting
	default:
		err = r.update(ctx, mp, complete, tableChanges)
	}
	if err != nil {
		return err
	}
	return errors.Join(restoreErr, r.prune(ctx, mp))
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
