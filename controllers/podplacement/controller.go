// Package podplacement holds the PodPlacement reconciler. It takes a snapshot,
// lets internal/placement decide, and writes.
package podplacement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	resourcev1 "k8s.io/api/resource/v1"
	storagev1 "k8s.io/api/storage/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/client-go/tools/events"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/handler"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

const (
	// concurrentPasses lets small placements pass slow ones.
	concurrentPasses = 4
	decideTimeout    = time.Minute
	// changesPerPass bounds how long a pass goes on with a spec that may have changed.
	changesPerPass = placement.MaxPins
	// soon is the pause for the cache to catch up.
	soon = 200 * time.Millisecond
)

// +kubebuilder:rbac:groups=mmdc.dev,resources=podplacements,verbs=get;list;watch
// +kubebuilder:rbac:groups=mmdc.dev,resources=podplacements/status,verbs=patch
// +kubebuilder:rbac:groups=mmdc.dev,resources=matchingslices,verbs=get;list;watch;create;update;delete
// +kubebuilder:rbac:groups="",resources=pods,verbs=list;watch;patch
// +kubebuilder:rbac:groups="",resources=pods/status,verbs=patch
// +kubebuilder:rbac:groups="",resources=pods/eviction,verbs=create
// +kubebuilder:rbac:groups="",resources=nodes;persistentvolumeclaims;persistentvolumes,verbs=list;watch
// +kubebuilder:rbac:groups=storage.k8s.io,resources=storageclasses,verbs=list;watch
// +kubebuilder:rbac:groups=resource.k8s.io,resources=deviceclasses,verbs=list;watch
// +kubebuilder:rbac:groups=apps,resources=deployments;replicasets;statefulsets,verbs=list;watch
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

var errCacheBehind = errors.New("the cache lacks a node")

type decideFunc func(context.Context, *v1alpha1.PodPlacement, *placement.Snapshot) (*placement.Decision, error)

type reconciler struct {
	client  client.Client
	live    client.Reader
	events  events.EventRecorder
	slices  *publish.Store
	evictor evictor
	decide  decideFunc
	// devices says that the cluster serves DeviceClasses.
	devices bool

	pods     *podView
	triggers *triggers
	// pinning is held from checking that no other placement has pinned since a
	// snapshot until this one's pins are in the view.
	pinning  sync.Mutex
	memories memories
}

// Setup adds the PodPlacement controllers to a manager, whose cache must use Trim.
func Setup(mgr ctrl.Manager) error { return setup(mgr, placement.Decide) }

func setup(mgr ctrl.Manager, decide decideFunc) error {
	evictor, err := newEvictor(mgr)
	if err != nil {
		return err
	}
	r := &reconciler{
		client:  mgr.GetClient(),
		live:    mgr.GetAPIReader(),
		events:  mgr.GetEventRecorder("matching-operator"),
		slices:  publish.NewStore(mgr.GetClient(), mgr.GetAPIReader(), v1alpha1.PodPlacementKind),
		evictor: evictor,
		decide:  decide,
		pods:    newPodView(),
	}
	r.triggers = newTriggers(r.pods)
	owner := handler.EnqueueRequestForOwner(mgr.GetScheme(), mgr.GetRESTMapper(), &v1alpha1.PodPlacement{}, handler.OnlyControllerOwner())
	watches := ctrl.NewControllerManagedBy(mgr)
	_, err = mgr.GetRESTMapper().RESTMapping(schema.GroupKind{Group: resourcev1.GroupName, Kind: "DeviceClass"}, resourcev1.SchemeGroupVersion.Version)
	if r.devices = err == nil; r.devices {
		watches = watches.Watches(&resourcev1.DeviceClass{}, onChange(r.triggers.dependency))
	} else if !meta.IsNoMatchError(err) {
		return fmt.Errorf("looking for DeviceClasses: %w", err)
	}
	err = watches.
		Named("podplacement").
		Watches(&v1alpha1.PodPlacement{}, onChange(r.triggers.placement)).
		Watches(&corev1.Pod{}, onChange(r.triggers.pod)).
		Watches(&corev1.Node{}, onChange(r.triggers.node)).
		Watches(&corev1.PersistentVolumeClaim{}, onChange(r.triggers.dependency)).
		Watches(&corev1.PersistentVolume{}, onChange(r.triggers.dependency)).
		Watches(&storagev1.StorageClass{}, onChange(r.triggers.dependency)).
		Watches(&appsv1.Deployment{}, onChange(r.triggers.workload)).
		Watches(&appsv1.ReplicaSet{}, onChange(r.triggers.workload)).
		Watches(&appsv1.StatefulSet{}, onChange(r.triggers.workload)).
		Watches(&v1alpha1.MatchingSlice{}, owner, builder.OnlyMetadata).
		WithOptions(controller.Options{
			MaxConcurrentReconciles: concurrentPasses,
			// Pods are waiting, so the pause after a failure stays short.
			RateLimiter: workqueue.NewTypedItemExponentialFailureRateLimiter[ctrl.Request](soon, 15*time.Second),
		}).
		Complete(r)
	return errors.Join(err, setupOrphans(mgr))
}

// pass is one reconcile of one placement.
type pass struct {
	*reconciler
	*memory
	key client.ObjectKey
	// pp collects the new status.
	pp *v1alpha1.PodPlacement
	// again is the time until the next pass, or zero for none.
	again time.Duration
}

func (p *pass) againIn(wait time.Duration) {
	if wait > 0 && (p.again == 0 || wait < p.again) {
		p.again = wait
	}
}

