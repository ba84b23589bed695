package placement

import (
	"cmp"
	"hash/fnv"
	"slices"

	corev1 "k8s.io/api/core/v1"
)

// tieBreaks choose among equally good nodes where a batch leaves the scheduler
// little choice.
type tieBreaks struct {
	// predecessors counts the outgoing and terminating pods on each node, and
	// bereft in each cell. Of two minimums that are short, a pod meets the one
	// that these met.
	predecessors []int
	bereft       map[int]int
	// zone numbers the parts that zones and domains cut the nodes into.
	zone []int
	// rank puts the least loaded nodes first, and equally loaded ones in an order
	// that differs from placement to placement.
	rank []int
}

func newTieBreaks(l *layout) *tieBreaks {
	m := l.model
	count := len(m.nodes)
	t := &tieBreaks{bereft: map[int]int{}, predecessors: make([]int, count), zone: make([]int, count), rank: make([]int, count)}
	for _, p := range m.members {
		succeeded := p.written == succeededCost || p.written == nextCost
		if p.node != none && (p.outgoing || p.terminating) && !succeeded {
			t.predecessors[p.node]++
			t.bereft[m.nodes[p.node].cell]++
		}
	}

	type part struct {
		zone string
		cell int
	}
	parts := map[part]int{}
	load, lot, order := make([]float64, count), make([]uint64, count), make([]int, count)
	for n := range m.nodes {
		node := &m.nodes[n]
		key := part{node.Labels[corev1.LabelTopologyZone], node.cell}
		if _, known := parts[key]; !known {
			parts[key] = len(parts)
		}
		t.zone[n] = parts[key]
		for r, name := range m.resources {
			if all := m.allocatable(node, name); all > 0 {
				load[n] += 1 - float64(l.free[n*len(m.resources)+r])/float64(all)
			}
		}
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(node.Name + "/" + m.placement.Namespace + "/" + m.placement.Name + "/" + node.Name)) // It cannot fail.
		lot[n], order[n] = hash.Sum64(), n
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(load[a], load[b]), cmp.Compare(lot[a], lot[b])) })
	for rank, n := range order {
		t.rank[n] = rank
	}
	return t
}

// putHeirsFirst raises the crowding of every slot but those that meet a minimum in
// the stead of a pod that is going. With several keys, one successor can meet all
// of a pod's minimums only from the same cell.
func (t *task) putHeirsFirst(slots []slot) {
	m, heirs := t.model, map[int]int{}
	for i, s := range slots {
		n := &m.nodes[s.offer.node]
		lacks := slices.ContainsFunc(n.domains, func(d int) bool { return t.domainLacks(d) > 0 })
		heirs[n.cell]++
		if (s.position >= s.offer.needed || s.position >= t.ties.predecessors[s.offer.node]) && (!lacks || heirs[n.cell] > t.ties.bereft[n.cell]) {
			slots[i].crowding += 1 << 30
		}
	}
}
