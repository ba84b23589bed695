package table

import (
	"slices"
	"strings"
)

// PairList is a table of pairs that have no costs.
type PairList struct{ Pairs }

const pairListAdvice = "; name the columns of left and right with configMap.columns"

var isFalse = oneOf("0", "false", "no", "n", "nein", "non", "falsch", "faux")

// ReadPairList reads the first two columns of a table, or the given ones. The first
// row is a header unless isPoint holds for one of its names, on either side.
func ReadPairList(f File, opts CostOptions, isPoint func(string) bool, limits Limits) (*PairList, error) {
	return read(f, limits, isPairWord, false, func(s *sheet) (*PairList, error) {
		roles, err := s.startPairList(opts, isPoint)
		if err != nil {
			return nil, err
		}
		if opts.Columns == nil {
			s.warnOfUnread(roles, isPoint, func(int) bool { return false })
		}
		s.warnOfQuantities(roles, opts)
		var left, right nameIndex
		t, seen := new(PairList), map[Pair]bool{}
		for s.nextRow() {
			pair, err := s.pair(roles, &left, &right)
			if err != nil {
				return nil, err
			}
			if key := (Pair{Left: pair.Left, Right: pair.Right}); !seen[key] {
				seen[key], t.Pairs.Pairs = true, append(t.Pairs.Pairs, pair)
			}
		}
		t.Left, t.Right, t.Reading = left.names, right.names, s.reading(s.describe(roles))
		return t, s.end()
	})
}

func (s *sheet) startPairList(opts CostOptions, isPoint func(string) bool) ([]int, error) {
	// A first row with no known name may be about points that are gone, and is then like the rest.
	isData := func(cells []string) bool { return slices.ContainsFunc(cells[:2], isPoint) || all(cells[:2], hasDigit) }
	if opts.Columns != nil {
		return s.startAtColumns(opts.Columns, isData)
	}
	rows := s.top.rows
	first := slices.IndexFunc(rows, func(r sampledRow) bool { return count(r.cells, filled) >= 2 })
	if first < 0 || len(withoutEmptyEnd(rows[first].cells)) < 2 {
		return nil, s.faultAt(rows[0].row, -1, "a list of pairs has two columns, left and right, with commas, semicolons or tabs between them")
	}
	top := rows[first]
	if top.cells[0] != "" && isData(top.cells) {
		s.startAt(top, s.top.width)
		return []int{0, 1}, nil
	}
	s.startBelow(top)
	return s.pairListColumns(rows[first+1:], opts)
}

// sampleFrom returns the sampled rows from a line of the file on.
func (s *sheet) sampleFrom(row int) []sampledRow {
	return slices.DeleteFunc(slices.Clone(s.top.rows), func(r sampledRow) bool { return r.row < row })
}

// warnOfUnread looks at the columns after those of the names, less the ones that are accounted for.
func (s *sheet) warnOfUnread(names []int, isPoint func(string) bool, accounted func(column int) bool) {
	rows := s.sampleFrom(s.headerRow)
	for column := slices.Max(names) + 1; column < s.width; column++ {
		if accounted(column) {
			continue
		}
		cells := columnOf(rows, column)
		if slices.ContainsFunc(cells, isFalse) {
			s.warnAt(s.headerRow, column, "every row counts, even where this column says no; delete those rows")
		} else if slices.ContainsFunc(cells, isPoint) && !all(cells, func(cell string) bool { return cell == "1" || !isPoint(cell) }) {
			s.warnAt(s.headerRow, column, "this names points but was not read; give each pair a row of its own"+pairListAdvice)
		}
	}
}

func (s *sheet) pairListColumns(data []sampledRow, opts CostOptions) (columns []int, _ error) {
	for _, headings := range [][2]string{{"left", "right"}, opts.Headings} {
		if headed := s.headed(headings); headed != nil {
			return headed, nil
		}
	}
	for column, name := range s.header {
		if name != "" {
			columns = append(columns, column)
		}
	}
	first, second := s.header[columns[0]], s.header[columns[1]]
	switch {
	case s.header[0] == "" && len(data) > 0 && !isNumber(data[0].cells[0]):
		return nil, s.faultAt(s.headerRow, 0, "this looks like a matrix, but must have a row for each pair")
	case len(data) == 0 && !slices.ContainsFunc(s.header, isHeading):
		s.warnAt(s.headerRow, -1, "this names no point, so it was read as a header, and the table has no pairs")
	case len(columns) > 2 && (keyWords.has(strings.ToLower(first)) || consecutive(numbersOf(columnOf(data, columns[0])))) && all(columnOf(data, columns[0]), isNumber):
		s.warnAt(s.headerRow, columns[0], "this was read as the left points, but may number the rows"+pairListAdvice)
	case opts.Headings[0] != opts.Headings[1] && (strings.EqualFold(first, opts.Headings[1]) || strings.EqualFold(second, opts.Headings[0])):
		return []int{columns[1], columns[0]}, nil
	}
	return columns[:2], nil
}
