package podplacement

import (
	"context"
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/client-go/tools/events"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/predicate"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// orphanGrace lets a placement that is applied with its workload arrive second.
const orphanGrace = 5 * time.Second

// orphanReporter tells a gated pod that nothing will remove its gate.
type orphanReporter struct {
	client client.Reader
	events events.EventRecorder
}

func setupOrphans(mgr ctrl.Manager) error {
	r := orphanReporter{mgr.GetClient(), mgr.GetEventRecorder("matching-operator")}
	gated := predicate.NewPredicateFuncs(func(object client.Object) bool {
		pod, ok := object.(*corev1.Pod)
		return ok && placement.Gated(pod)
	})
	changed := predicate.Funcs{UpdateFunc: func(e event.UpdateEvent) bool {
		old, pp := e.ObjectOld.(*v1alpha1.PodPlacement), e.ObjectNew.(*v1alpha1.PodPlacement)
		return old.Generation != pp.Generation || failure(old) != failure(pp)
	}}
	return ctrl.NewControllerManagedBy(mgr).
		Named("gatedpod").
		For(&corev1.Pod{}, builder.WithPredicates(gated)).
		Watches(&v1alpha1.PodPlacement{}, handler.EnqueueRequestsFromMapFunc(r.gatedPods), builder.WithPredicates(changed)).
		Complete(r)
}

func (r orphanReporter) gatedPods(ctx context.Context, pp client.Object) (requests []ctrl.Request) {
	var pods corev1.PodList
	if err := r.client.List(ctx, &pods, client.InNamespace(pp.GetNamespace()), client.UnsafeDisableDeepCopy); err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Could not list pods")
	}
	for i := range pods.Items {
		if pod := &pods.Items[i]; placement.Gated(pod) {
			requests = append(requests, ctrl.Request{NamespacedName: client.ObjectKeyFromObject(pod)})
		}
	}
	return requests
}

// failure returns the reason why a placement places nothing, or "".
func failure(pp *v1alpha1.PodPlacement) string {
	if ready := meta.FindStatusCondition(pp.Status.Conditions, v1alpha1.ConditionReady); ready != nil && ready.ObservedGeneration == pp.Generation {
		switch ready.Reason {
		case v1alpha1.ReasonInvalidSpec, v1alpha1.ReasonTooLarge, v1alpha1.ReasonTimeout, v1alpha1.ReasonInternalError:
			return ready.Reason
		}
	}
	return ""
}

// Reconcile looks at one pod.
func (r orphanReporter) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	var pod corev1.Pod
	if err := r.client.Get(ctx, req.NamespacedName, &pod); err != nil || !placement.Gated(&pod) || pod.DeletionTimestamp != nil {
		return ctrl.Result{}, client.IgnoreNotFound(err)
	}
	if wait := time.Until(pod.CreationTimestamp.Add(orphanGrace)); wait > 0 {
		return ctrl.Result{RequeueAfter: wait}, nil
	}
	var placements v1alpha1.PodPlacementList
	if err := r.client.List(ctx, &placements, client.InNamespace(pod.Namespace), client.UnsafeDisableDeepCopy); err != nil {
		return ctrl.Result{}, err
	}
	cause := "no PodPlacement in its namespace selects it"
	switch owner := placement.NewClaimants(placements.Items).Owner(&pod); {
	case owner == nil:
	case owner.Spec.Mode != v1alpha1.ModeEnforce:
		cause = fmt.Sprintf("PodPlacement %q, which it belongs to, has spec.mode Plan", owner.Name)
	case owner.Spec.Suspend:
		cause = fmt.Sprintf("PodPlacement %q, which it belongs to, is suspended", owner.Name)
	case failure(owner) != "":
		cause = fmt.Sprintf("PodPlacement %q, which it belongs to, has failed (%s)", owner.Name, failure(owner))
	default:
		return ctrl.Result{}, nil
	}
	r.events.Eventf(&pod, nil, corev1.EventTypeWarning, v1alpha1.ReasonNoPlacement, "Place",
		"The pod waits at the gate %s, but %s.", v1alpha1.PlacementGate, cause)
	return ctrl.Result{RequeueAfter: eventReminder}, nil
}
