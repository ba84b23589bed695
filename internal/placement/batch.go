package placement

import (
	"context"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	// MaxPins is the most pods that one decision lets go.
	MaxPins = 1000
	// Up to fewPods go one after the other, if that gives each a wider choice. Waves
	// grow with the square of the number of pods, so there are never many.
	fewPods = 8
	// wavePause is the time to the next decision when pods are left for it.
	wavePause = 200 * time.Millisecond
)

// pinned is a pin with the set that it stands for.
type pinned struct {
	Pin
	set *nodeSet
}

// role is what the pods of a batch have in common. Any node that suits the role
// is as good for them as their seats are.
type role struct {
	class *class
	cost  int64
	need  need
	// node and cell, unless none, are where the pods must go.
	node, cell int
	// safe widens the role to every node that the maximums allow.
	safe bool
	// anyRoom includes nodes that are full, and roomless says that the pods have no seats.
	anyRoom, roomless bool
	// slow pods stay in flight for seconds, and parked ones for any time.
	slow, parked bool
}

// batch is seats that differ in nothing but their nodes.
type batch struct {
	role
	seats []seat
	// coming is the number of pods that will want these nodes, if more are on their way.
	coming int
	// closed, unless nil, rules out cells.
	closed map[int]bool
}

// pinner turns seats into pins.
type pinner struct {
	*placer
	// reserved counts the seats on each node whose pods have no pin yet, or one
	// to that node alone.
	reserved []int
	// coming counts the pods of each cohort that are to be pinned, or are yet to be made.
	coming map[*cohort]int
	// roams holds the cohorts whose pods may meet any of several minimums.
	roams map[*cohort]bool
	// stalled holds the cohorts in which a pod that a minimum needs waits for the
	// next wave. The rest then wait with it.
	stalled  map[*cohort]bool
	raced    map[*class]bool
	spreader *spreader
	// fillers are the seats that no minimum needs.
	fillers []seat
}

// pin lets go as many of the ready seats as can have good sets of nodes now.
func (pl *placer) pin(ctx context.Context, ready, deferred []seat) error {
	if len(ready) == 0 {
		return nil
	}
	pn := pl.newPinner(ready, deferred)
	roles := make(map[*pod]role, min(len(ready), MaxPins))
	for i, s := range ready {
		if i < MaxPins {
			roles[s.pod] = pn.roleOf(s)
		} else if !s.preempts {
			pn.waits[s.pod] = wait{forWave, s.node}
			pn.model.recheckIn(wavePause)
		}
	}
	for _, seats := range groupBy(ready[:len(roles)], func(s seat) role { return roles[s.pod] }) {
		if err := ctx.Err(); err != nil {
			return err
		}
		b := &batch{role: roles[seats[0].pod], seats: seats}
		pn.pinBatch(b)
		for _, s := range seats {
			if pn.pins[s.pod] == nil && !s.preempts {
				pn.waits[s.pod] = wait{forWave, s.node}
				pn.stalled[b.class.cohort] = pn.stalled[b.class.cohort] || s.need.any()
				pn.model.recheckIn(time.Second)
			}
		}
	}
	return nil
}

