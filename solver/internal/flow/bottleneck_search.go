package flow

import "github.com/mmdc-dev/matching-operator/solver/internal/price"

// augmentFrom searches breadth first. The heap holds what is beyond the threshold,
// and the floors.
func (b *bottleneck) augmentFrom(source int32) error {
	s := &b.search
	defer s.reset()
	defer b.reopenSettled()
	s.sink = -1
	b.reach(source, -1, b.threshold)
	for s.sink < 0 {
		if err := b.check(); err != nil {
			return err
		}
		if s.settled < len(s.near) {
			s.settled++
			b.settle(s.near[s.settled-1])
			continue
		}
		if len(s.far) == 0 {
			b.markStuck()
			return errNoPath
		}
		e := s.far.pop()
		isFloor := e.key&1 == 1
		if !isFloor && s.dists[e.node] != e.key>>1 {
			continue
		}
		if e.key>>1 > b.threshold {
			b.threshold = e.key >> 1
			b.markStuck()
		}
		if isFloor {
			b.expandFloor(e.node)
		} else {
			b.reach(e.node, s.labels[e.node].from, b.threshold)
		}
	}
	b.augment()
	return nil
}

// reached is the distance of the nodes within the threshold.
const reached = -price.Infinity

// reach follows an arc whose cost, or the gap between its levels, is key.
func (b *bottleneck) reach(v, from int32, key int64) {
	s := &b.search
	if key <= b.threshold {
		key = reached
	}
	if key >= s.dists[v] || key > b.most {
		return
	}
	if s.dists[v] == price.Infinity {
		s.touched = append(s.touched, v)
	}
	s.dists[v], s.labels[v] = key, label{from: from}
	switch {
	case key != reached:
		s.far.push(entry{2 * key, v})
	case b.excess[v] < 0 && s.sink < 0:
		s.sink = v
	default:
		s.near = append(s.near, v)
	}
}

func (b *bottleneck) settle(v int32) {
	node := &b.nodes[v]
	follow := func(to, lower int32) {
		cost, residual := b.treeArc(lower, lower == v)
		if residual > 0 && cost+b.prices[to] == b.prices[v] {
			b.reach(to, v, b.threshold)
		}
	}
	follow(node.parent, v)
	for _, child := range b.children(v) {
		follow(child, child)
	}
	b.work += 20 + 5*len(b.children(v))
	if b.search.sink >= 0 {
		return
	}
	if node.kind.isRowSide() {
		b.followPairs(v)
		return
	}
	for _, a := range node.openArcs() {
		if b.prices[a.to] == b.prices[v] {
			b.reach(a.to, v, b.threshold)
		}
	}
	b.work += 2 * int(node.open)
}

func (b *bottleneck) followPairs(v int32) {
	arcs := b.nodes[v].openArcs()
	for at := range arcs {
		a := &arcs[at]
		a.to = b.limits.end(a.to, v)
		if b.search.dists[a.to] != reached {
			b.reach(a.to, v, a.cost+b.prices[a.to]-b.prices[v])
		}
	}
	b.work += 2 * len(arcs)
	if b.nodes[v].kind.hasCandidates() {
		b.queueFloor(v, b.floors[v])
	}
}

func (b *bottleneck) queueFloor(v int32, floor int64) {
	if key := floor - b.prices[v]; floor < price.Infinity && key <= b.most {
		b.search.far.push(entry{2*max(key, -b.most) + 1, v})
	}
}

// expandFloor lists more candidates while v has few, and then makes transient queries.
func (b *bottleneck) expandFloor(v int32) {
	l := &b.search.labels[v]
	l.queries++
	if l.queries == 1 && b.nodes[v].want < manyCandidates/4 {
		b.growCandidates(v)
		b.followPairs(v)
		return
	}
	q := b.queryOpen(v, b.prices[v]+b.most+1)
	for _, c := range q.Found {
		b.reach(b.limits.end(c.Index, v), v, c.Key-b.prices[v])
	}
	b.queueFloor(v, q.Floor)
}
