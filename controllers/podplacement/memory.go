package podplacement

import (
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// memory is what one pass of a placement leaves for the next. No maximum
// and no guard on evictions depends on it, so a restart may lose it.
type memory struct {
	uid types.UID
	// caughtUp says that the view has shown every pin made before this process began.
	caughtUp bool

	// status is the status as last read or written, at statusVersion.
	status        v1alpha1.PodPlacementStatus
	statusVersion string
	// nextStatus is the earliest time to write it again for the same generation.
	nextStatus time.Time

	// placingSince is when pods last began to be on their way, or zero if none are.
	placingSince time.Time

	// told holds the last event of each pod that waits.
	told map[types.UID]notice
	// lost holds the pods that are bound to nodes which the API server does not have.
	lost map[types.UID]bool

	// blocked holds the pods whose eviction was refused, the latest with blockedBy.
	blocked   map[types.UID]bool
	blockedBy string
	// nextEviction is the earliest time to try again after a refusal.
	nextEviction time.Time
}

// memories is safe for concurrent use. Each memory is used by one pass at a time.
type memories struct {
	mu    sync.Mutex
	byKey map[client.ObjectKey]*memory
}

func (m *memories) of(pp *v1alpha1.PodPlacement) *memory {
	m.mu.Lock()
	defer m.mu.Unlock()
	key := client.ObjectKeyFromObject(pp)
	if m.byKey == nil {
		m.byKey = map[client.ObjectKey]*memory{}
	}
	if known := m.byKey[key]; known == nil || known.uid != pp.UID {
		m.byKey[key] = &memory{uid: pp.UID, blocked: map[types.UID]bool{}}
	}
	return m.byKey[key]
}

func (m *memories) forget(key client.ObjectKey) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.byKey, key)
}
