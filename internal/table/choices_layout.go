package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
)

const choiceColumnsAdvice = "; name the column of names, and then those of the choices, with configMap.columns"

var (
	timestamp = regexp.MustCompile(`\A\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\A\d{1,2}:\d\d`)
	ordinal   = regexp.MustCompile(`\d+`)
)

func isEmail(cell string) bool { return strings.Contains(cell, "@") }

// startChoices moves to the first row of data, and returns the column of names and
// then those of the choices.
func (s *sheet) startChoices(selectors []string, isRight func(string) bool) ([]int, error) {
	rows := s.top.rows
	s.short = true
	first := slices.IndexFunc(rows, func(r sampledRow) bool { return count(r.cells, filled) >= 2 })
	if first < 0 {
		return nil, s.faultAt(rows[0].row, -1, "a table of choices has a name and then its choices in each row, with commas, semicolons or tabs between them")
	}
	top, data := rows[first], rows[first+1:]
	isData, sure := isChooser(withoutEmptyEnd(top.cells), data, isRight)
	if !sure {
		s.warnAt(top.row, -1, `this was read as a header; to be sure, start the table with "name,choice 1,choice 2"`)
	}
	if selectors != nil {
		return s.startAtColumns(selectors, func([]string) bool { return isData })
	}
	if isData {
		s.startAt(top, len(withoutEmptyEnd(top.cells)))
		data = rows[first:]
	} else {
		s.startBelow(top)
	}
	columns := s.choiceColumns(data, isRight)
	if len(columns) < 2 {
		return nil, s.faultAt(top.row, -1, "there is no column of names before the choices"+choiceColumnsAdvice)
	}
	s.long = columns[len(columns)-1] == s.width-1
	s.checkChoices(columns, data, isRight)
	return columns, nil
}

// isChooser reports whether the first row is someone's choices, and not a header.
func isChooser(cells []string, below []sampledRow, isRight func(string) bool) (data, sure bool) {
	chosen := map[string]bool{}
	for _, r := range below {
		for _, cell := range r.cells[1:] {
			chosen[cell] = cell != ""
		}
	}
	known := func(cell string) bool { return chosen[cell] || isRight(cell) }
	switch {
	case isHeading(cells[0]) || cells[0] == "":
		return false, true
	case timestamp.MatchString(cells[0]) || inSeries(cells[0], columnOf(below, 0)) || slices.ContainsFunc(cells[1:], known):
		return true, true
	case slices.ContainsFunc(cells, choiceWords.in) || slices.ContainsFunc(cells, isHeading):
		return false, true
	default:
		return len(below) == 0, len(below) == 0 || (len(cells) > 2 && inSeries(cells[1], cells[2:]))
	}
}

func (s *sheet) choiceColumns(data []sampledRow, isRight func(string) bool) []int {
	var ranked, others []int
	for column := range s.width {
		heading, cells := "", slices.DeleteFunc(columnOf(data, column), func(cell string) bool { return cell == "" })
		if s.header != nil {
			heading = s.header[column]
		}
		switch {
		case s.header != nil && heading == "" && len(others) == 0 && s.width > 2 && consecutive(numbersOf(cells)) && isHeading(s.header[1]):
		case len(cells) > 0 && all(cells, timestamp.MatchString) && len(ranked) == 0 && len(others) < 2 && !choiceWords.in(heading):
		case choiceWords.in(heading) && !keyWords.has(lastWord(heading)) && !remarkWords.in(heading) && (column > 0 || hasDigit(heading) || len(wordsOf(heading)) > 1):
			ranked = append(ranked, column)
		case !remarkWords.in(heading):
			others = append(others, column)
		}
	}
	if len(others) == 0 {
		return nil
	}
	if ranked == nil {
		// A form may have an address beside the name.
		email := func(column int) bool { return len(data) > 0 && all(columnOf(data, column), isEmail) }
		if len(others) > 2 && (email(others[1]) || (email(others[0]) && s.header != nil && isHeading(s.header[others[1]]))) {
			return slices.DeleteFunc(others, email)
		}
		return others
	}
	called := slices.DeleteFunc(slices.Clone(others), func(column int) bool { return !isNameWord(lastWord(s.header[column])) })
	if len(called) != 1 {
		called = others
	}
	others = slices.DeleteFunc(slices.Clone(others), func(column int) bool { return column == called[0] })
	return append(called[:1:1], s.inRankOrder(s.withUnmarked(ranked, others, data, isRight))...)
}

