package flow

import "errors"

// Lists of pairs have no rows to compare, and so no coarse problem. Their
// starting prices come from an auction: dischargeAll with every rise overshot by
// a step, which ends bidding wars quickly at the cost of that much error.

const (
	// stepRatio is the factor by which the step falls from phase to phase.
	stepRatio = 8
	// phasesPerTry is the number of phases between attempts at an exact solve.
	phasesPerTry = 3
	// A phase ends when one unit of flow in this many is left, or its budgetFactor does.
	auctionRest         = 200
	auctionBudgetFactor = 40
)

// auctionToExact solves from the prices of ever finer auctions.
func (n *network) auctionToExact(p *Problem) (*Solution, error) {
	return oriented(p, p.startsAtCols(), func(p *Problem) (*Solution, error) {
		start, step := p.slopePrices(), int64(0)
		for phase := 1; ; phase++ {
			rows, err := n.start(p, start, auctionBudgetFactor)
			if err != nil {
				return nil, err
			}
			if phase == 1 {
				step = n.meanSpread(rows)
			}
			step = max(1, step/int64(stepRatio))
			n.step = step
			err = n.dischargeAll(rows)
			n.step = 0
			if err != nil && !errors.Is(err, errPoorPrices) {
				return nil, err
			}
			start.Rows, start.Cols = n.duals(n.prices)
			start = start.ofColumns()
			if step == 1 {
				return n.solveFrom(p, start, noBudget)
			}
			if phase%phasesPerTry == 0 {
				solution, err := n.solveFrom(p, start, auctionBudgetFactor)
				if !errors.Is(err, errPoorPrices) {
					return solution, err
				}
			}
		}
	})
}

// meanSpread returns how much the costs of a row's candidates differ, on average.
func (n *network) meanSpread(rows []int32) int64 {
	sum := 0.0
	for _, v := range rows {
		arcs := n.nodes[v].arcs
		if len(arcs) > 0 {
			least, most := arcs[0].cost, arcs[0].cost
			for _, a := range arcs {
				least, most = min(least, a.cost), max(most, a.cost)
			}
			sum += float64(most - least)
		}
	}
	return int64(sum / float64(max(1, len(rows))))
}
