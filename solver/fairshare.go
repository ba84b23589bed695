package solver

import "context"

// leastShortfall returns the matchings with the least total shortfall and, under
// FairShare, the least sum of squares of the shortfalls.
func (m *model) leastShortfall(ctx context.Context, by prover) (*model, error) {
	aim, err := m.withoutCosts(ctx)
	if err != nil {
		return nil, err
	}
	duals, err := by.optimum(ctx, aim)
	if err != nil {
		return nil, err
	}
	if r := by.latest(); len(r.Shortfalls)+len(r.GroupShortfalls) == 0 {
		strict := *m.Problem
		strict.BestEffort = false
		face := *aim
		face.Problem = &strict
		return &face, nil
	}
	aim = aim.face(duals)
	if !m.FairShare {
		return aim, nil
	}
	aim.setSquares(m.shortfallSquares(aim))
	if duals, err = by.optimum(ctx, aim); err != nil {
		return nil, err
	}
	return aim.face(duals), nil
}

// shortfallSquares centres a square on each demand that the face leaves open. The face
// keeps such a bound from passing its demand, so the square is that of its shortfall.
func (m *model) shortfallSquares(face *model) (s squares) {
	centres := func(given, narrowed []Bounds) []int {
		centres := make([]int, len(given))
		for i, b := range given {
			centres[i] = noSquare
			if narrowed[i].Demand < b.Demand {
				centres[i] = b.Demand
			}
		}
		return centres
	}
	for _, side := range sides {
		s.points[side] = centres(m.bounds(side), face.bounds(side))
		s.groups[side] = centres(m.groups(side).bounds(), face.groups(side).bounds())
	}
	return s
}
