package placement

import (
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
)

const (
	// patience is how long a pod waits for a better place when a worse one is free,
	// and how long the scheduler may refuse a pin.
	patience = 5 * time.Second
	// bindingDeadline is how long a pod may go unbound, and unrefused, unremarked.
	bindingDeadline = 30 * time.Second
)

// flight is the time from a pod's pin to its binding.
type flight struct {
	pinRecord
	set *nodeSet
	// refusal is the scheduler's, if it has tried.
	refusal *corev1.PodCondition
	// brief says that the scheduler can be expected to bind the pod at once.
	brief bool
}

// readFlights gives each member in flight its set, and a node of it that has room.
func (m *model) readFlights() {
	var l *layout
	type affinity struct {
		required string
		rules    *rules
	}
	sets := map[affinity]*nodeSet{}
	for _, p := range m.members {
		if !p.ours || p.bound() {
			continue
		}
		if l == nil {
			l = m.newLayout(func(p *pod) bool { return p.presence != leaving && (p.bound() || p.class == nil || !p.ours) })
		}
		required, key := requiredAffinity(p.Spec.Affinity), affinity{rules: p.class.rules}
		if required != nil {
			key.required = string(appendMessage(nil, required))
		}
		if sets[key] == nil {
			sets[key] = m.setOf(required, p.class.rules)
		}
		record, _ := pinOf(p.Pod)
		f := &flight{pinRecord: record, set: sets[key], refusal: schedulerRefusal(p.Pod)}
		nominated := p.Status.NominatedNodeName != "" && f.set.has(p.node)
		f.brief = f.refusal == nil && !nominated && len(p.Spec.SchedulingGates) == 0 && m.within(bindingDeadline, f.at)

		p.flight = f
		takes := func(n int) bool { return p.class.rules.refusals[n] == accepted && l.fit(p.size, n) > 0 }
		switch {
		case f.set.single():
			p.node = f.set.nodes[0]
		case nominated || (f.set.has(p.node) && takes(p.node)):
		default:
			p.node = none
			if i := slices.IndexFunc(f.set.nodes, takes); i >= 0 {
				p.node = f.set.nodes[i]
			}
		}
		l.move(p, p.node)
	}
}

// ledger keeps the maximums. For each node and each domain, the pods on it and
// the pods in flight that may go to it are together within the maximum, so no
// choice of the scheduler's can break one.
type ledger struct {
	// layout has every pod, terminating or in flight, on one node.
	*layout
	claims map[*cohort]*claims
}

// claims count the pods in flight that may go to a place, but are expected elsewhere.
type claims struct {
	onNode, inDomain []int
	// The brief ones will soon be settled.
	briefOnNode, briefInDomain []int
	newNodes, newDomains       int
	// sets holds the set of each of the cohort's pods in flight, with the brief ones that have it.
	sets map[*nodeSet][]*pod
}

func (m *model) newLedger() *ledger {
	l := &ledger{m.newLayout(func(*pod) bool { return true }), map[*cohort]*claims{}}
	type alike struct {
		cohort *cohort
		set    *nodeSet
		brief  bool
	}
	flying := m.membersWhere(func(p *pod) bool { return p.flight != nil })
	for _, pods := range groupBy(flying, func(p *pod) alike { return alike{p.class.cohort, p.flight.set, p.flight.brief} }) {
		l.claim(pods, pods[0].flight.set, pods[0].flight.brief)
	}
	return l
}

func (l *ledger) of(c *cohort) *claims {
	if l.claims[c] == nil {
		nodes, domains := len(l.model.nodes), len(l.model.domains)
		l.claims[c] = &claims{
			onNode: make([]int, nodes), briefOnNode: make([]int, nodes),
			inDomain: make([]int, domains), briefInDomain: make([]int, domains), sets: map[*nodeSet][]*pod{},
		}
	}
	return l.claims[c]
}

