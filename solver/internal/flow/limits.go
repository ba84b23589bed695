package flow

import "github.com/mmdc-dev/matching-operator/solver/internal/price"

// A limit gets its node when flow first passes through it. Until then its pairs
// are arcs of its point, whose price it would share.

// limitOf returns the limit on point v's pairs with node partner, if there is one.
func (n *network) limitOf(v, partner int32) (Limit, bool) {
	other := &n.Rows
	if n.nodes[v].kind.isRowSide() {
		other = &n.Cols
	}
	if other.PerPartner == 0 || v > n.hub {
		return Limit{}, false
	}
	group := other.group(n.point(partner))
	return Limit{v, group}, group != NoGroup
}

// end returns the node at v's end of a pair with partner: v, or a limit of v
// that has a node.
func (n *network) end(v, partner int32) int32 {
	if !n.limited {
		return v
	}
	return n.limitedEnd(v, partner)
}

func (n *network) limitedEnd(v, partner int32) int32 {
	if limit, ok := n.limitOf(v, partner); ok {
		if node, ok := n.findLimit(limit); ok {
			return node
		}
	}
	return v
}

// ensureEnd is end, but gives the limit a node if it has none.
func (n *network) ensureEnd(v, partner int32) int32 {
	if limit, ok := n.limitOf(v, partner); ok {
		return n.ensureLimit(limit)
	}
	return v
}

// fewLimits is how many limits of a point are found by looking through them.
const fewLimits = 8

func (n *network) findLimit(limit Limit) (int32, bool) {
	children := n.children(limit.Point)
	for _, v := range children[:min(len(children), fewLimits)] {
		if n.limitGroup(v) == limit.Group {
			return v, true
		}
	}
	if len(children) <= fewLimits {
		return 0, false
	}
	v, ok := n.limits[limit]
	return v, ok
}

func (n *network) ensureLimit(limit Limit) int32 {
	if v, ok := n.findLimit(limit); ok {
		return v
	}
	own, other := &n.Cols, &n.Rows
	kind := n.nodes[limit.Point].kind
	if kind.isRowSide() {
		own, other = other, own
	}
	point, v := n.point(limit.Point), int32(len(n.nodes))
	n.nodes = append(n.nodes, node{
		kind: kind, parent: limit.Point,
		hi: other.PerPartner*int(own.Weights[point]) - own.Taken[Limit{point, limit.Group}],
	})
	n.prices = append(n.prices, n.prices[limit.Point])
	n.weights = append(n.weights, n.weights[limit.Point])
	n.floors = append(n.floors, n.floors[limit.Point])
	n.limitGroups = append(n.limitGroups, limit.Group)
	n.excess = append(n.excess, 0)
	n.search.labels, n.search.dists = append(n.search.labels, label{}), append(n.search.dists, price.Infinity)
	n.adopt(limit.Point, v)
	if len(n.children(limit.Point)) > fewLimits {
		n.limits[limit] = v
	}
	if kind.isRowSide() {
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

// levelLimits brings the unused limits of a column up to its price, so that the
// column's price is a floor under theirs, as queries assume.
func (n *network) levelLimits(v int32) {
	if int(v) < n.Costs.Cols {
		for _, limit := range n.children(v) {
			n.prices[limit] = max(n.prices[limit], n.prices[v])
		}
	}
}

// reroute points the candidates of v at the limits of columns that have got
// nodes since they were listed.
func (n *network) reroute(v int32) {
	if n.Rows.PerPartner == 0 {
		return
	}
	arcs := n.nodes[v].arcs[:n.nodes[v].open]
	for at := range arcs {
		arcs[at].to = n.end(arcs[at].to, v)
	}
	n.work += 20 * len(arcs)
}

func (n *network) limitGroup(v int32) int32 { return n.limitGroups[v-n.hub-1] }

// surcharge returns the function by which a query for v allows for limits.
func (n *network) surcharge(v int32) func(col int32) int64 {
	return func(col int32) int64 {
		if v > n.hub && n.Cols.group(col) != n.limitGroup(v) || n.end(v, col) != v {
			return price.Closed
		}
		return n.prices[n.end(col, v)] - n.prices[col]
	}
}
