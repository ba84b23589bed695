package placement

import (
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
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
		if d := m.nodes[n].domain; d != none {
			s.domains = append(s.domains, d)
		}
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
	s := &nodeSet{newNodes: true, newDomains: true}
	for n := range m.nodes {
		if matches(n) {
			s.nodes = append(s.nodes, n)
		}
	}
	onKey := slices.DeleteFunc(slices.Clone(term.MatchExpressions), func(r corev1.NodeSelectorRequirement) bool {
		return m.spec.PerDomain == nil || r.Key != m.spec.PerDomain.TopologyKey ||
			(r.Operator != corev1.NodeSelectorOpIn && r.Operator != corev1.NodeSelectorOpNotIn)
	})
	s.newDomains = !slices.ContainsFunc(onKey, func(r corev1.NodeSelectorRequirement) bool { return r.Operator == corev1.NodeSelectorOpIn })
	for d, domain := range m.domains {
		if !slices.ContainsFunc(onKey, func(r corev1.NodeSelectorRequirement) bool {
			return slices.Contains(r.Values, domain.value) == (r.Operator == corev1.NodeSelectorOpNotIn)
		}) {
			s.domains = append(s.domains, d)
		}
	}
	return s
}

// hostname returns the node's value of the hostname label, or "" unless that
// names it alone. Only a label can be matched against a list.
func (m *model) hostname(node int) string {
	if value := m.nodes[node].Labels[corev1.LabelHostname]; len(m.hostnames[value]) == 1 {
		return value
	}
	return ""
}

// listTerm admits just the nodes given. If there are several, each must have a hostname.
func (m *model) listTerm(nodes []int) corev1.NodeSelectorTerm {
	if len(nodes) == 1 {
		return corev1.NodeSelectorTerm{MatchFields: []corev1.NodeSelectorRequirement{in(metav1.ObjectNameField, m.nodes[nodes[0]].Name)}}
	}
	hostnames := make([]string, len(nodes))
	for i, n := range nodes {
		hostnames[i] = m.hostname(n)
	}
	return corev1.NodeSelectorTerm{MatchExpressions: []corev1.NodeSelectorRequirement{in(corev1.LabelHostname, hostnames...)}}
}

// openTerm admits the selected nodes, present and to come, but for those excluded.
// It confines them to one domain, or else keeps them out of the closed ones.
func (m *model) openTerm(domain int, closed, excluded []int) corev1.NodeSelectorTerm {
	var term corev1.NodeSelectorTerm
	if selector := m.spec.NodeSelector; selector != nil {
		for _, key := range slices.Sorted(maps.Keys(selector.MatchLabels)) {
			term.MatchExpressions = append(term.MatchExpressions, in(key, selector.MatchLabels[key]))
		}
		for _, e := range selector.MatchExpressions {
			r := corev1.NodeSelectorRequirement{Key: e.Key, Operator: corev1.NodeSelectorOperator(e.Operator), Values: e.Values}
			term.MatchExpressions = append(term.MatchExpressions, r)
		}
	}
	if domain != none {
		term.MatchExpressions = append(term.MatchExpressions, in(m.spec.PerDomain.TopologyKey, m.domains[domain].value))
	} else if len(closed) > 0 {
		values := make([]string, len(closed))
		for i, d := range closed {
			values[i] = m.domains[d].value
		}
		term.MatchExpressions = append(term.MatchExpressions, notIn(m.spec.PerDomain.TopologyKey, values...))
	}
	var hostnames []string
	for _, n := range excluded {
		if hostname := m.hostname(n); hostname != "" {
			hostnames = append(hostnames, hostname)
		} else {
			term.MatchFields = append(term.MatchFields, notIn(metav1.ObjectNameField, m.nodes[n].Name))
		}
	}
	if len(hostnames) > 0 {
		term.MatchExpressions = append(term.MatchExpressions, notIn(corev1.LabelHostname, hostnames...))
	}
	return term
}

func notIn(key string, values ...string) corev1.NodeSelectorRequirement {
	return corev1.NodeSelectorRequirement{Key: key, Operator: corev1.NodeSelectorOpNotIn, Values: values}
}