// claim records that some pods of a cohort, which the layout has on nodes of the
// set or on none, may go anywhere in it.
func (l *ledger) claim(pods []*pod, set *nodeSet, brief bool) {
	c := l.of(pods[0].class.cohort)
	if brief {
		c.sets[set] = append(c.sets[set], pods...)
	} else if c.sets[set] == nil {
		c.sets[set] = []*pod{}
	}
	add := func(all, briefOnly []int, place, count int) {
		if all[place] += count; brief {
			briefOnly[place] += count
		}
	}
	for _, n := range set.nodes {
		add(c.onNode, c.briefOnNode, n, len(pods))
	}
	for _, d := range set.domains {
		add(c.inDomain, c.briefInDomain, d, len(pods))
	}
	for _, p := range pods {
		if n := l.at[p.index]; n != none {
			add(c.onNode, c.briefOnNode, n, -1)
			if d := l.model.nodes[n].domain; d != none {
				add(c.inDomain, c.briefInDomain, d, -1)
			}
		}
	}
	if set.newNodes {
		c.newNodes += len(pods)
	}
	if set.newDomains {
		c.newDomains += len(pods)
	}
}

// hold keeps for a pod that waits whatever headroom its place has today.
func (l *ledger) hold(c *cohort, node int) {
	if l.nodeHeadroom(c, node) > 0 {
		l.of(c).onNode[node]++
	}
	if d := l.model.nodes[node].domain; d != none && l.domainHeadroom(c, d) > 0 {
		l.of(c).inDomain[d]++
	}
}

// lasting reports whether a claim that will not soon be settled is on the node or its domain.
func (l *ledger) lasting(c *cohort, node int) bool {
	claims, d := l.of(c), l.model.nodes[node].domain
	return claims.onNode[node] > claims.briefOnNode[node] || (d != none && claims.inDomain[d] > claims.briefInDomain[d])
}

// nodeHeadroom returns how many more pods of a cohort may be given the node.
func (l *ledger) nodeHeadroom(c *cohort, node int) int {
	return max(0, l.nodeAllows(c, node)-l.of(c).onNode[node])
}

// domainHeadroom is the same for a domain, which may be none.
func (l *ledger) domainHeadroom(c *cohort, domain int) int {
	if domain == none {
		return unbounded.max
	}
	return max(0, l.domainAllows(c, domain)-l.of(c).inDomain[domain])
}

func (l *ledger) headroom(c *cohort, node int) int {
	return min(l.nodeHeadroom(c, node), l.domainHeadroom(c, l.model.nodes[node].domain))
}

// sureRoom returns how many more pods of a size the node has room for, even if
// all the pods come that are about to be bound and may. It can be negative.
func (l *ledger) sureRoom(s *size, node int) int {
	room := l.fit(s, node)
	for _, c := range l.claims {
		room -= c.briefOnNode[node]
	}
	return room
}

// sureRoomIn is sureRoom for a class in a set of nodes. A pod that only moves
// within the set leaves as much room as it takes.
func (l *ledger) sureRoomIn(c *class, set *nodeSet) (room int) {
	for _, n := range set.nodes {
		if c.rules.refusals[n] == accepted {
			room += l.fit(c.size, n)
		}
	}
	for _, claims := range l.claims {
		for other, pods := range claims.sets {
			outside := 0
			for _, p := range pods {
				if !set.has(l.at[p.index]) {
					outside++
				}
			}
			if outside > 0 && slices.ContainsFunc(other.nodes, set.has) {
				room -= outside
			}
		}
	}
	return room
}

// withLastingClaims returns a layout in which a claim that will not soon be
// settled counts as a pod toward the maximums.
func (l *ledger) withLastingClaims() *layout {
	held := l.clone()
	for cohort, c := range l.claims {
		for n := range c.onNode {
			held.nodes(cohort)[n].present += c.onNode[n] - c.briefOnNode[n]
		}
		for d := range c.inDomain {
			held.domains(cohort)[d].present += c.inDomain[d] - c.briefInDomain[d]
		}
	}
	return held
}
