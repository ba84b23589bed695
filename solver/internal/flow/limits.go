package flow

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// Limit names the pairs that one point has in one group of the other side.
type Limit struct{ Point, Group int32 }

// LimitDual is the potential of a limit.
type LimitDual struct {
	Limit
	Value int64
}

// LimitBounds are the capacities of the limits of one side's points.
type LimitBounds struct {
	// Max, if positive, is the capacity of each limit of a point of weight one.
	Max int
	// Taken counts the pairs outside the problem that use up some of it.
	Taken map[Limit]int
}

// relaxed drops Taken, whose indices do not survive the merging of points.
func (b LimitBounds) relaxed() LimitBounds { return LimitBounds{Max: b.Max} }

func (s *Side) limitCapacity(limit Limit) int {
	capacity := s.Limits.Max * int(s.Weights[limit.Point])
	if len(s.Limits.Taken) > 0 {
		capacity -= s.Limits.Taken[limit]
	}
	return capacity
}

func (p *Problem) hasLimits() bool { return p.Rows.Limits.Max > 0 || p.Cols.Limits.Max > 0 }

// limits enforces maxPerPartner in a network. A limit is a node between its point
// and the pairs that it bounds. There could be one for every point and group, so it
// gets its node only when flow first passes through it. Until then its pairs are arcs
// of its point, whose price it would share.
//
// Only route makes such nodes during a pass, and it moves arcs as it does. So while
// active is set, there is no discharging.
type limits struct {
	net *network
	// active says that the problem has limits.
	active bool
	// groups holds the group of each node of a limit.
	groups []int32
	// index finds a point's limits beyond fewLimits. Its Point is a node.
	index map[Limit]int32
	// perRow is the number of limits that leave a row no pairs of its own, or -1.
	perRow int
}

// fewLimits is how many limits of a point are found by looking through them.
const fewLimits = 8

func newLimits(n *network) limits {
	l := limits{net: n, active: n.hasLimits(), index: map[Limit]int32{}, perRow: -1}
	if n.Rows.Limits.Max > 0 && !slices.Contains(n.Cols.GroupOf, NoGroup) {
		l.perRow = len(n.Cols.Groups)
	}
	return l
}

// load gives nodes to the limits of one side that differ from their points, by a
// potential or by pairs that are taken.
func (l *limits) load(s *Side, duals []LimitDual, side kind, firstPoint int32) {
	for _, d := range duals {
		v := l.ensure(Limit{firstPoint + d.Point, d.Group})
		l.net.prices[v] = side.priceOf(d.Value)
	}
	taken := slices.SortedFunc(maps.Keys(s.Limits.Taken), func(a, b Limit) int {
		return cmp.Or(cmp.Compare(a.Point, b.Point), cmp.Compare(a.Group, b.Group))
	})
	for _, limit := range taken {
		l.ensure(Limit{firstPoint + limit.Point, limit.Group})
	}
}

// duals returns the potentials of the limits of one side, at the given prices.
func (l *limits) duals(side kind, prices []int64) (duals []LimitDual) {
	for v := range l.nodes(side) {
		duals = append(duals, LimitDual{Limit{l.net.point(v), l.group(v)}, side.priceOf(prices[v])})
	}
	return duals
}

// nodes yields the nodes of the limits of one side.
func (l *limits) nodes(side kind) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for v := l.net.hub + 1; int(v) < len(l.net.nodes); v++ {
			if l.net.nodes[v].kind == side && !yield(v) {
				return
			}
		}
	}
}

func (l *limits) group(v int32) int32 { return l.groups[v-l.net.hub-1] }

// of returns the limit on point v's pairs with node partner, if there is one.
func (l *limits) of(v, partner int32) (Limit, bool) {
	n := l.net
	own, other := &n.Cols, &n.Rows
	if n.nodes[v].kind.isRowSide() {
		own, other = other, own
	}
	if own.Limits.Max == 0 || v > n.hub {
		return Limit{}, false
	}
	group := other.group(n.point(partner))
	return Limit{v, group}, group != NoGroup
}

// end returns the node at v's end of a pair with partner: v, or a limit of v
// that has a node.
func (l *limits) end(v, partner int32) int32 {
	if !l.active {
		return v
	}
	return l.activeEnd(v, partner)
}

// activeEnd is apart from end so that end can be inlined.
func (l *limits) activeEnd(v, partner int32) int32 {
	if len(l.net.children(v)) == 0 {
		return v
	}
	if limit, ok := l.of(v, partner); ok {
		if node, ok := l.find(limit); ok {
			return node
		}
	}
	return v
}

// ensureEnd is end, but gives the limit a node if it has none.
func (l *limits) ensureEnd(v, partner int32) int32 {
	if limit, ok := l.of(v, partner); ok {
		return l.ensure(limit)
	}
	return v
}

