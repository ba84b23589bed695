package placement

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	// SafeToEvictAnnotation with the value "false" keeps the cluster autoscaler
	// from removing the pod's node.
	SafeToEvictAnnotation = "cluster-autoscaler.kubernetes.io/safe-to-evict"
	// GuardAnnotation says that it was the operator that set the other.
	GuardAnnotation = "mmdc.dev/guards-node"
)

// guards returns the pods that are to begin or to cease guarding their nodes. One
// pod guards each node whose pods would have no other places within the bounds.
// The autoscaler knows nothing of those, so it would remove the node, and then add
// one for the pods that wait.
func (d *Decision) guards() map[*pod]bool {
	m, changes := d.model, map[*pod]bool{}
	provision := m.spec.WhenFull == v1alpha1.WhenFullProvision
	pods := m.membersWhere(func(p *pod) bool { return p.bound() && (provision || p.guards) })
	for _, cohort := range groupBy(pods, func(p *pod) *cohort { return p.class.cohort }) {
		var spare *sparePlaces
		if provision {
			spare = d.current.sparePlacesOf(cohort[0].class)
		}
		for _, here := range groupBy(cohort, func(p *pod) int { return p.node }) {
			guard := slices.IndexFunc(here, func(p *pod) bool { return p.guards })
			if guard < 0 {
				// What the user has said of a pod stands.
				guard = slices.IndexFunc(here, func(p *pod) bool { _, said := p.Annotations[SafeToEvictAnnotation]; return p.ours && !said })
			}
			needed := provision && !spare.covers(here[0].node, len(here))
			for i, p := range here {
				if wanted := needed && i == guard; wanted != p.guards && (wanted || !p.class.cohort.rolling) {
					changes[p] = wanted
				}
			}
		}
	}
	return changes
}

// sparePlaces counts the places that a class has left.
type sparePlaces struct {
	*layout
	class          *class
	onNode, inCell []int
	// open is what each cell's domains allow of that, and total its sum.
	open  []int
	total int
	// nodes counts the nodes of each domain that take the pods.
	nodes []int
}

func (l *layout) sparePlacesOf(c *class) *sparePlaces {
	m := l.model
	s := &sparePlaces{l, c, make([]int, len(m.nodes)), make([]int, len(m.cells)), make([]int, len(m.cells)), 0, make([]int, len(m.domains))}
	for n, node := range m.nodes {
		if c.rules.refusals[n] != accepted || node.max == 0 {
			continue
		}
		s.onNode[n] = min(l.nodeAllows(c.cohort, n), l.fit(c.size, n), len(m.members))
		s.inCell[node.cell] += s.onNode[n]
		s.open[node.cell] = min(s.inCell[node.cell], l.cellAllows(c.cohort, n))
		for _, d := range node.domains {
			s.nodes[d]++
		}
	}
	for _, open := range s.open {
		s.total += open
	}
	return s
}

// covers reports whether the pods of a node could all go elsewhere.
func (s *sparePlaces) covers(node, pods int) bool {
	m, c, n := s.model, s.class.cohort, &s.model.nodes[node]
	leaving := pods - (s.inCell[n.cell] - s.onNode[node])
	if leaving <= 0 {
		return true
	}
	return s.total-s.open[n.cell] >= leaving && !slices.ContainsFunc(n.domains, func(d int) bool {
		// A domain that loses its last node drops out of a skew.
		skewed := s.nodes[d] > 1 && slices.ContainsFunc(c.skews, func(k skew) bool { return k.key == m.domains[d].key })
		return skewed || s.domains(c)[d].working-leaving < m.limits[c.index].domains[d].min
	})
}
