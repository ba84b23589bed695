package table

import (
	"math"
	"slices"
	"strings"
)

const (
	// Advice is in the spec's words, which the CLI turns into its flags.
	pairColumnsAdvice = "; name the columns of left, right and cost with configMap.columns"
	// firstCostAdvice is for a table that may have its columns in another order.
	firstCostAdvice = pairColumnsAdvice + " if they are in another order"
)

var isPairWord = oneOf("left", "right", "cost")

// meantAsCost reports whether a cell is a cost, good or bad, rather than a column's name.
func (o CostOptions) meantAsCost(cell string) bool {
	parts := strings.SplitN(cell, " ", 4)
	return o.isCost(cell) || cell == "-" || cell == "?" || strings.HasPrefix(cell, "#") || isNumber(parts[0]) ||
		(len(parts) == 2 && isNumber(parts[1]) && !costWords.in(cell))
}

// startPairs finds the first row of data, and the columns of left, right and cost.
func (s *sheet) startPairs(opts CostOptions) ([]int, error) {
	if opts.Columns != nil {
		return s.startAtColumns(opts.Columns, func(cells []string) bool { return opts.meantAsCost(cells[2]) })
	}
	rows := s.top.rows
	full := slices.IndexFunc(rows, func(r sampledRow) bool { return count(r.cells, filled) >= 3 })
	if full >= 0 {
		cells := rows[full].cells
		if slices.Equal(cells, []string{"0", "1", "2"}) && !all(slices.Concat(columnOf(rows[full:], 0), columnOf(rows[full:], 1)), isNumber) {
			s.startBelow(rows[full]) // A data frame whose columns have no names.
			return []int{0, 1, 2}, nil
		}
		headed := isHeading(cells[0]) && isHeading(cells[1]) && !recurs(rows[full], rows[full+1:])
		if cells[2] == "" || !opts.meantAsCost(cells[2]) || count(cells, isPairWord) > 1 || (headed && !isNumber(cells[2])) {
			s.startBelow(rows[full])
			if body := rows[full+1:]; rows[full].after.opensQuoted && len(body) > 1 && consecutive(numbersOf(columnOf(body, 0))) &&
				all(body, func(r sampledRow) bool { return len(r.cells) == s.width+1 }) {
				s.header, s.width = slices.Insert(s.header, 0, ""), s.width+1 // R numbers the rows.
			}
			return s.pairColumns(rows[full+1:], opts)
		}
	}
	first := slices.IndexFunc(rows, func(r sampledRow) bool { return len(r.cells) >= 3 && count(r.cells, filled) >= 2 && r.cells[0] != "" })
	if first < 0 {
		return nil, s.faultAt(rows[0].row, -1, "a table of pairs has three columns, left, right and cost, with commas, semicolons or tabs between them")
	}
	if first > 0 && len(rows[first-1].cells) >= 3 && count(rows[first-1].cells, filled) >= 2 {
		return nil, s.faultAt(rows[first-1].row, 0, "the name is missing; if this is a matrix, give it in spec.cost.matrixFrom")
	}
	s.startAt(rows[first], 3)
	if numberedHeader(rows[first], rows[first+1:]) {
		s.startBelow(rows[first])
		s.warnAt(s.headerRow, -1, `this was read as a header, though it ends in a number; to be sure, start the table with "left,right,cost"`)
	}
	s.checkCostPosition(rows[first:], []int{0, 1, 2})
	return []int{0, 1, 2}, nil
}

// recurs reports whether either name of a row stands below it too.
func recurs(r sampledRow, below []sampledRow) bool {
	return slices.Contains(columnOf(below, 0), r.cells[0]) || (len(r.cells) > 1 && slices.Contains(columnOf(below, 1), r.cells[1]))
}

// numberedHeader reports whether a row that could be a pair is a header such as "worker,task,2025".
func numberedHeader(r sampledRow, below []sampledRow) bool {
	if len(below) == 0 || r.cells[2] == "" || recurs(r, below) {
		return false
	}
	unlike := func(column int) bool {
		return isHeading(r.cells[column]) || (!hasDigit(r.cells[column]) && all(columnOf(below, column), hasDigit))
	}
	cost := numbersOf(r.cells[2:3])[0]
	year := isInteger(cost) && cost >= 1900 && cost <= 2100 && !slices.ContainsFunc(numbersOf(columnOf(below, 2)), func(v float64) bool { return 4*v > cost })
	return (unlike(0) && unlike(1)) || (year && (len(below) > 2 || unlike(0) || unlike(1)))
}

