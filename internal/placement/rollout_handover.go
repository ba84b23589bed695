package placement

import (
	"cmp"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// The deletion costs of old pods, in the order in which they are to go. Between
// the second and the third are those that no minimum ever needed.
const (
	// A new pod needs its room, and no minimum needs it.
	spareBlockerCost = -1_600_000_000
	// A new pod needs its room to meet a minimum that the old one meets today.
	neededBlockerCost = -1_500_000_000
	// Its successor is Ready.
	succeededCost = 1
	// Its successor is starting.
	nextCost = 2
	// A minimum needs it. The cost may be higher.
	neededCost = 3
)

// handover keeps the minimums of a rollout in Ready pods of any revision.
//
// If the first s old pods to go are spare, s+1 new pods may be starting: whichever
// turn Ready first, a needed pod goes only once they all are, its successor among
// them.
type handover struct {
	rollout *rollout
	model   *model
	cohort  *cohort
	// ready counts the Ready pods less the spare ones, and soon also those that are starting.
	ready, soon cover

	// These hold the old pods, in the order of their deletion.
	spare, needed []*pod
	// sacrifice, unless nil, is the needed blocker that is to go next.
	sacrifice *pod
	// safe is the number of deletions before the first of a needed pod.
	safe int
	// surplus is the number of Ready pods beyond what the Deployment must keep. It
	// may be negative. starting counts the new pods on their way to Ready.
	surplus, starting int
}

// cover counts pods toward the minimums of a cohort.
type cover struct {
	model            *model
	min              []int
	limits           []bounds
	onNode, inDomain []int
}

func (c cover) add(node, count int) {
	c.onNode[node] += count
	for _, d := range c.model.nodes[node].domains {
		c.inDomain[d] += count
	}
}

// short reports whether the node or one of its domains would be short, with some more pods.
func (c cover) short(node, more int) bool {
	return c.onNode[node]+more < c.min[node] ||
		slices.ContainsFunc(c.model.nodes[node].domains, func(d int) bool { return c.inDomain[d]+more < c.limits[d].min })
}

func (c cover) clone() cover {
	return cover{c.model, c.min, c.limits, slices.Clone(c.onNode), slices.Clone(c.inDomain)}
}

func (r *rollout) newHandover(l *layout) *handover {
	m := l.model
	h := &handover{rollout: r, model: m, cohort: r.cohort()}
	h.ready = cover{m, h.cohort.min, l.limits[h.cohort.index].domains, make([]int, len(m.nodes)), make([]int, len(m.domains))}
	h.surplus = r.deployment.MaxUnavailable - r.deployment.Replicas
	for _, p := range m.members {
		if p.presence != staying || !p.ready || p.node == none {
			continue
		}
		if p.rollout == r {
			h.surplus++
		}
		if p.rollout == r || (p.class.cohort == h.cohort && !p.outgoing) {
			h.ready.add(p.node, 1)
		}
	}
	h.sortOut()

	h.soon = h.ready.clone()
	for _, p := range r.current {
		if !p.gated && !p.ready {
			h.start(p.node)
		}
	}
	return h
}

// sortOut tells the old pods that can go, in this order, from those that cannot.
func (h *handover) sortOut() {
	order := slices.DeleteFunc(slices.Clone(h.rollout.outgoing), func(p *pod) bool { return p.node == none })
	slices.SortStableFunc(order, func(a, b *pod) int {
		if a.workload == b.workload && h.rollout.blockers[a] != h.rollout.blockers[b] {
			return boolOrder(h.rollout.blockers[b], h.rollout.blockers[a])
		}
		return deletedSooner(a, b)
	})
	for _, p := range order {
		switch {
		case !p.ready:
			// Should it turn Ready, it earns a deletion, which may be its own.
			if !h.ready.short(p.node, 0) {
				h.spare = append(h.spare, p)
			}
		case h.ready.short(p.node, -1):
			h.needed = append(h.needed, p)
			if h.rollout.blockers[p] && h.sacrifice == nil {
				h.sacrifice = p
			}
		default:
			h.ready.add(p.node, -1)
			h.spare = append(h.spare, p)
		}
	}
	for _, p := range h.spare {
		// A Deployment empties one ReplicaSet before it begins on the next.
		early := len(h.needed) == 0 || p.workload == h.needed[0].workload || deletedSooner(p, h.needed[0]) < 0
		if p.ready && early && (h.sacrifice == nil || h.rollout.blockers[p]) {
			h.safe++
		}
	}
}

func boolOrder(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	default:
		return -1
	}
}

// paced reports whether the number of starting pods is limited. A Deployment that
// may go without some pods is slowed down only to keep a forced dip to one pod.
func (h *handover) paced() bool {
	d := h.rollout.deployment
	return d.Rolling && len(h.needed) > 0 && (d.MaxUnavailable == 0 || h.sacrifice != nil)
}

// window is the number of new pods that may still start.
func (h *handover) window() int { return h.safe + 1 - h.surplus - h.starting }

// idle reports whether the Deployment waits for a gated pod.
func (h *handover) idle() bool { return h.surplus <= 0 && h.starting == 0 }

func (h *handover) admits(s seat) bool {
	// A pod that ends a dip cannot deepen it.
	mends := s.node != none && h.soon.short(s.node, 0)
	return !h.paced() || h.window() > 0 || (mends && h.rollout.deployment.MaxUnavailable > 0)
}

