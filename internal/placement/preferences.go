package placement

import (
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// steering returns preferences for a pod that has every safe node: for the minimum that it is to
// meet, and for the cheaper nodes. The scheduler scales the weights by the highest
// among the nodes that take the pod, so each is a multiple of the next.
func (m *model) steering(s seat, set *nodeSet) (terms []corev1.PreferredSchedulingTerm) {
	class := s.pod.class
	var ranked []corev1.NodeSelectorTerm
	// A node where binding fails passes the scheduler's filters, and would be chosen again.
	if record := m.widened[s.pod]; record != nil && len(record.Avoid) > 0 {
		ranked = make([]corev1.NodeSelectorTerm, 1)
		for _, name := range record.Avoid {
			ranked[0].MatchFields = append(ranked[0].MatchFields, notIn(metav1.ObjectNameField, name))
		}
	}
	if s.need.node {
		ranked = append(ranked, m.listTerm([]int{s.node}))
	}
	if s.need.keys != 0 {
		ranked = append(ranked, m.openTerm(m.nodes[s.node].cell, nil, nil))
	}
	tiers := map[int64][]int{}
	for _, n := range set.nodes {
		// The default cost is the pod's own preference.
		if cost := class.costs.units[n]; m.prices.expression != nil && class.rules.refusals[n] == accepted && m.hostname(n) != "" &&
			len(tiers[cost]) < maxListed {
			tiers[cost] = append(tiers[cost], n)
		}
	}
	weights := []int32{100, 20, 4, 1}
	costs := slices.Sorted(maps.Keys(tiers))
	for i := 0; i < len(costs)-1 && i <= len(weights); i++ {
		ranked = append(ranked, m.listTerm(tiers[costs[i]]))
	}
	for i, term := range ranked[:min(len(ranked), len(weights))] {
		terms = append(terms, corev1.PreferredSchedulingTerm{Weight: weights[i], Preference: term})
	}
	return terms
}
