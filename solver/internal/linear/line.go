package linear

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// Line reads the allowed pairs of one row at a time. Its slices are for reading, until the next.
type Line struct {
	// Cols are in rising order.
	Cols  []int32
	Costs []int64
	// Amounts holds those of each load.
	Amounts [][]int64

	program *Program
	buf     []int64
}

// NewLine returns a line that has read nothing.
func (p *Program) NewLine() *Line {
	l := &Line{
		Cols: make([]int32, p.Costs.Cols), Costs: make([]int64, p.Costs.Cols), Amounts: make([][]int64, len(p.Loads)),
		program: p, buf: p.Costs.NewRow(),
	}
	for k := range l.Amounts {
		l.Amounts[k] = make([]int64, p.Costs.Cols)
	}
	return l
}

// Pairs is the number of pairs that reading every line looks at.
func (p *Program) Pairs() int {
	if p.Costs.Base == nil {
		return len(p.Costs.Listed.Entries())
	}
	return p.Costs.Rows * p.Costs.Cols
}

// LineWork is the estimated time of reading and pricing a line, in nanoseconds.
func (p *Program) LineWork() int {
	perPair := 4
	for _, load := range p.Loads {
		perPair += 2
		if load.Sizes == nil {
			perPair += 4
		}
	}
	return 100 + p.Costs.RowWork() + perPair*p.Pairs()/max(p.Costs.Rows, 1)
}

// Read reads a row.
func (l *Line) Read(row int) {
	l.readCosts(row)
	for k := range l.Amounts {
		load, amounts := &l.program.Loads[k], l.Amounts[k][:len(l.Cols)]
		if load.Sizes != nil && load.Side == Cols {
			for i := range amounts {
				amounts[i] = load.Sizes[row]
			}
		} else {
			for i, col := range l.Cols {
				amounts[i] = load.At(row, int(col))
			}
		}
		l.Amounts[k] = amounts
	}
}

func (l *Line) readCosts(row int) {
	t, n := l.program.Costs, 0
	cols, costs := l.Cols[:t.Cols], l.Costs[:t.Cols]
	listed := t.Listed.Row(row)
	if t.Base == nil {
		for _, e := range listed {
			if e.Cost != cost.Forbidden {
				cols[n], costs[n], n = e.Col, e.Cost, n+1
			}
		}
	} else {
		for col, c := range t.Base.Row(row, l.buf)[:t.Cols] {
			c = t.Signed(c)
			if len(listed) > 0 && int(listed[0].Col) == col {
				c, listed = listed[0].Cost, listed[1:]
			}
			if c != cost.Forbidden {
				cols[n], costs[n], n = int32(col), c, n+1
			}
		}
	}
	l.Cols, l.Costs = cols[:n], costs[:n]
}

// Find returns the place of a column in the line.
func (l *Line) Find(col int32) (int, bool) { return slices.BinarySearch(l.Cols, col) }