// neededAreStarting reports whether a minimum needs a new pod that is not Ready yet.
func (h *handover) neededAreStarting() bool {
	own := cover{h.model, h.cohort.min, h.ready.limits, make([]int, len(h.ready.onNode)), make([]int, len(h.ready.inDomain))}
	for _, p := range h.rollout.current {
		if p.ready {
			own.add(p.node, 1)
		}
	}
	return slices.ContainsFunc(h.rollout.current, func(p *pod) bool { return !p.ready && p.node != none && own.short(p.node, 0) })
}

// start counts a new pod, whose node may be none, as starting.
func (h *handover) start(node int) {
	if h.starting++; node != none {
		h.soon.add(node, 1)
	}
}

// prioritize puts first the seats that end a dip, and then those that succeed the
// needed pods, in the order of these. The last seat of a window must be the
// successor of the pod that goes when the window is through.
func (h *handover) prioritize(seats []seat) []seat {
	const ends, never = -1, 1 << 30
	type ranked struct {
		seat
		turn int
	}
	onNode, inCell := map[int][]int{}, map[int][]int{}
	for i, p := range h.needed {
		if h.soon.onNode[p.node] <= h.cohort.min[p.node] {
			onNode[p.node] = append(onNode[p.node], i)
		} else if h.soon.short(p.node, -1) {
			cell := h.model.nodes[p.node].cell
			inCell[cell] = append(inCell[cell], i)
		}
	}
	soon, list := h.soon.clone(), make([]ranked, len(seats))
	for i, s := range seats {
		list[i] = ranked{s, never}
		if !s.need.any() {
			list[i].turn++
			continue
		}
		cell := h.model.nodes[s.node].cell
		switch {
		case soon.short(s.node, 0):
			list[i].turn = ends
			soon.add(s.node, 1)
		case len(onNode[s.node]) > 0:
			list[i].turn, onNode[s.node] = onNode[s.node][0], onNode[s.node][1:]
		case len(inCell[cell]) > 0:
			list[i].turn, inCell[cell] = inCell[cell][0], inCell[cell][1:]
		}
	}
	list = sortStable(list, func(a, b ranked) int { return cmp.Compare(a.turn, b.turn) })

	for i, s := range list {
		seats[i] = s.seat
	}
	if last := h.window() - 1; h.paced() && h.sacrifice == nil && last >= 0 && last < len(seats) {
		if i := h.successorAmong(seats[:last], seats[last:]); i > 0 {
			seats[last], seats[last+i] = seats[last+i], seats[last]
		}
	}
	return seats
}

// successorAmong returns the first of some seats that, with others before it, lets
// one of the next needed pods go, or -1.
func (h *handover) successorAmong(before, seats []seat) int {
	soon, tried := h.soon.clone(), map[int]bool{none: true}
	for _, s := range before {
		if s.node != none {
			soon.add(s.node, 1)
		}
	}
	for i, s := range seats {
		if tried[s.node] || !s.need.any() {
			continue
		}
		tried[s.node] = true
		soon.add(s.node, 1)
		if slices.ContainsFunc(h.needed, func(p *pod) bool { return p.workload == h.needed[0].workload && !soon.short(p.node, -1) }) {
			return i
		}
		soon.add(s.node, -1)
	}
	return -1
}

// succeeded returns the needed pods that can go once the starting pods are Ready.
func (h *handover) succeeded() map[*pod]bool {
	soon, pods := h.soon.clone(), map[*pod]bool{}
	for _, p := range h.needed {
		if !soon.short(p.node, -1) {
			soon.add(p.node, -1)
			pods[p] = true
		}
	}
	return pods
}

// rank sets the deletion costs of the old pods. It changes as few as it can.
func (h *handover) rank(ranks map[*pod]int) {
	for _, p := range h.rollout.outgoing {
		ranks[p] = max(p.written, neededCost)
	}
	// The cheapest places are vacated first, for the new pods to have them.
	costs := distinctCosts(h.spare, func(p *pod) int64 { return p.class.costs.units[p.node] })
	for _, p := range h.spare {
		rank, _ := slices.BinarySearch(costs, p.class.costs.units[p.node])
		switch {
		case h.rollout.blockers[p]:
			ranks[p] = spareBlockerCost
		case p.written > 0 || p.written <= neededBlockerCost:
			ranks[p] = succeededCost
		case len(costs) > 1 && p.written > -perMinimum:
			ranks[p] = -2*perMinimum + min(rank, perMinimum-1)
		default:
			ranks[p] = p.written
		}
	}
	if !h.paced() {
		return
	}
	for p := range h.succeeded() {
		ranks[p] = nextCost
	}
	// With more pods starting, the next blocker would follow before this one's successor is Ready.
	if p := h.sacrifice; p != nil && (h.window() >= 0 || p.written == neededBlockerCost) {
		ranks[p] = neededBlockerCost
	}
}

// judge sets blocked, once the decision's pins are made.
func (r *rollout) judge(d *Decision) {
	surplus, stuck := r.deployment.MaxUnavailable-r.deployment.Replicas, false
	for _, p := range slices.Concat(r.current, r.outgoing) {
		switch kind := d.waits[p].kind; {
		case p.ready:
			surplus++
		case d.pins[p] != nil || kind == forWave || kind == forTermination || d.model.awaitsCache(p):
			return
		case p.gated || d.unbound[p]:
			stuck = stuck || (!p.outgoing && kind != forTurn && p.class.rules.obstacle.cause == "")
			if !p.gated && d.model.spec.WhenFull == v1alpha1.WhenFullProvision {
				return // A node may be on its way.
			}
		case !p.outgoing || !p.bound():
			return
		}
	}
	r.blocked = stuck && surplus <= 0 && r.deployment.Rolling && len(d.Stuck) == 0 &&
		!slices.ContainsFunc(d.model.members, func(p *pod) bool { return p.presence == leaving })
}
