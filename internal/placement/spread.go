package placement

import (
	"cmp"
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
)

// spreadWeight matters only beside the pod's own preferences.
const spreadWeight = 25

// spreader makes up for a side effect of pins. When the scheduler spreads pods over
// zones, it counts only those on nodes that match the new pod's affinity. A pin
// that leaves out a full node thus hides the very pods to keep away from.
type spreader struct {
	model *model
	// counts holds a cohort's pods by their nodes' values of a label.
	counts map[spreadKey]map[string]int
	views  map[*nodeSet]*spreadView
}

type spreadKey struct {
	cohort *cohort
	label  string
}

// spreadView is a set as the scheduler sees it.
type spreadView struct {
	hidesPods bool
	// values holds, for each label, those of the nodes with room.
	values map[string][]string
}

// spreadLabels are those of the pod's soft constraints, or the scheduler's default.
func spreadLabels(pod *corev1.Pod) (labels []string) {
	for _, c := range pod.Spec.TopologySpreadConstraints {
		if c.WhenUnsatisfiable == corev1.ScheduleAnyway && c.TopologyKey != corev1.LabelHostname {
			labels = append(labels, c.TopologyKey)
		}
	}
	if len(pod.Spec.TopologySpreadConstraints) == 0 {
		return []string{corev1.LabelTopologyZone}
	}
	return labels
}

func (sp *spreader) count(key spreadKey) map[string]int {
	if sp.counts[key] == nil {
		sp.counts[key] = map[string]int{}
		for _, p := range sp.model.members {
			if p.node != none && p.presence == staying && p.class.cohort == key.cohort && !p.outgoing {
				sp.counts[key][sp.model.nodes[p.node].Labels[key.label]]++
			}
		}
	}
	return sp.counts[key]
}

func (sp *spreader) view(l *layout, s seat, set *nodeSet) *spreadView {
	if sp.views[set] != nil {
		return sp.views[set]
	}
	class, seen := s.pod.class, 0
	for _, n := range set.nodes {
		seen += l.nodes(class.cohort)[n].working
	}
	v := &spreadView{values: map[string][]string{}}
	for _, h := range l.nodes(class.cohort) {
		seen -= h.working
	}
	v.hidesPods = seen < 0
	for _, label := range spreadLabels(s.pod.Pod) {
		values := map[string]bool{}
		for _, n := range set.nodes {
			if value, ok := sp.model.nodes[n].Labels[label]; ok && class.rules.refusals[n] == accepted && (n == s.node || l.fit(class.size, n) > 0) {
				values[value] = true
			}
		}
		v.values[label] = slices.Sorted(maps.Keys(values))
	}
	sp.views[set] = v
	return v
}

// prefer returns a preference for the emptiest zones of a set. A pod that is not
// alone gets one zone, so that its siblings can be given the others.
func (sp *spreader) prefer(l *layout, s seat, set *nodeSet, alone bool) (terms []corev1.PreferredSchedulingTerm) {
	if s.node == none {
		return nil
	}
	v := sp.view(l, s, set)
	for _, label := range spreadLabels(s.pod.Pod) {
		values, counts := v.values[label], sp.count(spreadKey{s.pod.class.cohort, label})
		if len(values) == 0 {
			continue
		}
		least := counts[slices.MinFunc(values, func(a, b string) int { return cmp.Compare(counts[a], counts[b]) })]
		emptiest := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return counts[value] > least })
		expected := max(0, slices.Index(emptiest, sp.model.nodes[s.node].Labels[label]))
		if counts[emptiest[expected]]++; !alone {
			emptiest = emptiest[expected:][:1]
		}
		if v.hidesPods && len(emptiest) < len(values) && len(emptiest) <= maxListed {
			terms = append(terms, corev1.PreferredSchedulingTerm{
				Weight: spreadWeight, Preference: corev1.NodeSelectorTerm{MatchExpressions: []corev1.NodeSelectorRequirement{in(label, emptiest...)}},
			})
		}
	}
	return terms
}
