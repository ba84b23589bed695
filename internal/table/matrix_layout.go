package table

import (
	"math"
	"slices"
	"strings"
)

const (
	matrixLayout = "a matrix has the names of the right points in its first row, and those of the left points in its first column"
	cornerAdvice = `; to be sure, give the matrix a row and a column of names, with "name" in the corner`
)

// edges are the first row and the first column of a matrix, each of which may hold
// names or costs, and a sample of the rest.
type edges struct {
	corner      string
	row, column []string
	body        []sampledRow
	// square says that there are as many rows as columns, edges included, and
	// wide and tall that there is one more of either.
	square, wide, tall bool
}

// startMatrix moves to the first row of costs, and returns the first column of them.
func (s *sheet) startMatrix(opts CostOptions) (first int, _ error) {
	s.skipColumns(opts)
	rows, at := s.top.rows, s.top.header(oneOf())
	onlyCosts := func(r sampledRow) bool { return len(r.cells) >= s.top.width && all(r.cells, opts.isCost) }
	for at > 0 && onlyCosts(rows[at]) && onlyCosts(rows[at-1]) {
		at-- // A row with few costs is no title.
	}
	top, body := rows[at], rows[at+1:]
	s.startBelow(top)
	if s.lacksCorner(top, body) {
		s.header, s.width = slices.Insert(s.header, 0, ""), s.width+1
		return 1, nil
	}
	if min(s.top.width, len(top.cells)) < 2 {
		return 0, s.faultAt(top.row, -1, "there is only one column; "+matrixLayout+", with commas, semicolons, tabs or spaces between cells")
	}

	width := max(s.width, min(len(top.cells), s.top.width))
	e := edges{corner: top.cells[0], row: top.cells[1:width], column: columnOf(body, 0), body: body}
	costRow, costColumn := all(e.row, opts.isCost), all(e.column, opts.isCost)
	if costRow || costColumn {
		height := 1 + s.rowsAhead(width+1)
		e.square, e.wide, e.tall = height == width, height+1 == width, height == width+1
	}
	header, names, sure := true, true, true
	switch {
	case e.corner == "0" && e.frameHeader():
		names, sure = false, false
	case costRow && costColumn && opts.isCost(e.corner):
		header, sure = e.numbersAreNames()
		names = header
	case costRow && costColumn && !isHeading(e.corner) && (hasDigit(e.corner) || strings.HasSuffix(e.corner, "!")):
		sure = consecutive(numbersOf(e.row)) // The corner may be a cost that was mistyped.
	case costRow && !costColumn && e.corner != "":
		header, sure = e.areNames(e.row, e.column, e.wide)
	case costColumn && !costRow && e.corner != "" && len(body) > 0:
		names, sure = e.areNames(e.column, e.row, e.tall)
	}
	if header && names && width == 3 && costWords.in(e.row[1]) && isHeading(e.row[0]) {
		s.warnAt(top.row, -1, "this was read as a matrix, but looks like pairs; if it is, give it in spec.cost.pairsFrom")
	}
	if !sure {
		holds := map[bool]string{true: "names", false: "costs"}
		s.warnAt(top.row, -1, "the first row was read as %s and the first column as %s, though numbers could be either"+cornerAdvice, holds[header], holds[names])
	}
	switch {
	case !header:
		s.startAt(top, width)
	case s.width < 2:
		return 0, s.faultAt(top.row, -1, "the header has only one cell; "+matrixLayout)
	case !names:
		s.header[0] = strings.TrimPrefix(s.header[0], "# ") // As NumPy writes it.
	case len(body) > 1 && isHeading(body[0].cells[0]) && count(body[0].cells, filled) == 1:
		s.scanner = body[0].after // A pivot table says what its rows are in a row of its own.
	}
	if names {
		return 1, nil
	}
	return 0, nil
}

// skipColumns leaves out what comes before a column of names: empty columns, or
// the numbers that a data frame gives its rows.
func (s *sheet) skipColumns(opts CostOptions) {
	rows, skip := s.top.rows, 0
	for skip < s.top.width && all(columnOf(rows, skip), func(cell string) bool { return cell == "" }) {
		skip++
	}
	if index := columnOf(rows, skip); index[0] == "" && consecutive(numbersOf(index[1:])) && !slices.ContainsFunc(columnOf(rows, skip+1), opts.isCost) {
		skip++
	}
	if skip > 0 && skip < s.top.width && len(rows) > 1 && !all(columnOf(rows, skip), opts.isCost) {
		scanner := rows[0].from.ahead()
		scanner.skip = skip
		if top := takeSample(scanner, oneOf()); len(top.rows) > 0 {
			s.top = top
		}
	}
}

