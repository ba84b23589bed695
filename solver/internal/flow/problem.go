package flow

import (
	"errors"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// NoGroup is the group of a point that is in none.
const NoGroup = -1

// Bounds limit the flow through a point or a group.
type Bounds struct{ Lo, Hi int }

// Side holds the rows, or the columns, of a problem.
type Side struct {
	Points []Bounds
	// Weights count the points that each one stands for. A row and a column
	// can be paired as often as the product of their weights and PerPair.
	Weights []int32
	// GroupOf is nil if there are no groups.
	GroupOf []int32
	Groups  []Bounds
	Limits  LimitBounds
	// Terms, of the points, and GroupTerms may be nil. A problem with a Penalty has no squares.
	Terms, GroupTerms []Term
}

func (s *Side) group(point int32) int32 {
	if s.GroupOf == nil {
		return NoGroup
	}
	return s.GroupOf[point]
}

func (s *Side) demand() (sum int) {
	for _, b := range s.Points {
		sum += b.Lo
	}
	return sum
}

// usableCapacity returns the most flow that the points and their groups can take.
func (s *Side) usableCapacity() (sum int) {
	ofGroups := make([]int, len(s.Groups))
	for point, b := range s.Points {
		g := s.group(int32(point))
		if g != NoGroup {
			b.Hi = min(b.Hi, s.Groups[g].Hi-ofGroups[g])
			ofGroups[g] += b.Hi
		}
		sum += b.Hi
	}
	return sum
}

// hasSlack holds if a point may take more than it demands.
func (s *Side) hasSlack() bool {
	return slices.ContainsFunc(s.Points, func(b Bounds) bool { return b.Lo < b.Hi })
}

func (s *Side) weight() (sum int) {
	for _, w := range s.Weights {
		sum += int(w)
	}
	return sum
}

// Problem is a matching problem to minimise.
type Problem struct {
	Rows, Cols Side
	Costs      *cost.Table
	// PerPair is the capacity of a pair of points, at least one.
	PerPair   int32
	Stretches []Stretch
	// Span is at least the cost of any path, and at most maxSpan.
	Span int64
	// Penalty, if positive, is the price of each unit by which a Lo is missed.
	Penalty int64
	// MaxArcs bounds the number of distinct pairs in use at any time.
	MaxArcs int

	// pricesOnly marks a coarse problem, of which only the potentials are wanted.
	// Merging can make a problem infeasible, and they are wanted all the same.
	pricesOnly bool
	transpose  *Problem
}

// transposed is made once, and its own transpose is p again.
func (p *Problem) transposed() *Problem {
	if p.transpose == nil {
		q := p.clone()
		q.Rows, q.Cols, q.Costs = p.Cols, p.Rows, p.Costs.Transposed()
		q.Stretches = transposeStretches(p.Stretches)
		p.transpose, q.transpose = q, p
	}
	return p.transpose
}

// clone returns a copy to change.
func (p *Problem) clone() *Problem {
	q := *p
	q.transpose = nil
	return &q
}

// Flow says how often a pair, or a stretch of it, is used.
type Flow struct {
	Row, Col, Amount int32
	Cost             int64
}

// Duals hold the potentials of one side. Each includes that of the level above:
// a point's includes its group's, and a limit's includes its point's.
type Duals struct {
	Points, Groups []int64
	// Limits that are not listed have the potential of their point.
	Limits []LimitDual
}

// Solution is a flow with potentials under which no pair is worth a change.
type Solution struct {
	Flows      []Flow
	Rows, Cols Duals
	// Work is what Solve counted.
	Work int
}

func (s *Solution) flow() (sum int) {
	for _, f := range s.Flows {
		sum += int(f.Amount)
	}
	return sum
}

// ofColumns keeps the potentials that a first pass starts from.
func (s *Solution) ofColumns() *Solution {
	return &Solution{Cols: s.Cols, Rows: Duals{Groups: s.Rows.Groups}}
}

func (s *Solution) transpose() {
	s.Rows, s.Cols = s.Cols, s.Rows
	for i := range s.Flows {
		f := &s.Flows[i]
		f.Row, f.Col = f.Col, f.Row
	}
}

// Cut is the error for an infeasible problem. It marks a set of nodes that must
// send out more flow than it can: with 1 on the side where flow starts, and -1 on
// the other. Potentials could move in that direction without end.
type Cut struct {
	Rows, Cols Duals
	// FromCols says that the flow starts at the columns, not the rows.
	FromCols bool
}

func (*Cut) Error() string { return "infeasible" }

func (c *Cut) transpose() { c.Rows, c.Cols, c.FromCols = c.Cols, c.Rows, !c.FromCols }

var (
	// ErrTooManyArcs reports that MaxArcs was passed.
	ErrTooManyArcs = errors.New("too many pairs in use")
	// ErrOverflow reports a potential beyond maxPotential.
	ErrOverflow = errors.New("a potential overflowed")
)

// maxPotential leaves room to add a cost and a distance below price.Infinity.
const maxPotential = 1 << 60

const maxSpan = 1 << 56
