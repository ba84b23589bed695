package podplacement

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	policyclient "k8s.io/client-go/kubernetes/typed/policy/v1"
	"k8s.io/client-go/rest"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// evictionAssumed is how long an eviction that got no answer is taken to have happened.
const evictionAssumed = time.Minute

// healsPerPass keeps evictions, which are made one by one, from holding up pins.
const healsPerPass = 50

// evictor calls the Eviction API once. The usual clients would sit out each
// Retry-After of a disruption budget, and hold up the pass.
type evictor struct{ client rest.Interface }

func newEvictor(mgr ctrl.Manager) (evictor, error) {
	policy, err := policyclient.NewForConfigAndClient(mgr.GetConfig(), mgr.GetHTTPClient())
	if err != nil {
		return evictor{}, err
	}
	return evictor{policy.RESTClient()}, nil
}

// evict evicts the pod only if it is still as the decision saw it: an unbound
// one may have been bound since. It reports false if the pod has changed.
func (p *pass) evict(ctx context.Context, pod *corev1.Pod) (bool, error) {
	eviction := &policyv1.Eviction{
		ObjectMeta:    metav1.ObjectMeta{Namespace: pod.Namespace, Name: pod.Name},
		DeleteOptions: &metav1.DeleteOptions{Preconditions: &metav1.Preconditions{UID: &pod.UID}},
	}
	if pod.Spec.NodeName == "" {
		eviction.DeleteOptions.Preconditions.ResourceVersion = &pod.ResourceVersion
	}
	err := p.evictor.client.Post().AbsPath("/api/v1").Namespace(pod.Namespace).Resource("pods").Name(pod.Name).
		SubResource("eviction").Body(eviction).MaxRetries(0).Do(ctx).Error()
	switch {
	case err == nil:
		p.pods.evicted(pod, time.Time{})
		return true, nil
	case apierrors.IsConflict(err) || apierrors.IsNotFound(err):
		p.againIn(soon)
		return false, nil
	case pod.Spec.NodeName != "" && !refused(err) && !underManyBudgets(err):
		// A pod in flight, by contrast, keeps its claims until it is known to be gone.
		p.pods.evicted(pod, time.Now().Add(evictionAssumed))
		p.againIn(evictionAssumed)
	}
	return false, err
}

// underManyBudgets knows the one refusal that comes as a server error.
func underManyBudgets(err error) bool {
	return strings.Contains(err.Error(), "more than one PodDisruptionBudget")
}

// heal evicts pods whose pins cannot be met, since a pin cannot be changed.
func (p *pass) heal(ctx context.Context, decision *placement.Decision) (failure error) {
	stuck, before := decision.Stuck[:min(len(decision.Stuck), healsPerPass)], p.pp.Status.Evictions
	if len(stuck) == 0 {
		return nil
	}
	if err := p.saveEvictions(ctx, decision.RecordHealing(before, stuck)); err != nil {
		return err
	}
	var done []placement.Stuck
	for _, s := range stuck {
		evicted, err := p.evict(ctx, s.Pod)
		if err != nil && failure == nil {
			failure = fmt.Errorf("evicting pod %q: %w", s.Pod.Name, err)
		}
		if evicted || (err != nil && !refused(err)) {
			done = append(done, s)
		}
		if evicted {
			p.announce(ctx, s.Pod, corev1.EventTypeWarning, v1alpha1.ReasonPinStuck, "Heal",
				fmt.Sprintf("Evicted pod %q, which never ran, as it %s.", s.Pod.Name, s.Cause))
		}
	}
	return errors.Join(failure, p.saveEvictions(ctx, decision.RecordHealing(before, done)))
}

// announce records an eviction on the placement, which outlives the pod.
func (p *pass) announce(ctx context.Context, pod *corev1.Pod, eventType, reason, action, message string) {
	ctrl.LoggerFrom(ctx).Info("Evicted a pod", "pod", pod.Name, "reason", reason, "message", message)
	metrics.Evictions.WithLabelValues(reason).Inc()
	p.events.Eventf(p.pp, pod, eventType, reason, action, "%s", words.EventNote(message))
}
