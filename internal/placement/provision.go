package placement

import (
	"slices"

	corev1 "k8s.io/api/core/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// provision lets pods with no place go where an autoscaler will see them: to any
// node, present or to come, that is not at a maximum. As they could all land on one
// new node, no more go at a time than one may have.
func (pn *pinner) provision(b *batch) {
	m, c := pn.model, b.class.cohort
	eligible, nodeMax := m.newNodes()
	onNode, inDomain := pn.ledger.newHeadroom(c, nodeMax)
	count := min(len(b.seats), onNode, inDomain)
	var short []int
	for d := range m.domains {
		if headroom := pn.ledger.domainHeadroom(c, d); headroom > 0 {
			count = min(count, headroom)
		}
		if pn.current.domainLacks(c, d) > 0 {
			short = append(short, d)
		}
	}
	if count <= 0 || pn.awaitsClaims(c) {
		return
	}
	var closed, excluded []int
	for d := range m.domains {
		if pn.ledger.domainHeadroom(c, d) == 0 {
			closed = append(closed, d)
		}
	}
	for n := range m.nodes {
		if m.nodes[n].selected && b.class.rules.refusals[n] != unmatched && pn.ledger.cellHeadroom(c, n) > 0 && pn.ledger.nodeHeadroom(c, n) < count {
			excluded = append(excluded, n)
		}
	}
	pin := Pin{required: m.openTerm(none, closed, excluded), kind: safeNodes, at: m.snapshot.Now}
	pin.required.MatchExpressions = append(pin.required.MatchExpressions, eligible...)
	for _, alike := range groupBy(short[:min(len(short), maxListed)], func(d int) int { return m.domains[d].key }) {
		wanted := in(m.keys[m.domains[alike[0]].key].label)
		for _, d := range alike {
			wanted.Values = append(wanted.Values, m.domains[d].value)
		}
		pin.preferred = append(pin.preferred, corev1.PreferredSchedulingTerm{
			Weight: 100, Preference: corev1.NodeSelectorTerm{MatchExpressions: []corev1.NodeSelectorRequirement{wanted}},
		})
	}
	set := m.setOfPin(pin.required, b.class.rules)
	pods := make([]*pod, count)
	for i, s := range b.seats[:count] {
		pods[i], pn.pins[s.pod] = s.pod, &pinned{pin, set}
	}
	pn.ledger.claim(pods, set, false)
}

// awaitsClaims reports whether pods in flight close the last open domain of a key.
// A pin made now would admit only domains that may never exist, though a skew
// reopens the others once those pods are bound.
func (pn *pinner) awaitsClaims(c *cohort) bool {
	return slices.ContainsFunc(pn.model.keys, func(key topologyKey) bool {
		return !slices.ContainsFunc(key.domains, func(d int) bool { return pn.ledger.domainHeadroom(c, d) > 0 }) &&
			slices.ContainsFunc(key.domains, func(d int) bool { return pn.ledger.domainAllows(c, d) > 0 })
	})
}

// missesOpenDomain reports whether a pod waits for a new domain, while its
// replacement could ask for a node in one that exists.
func (m *model) missesOpenDomain(p *pod, ledger *ledger) bool {
	if m.spec.WhenFull != v1alpha1.WhenFullProvision || len(p.flight.set.nodes) > 0 || !p.flight.set.newDomains {
		return false
	}
	shutOut := func(d int) bool {
		return !slices.ContainsFunc(m.keys[m.domains[d].key].domains, p.flight.set.hasDomain)
	}
	for n, node := range m.nodes {
		if node.selected && p.class.rules.refusals[n] != unmatched && ledger.cellHeadroom(p.class.cohort, n) > 0 &&
			slices.ContainsFunc(node.domains, shutOut) && ledger.skewsAllow(p, n) {
			return true
		}
	}
	return false
}

// newNodes returns requirements that keep a pod off the nodes whose maximum is
// zero, and the least maximum that any other may have. They may rule out more.
func (m *model) newNodes() (requirements []corev1.NodeSelectorRequirement, least int) {
	if m.spec.PerNode == nil {
		return nil, unbounded.max
	}
	usual := unbounded.with(m.spec.PerNode.PodBounds)
	least = usual.max
	for _, override := range m.spec.PerNode.Overrides {
		own, most := requirementsOf(&override.Selector), usual.with(override.PodBounds).max
		switch {
		case most > 0 && usual.max == 0:
			return append(requirements, own...), most
		case most > 0:
			least = min(least, most)
		case len(own) == 0:
			return nil, 0
		default:
			own[0].Operator = opposites[own[0].Operator]
			requirements = append(requirements, own[0])
		}
	}
	return requirements, least
}

var opposites = map[corev1.NodeSelectorOperator]corev1.NodeSelectorOperator{
	corev1.NodeSelectorOpIn: corev1.NodeSelectorOpNotIn, corev1.NodeSelectorOpNotIn: corev1.NodeSelectorOpIn,
	corev1.NodeSelectorOpExists: corev1.NodeSelectorOpDoesNotExist, corev1.NodeSelectorOpDoesNotExist: corev1.NodeSelectorOpExists,
}
