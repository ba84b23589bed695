package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// network is the residual graph of a problem, for sending flow from rows to
// columns. Every point, group and limit is a node, joined to its parent by a tree
// arc that carries its bounds. The root of both sides is the hub.
//
//	hub → group → row → limit → limit → column → group → hub
//
// An arc from u to v has the reduced cost cost + prices[v] - prices[u], which is
// never negative, and is its length in a search. A price is a potential, negated on
// the side of the columns. Prices only rise, so a row's floor stays a lower bound.
//
// One network serves all the passes of a solve, for fresh memory is slow.
type network struct {
	*Problem
	meter

	// Nodes are numbered: columns, rows, column groups, row groups, hub, limits.
	nodes   []node
	prices  []int64
	weights []int32
	// The floor of a row is at most the cost plus the column's price of any of its
	// pairs that is not among its arcs.
	floors []int64
	// excess is the flow that a node has received but not sent on.
	excess []int
	hub    int32
	inUse  int // the number of pair arcs with flow

	// below lists the children of each node. It is empty if there are no groups.
	below  [][]int32
	limits limits
	// terms is empty if no node has one. grain is the width of a square's chords.
	terms []Term
	grain int

	// meanWeight and meanCapacity describe an average column.
	meanWeight, meanCapacity int
	// minWant is the fewest candidates that a row looks for.
	minWant int
	// step is what discharge overshoots by. It is zero outside an auction.
	step int64
	// adapting says that adaptWant is still to be called for this problem.
	adapting bool
	// pathsOnly keeps the simplex method from the coarse problems too.
	pathsOnly bool
	// coarseUnmet says that the simplex method found the last coarse problem infeasible.
	coarseUnmet bool

	pricer      *price.Pricer
	lister      lister
	slabs       slabs
	flows       []Flow
	search      search
	discharging discharging
}

// node fills one cache line.
type node struct {
	// arcs of a row are its candidates and the pairs it uses. Those of a column
	// lead back to the rows that use it. The first open of them are not saturated.
	arcs []arc
	// flow is the flow between the node and its parent.
	flow, lo, hi int
	parent, open int32
	// want is the number of candidates last looked for.
	want int32
	kind kind
	// tied says that even many candidates left no gap between price and floor.
	tied bool
}

type kind uint8

const (
	colSide   kind = 0
	rowSide   kind = 1
	groupNode kind = 2
)

func (k kind) isRowSide() bool { return k&rowSide != 0 }

// hasCandidates holds for rows and their limits.
func (k kind) hasCandidates() bool { return k == rowSide }

// priceOf turns a potential into a price, and back.
func (k kind) priceOf(potential int64) int64 {
	if k.isRowSide() {
		return potential
	}
	return -potential
}

func (n *network) rowNode(row int32) int32 { return int32(n.Costs.Cols) + row }

// firstGroup is the node of the first group of columns.
func (n *network) firstGroup() int32 { return int32(n.Costs.Cols + n.Costs.Rows) }

// addChild adds a node below parent, at its price and with the given capacity.
func (n *network) addChild(parent int32, capacity int) int32 {
	v := int32(len(n.nodes))
	n.nodes = append(n.nodes, node{kind: n.nodes[parent].kind, hi: capacity})
	n.prices = append(n.prices, n.prices[parent])
	n.weights = append(n.weights, n.weights[parent])
	n.floors = append(n.floors, n.floors[parent])
	n.excess = append(n.excess, 0)
	n.search.labels = append(n.search.labels, label{})
	n.search.dists = append(n.search.dists, price.Infinity)
	n.adopt(parent, v)
	return v
}

// point returns the row or column that node v is, or is a limit of.
func (n *network) point(v int32) int32 {
	if v > n.hub {
		v = n.nodes[v].parent
	}
	if int(v) < n.Costs.Cols {
		return v
	}
	return v - int32(n.Costs.Cols)
}

func (n *network) children(v int32) []int32 {
	if int(v) < len(n.below) {
		return n.below[v]
	}
	return nil
}

func (n *network) isRow(v int32) bool { return uint(int(v)-n.Costs.Cols) < uint(n.Costs.Rows) }

// rowsAndLimits lists the nodes that have candidates.
func (n *network) rowsAndLimits() []int32 {
	nodes := make([]int32, n.Costs.Rows)
	for row := range nodes {
		nodes[row] = n.rowNode(int32(row))
	}
	return slices.AppendSeq(nodes, n.limits.nodes(rowSide))
}

func (n *network) withExcess(keep func(v int32) bool) (nodes []int32) {
	for v, excess := range n.excess {
		if excess > 0 && keep(int32(v)) {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

func (n *network) colPrices() []int64 { return n.prices[:n.Costs.Cols] }

// ceiling bounds the prices that are raised by choice, and not to open a path.
func (n *network) ceiling() int64 { return 8 * n.Span }

// raise adds to the price of v.
func (n *network) raise(v int32, by int64) {
	n.prices[v] += by
	if int(v) >= n.Costs.Cols {
		return
	}
	n.pricer.Raise(v, n.prices[v])
	if len(n.search.open) > 0 {
		n.search.open[v] = n.prices[v]
	}
}
