package table

import (
	"math"
	"strings"
)

// CostOptions say how to read a table of costs.
type CostOptions struct {
	// Words are the costs of cells that hold a word, by its lower case.
	Words map[string]float64
	// Maximize says which infinity stands for a pair that is not allowed.
	Maximize bool
	// Columns, unless nil, are those to read, by name or by number from 1.
	Columns []string
	// Headings are what other tables call the left and the right points. Columns that
	// are called the same are read as those.
	Headings [2]string
	// Repeats says that a pair may be used more than once.
	Repeats bool
}

// NotAllowed is the cost of a pair that a table rules out.
var NotAllowed = math.Inf(1)

const costAdvice = "; leave the cell empty, or write NA, for a pair that is not allowed"

// What spreadsheets and programs write for the lack of a number.
var (
	isMissing  = oneOf("na", "n/a", "#n/a", "<na>", "nan", "null", "none", "#nv")
	isInfinity = oneOf("inf", "infinity", "∞")
)

// cost reads a cell of the current row, which is NaN if it is empty.
func (s *sheet) cost(column int, opts CostOptions, advice string) (float64, error) {
	cell := s.cells[column]
	if cell == "" {
		return math.NaN(), nil
	}
	if cost, isWord := opts.word(cell); isWord {
		return cost, nil
	}
	if cell[len(cell)-1] > '9' {
		signed := tidy(cell)
		switch {
		case isMissing(cell):
			return NotAllowed, nil
		case isInfinity(cutSign(signed)) && (signed[0] == '-') == opts.Maximize:
			return NotAllowed, nil
		case isInfinity(cutSign(signed)):
			return 0, s.fault(column, "%s would be better than any other cost%s", quote(cell), costAdvice)
		}
	}
	return s.number(column, advice)
}

func (o CostOptions) word(cell string) (cost float64, ok bool) {
	if len(o.Words) > 0 {
		cost, ok = o.Words[strings.ToLower(cell)]
	}
	return cost, ok
}

// isCost reports whether a cell could be read as a cost, or as the lack of one.
func (o CostOptions) isCost(cell string) bool {
	_, isWord := o.word(cell)
	return cell == "" || isWord || isNumber(cell) || isMissing(cell) || isInfinity(cutSign(tidy(cell)))
}
