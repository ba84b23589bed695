package placement

import (
	"math"
	"math/bits"
	"slices"
)

// layout puts members on nodes, and keeps count of what that leaves.
type layout struct {
	model *model
	// at holds the node of each member, or none.
	at []int
	// free holds, node after node, what is left of each resource.
	free  []int64
	ports map[int][]hostPort
	// onNode and inDomain hold, cohort after cohort, the pods in each place.
	onNode, inDomain []headcount
	// handover leaves outgoing pods out of the minimums, which their successors must meet.
	handover bool
	// limits are the model's, with each skew turned into a minimum and a maximum once
	// its level is chosen. Copies share them.
	limits []limits
}

// headcount counts pods toward a minimum (working) and a maximum (present).
type headcount struct{ working, present int }

// need says which minimums a place serves.
type need struct {
	node bool
	// keys has a bit for each topology key.
	keys uint8
}

func (n need) any() bool { return n.node || n.keys != 0 }

func (n need) count() int {
	if n.node {
		return 1 + bits.OnesCount8(n.keys)
	}
	return bits.OnesCount8(n.keys)
}

// newLayout lays out those pods where they are that include accepts.
func (m *model) newLayout(include func(*pod) bool) *layout {
	l := &layout{
		model:    m,
		limits:   m.limits,
		at:       slices.Repeat([]int{none}, len(m.members)+len(m.expected)),
		free:     make([]int64, 0, len(m.nodes)*len(m.resources)),
		ports:    map[int][]hostPort{},
		onNode:   make([]headcount, len(m.cohorts)*len(m.nodes)),
		inDomain: make([]headcount, len(m.cohorts)*len(m.domains)),
	}
	for n := range m.nodes {
		for _, name := range m.resources {
			l.free = append(l.free, m.allocatable(&m.nodes[n], name))
		}
	}
	for _, p := range m.others {
		if include(p) {
			l.take(p.size, p.node, 1)
		}
	}
	for _, p := range m.members {
		if include(p) {
			l.move(p, p.node)
		}
	}
	return l
}

func (l *layout) clone() *layout {
	ports := make(map[int][]hostPort, len(l.ports))
	for n, taken := range l.ports {
		ports[n] = slices.Clone(taken)
	}
	return &layout{l.model, slices.Clone(l.at), slices.Clone(l.free), ports, slices.Clone(l.onNode), slices.Clone(l.inDomain), l.handover, l.limits}
}

// handedOver returns a copy in which outgoing pods count toward no minimum.
func (l *layout) handedOver() *layout {
	next := l.clone()
	next.handover = true
	for _, r := range l.model.rollouts {
		for _, p := range r.outgoing {
			next.handover = false
			next.count(p, l.at[p.index], -1)
			next.handover = true
			next.count(p, l.at[p.index], 1)
		}
	}
	return next
}

// move puts a member on a node, or on none, whether or not it fits.
func (l *layout) move(p *pod, node int) {
	l.count(p, l.at[p.index], -1)
	l.at[p.index] = node
	l.count(p, node, 1)
}

func (l *layout) count(p *pod, node, change int) {
	if node == none {
		return
	}
	l.take(p.size, node, change)
	add := func(h *headcount) {
		if h.present += change; p.presence == staying && (!l.handover || !p.outgoing) {
			h.working += change
		}
	}
	add(&l.nodes(p.class.cohort)[node])
	for _, d := range l.model.nodes[node].domains {
		add(&l.domains(p.class.cohort)[d])
	}
}

// take uses the room for a pod if change is 1, and gives it back if it is -1.
func (l *layout) take(s *size, node, change int) {
	for r, amount := range s.amounts {
		l.free[node*len(s.amounts)+r] -= int64(change) * amount
	}
	for _, port := range s.ports {
		if taken := l.ports[node]; change > 0 {
			l.ports[node] = append(taken, port)
		} else {
			i := slices.Index(taken, port)
			l.ports[node] = slices.Delete(taken, i, i+1)
		}
	}
}

func (l *layout) nodes(c *cohort) []headcount {
	n := len(l.model.nodes)
	return l.onNode[c.index*n:][:n]
}

func (l *layout) domains(c *cohort) []headcount {
	n := len(l.model.domains)
	return l.inDomain[c.index*n:][:n]
}

// fit returns how many more pods of a size the node has the room for.
func (l *layout) fit(s *size, node int) int {
	most := int64(math.MaxInt32)
	for r, amount := range s.amounts {
		if amount > 0 {
			most = min(most, max(0, l.free[node*len(s.amounts)+r]/amount))
		}
	}
	for _, port := range s.ports {
		if slices.ContainsFunc(l.ports[node], port.collides) {
			return 0
		}
		most = min(most, 1)
	}
	return int(most)
}

// nodeAllows returns how many more pods of a cohort the node's maximum allows.
func (l *layout) nodeAllows(c *cohort, node int) int {
	return max(0, l.model.nodes[node].max-l.nodes(c)[node].present)
}

// domainAllows is the same for a domain, which may be none.
func (l *layout) domainAllows(c *cohort, domain int) int {
	if domain == none {
		return unbounded.max
	}
	return max(0, l.limits[c.index].domains[domain].max-l.domains(c)[domain].present)
}

// cellAllows is the least that any domain of a node allows.
func (l *layout) cellAllows(c *cohort, node int) int {
	most := unbounded.max
	for _, d := range l.model.nodes[node].domains {
		most = min(most, l.domainAllows(c, d))
	}
	return most
}

func (l *layout) domainLacks(c *cohort, domain int) int {
	return max(0, l.limits[c.index].domains[domain].min-l.domains(c)[domain].working)
}

// room returns how many more pods of a cohort and a size the node can have.
func (l *layout) room(c *cohort, s *size, node int) int {
	return min(l.nodeAllows(c, node), l.cellAllows(c, node), l.fit(s, node))
}

// lacks says whether the node, and which of its domains, are short of a cohort's pods.
func (l *layout) lacks(c *cohort, node int) (n need) {
	if c.min == nil {
		return n
	}
	n.node = l.nodes(c)[node].working < c.min[node]
	for _, d := range l.model.nodes[node].domains {
		if l.domainLacks(c, d) > 0 {
			n.keys |= 1 << l.model.domains[d].key
		}
	}
	return n
}

// refusal says why the node will not take one more pod of a class.
func (l *layout) refusal(c *class, node int) refusal {
	switch {
	case c.rules.refusals[node] != accepted:
		return c.rules.refusals[node]
	case l.nodeAllows(c.cohort, node) == 0:
		return atNodeMax
	case l.cellAllows(c.cohort, node) == 0:
		return atDomainMax
	case l.fit(c.size, node) == 0:
		return noRoom
	default:
		return accepted
	}
}
