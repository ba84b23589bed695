package table

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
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

	// short and long say that a row may have fewer cells than width, or more.
	short, long bool
	// isData, unless nil, holds for a row that is no comment, however it starts.
	isData func(cells []string) bool

	warnings []string
	// marked holds the first row that may have been commented out, and how many were.
	marked struct{ row, count int }
	unique uniqueNames

	// numeric says which columns hold numbers.
	numeric func(column int) bool
	style   numberStyle
}

// startBelow takes a row as the header.
func (s *sheet) startBelow(r sampledRow) {
	s.scanner, s.header, s.headerRow = r.after, withoutEmptyEnd(r.cells), r.row
	s.width = len(s.header)
}

// startAt takes a row as the first of a table with no header.
func (s *sheet) startAt(r sampledRow, width int) {
	s.scanner, s.header, s.headerRow, s.width = r.from, nil, r.row, width
}

// rowsAhead counts the rows that are left, up to one more than most.
func (s *sheet) rowsAhead(most int) (rows int) {
	for line := range strings.Lines(s.rest) {
		if strings.Trim(line, separators+" \n") != "" && line[0] != '#' {
			rows++
		}
		if rows > most {
			break
		}
	}
	return rows
}

// nextRow moves to the next row of data. When it returns false, call end.
func (s *sheet) nextRow() bool {
	for !s.unique.enough(s.row) && s.next() {
		width := s.width
		if s.short {
			width = 2 // A short row is no sign of a comment.
		}
		if s.isData == nil || !s.isData(s.cells) {
			if isRemark(s.cells, s.opensQuoted, width) {
				continue
			}
			s.noteMark()
		}
		s.rows++
		for s.short && len(s.cells) < s.width {
			s.cells = append(s.cells, "")
		}
		cells := len(s.cells)
		switch {
		case cells < s.width:
			s.failure = s.fault(cells, "%w ends after %d of the table's %d columns", errRagged, cells, s.width)
		case cells > s.width && !s.long && len(withoutEmptyEnd(s.cells)) > s.width:
			s.failure = s.fault(-1, "%w has %d cells, but the table has %d columns; name every column, and put quotes around a cell that holds %q",
				errRagged, len(withoutEmptyEnd(s.cells)), s.width, s.separator)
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

// noteMark notes a row that starts as a comment does, and was not taken for one.
func (s *sheet) noteMark() {
	if cell := s.cells[0]; len(cell) > 1 && cell[0] < '0' && !s.opensQuoted && commentMark.MatchString(cell) {
		s.marked.row, s.marked.count = cmp.Or(s.marked.row, s.row), s.marked.count+1
	}
}

// end returns what stopped the rows, or is wrong with them all.
func (s *sheet) end() error { return cmp.Or(s.unique.fault(s), s.failure) }

func (s *sheet) reading(layout string) Reading {
	// Where most rows start so, that is how their names do.
	if s.marked.count > 0 && 2*s.marked.count <= s.rows {
		s.warnAt(s.marked.row, -1, `this row was read, though it starts like a comment; start it with "# " to leave it out, or put its first cell in quotes`)
	}
	return Reading{Layout: layout, Empty: s.rows == 0, Warnings: s.warnings}
}

// describe words some columns by their names, or else by their numbers.
func (s *sheet) describe(columns []int) string {
	return "columns " + list(len(columns), func(i int) string {
		if s.header == nil || s.header[columns[i]] == "" {
			return strconv.Itoa(columns[i] + 1)
		}
		return quote(s.header[columns[i]])
	})
}

func (s *sheet) warnAt(row, column int, format string, args ...any) {
	const maxWarnings = 3
	if len(s.warnings) < maxWarnings {
		s.warnings = append(s.warnings, s.faultAt(row, column, format, args...).Error())
	}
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

// names returns the names of some columns.
func (s *sheet) names(columns []int) []string {
	var names []string
	for _, column := range columns {
		names = append(names, s.header[column])
	}
	return names
}