func (pl *placer) newPinner(ready, deferred []seat) *pinner {
	m := pl.model
	pn := &pinner{
		placer: pl, reserved: make([]int, len(m.nodes)), coming: map[*cohort]int{}, roams: map[*cohort]bool{}, stalled: map[*cohort]bool{},
		raced: map[*class]bool{}, spreader: &spreader{m, map[spreadKey]map[string]int{}, map[*nodeSet]*spreadView{}},
	}
	missing, counted := map[*cohort]int{}, map[*Workload]bool{}
	for _, s := range ready {
		c := s.pod.class.cohort
		if w := s.pod.workload; w != nil && !w.Serial && !counted[w] {
			counted[w], missing[c] = true, missing[c]+max(0, m.missing[w])
		}
		if !s.need.any() {
			pn.fillers = append(pn.fillers, s)
		}
		pn.coming[c]++
		pn.reserve(s, 1)
	}
	for c := range pn.coming {
		pn.coming[c] += missing[c]
		// An autoscaler reads a pin as where the pod may be moved to.
		pn.roams[c] = len(m.keys) < 2 && len(c.skews) == 0 && m.spec.WhenFull != v1alpha1.WhenFullProvision &&
			pn.coming[c] <= fewPods && pl.current.scoreOf(c).shortfall > missing[c] && !slices.ContainsFunc(pl.ties.predecessors, positive)
	}
	for _, s := range deferred {
		pl.ledger.hold(s.pod.class.cohort, s.node)
		pn.reserved[s.node]++
	}
	for _, p := range m.members {
		if p.flight != nil && len(p.flight.set.nodes) == 1 {
			pn.reserved[p.flight.set.nodes[0]]++
		}
	}
	return pn
}

func positive(n int) bool { return n > 0 }

// reserve takes a seat if change is 1, and gives it up if it is -1.
func (pn *pinner) reserve(s seat, change int) {
	if s.node == none {
		return
	}
	pn.reserved[s.node] += change
	if change > 0 {
		pn.ledger.move(s.pod, s.node)
	} else {
		pn.ledger.move(s.pod, none)
	}
}

func (pn *pinner) roleOf(s seat) role {
	m, p := pn.model, s.pod
	r := role{class: p.class, node: none, cell: none, slow: m.provisions(p), parked: len(p.Spec.SchedulingGates) > 1}
	switch {
	case s.preempts && s.need.any():
		r.need, r.node, r.anyRoom = s.need, s.node, true
	case s.preempts:
		r.safe, r.anyRoom, r.roomless, r.slow = true, true, s.node == none, s.node != none
	case m.widened[p] != nil || p.class.rules.opaque || (!replaceable(p.Pod) && (p.class.rules.partial != "" || (!s.need.any() && pn.races(p)))):
		// A pod that cannot be evicted gets no second pin.
		r.safe = true
	case s.need.any() && pn.roams[p.class.cohort] && !r.parked && (!r.slow || pn.coming[p.class.cohort] == 1):
		r.cost, r.need = s.cost(), s.need
	case s.need.node:
		r.need, r.node = s.need, s.node
	case s.need.keys != 0 || len(m.keys) > 1:
		// With two keys, a pod that changed cells could leave the next none to go to.
		r.cost, r.need, r.cell = s.cost(), s.need, m.nodes[s.node].cell
	default:
		r.cost = s.cost()
	}
	return r
}

// races reports whether pods of other workloads are in the scheduler's queue for
// the same nodes, and may take the room of this one.
func (pn *pinner) races(p *pod) bool {
	raced, known := pn.raced[p.class]
	if !known {
		raced = pn.model.contested(p, func(other *pod) bool {
			return other.node == none && schedulerRefusal(other.Pod) == nil
		})
		pn.raced[p.class] = raced
	}
	return raced
}

// roaming pods may meet any minimum that is short. They go one at a time, or two
// could meet the same.
func (r role) roaming() bool { return r.need.any() && r.node == none && r.cell == none }