// frameHeader reports whether the first row is 0, 1, 2 and so on, as a data frame
// calls columns that have no names, and the rest is unlike it.
func (e edges) frameHeader() bool {
	row := numbersOf(slices.Concat([]string{e.corner}, e.row))
	column := numbersOf(slices.Concat([]string{e.corner}, e.column))
	return len(row) > 2 && consecutive(row) && !consecutive(column) && all(e.column, CostOptions{}.isCost) && !e.permutes(row, 0)
}

// lacksCorner reports whether the header names only the columns of costs, as R and
// pandas print it.
func (s *sheet) lacksCorner(top sampledRow, body []sampledRow) bool {
	longer := func(r sampledRow) bool { return len(withoutEmptyEnd(r.cells)) == s.width+1 }
	if len(body) == 0 || !all(body, longer) || len(withoutEmptyEnd(top.cells)) < 2 || !all(s.header, filled) || isHeading(s.header[0]) {
		return false
	}
	if s.separator == ',' && !top.after.opensQuoted && len(top.cells) > s.width {
		return false
	}
	if s.separator == ',' && !top.after.opensQuoted {
		s.warnAt(top.row, -1, "the rows have one cell more than the header, so that was read as lacking its corner"+cornerAdvice)
	}
	return true
}

// numbersAreNames is for a table with no text in it.
func (e edges) numbersAreNames() (names, sure bool) {
	row, column := numbersOf(e.row), numbersOf(e.column)
	if e.corner != "" {
		// A data frame without names writes its numbers, and ranks can be in order by chance.
		whole := slices.Concat(numbersOf([]string{e.corner}), row)
		numbered := func(line []float64) bool { return len(line) > 2 && consecutive(line) && line[0] <= 1 }
		header := numbered(whole) && e.tall && !e.permutes(whole, 0)
		index := numbered(slices.Concat(whole[:1], column)) && e.wide
		return false, !header && !index && (!numbered(row) || !numbered(column) || !numbered(whole))
	}
	switch {
	case len(e.body) == 0 || (consecutive(row) && (consecutive(column) || !e.blankDiagonal())) || (len(row) == 1 && row[0] == 1):
		return true, true
	case !distinct(row) || !distinct(column):
		return false, e.blankDiagonal()
	case e.blankDiagonal():
		return slices.Equal(row, column) && slices.IsSorted(row), !slices.Equal(row, column) && !e.standApart(row)
	case !all(row, isInteger) && !all(column, isInteger) && !slices.IsSorted(row):
		return false, false
	default:
		return true, (slices.IsSorted(row) && slices.IsSorted(column)) || e.standApart(row) || e.standApart(column)
	}
}

// areNames judges one edge that could be costs, when the other holds text. With
// square, the matrix would be that if the edge is costs.
func (e edges) areNames(cells, across []string, square bool) (names, sure bool) {
	line := numbersOf(cells)
	const longRun = 5 // Costs are in order by chance once in 120.
	switch {
	case isHeading(e.corner) || strings.ContainsAny(e.corner, `\/`):
		return true, true
	case inSeries(e.corner, across) || !distinct(line):
		return false, true
	case consecutive(line):
		return true, !e.permutes(line, 1)
	case e.standApart(line) || (len(line) >= longRun && slices.IsSorted(line)):
		return true, true
	default:
		return !square && (all(line, isInteger) || (slices.IsSorted(line) && len(line) > 2)), false
	}
}

// standApart reports whether some whole numbers are unlike the costs: all far above
// them, or many beside costs that are mostly fractions.
func (e edges) standApart(line []float64) bool {
	most, costs, fractions := 0.0, 0, 0
	for _, r := range e.body {
		for _, v := range numbersOf(r.cells[1:]) {
			if math.IsNaN(v) {
				continue
			}
			most, costs = max(most, math.Abs(v)), costs+1
			if !isInteger(v) {
				fractions++
			}
		}
	}
	return all(line, isInteger) && (slices.Min(line) > 3*most || (len(line) > 3 && 2*fractions > costs))
}

// permutes reports whether the rows below, from some column on, have the same
// numbers as a line, as ranks do.
func (e edges) permutes(line []float64, from int) bool {
	return len(line) > 2 && len(e.body) > 0 && all(e.body, func(r sampledRow) bool {
		return slices.Equal(slices.Sorted(slices.Values(numbersOf(withoutEmptyEnd(r.cells)[min(from, len(withoutEmptyEnd(r.cells))):]))), line)
	})
}

// blankDiagonal reports whether the empty corner is the first of a diagonal of empty cells.
func (e edges) blankDiagonal() bool {
	for i, r := range e.body {
		if i+1 >= len(r.cells) || r.cells[i+1] != "" {
			return false
		}
	}
	return e.square
}
