package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// The most arcs of a node for which lifting pays. Among distances, a lifted row
// mostly just meets its floor sooner.
const (
	liftArcs        = 48
	liftArcsInSpace = 8
)

// liftSettled lifts the settled nodes, last first. The search left its dead ends
// at length zero, and the next would walk them all again.
func (n *network) liftSettled() {
	most := liftArcs
	if n.isInSpace() {
		most = liftArcsInSpace
	}
	for _, v := range slices.Backward(n.search.near[:n.search.settled]) {
		if int(n.nodes[v].open)+len(n.children(v)) <= most {
			n.lift(v)
		}
	}
}

// lift raises the price of v until an arc out of it has the length zero.
func (n *network) lift(v int32) {
	node, prices := &n.nodes[v], n.prices
	top := price.Infinity
	if node.kind.hasCandidates() {
		top = n.floors[v]
	}
	if node.lo < node.hi || n.Penalty > 0 {
		if cost, room := n.treeArc(v, true); room > 0 {
			top = min(top, cost+prices[node.parent])
		}
	}
	for _, child := range n.children(v) {
		if cost, room := n.treeArc(child, false); room > 0 {
			top = min(top, cost+prices[child])
		}
	}
	for _, a := range node.arcs[:node.open] {
		top = min(top, a.cost+prices[a.to])
	}
	n.work += 10 + int(node.open)
	if top > prices[v] && top <= n.ceiling() {
		n.raise(v, top-prices[v])
		if n.limited {
			n.levelLimits(v)
		}
	}
}
