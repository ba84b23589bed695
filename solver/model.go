package solver

import (
	"context"
	"fmt"
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// model is a problem that is known to be well formed. It is all that the
// searches and the checker share.
type model struct {
	*Problem
	// costs are to be minimised, and allow for Forbid and ChangeCost.
	costs *cost.Table
	// span is more than the cost of any alternating path or cycle.
	span int64
	// required holds each required pair once, with its cost in costs.
	required cost.List
	// kept holds each allowed pair of Keep once.
	kept cost.List
	// fixed counts the required pairs.
	fixed tally
}

// maxPoints keeps the numbers of nodes within 32 bits.
const maxPoints = 1 << 28

const noSuchPoint = "names a point that does not exist"

func newModel(ctx context.Context, p *Problem) (*model, error) {
	for _, side := range sides {
		if err := p.checkSide(side); err != nil {
			return nil, err
		}
	}
	if p.ChangeCost < 0 {
		return nil, &InputError{"ChangeCost", -1, "must be zero or more"}
	}
	limit := p.MaxCost()
	if p.ChangeCost > limit {
		return nil, fmt.Errorf("%w: ChangeCost is above the limit of %d", ErrOverflow, limit)
	}
	costs, largest, err := newTable(ctx, p, limit-p.ChangeCost)
	if err != nil {
		return nil, err
	}
	m := &model{Problem: p, costs: costs, span: (largest+p.ChangeCost)*p.longestPath() + 1}
	if err := m.forbid(); err != nil {
		return nil, err
	}
	if err := m.keep(); err != nil {
		return nil, err
	}
	return m, m.require()
}

func (p *Problem) checkSide(side Side) error {
	field := [2]string{"Left", "Right"}[side]
	if err := checkBounds(field, p.bounds(side)); err != nil {
		return err
	}
	groups := p.groups(side)
	if groups == nil {
		return nil
	}
	field += "Groups"
	if groups.MaxPerPartner < 0 {
		return &InputError{field + ".MaxPerPartner", -1, "must be zero or more"}
	}
	for i, g := range groups.Of {
		if g < NoGroup || g >= len(groups.Bounds) {
			return &InputError{field + ".Of", i, "names a group that does not exist"}
		}
	}
	if err := checkLength(field+".Of", len(groups.Of), len(p.bounds(side))); err != nil {
		return err
	}
	return checkBounds(field+".Bounds", groups.Bounds)
}

func checkBounds(field string, bounds []Bounds) error {
	if len(bounds) > maxPoints {
		return &InputError{field, -1, fmt.Sprintf("has more than %d entries", maxPoints)}
	}
	for i, b := range bounds {
		if b.Demand < 0 || b.Demand > min(b.Capacity, math.MaxInt32) {
			return &InputError{field, i, fmt.Sprintf("demand %d must be from 0 to the capacity, %d", b.Demand, min(b.Capacity, math.MaxInt32))}
		}
	}
	return nil
}

func (p Pair) within(left, right int) bool {
	return p.Left >= 0 && p.Left < left && p.Right >= 0 && p.Right < right
}

func (p Pair) entry(c int64) cost.Entry {
	return cost.Entry{Row: int32(p.Left), Col: int32(p.Right), Cost: c}
}

func pairOf(e cost.Entry) Pair { return Pair{int(e.Row), int(e.Col)} }

func (m *model) forbid() error {
	entries := make([]cost.Entry, len(m.Forbid))
	for i, pair := range m.Forbid {
		if !pair.within(len(m.Left), len(m.Right)) {
			return &InputError{"Forbid", i, noSuchPoint}
		}
		entries[i] = pair.entry(Forbidden)
	}
	m.costs.Listed = m.costs.Listed.With(len(m.Left), len(m.Right), entries)
	return nil
}

func (m *model) require() error {
	m.fixed = m.newTally()
	var entries []cost.Entry
	seen := make(map[Pair]bool, len(m.Require))
	for i, pair := range m.Require {
		if !pair.within(len(m.Left), len(m.Right)) {
			return &InputError{"Require", i, noSuchPoint}
		}
		if seen[pair] {
			continue
		}
		seen[pair] = true
		c := m.costs.At(pair.Left, pair.Right)
		if c == Forbidden {
			return &InputError{"Require", i, "is a pair that is not allowed"}
		}
		entries = append(entries, pair.entry(c))
		fault := m.count(&m.fixed, pair)
		if fault != "" {
			return &InputError{"Require", i, fault}
		}
	}
	m.required = cost.NewList(len(m.Left), len(m.Right), entries)
	return nil
}

// penalty is the price of a missing partner, or zero if none may be missing.
func (m *model) penalty() int64 {
	if m.BestEffort {
		return m.span
	}
	return 0
}

// freeCosts returns the costs of the pairs that a search may choose.
func (m *model) freeCosts() *cost.Table {
	var taken []cost.Entry
	for _, e := range m.required.Entries() {
		taken = append(taken, pairOf(e).entry(Forbidden))
	}
	t := *m.costs
	t.Listed = t.Listed.With(t.Rows, t.Cols, taken)
	return &t
}

// less returns the bounds that remain once some pairs are fixed.
func (b Bounds) less(fixed int) Bounds { return Bounds{max(0, b.Demand-fixed), b.Capacity - fixed} }
