package solver

import "github.com/mmdc-dev/matching-operator/solver/internal/flow"

// noSquare is the centre of a bound that has no square.
const noSquare = -1

// squares charge a bound the square of its count's distance from a centre. The
// centres of a side's points, or groups, are nil if none has a square.
type squares struct {
	points, groups [2][]int
}

func squareAt(centres []int, i int) flow.Term {
	if centres == nil || centres[i] == noSquare {
		return flow.Term{}
	}
	return flow.Term{Squared: true, Centre: centres[i]}
}

// pointTerm is what the model charges for a point's count.
func (m *model) pointTerm(side Side, point int) flow.Term {
	t := squareAt(m.squares.points[side], point)
	if m.levels != nil {
		t.Slope = -m.weight * m.levels.points[side][point]
	}
	return t
}

func (m *model) groupTerm(side Side, group int) flow.Term {
	return squareAt(m.squares.groups[side], group)
}

func (m *model) hasPointTerms(side Side) bool {
	return m.levels != nil || m.squares.points[side] != nil
}

func (m *model) setSquares(s squares) {
	m.squares = s
	m.largest = max(m.largest, m.steepest(&s))
	m.span = min(m.span+m.spanOf(&s), maxSpan)
}

// steepest bounds what one unit adds to a square.
func (m *model) steepest(s *squares) int64 {
	farthest := 0
	for _, side := range sides {
		for i, centre := range s.points[side] {
			farthest = max(farthest, centre, min(m.bounds(side)[i].Capacity, m.usable(side)))
		}
		for _, centre := range s.groups[side] {
			farthest = max(farthest, centre)
		}
	}
	return 2*int64(farthest) + 1
}

// spanOf is more than the squares can gain from one cycle, which meets two of them at
// the hub and two at each group.
func (m *model) spanOf(s *squares) int64 {
	meetings := 2 * (1 + len(m.LeftGroups.bounds()) + len(m.RightGroups.bounds()))
	return int64(min(times(int(m.steepest(s)), meetings)+1, maxSpan))
}
