package placement

import "math"

// NoMax is the Max of a Place that has none.
const NoMax = math.MaxInt32

// Count is a decision's numbers for the pods that the bounds apply to together.
type Count struct {
	// Pods holds their values of matchLabelKeys, as a label selector.
	Pods           string
	Domains, Nodes []Place
	Skews          []Skew
}

// Place is a domain or a node, with the pods that are bound there now and those
// of the best assignment.
type Place struct {
	// Key is set for a domain, and Domains, as indexes into those of the Count, for a node.
	Key, Name string
	Domains   []int

	Now, Best, Min, Max int
}

// Skew is how far the domains of a key differ, and may.
type Skew struct {
	Key            string
	Now, Best, Max int
}

// Counts has the nodes that are selected or have pods.
func (d *Decision) Counts() (counts []Count) {
	m := d.model
	now := m.newLayout(func(p *pod) bool { return p.bound() && p.presence != leaving })
	for _, c := range m.cohorts {
		if c.min == nil {
			continue
		}
		count, index := Count{Pods: c.selector}, map[int]int{}
		for i, domain := range m.domains {
			if key, b := &m.keys[domain.key], m.limits[c.index].domains[i]; !key.perNode() {
				index[i] = len(count.Domains)
				count.Domains = append(count.Domains, Place{key.label, domain.value, nil, now.domains(c)[i].working, d.best.domains(c)[i].working, b.min, b.max})
			}
		}
		for n, node := range m.nodes {
			place := Place{"", node.Name, nil, now.nodes(c)[n].working, d.best.nodes(c)[n].working, c.min[n], node.max}
			for _, domain := range node.domains {
				if i, listed := index[domain]; listed {
					place.Domains = append(place.Domains, i)
				}
			}
			if node.selected || place.Now > 0 {
				count.Nodes = append(count.Nodes, place)
			}
		}
		for i, s := range c.skews {
			count.Skews = append(count.Skews, Skew{m.keys[s.key].label, now.spread(&c.skews[i]), d.best.spread(&c.skews[i]), s.most})
		}
		counts = append(counts, count)
	}
	return counts
}

// spread is the difference between the fullest and the emptiest usable domain.
func (l *layout) spread(s *skew) int {
	least, most := unbounded.max, 0
	for _, d := range s.usable {
		count := l.domains(s.cohort)[d].working
		least, most = min(least, count), max(most, count)
	}
	return max(0, most-least)
}
