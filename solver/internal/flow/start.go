package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// start begins a first pass, from a guess at the potentials of the columns and
// groups. It gives each row the price of its cheapest pair, or of its parent if
// that is lower, so that no reduced cost is negative. It returns the rows.
func (n *network) start(p *Problem, guess *Solution, budgetFactor int) ([]int32, error) {
	n.restart()
	if err := n.load(p, guess); err != nil {
		return nil, err
	}
	n.pricer, n.adapting = price.New(n.Costs, n.colPrices()), guess.Cols.Points != nil && !p.isList()
	rows := n.rowsAndLimits()
	if err := n.listUnlessContended(rows, budgetFactor != noBudget && !p.isList()); err != nil {
		return nil, err
	}
	for _, v := range rows {
		node := &n.nodes[v]
		least := n.prices[node.parent] - n.slope(v)
		for _, a := range node.arcs {
			least = min(least, a.cost+n.prices[a.to])
		}
		n.prices[v], node.tied = least, false
	}
	n.balance()
	if budgetFactor != noBudget {
		n.budget = budgetFactor*(n.work+100*max(len(rows), p.Rows.demand()/int(p.PerPair))) + checkInterval
	}
	return rows, nil
}

// resume begins a later pass, from the outcome of the last. It returns the rows
// that have excess, or whose group has.
func (n *network) resume(p *Problem, previous *Solution) ([]int32, error) {
	if err := n.load(p, previous); err != nil {
		return nil, err
	}
	n.balance()
	n.pricer = &price.Pricer{} // relabel calls Raise, and there is no index to update yet
	// The last pass left these as low as they go, which ties them to many rows.
	for col := range int32(n.Costs.Cols) {
		if n.excess[col] == 0 {
			n.relabel(col)
		}
		if err := n.check(); err != nil {
			return nil, err
		}
	}
	n.pricer = price.New(n.Costs, n.colPrices())
	rows := slices.DeleteFunc(n.rowsAndLimits(), func(v int32) bool {
		return n.excess[v] <= 0 && (len(n.below) == 0 || n.excess[n.nodes[v].parent] <= 0)
	})
	return rows, n.list(rows, n.minWant)
}

// listUnlessContended lists the rows' candidates. With failFast, it fails with
// errPoorPrices as soon as they show contention, which only grows with more rows.
func (n *network) listUnlessContended(rows []int32, failFast bool) error {
	if !failFast {
		return n.list(rows, n.firstWant())
	}
	// Points in space are in order, so the first of them are no fair sample.
	to := len(rows) >> (3 * oneIf(!n.isInSpace()))
	for from := 0; from < len(rows); from, to = to, min(2*to+1, len(rows)) {
		if err := n.list(rows[from:to], n.minWant); err != nil {
			return err
		}
		if n.isContended(rows[:to]) {
			return errPoorPrices
		}
	}
	return nil
}

// isContended holds if the rows' first choices overfill the columns by so much
// that the starting prices must be far off. Among random costs that is a third of
// the flow, and does no harm; among distances it means long paths.
func (n *network) isContended(rows []int32) bool {
	wanted, total := make([]int, n.Costs.Cols), 0
	for _, v := range rows {
		first, least := int32(-1), price.Infinity
		for _, a := range n.nodes[v].arcs {
			cost := a.cost + n.slope(v) + n.slope(a.to)
			if cost < least {
				first, least = a.to, cost
			}
		}
		if first >= 0 {
			flow := n.nodes[v].lo
			if least < 0 {
				flow = n.nodes[v].hi
			}
			wanted[n.point(first)] += flow
			total += flow
		}
	}
	over := 0
	for col, flow := range wanted {
		over += max(0, flow-n.nodes[col].hi)
	}
	if n.isInSpace() {
		return 4*over > total
	}
	return 2*over > total
}
