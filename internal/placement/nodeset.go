package placement

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"
)

// maxListed is the most nodes that a pin names, to let in or to keep out.
const maxListed = 128

// nodeSet is where a pinned pod may be bound.
type nodeSet struct {
	// Both are in order.
	nodes, domains []int
	// newNodes and newDomains say that it admits ones that do not exist yet.
	newNodes, newDomains bool
}

func (s *nodeSet) has(node int) bool {
	_, found := slices.BinarySearch(s.nodes, node)
	return found
}

func (s *nodeSet) hasDomain(domain int) bool {
	_, found := slices.BinarySearch(s.domains, domain)
	return found
}

// single reports whether the set leaves the scheduler no choice.
func (s *nodeSet) single() bool { return len(s.nodes) == 1 && !s.newNodes }

// decides reports whether a pin to the set tells the pod's node. A pod that is
// expected to fit does not wait long enough for another node to appear.
func (s *nodeSet) decides(kind pinKind) bool {
	return s.single() || (len(s.nodes) == 1 && kind == bestNodes)
}

// listedSet returns the set of just these nodes.
func (m *model) listedSet(nodes []int) *nodeSet {
	s := &nodeSet{nodes: slices.Compact(slices.Sorted(slices.Values(nodes)))}
	for _, n := range s.nodes {
		s.domains = append(s.domains, m.nodes[n].domains...)
	}
	slices.Sort(s.domains)
	s.domains = slices.Compact(s.domains)
	return s
}

// setOf reads a set back from required node affinity, so what is counted is what
// the scheduler will act on.
func (m *model) setOf(required *corev1.NodeSelector, rules *rules) *nodeSet {
	own := func(n int) bool { return rules.refusals[n] != unmatched }
	if required == nil {
		return m.openSet(new(corev1.NodeSelectorTerm), own)
	}
	matcher := nodeaffinity.NewLazyErrorNodeSelector(required)
	matches := func(n int) bool { return !misses(matcher, m.nodes[n].Node) }
	// The pin is in every term that matches anything, so any one of them will do.
	first := slices.IndexFunc(required.NodeSelectorTerms, func(term corev1.NodeSelectorTerm) bool { return !matchesNothing(term) })
	if first < 0 {
		return new(nodeSet)
	}
	term := sharedRequirements(required.NodeSelectorTerms[first:])
	if named, closed := m.namedBy(&term); closed {
		return m.listedSet(slices.DeleteFunc(named, func(n int) bool { return !matches(n) }))
	}
	return m.openSet(&term, func(n int) bool { return own(n) && matches(n) })
}

// setOfPin returns the set that a pod will have once a term is added to its own.
func (m *model) setOfPin(term corev1.NodeSelectorTerm, rules *rules) *nodeSet {
	if matchesNothing(term) {
		return m.setOf(nil, rules)
	}
	return m.setOf(&corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{term}}, rules)
}

// sharedRequirements returns those of the first term that all the others have too.
func sharedRequirements(terms []corev1.NodeSelectorTerm) corev1.NodeSelectorTerm {
	keepShared := func(mine, theirs []corev1.NodeSelectorRequirement) []corev1.NodeSelectorRequirement {
		return slices.DeleteFunc(slices.Clone(mine), func(r corev1.NodeSelectorRequirement) bool {
			return !slices.ContainsFunc(theirs, func(other corev1.NodeSelectorRequirement) bool {
				return r.Key == other.Key && r.Operator == other.Operator && slices.Equal(r.Values, other.Values)
			})
		})
	}
	shared := terms[0]
	for _, term := range terms[1:] {
		if !matchesNothing(term) {
			shared.MatchExpressions = keepShared(shared.MatchExpressions, term.MatchExpressions)
			shared.MatchFields = keepShared(shared.MatchFields, term.MatchFields)
		}
	}
	return shared
}

// namedBy returns the nodes that a term lists, if it has such a list.
func (m *model) namedBy(term *corev1.NodeSelectorTerm) (nodes []int, listed bool) {
	for _, r := range slices.Backward(term.MatchFields) {
		if r.Operator == corev1.NodeSelectorOpIn && len(r.Values) == 1 {
			if n, ok := m.nodeIndex[r.Values[0]]; ok {
				nodes = append(nodes, n)
			}
			return nodes, true
		}
	}
	for _, r := range slices.Backward(term.MatchExpressions) {
		if r.Operator == corev1.NodeSelectorOpIn && r.Key == corev1.LabelHostname {
			for _, hostname := range r.Values {
				nodes = append(nodes, m.hostnames[hostname]...)
			}
			return nodes, true
		}
	}
	return nil, false
}

// openSet has every domain that the term does not rule out, as any may get a new node.
func (m *model) openSet(term *corev1.NodeSelectorTerm, matches func(node int) bool) *nodeSet {
	s := &nodeSet{newNodes: true}
	for n := range m.nodes {
		if matches(n) {
			s.nodes = append(s.nodes, n)
		}
	}
	for _, key := range m.keys {
		onKey := slices.DeleteFunc(slices.Clone(term.MatchExpressions), func(r corev1.NodeSelectorRequirement) bool { return r.Key != key.label })
		s.newDomains = s.newDomains || !slices.ContainsFunc(onKey, func(r corev1.NodeSelectorRequirement) bool {
			return r.Operator == corev1.NodeSelectorOpIn || r.Operator == corev1.NodeSelectorOpDoesNotExist
		})
		for _, d := range key.domains {
			if !slices.ContainsFunc(onKey, func(r corev1.NodeSelectorRequirement) bool { return rulesOut(r, m.domains[d].value) }) {
				s.domains = append(s.domains, d)
			}
		}
	}
	return s
}

func rulesOut(r corev1.NodeSelectorRequirement, value string) bool {
	switch r.Operator {
	case corev1.NodeSelectorOpIn:
		return !slices.Contains(r.Values, value)
	case corev1.NodeSelectorOpNotIn:
		return slices.Contains(r.Values, value)
	default:
		return r.Operator == corev1.NodeSelectorOpDoesNotExist
	}
}
