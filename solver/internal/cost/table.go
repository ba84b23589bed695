// Package cost gives every kind of costs one shape, without storing the pairs
// that can be computed.
package cost

import "github.com/mmdc-dev/matching-operator/solver/internal/geom"

// Forbidden is the cost of a pair that is not allowed.
const Forbidden = geom.Forbidden

// Table holds the costs to minimise: a base that covers every pair, and a list
// of pairs whose costs replace those of the base.
type Table struct {
	Rows, Cols int
	// Base is nil if only the listed pairs are allowed.
	Base Base
	// Negate says that the base's costs count with the opposite sign.
	Negate bool
	// Listed costs count as they stand.
	Listed List
}

// Base has a cost, or Forbidden, for every pair.
type Base interface {
	At(row, col int) int64
	// Row returns the costs of one row, for reading. It may use buf, which has
	// the length of a buffer from NewRow.
	Row(row int, buf []int64) []int64
	// Pick sets costs to those of one row for the given columns.
	Pick(costs []int64, row int, cols []int32)
	// Work is the estimated time of one cell of Row, in quarter nanoseconds.
	Work() int

	transposed() Base
	subset(rows, cols []int32) Base
}

// NewRow returns a buffer for Base.Row.
func (t *Table) NewRow() []int64 { return make([]int64, geom.Padded(t.Cols)) }

// RowWork is the estimated time of reading one row, in nanoseconds.
func (t *Table) RowWork() int {
	work := 20 + 3*len(t.Listed.entries)/max(t.Rows, 1)
	if t.Base != nil {
		work += t.Cols * t.Base.Work() / 4
	}
	return work
}

// At returns the cost of one pair.
func (t *Table) At(row, col int) int64 {
	if c, ok := t.Listed.Find(row, col); ok {
		return c
	}
	if t.Base == nil {
		return Forbidden
	}
	return t.Signed(t.Base.At(row, col))
}

// Allowed writes the columns and costs of a row's allowed pairs, in rising order, over those
// given, which have room for all columns. buf is from NewRow.
func (t *Table) Allowed(row int, buf []int64, cols []int32, costs []int64) ([]int32, []int64) {
	cols, costs = cols[:t.Cols], costs[:t.Cols]
	listed, n := t.Listed.Row(row), 0
	if t.Base == nil {
		for _, e := range listed {
			if e.Cost != Forbidden {
				cols[n], costs[n], n = e.Col, e.Cost, n+1
			}
		}
		return cols[:n], costs[:n]
	}
	for col, c := range t.Base.Row(row, buf)[:t.Cols] {
		c = t.Signed(c)
		if len(listed) > 0 && int(listed[0].Col) == col {
			c, listed = listed[0].Cost, listed[1:]
		}
		if c != Forbidden {
			cols[n], costs[n], n = int32(col), c, n+1
		}
	}
	return cols[:n], costs[:n]
}

// Signed turns a cost of the base into a cost of the table, and back.
func (t *Table) Signed(c int64) int64 {
	if t.Negate && c != Forbidden {
		return -c
	}
	return c
}

// Transposed returns the table with rows and columns exchanged.
func (t *Table) Transposed() *Table {
	u := &Table{Rows: t.Cols, Cols: t.Rows, Negate: t.Negate, Listed: t.Listed.transposed(t.Cols)}
	if t.Base != nil {
		u.Base = t.Base.transposed()
	}
	return u
}

// Subset returns the table of the given rows and columns, in that order.
func (t *Table) Subset(rows, cols []int32) *Table {
	if IsAll(rows, t.Rows) && IsAll(cols, t.Cols) {
		return t
	}
	u := &Table{Rows: len(rows), Cols: len(cols), Negate: t.Negate, Listed: t.Listed.subset(rows, cols, t.Cols)}
	if t.Base != nil {
		u.Base = t.Base.subset(rows, cols)
	}
	return u
}

// All returns the indices from 0 to n-1.
func All(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// IsAll reports whether the indices are those of All(n).
func IsAll(indices []int32, n int) bool {
	for i, index := range indices {
		if int(index) != i {
			return false
		}
	}
	return len(indices) == n
}
