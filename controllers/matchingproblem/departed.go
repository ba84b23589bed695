package matchingproblem

import (
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

const (
	// keepDeparted covers the gap in kubectl replace --force, and in a sync that prunes and creates.
	keepDeparted     = time.Minute
	maxDepartedBytes = 64 << 20
)

// departed holds the matchings of problems that were just deleted, for successors of the same name.
type departed struct {
	mu      sync.Mutex
	entries map[client.ObjectKey]*bequest
	bytes   int
}

type bequest struct {
	matching   publish.Packed
	remembered []v1alpha1.RememberedPoints
	// heir is the successor, for which it is kept until that has published.
	heir types.UID
}

func (l *bequest) size() int { return l.matching.Bytes() + source.RememberedBytes(l.remembered) }

func (d *departed) add(mp *v1alpha1.MatchingProblem, slices *publish.Store) {
	key, l := client.ObjectKeyFromObject(mp), &bequest{matching: slices.Pack(mp, mp.Status.Matches, mp.Status.Slices), remembered: mp.Status.RememberedPoints}
	d.drop(key, func(earlier *bequest) bool {
		if len(l.matching) == 0 { // It passes on what it never got to publish.
			l.matching, l.remembered = earlier.matching, earlier.remembered
		}
		return true
	})
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(l.matching) == 0 || d.bytes+l.size() > maxDepartedBytes {
		return
	}
	if d.entries == nil {
		d.entries = map[client.ObjectKey]*bequest{}
	}
	d.entries[key], d.bytes = l, d.bytes+l.size()
	time.AfterFunc(keepDeparted, func() { d.drop(key, func(found *bequest) bool { return found == l && l.heir == "" }) })
}

// claim returns what the problem's predecessor left, or nil.
func (d *departed) claim(mp *v1alpha1.MatchingProblem) *bequest {
	d.mu.Lock()
	defer d.mu.Unlock()
	l := d.entries[client.ObjectKeyFromObject(mp)]
	if l != nil {
		l.heir = mp.UID
	}
	return l
}

// release drops what the problem has claimed.
func (d *departed) release(mp *v1alpha1.MatchingProblem) {
	d.drop(client.ObjectKeyFromObject(mp), func(l *bequest) bool { return l.heir == mp.UID })
}

func (d *departed) drop(key client.ObjectKey, when func(*bequest) bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if l := d.entries[key]; l != nil && when(l) {
		d.bytes -= l.size()
		delete(d.entries, key)
	}
}