func (pn *pinner) pinBatch(b *batch) {
	m, c := pn.model, b.class.cohort
	claims := pn.ledger.of(c)
	if b.need.any() {
		// A pod in flight may be about to meet this minimum.
		b.seats = slices.DeleteFunc(slices.Clone(b.seats), func(s seat) bool {
			return (s.need.node && claims.briefOnNode[s.node] > 0) || slices.ContainsFunc(m.nodes[s.node].domains, func(d int) bool {
				return s.need.keys>>m.domains[d].key&1 != 0 && claims.briefInDomain[d] > 0
			})
		})
	}
	if len(b.seats) == 0 || (pn.stalled[c] && !b.need.any()) || (b.roaming() && slices.ContainsFunc(claims.briefOnNode, positive)) {
		return
	}
	if b.node != none {
		pn.pinToNode(b)
		return
	}
	if b.roomless && m.spec.WhenFull == v1alpha1.WhenFullProvision {
		pn.provision(b)
		return
	}
	b.coming = pn.coming[c]
	if b.cell != none {
		lacking := 0
		for _, d := range m.cells[b.cell] {
			lacking = max(lacking, pn.current.domainLacks(c, d))
		}
		b.coming = min(b.coming, len(b.seats)+min(lacking, pn.ledger.cellHeadroom(c, b.seats[0].node)))
	}
	if pn.share(b) {
		return
	}
	parts := pn.splitByCell(b)
	for _, part := range parts {
		if len(parts) == 1 && part == b || !pn.share(part) {
			pn.divide(part)
		}
	}
}

// width is the number of pods that must go at once for the batch to be quick.
func (b *batch) width() int {
	switch {
	case b.roaming() || b.roomless:
		return 1
	case b.parked:
		return MaxPins * MaxPins
	case b.slow || b.coming >= fewPods*fewPods:
		return b.coming
	default:
		return max(1, b.coming*b.coming/(fewPods*fewPods))
	}
}

// splitByCell gives each cell that cannot take all the pods a batch of its own.
func (pn *pinner) splitByCell(b *batch) []*batch {
	m, c := pn.model, b.class.cohort
	if b.cell != none || b.safe || b.roaming() {
		return []*batch{b}
	}
	room, closed := make([]int, len(m.cells)), map[int]bool{}
	for n := range m.nodes {
		room[m.nodes[n].cell] = min(pn.ledger.cellHeadroom(c, n), unbounded.max-MaxPins)
	}
	for _, s := range b.seats {
		room[m.nodes[s.node].cell]++
	}
	for cell := range room {
		if room[cell] < b.width() && len(m.cells[cell]) > 0 {
			closed[cell] = true
		}
	}
	if len(closed) == 0 {
		return []*batch{b}
	}
	part := func(s seat) int {
		if cell := m.nodes[s.node].cell; closed[cell] {
			return cell
		}
		return none
	}
	var parts []*batch
	for _, seats := range groupBy(b.seats, part) {
		next := &batch{b.role, seats, b.coming, closed}
		if next.cell = part(seats[0]); next.cell != none {
			next.coming, next.closed = min(b.coming, room[next.cell]), nil
		}
		parts = append(parts, next)
	}
	return parts
}

func (pn *pinner) pinToNode(b *batch) {
	m := pn.model
	for _, s := range b.seats {
		pn.ledger.move(s.pod, none)
	}
	set := m.listedSet([]int{b.node})
	for _, s := range b.seats {
		if pn.ledger.headroom(b.class.cohort, b.node) > 0 && pn.hasRoom(b, b.node) {
			pn.record(b, s, m.listTerm(set.nodes), set, false)
		}
		pn.ledger.move(s.pod, s.node)
	}
}

// hasRoom reports whether a pod with few nodes can count on the room of its seat.
func (pn *pinner) hasRoom(b *batch, node int) bool {
	return b.anyRoom || pn.ledger.sureRoom(b.class.size, node) > 0
}

// record makes a pin, which is alone in its wave or not. The caller enters it in the ledger.
func (pn *pinner) record(b *batch, s seat, term corev1.NodeSelectorTerm, set *nodeSet, alone bool) {
	m := pn.model
	pin := Pin{required: term, kind: bestNodes, at: m.snapshot.Now}
	if s.node != none {
		pin.planned = m.nodes[s.node].Name
	}
	if b.safe {
		pin.kind, pin.preferred = safeNodes, m.steering(s, set)
	}
	if len(pin.preferred) == 0 {
		pin.preferred = pn.spreader.prefer(pn.ledger.layout, s, set, alone)
	}
	if !s.preempts {
		pn.current.move(s.pod, s.node)
	}
	pn.pins[s.pod] = &pinned{pin, set}
}
