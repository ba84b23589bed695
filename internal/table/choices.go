package table

import (
	"fmt"
	"strconv"
	"strings"
)

// Choices is a table of each left point's ranked choices. The cost of a pair is its
// rank, and the pairs of a point are together and in that order.
type Choices struct {
	Pairs

	// Reweighted says that the options' words gave some ranks other costs.
	Reweighted bool
}

// ReadChoices reads a table with a row for each left point: its name, then its first
// choice, its second, and so on. Rows may differ in length. isRight knows the right
// points that are given elsewhere.
func ReadChoices(f File, opts CostOptions, isRight func(string) bool, limits Limits) (*Choices, error) {
	return read(f, limits, choiceWords.in, false, func(s *sheet) (*Choices, error) {
		columns, err := s.startChoices(opts.Columns, isRight)
		if err != nil {
			return nil, err
		}
		var left, right nameIndex
		t := new(Choices)
		for s.nextRow() {
			if err := s.choices(t, columns, opts, &left, &right); err != nil {
				return nil, err
			}
		}
		t.Left, t.Right, t.Reading = left.names, right.names, s.reading(s.describe(columns))
		if s.header != nil {
			t.Headings[0] = s.header[columns[0]]
		}
		return t, s.end()
	})
}

// choices reads the current row.
func (s *sheet) choices(t *Choices, columns []int, opts CostOptions, left, right *nameIndex) error {
	chooser, err := left.add(s, columns[0], s.cells[columns[0]])
	if err != nil {
		return err
	}
	s.noteName(columns[0], s.cells[columns[0]])
	t.Rows = append(t.Rows, s.row)
	var names []string
	for _, column := range columns[1:] {
		names = append(names, s.cells[column])
	}
	switch {
	case len(s.cells) > s.width:
		names = append(names, s.cells[s.width:]...)
	case len(names) == 1 && s.header != nil:
		names = s.splitRanking(columns[1])
	}
	chosen := map[int32]bool{}
	for i, name := range names {
		name = trim(name)
		if cost, isWord := opts.word(name); name == "" || name == "-" || isMissing(name) || (isWord && cost == NotAllowed && !isNumber(name)) {
			continue
		}
		column := columns[min(i+1, len(columns)-1)]
		choice, err := right.add(s, column, name)
		switch {
		case err != nil:
			return err
		case chosen[choice]:
			s.warnAt(s.row, column, "%s is chosen twice, and counts at its better rank", quote(name))
		default:
			cost, isWord := opts.word(strconv.Itoa(i + 1))
			if !isWord {
				cost = float64(i + 1)
			}
			chosen[choice], t.Reweighted = true, t.Reweighted || isWord
			t.Pairs.Pairs = append(t.Pairs.Pairs, Pair{chooser, choice, cost, s.row})
		}
	}
	if s.limits.Rows > 0 && len(t.Pairs.Pairs) > s.limits.Rows {
		return &Error{File: s.file, Cause: fmt.Errorf("%w: it has more than %d choices", ErrTooLarge, s.limits.Rows)}
	}
	return nil
}

// splitRanking takes apart a cell that holds all of a row's choices, as a form's
// ranking question or a printed list does.
func (s *sheet) splitRanking(column int) []string {
	cell := s.cells[column]
	switch {
	case strings.HasPrefix(cell, "[") && strings.HasSuffix(cell, "]") && len(cell) > 1:
		names := strings.Split(cell[1:len(cell)-1], ",")
		for i, name := range names {
			names[i] = strings.Trim(name, ` '"`)
		}
		return names
	case strings.Contains(cell, ";"):
		return strings.Split(cell, ";")
	case strings.Contains(cell, ">"):
		return strings.Split(cell, ">")
	case strings.Contains(cell, ",") && len(s.warnings) == 0:
		s.warnAt(s.row, column, "%s was read as a ranking; if it is one name, add a column for a second choice", quote(cell))
	}
	return strings.Split(cell, ",")
}
