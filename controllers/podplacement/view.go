package podplacement

import (
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// podView is every pod in the cache, with the operator's own writes laid over
// it until the cache shows them. Without that, a pass on a stale cache would
// give away a place twice. It shares the cache's objects.
//
// Each write names the resource version that it was decided on. So once the
// cache shows any later version, the write is either in it or can never land,
// and the assumption is dropped. No timer is involved.
type podView struct {
	mu      sync.Mutex
	entries map[client.ObjectKey]*podEntry
	// unconfirmed holds the assumed writes that got no answer, by placement.
	unconfirmed map[client.ObjectKey][]placement.Change
	// pins counts the pins ever assumed.
	pins int
}

type podEntry struct {
	cached *corev1.Pod
	// assumed, unless nil, is cached after a write.
	assumed *corev1.Pod
	// evictedAt is set from an eviction until the cache shows it. If the eviction
	// got no answer, evictedUntil is when to take it as failed.
	evictedAt, evictedUntil time.Time
	// abandoned is the last node that the pod was nominated for, and not bound to.
	abandoned string
}

func newPodView() *podView {
	return &podView{entries: map[client.ObjectKey]*podEntry{}, unconfirmed: map[client.ObjectKey][]placement.Change{}}
}

func (e *podEntry) pod(now time.Time) *corev1.Pod {
	pod := e.cached
	if e.assumed != nil {
		pod = e.assumed
	}
	if !e.evictedAt.IsZero() && pod.DeletionTimestamp == nil && (e.evictedUntil.IsZero() || now.Before(e.evictedUntil)) {
		pod = new(*pod)
		pod.DeletionTimestamp = &metav1.Time{Time: e.evictedAt}
	}
	return pod
}

// set records what the cache has under a key, which is nil for a deleted pod.
// It returns what the view showed before.
func (v *podView) set(key client.ObjectKey, pod *corev1.Pod) (before *corev1.Pod) {
	v.mu.Lock()
	defer v.mu.Unlock()
	now, e := time.Now(), v.entries[key]
	if e != nil {
		before = e.pod(now)
	}
	if pod == nil {
		delete(v.entries, key)
		return before
	}
	if e == nil || e.cached.UID != pod.UID {
		e = &podEntry{cached: pod}
		v.entries[key] = e
	}
	if e.cached.ResourceVersion != pod.ResourceVersion {
		e.assumed = nil
	}
	if pod.Spec.NodeName != "" {
		e.abandoned = ""
	} else if last := e.cached.Status.NominatedNodeName; last != "" && last != pod.Status.NominatedNodeName {
		e.abandoned = last
	}
	e.cached = pod
	return before
}

// fill puts the pods in a snapshot.
func (v *podView) fill(s *placement.Snapshot) {
	v.mu.Lock()
	defer v.mu.Unlock()
	s.Pods, s.Abandoned = make([]*corev1.Pod, 0, len(v.entries)), map[types.UID]string{}
	for _, e := range v.entries {
		s.Pods = append(s.Pods, e.pod(s.Now))
		if e.abandoned != "" {
			s.Abandoned[e.cached.UID] = e.abandoned
		}
	}
}

func (v *podView) get(key client.ObjectKey) *corev1.Pod {
	v.mu.Lock()
	defer v.mu.Unlock()
	if e := v.entries[key]; e != nil {
		return e.pod(time.Now())
	}
	return nil
}

func (v *podView) pinCount() int {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.pins
}

// at returns the entry of a pod if the cache still has that version of it.
func (v *podView) at(pod *corev1.Pod) *podEntry {
	if e := v.entries[client.ObjectKeyFromObject(pod)]; e != nil && e.cached.ResourceVersion == pod.ResourceVersion {
		return e
	}
	return nil
}

// assume lays changes over the cache before they are sent. It returns them, less
// those that could only meet a conflict.
func (v *podView) assume(changes []placement.Change) (taken []placement.Change) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, c := range changes {
		if e := v.at(c.Pod); e != nil && e.assumed == nil {
			e.assumed, taken = c.Result(), append(taken, c)
			if c.Pin != nil {
				v.pins++
			}
		}
	}
	return taken
}

// retract drops the assumption of a change that was refused.
func (v *podView) retract(c placement.Change) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if e := v.at(c.Pod); e != nil {
		e.assumed = nil
	}
}

// markUnconfirmed keeps a change that may or may not have landed, to be sent again.
func (v *podView) markUnconfirmed(owner client.ObjectKey, c placement.Change) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.unconfirmed[owner] = append(v.unconfirmed[owner], c)
}

// takeUnconfirmed hands back those changes that the cache has not settled meanwhile.
func (v *podView) takeUnconfirmed(owner client.ObjectKey) (changes []placement.Change) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, c := range v.unconfirmed[owner] {
		if v.at(c.Pod) != nil {
			changes = append(changes, c)
		}
	}
	delete(v.unconfirmed, owner)
	return changes
}

// evicted shows a pod as terminating, until the given time unless that is zero.
func (v *podView) evicted(pod *corev1.Pod, until time.Time) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if e := v.entries[client.ObjectKeyFromObject(pod)]; e != nil && e.cached.UID == pod.UID {
		e.evictedAt, e.evictedUntil = time.Now(), until
	}
}
