package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// maxReserved is the most pairs in use that a node is given room for ahead of need.
const maxReserved = 128

// load makes n the network of p, with the flows and potentials of start.
// Potentials that start lacks are zero. Call balance before sending flow.
func (n *network) load(p *Problem, start *Solution) error {
	if err := n.ctx.Err(); err != nil {
		return err
	}
	rows, cols := int32(p.Costs.Rows), int32(p.Costs.Cols)
	colGroups := cols + rows
	rowGroups := colGroups + int32(len(p.Cols.Groups))
	n.Problem, n.hub, n.inUse = p, rowGroups+int32(len(p.Rows.Groups)), 0
	size := int(n.hub + 1)
	n.nodes, n.prices, n.weights = slices.Grow(n.nodes[:0], size)[:size], fill(n.prices, size, 0), fill(n.weights, size, 0)
	n.excess, n.floors, n.below = fill(n.excess, size, 0), fill(n.floors, size, -price.Infinity), n.below[:0]
	if n.hub > colGroups {
		n.below = fill(n.below, size, nil)
	}
	n.limits = newLimits(n)
	n.loadTerms()
	n.search.labels, n.search.open = fill(n.search.labels, size, label{}), n.search.open[:0]
	n.search.dists = fill(n.search.dists, size, price.Infinity)
	n.slabs.used, n.lister.spare = 0, nil

	if err := n.ctx.Err(); err != nil {
		return err
	}

	n.excess[n.hub] = -1 // the hub takes any flow: it is in balance when all else is
	n.nodes[n.hub] = node{parent: -1}
	n.loadSide(&p.Cols, &start.Cols, colSide, 0, colGroups)
	n.loadSide(&p.Rows, &start.Rows, rowSide, cols, rowGroups)

	rowWeight := max(1, p.Rows.weight()/max(1, int(rows))) * int(p.PerPair)
	for col, b := range p.Cols.Points {
		n.limits.level(int32(col))
		n.nodes[col].arcs = n.slabs.alloc(&n.lister.spare, min(min(b.Hi, 2*b.Lo+1)/rowWeight+1, maxReserved))
	}
	n.measureColumns()
	if err := n.ctx.Err(); err != nil {
		return err
	}
	n.loadStretches()
	n.loadFlows(start.Flows)
	return n.ctx.Err()
}

// fill returns size copies of value, in the memory of old if they fit.
func fill[T label | int | int32 | int64 | []int32](old []T, size int, value T) []T {
	old = slices.Grow(old[:0], size)[:size]
	for i := range old {
		old[i] = value
	}
	return old
}

func (n *network) loadSide(s *Side, duals *Duals, side kind, firstPoint, firstGroup int32) {
	for g, b := range s.Groups {
		v := firstGroup + int32(g)
		n.nodes[v] = node{kind: side | groupNode, parent: n.hub, lo: b.Lo, hi: b.Hi}
		if len(duals.Groups) > 0 {
			n.prices[v] = side.priceOf(duals.Groups[g])
		}
	}
	copy(n.weights[firstPoint:], s.Weights)
	for i, b := range s.Points {
		v := firstPoint + int32(i)
		n.nodes[v] = node{kind: side, parent: n.hub, lo: b.Lo, hi: b.Hi}
		g := s.group(int32(i))
		if g != NoGroup {
			n.adopt(firstGroup+g, v)
		}
		if duals.Points != nil {
			n.prices[v] = side.priceOf(duals.Points[i])
		}
	}
	n.limits.load(s, duals.Limits, side, firstPoint)
}

func (n *network) adopt(parent, child int32) {
	n.below[parent] = append(n.below[parent], child)
	n.nodes[child].parent = parent
}

// ends returns the nodes that a pair's arc joins, and gives its limits nodes.
func (n *network) ends(row, col int32) (tail, head int32) {
	tail, head = n.rowNode(row), col
	return n.limits.ensureEnd(tail, head), n.limits.ensureEnd(head, tail)
}

func (n *network) loadFlows(flows []Flow) {
	for _, f := range flows {
		tail, head := n.ends(f.Row, f.Col)
		node := &n.nodes[tail]
		if node.arcs == nil {
			node.arcs = n.slabs.alloc(&n.lister.spare, min(node.lo/n.meanWeight/int(n.PerPair)+1, maxReserved))
		}
		at := int32(-1)
		if len(n.Stretches) > 0 {
			at = findStretch(node.openArcs(), head, f.Cost)
		}
		if at < 0 {
			at = node.addArc(arc{to: head, residual: n.capacity(tail, head), cost: f.Cost})
		}
		n.pushPair(tail, at, f.Amount)
		node.closeIfFull(at)
	}
}

// balance sets each flow as near to the node's flow as its potential allows.
// What remains is excess, or a deficit.
func (n *network) balance() {
	for v := n.hub + 1; int(v) < len(n.nodes); v++ {
		n.balanceNode(v)
	}
	for v := range n.hub {
		n.balanceNode(v)
	}
}

func (n *network) balanceNode(v int32) {
	node := &n.nodes[v]
	lo, hi := node.lo, node.hi
	value := node.kind.priceOf(n.prices[v]-n.prices[node.parent]) + n.slope(v)
	switch {
	case int(v) < len(n.terms) && n.terms[v].Squared:
		lo, hi = n.squareRange(v, value)
	case value < 0:
		lo = hi
	case value == 0:
	case n.Penalty == 0 || value < n.Penalty:
		hi = lo
	case value == n.Penalty:
		lo, hi = 0, lo
	default:
		lo, hi = 0, 0
	}
	flow := n.excess[v]
	if node.kind.isRowSide() {
		flow = -flow
	}
	n.pushTree(v, !node.kind.isRowSide(), min(max(flow, lo), hi))
}

// solution returns the flows and potentials. The flows are good until the next call.
func (n *network) solution() *Solution {
	n.flows = slices.Grow(n.flows[:0], n.inUse+n.inUse/8)
	s := &Solution{Flows: n.flows}
	s.Rows, s.Cols = n.duals(n.prices)
	add := func(v int32) {
		for _, a := range n.nodes[v].arcs {
			s.Flows = append(s.Flows, Flow{Row: n.point(a.to), Col: n.point(v), Amount: a.residual, Cost: -a.cost})
		}
	}
	for col := range int32(n.Costs.Cols) {
		add(col)
	}
	for v := range n.limits.nodes(colSide) {
		add(v)
	}
	return s
}

// duals turns a price of each node into potentials, by side and level.
func (n *network) duals(prices []int64) (rows, cols Duals) {
	rows.Limits, cols.Limits = n.limits.duals(rowSide, prices), n.limits.duals(colSide, prices)
	take := func(count int, side kind) []int64 {
		values := make([]int64, count)
		for i, price := range prices[:count] {
			values[i] = side.priceOf(price)
		}
		prices = prices[count:]
		return values
	}
	cols.Points, rows.Points = take(n.Costs.Cols, colSide), take(n.Costs.Rows, rowSide)
	cols.Groups, rows.Groups = take(len(n.Cols.Groups), colSide), take(len(n.Rows.Groups), rowSide)
	return rows, cols
}
