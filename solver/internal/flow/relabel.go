package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// The most arcs of a node for which relabelling pays. Among distances, a relabelled row
// mostly just meets its floor sooner.
const (
	relabelArcs        = 48
	relabelArcsInSpace = 8
)

// relabelSettled relabels the settled nodes, last first. The search left its dead
// ends at reduced cost zero, and the next would walk them all again.
func (n *network) relabelSettled() {
	most := relabelArcs
	if n.isInSpace() {
		most = relabelArcsInSpace
	}
	for _, v := range slices.Backward(n.search.near[:n.search.settled]) {
		if int(n.nodes[v].open)+len(n.children(v)) <= most {
			n.relabel(v)
		}
	}
}

// relabel raises the price of v until an arc out of it has a reduced cost of zero.
func (n *network) relabel(v int32) {
	node, prices := &n.nodes[v], n.prices
	top := price.Infinity
	if node.kind.hasCandidates() {
		top = n.floors[v]
	}
	if node.lo < node.hi || n.Penalty > 0 {
		cost, residual := n.treeArc(v, true)
		if residual > 0 {
			top = min(top, cost+prices[node.parent])
		}
	}
	for _, child := range n.children(v) {
		cost, residual := n.treeArc(child, false)
		if residual > 0 {
			top = min(top, cost+prices[child])
		}
	}
	for _, a := range node.openArcs() {
		top = min(top, a.cost+prices[a.to])
	}
	n.work += 10 + int(node.open)
	if top > prices[v] && top <= n.ceiling() {
		n.raise(v, top-prices[v])
		n.limits.level(v)
	}
}
