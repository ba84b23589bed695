package linear

import "slices"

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
	l.Cols, l.Costs = l.program.Costs.Allowed(row, l.buf, l.Cols, l.Costs)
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

// Find returns the place of a column in the line.
func (l *Line) Find(col int32) (int, bool) { return slices.BinarySearch(l.Cols, col) }
