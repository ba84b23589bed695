package placement

import (
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
)

// maxRegions bounds the pods' own terms that are held against every pod.
const maxRegions = 64

// region is some domains of a label.
type region struct {
	id     int
	label  string
	values map[string]bool
}

func (r *region) covers(node *corev1.Node) bool {
	value, ok := node.Labels[r.label]
	return ok && r.values[value]
}

// podTies are a pod's rules about other pods, and theirs about it.
type podTies struct {
	// The pod must be in none of avoid, and in all of join.
	avoid, join []*region
	implied     []impliedBound
	// rule names one of them, if there is any, and opaque says that one is left out.
	rule   string
	opaque bool
}

func (t *podTies) appendKey(key []byte) []byte {
	if t.rule == "" && len(t.avoid) == 0 {
		return key
	}
	for _, regions := range [][]*region{t.avoid, t.join} {
		for _, r := range regions {
			key = fmt.Append(key, r.id, ",")
		}
		key = append(key, ';')
	}
	return fmt.Append(key, t.implied, t.opaque)
}

// neighbours are the pods that are on nodes, as such rules see them.
type neighbours struct {
	model *model
	pods  []*pod
	// repellers are their distinct anti-affinity terms that reach the placement's namespace.
	repellers []*repeller
	regions   map[regionKey]*region
	scans     int
}

type repeller struct {
	key      string
	term     corev1.PodAffinityTerm
	selector labels.Selector
	certain  bool
	holders  []*pod
}

// regionKey names the domains of the pods that hold a term, or that it selects.
// It leaves out the siblings of a cohort, if mutual.
type regionKey struct {
	term, cohort  string
	holds, mutual bool
}

func (m *model) findNeighbours() *neighbours {
	nb := &neighbours{model: m, regions: map[regionKey]*region{}}
	index := map[string]*repeller{}
	for _, group := range [][]*pod{m.members, m.others} {
		for _, p := range group {
			if p.node == none {
				continue
			}
			nb.pods = append(nb.pods, p)
			for _, term := range antiAffinity(&p.Spec) {
				possibly, certainly := reaches(&term, p.Namespace, m.placement.Namespace)
				key := termKey(&term, p.Pod)
				if possibly && index[key] == nil {
					index[key] = &repeller{key: key, term: term, selector: selectorOf(term.LabelSelector), certain: certainly}
					nb.repellers = append(nb.repellers, index[key])
				}
				if possibly {
					index[key].holders = append(index[key].holders, p)
				}
			}
		}
	}
	return nb
}

// regionOf returns the domains of those pods that a filter accepts, less those
// that the plan itself keeps apart from the pod in question.
func (nb *neighbours) regionOf(key regionKey, term *corev1.PodAffinityTerm, pods []*pod, accepts func(*pod) bool) *region {
	if known := nb.regions[key]; known != nil {
		return known
	}
	m := nb.model
	r := &region{len(nb.regions), term.TopologyKey, map[string]bool{}}
	for _, p := range pods {
		if !accepts(p) {
			continue
		}
		planned := key.mutual && hasMutualTerm(p.Pod, key.term) &&
			(term.TopologyKey == corev1.LabelHostname || (p.name != "" && cohortSelector(p.Labels, m.spec.MatchLabelKeys) == key.cohort))
		if value, ok := m.nodes[p.node].Labels[term.TopologyKey]; ok && !planned {
			r.values[value] = true
		}
	}
	nb.regions[key] = r
	return r
}

// hasMutualTerm reports whether the pod has an anti-affinity term, and is selected by it.
func hasMutualTerm(pod *corev1.Pod, key string) bool {
	return slices.ContainsFunc(antiAffinity(&pod.Spec), func(term corev1.PodAffinityTerm) bool {
		return termKey(&term, pod) == key && selectsItself(&term, pod)
	})
}

// selectedBy returns the domains of the pods that one of a pod's own terms
// selects, or nil if there are too many such terms.
func (nb *neighbours) selectedBy(term *corev1.PodAffinityTerm, owner *corev1.Pod, key regionKey) *region {
	if nb.regions[key] == nil {
		if nb.scans++; nb.scans > maxRegions {
			return nil
		}
	}
	selector := selectorOf(term.LabelSelector)
	return nb.regionOf(key, term, nb.pods, func(p *pod) bool {
		_, certainly := reaches(term, owner.Namespace, p.Namespace)
		return certainly && selector.Matches(labels.Set(p.Labels))
	})
}

func (nb *neighbours) tiesOf(owner *corev1.Pod, cohort string) (t podTies) {
	for _, r := range nb.repellers {
		switch {
		case !r.selector.Matches(labels.Set(owner.Labels)):
		case r.certain:
			key := regionKey{r.key, cohort, true, hasMutualTerm(owner, r.key)}
			if found := nb.regionOf(key, &r.term, r.holders, func(*pod) bool { return true }); len(found.values) > 0 {
				t.avoid = append(t.avoid, found)
			}
		default:
			t.rule = "neighbours' anti-affinity"
		}
	}
	for _, term := range antiAffinity(&owner.Spec) {
		t.rule = "required podAntiAffinity"
		mutual := selectsItself(&term, owner)
		if mutual && term.TopologyKey != corev1.LabelHostname {
			t.implied = append(t.implied, impliedBound{label: term.TopologyKey, one: true})
		}
		if found := nb.selectedBy(&term, owner, regionKey{termKey(&term, owner), cohort, false, mutual}); found != nil {
			t.avoid = append(t.avoid, found)
		}
	}
	for _, term := range podAffinity(&owner.Spec) {
		t.rule = "required podAffinity"
		var found *region
		// Pods that attract each other go wherever the first does.
		if _, certain := reaches(&term, owner.Namespace, ""); (certain || term.NamespaceSelector == nil) && !selectsItself(&term, owner) {
			found = nb.selectedBy(&term, owner, regionKey{term: termKey(&term, owner)})
		}
		if t.opaque = t.opaque || found == nil; found != nil {
			t.join = append(t.join, found)
		}
	}
	t.addSpread(owner)
	return t
}

// addSpread makes a skew of each constraint that counts the pod's like. It must:
// the scheduler counts only the nodes that a pin admits, so a pin could void it.
func (t *podTies) addSpread(pod *corev1.Pod) {
	for _, c := range pod.Spec.TopologySpreadConstraints {
		if c.WhenUnsatisfiable != corev1.DoNotSchedule {
			continue
		}
		t.rule = "DoNotSchedule spread constraints"
		if !selectorOf(c.LabelSelector).Matches(labels.Set(pod.Labels)) {
			t.opaque = true
			continue
		}
		b := impliedBound{label: c.TopologyKey, skew: max(1, int(c.MaxSkew))}
		if c.MinDomains != nil {
			b.minDomains = int(*c.MinDomains)
		}
		b.honorsTaints = c.NodeTaintsPolicy != nil && *c.NodeTaintsPolicy == corev1.NodeInclusionPolicyHonor
		t.implied = append(t.implied, b)
	}
}
