package placement

import "slices"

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
			for _, d := range l.model.nodes[n].domains {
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
	for _, d := range l.model.nodes[node].domains {
		l.of(c).inDomain[d] += min(1, l.domainHeadroom(c, d))
	}
}

// lasting reports whether a claim that will not soon be settled is on the node or its domain.
func (l *ledger) lasting(c *cohort, node int) bool {
	claims := l.of(c)
	return claims.onNode[node] > claims.briefOnNode[node] ||
		slices.ContainsFunc(l.model.nodes[node].domains, func(d int) bool { return claims.inDomain[d] > claims.briefInDomain[d] })
}

// nodeHeadroom returns how many more pods of a cohort may be given the node.
func (l *ledger) nodeHeadroom(c *cohort, node int) int {
	if c.exclusive && l.model.nodes[node].max > 0 {
		return unbounded.max // The scheduler keeps a stricter bound.
	}
	return max(0, l.nodeAllows(c, node)-l.of(c).onNode[node])
}

// newHeadroom is the same for a node that does not exist yet and has some maximum,
// and for a domain that does not.
func (l *ledger) newHeadroom(c *cohort, nodeMax int) (node, domain int) {
	if c.exclusive && nodeMax > 0 {
		nodeMax = unbounded.max
	}
	return nodeMax - l.of(c).newNodes, l.limits[c.index].newDomainMax - l.of(c).newDomains
}

func (l *ledger) domainHeadroom(c *cohort, domain int) int {
	return max(0, l.domainAllows(c, domain)-l.of(c).inDomain[domain])
}

// cellHeadroom is the least of the domains of a node.
func (l *ledger) cellHeadroom(c *cohort, node int) int {
	most := unbounded.max
	for _, d := range l.model.nodes[node].domains {
		most = min(most, l.domainHeadroom(c, d))
	}
	return most
}

func (l *ledger) headroom(c *cohort, node int) int {
	return min(l.nodeHeadroom(c, node), l.cellHeadroom(c, node))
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
		for n := 0; n < len(c.onNode) && !cohort.exclusive; n++ {
			held.nodes(cohort)[n].present += c.onNode[n] - c.briefOnNode[n]
		}
		for d := range c.inDomain {
			held.domains(cohort)[d].present += c.inDomain[d] - c.briefInDomain[d]
		}
	}
	return held
}
