package e2e

import (
	"context"
	"maps"
	"slices"
	"sync"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/watch"
	toolscache "k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// history is every state that the app's pods pass through, in order.
type history struct {
	fixture *fixture
	mu      sync.Mutex
	events  []watch.Event
}

// record starts a history of pods that are yet to be made.
func (f *fixture) record() *history {
	f.t.Helper()
	var pods corev1.PodList
	f.check(cluster.Admin.List(f.t.Context(), &pods, client.InNamespace(f.name)))
	watcher, err := watchtools.NewRetryWatcherWithContext(f.t.Context(), pods.ResourceVersion, &toolscache.ListWatch{
		WatchFuncWithContext: func(ctx context.Context, options metav1.ListOptions) (watch.Interface, error) {
			return cluster.Admin.Watch(ctx, new(corev1.PodList), &client.ListOptions{Namespace: f.name, Raw: &options})
		},
	})
	f.check(err)
	h := &history{fixture: f}
	go func() {
		for event := range watcher.ResultChan() {
			h.mu.Lock()
			h.events = append(h.events, event)
			h.mu.Unlock()
		}
	}()
	return h
}

// replay calls visit with the pods after each change so far.
func (h *history) replay(visit func(map[types.UID]*corev1.Pod)) {
	h.fixture.t.Helper()
	h.resume(new(cursor), visit)
}

// cursor is a point in a history.
type cursor struct {
	next int
	pods map[types.UID]*corev1.Pod
}

// resume is replay from a cursor, which it moves to the present.
func (h *history) resume(c *cursor, visit func(map[types.UID]*corev1.Pod)) {
	f := h.fixture
	f.t.Helper()
	// When a new pod shows in the watch, so has everything before it.
	marker := &corev1.Pod{ObjectMeta: metav1.ObjectMeta{Namespace: f.name, GenerateName: "marker-"}, Spec: f.template().Spec}
	f.create(marker)
	var events []watch.Event
	f.eventually("the watch", "caught up", func() string {
		h.mu.Lock()
		defer h.mu.Unlock()
		events = h.events
		if slices.ContainsFunc(events, func(e watch.Event) bool { pod, ok := e.Object.(*corev1.Pod); return ok && pod.UID == marker.UID }) {
			return "caught up"
		}
		return "behind"
	})
	f.check(cluster.Admin.Delete(f.t.Context(), marker))

	if c.pods == nil {
		c.pods = map[types.UID]*corev1.Pod{}
	}
	pods, unseen := c.pods, events[c.next:]
	c.next = len(events)
	for _, event := range unseen {
		if pod := event.Object.(*corev1.Pod); event.Type == watch.Deleted {
			delete(pods, pod.UID)
		} else if pod.Labels["app"] == app["app"] {
			pods[pod.UID] = pod
		}
		visit(pods)
	}
}

// wantPeak checks the most pods of one revision that were ever bound or pinned
// to any of some places, terminating ones included. place maps a node to its
// place, or to "" to leave it out.
func (h *history) wantPeak(want int, place func(node string) string) {
	h.fixture.t.Helper()
	peak := 0
	h.replay(func(pods map[types.UID]*corev1.Pod) {
		counts := map[[2]string]int{}
		for _, pod := range pods {
			node := pod.Spec.NodeName
			if node == "" {
				node = pod.Annotations[v1alpha1.PinnedToAnnotation]
			}
			if node != "" && place(node) != "" {
				key := [2]string{place(node), pod.Labels[appsv1.DefaultDeploymentUniqueLabelKey]}
				counts[key]++
				peak = max(peak, counts[key])
			}
		}
	})
	if peak != want {
		h.fixture.t.Errorf("at the most, one place had %d pods; want %d", peak, want)
	}
}

func eachNode(node string) string { return node }

// wantTrough checks the fewest pods that ran at any time after all first did.
func (h *history) wantTrough(all, atLeast int) {
	h.fixture.t.Helper()
	reached, trough := false, all
	h.replay(func(pods map[types.UID]*corev1.Pod) {
		count := 0
		for _, pod := range pods {
			if running(pod) {
				count++
			}
		}
		if reached = reached || count == all; reached {
			trough = min(trough, count)
		}
	})
	if !reached || trough < atLeast {
		h.fixture.t.Errorf("all %d pods ran: %v; then at the least %d did, want %d or more", all, reached, trough, atLeast)
	}
}

// created counts the pods that there have ever been.
func (h *history) created() int {
	h.fixture.t.Helper()
	seen := map[types.UID]*corev1.Pod{}
	h.replay(func(pods map[types.UID]*corev1.Pod) { maps.Copy(seen, pods) })
	return len(seen)
}

func (h *history) wantCreated(want int) {
	h.fixture.t.Helper()
	if got := h.created(); got != want {
		h.fixture.t.Errorf("%d pods were created, want %d", got, want)
	}
}

// troughs returns the fewest Ready pods that each place has had since a cursor.
// shape maps the counts of the nodes to those of the places.
func (h *history) troughs(c *cursor, shape func([]int) []int) (least []int) {
	f := h.fixture
	f.t.Helper()
	h.resume(c, func(pods map[types.UID]*corev1.Pod) {
		counts := make([]int, len(f.nodes))
		for _, pod := range pods {
			if isReady(pod) {
				counts[slices.Index(f.nodes, pod.Spec.NodeName)]++
			}
		}
		if counts = shape(counts); least == nil {
			least = counts
		}
		for i, count := range counts {
			least[i] = min(least[i], count)
		}
	})
	return least
}

// now returns a cursor at the present.
func (h *history) now() *cursor {
	h.fixture.t.Helper()
	c := new(cursor)
	h.resume(c, func(map[types.UID]*corev1.Pod) {})
	return c
}
