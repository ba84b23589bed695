package table

import "slices"

// PairList is a table of pairs that have no costs.
type PairList struct{ Pairs }

var isFalse = oneOf("0", "false", "no", "n", "nein", "non", "falsch", "faux")

// ReadPairList reads the first two columns of a table, or the given ones. The first
// row is a header unless isPoint holds for one of its names, on either side.
func ReadPairList(f File, columns []string, isPoint func(string) bool, limits Limits) (*PairList, error) {
	return read(f, limits, isPairWord, false, func(s *sheet) (*PairList, error) {
		roles, err := s.startPairList(columns, isPoint)
		if err != nil {
			return nil, err
		}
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

func (s *sheet) startPairList(selectors []string, isPoint func(string) bool) ([]int, error) {
	const advice = "; name the columns of left and right with configMap.columns"
	// A first row with no known name may be about points that are gone, and is then like the rest.
	isData := func(cells []string) bool { return slices.ContainsFunc(cells[:2], isPoint) || all(cells[:2], hasDigit) }
	if selectors != nil {
		return s.startAtColumns(selectors, isData)
	}
	rows := s.top.rows
	first := slices.IndexFunc(rows, func(r sampledRow) bool { return count(r.cells, filled) >= 2 })
	if first < 0 || len(withoutEmptyEnd(rows[first].cells)) < 2 {
		return nil, s.faultAt(rows[0].row, -1, "a list of pairs has two columns, left and right, with commas, semicolons or tabs between them")
	}
	top, columns := rows[first], []int{0, 1}
	if top.cells[0] != "" && isData(top.cells) {
		s.startAt(top, s.top.width)
	} else {
		s.startBelow(top)
		columns = columns[:0]
		for column, name := range s.header {
			if name != "" {
				columns = append(columns, column)
			}
		}
		left, right := slices.IndexFunc(s.header, oneOf("left")), slices.IndexFunc(s.header, oneOf("right"))
		switch {
		case left >= 0 && right >= 0:
			columns = []int{left, right}
		case s.header[0] == "" && first+1 < len(rows) && !isNumber(rows[first+1].cells[0]):
			return nil, s.faultAt(top.row, 0, "this looks like a matrix, but must have a row for each pair")
		case first+1 == len(rows) && !slices.ContainsFunc(s.header, isHeading):
			s.warnAt(top.row, -1, "this names no point, so it was read as a header, and the table has no pairs")
		case len(columns) > 2 && consecutive(numbersOf(columnOf(rows[first+1:], columns[0]))):
			s.warnAt(top.row, columns[0], "this was read as the left points, but may number the rows"+advice)
		}
	}
	for column := columns[1] + 1; column < s.width; column++ {
		if slices.ContainsFunc(columnOf(rows[first:], column), isFalse) {
			s.warnAt(top.row, column, "every row counts, even where this column says no; delete those rows")
		}
	}
	return columns[:2], nil
}
