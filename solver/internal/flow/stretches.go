package flow

// Stretch is some of the units of a pair that is not like the others: it has less
// room, or a cost that rises. The problem's costs must forbid such a pair, so no query
// finds it, and its stretches are arcs of its row for good. Each has less capacity
// than PerPair, which is why dropUnused keeps it. Its points must have weight one.
type Stretch struct {
	Row, Col, Capacity int32
	// Cost differs between the stretches of one pair.
	Cost int64
}

func transposeStretches(stretches []Stretch) (transposed []Stretch) {
	for _, s := range stretches {
		s.Row, s.Col = s.Col, s.Row
		transposed = append(transposed, s)
	}
	return transposed
}

func (n *network) loadStretches() {
	for _, s := range n.Stretches {
		tail, head := n.ends(s.Row, s.Col)
		n.nodes[tail].addArc(arc{to: head, residual: s.Capacity, cost: s.Cost})
	}
}

// findStretch is find for one of two arcs that may lead to the same node.
func findStretch(arcs []arc, to int32, cost int64) int32 {
	at := len(arcs) - 1
	for at >= 0 && (arcs[at].to != to || arcs[at].cost != cost) {
		at--
	}
	return int32(at)
}

// findOpen returns the index of the cheapest open arc between two nodes, or -1.
func (n *network) findOpen(from, to int32) int32 {
	arcs := n.nodes[from].openArcs()
	at := find(arcs, to)
	if at > 0 && len(n.Stretches) > 0 {
		other := find(arcs[:at], to)
		if other >= 0 && arcs[other].cost < arcs[at].cost {
			return other
		}
	}
	return at
}
