package solver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// maxLoadedPairs keeps one pass over the pairs, which the checker makes even after a deadline, to seconds.
const maxLoadedPairs = 1 << 30

// loadModel is a model with its loads, as an integer program.
type loadModel struct {
	*model
	program *linear.Program
	// rows is the side that the program has as its rows.
	rows Side
}

func newLoadModel(ctx context.Context, p *Problem) (*loadModel, error) {
	if err := p.checkLoads(); err != nil {
		return nil, err
	}
	m, err := newModel(ctx, p)
	if err != nil {
		return nil, err
	}
	l := &loadModel{model: m, rows: p.itemSide()}
	l.program = &linear.Program{Costs: m.costs, BestEffort: m.BestEffort}
	if l.rows == Right {
		l.program.Costs = m.costs.Transposed()
	}
	l.program.Required = l.list(m.required.Entries())
	for _, side := range sides {
		s := &l.program.Sides[side^l.rows]
		s.Points, s.Groups = countRanges(p.bounds(side)), countRanges(p.groups(side).bounds())
		if groups := p.groups(side); groups != nil {
			s.GroupOf, s.PerPartner = groups.Of, int64(min(groups.MaxPerPartner, Unlimited))
		}
	}
	for _, load := range p.Loads {
		l.program.Loads = append(l.program.Loads, l.linearLoad(load))
	}
	l.program.Number()
	if pairs := l.program.Pairs(); pairs > maxLoadedPairs {
		return nil, &InputError{"Loads", -1, fmt.Sprintf("allow at most %d pairs, and the costs cover %d", maxLoadedPairs, pairs)}
	}
	return l, nil
}

// itemSide is the side without loads or, if both have some, the larger.
func (p *Problem) itemSide() Side {
	has := func(side Side) bool { return slices.ContainsFunc(p.Loads, func(l Load) bool { return l.Side == side }) }
	if !has(Right) || has(Left) && len(p.Right) > len(p.Left) {
		return Right
	}
	return Left
}

// turned takes an entry from the problem's terms to the program's, and back.
func (l *loadModel) turned(e cost.Entry) cost.Entry {
	if l.rows == Right {
		e.Row, e.Col = e.Col, e.Row
	}
	return e
}

// list returns pairs in the program's terms, with their costs.
func (l *loadModel) list(pairs []cost.Entry) cost.List {
	entries := make([]cost.Entry, len(pairs))
	for i, e := range pairs {
		entries[i] = l.turned(pairOf(e).entry(l.costs.At(int(e.Row), int(e.Col))))
	}
	return cost.NewList(l.program.Costs.Rows, l.program.Costs.Cols, entries)
}

func countRanges(bounds []Bounds) []linear.Range {
	ranges := make([]linear.Range, len(bounds))
	for i, b := range bounds {
		ranges[i] = linear.Range{Lo: int64(b.Demand), Hi: int64(min(b.Capacity, Unlimited))}
	}
	return ranges
}

func (l *loadModel) linearLoad(load Load) linear.Load {
	own := linear.Load{Side: int(load.Side ^ l.rows), Amount: load.Amount}
	if load.Amount == nil {
		own.Sizes = append([]int64{}, load.Sizes...)
	} else if l.rows == Right {
		own.Amount = func(row, col int) int64 { return load.Amount(col, row) }
	}
	for point := range l.bounds(load.Side) {
		own.Ranges = append(own.Ranges, load.limits(point))
	}
	if load.Balance {
		own.Shares = append([]int64{}, load.Max...)
		if load.Max == nil {
			own.Shares = slices.Repeat([]int64{1}, len(own.Ranges))
		}
	}
	return own
}

func (l *Load) limits(point int) linear.Range {
	r := linear.Range{Hi: NoMax}
	if l.Min != nil {
		r.Lo = l.Min[point]
	}
	if l.Max != nil {
		r.Hi = l.Max[point]
	}
	return r
}

func (l *Load) amount(pair Pair) int64 {
	if l.Amount != nil {
		return l.Amount(pair.Left, pair.Right)
	}
	return l.Sizes[pair.on(l.Side.other())]
}

func (p *Problem) checkLoads() error {
	lacking := slices.DeleteFunc(p.beyondHungarian(), func(name string) bool { return name == "groups" || name == "Loads" })
	if len(lacking) > 0 {
		return &InputError{"Loads", -1, "do not combine with " + strings.Join(lacking, " or ")}
	}
	for i := range p.Loads {
		if err := p.checkLoad(fmt.Sprintf("Loads[%d].", i), &p.Loads[i]); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkLoad(field string, load *Load) error {
	switch {
	case load.Side != Left && load.Side != Right:
		return &InputError{field + "Side", -1, "must be Left or Right"}
	case load.Amount != nil && load.Sizes != nil:
		return &InputError{field + "Amount", -1, "must be nil beside Sizes"}
	}
	points := len(p.bounds(load.Side))
	for _, list := range []struct {
		name   string
		values []int64
		given  bool
		length int
		most   int64
	}{
		{"Sizes", load.Sizes, load.Amount == nil, len(p.bounds(load.Side.other())), p.MaxAmount()},
		{"Min", load.Min, load.Min != nil, points, NoMax},
		{"Max", load.Max, load.Max != nil, points, NoMax},
	} {
		if err := checkLength(field+list.name, len(list.values), list.length); err != nil && list.given {
			return err
		}
		if i := slices.IndexFunc(list.values, func(v int64) bool { return v < 0 || v > list.most }); i >= 0 {
			return &InputError{field + list.name, i, fmt.Sprintf("must be from 0 to %d", list.most)}
		}
	}
	for point := range load.Max {
		switch r := load.limits(point); {
		case r.Lo > r.Hi:
			return &InputError{field + "Min", point, fmt.Sprintf("is above the maximum, %d", r.Hi)}
		case load.Balance && r.Hi == NoMax:
			return &InputError{field + "Max", point, "must not be NoMax in a load that is balanced"}
		}
	}
	return nil
}
