package placement

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
)

// repeller is a required anti-affinity term of pods that are on nodes. The
// scheduler keeps the pods that it selects out of their domains.
type repeller struct {
	selector    labels.Selector
	topologyKey string
	domains     map[string]bool
	// certain is false if that depends on the labels of the namespace, which are not read.
	certain bool
}

func (r *repeller) repels(pod *corev1.Pod) bool { return r.selector.Matches(labels.Set(pod.Labels)) }

func (r *repeller) covers(node *corev1.Node) bool {
	value, ok := node.Labels[r.topologyKey]
	return ok && r.domains[value]
}

func antiAffinity(spec *corev1.PodSpec) []corev1.PodAffinityTerm {
	if spec.Affinity == nil || spec.Affinity.PodAntiAffinity == nil {
		return nil
	}
	return spec.Affinity.PodAntiAffinity.RequiredDuringSchedulingIgnoredDuringExecution
}

// findRepellers returns the distinct terms that reach the placement's namespace.
func (m *model) findRepellers() (repellers []repeller) {
	index := map[string]int{}
	for _, p := range slices.Concat(m.members, m.others) {
		for _, term := range antiAffinity(&p.Spec) {
			possible, certain := reaches(&term, p.Namespace, m.placement.Namespace)
			if p.node == none || !possible {
				continue
			}
			key := string(appendMessage(nil, &term))
			if _, ok := index[key]; !ok {
				selector, err := metav1.LabelSelectorAsSelector(term.LabelSelector)
				if err != nil {
					continue
				}
				index[key] = len(repellers)
				repellers = append(repellers, repeller{selector, term.TopologyKey, map[string]bool{}, certain})
			}
			if value, ok := m.nodes[p.node].Labels[term.TopologyKey]; ok {
				repellers[index[key]].domains[value] = true
			}
		}
	}
	return repellers
}

// reaches reports whether a term of a pod in one namespace applies in another.
func reaches(term *corev1.PodAffinityTerm, from, to string) (possibly, certainly bool) {
	selector := term.NamespaceSelector
	switch {
	case selector == nil && len(term.Namespaces) == 0:
		certainly = from == to
	case slices.Contains(term.Namespaces, to):
		certainly = true
	case selector != nil:
		return true, len(selector.MatchLabels)+len(selector.MatchExpressions) == 0
	}
	return certainly, certainly
}
