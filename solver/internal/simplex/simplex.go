// Package simplex is the primal network simplex method, on a network that may gain
// nodes and arcs between runs.
//
// It holds a flow as its residual network: a spanning tree, whose arcs have a reduced
// cost of zero, and other arcs, each of which is empty or full and so has room in one
// direction only. The reduced cost of an arc is Cost + Prices[To] - Prices[From].
//
// The tree is strongly feasible: every node can send some flow to the root. That
// keeps pivots that move no flow from cycling.
package simplex

import (
	"iter"
	"math"
	"slices"
)

// Root is the node that a network starts with.
const Root = 0

// Unlimited is the room of an arc that never fills.
const Unlimited = math.MaxInt / 4

// Arc has room for more flow in its direction, at a cost for each unit.
type Arc struct {
	From, To int32
	Cost     int64
	Room     int
}

// Network is a flow and its basis.
type Network struct {
	// Prices has one for each node, and is only to be read. That of the root is zero after Improve.
	Prices []int64
	// Work is the estimated time of all pivots so far, in nanoseconds.
	Work int

	tree
	// arcs are those outside the tree. The search for one to enter goes on from cursor.
	arcs   []Arc
	cursor int
}

// New returns a network of the root alone, with memory for so many nodes and arcs.
func New(nodes, arcs int) *Network {
	return &Network{Prices: make([]int64, 1, nodes+1), tree: newTree(nodes + 1), arcs: make([]Arc, 0, arcs)}
}

// AddNode returns a new leaf of the tree. The arc to its parent has the given cost and
// room, which must be positive. The reverse arc has the room back.
func (n *Network) AddNode(parent int32, cost int64, room, back int) int32 {
	n.Prices = append(n.Prices, cost+n.Prices[parent])
	return n.addLeaf(parent, edge{up: room, down: back})
}

// AddArc adds an arc that has room, while its reverse has none. It enters the tree at
// once if its reduced cost is negative.
func (n *Network) AddArc(a Arc) {
	n.arcs = append(n.arcs, a)
	if n.ReducedCost(a) < 0 {
		n.pivot(len(n.arcs) - 1)
	}
}

// Lengthen adds to the cost of each arc. It asks about one direction of each, and what
// by returns for the other must be the opposite.
func (n *Network) Lengthen(by func(Arc) int64) {
	for i, a := range n.arcs {
		n.arcs[i].Cost += by(a)
	}
	shifts := make([]int64, len(n.nodes))
	for v := n.next[Root]; v != Root; v = n.next[v] {
		up, _ := n.treeArcs(v)
		shifts[v] = shifts[up.To] + by(up)
	}
	for v, shift := range shifts {
		n.Prices[v] += shift
	}
}

// Arcs returns those outside the tree, only to be read.
func (n *Network) Arcs() []Arc { return n.arcs }

// DropArcs removes some of the arcs outside the tree.
func (n *Network) DropArcs(drop func(Arc) bool) {
	n.arcs, n.cursor = slices.DeleteFunc(n.arcs, drop), 0
}

// ReducedCost is negative for an arc that would make the flow cheaper.
func (n *Network) ReducedCost(a Arc) int64 { return a.Cost + n.Prices[a.To] - n.Prices[a.From] }

// Residual yields every arc that has room, in the tree or not.
func (n *Network) Residual() iter.Seq[Arc] {
	return func(yield func(Arc) bool) {
		for _, a := range n.arcs {
			if !yield(a) {
				return
			}
		}
		for v := int32(Root + 1); int(v) < len(n.nodes); v++ {
			up, down := n.treeArcs(v)
			if !yield(up) || down.Room > 0 && !yield(down) {
				return
			}
		}
	}
}

// treeArcs returns the arcs from v to its parent and back.
func (n *Network) treeArcs(v int32) (up, down Arc) {
	parent, e := n.nodes[v].parent, n.edges[v]
	cost := n.Prices[v] - n.Prices[parent]
	return Arc{v, parent, cost, e.up}, Arc{parent, v, -cost, e.down}
}

// Improve pivots until no reduced cost is negative, which it reports, or until Work
// reaches limit. No cycle of negative cost may have unlimited room.
func (n *Network) Improve(limit int) (optimal bool) {
	for n.Work < limit && !optimal {
		at := n.entering()
		if at >= 0 {
			n.pivot(at)
		}
		optimal = at < 0
	}
	// Pivots may shift the root's price with the others. Differences stay right even if prices wrap.
	shift := n.Prices[Root]
	for v := range n.Prices {
		n.Prices[v] -= shift
	}
	return optimal
}

// block is the number of arcs from which the best enters.
const block = 32

// entering returns the arc with the most negative reduced cost in the next block that has any, or -1.
func (n *Network) entering() int {
	for left := len(n.arcs); left > 0; {
		if n.cursor == len(n.arcs) {
			n.cursor = 0
		}
		from := n.cursor
		n.cursor = min(from+block, len(n.arcs))
		left -= n.cursor - from
		n.Work += 2 * (n.cursor - from)
		at := mostNegative(n.arcs[from:n.cursor], n.Prices)
		if at >= 0 {
			return from + at
		}
	}
	return -1
}

//go:noinline
func mostNegative(arcs []Arc, prices []int64) int {
	best, least := -1, int64(0)
	for i := range arcs {
		a := &arcs[i]
		reducedCost := a.Cost + prices[a.To] - prices[a.From]
		if reducedCost < least {
			best, least = i, reducedCost
		}
	}
	return best
}
