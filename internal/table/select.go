package table

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// named finds the columns that the user asked for, each in its own letter case
// if it can.
func (s *sheet) named(missing error, names ...string) ([]int, error) {
	exact, folded := map[string]int{}, map[string]int{}
	for column, name := range slices.Backward(s.header) {
		exact[name], folded[strings.ToLower(name)] = column, column
	}
	columns := make([]int, len(names))
	for i, name := range names {
		name = norm.NFC.String(trim(name))
		column, found := exact[name]
		if !found {
			column, found = folded[strings.ToLower(name)]
		}
		if !found || name == "" {
			return nil, s.faultAt(s.headerRow, -1, "%w %s among %s", missing, quote(name), s.columnList())
		}
		columns[i] = column
	}
	return columns, nil
}

// startAtColumns finds columns by name or by number, and moves to the first row of
// data. If all are numbers, isData tells from their first cells whether there is a header.
func (s *sheet) startAtColumns(selectors []string, isData func(cells []string) bool) (columns []int, _ error) {
	number := func(selector string) int {
		n, _ := strconv.Atoi(selector)
		return n
	}
	names := slices.DeleteFunc(slices.Clone(selectors), func(selector string) bool { return number(selector) > 0 })
	at := slices.IndexFunc(s.top.rows, func(r sampledRow) bool {
		return count(r.cells, filled) >= 2 && len(r.cells) >= len(selectors) && (len(names) == 0 || slices.ContainsFunc(r.cells, oneOf(names...)))
	})
	if at < 0 {
		at = s.top.header(oneOf())
	}
	top := s.top.rows[at]
	s.startBelow(top)
	for _, selector := range selectors {
		found, err := s.named(errNoColumn, selector)
		if n := number(selector); n > 0 && (err != nil || len(names) == 0) {
			found, err = []int{n - 1}, nil
			if n > len(top.cells) {
				err = s.faultAt(top.row, -1, "%w %d, as the row has %d", errNoColumn, n, len(top.cells))
			}
		}
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns, found[0]) {
			return nil, s.faultAt(top.row, found[0], "configMap.columns names this twice")
		}
		columns = append(columns, found[0])
	}
	width := max(s.width, slices.Max(columns)+1)
	s.header, s.width = top.cells[:width], width
	if len(names) == 0 && isData(s.names(columns)) {
		s.startAt(top, max(width, s.top.width))
	}
	return columns, nil
}

// headed returns the columns of left and right, if the header calls both as other tables do.
func (s *sheet) headed(headings [2]string) []int {
	left, right := slices.IndexFunc(s.header, oneOf(headings[0])), slices.IndexFunc(s.header, oneOf(headings[1]))
	if left < 0 || right < 0 || left == right {
		return nil
	}
	return []int{left, right}
}
