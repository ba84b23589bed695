package flow

import "slices"

// Where costs tie, the arcs of reduced cost zero join most nodes, and each search would walk
// them all for one path. Dinic's method sends flow along many such paths for each walk.

// sendTight is a phase of it. It reports false, and raises the nodes that it reached by one, if
// there is no such path left: costs are integers, so every other is at least that long.
func (n *network) sendTight(sources []int32) (sent bool, err error) {
	s := &n.search
	defer s.reset()
	s.begin(1, n.settleLimit())
	for _, v := range sources {
		n.reach(v, 0)
	}
	if sent, err = n.flood(); err != nil {
		return false, err
	}
	if !sent {
		return false, n.raiseSettled()
	}
	n.reopenSettled()
	for _, v := range sources {
		for n.excess[v] > 0 && n.check() == nil && n.descend(v) {
			n.augment()
		}
	}
	return true, n.check()
}

// reach gives v a depth. Deficits end paths, so they are not queued.
func (n *network) reach(v, depth int32) {
	s := &n.search
	s.dists[v], s.labels[v], s.touched = 0, label{from: -1, depth: depth}, append(s.touched, v)
	if n.excess[v] < 0 {
		s.sink = v
	} else {
		s.near = append(s.near, v)
	}
}

// flood numbers the nodes that tight arcs reach, breadth first, and reports whether a deficit is
// among them. While none is, the rows at their floors take turns at listing more such arcs.
func (n *network) flood() (found bool, _ error) {
	s := &n.search
	atFloor := s.atFloor[:0]
	for {
		for s.settled < len(s.near) {
			v := s.near[s.settled]
			s.settled++
			n.floodFrom(v)
			if n.floorReducedCost(v) == 0 {
				atFloor = append(atFloor, v)
			}
			if err := n.check(); err != nil {
				return false, err
			}
		}
		if s.atFloor = atFloor; s.sink >= 0 || len(atFloor) == 0 {
			return s.sink >= 0, nil
		}
		atFloor = slices.DeleteFunc(atFloor, func(v int32) bool { return n.check() != nil || !n.listTight(v) })
		if err := n.check(); err != nil {
			return false, err
		}
	}
}

func (n *network) floodFrom(v int32) {
	s, node, prices := &n.search, &n.nodes[v], n.prices
	own, dists, depth := prices[v], s.dists, s.labels[v].depth+1
	if dists[node.parent] != 0 && n.isTight(v, node.parent, v) {
		n.reach(node.parent, depth)
	}
	for _, child := range n.children(v) {
		if dists[child] != 0 && n.isTight(v, child, child) {
			n.reach(child, depth)
		}
	}
	arcs := node.openArcs()
	for at := range arcs {
		a := &arcs[at]
		if a.cost+prices[a.to] == own && dists[a.to] != 0 && n.staysTight(v, a) && dists[a.to] != 0 {
			n.reach(a.to, depth)
		}
	}
	n.work += 20 + len(arcs) + 3*len(n.children(v))
}

// isTight holds if the tree arc between two nodes, one of them lower, has room at no reduced cost.
func (n *network) isTight(from, to, lower int32) bool {
	cost, residual := n.treeArc(lower, lower == from)
	return residual > 0 && cost+n.prices[to] == n.prices[from]
}

// staysTight points a tight arc at a limit that has got a node since, and looks again.
func (n *network) staysTight(v int32, a *arc) bool {
	if !n.limits.active || !n.nodes[v].kind.isRowSide() {
		return true
	}
	a.to = n.limits.activeEnd(a.to, v)
	return a.cost+n.prices[a.to] == n.prices[v]
}

// listTight gives a row at its floor some tight arcs to columns that are not settled, and
// reports whether it may have more.
func (n *network) listTight(v int32) (more bool) {
	s, node := &n.search, &n.nodes[v]
	l := &s.labels[v]
	if l.queries++; l.queries == 1 && !node.tied {
		n.growCandidates(v)
		n.floodFrom(v)
		return n.floorReducedCost(v) == 0
	}
	q := n.queryOpen(v, n.prices[v]+1)
	for _, c := range q.Found {
		head := n.limits.end(c.Index, v)
		node.addArc(arc{to: head, residual: n.capacity(v, head), cost: c.Key - n.prices[head]})
		if s.dists[head] != 0 {
			n.reach(head, l.depth+1)
		}
	}
	return q.Floor <= n.prices[v]
}

// descend seeks a path of tight arcs and rising depths to a deficit, and leaves it for augment.
// Each node goes on from the arc that it last tried.
func (n *network) descend(source int32) bool {
	s := &n.search
	for v := source; v >= 0; {
		if n.excess[v] < 0 {
			s.sink = v
			return true
		}
		next := n.nextTight(v)
		if next >= 0 {
			s.labels[next].from, v = v, next
		} else {
			s.labels[v].depth, v = 0, s.labels[v].from
		}
	}
	return false
}

// nextTight returns the head of the first arc from v that leads deeper, or -1.
func (n *network) nextTight(v int32) int32 {
	s, node, prices := &n.search, &n.nodes[v], n.prices
	l, children := &s.labels[v], n.children(v)
	deeper := func(to int32) bool { return s.dists[to] == 0 && (s.labels[to].depth > l.depth || n.excess[to] < 0) }
	n.work += 15
	if deeper(node.parent) && n.isTight(v, node.parent, v) {
		return node.parent
	}
	for ; int(l.child) < len(children); l.child++ {
		if child := children[l.child]; deeper(child) && n.isTight(v, child, child) {
			return child
		}
	}
	for own := prices[v]; l.arc < node.open; l.arc++ {
		a := &node.arcs[l.arc]
		if n.work++; a.cost+prices[a.to] == own && n.staysTight(v, a) && deeper(a.to) {
			return a.to
		}
	}
	return -1
}