// withUnmarked adds to the columns whose headers say that they are choices those that
// hold the same names, or come before a second choice. It warns of any after them.
func (s *sheet) withUnmarked(ranked, others []int, data []sampledRow, isRight func(string) bool) []int {
	chosen := map[string]bool{}
	for _, column := range ranked {
		for _, cell := range columnOf(data, column) {
			chosen[cell] = cell != ""
		}
	}
	second := func(column int) bool {
		return secondWords.in(s.header[column]) || ordinal.FindString(s.header[column]) == "2"
	}
	lacksFirst := second(ranked[0]) && !slices.ContainsFunc(s.names(ranked), func(name string) bool {
		return ordinal.FindString(name) == "1" || strings.Contains(strings.ToLower(name), "first")
	})
	first := ranked[0]
	for _, column := range others {
		cells := slices.DeleteFunc(columnOf(data, column), func(cell string) bool { return cell == "" })
		known := count(cells, func(cell string) bool { return chosen[cell] || isRight(cell) })
		// Years and row numbers can be among choices that are numbers by chance.
		alike := 2*known > len(cells) && (column > first || !all(cells, isNumber))
		switch {
		case alike || (lacksFirst && column == first-1):
			ranked = append(ranked, column)
		case column > first && len(cells) > 0 && !all(cells, isEmail):
			s.warnAt(s.headerRow, column, "this was not read as a choice"+choiceColumnsAdvice)
		}
	}
	slices.Sort(ranked)
	return ranked
}

// inRankOrder goes by the numbers in the headers, if each has one of its own.
func (s *sheet) inRankOrder(columns []int) []int {
	rank := func(column int) float64 { return numbersOf([]string{ordinal.FindString(s.header[column])})[0] }
	var ranks []float64
	for _, column := range columns {
		ranks = append(ranks, rank(column))
	}
	if distinct(ranks) {
		slices.SortFunc(columns, func(a, b int) int { return cmp.Compare(rank(a), rank(b)) })
	}
	return columns
}

var isNameWord = oneOf("name", "nom", "nombre", "nome", "naam")

func lastWord(cell string) string {
	found := append([]string{""}, wordsOf(cell)...)
	return found[len(found)-1]
}

// checkChoices warns of columns whose header does not say that they are choices, and
// whose cells suggest otherwise.
func (s *sheet) checkChoices(columns []int, data []sampledRow, isRight func(string) bool) {
	if len(data) < 2 || len(columns) < 3 || (s.header != nil && slices.ContainsFunc(s.names(columns[1:]), choiceWords.in)) {
		return
	}
	firsts, later := columnOf(data, columns[1]), []string{}
	for _, column := range columns[2:] {
		later = append(later, columnOf(data, column)...)
	}
	numbered := consecutive(numbersOf(columnOf(data, columns[0]))) && len(slices.Compact(slices.Sorted(slices.Values(firsts)))) == len(firsts)
	isRank := func(v float64) bool { return math.IsNaN(v) || (isInteger(v) && v < float64(len(columns))) }
	cells := slices.DeleteFunc(slices.Concat(firsts, later), func(cell string) bool { return cell == "" })
	switch {
	case len(data) > 2 && s.header != nil && !isNumber(s.header[columns[1]]) && all(cells, isNumber) && all(numbersOf(cells), isRank):
		s.warnAt(s.headerRow, -1, "the cells were read as the names of choices; if they are ranks, give the table in spec.cost.matrixFrom")
	case !slices.ContainsFunc(firsts, func(cell string) bool { return isRight(cell) || slices.Contains(later, cell) }) && (len(data) >= 5 || numbered),
		s.header != nil && isHeading(s.header[columns[1]]) && keyWords.in(s.header[columns[1]]):
		s.warnAt(data[0].row, columns[1], "this column was read as first choices, but has none of the later ones"+choiceColumnsAdvice)
	}
}
