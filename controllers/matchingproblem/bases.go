package matchingproblem

import (
	"slices"
	"sync"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/engine"
)

// maxBasesBytes has room for about a million pairs and their points.
const maxBasesBytes = 64 << 20

// bases hold what each problem's last solve left for its next. When they outgrow
// maxBytes, the problems that were solved longest ago lose theirs, which costs only time.
type bases struct {
	mu              sync.Mutex
	bytes, maxBytes int
	entries         map[client.ObjectKey]*engine.Basis
	// byAge has the oldest first.
	byAge []client.ObjectKey
}

func (b *bases) get(key client.ObjectKey) *engine.Basis {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.entries[key]
}

// put replaces a problem's basis. Nil drops it.
func (b *bases) put(key client.ObjectKey, basis *engine.Basis) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.remove(key)
	if basis == nil || basis.Bytes() > b.maxBytes {
		return
	}
	for b.bytes+basis.Bytes() > b.maxBytes {
		b.remove(b.byAge[0])
	}
	if b.entries == nil {
		b.entries = map[client.ObjectKey]*engine.Basis{}
	}
	b.entries[key], b.byAge, b.bytes = basis, append(b.byAge, key), b.bytes+basis.Bytes()
}

func (b *bases) remove(key client.ObjectKey) {
	if basis := b.entries[key]; basis != nil {
		at := slices.Index(b.byAge, key)
		b.byAge, b.bytes = slices.Delete(b.byAge, at, at+1), b.bytes-basis.Bytes()
		delete(b.entries, key)
	}
}
