package flow

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/mmdc-dev/matching-operator/solver/internal/par"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// Start is a guess at a solution. Its flows must be on allowed pairs, at their costs and
// within the capacities of pairs and limits, and no limit may be above its point. Nothing
// else need be right.
type Start struct {
	Solution

	// UnpricedRows and UnpricedCols have no flows, no limits, and potentials that mean nothing.
	UnpricedRows, UnpricedCols []int32
	// Allowance is the work after which to give up.
	Allowance int
}

// ErrStale reports a start that is too far from the optimum to be of use.
var ErrStale = errors.New("the start is too far from the optimum")

// Repair is Solve from a start, which it changes. The problem must have no squares.
//
// It lowers the price of each row until no unused pair is worth using, takes the flow
// off the pairs that are then too dear, and sends on the excess that this leaves.
func Repair(ctx context.Context, p *Problem, start *Start, progress func(done, total int)) (*Solution, error) {
	n := newNetwork(ctx, p, progress)
	n.restart()
	n.allowance = start.Allowance
	transpose := p.startsAtCols()
	if transpose {
		start.transpose()
		start.UnpricedRows, start.UnpricedCols = start.UnpricedCols, start.UnpricedRows
	}
	return oriented(p, transpose, func(p *Problem) (*Solution, error) {
		if err := start.priceColumns(ctx, p); err != nil {
			return nil, err
		}
		rows, err := n.restore(p, start)
		if err != nil {
			return nil, err
		}
		return n.solveStarted(rows)
	})
}

// restore loads a start so that no reduced cost is negative. It returns the rows with excess.
func (n *network) restore(p *Problem, start *Start) ([]int32, error) {
	n.reserveLimits(p, start)
	if err := n.load(p, &start.Solution); err != nil {
		return nil, err
	}
	for _, row := range start.UnpricedRows {
		v := n.rowNode(row)
		n.prices[v] = n.prices[n.nodes[v].parent] - n.slope(v)
		for _, limit := range n.children(v) {
			n.prices[limit] = n.prices[v]
		}
	}
	n.pricer = price.New(n.Costs, n.colPrices())
	rows, offered := n.rowsAndLimits(), n.inUse
	n.saturate(rows)
	if err := n.lowerPrices(rows); err != nil {
		return nil, err
	}
	n.withdraw(rows)
	if 2*n.inUse < offered {
		return nil, ErrStale
	}
	n.balance()
	active := n.withExcess(func(v int32) bool { return n.nodes[v].kind.hasCandidates() })
	return active, n.list(active, n.minWant)
}

// reserveLimits makes room for the nodes that loading the flows adds one by one.
func (n *network) reserveLimits(p *Problem, start *Start) {
	if !p.hasLimits() {
		return
	}
	size := p.Costs.Rows + p.Costs.Cols + len(p.Rows.Groups) + len(p.Cols.Groups) + len(start.Flows)*5/4 + 1
	n.nodes, n.prices, n.floors = make([]node, 0, size), make([]int64, 0, size), make([]int64, 0, size)
	n.weights, n.excess = make([]int32, 0, size), make([]int, 0, size)
	n.search.labels, n.search.dists = make([]label, 0, size), make([]int64, 0, size)
}

// saturate fills the pairs in use that have gained room, as when a class has gained a
// point. Otherwise their rows would have to give up all their other pairs.
func (n *network) saturate(rows []int32) {
	if n.PerPair > 1 || n.limits.active {
		return
	}
	for _, v := range rows {
		node := &n.nodes[v]
		for at := node.open - 1; at >= 0; at-- {
			a := node.arcs[at]
			if a.cost+n.prices[a.to] < n.prices[v] {
				n.pushPair(v, at, a.residual)
				node.closeIfFull(at)
			}
		}
	}
}

// lowerPrices brings each row and limit down to its cheapest pair with room, on all cores.
func (n *network) lowerPrices(rows []int32) error {
	var work atomic.Int64
	err := par.For(n.ctx, len(rows), n.pricer.QueryWork(), func() func(from, to int) error {
		q := price.Query{Prices: n.colPrices()}
		return func(from, to int) error {
			sum := 0
			for _, v := range rows[from:to] {
				n.prices[v] = n.cheapestOpen(&q, v)
				sum += q.Work
			}
			work.Add(int64(sum))
			return nil
		}
	})
	n.allowance += int(work.Load()) // a start of any quality takes this much
	n.work += int(work.Load())
	for v := range n.limits.nodes(rowSide) {
		n.prices[v] = min(n.prices[v], n.prices[n.nodes[v].parent])
	}
	return err
}

// cheapestOpen returns the least of the price of v and the values of its pairs with room.
func (n *network) cheapestOpen(q *price.Query, v int32) int64 {
	node := &n.nodes[v]
	q.Skip, q.Floor = q.Skip[:0], n.prices[v]
	for _, a := range node.arcs {
		q.Skip = append(q.Skip, n.point(a.to))
	}
	n.query(q, v, 1)
	least := min(n.prices[v], q.Floor)
	for _, c := range q.Found {
		least = min(least, c.Key)
	}
	for _, a := range node.openArcs() {
		least = min(least, a.cost+n.prices[a.to])
	}
	return least
}

// withdraw takes the flow off the pairs with a positive reduced cost.
func (n *network) withdraw(rows []int32) {
	var dear []arc
	for _, v := range rows {
		dear = dear[:0]
		for _, a := range n.nodes[v].arcs {
			if a.cost+n.prices[a.to] > n.prices[v] {
				dear = append(dear, a)
			}
		}
		for _, a := range dear {
			head := &n.nodes[a.to]
			back := findStretch(head.arcs, v, -a.cost)
			if back >= 0 {
				n.pushPair(a.to, back, head.arcs[back].residual)
				head.closeIfFull(back)
			}
		}
	}
}

// WithinLimits deletes the flows that would take a limit past its capacity.
func (p *Problem) WithinLimits(flows []Flow) []Flow {
	byRow := func(f Flow) Limit { return Limit{f.Row, p.Cols.group(f.Col)} }
	byCol := func(f Flow) Limit { return Limit{f.Col, p.Rows.group(f.Row)} }
	return p.Cols.withinLimits(p.Rows.withinLimits(flows, byRow), byCol)
}

func (s *Side) withinLimits(flows []Flow, limitOf func(Flow) Limit) []Flow {
	if s.Limits.Max == 0 {
		return flows
	}
	used := make(map[Limit]int, len(flows))
	return slices.DeleteFunc(flows, func(f Flow) bool {
		limit := limitOf(f)
		used[limit] += int(f.Amount)
		return limit.Group != NoGroup && used[limit]+s.Limits.Taken[limit] > s.Limits.Max*int(s.Weights[limit.Point])
	})
}
