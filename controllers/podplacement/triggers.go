package podplacement

import (
	"cmp"
	"context"
	"reflect"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// An event queues a pass after a pause, and all events in the pause share it.
const (
	minPause      = 100 * time.Millisecond
	maxQuietPause = time.Second
	// The pauses after other workloads' pods change are longer.
	minBackgroundPause = time.Second
	maxBackgroundPause = time.Minute
)

type queue = workqueue.TypedRateLimitingInterface[ctrl.Request]

// onChange makes one handler of every kind of event. before is nil for a new
// object, and after for a deleted one.
func onChange(changed func(q queue, before, after client.Object)) handler.EventHandler {
	return handler.Funcs{
		CreateFunc: func(_ context.Context, e event.CreateEvent, q queue) { changed(q, nil, e.Object) },
		UpdateFunc: func(_ context.Context, e event.UpdateEvent, q queue) { changed(q, e.ObjectOld, e.ObjectNew) },
		DeleteFunc: func(_ context.Context, e event.DeleteEvent, q queue) { changed(q, e.Object, nil) },
	}
}

func keyOf(before, after client.Object) client.ObjectKey {
	if after != nil {
		return client.ObjectKeyFromObject(after)
	}
	return client.ObjectKeyFromObject(before)
}

// triggers turns events into passes of the placements that they may concern.
type triggers struct {
	pods *podView

	mu        sync.Mutex
	listeners map[client.ObjectKey]*listener
}

type listener struct {
	selector labels.Selector
	// effort is the time that the last decision took.
	effort time.Duration
	// waiting says that it left pods without a place, or saw a rollout.
	waiting bool
}

// pause leaves a placement at least as much time idle as it takes to decide.
func (l *listener) pause() time.Duration { return max(minPause, l.effort) }

// podPause lets a large placement take its time over news that no pod waits for.
func (l *listener) podPause(pod *corev1.Pod) time.Duration {
	if l.waiting || (pod != nil && placement.Gated(pod)) {
		return l.pause()
	}
	return max(l.pause(), min(25*l.effort, maxQuietPause))
}

// backgroundPause keeps all placements that wait for nothing to a tenth of one
// core, however busy the cluster is.
func (l *listener) backgroundPause(placements int) time.Duration {
	if l.waiting {
		return max(minBackgroundPause, l.effort)
	}
	return min(max(minBackgroundPause, 10*l.effort*time.Duration(placements)), maxBackgroundPause)
}

func newTriggers(pods *podView) *triggers {
	return &triggers{pods: pods, listeners: map[client.ObjectKey]*listener{}}
}

func (t *triggers) listen(pp *v1alpha1.PodPlacement) {
	selector, err := metav1.LabelSelectorAsSelector(&pp.Spec.PodSelector)
	if err != nil {
		selector = labels.Nothing()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	key := client.ObjectKeyFromObject(pp)
	if t.listeners[key] == nil {
		t.listeners[key] = new(listener)
	}
	t.listeners[key].selector = selector
}

func (t *triggers) decided(key client.ObjectKey, effort time.Duration, waiting bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.listeners[key].effort, t.listeners[key].waiting = effort, waiting
}

func (t *triggers) stop(key client.ObjectKey) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.listeners, key)
}

// wake queues the placements of a namespace, or of all if that is empty.
func (t *triggers) wake(q queue, namespace string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for key, l := range t.listeners {
		if namespace == "" || key.Namespace == namespace {
			q.AddAfter(ctrl.Request{NamespacedName: key}, l.pause())
		}
	}
}

// placement also wakes the neighbours, which may gain or lose pods.
func (t *triggers) placement(q queue, before, after client.Object) {
	if before != nil && after != nil && before.GetGeneration() == after.GetGeneration() && before.GetUID() == after.GetUID() {
		return
	}
	key := keyOf(before, after)
	t.wake(q, key.Namespace)
	q.Add(ctrl.Request{NamespacedName: key})
}

// dependency handles volumes, claims and classes.
func (t *triggers) dependency(q queue, before, after client.Object) {
	t.wake(q, keyOf(before, after).Namespace)
}

// workload wakes the placements that select the pods of a template.
func (t *triggers) workload(q queue, before, after client.Object) {
	old, now := placement.WorkloadOf(before), placement.WorkloadOf(after)
	if old != nil && now != nil && reflect.DeepEqual(old, now) {
		return
	}
	namespace, template := keyOf(before, after).Namespace, labels.Set(cmp.Or(now, old).Labels)
	t.mu.Lock()
	defer t.mu.Unlock()
	for key, l := range t.listeners {
		if key.Namespace == namespace && l.selector.Matches(template) {
			q.AddAfter(ctrl.Request{NamespacedName: key}, l.pause())
		}
	}
}

// node ignores heartbeats, of which a trimmed node shows only the version.
func (t *triggers) node(q queue, before, after client.Object) {
	old, _ := before.(*corev1.Node)
	if node, _ := after.(*corev1.Node); old != nil && node != nil {
		same := *old
		if same.ResourceVersion = node.ResourceVersion; equality.Semantic.DeepEqual(&same, node) {
			return
		}
	}
	t.wake(q, "")
}

// pod compares with what the view showed, so the echo of a write wakes nobody,
// and a write that did not land does.
func (t *triggers) pod(q queue, before, after client.Object) {
	key := keyOf(before, after)
	pod, _ := after.(*corev1.Pod)
	old := t.pods.set(key, pod)
	if old != nil && pod != nil && old.Spec.NodeName == pod.Spec.NodeName && old.Status.Phase == pod.Status.Phase {
		same := *old
		if same.ResourceVersion = pod.ResourceVersion; equality.Semantic.DeepEqual(&same, pod) {
			return
		}
	}

	background, queued := roomChanged(old, pod), pending(pod) && !pending(old)
	t.mu.Lock()
	defer t.mu.Unlock()
	for owner, l := range t.listeners {
		selects := func(pod *corev1.Pod) bool { return pod != nil && l.selector.Matches(labels.Set(pod.Labels)) }
		if owner.Namespace == key.Namespace && (selects(old) || selects(pod)) {
			q.AddAfter(ctrl.Request{NamespacedName: owner}, l.podPause(pod))
		} else if background || (queued && l.waiting) {
			q.AddAfter(ctrl.Request{NamespacedName: owner}, l.backgroundPause(len(t.listeners)))
		}
	}
}

// pending pods compete for room with those that wait at the gate.
func pending(pod *corev1.Pod) bool {
	return pod != nil && pod.Spec.NodeName == "" && len(pod.Spec.SchedulingGates) == 0
}

// roomChanged reports whether a change to a pod matters to other pods.
func roomChanged(old, pod *corev1.Pod) bool {
	occupies := func(pod *corev1.Pod) bool { return pod != nil && placement.Occupies(pod) != "" }
	if !occupies(old) || !occupies(pod) {
		return occupies(old) || occupies(pod)
	}
	return old.UID != pod.UID || placement.Occupies(old) != placement.Occupies(pod) || old.Spec.NodeName != pod.Spec.NodeName ||
		!old.DeletionTimestamp.Equal(pod.DeletionTimestamp) || !equality.Semantic.DeepEqual(old.Spec.Containers, pod.Spec.Containers)
}