// pairColumns gives the roles that the header does not name to its other columns,
// in order. The header has three names or more, so there are enough of those
// once none of left, right and cost is found to repeat.
func (s *sheet) pairColumns(data []sampledRow, opts CostOptions) (_ []int, err error) {
	columns, open := make([]int, 3), 0
	for i, name := range []string{"left", "right", "cost"} {
		if columns[i], err = s.find(oneOf(name)); err != nil {
			return nil, err
		}
		if columns[i] < 0 {
			open++
		}
	}
	if headed := s.headed(opts.Headings); headed != nil && columns[0] < 0 && columns[1] < 0 && !slices.Contains(headed, columns[2]) {
		open -= copy(columns, headed)
	}
	var others []int
	for column, name := range s.header {
		if name != "" && !slices.Contains(columns, column) {
			others = append(others, column)
		}
	}
	costGuessed, namesGuessed := columns[2] < 0, columns[0] < 0 || columns[1] < 0
	numbered := len(others) > open && namesGuessed && consecutive(numbersOf(columnOf(data, others[0])))
	if numbered && !costGuessed && count(others, func(column int) bool { return column < columns[2] }) > open {
		others = others[1:]
		s.warnAt(s.headerRow, others[0], "the column before this one was passed over, as it numbers the rows"+pairColumnsAdvice)
	}
	for i := range columns {
		if columns[i] < 0 {
			columns[i], others = others[0], others[1:]
		}
	}
	for _, other := range others {
		cells := columnOf(data, other)
		remark := remarkWords.in(s.header[other])
		switch {
		case costGuessed && slices.ContainsFunc(cells, func(cell string) bool { _, word := opts.word(cell); return word || isNumber(cell) }):
			return nil, s.faultAt(s.headerRow, other, "the costs could be here or in %s"+pairColumnsAdvice+s.suggestion(data), quote(s.header[columns[2]]))
		case costGuessed && (costWords.in(s.header[other]) || (numbered && !remark)):
			s.warnAt(s.headerRow, other, "this was passed over, and %s read as the costs"+pairColumnsAdvice, quote(s.header[columns[2]]))
		case namesGuessed && !remark && all(cells, filled) && (other < columns[2] || columns[2] < min(columns[0], columns[1])):
			s.warnAt(s.headerRow, other, "this was passed over, and %s matched with %s"+pairColumnsAdvice, quote(s.header[columns[0]]), quote(s.header[columns[1]]))
		}
	}
	if costGuessed {
		s.checkCostPosition(data, columns)
	}
	return columns, nil
}

// suggestion names the columns, if they are all but one that numbers the rows.
func (s *sheet) suggestion(data []sampledRow) string {
	if s.width != 4 || !consecutive(numbersOf(columnOf(data, 0))) || slices.ContainsFunc(columnOf(data, 2), isNumber) {
		return ""
	}
	return ", which may be " + list(3, func(i int) string { return quote(s.header[i+1]) })
}

// checkCostPosition warns of names that look more like costs than the costs do.
func (s *sheet) checkCostPosition(data []sampledRow, columns []int) {
	costs := numbersOf(columnOf(data, columns[2]))
	for _, column := range columns[:2] {
		names := numbersOf(columnOf(data, column))
		called := false
		if s.header != nil {
			name, cost := s.header[column], s.header[columns[2]]
			matrix := column == columns[1] && isHeading(s.header[columns[0]]) && len(data) > 1 && !recurs(data[0], data[1:]) && (len(name) == 1 || inSeries(name, s.header))
			called = !isHeading(name) && !costWords.in(cost) && (costWords.in(name) || isHeading(cost) || matrix)
		}
		if !slices.ContainsFunc(names, math.IsNaN) && len(data) > 0 && (called || (!all(names, isInteger) && all(costs, isInteger))) {
			s.warnAt(data[0].row, column, "this column was read as names, but looks like costs"+pairColumnsAdvice+", or if this is a matrix, give it in spec.cost.matrixFrom")
		}
	}
}

// noPairAbove finds a pair with a bad cost or none that was passed over as the
// header or as a title. It shows by naming a point of the rows below, or its like.
func (s *sheet) noPairAbove(t *Pairs, columns []int, left, right *nameIndex) error {
	namesPoint := func(cells []string) bool {
		l, r := cells[columns[0]], cells[columns[1]]
		return left.has(l) || right.has(r) || (inSeries(l, left.names[:min(len(left.names), sampleRows)]) && inSeries(r, right.names[:min(len(right.names), sampleRows)]))
	}
	if s.header != nil {
		if !slices.ContainsFunc(s.header, isPairWord) && namesPoint(s.header) && !isNumber(s.header[columns[2]]) {
			return s.faultAt(s.headerRow, -1, "this names a point, so it is no header, but %s %w%s", quote(s.header[columns[2]]), ErrNotANumber, costAdvice)
		}
		return nil
	}
	for _, r := range s.top.rows {
		if len(r.cells) == 2 && max(columns[0], columns[1]) < 2 && namesPoint(r.cells) && r.row < t.Pairs[0].Row {
			return s.faultAt(r.row, 2, "this names a point, so it is no title, but the row ends before its cost")
		}
	}
	return nil
}
