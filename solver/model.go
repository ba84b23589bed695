package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// model is a problem that is known to be well formed, or one of its aims. It is all
// that the searches and the checker share.
type model struct {
	*Problem
	quantities

	purpose purpose
	// costs are to be minimised, and allow for Forbid and ChangeCost. plainCosts lack the latter.
	costs, plainCosts *cost.Table
	// largest bounds the magnitude of a cost, and span is more than that of any
	// alternating path or cycle.
	largest, span int64
	// required holds each required pair once, with its cost in costs.
	required cost.List
	kept     published
	// fixed counts the required units.
	fixed tally

	// squares, and levels times weight, are costs on the counts of bounds.
	squares squares
	levels  *levels
	weight  int64

	// guess, unless nil, is where a search may begin.
	guess *guess
	// tight is nil until a later aim needs it.
	tight *tightPairs
	// ties is nil unless the model was made from them.
	ties *ties
	// scope, unless nil, is all that a search need look at.
	scope *scope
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
	if err := p.checkOptions(); err != nil {
		return nil, err
	}
	m := &model{Problem: p.withTrueCapacities(), quantities: quantities{perPair: p.unitsPerPair(), units: max(p.mostUnits(), p.totalDemand()), surcharge: p.ChangeCost}}
	m.BestEffort = p.BestEffort || p.FairShare
	if p.unitsPerPair() > 1 {
		m.ranges = map[Pair]pairRange{}
	}
	if err := m.checkUnits(); err != nil {
		return nil, err
	}
	return m, m.load(ctx, p.MaxCost())
}

// load reads the costs, which must be within limit, and the lists of pairs.
func (m *model) load(ctx context.Context, limit int64) (err error) {
	if m.ChangeCost > limit {
		return fmt.Errorf("%w: ChangeCost is above the limit of %d", ErrOverflow, limit)
	}
	if m.costs, m.largest, err = newTable(ctx, m.Problem, limit-m.ChangeCost); err != nil {
		return err
	}
	m.largest += m.ChangeCost
	m.span = m.largest*m.longestPath() + 1
	if err := m.forbid(); err != nil {
		return err
	}
	m.plainCosts = new(*m.costs)
	if err := m.keep(); err != nil {
		return err
	}
	return m.require()
}

func (p *Problem) checkOptions() error {
	isBalance := func(b Balance) bool { return b >= BalanceNone && b <= BalanceAfterCost }
	switch {
	case p.ChangeCost < 0:
		return &InputError{"ChangeCost", -1, "must be zero or more"}
	case p.MaxPerPair < 0:
		return &InputError{"MaxPerPair", -1, "must be zero or more"}
	case !isBalance(p.LeftBalance):
		return &InputError{"LeftBalance", -1, fmt.Sprintf("%d is not a way to balance", p.LeftBalance)}
	case !isBalance(p.RightBalance):
		return &InputError{"RightBalance", -1, fmt.Sprintf("%d is not a way to balance", p.RightBalance)}
	case p.KeepQuantities != nil && len(p.KeepQuantities) != len(p.Keep):
		return &InputError{"KeepQuantities", -1, fmt.Sprintf("has %d entries for %d pairs", len(p.KeepQuantities), len(p.Keep))}
	}
	return nil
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
	entries := make([]cost.Entry, 0, len(m.Require))
	seen, sorted := map[Pair]bool{}, slices.IsSortedFunc(m.Require, comparePairs)
	for i, pair := range m.Require {
		if !pair.within(len(m.Left), len(m.Right)) {
			return &InputError{"Require", i, noSuchPoint}
		}
		if i > 0 && pair == m.Require[i-1] || seen[pair] {
			continue
		}
		if !sorted {
			seen[pair] = true
		}
		c := m.costs.At(pair.Left, pair.Right)
		if c == Forbidden {
			return &InputError{"Require", i, "is a pair that is not allowed"}
		}
		entries = append(entries, pair.entry(c))
		own := m.pairRange(pair)
		own.least = max(own.least, 1)
		if m.ranges != nil {
			m.ranges[pair] = own
		}
		fault := m.count(&m.fixed, pair, own.least)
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

// freeCosts returns the costs without the pairs that are required or have ranges.
func (m *model) freeCosts() *cost.Table {
	var taken []cost.Entry
	for _, e := range m.required.Entries() {
		taken = append(taken, pairOf(e).entry(Forbidden))
	}
	for pair := range m.ranges {
		taken = append(taken, pair.entry(Forbidden))
	}
	t := *m.costs
	t.Listed = t.Listed.With(t.Rows, t.Cols, taken)
	return &t
}

// less returns the bounds that remain once some pairs are fixed.
func (b Bounds) less(fixed int) Bounds { return Bounds{max(0, b.Demand-fixed), b.Capacity - fixed} }