func (l *limits) find(limit Limit) (int32, bool) {
	children := l.net.children(limit.Point)
	for _, v := range children[:min(len(children), fewLimits)] {
		if l.group(v) == limit.Group {
			return v, true
		}
	}
	if len(children) <= fewLimits {
		return 0, false
	}
	v, ok := l.index[limit]
	return v, ok
}

func (l *limits) ensure(limit Limit) int32 {
	if v, ok := l.find(limit); ok {
		return v
	}
	n := l.net
	own, isRow := &n.Cols, n.isRow(limit.Point)
	if isRow {
		own = &n.Rows
	}
	v := n.addChild(limit.Point, own.limitCapacity(Limit{n.point(limit.Point), limit.Group}))
	l.groups = append(l.groups, limit.Group)
	if len(n.children(limit.Point)) > fewLimits {
		l.index[limit] = v
	}
	if isRow {
		// The limit takes over its pairs from the row, under the same floor.
		row, node := &n.nodes[limit.Point], &n.nodes[v]
		node.want = row.want / 4
		for at := row.open - 1; at >= 0; at-- {
			if n.Cols.group(n.point(row.arcs[at].to)) == limit.Group {
				node.addArc(row.arcs[at])
				row.dropArc(at)
			}
		}
	}
	return v
}

// route gives nodes to the limits of a pair that is about to carry flow, and appends
// them to a path that runs backward. It returns the new ends of the pair's arc.
func (l *limits) route(path []int32, from, to int32) (_ []int32, tail, head int32) {
	head, tail = l.ensureEnd(to, from), l.ensureEnd(from, to)
	if head != to {
		path = append(path, head)
	}
	if tail != from {
		path = append(path, tail)
	}
	if l.net.Cols.Limits.Max > 0 {
		// Limits of columns may have got nodes since the candidates were listed.
		arcs := l.net.nodes[tail].openArcs()
		for at := range arcs {
			arcs[at].to = l.activeEnd(arcs[at].to, tail)
		}
		l.net.work += 20 * len(arcs)
	}
	return path, tail, head
}

// relaxPairs relaxes the open arcs of v, which may lead to a column whose limit has
// got a node since. If the arc is no shorter a way to the column, the column is the
// shorter way to that limit too, and the arc can stay as it is.
func (l *limits) relaxPairs(v int32) {
	n := l.net
	node, prices, dists := &n.nodes[v], n.prices, n.search.dists
	arcs, base := node.openArcs(), dists[v]-prices[v]
	for at := range arcs {
		a := &arcs[at]
		if base+a.cost+prices[a.to] < min(n.search.sinkDist, dists[a.to]) {
			if node.kind.isRowSide() {
				a.to = l.activeEnd(a.to, v)
			}
			n.relax(v, a.to, a.cost)
		}
	}
}

// level raises the unused limits of v, if it is a column, to its price. Queries
// assume that a column's price is a floor under those of its limits.
func (l *limits) level(v int32) {
	if l.active && int(v) < l.net.Costs.Cols {
		prices := l.net.prices
		for _, limit := range l.net.children(v) {
			prices[limit] = max(prices[limit], prices[v])
		}
	}
}

// anyAbove holds if a limit of the column has a higher price. Such a limit is full,
// and may get a shorter path after its column is settled.
func (l *limits) anyAbove(col int32) bool {
	prices := l.net.prices
	return slices.ContainsFunc(l.net.children(col), func(v int32) bool { return prices[v] > prices[col] })
}

// query runs q among the pairs that row node v holds itself, with the price of a
// column's limit in place of the column's.
func (l *limits) query(q *price.Query, v int32) {
	n := l.net
	q.Surcharge = func(col int32) int64 {
		if v > n.hub && n.Cols.group(col) != l.group(v) || l.activeEnd(v, col) != v {
			return price.Closed
		}
		return n.prices[l.activeEnd(col, v)] - n.prices[col]
	}
	if v < n.hub && len(n.children(v)) == l.perRow {
		n.pricer.CheapestOf(q, nil) // its limits have all the pairs
		return
	}
	if v > n.hub {
		members := n.children(n.firstGroup() + l.group(v))
		if 8*len(members) < min(n.Costs.RowWork(), 2048) {
			n.pricer.CheapestOf(q, members)
			return
		}
	}
	n.pricer.Cheapest(q)
}

// redirect points the arcs that a query gave v at the limits of their columns, and
// takes the surcharge back out of their costs.
func (l *limits) redirect(arcs []arc, v int32) {
	for i := 0; l.active && i < len(arcs); i++ {
		a, col := &arcs[i], arcs[i].to
		a.to = l.activeEnd(col, v)
		a.cost -= l.net.prices[a.to] - l.net.prices[col]
	}
}
