package flow

import (
	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// A move is an arc out of the node being discharged. Its key is twice the arc's
// reduced cost, plus one unless it ends in a deficit. Its index is that of a pair arc,
// or the complement of an index into treeMoves.
type move = nth.Item[int64]

type treeMove struct {
	lower    int32 // the node of the arc that is farther from the hub
	residual int
}

// discharging is the scratch space of dischargeAll.
type discharging struct {
	moves     []move
	treeMoves []treeMove
	// activated are nodes that have gained excess, and overfull are columns whose
	// excess is large for their number of arcs.
	activated, overfull []int32
}

// stallPercent is the share of the excess that, left after two more rounds, ends them.
const stallPercent = 75

// dischargeAll lets nodes with excess hand it to their neighbours, in rounds,
// for as long as that pays. It settles most flow far more cheaply than paths do.
// The first round visits the given nodes.
func (n *network) dischargeAll(active []int32) error {
	if n.limits.active {
		return nil
	}
	d := &n.discharging
	d.activated = n.withExcess(func(v int32) bool { return !n.isRow(v) })
	for before := [2]int{-1, -1}; len(active)+len(d.activated) > 0; {
		for _, v := range active {
			n.dischargeChain(v)
			if err := n.check(); err != nil {
				return err
			}
		}
		var left int
		active, left = n.takeActivated(active[:0])
		stalled := before[0] >= 0 && 100*left >= stallPercent*before[0]
		if n.step == 0 && stalled || n.step > 0 && left*auctionRest < n.inUse {
			break
		}
		before = [2]int{before[1], left}
	}
	return nil
}

// dischargeChain discharges v, and the columns that it overfills. While that
// displaces one row only, it goes on with that row, which is still in the cache:
// the pairs of a list may lead anywhere in memory.
func (n *network) dischargeChain(v int32) {
	d := &n.discharging
	for hops := 1; ; hops++ {
		activated := len(d.activated)
		n.discharge(v)
		for len(d.overfull) > 0 {
			col := d.overfull[len(d.overfull)-1]
			d.overfull = d.overfull[:len(d.overfull)-1]
			n.discharge(col)
		}
		if hops == maxChain || n.Costs.Base != nil || len(d.activated) != activated+1 || !n.nodes[d.activated[activated]].kind.hasCandidates() {
			return
		}
		v, d.activated = d.activated[activated], d.activated[:activated]
	}
}

// maxChain is the most rows that chase visits.
const maxChain = 3

// takeActivated appends the activated nodes that still have excess to active, each once,
// and sums that excess.
func (n *network) takeActivated(active []int32) (_ []int32, sum int) {
	d := &n.discharging
	for _, v := range d.activated {
		excess := n.excess[v]
		if excess > 0 {
			active, sum, n.excess[v] = append(active, v), sum+excess, -excess
		}
	}
	for _, v := range active {
		n.excess[v] = -n.excess[v]
	}
	d.activated = d.activated[:0]
	return active, sum
}

// discharge raises the price of v until its shortest arcs can take its excess,
// and then on to the next arc, so that flow is slow to come back.
func (n *network) discharge(v int32) {
	for n.excess[v] >= 0 && n.check() == nil {
		if n.excess[v] == 1 && n.dischargeOne(v) {
			return
		}
		if n.excess[v] > 0 && n.floorReducedCost(v) == 0 && !n.fillTight(v) {
			n.growCandidates(v)
		}
		unlisted, headroom := n.floorReducedCost(v), n.ceiling()-n.prices[v]
		moves := n.movesWithin(v, min(unlisted, headroom))
		filled := n.chooseMoves(v, moves)
		rise := unlisted
		switch {
		case filled < len(moves):
			rise, moves = moves[filled].Key>>1, moves[:filled+1]
		case unlisted > headroom:
			rise = 0
			for _, m := range moves {
				rise = max(rise, m.Key>>1)
			}
		}
		n.makeMoves(v, moves)
		n.bid(v, rise)
		if n.excess[v] == 0 || unlisted > headroom {
			return
		}
	}
}

// fillTight sends the excess of a row at its floor along tight arcs, to columns that can keep it or
// pass it to their parents. It reports whether that was all, so that it needs no more candidates.
func (n *network) fillTight(v int32) bool {
	node := &n.nodes[v]
	for at := node.open - 1; at >= 0 && n.excess[v] > 0; at-- {
		a := node.arcs[at]
		if a.cost+n.prices[a.to] != n.prices[v] {
			continue
		}
		room := -n.excess[a.to]
		if cost, residual := n.treeArc(a.to, true); cost+n.prices[n.nodes[a.to].parent] == n.prices[a.to] {
			room += max(0, residual)
		}
		if room > 0 {
			n.pushPair(v, at, int32(min(room, n.excess[v], int(a.residual))))
			n.activate(a.to, true)
			node.closeIfFull(at)
		}
	}
	n.work += 3 * int(node.open)
	return n.excess[v] == 0
}

// dischargeOne is discharge for its commonest case: one unit of excess, and one
// pair arc that is shorter than all else. It reports whether that was the case.
func (n *network) dischargeOne(v int32) bool {
	node, prices := &n.nodes[v], n.prices
	if len(n.children(v)) > 0 {
		return false
	}
	best, next, at := price.Infinity, price.Infinity, 0
	for i, a := range node.openArcs() {
		value := a.cost + prices[a.to]
		if value < best {
			at = i
		}
		best, next = min(best, value), min(next, max(best, value))
	}
	next = min(next, prices[v]+n.floorReducedCost(v))
	cost, residual := n.treeArc(v, true)
	if residual > 0 {
		next = min(next, cost+prices[node.parent])
	}
	if best >= next || next > n.ceiling() {
		return false
	}
	if node.arcs[at].residual > 1 {
		next = best
	}
	n.bid(v, next-prices[v])
	n.pushPair(v, int32(at), 1)
	n.activate(node.arcs[at].to, true)
	node.closeIfFull(int32(at))
	n.work += 50 + 3*int(node.open)
	return true
}

// bid raises v, and in an auction overshoots. It never passes an open arc to the
// parent: that would mark a point as full that is not.
func (n *network) bid(v int32, rise int64) {
	if n.step > 0 {
		rise += n.step
		cost, residual := n.treeArc(v, true)
		if residual > 0 {
			rise = min(rise, cost+n.prices[n.nodes[v].parent]-n.prices[v])
		}
	}
	n.raise(v, max(0, rise))
}

// activate queues a node that has received flow, over a pair arc or not.
func (n *network) activate(v int32, overPair bool) {
	// Flow that can go on to the parent for free does so at once.
	for overPair && n.excess[v] > 0 {
		parent := n.nodes[v].parent
		cost, residual := n.treeArc(v, true)
		if residual <= 0 || cost+n.prices[parent] > n.prices[v] {
			break
		}
		n.pushTree(v, true, min(residual, n.excess[v]))
		if n.excess[v] == 0 {
			v, overPair = parent, false
		} else if n.excess[parent] > 0 {
			n.discharging.activated = append(n.discharging.activated, parent)
		}
	}
	d := &n.discharging
	switch {
	case n.excess[v] <= 0:
	case overPair && int(v) < n.Costs.Cols && 8*n.excess[v] > max(len(n.nodes[v].arcs), n.nodes[v].flow*oneIf(n.PerPair > 1)):
		d.overfull = append(d.overfull, v)
	default:
		d.activated = append(d.activated, v)
	}
}

// floorReducedCost is a lower bound on the reduced costs of the pairs of v that are
// not among its arcs.
func (n *network) floorReducedCost(v int32) int64 {
	if n.nodes[v].kind.hasCandidates() && n.floors[v] < price.Infinity {
		return max(0, n.floors[v]-n.prices[v])
	}
	return price.Infinity
}

func (n *network) movesWithin(v int32, unlisted int64) []move {
	d, node := &n.discharging, &n.nodes[v]
	moves, own := d.moves[:0], n.prices[v]
	d.treeMoves = d.treeMoves[:0]
	addTree := func(lower, to int32) {
		// An arc with a penalty or a square has several stretches, each with its own cost.
		flow := n.nodes[lower].flow
		for room := 0; room <= n.excess[v] || n.Penalty > 0; {
			cost, residual := n.treeArcAt(lower, lower == v, flow)
			reducedCost := cost + n.prices[to] - own
			if residual <= 0 || reducedCost > unlisted {
				return
			}
			moves = append(moves, move{Key: 2*reducedCost + int64(oneIf(n.excess[to] >= 0)), Index: ^int32(len(d.treeMoves))})
			d.treeMoves = append(d.treeMoves, treeMove{lower, residual})
			room += residual
			flow += residual * (2*oneIf(n.grows(lower, lower == v)) - 1)
		}
	}
	addTree(v, node.parent)
	for _, child := range n.children(v) {
		addTree(child, child)
	}
	for at, a := range node.openArcs() {
		reducedCost := a.cost + n.prices[a.to] - own
		if reducedCost <= unlisted {
			moves = append(moves, move{Key: 2*reducedCost + int64(oneIf(n.excess[a.to] >= 0)), Index: int32(at)})
		}
	}
	d.moves = moves
	n.work += 50 + 5*len(moves)
	return moves
}

func (n *network) moveResidual(v int32, m move) int {
	if m.Index < 0 {
		return n.discharging.treeMoves[^m.Index].residual
	}
	return int(n.nodes[v].arcs[m.Index].residual)
}

// chooseMoves puts first the shortest moves that the excess of v can fill, and
// counts them. The shortest of the others comes next.
func (n *network) chooseMoves(v int32, moves []move) (filled int) {
	excess := n.excess[v]
	for excess > 3 && len(moves)-filled > 8 {
		rest := moves[filled:]
		half, residual := min(excess, len(rest)/2), 0
		nth.Select(rest, half)
		for _, m := range rest[:half] {
			residual += n.moveResidual(v, m)
		}
		if residual > excess {
			moves = moves[:filled+half]
		} else {
			filled, excess = filled+half, excess-residual
		}
	}
	for ; filled < len(moves); filled++ {
		least := filled
		for i := filled + 1; i < len(moves); i++ {
			if moves[i].Key < moves[least].Key {
				least = i
			}
		}
		moves[filled], moves[least] = moves[least], moves[filled]
		excess -= n.moveResidual(v, moves[filled])
		if excess < 0 {
			break
		}
	}
	return filled
}

// makeMoves sends the excess of v along the moves, in order.
func (n *network) makeMoves(v int32, moves []move) {
	d, node := &n.discharging, &n.nodes[v]
	for _, m := range moves {
		amount := min(n.moveResidual(v, m), n.excess[v])
		if amount == 0 {
			break
		}
		var to int32
		switch {
		case m.Index >= 0:
			to = node.arcs[m.Index].to
			n.pushPair(v, m.Index, int32(amount))
		case d.treeMoves[^m.Index].lower == v:
			to = node.parent
			n.pushTree(v, true, amount)
		default:
			to = d.treeMoves[^m.Index].lower
			n.pushTree(to, false, amount)
		}
		n.activate(to, m.Index >= 0)
	}
	for at := node.open - 1; at >= 0 && len(moves) > 0; at-- {
		node.closeIfFull(at)
	}
}
