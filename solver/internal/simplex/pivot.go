package simplex

// pivot sends flow around the cycle that an arc closes in the tree: down from the apex to
// the arc's tail, along the arc, and up from its head. The last arc on that way that this
// fills leaves the tree, which keeps it strongly feasible.
func (n *Network) pivot(at int) {
	a := n.arcs[at]
	tail, head := n.pathsToApex(a.From, a.To)
	n.Work += 100 + 12*(len(tail)+len(head))
	room, onTail, onHead := n.bottleneck(tail, head, a.Room)
	if room > 0 {
		n.push(tail, -room)
		n.push(head, room)
	}
	switch {
	case onHead >= 0:
		_, n.arcs[at] = n.treeArcs(head[onHead])
		n.rehang(head, onHead, a.From, tail, edge{up: room, down: a.Room - room})
		n.shiftPrices(a.To, -n.ReducedCost(a))
	case onTail >= 0:
		n.arcs[at], _ = n.treeArcs(tail[onTail])
		n.rehang(tail, onTail, a.To, head, edge{up: a.Room - room, down: room})
		n.shiftPrices(a.From, n.ReducedCost(a))
	default:
		n.arcs[at] = Arc{a.To, a.From, -a.Cost, a.Room}
	}
}

// bottleneck returns the room of a cycle whose entering arc has own, and the last place
// on each path that has no more, or -1.
//
//go:noinline
func (t *tree) bottleneck(tail, head []int32, own int) (room, onTail, onHead int) {
	edges := t.edges
	room, onTail, onHead = own, -1, -1
	for i, v := range tail {
		down := edges[v].down
		if down < room {
			room, onTail = down, i
		}
	}
	for i, v := range head {
		up := edges[v].up
		if up <= room {
			room, onHead = up, i
		}
	}
	return room, onTail, onHead
}

// push sends flow up a path, or down if the amount is negative.
func (t *tree) push(path []int32, amount int) {
	edges := t.edges
	for _, v := range path {
		edges[v].up -= amount
		edges[v].down += amount
	}
}

// shiftPrices raises the subtree of v or, if that is less work, lowers all else.
func (n *Network) shiftPrices(v int32, by int64) {
	first, last, count := v, n.last[v], int(n.nodes[v].size)
	if 2*count > len(n.nodes) {
		first, last, count, by = n.next[last], n.previous[v], len(n.nodes)-count, -by
	}
	n.Work += 2 * count
	// Walking from both ends lets the two chains of loads overlap.
	prices, next, previous := n.Prices, n.next, n.previous
	for range count / 2 {
		prices[first] += by
		prices[last] += by
		first, last = next[first], previous[last]
	}
	if count%2 == 1 {
		prices[first] += by
	}
}