// Reconcile brings a placement's pods and status in line with the cluster.
func (r *reconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	p := &pass{reconciler: r, key: req.NamespacedName, pp: new(v1alpha1.PodPlacement)}
	// Unconfirmed writes hold room in the view, whatever has become of their placement.
	err := p.write(ctx, r.pods.takeUnconfirmed(p.key))
	if err = errors.Join(err, p.run(ctx, err)); err != nil && ctx.Err() == nil {
		return ctrl.Result{}, err
	}
	return ctrl.Result{RequeueAfter: p.again}, nil
}

func (p *pass) run(ctx context.Context, writeErr error) error {
	err := p.client.Get(ctx, p.key, p.pp)
	if apierrors.IsNotFound(err) || (err == nil && p.pp.DeletionTimestamp != nil) {
		return p.forget(ctx, err != nil)
	}
	if err != nil {
		return err
	}
	p.memory = p.memories.of(p.pp)
	p.recallStatus()

	if p.pp.Spec.Suspend {
		p.triggers.stop(p.key)
		report.OfPlacement(p.pp).Suspend("Nothing is placed while spec.suspend is true.")
		return p.publish(ctx, nil)
	}
	// Listen before looking, or an event between the two would be lost.
	p.triggers.listen(p.pp)
	if current, err := p.viewIsCurrent(ctx); err != nil || !current {
		p.againIn(soon)
		return err
	}

	decision, changes, err := p.decideAndReserve(ctx)
	if failure, ok := errors.AsType[*placement.Error](err); ok {
		placement.MarkFailed(p.pp, failure)
		return p.publish(ctx, nil)
	}
	if errors.Is(err, errCacheBehind) {
		p.againIn(soon)
		return nil
	}
	if err != nil {
		return err
	}
	return p.carryOut(ctx, decision, changes, writeErr)
}

func (p *pass) forget(ctx context.Context, gone bool) error {
	p.triggers.stop(p.key)
	p.memories.forget(p.key)
	if !gone {
		return nil
	}
	p.pp.Namespace, p.pp.Name = p.key.Namespace, p.key.Name
	return p.slices.Prune(ctx, p.pp, nil)
}

// decideAndReserve returns a decision, and those of its changes that the view
// has taken on. Placements decide at the same time; one that finds that another
// has pinned pods meanwhile decides again, and this time holds the others off.
func (p *pass) decideAndReserve(ctx context.Context) (*placement.Decision, []placement.Change, error) {
	pins := p.pods.pinCount()
	decision, err := p.decideOnce(ctx)
	if err != nil {
		return nil, nil, err
	}
	if slices.ContainsFunc(decision.Changes, ungates) {
		p.pinning.Lock()
		defer p.pinning.Unlock()
		if p.pods.pinCount() != pins {
			if decision, err = p.decideOnce(ctx); err != nil {
				return nil, nil, err
			}
		}
		if known, err := p.nodesAreKnown(ctx, decision.Strays()); err != nil || !known {
			return nil, nil, cmp.Or(err, errCacheBehind)
		}
	}
	changes := p.pods.assume(decision.Changes[:min(len(decision.Changes), changesPerPass)])
	if len(changes) < len(decision.Changes) {
		p.againIn(soon)
	}
	return decision, changes, nil
}

func (p *pass) decideOnce(ctx context.Context) (decision *placement.Decision, err error) {
	defer func(start time.Time) {
		metrics.PlacementSeconds.Observe(time.Since(start).Seconds())
		p.triggers.decided(p.key, time.Since(start), decision != nil && decision.Waiting())
	}(time.Now())
	snapshot, err := p.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, decideTimeout)
	defer cancel()
	decision, err = p.decide(limited, p.pp, snapshot)
	switch _, explained := errors.AsType[*placement.Error](err); {
	case err == nil || explained || ctx.Err() != nil:
		return decision, err
	case limited.Err() != nil:
		p.againIn(10 * decideTimeout)
		return nil, &placement.Error{Reason: v1alpha1.ReasonTimeout, Message: fmt.Sprintf("No assignment was found within %v.", decideTimeout)}
	default:
		ctrl.LoggerFrom(ctx).Error(err, "The decision failed")
		return nil, &placement.Error{Reason: v1alpha1.ReasonInternalError, Message: "The decision failed through a bug. The operator's log has the details."}
	}
}

// carryOut writes to the pods, and then the status that follows from that.
func (p *pass) carryOut(ctx context.Context, decision *placement.Decision, changes []placement.Change, earlier error) error {
	defer func() { p.againIn(decision.Recheck()) }()
	p.pp.Status.Evictions = decision.Records()
	writeErr := errors.Join(p.write(ctx, changes), p.heal(ctx, decision))
	p.notify(decision)
	if err := errors.Join(earlier, writeErr); err != nil {
		placement.MarkWorking(p.pp, v1alpha1.ReasonPodWriteFailed, err.Error())
		return errors.Join(writeErr, p.publish(ctx, nil))
	}
	if p.awaitsBinding(decision) {
		return nil
	}
	decision.Mark(p.pp)
	if len(decision.Changes) > changesPerPass && slices.ContainsFunc(decision.Changes[changesPerPass:], ungates) {
		placement.MarkWorking(p.pp, v1alpha1.ReasonPlacing, "Pods are on their way to nodes.")
		return p.publish(ctx, nil)
	}
	return errors.Join(p.rebalance(ctx, decision), p.publish(ctx, decision))
}
