package table

import (
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"
)

// sheet is a table that is being read, a row at a time.
type sheet struct {
	*scanner

	file   string
	limits Limits
	top    sample

	// header is empty if the table has none. Every row has width cells.
	header    []string
	headerRow int
	width     int
	// rows counts the rows of data so far.
	rows int
	// failure is why nextRow stopped before the end.
	failure error

	// numeric says which columns hold numbers.
	numeric func(column int) bool
	style   numberStyle
}

// open decodes a file and samples its top. Known tells the names of columns.
func open(f File, limits Limits, known func(string) bool) (*sheet, error) {
	text, err := f.text(limits.Bytes)
	if err != nil {
		return nil, err
	}
	s := &sheet{scanner: newScanner(text, known), file: f.Name, limits: limits}
	if s.top = takeSample(s.scanner); s.err != nil {
		return nil, s.fault(len(s.cells), "%w", s.err)
	}
	if len(s.top.rows) == 0 {
		return nil, &Error{File: f.Name, Cause: errors.New("the table is empty")}
	}
	return s, nil
}

// startBelow takes a row as the header.
func (s *sheet) startBelow(r sampledRow) {
	s.scanner, s.header, s.headerRow = r.after, withoutEmptyEnd(r.cells), r.row
	s.width = len(s.header)
}

// nextRow moves to the next row of data. When it returns false, see failure.
func (s *sheet) nextRow() bool {
	for s.next() {
		if isRemark(s.cells, s.opensQuoted, s.width) {
			continue
		}
		s.rows++
		switch cells := len(s.cells); {
		case cells < s.width:
			s.failure = s.fault(cells, "the row ends after %d of the table's %d columns", cells, s.width)
		case len(withoutEmptyEnd(s.cells)) > s.width:
			s.failure = s.fault(-1, "the row has %d cells, but the table has %d columns; name every column, and put quotes around a cell that holds %q",
				len(withoutEmptyEnd(s.cells)), s.width, s.separator)
		case s.limits.Rows > 0 && s.rows > s.limits.Rows:
			s.failure = &Error{File: s.file, Cause: fmt.Errorf("%w: it has more than %d rows", ErrTooLarge, s.limits.Rows)}
		case s.limits.Cells > 0 && s.rows*s.width > s.limits.Cells:
			s.failure = &Error{File: s.file, Cause: fmt.Errorf("%w: it has more than %d cells", ErrTooLarge, s.limits.Cells)}
		}
		return s.failure == nil
	}
	if s.err != nil {
		s.failure = s.fault(len(s.cells), "%w", s.err)
	}
	return false
}

// fault reports on a column of the current row, or on all of it if column is -1.
func (s *sheet) fault(column int, format string, args ...any) error {
	return s.faultAt(s.row, column, format, args...)
}

func (s *sheet) faultAt(row, column int, format string, args ...any) error {
	e := &Error{File: s.file, Row: row, Cause: fmt.Errorf(format, args...)}
	if column >= 0 {
		e.Column = strconv.Itoa(column + 1)
		if column < len(s.header) && s.header[column] != "" {
			e.Column = quote(s.header[column])
		}
	}
	return e
}

// name returns a cell of the current row that must name a point.
func (s *sheet) name(column int) (string, error) {
	return s.cells[column], s.checkName(s.row, column, s.cells[column])
}

// maxNameLength is the most characters that the API allows in a point's name.
const maxNameLength = 1024

func (s *sheet) checkName(row, column int, name string) error {
	switch {
	case name == "":
		return s.faultAt(row, column, "the name is missing")
	case len(name) > maxNameLength && utf8.RuneCountInString(name) > maxNameLength:
		return s.faultAt(row, column, "the name has more than %d characters", maxNameLength)
	default:
		return nil
	}
}

// columnList words the header for an error.
func (s *sheet) columnList() string {
	return list(s.width, func(i int) string { return quote(s.header[i]) })
}

// find returns the column that matches, or -1. Two are an error.
func (s *sheet) find(match func(string) bool) (int, error) {
	found := -1
	for i, name := range s.header {
		if match(name) && found >= 0 {
			return -1, s.faultAt(s.headerRow, i, "column %d, %s, means the same; rename one", found+1, quote(s.header[found]))
		} else if match(name) {
			found = i
		}
	}
	return found, nil
}

// unique reports the names that stand in more than one row.
func (s *sheet) unique(column int, rows []int, name func(int) string) error {
	first := make(map[string]int, len(rows))
	repeats := map[string][]int{}
	var repeated []string
	for i, row := range rows {
		earlier, taken := first[name(i)]
		switch {
		case !taken:
			first[name(i)] = row
		case repeats[name(i)] == nil:
			repeated = append(repeated, name(i))
			repeats[name(i)] = []int{earlier, row}
		default:
			repeats[name(i)] = append(repeats[name(i)], row)
		}
	}
	if len(repeated) == 0 {
		return nil
	}
	return s.faultAt(repeats[repeated[0]][1], column, "every point needs a name of its own, but these repeat: %s",
		list(len(repeated), func(i int) string {
			at := repeats[repeated[i]]
			return fmt.Sprintf("%s (rows %s)", quote(repeated[i]), list(len(at), func(j int) string { return strconv.Itoa(at[j]) }))
		}))
}

// names returns the names of some columns.
func (s *sheet) names(columns []int) []string {
	var names []string
	for _, column := range columns {
		names = append(names, s.header[column])
	}
	return names
}
