package solver

import (
	"context"
	"errors"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/hungarian"
)

// beyondHungarian names what the problem has and the Hungarian algorithm lacks.
func (p *Problem) beyondHungarian() (names []string) {
	lacks := func(name string, used bool) {
		if used {
			names = append(names, name)
		}
	}
	lacks("groups", p.LeftGroups != nil || p.RightGroups != nil)
	lacks("MaxPerPair", p.MaxPerPair > 1)
	lacks("FairShare", p.FairShare)
	lacks("WorstPair", p.WorstPair)
	lacks("LeftBalance", p.LeftBalance != BalanceNone)
	lacks("RightBalance", p.RightBalance != BalanceNone)
	lacks("Loads", len(p.Loads) > 0)
	return names
}

func (m *model) searchHungarian(ctx context.Context, opts Options) (*answer, error) {
	costs := m.freeCosts()
	var bounds [2][]hungarian.Bounds
	for _, side := range sides {
		for i, b := range m.bounds(side) {
			b.Capacity = min(b.Capacity, Unlimited)
			bounds[side] = append(bounds[side], hungarian.Bounds(b.less(m.fixed.points[side][i])))
		}
	}
	opts.report("matching", 0, 0)
	solution, err := hungarian.Solve(ctx, hungarian.Problem{
		Left: bounds[Left], Right: bounds[Right], Penalty: m.penalty(), MaxPairs: opts.MaxPairs,
		Cost: func(left, right int) (int64, bool) {
			c := costs.At(left, right)
			return c, c != Forbidden
		},
	})
	if violator, ok := errors.AsType[*hungarian.HallViolator](err); ok {
		return nil, m.cutAround(ctx, violator, costs)
	}
	if errors.Is(err, hungarian.ErrTooManyPairs) {
		return nil, ErrTooManyPairs
	}
	if err != nil {
		return nil, err
	}
	a := &answer{duals: potentials{points: [2][]int64{solution.Left, solution.Right}}}
	for left, partners := range solution.Partners {
		for _, right := range partners {
			a.pairs = append(a.pairs, Pair{left, right}.entry(costs.At(left, right)))
		}
	}
	return a, nil
}

// cutAround adds to the violator's points every partner that they could overfill.
func (m *model) cutAround(ctx context.Context, violator *hungarian.HallViolator, costs *cost.Table) error {
	side := Left
	if violator.Right {
		side, costs = Right, costs.Transposed()
	}
	c, other := m.newCut(side), side.other()
	offers := make([]int, costs.Cols)
	for _, i := range violator.Points {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.points[side][i] = 1
		for j := range offers {
			if costs.At(i, j) != Forbidden {
				offers[j]++
			}
		}
	}
	for j, b := range m.bounds(other) {
		if offers[j] > b.Capacity-m.fixed.points[other][j] {
			c.points[other][j] = -1
		}
	}
	return c
}
