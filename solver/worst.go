package solver

import (
	"context"
	"fmt"

	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
)

// cutWeight is the weight of the levels in the proof of the worst pair. It keeps them
// apart when a cut adds one to some potentials.
const cutWeight = 3

// noWorst is the worst cost of a matching with no pairs.
func (m *model) noWorst() int64 { return -m.largest - 1 }

// fitsLevels holds if potentials of this magnitude can each be spread over the range of the costs.
func (m *model) fitsLevels(magnitude int64) bool {
	return times(int(magnitude)+1, int(2*m.largest+2)) < maxDual/2
}

func (s *searcher) worst(ctx context.Context, face *model) (int64, error) {
	face.weight = cutWeight
	if face.levels != nil && !face.fitsLevels(cutWeight*face.levels.count) {
		return 0, fmt.Errorf("%w: they leave no room for the aims that come before the worst pair", ErrOverflow)
	}
	s.opts.report("finding the worst pair", 0, 0)
	problem, classes, err := face.flowProblem(ctx, s.opts, false)
	if err != nil {
		return 0, err
	}
	start, least := face.forcedFlow(s.result, classes)
	found, err := flow.FindBottleneck(ctx, problem, start, least, face.largest)
	if err != nil {
		return 0, face.flowError(err, classes)
	}
	duals := newDuals(face.flowPotentials([2]flow.Duals{found.Rows, found.Cols}, classes), cutWeight)
	s.proofs.AimDuals = append(s.proofs.AimDuals, duals)
	s.claims = append(s.claims, func(c *checker) error { return c.verifyWorst(ctx, face, &duals) })
	return found.Cost, nil
}

// forcedFlow returns the levels of a face, with the pairs between them that all of its
// matchings have, as onFace does. It also returns the worst cost of those and the required pairs.
func (m *model) forcedFlow(onFace *Result, classes *[2]classes) (start *flow.Solution, worst int64) {
	start, worst = &flow.Solution{}, m.noWorst()
	for _, e := range m.required.Entries() {
		worst = max(worst, m.costs.At(int(e.Row), int(e.Col)))
	}
	if m.levels == nil {
		return start, worst
	}
	start.Rows, start.Cols = m.levelDuals(Left, &classes[Left]), m.levelDuals(Right, &classes[Right])
	pr := m.pricing(m.levels.potentials)
	for i, match := range onFace.Matches {
		amount := onFace.Quantity(i) - m.pairRange(match.pair()).least
		if amount > 0 && pr.price(match.pair()) > 0 {
			c := m.costs.At(match.Left, match.Right)
			worst = max(worst, c)
			start.Flows = append(start.Flows, flow.Flow{Row: classes[Left].of[match.Left], Col: classes[Right].of[match.Right], Amount: int32(amount), Cost: c})
		}
	}
	return start, worst
}

// levelDuals returns the weighted levels of a side whose points are not merged.
func (m *model) levelDuals(side Side, c *classes) flow.Duals {
	d := flow.Duals{Points: make([]int64, c.count())}
	for i, level := range m.levels.points[side] {
		d.Points[c.of[i]] = m.weight * level
	}
	for _, limit := range sortedLimits(m.levels.limits) {
		if limit.Side == side {
			point := c.of[limit.Point]
			d.Limits = append(d.Limits, flow.LimitDual{
				Limit: flow.Limit{Point: point, Group: int32(limit.Group)}, Value: d.Points[point] + m.weight*m.levels.limits[limit],
			})
		}
	}
	return d
}
