package table

import (
	"math"
	"slices"
)

// isTotalWord tells the name of a row or column that a spreadsheet has added up,
// which would otherwise be read as one more point.
var isTotalWord = oneOf("total", "totals", "total:", "grand total", "sum")

// endsInSum reports whether the last of n values is the sum of the others. A
// missing value is NaN.
func endsInSum(n int, value func(int) float64) bool {
	sum := 0.0
	for i := range n - 1 {
		if v := value(i); !math.IsNaN(v) {
			sum += v
		}
	}
	const rounding = 0.005 // A sheet saves a sum as it shows it.
	return n > 1 && math.Abs(sum-value(n-1)) <= rounding*math.Abs(sum)
}

// isTotal reports whether the last row has the sum of some column, or no numbers.
func isTotal(rows [][]float64) bool {
	empty := true
	for column, last := range rows[len(rows)-1] {
		if endsInSum(len(rows), func(i int) float64 { return rows[i][column] }) {
			return true
		}
		empty = empty && math.IsNaN(last)
	}
	return empty
}

// endsInTotal reports whether the last row is called a total, and has a sum in
// it or else no numbers.
func (t *Points) endsInTotal() bool {
	n := len(t.Points)
	if n < 2 || !isTotalWord(t.Points[n-1].Name) {
		return false
	}
	numbers := make([][]float64, n)
	for i, p := range t.Points {
		numbers[i] = slices.Repeat([]float64{math.NaN()}, 2+len(t.CoordinateColumns))
		for j, bound := range []*int32{p.Demand, p.Capacity} {
			if bound != nil {
				numbers[i][j] = float64(*bound)
			}
		}
		copy(numbers[i][2:], p.Coordinates)
	}
	return isTotal(numbers)
}

func (s *sheet) noTotals(m *Matrix) error {
	if n := len(m.Left); n > 1 && isTotalWord(m.Left[n-1]) && isTotal(m.Costs) {
		return s.faultAt(m.Rows[n-1], 0, "this looks like a row of totals; delete it, or rename the point")
	}
	n := len(m.Right)
	if isTotalWord(m.Right[n-1]) && slices.ContainsFunc(m.Costs, func(row []float64) bool {
		return endsInSum(n, func(i int) float64 { return row[i] })
	}) {
		return s.faultAt(s.headerRow, n, "this looks like a column of totals; delete it, or rename the point")
	}
	return nil
}
