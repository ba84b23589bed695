package solver

import (
	"context"
	"slices"
)

// Balance says whether the points of a side are to have even numbers of partners, by
// the least sum of the squares of those numbers.
type Balance int

const (
	// BalanceNone leaves the numbers to the bounds and the costs.
	BalanceNone Balance = iota
	// BalanceBeforeCost takes the cheapest of the most even matchings.
	BalanceBeforeCost
	// BalanceAfterCost takes the most even of the cheapest matchings.
	BalanceAfterCost
)

func (p *Problem) balance(side Side) Balance {
	if side == Left {
		return p.LeftBalance
	}
	return p.RightBalance
}

func (p *Problem) balances(when Balance) bool { return p.LeftBalance == when || p.RightBalance == when }

// balanceSquares gives a square to each point of the sides that are balanced at that turn.
func (m *model) balanceSquares(when Balance) (s squares) {
	for _, side := range sides {
		if m.balance(side) == when {
			s.points[side] = slices.Repeat([]int{0}, len(m.bounds(side)))
		}
	}
	return s
}

// balanceBeforeCost returns the most even matchings of a face.
func (m *model) balanceBeforeCost(ctx context.Context, by prover, face *model) (*model, error) {
	aim, err := face.withoutCosts(ctx)
	if err != nil {
		return nil, err
	}
	aim.setSquares(m.balanceSquares(BalanceBeforeCost))
	duals, err := by.optimum(ctx, aim)
	if err != nil {
		return nil, err
	}
	return aim.face(duals), nil
}

// balanceAfterCost finds the most even of the matchings that are optimal under the duals of cheapest.
func (m *model) balanceAfterCost(ctx context.Context, by prover, cheapest *model, duals *Duals) (*model, *Duals, error) {
	squares := m.balanceSquares(BalanceAfterCost)
	t := cheapest.tiesOf(duals, published{}, cheapest.spanOf(&squares))
	if err := t.setCosts(ctx); err != nil {
		return nil, nil, err
	}
	aim, err := t.model(ctx, forOtherAim)
	if err != nil {
		return nil, nil, err
	}
	aim.setSquares(squares)
	duals, err = by.optimum(ctx, aim)
	return aim, duals, err
}
