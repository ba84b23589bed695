package flow

import "errors"

// solveFrom solves from a guess at the prices.
func (n *network) solveFrom(p *Problem, guess *Solution, patience int) (*Solution, error) {
	rows, err := n.start(p, guess, patience)
	if err == nil {
		err = n.dischargeAll(rows)
	}
	if err != nil {
		return nil, err
	}
	n.learning = guess.Cols.Points != nil && !p.isList()
	if n.shouldTurn() {
		return n.turn()
	}
	return n.finish()
}

// leastToTurn is the least flow for which turning early pays.
const leastToTurn = 64

// shouldTurn holds if the deficits are best discharged before any path is sought.
// They lie where flow least wants to go, so a search would come to them last, and
// discharging brings them as near as their neighbours.
func (n *network) shouldTurn() bool {
	excess, deficit := n.imbalance()
	if n.limited || n.isLopsided() || excess < leastToTurn || 4*deficit < 3*excess {
		return false
	}
	// A matrix is slow to read by column. With slack it will be all the same, and
	// if rows use much of it, searches are slower still.
	return n.isList() || n.isInSpace() || n.Rows.hasSlack() || n.Cols.hasSlack() || 16*n.inUse > n.Costs.Rows*n.Costs.Cols
}

// finish sends all excess along paths, and turns to the deficits that remain.
func (n *network) finish() (*Solution, error) {
	err := n.drain()
	if n.learning {
		n.learnWant()
	}
	if _, deficit := n.imbalance(); err != nil || deficit == 0 {
		return n.outcome(err)
	}
	if n.Costs.Base == nil {
		n.budget = noBudget // an auction would do nothing for the deficits
	}
	return n.turn()
}

// turn goes on with the transposed problem, in which deficits are excess.
func (n *network) turn() (*Solution, error) {
	half := n.solution()
	half.transpose()
	return oriented(n.Problem, true, func(p *Problem) (*Solution, error) {
		rows, err := n.resume(p, half)
		if err == nil {
			err = n.dischargeAll(rows)
		}
		if err != nil {
			return nil, err
		}
		return n.finish()
	})
}

func (n *network) outcome(err error) (*Solution, error) {
	if _, infeasible := errors.AsType[*Cut](err); err == nil || infeasible && n.rough {
		return n.solution(), nil
	}
	return nil, err
}

// imbalance sums the excess and the deficits, of all nodes but the hub.
func (n *network) imbalance() (excess, deficit int) {
	for _, flow := range n.excess {
		excess, deficit = excess+max(flow, 0), deficit+max(-flow, 0)
	}
	return excess, deficit + n.excess[n.hub]
}
