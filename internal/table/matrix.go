package table

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Matrix is a table of costs with a row for each left point and a column for
// each right point. No name repeats on its side.
type Matrix struct {
	Reading

	Left, Right []string
	// Costs is indexed by Left, then Right. An empty cell is NaN.
	Costs [][]float64
	// Rows holds the line of the file for each of Left, and HeaderRow that of Right.
	Rows      []int
	HeaderRow int
}

// ReadMatrix reads a table that has right names as its header and left names as
// its first column. Where it lacks either, those points are numbered from 1.
func ReadMatrix(f File, opts CostOptions, limits Limits) (*Matrix, error) {
	return read(f, limits, oneOf(), true, func(s *sheet) (*Matrix, error) { return s.matrix(opts) })
}

func (s *sheet) matrix(opts CostOptions) (_ *Matrix, err error) {
	first, err := s.startMatrix(opts)
	if err != nil {
		return nil, err
	}
	s.numeric = func(column int) bool { return column >= first }
	m := &Matrix{HeaderRow: s.headerRow}
	if m.Right, err = s.rightNames(first); err != nil {
		return nil, err
	}
	for s.nextRow() {
		name := strconv.Itoa(s.rows)
		if first > 0 {
			if name, err = s.name(0); err != nil {
				return nil, err
			}
			s.noteName(0, name)
		}
		costs := make([]float64, len(m.Right))
		for i := range costs {
			if costs[i], err = s.cost(first+i, opts, costAdvice); err != nil {
				return nil, err
			}
		}
		m.Left, m.Costs, m.Rows = append(m.Left, strings.Clone(name)), append(m.Costs, costs), append(m.Rows, s.row)
	}
	if err := cmp.Or(s.end(), s.checkMargins(m, first)); err != nil {
		return nil, err
	}
	origin := map[bool]string{true: "named", false: "numbered"}
	m.Reading = s.reading(fmt.Sprintf("%d %s rows, %d %s columns", len(m.Left), origin[first > 0], len(m.Right), origin[s.header != nil]))
	m.Nameless = first == 0 && s.header == nil
	return m, nil
}

// rightNames returns those of the columns from the first that holds costs.
func (s *sheet) rightNames(first int) ([]string, error) {
	names := make([]string, s.width-first)
	seen := make(map[string]int, len(names))
	for i := range names {
		if s.header == nil {
			names[i] = strconv.Itoa(i + 1)
			continue
		}
		name := s.header[first+i]
		if err := s.checkName(s.headerRow, first+i, name); err != nil {
			return nil, err
		}
		if earlier, taken := seen[name]; taken {
			return nil, s.faultAt(s.headerRow, first+i, "columns %d and %d have the same name; "+matrixLayout, first+earlier+1, first+i+1)
		}
		seen[name], names[i] = i, strings.Clone(name)
	}
	return names, nil
}
