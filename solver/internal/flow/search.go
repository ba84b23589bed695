package flow

// search is the state of Dijkstra's algorithm, from one node with excess to the
// nearest with a deficit.
type search struct {
	// dists are Infinity for the nodes not reached, whose labels mean nothing.
	dists  []int64
	labels []label
	// radius is the distance of the nodes being settled.
	radius int64
	// sink is the nearest deficit so far, and sinkDist its distance.
	sink     int32
	sinkDist int64
	// near holds the nodes at the radius, of which the first settled are done.
	near    []int32
	settled int
	// most is the number of settled nodes at which to give up.
	most int
	// far holds the others that are nearer than window, keyed by twice their
	// distance. An odd key stands for the pairs of a row that are not among its arcs.
	far    heap
	window int64
	// waiting holds the rest. Most will get a shorter path, or never be needed, and
	// here neither costs a step of the heap.
	waiting []int32
	touched []int32

	// open is the prices of the columns, but Closed for the first closed of near.
	open   []int64
	closed int

	path    []int32
	atFloor []int32
	shorter []entry
}

type label struct {
	from int32
	// queries counts the queries for this row in this search.
	queries int32
	// depth is for sendTight, as are the next child and the next arc to try.
	depth, child, arc int32
}

// Among nodes at one distance, a floor at that distance is expanded after
// floorInterval of them: the deficit may lie just behind it.
const floorInterval = 16

// findPath searches from source for a deficit that is nearer than within. If
// there is none at any distance, the nodes that it reached are a cut.
func (n *network) findPath(source int32, within int64) (found bool, err error) {
	n.search.begin(within, n.settleLimit())
	n.label(source, -1, 0)
	return n.grow()
}

// settleLimit is more nodes than any search settles. It keeps a bug that leaves a
// negative reduced cost from taking all memory, before the checker can report it.
func (n *network) settleLimit() int { return 2 * len(n.nodes) }

func (s *search) begin(within int64, most int) {
	s.radius, s.window, s.sink, s.sinkDist, s.most = 0, 1, -1, within, most
}

// grow settles nodes, nearest first, until it has the nearest deficit.
func (n *network) grow() (found bool, err error) {
	s := &n.search
	for floorDue := s.settled + floorInterval; s.radius < s.sinkDist; {
		switch {
		case s.settled >= s.most:
			return false, nil
		case s.settled < len(s.near) && (s.settled < floorDue || len(s.far) == 0 || s.far[0].key>>1 > s.radius):
			s.settled++
			if s.settled < len(s.near) {
				n.prefetchArcs(s.near[s.settled])
			}
			n.settle(s.near[s.settled-1])
		case len(s.waiting) > 0 && s.window < s.sinkDist && (len(s.far) == 0 || s.far[0].key>>1 >= s.window):
			n.work += 2 * len(s.waiting)
			s.widen()
		case len(s.far) == 0 || s.far[0].key>>1 >= s.sinkDist:
			return s.sink >= 0, nil
		default:
			e := s.far.pop()
			floorDue = s.settled + floorInterval
			if len(s.far) > 0 {
				n.prefetchArcs(s.far[0].node)
			}
			if e.key&1 == 1 {
				s.radius, s.window = e.key>>1, max(s.window, e.key>>1+1)
				n.expandFloor(e.node)
			} else if s.dists[e.node] == e.key>>1 {
				s.radius = e.key >> 1
				s.near = append(s.near, e.node)
			}
		}
		if n.work >= n.nextCheck {
			if err := n.check(); err != nil {
				return false, err
			}
		}
	}
	return s.sink >= 0, nil
}

// relax ignores a path within the radius. That can only lead to an unused limit
// whose column is no farther, and limits.level raises the limit with its column.
func (n *network) relax(from, to int32, cost int64) {
	s := &n.search
	dist := s.dists[from] + cost + n.prices[to] - n.prices[from]
	if dist < min(s.dists[to], s.sinkDist) && dist >= s.radius {
		n.label(to, from, dist)
	}
}

// settle follows the arcs out of v.
func (n *network) settle(v int32) {
	node := &n.nodes[v]
	if node.lo < node.hi || n.Penalty > 0 {
		cost, residual := n.treeArc(v, true)
		if residual > 0 {
			n.relax(v, node.parent, cost)
			n.lookPastGroup(node.parent)
			if n.search.sinkDist == n.search.radius {
				return
			}
		}
	}
	for _, child := range n.children(v) {
		cost, residual := n.treeArc(child, false)
		if residual > 0 {
			n.relax(v, child, cost)
		}
		n.work += 5
	}
	n.relaxPairs(v)
}

// lookPastGroup ends a search at the hub without first following the pairs of the group's point.
func (n *network) lookPastGroup(v int32) {
	if v >= n.firstGroup() && v < n.hub && n.search.dists[v] == n.search.radius && n.isTight(v, n.hub, v) {
		n.relax(v, n.hub, n.prices[v])
	}
}

// fewArcs are followed faster one by one than through shorterArcs.
const fewArcs = 3

func (n *network) relaxPairs(v int32) {
	s, node := &n.search, &n.nodes[v]
	arcs, prices, dists := node.openArcs(), n.prices, s.dists
	base := dists[v] - prices[v]
	switch {
	case n.limits.active:
		n.limits.relaxPairs(v)
	case len(arcs) <= fewArcs:
		for _, a := range arcs {
			dist := base + a.cost + prices[a.to]
			if dist < min(s.sinkDist, dists[a.to]) {
				n.label(a.to, v, dist)
			}
		}
	default:
		if len(arcs) > len(s.shorter) {
			s.shorter = make([]entry, 2*len(arcs))
		}
		for _, e := range s.shorter[:shorterArcs(s.shorter, arcs, base, s.sinkDist, prices, dists)] {
			to := arcs[e.node].to
			switch {
			case e.key >= min(s.sinkDist, dists[to]): // two stretches lead to one node
			case e.key >= s.window && dists[to] < s.sinkDist: // already in waiting
				dists[to], s.labels[to].from = e.key, v
			default:
				n.label(to, v, e.key)
			}
		}
	}
	n.work += 20 + 2*int(node.open)
	if node.kind.hasCandidates() {
		n.queueFloor(v, n.floors[v])
	}
}

// raiseSettled gives every arc of the path a reduced cost of zero.
func (n *network) raiseSettled() error {
	s := &n.search
	n.reopenSettled()
	for _, v := range s.near[:s.settled] {
		n.raise(v, s.sinkDist-s.dists[v])
		if n.prices[v] > maxPotential {
			return ErrOverflow
		}
	}
	for i := 0; n.limits.active && i < s.settled; i++ {
		n.limits.level(s.near[i])
	}
	return nil
}
