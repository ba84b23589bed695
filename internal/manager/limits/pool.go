package limits

import (
	"runtime/debug"
	"slices"
	"sync"

	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
)

// collectAfter is the reservation from which it pays to collect a solve's
// garbage before the next one is given its memory.
const collectAfter = 64 << 20

// Pool gives large solves places and memory, in the order in which they asked.
// No call blocks, and a solve that waits holds nothing, so none can deadlock. It
// is safe for concurrent use.
type Pool struct {
	limits Limits

	mu      sync.Mutex
	onAdmit func(types.NamespacedName)
	// held is the bytes of each solve that has a place. used adds the loans.
	held map[types.NamespacedName]int
	used int
	line []request
}

type request struct {
	key   types.NamespacedName
	bytes int
}

// NewPool returns an empty pool.
func NewPool(limits Limits) *Pool {
	return &Pool{limits: limits, onAdmit: func(types.NamespacedName) {}, held: map[types.NamespacedName]int{}}
}

// SmallBytes is what a solve may take without a place.
func (p *Pool) SmallBytes() int { return p.limits.SmallBytes() }

// OnAdmit sets what is called when a solve that waited has been given its place,
// which is kept until Release. It must not call the pool.
func (p *Pool) OnAdmit(f func(types.NamespacedName)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.onAdmit = f
}

// Acquire reports whether the solve has a place with at least the given bytes,
// or with all that there are. If not, it is in line, and must stop.
func (p *Pool) Acquire(key types.NamespacedName, bytes int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer p.admit()
	r := request{key, min(bytes, p.limits.LargeBytes())}
	if held, has := p.held[key]; has {
		r.bytes = max(r.bytes, held)
		p.giveBack(key)
		if !p.take(r) {
			// It has had its wait, so it goes to the front.
			p.line = slices.Insert(p.line, 0, r)
			return false
		}
		return true
	}
	if at := p.position(key); at >= 0 {
		p.line[at].bytes = max(p.line[at].bytes, r.bytes)
		return false
	}
	if len(p.line) == 0 && p.take(r) {
		return true
	}
	p.line = append(p.line, r)
	return false
}

// Release gives up the solve's place, in the pool or in line, if it has one.
func (p *Pool) Release(key types.NamespacedName) {
	p.mu.Lock()
	held := p.held[key]
	p.mu.Unlock()
	if held >= collectAfter {
		debug.FreeOSMemory()
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	p.giveBack(key)
	if at := p.position(key); at >= 0 {
		p.line = slices.Delete(p.line, at, at+1)
	}
	p.admit()
}

// Waiting reports whether the solve is in line.
func (p *Pool) Waiting(key types.NamespacedName) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.position(key) >= 0
}

// Knows reports whether the solve has a place or is in line.
func (p *Pool) Knows(key types.NamespacedName) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, has := p.held[key]
	return has || p.position(key) >= 0
}

func (p *Pool) position(key types.NamespacedName) int {
	return slices.IndexFunc(p.line, func(r request) bool { return r.key == key })
}

func (p *Pool) take(r request) bool {
	if len(p.held) == p.limits.ConcurrentSolves || p.used+r.bytes > p.limits.LargeBytes() {
		return false
	}
	p.held[r.key], p.used = r.bytes, p.used+r.bytes
	return true
}

func (p *Pool) giveBack(key types.NamespacedName) {
	p.used -= p.held[key]
	delete(p.held, key)
}

// admit follows every change.
func (p *Pool) admit() {
	for len(p.line) > 0 && p.take(p.line[0]) {
		p.onAdmit(p.line[0].key)
		p.line = p.line[1:]
	}
	metrics.SolvesWaiting.Set(float64(len(p.line)))
	metrics.ReservedBytes.Set(float64(p.used))
}

// Loan is memory for brief work that can be left undone. It needs no place, and
// never waits.
type Loan struct {
	pool  *Pool
	bytes int
}

// NewLoan returns a loan of nothing.
func (p *Pool) NewLoan() *Loan { return &Loan{pool: p} }

// Grow reports whether the loan could be raised to the given bytes.
func (l *Loan) Grow(bytes int) bool {
	p := l.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	more := max(0, bytes-l.bytes)
	if p.used+more > p.limits.LargeBytes() {
		return false
	}
	l.bytes, p.used = l.bytes+more, p.used+more
	p.admit()
	return true
}

// Return ends the loan.
func (l *Loan) Return() {
	p := l.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	l.bytes, p.used = 0, p.used-l.bytes
	p.admit()
}
