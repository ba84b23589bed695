package flow

import "math"

// arc is a pair, as seen from one of its ends.
type arc struct {
	to, residual int32
	cost         int64
}

// capacity returns the most flow on the pair arc between two nodes.
func (n *network) capacity(u, v int32) int32 { return product(n.perPoint(u), n.weights[v]) }

// perPoint is the capacity of a pair of v with a single point.
func (n *network) perPoint(v int32) int32 { return product(n.weights[v], n.PerPair) }

func product(a, b int32) int32 { return int32(min(int64(a)*int64(b), math.MaxInt32)) }

func (v *node) openArcs() []arc { return v.arcs[:v.open] }

// addArc gives the node an open arc, and returns its index.
func (v *node) addArc(a arc) int32 {
	v.arcs = append(v.arcs, a)
	return v.reopen(int32(len(v.arcs) - 1))
}

func (v *node) reopen(at int32) int32 {
	if at != v.open {
		v.arcs[at], v.arcs[v.open] = v.arcs[v.open], v.arcs[at]
	}
	v.open++
	return v.open - 1
}

// closeIfFull moves a saturated arc out of the open ones. The last open arc
// takes its place.
func (v *node) closeIfFull(at int32) {
	if v.arcs[at].residual > 0 {
		return
	}
	v.open--
	v.arcs[at], v.arcs[v.open] = v.arcs[v.open], v.arcs[at]
	if !v.kind.isRowSide() {
		v.arcs = v.arcs[:v.open]
	}
}

// dropArc removes an open arc. The last open arc takes its place.
func (v *node) dropArc(at int32) {
	v.open--
	v.arcs[at] = v.arcs[v.open]
	v.arcs[v.open] = v.arcs[len(v.arcs)-1]
	v.arcs = v.arcs[:len(v.arcs)-1]
}

// dropUnused removes the arcs with no flow from a row with the given perPoint.
//
//go:noinline
func (v *node) dropUnused(weight int32, weights []int32) {
	arcs, kept := v.arcs, 0
	for _, a := range arcs[:v.open] {
		if a.residual != product(weight, weights[a.to]) {
			arcs[kept] = a
			kept++
		}
	}
	v.arcs, v.open = arcs[:kept+copy(arcs[kept:], arcs[v.open:])], int32(kept)
}

// find returns the index of the arc that leads to the given node, or -1.
func find(arcs []arc, to int32) int32 {
	at := len(arcs) - 1
	for at >= 0 && arcs[at].to != to {
		at--
	}
	return int32(at)
}

// pushPair sends flow along an open arc of a node. Call closeIfFull afterwards.
func (n *network) pushPair(from, at, amount int32) {
	node := &n.nodes[from]
	a := node.arcs[at]
	n.excess[from] -= int(amount)
	n.excess[a.to] += int(amount)
	node.arcs[at].residual -= amount

	other := &n.nodes[a.to]
	if node.kind.isRowSide() && a.residual == n.capacity(from, a.to) {
		other.addArc(arc{to: from, residual: amount, cost: -a.cost})
		n.inUse++
		return
	}
	if !node.kind.isRowSide() && a.residual == amount {
		n.inUse--
	}
	back := findStretch(other.arcs, from, -a.cost)
	if back < 0 { // the first flow on a stretch
		back = other.addArc(arc{to: from, cost: -a.cost})
		n.inUse++
	}
	other.arcs[back].residual += amount
	if back >= other.open {
		other.reopen(back)
	}
}

// grows says whether flow from v to its parent, or the other way, adds to its
// flow. Rows receive flow from their parents and columns send it to theirs.
func (n *network) grows(v int32, up bool) bool { return up != n.nodes[v].kind.isRowSide() }

// treeArc describes the arc from v to its parent, or the other way.
func (n *network) treeArc(v int32, up bool) (cost int64, residual int) {
	return n.treeArcAt(v, up, n.nodes[v].flow)
}

func (n *network) treeArcAt(v int32, up bool, flow int) (cost int64, residual int) {
	if int(v) < len(n.terms) {
		return n.termArc(v, up, flow)
	}
	node := &n.nodes[v]
	if n.grows(v, up) {
		if n.Penalty > 0 && flow < node.lo {
			return -n.Penalty, node.lo - flow
		}
		return 0, node.hi - flow
	}
	if n.Penalty > 0 && flow <= node.lo {
		return n.Penalty, flow
	}
	return 0, flow - node.lo
}

// pushTree sends flow between v and its parent.
func (n *network) pushTree(v int32, up bool, amount int) {
	node := &n.nodes[v]
	if !up {
		amount = -amount
	}
	n.excess[v] -= amount
	if node.parent != n.hub {
		n.excess[node.parent] += amount
	}
	if node.kind.isRowSide() {
		amount = -amount
	}
	node.flow += amount
}
