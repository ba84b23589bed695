package flow

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// Bottleneck is the least cost within which a problem has a flow.
type Bottleneck struct {
	Cost int64
	// Rows and Cols are the potentials of the start, raised by one on a set of nodes
	// that the pairs which cost less cannot relieve. It is empty if Cost never rose.
	Rows, Cols Duals
}

// FindBottleneck completes a flow with pairs whose highest cost is as low as can be, and
// no lower than least. No cost has a magnitude above most. It fails with a *Cut if there
// is no flow.
//
// The potentials of start, and the slopes that cancel them, divide the nodes into
// levels. Flow moves only within a level, so start has all that runs between them. The
// problem must have no Penalty and no squares. FindBottleneck changes both arguments.
//
// It is Ford and Fulkerson's method, with a threshold that rises only when no path is
// left below it.
func FindBottleneck(ctx context.Context, p *Problem, start *Solution, least, most int64) (*Bottleneck, error) {
	b := &bottleneck{network: &network{meter: meter{ctx: ctx}, minWant: spareCandidates}, most: most}
	b.threshold = least
	if !price.Indexes(p.Costs) {
		b.minWant = listWant
	}
	b.restart()
	b.spreadLevels(&p.Rows, &start.Rows)
	b.spreadLevels(&p.Cols, &start.Cols)
	for transpose := p.startsAtCols(); ; transpose = true {
		if transpose {
			p, b.fromCols = p.transposed(), !b.fromCols
			start.transpose()
		}
		if err := b.pass(p, start); err != nil {
			return nil, err
		}
		if _, deficit := b.imbalance(); deficit == 0 {
			return &Bottleneck{b.threshold, b.cut.Rows, b.cut.Cols}, nil
		}
		start = b.solution()
	}
}

// levelGap is more than any two costs differ by, so queries find a row's own level first.
func (b *bottleneck) levelGap() int64 { return 2*b.most + 2 }

func (b *bottleneck) spreadLevels(s *Side, d *Duals) {
	for i := range d.Points {
		d.Points[i] *= b.levelGap()
		s.Terms[i].Slope *= b.levelGap()
	}
	for i := range d.Limits {
		d.Limits[i].Value *= b.levelGap()
	}
}

// markStuck records the nodes that a search has reached, when it can go no farther.
func (b *bottleneck) markStuck() {
	b.stuck, b.stuckAmong = append(b.stuck[:0], b.search.near...), int32(len(b.nodes))
}

// stuckCut returns the levels, raised by one on the stuck nodes.
func (b *bottleneck) stuckCut() *Cut {
	levels := make([]int64, len(b.nodes))
	for _, v := range b.stuck {
		levels[v] = 1
	}
	for v := range int32(len(levels)) {
		levels[v] += b.prices[v] / b.levelGap()
		if v >= b.stuckAmong { // a limit that was then a part of its point
			levels[v] = levels[b.nodes[v].parent]
		}
	}
	cut := &Cut{}
	cut.Rows, cut.Cols = b.duals(levels)
	if b.fromCols {
		cut.transpose()
	}
	return cut
}

type bottleneck struct {
	*network

	threshold int64
	// most is the highest cost of any pair.
	most     int64
	fromCols bool
	// stuck holds the nodes that a search had reached when the threshold last rose.
	stuck      []int32
	stuckAmong int32
	cut        *Cut
}

// pass sends on all excess.
func (b *bottleneck) pass(p *Problem, start *Solution) error {
	if err := b.load(p, start); err != nil {
		return err
	}
	b.balance()
	b.stuck, b.stuckAmong = nil, int32(len(b.nodes))
	b.pricer = price.New(b.Costs, b.colPrices())
	sources := b.withExcess(func(int32) bool { return true })
	if err := b.list(b.withExcess(func(v int32) bool { return b.nodes[v].kind.hasCandidates() }), b.minWant); err != nil {
		return err
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(sources), func(i, j int) { sources[i], sources[j] = sources[j], sources[i] })
	var err error
	for ; len(sources) > 0 && err == nil; sources = sources[1:] {
		err = b.augmentFrom(sources[0])
		if b.excess[sources[0]] > 0 {
			sources = append(sources, sources[0])
		}
	}
	if len(b.stuck) > 0 || b.cut == nil {
		b.cut = b.stuckCut()
	}
	if errors.Is(err, errNoPath) {
		return b.cut
	}
	return err
}

var errNoPath = errors.New("no path at any threshold")

// augmentFrom searches breadth first. The heap holds what is beyond the threshold,
// and the floors.
func (b *bottleneck) augmentFrom(source int32) error {
	s := &b.search
	defer s.reset()
	defer b.reopenFrom(0)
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
