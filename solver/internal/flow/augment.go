package flow

// augment sends as much flow as it can along the path that the search found.
func (n *network) augment() {
	path := n.tracePath()
	amount := n.excess[path[len(path)-1]]
	if path[0] != n.hub {
		amount = min(amount, -n.excess[path[0]])
	}
	for i, to := range path[:len(path)-1] {
		amount = min(amount, n.residual(path[i+1], to))
	}
	for i, to := range path[:len(path)-1] {
		from := path[i+1]
		switch {
		case n.nodes[from].parent == to:
			n.pushTree(from, true, amount)
		case n.nodes[to].parent == from:
			n.pushTree(to, false, amount)
		default:
			at := n.findOpen(from, to)
			n.pushPair(from, at, int32(amount))
			n.nodes[from].closeIfFull(at)
		}
	}
}

// tracePath lists the nodes from the sink back to the source. It gives the
// path's pairs their arcs, which those from transient queries lack.
func (n *network) tracePath() []int32 {
	s := &n.search
	path := s.path[:0]
	path = append(path, s.sink)
	for to := s.sink; s.labels[to].from >= 0; to = s.labels[to].from {
		from := s.labels[to].from
		if n.nodes[from].kind.isRowSide() && !n.nodes[to].kind.isRowSide() && to != n.hub {
			tail, head := from, to
			if n.limits.active {
				path, tail, head = n.limits.route(path, from, to)
			}
			node := &n.nodes[tail]
			if find(node.openArcs(), head) < 0 {
				cost := n.Costs.At(int(n.point(tail)), int(n.point(head)))
				node.addArc(arc{to: head, residual: n.capacity(tail, head), cost: cost})
			}
		}
		path = append(path, from)
	}
	s.path = path
	return path
}

// residual returns the flow that the arc between two nodes can take at its reduced cost.
func (n *network) residual(from, to int32) (residual int) {
	switch {
	case n.nodes[from].parent == to:
		_, residual = n.treeArc(from, true)
	case n.nodes[to].parent == from:
		_, residual = n.treeArc(to, false)
	default:
		residual = int(n.nodes[from].arcs[n.findOpen(from, to)].residual)
	}
	return residual
}
