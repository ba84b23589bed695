package placement

import (
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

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
// It confines them to one cell, or else keeps them out of the closed domains.
func (m *model) openTerm(cell int, closed, excluded []int) corev1.NodeSelectorTerm {
	term := corev1.NodeSelectorTerm{MatchExpressions: requirementsOf(m.spec.NodeSelector)}
	for k, key := range m.keys {
		domains := closed
		if cell != none {
			domains = m.cells[cell]
		}
		var values []string
		for _, d := range domains {
			if m.domains[d].key == k {
				values = append(values, m.domains[d].value)
			}
		}
		switch {
		case cell != none && len(values) == 0:
			term.MatchExpressions = append(term.MatchExpressions, absent(key.label))
		case cell != none:
			term.MatchExpressions = append(term.MatchExpressions, in(key.label, values...))
		case len(values) > 0:
			term.MatchExpressions = append(term.MatchExpressions, notIn(key.label, values...))
		}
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

// requirementsOf says in a node selector's terms what a label selector, which may be nil, says.
func requirementsOf(selector *metav1.LabelSelector) (requirements []corev1.NodeSelectorRequirement) {
	if selector == nil {
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(selector.MatchLabels)) {
		requirements = append(requirements, in(key, selector.MatchLabels[key]))
	}
	for _, e := range selector.MatchExpressions {
		requirements = append(requirements, corev1.NodeSelectorRequirement{Key: e.Key, Operator: corev1.NodeSelectorOperator(e.Operator), Values: e.Values})
	}
	return requirements
}
