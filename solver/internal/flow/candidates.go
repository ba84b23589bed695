package flow

import (
	"sync/atomic"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// A row starts with a few candidates more than it needs, and looks for growth
// times as many whenever it runs out, up to manyCandidates.
const (
	growth          = 3
	spareCandidates = 4
	manyCandidates  = 128
)

// lister is what one goroutine needs to list candidates.
type lister struct {
	price.Query
	spare []arc
}

// needs estimates how many columns row node v must use to send that much flow.
func (n *network) needs(v int32, flow int) int { return n.columnsFor(flow, n.perPoint(v)) }

func (n *network) columnsFor(flow int, perPoint int32) int {
	each := min(n.meanCapacity, n.meanWeight*int(perPoint))
	return min((flow+each-1)/each, n.Costs.Cols)
}

func (n *network) measureColumns() {
	capacity, cols := 0, max(1, n.Costs.Cols)
	for _, b := range n.Cols.Points {
		capacity += b.Hi
	}
	n.meanWeight, n.meanCapacity = max(1, n.Cols.weight()/cols), max(1, capacity/cols)
}

// query runs q for row node v.
func (n *network) query(q *price.Query, v int32, want int) {
	q.Row, q.Want, q.Surcharge = int(n.point(v)), want, nil
	q.Salt = cost.Mix(uint64(v), uint64(n.work))
	if n.limits.active {
		n.limits.query(q, v)
	} else {
		n.pricer.Cheapest(q)
	}
}

// relist replaces the unused candidates of v by the cheapest at the current prices.
// It changes no node but v.
func (n *network) relist(l *lister, v int32, want int) {
	node := &n.nodes[v]
	weight, weights, prices := n.perPoint(v), n.weights, n.prices
	node.dropUnused(weight, weights)
	if n.Costs.Base == nil && !n.limits.active && len(node.arcs) <= fewArcs {
		listed := n.Costs.Listed.Row(int(n.point(v)))
		if len(listed) <= want {
			n.listAll(l, v, listed)
			return
		}
	}
	l.Skip = l.Skip[:0]
	for _, a := range node.arcs {
		l.Skip = append(l.Skip, n.point(a.to))
	}
	l.Prices, l.Open, l.Floor = n.colPrices(), false, price.Infinity
	n.query(&l.Query, v, want)

	used, found := len(node.arcs), len(l.Found)
	if used+found > cap(node.arcs) {
		node.arcs = append(n.slabs.alloc(&l.spare, used+found), node.arcs...)
	}
	node.arcs = node.arcs[:used+found]
	copy(node.arcs[int(node.open)+found:], node.arcs[node.open:used])
	fresh := node.arcs[node.open:][:found]
	setArcs(fresh, l.Found, weight, weights, prices)
	n.limits.redirect(fresh, v)
	node.open += int32(found)
	n.floors[v], node.want = l.Floor, int32(want)
	node.tied = l.Floor <= n.prices[v] && want >= manyCandidates/4
}

// setArcs turns the columns that a query found into arcs from a row with the given
// perPoint. It is kept out of line so that all it needs stays in registers.
//
//go:noinline
func setArcs(arcs []arc, found []nth.Item[int64], weight int32, weights []int32, prices []int64) {
	arcs, weights = arcs[:len(found)], weights[:len(prices)]
	for i, c := range found {
		arcs[i] = arc{to: c.Index, residual: product(weight, weights[c.Index]), cost: c.Key - prices[c.Index]}
	}
}

// listAll is relist for a row with so few pairs that it takes them all.
func (n *network) listAll(l *lister, v int32, listed []cost.Entry) {
	node, weight, weights := &n.nodes[v], n.perPoint(v), n.weights
	used, open := node.arcs, 0
	size := len(listed) + len(used) // a pair may have two stretches
	arcs := n.slabs.alloc(&l.spare, size)[:size]
	for _, e := range listed {
		if e.Cost != cost.Forbidden && find(used, e.Col) < 0 {
			arcs[open] = arc{to: e.Col, residual: product(weight, weights[e.Col]), cost: e.Cost}
			open++
		}
	}
	node.arcs, node.open = arcs[:open+copy(arcs[open:], used)], node.open+int32(open)
	n.floors[v], node.tied, l.Work = price.Infinity, false, 20+3*len(listed)
}

// firstWant is the fewest candidates that a first pass lists. In space that pass
// will likely transpose early, and a few serve until then.
func (n *network) firstWant() int {
	if n.isInSpace() && !n.isList() {
		return min(n.minWant, 8)
	}
	return n.minWant
}

// list gives each of the nodes its first candidates, at least so many, on all cores.
func (n *network) list(nodes []int32, least int) error {
	var work atomic.Int64
	err := par.For(n.ctx, len(nodes), n.pricer.QueryWork(), func() func(from, to int) error {
		var l lister
		return func(from, to int) error {
			sum := 0
			for _, v := range nodes[from:to] {
				needs := n.needs(v, max(n.excess[v], n.nodes[v].lo, 1))
				n.relist(&l, v, max(least, spareCandidates+needs+min(needs, 8+needs/4)))
				sum += l.Work
			}
			work.Add(int64(sum))
			return nil
		}
	})
	n.work += int(work.Load())
	return err
}

// growCandidates gives v new candidates when its price has reached its floor.
func (n *network) growCandidates(v int32) {
	node := &n.nodes[v]
	// A row that may take any number of columns grows step by step.
	needs := min(n.needs(v, n.excess[v]), 4*len(node.arcs)+1)
	most := max(manyCandidates, min(4*n.needs(v, node.flow), n.Costs.Cols/16))
	n.relist(&n.lister, v, max(min(growth*int(node.want), most), n.minWant, spareCandidates+2*needs))
	n.recordQuery()
}

// recordQuery accounts for the last query.
func (n *network) recordQuery() {
	n.work += n.lister.Work
	n.pricer.Refit(n.colPrices(), n.lister.Work)
}
