package table

import (
	"math"
	"slices"
	"strings"
)

const costAdvice = "; leave the cell empty for a pair that is not allowed"

// Matrix is a table of costs with a row for each left point and a column for
// each right point. No name repeats on its side.
type Matrix struct {
	Left, Right []string
	// Costs is indexed by Left, then Right. A pair that is not allowed is NaN.
	Costs [][]float64
	// Rows holds the line of the file for each of Left, and HeaderRow that of Right.
	Rows      []int
	HeaderRow int
}

// ReadMatrix reads a table that has right names as its header and left names as
// its first column.
func ReadMatrix(f File, limits Limits) (*Matrix, error) {
	unknown := oneOf()
	s, err := open(f, limits, unknown)
	if err != nil {
		return nil, err
	}
	s.startBelow(s.top.rows[s.top.header(unknown)])
	s.numeric = func(column int) bool { return column > 0 }
	m := &Matrix{HeaderRow: s.headerRow}
	if m.Right, err = s.rightNames(); err != nil {
		return nil, err
	}
	for s.nextRow() {
		name, err := s.name(0)
		if err != nil {
			return nil, err
		}
		costs := make([]float64, len(m.Right))
		for i := range costs {
			if costs[i], err = s.cost(i+1, costAdvice); err != nil {
				return nil, err
			}
		}
		m.Left, m.Costs, m.Rows = append(m.Left, strings.Clone(name)), append(m.Costs, costs), append(m.Rows, s.row)
	}
	if s.failure != nil {
		return nil, s.failure
	}
	if err := s.noTotals(m); err != nil {
		return nil, err
	}
	if s.header[0] != "" && count(m.Left, isNumber) == len(m.Left) && slices.ContainsFunc(m.Left, hasFraction) {
		return nil, s.faultAt(s.headerRow, 0, "this column looks like costs, but must name the left points; if it does, leave this corner empty")
	}
	if err := s.unique(0, m.Rows, func(i int) string { return m.Left[i] }); err != nil {
		return nil, err
	}
	return m, nil
}

func hasFraction(number string) bool { return strings.ContainsAny(number, ".,") }

func (s *sheet) cost(column int, advice string) (float64, error) {
	if s.cells[column] == "" {
		return math.NaN(), nil
	}
	return s.number(column, advice)
}

func (s *sheet) rightNames() ([]string, error) {
	const layout = "a matrix has the names of the right points in its first row, and those of the left points in its first column"
	if s.width < 2 {
		return nil, s.faultAt(s.headerRow, -1, "there is only one column; "+layout+", with commas, semicolons or tabs between cells")
	}
	if isNumber(s.header[0]) && count(s.header, isNumber) == count(s.header, filled) {
		return nil, s.faultAt(s.headerRow, -1, "the first row is all numbers; "+layout+", and the corner between them is empty")
	}
	names := make([]string, s.width-1)
	seen := make(map[string]int, len(names))
	for i, name := range s.header[1:] {
		if err := s.checkName(s.headerRow, i+1, name); err != nil {
			return nil, err
		}
		if first, taken := seen[name]; taken {
			return nil, s.faultAt(s.headerRow, i+1, "columns %d and %d have the same name; "+layout, first+2, i+2)
		}
		seen[name], names[i] = i, strings.Clone(name)
	}
	return names, nil
}
