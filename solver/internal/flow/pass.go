package flow

import "errors"

// solveFrom solves from a guess at the prices.
func (n *network) solveFrom(p *Problem, guess *Solution, budgetFactor int) (*Solution, error) {
	rows, err := n.start(p, guess, budgetFactor)
	if err != nil {
		return nil, err
	}
	return n.solveStarted(rows)
}

// solveStarted goes on from start.
func (n *network) solveStarted(rows []int32) (*Solution, error) {
	if err := n.dischargeAll(rows); err != nil {
		return nil, err
	}
	if n.shouldTranspose() {
		return n.solveTransposed()
	}
	return n.finish()
}

// minTransposeExcess is the least flow for which transposing early pays.
const minTransposeExcess = 64

// shouldTranspose holds if the deficits are best discharged before any path is sought.
// They are the columns that no row prefers, so each search would settle most other
// nodes first. Discharging them brings them as near as their neighbours.
func (n *network) shouldTranspose() bool {
	excess, deficit := n.imbalance()
	if n.limits.active || n.isLopsided() || excess < minTransposeExcess || 4*deficit < 3*excess {
		return false
	}
	// A matrix is slow to read by column. With slack it will be all the same, and
	// if rows use much of it, searches are slower still.
	return n.isList() || n.isInSpace() || n.Rows.hasSlack() || n.Cols.hasSlack() || 16*n.inUse > n.Costs.Rows*n.Costs.Cols
}

// finish sends all excess along paths, and then transposes if deficits remain.
func (n *network) finish() (*Solution, error) {
	err := n.routeExcess()
	if n.adapting {
		n.adaptWant()
	}
	if _, infeasible := errors.AsType[*Cut](err); infeasible && n.pricesOnly {
		return n.solution(), nil
	}
	if err != nil {
		return nil, err
	}
	_, deficit := n.imbalance()
	if deficit == 0 {
		return n.solution(), nil
	}
	if n.Costs.Base == nil {
		n.budget = noBudget // an auction would do nothing for the deficits
	}
	return n.solveTransposed()
}

// solveTransposed goes on with the transposed problem, in which deficits are excess.
func (n *network) solveTransposed() (*Solution, error) {
	previous := n.solution()
	previous.transpose()
	return oriented(n.Problem, true, func(p *Problem) (*Solution, error) { return n.solveOn(p, previous) })
}

// solveOn goes on from flows and potentials under which no pair is worth a change.
func (n *network) solveOn(p *Problem, previous *Solution) (*Solution, error) {
	rows, err := n.resume(p, previous)
	if err == nil {
		err = n.dischargeAll(rows)
	}
	if err != nil {
		return nil, err
	}
	return n.finish()
}

// imbalance sums the excess and the deficits, of all nodes but the hub.
func (n *network) imbalance() (excess, deficit int) {
	for _, flow := range n.excess {
		excess, deficit = excess+max(flow, 0), deficit+max(-flow, 0)
	}
	return excess, deficit + n.excess[n.hub]
}
