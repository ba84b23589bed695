// Package linear states a problem with loads as an integer program: a variable for each
// allowed pair, and a constraint for each bound, limit and load. It is all that the
// search for such a problem and its checker share.
package linear

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// The sides of a program, as in its table of costs.
const (
	Rows = 0
	Cols = 1
)

// None is the group of a point that is in none, and the column of a variable that is no pair.
const None = -1

// Endless is the Hi of a range without an upper end.
const Endless = math.MaxInt64

// Range holds the least and the most that a constraint's sum may be.
type Range struct{ Lo, Hi int64 }

// Side is the rows or the columns.
type Side struct {
	Points, Groups []Range
	// GroupOf is nil without groups.
	GroupOf []int
	// PerPartner, if positive, is the most pairs of one point of the other side in one group.
	PerPartner int64
}

// Group returns the group of a point, or None.
func (s *Side) Group(point int) int {
	if s.GroupOf == nil {
		return None
	}
	return s.GroupOf[point]
}

// Program numbers its constraints in this order: points, groups, loads, the total
// shortfall, and limits. Only the limits are too many to list.
type Program struct {
	Costs    *cost.Table
	Required cost.List
	Sides    [2]Side
	Loads    []Load
	// BestEffort gives each point and group a variable for the partners that it lacks.
	BestEffort bool

	groups, limits [2]int
	loads          []int
	shortfall      int
}

// Number must be called once the fields are set.
func (p *Program) Number() {
	next := p.Costs.Rows + p.Costs.Cols
	for side := range p.Sides {
		p.groups[side], next = next, next+len(p.Sides[side].Groups)
	}
	for k, load := range p.Loads {
		p.Loads[k].measure()
		p.loads, next = append(p.loads, next), next+len(load.Ranges)
	}
	p.shortfall = next
	p.limits = [2]int{next + 1, next + 1 + p.Costs.Rows*len(p.Sides[Cols].Groups)}
}

// Point returns the constraint on the partners of a point.
func (p *Program) Point(side, point int) int { return side*p.Costs.Rows + point }

// Group returns the constraint on the pairs of a group.
func (p *Program) Group(side, group int) int { return p.groups[side] + group }

// Counts is the number of points and groups, whose constraints come first.
func (p *Program) Counts() int { return p.loads[0] }

// Load returns the constraint on one load of a point.
func (p *Program) Load(load, point int) int { return p.loads[load] + point }

// LoadOf returns the load that a constraint on one belongs to.
func (p *Program) LoadOf(constraint int) int {
	next, _ := slices.BinarySearch(p.loads, constraint+1)
	return next - 1
}

// Shortfall returns the constraint on the total shortfall.
func (p *Program) Shortfall() int { return p.shortfall }

// Listed is the number of constraints that are not limits.
func (p *Program) Listed() int { return p.limits[Rows] }

// Limit returns the constraint on the pairs of a point in a group of the other side.
func (p *Program) Limit(side, point, group int) int {
	return p.limits[side] + point*len(p.Sides[1-side].Groups) + group
}

// LimitOf undoes Limit. It fails for a number that is no limit.
func (p *Program) LimitOf(constraint int) (side, point, group int, ok bool) {
	if constraint >= p.limits[Cols] {
		side = Cols
	}
	other := &p.Sides[1-side]
	at := constraint - p.limits[side]
	if other.PerPartner == 0 || at < 0 || at >= len(p.Sides[side].Points)*len(other.Groups) {
		return 0, 0, 0, false
	}
	return side, at / len(other.Groups), at % len(other.Groups), true
}

// Variable is a pair or, if Col is None, the shortfall of the constraint numbered Row.
type Variable struct{ Row, Col int32 }

// Term is what one unit of a variable adds to a constraint.
type Term struct {
	Constraint int
	Amount     int64
}

// Terms returns all the terms of a variable, in the memory of buf.
func (p *Program) Terms(buf []Term, v Variable) []Term {
	return p.AppendTerms(p.AppendTerms(buf[:0], v, Rows), v, Cols)
}

// AppendTerms appends the terms that a variable has at one side. A shortfall has its point
// or group among the rows, and the total among the columns.
func (p *Program) AppendTerms(terms []Term, v Variable, side int) []Term {
	if v.Col == None {
		return append(terms, Term{[2]int{int(v.Row), p.shortfall}[side], 1})
	}
	ends := [2]int{int(v.Row), int(v.Col)}
	terms = append(terms, Term{p.Point(side, ends[side]), 1})
	if g := p.Sides[side].Group(ends[side]); g != None {
		terms = append(terms, Term{p.Group(side, g), 1})
	}
	if g := p.Sides[1-side].Group(ends[1-side]); g != None && p.Sides[1-side].PerPartner > 0 {
		terms = append(terms, Term{p.Limit(side, ends[side], g), 1})
	}
	for k := range p.Loads {
		if load := &p.Loads[k]; load.Side == side {
			if amount := load.At(ends[Rows], ends[Cols]); amount != 0 {
				terms = append(terms, Term{p.Load(k, ends[side]), amount})
			}
		}
	}
	return terms
}
