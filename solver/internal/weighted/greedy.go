package weighted

import (
	"cmp"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// packing is a set of pairs that breaks no upper end of an aim, beyond what its required ones do.
type packing struct {
	aim    *linear.Aim
	even   bool
	sums   []int64
	limits map[int]int64
	byRow  [][]cost.Entry
	terms  []linear.Term
}

// style says how rows choose. They take the cheapest partners or, if even, the least loaded.
// If displacing, they may take the room of the given pairs of smaller rows.
type style struct{ even, displacing bool }

// greedy takes the given pairs as far as they fit, and meets the demands of the rows, the largest first.
// It heeds no other demand and no minimum, and returns nil unless the outcome is a matching of the aim.
func (s *search) greedy(aim *linear.Aim, given cost.List, how style) *matching {
	p := &packing{aim: aim, even: how.even, sums: make([]int64, aim.Listed()), limits: map[int]int64{}, byRow: make([][]cost.Entry, aim.Costs.Rows)}
	for _, e := range aim.Required.Entries() {
		p.add(e, true)
	}
	addGiven := func(row int32) {
		for _, e := range given.Row(int(row)) {
			p.add(e, false)
		}
	}
	for i := 0; !how.displacing && i < len(s.bySize); i++ {
		addGiven(s.bySize[i])
	}
	line, list, values := aim.NewLine(), newShortlist(&aim.Sides[linear.Cols]), make([]float64, aim.Costs.Cols)
	for _, row := range s.bySize {
		if how.displacing {
			addGiven(row)
		}
		for taken := true; taken && p.sums[row] < aim.Ranges[row].Lo; {
			if s.spent += aim.LineWork(); s.done() && s.err != nil {
				return nil
			}
			line.Read(int(row))
			lack, perGroup := int(aim.Ranges[row].Lo-p.sums[row]), int(aim.Sides[linear.Cols].PerPartner)
			taken = false
			for _, pick := range list.choose(line.Cols, p.rate(values, int(row), line), quota{pairs: lack, few: lack, perGroup: perGroup}) {
				taken = p.add(cost.Entry{Row: row, Col: line.Cols[pick.at], Cost: line.Costs[pick.at]}, false) || taken
			}
		}
	}
	if m := s.measure(slices.Concat(p.byRow...)); m.keeps(aim) {
		return m
	}
	return nil
}

// largestFirst orders the rows by their shares of the loads that have sizes.
func largestFirst(p *linear.Program) []int32 {
	sizes := make([]float64, p.Costs.Rows)
	for _, load := range p.Loads {
		total := 1.0
		for _, size := range load.Sizes {
			total += float64(size)
		}
		for row := 0; load.Side == linear.Cols && row < len(load.Sizes); row++ {
			sizes[row] += float64(load.Sizes[row]) / total
		}
	}
	rows := cost.All(len(sizes))
	slices.SortFunc(rows, func(a, b int32) int { return cmp.Or(cmp.Compare(sizes[b], sizes[a]), cmp.Compare(a, b)) })
	return rows
}

// add reports whether the pair was new, and fitted or was forced in.
func (p *packing) add(e cost.Entry, force bool) bool {
	if _, required := p.aim.Required.Find(int(e.Row), int(e.Col)); required && !force {
		return false
	}
	p.terms = p.aim.Terms(p.terms, linear.Variable{Row: e.Row, Col: e.Col})
	for _, t := range p.terms {
		if !force && p.sum(t.Constraint)+t.Amount > p.aim.Range(t.Constraint).Hi {
			return false
		}
	}
	for _, t := range p.terms {
		if t.Constraint < len(p.sums) {
			p.sums[t.Constraint] += t.Amount
		} else {
			p.limits[t.Constraint]++
		}
	}
	p.byRow[e.Row] = append(p.byRow[e.Row], e)
	return true
}

func (p *packing) sum(constraint int) int64 {
	if constraint < len(p.sums) {
		return p.sums[constraint]
	}
	return p.limits[constraint]
}

// rate returns a value for each pair of a line, which is infinite for most that do not fit.
func (p *packing) rate(values []float64, row int, line *linear.Line) []float64 {
	aim, even := p.aim, p.even
	values = values[:len(line.Cols)]
	for i, col := range line.Cols {
		k := aim.Point(linear.Cols, int(col))
		switch values[i] = 0; {
		case p.sums[k] >= aim.Ranges[k].Hi, len(p.byRow[row]) > 0 && p.isAtLimit(row, int(col)):
			values[i] = math.Inf(1)
		case !even:
			values[i] = float64(line.Costs[i])
		}
	}
	for _, e := range p.byRow[row] {
		at, _ := line.Find(e.Col)
		values[at] = math.Inf(1)
	}
	for k, load := range aim.Loads {
		sums, ranges := p.sums[aim.Load(k, 0):], aim.Ranges[aim.Load(k, 0):]
		for i := 0; load.Side == linear.Cols && i < len(values); i++ {
			col, amount := line.Cols[i], line.Amounts[k][i]
			share := ranges[col].Hi
			if load.Shares != nil {
				share = load.Shares[col]
			}
			if sums[col]+amount > ranges[col].Hi {
				values[i] = math.Inf(1)
			} else if even && amount > 0 {
				// This is what the pair adds to the sum of the squares of the levels.
				values[i] += float64(amount) * float64(2*sums[col]+amount) / (float64(share) * float64(share))
			}
		}
	}
	return values
}

func (p *packing) isAtLimit(row, col int) bool {
	cols := &p.aim.Sides[linear.Cols]
	if cols.PerPartner == 0 || cols.Group(col) == linear.None {
		return false
	}
	return p.limits[p.aim.Limit(linear.Rows, row, cols.Group(col))] >= cols.PerPartner
}

// refuges returns, for each row that the earlier matching leaves short or beyond a maximum, the best
// pairs that would fit beside that matching. A relaxation has no eye for them, as it can split a pair.
func (s *search) refuges(aim *linear.Aim) (pairs []cost.Entry) {
	p := &packing{aim: aim, sums: s.kept.sums, byRow: make([][]cost.Entry, aim.Costs.Rows)}
	line, list, values := aim.NewLine(), newShortlist(&aim.Sides[linear.Cols]), make([]float64, aim.Costs.Cols)
	for row := range aim.Costs.Rows {
		kept := s.Kept.Row(row)
		if int64(len(kept)) >= aim.Ranges[row].Lo && !slices.ContainsFunc(kept, p.isOver) {
			continue
		}
		line.Read(row)
		s.spent += aim.LineWork()
		wanted := 2 * max(1, len(kept))
		q := quota{pairs: wanted, few: wanted, perGroup: 2 * int(aim.Sides[linear.Cols].PerPartner)}
		for _, pick := range list.choose(line.Cols, p.rate(values, row, line), q) {
			pairs = append(pairs, cost.Entry{Row: int32(row), Col: line.Cols[pick.at], Cost: line.Costs[pick.at]})
		}
	}
	return pairs
}

// isOver reports whether the column of a pair is beyond an upper end.
func (p *packing) isOver(e cost.Entry) bool {
	p.terms = p.aim.AppendTerms(p.terms[:0], linear.Variable{Row: e.Row, Col: e.Col}, linear.Cols)
	return slices.ContainsFunc(p.terms, func(t linear.Term) bool { return p.sum(t.Constraint) > p.aim.Range(t.Constraint).Hi })
}
