package flow

import "github.com/mmdc-dev/matching-operator/solver/internal/price"

// transientWant is the number of columns in a row's first transient query.
const transientWant = 4

// queueFloor has the search come back to v when a pair at the floor would be
// nearer than the sink.
func (n *network) queueFloor(v int32, floor int64) {
	s := &n.search
	dist := max(s.radius, s.dists[v]-n.prices[v]+floor)
	if floor < price.Infinity && dist < s.sinkDist {
		s.far.push(entry{2*dist + 1, v})
	}
}

// expandFloor is called when the radius reaches the floor of v. The first time,
// the floor is most likely out of date, and v gets new candidates. After that, v
// makes transient queries: it relaxes columns that are not settled, but keeps no
// arcs to them, so the lists stay short however far one search goes.
func (n *network) expandFloor(v int32) {
	s := &n.search
	l := &s.labels[v]
	l.queries++
	if l.queries == 1 && !n.nodes[v].tied {
		n.growCandidates(v)
		n.relaxPairs(v)
		return
	}
	floor := price.Infinity
	if s.sinkDist < price.Infinity {
		floor = s.sinkDist - s.dists[v] + n.prices[v]
	}
	q := n.queryOpen(v, floor)
	for _, c := range q.Found {
		head := n.limits.end(c.Index, v)
		n.relax(v, head, c.Key-n.prices[head])
	}
	n.queueFloor(v, q.Floor)
}

// queryOpen makes a transient query for the columns that are below floor.
func (n *network) queryOpen(v int32, floor int64) *price.Query {
	s, q := &n.search, &n.lister.Query
	n.closeSettled()
	q.Skip = q.Skip[:0]
	for _, a := range n.nodes[v].arcs {
		q.Skip = append(q.Skip, n.point(a.to))
	}
	q.Prices, q.Open, q.Floor = s.open, true, min(floor, price.Infinity)
	n.query(q, v, min(transientWant<<min(s.labels[v].queries-1, 24), n.Costs.Cols+1))
	n.recordQuery()
	return q
}

func (n *network) closeSettled() {
	s := &n.search
	if len(s.open) == 0 {
		s.open = append(s.open, n.colPrices()...)
	}
	for _, v := range s.near[s.closed:s.settled] {
		if int(v) < len(s.open) && !n.limits.anyAbove(v) {
			s.open[v] = price.Closed
			n.pricer.Close(v)
		}
	}
	s.closed = s.settled
}

// reopenSettled undoes closeSettled.
func (n *network) reopenSettled() {
	s := &n.search
	for ; s.closed > 0; s.closed-- {
		v := s.near[s.closed-1]
		if int(v) < len(s.open) && s.open[v] == price.Closed {
			s.open[v] = n.prices[v]
			n.pricer.Reopen(v)
		}
	}
}
