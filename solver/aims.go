package solver

import "context"

// A problem's aims are met in turn, each as a model of its own. The optimal matchings of
// one, which its duals describe, are all that the next may choose from. The search and
// the checker take the same steps through them.

// prover gives the proof of each aim: by a search, or from a result that is to be checked.
type prover interface {
	// optimum returns duals under which a matching is optimal for the aim.
	optimum(ctx context.Context, aim *model) (*Duals, error)
	// worst returns the least that the worst pair of a matching of the face can cost.
	worst(ctx context.Context, face *model) (int64, error)
	// latest is a matching that is optimal for the aims so far.
	latest() *Result
}

// purpose says where the duals of a model go in a Result.
type purpose int

const (
	forCost purpose = iota
	forKeep
	forOtherAim
)

func (m *model) meetAims(ctx context.Context, by prover) error {
	aim, err := m.meetAimsBeforeCost(ctx, by)
	if err != nil {
		return err
	}
	if err := aim.checkBounded(ctx); err != nil {
		return err
	}
	duals, err := by.optimum(ctx, aim)
	if err == nil && m.balances(BalanceAfterCost) {
		aim, duals, err = m.balanceAfterCost(ctx, by, aim, duals)
	}
	if err != nil || !m.dropsKept(by.latest()) {
		return err
	}
	return m.keepMost(ctx, by, aim, duals)
}

// meetAimsBeforeCost returns the model in which to find the least cost. If shortfall is
// the only such aim, that is m itself, whose penalty sees to it.
func (m *model) meetAimsBeforeCost(ctx context.Context, by prover) (face *model, err error) {
	if !m.FairShare && !m.WorstPair && !m.balances(BalanceBeforeCost) {
		return m, nil
	}
	face = m
	if m.BestEffort {
		if face, err = m.leastShortfall(ctx, by); err != nil {
			return nil, err
		}
	}
	costs := m.costs
	if m.WorstPair {
		most, err := by.worst(ctx, face.withCosts(m.plainCosts, m.largest))
		if err != nil {
			return nil, err
		}
		costs = costs.Within(most, m.plainCosts)
	}
	if m.balances(BalanceBeforeCost) {
		if face, err = m.balanceBeforeCost(ctx, by, face.withCosts(costs, m.largest)); err != nil {
			return nil, err
		}
	}
	face = face.withCosts(costs, m.largest)
	face.purpose, face.ranges = forCost, m.ranges
	return face, nil
}
