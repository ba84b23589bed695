package table

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Matching is a table of chosen pairs: a list of pairs, or the CSV that the plugin prints.
type Matching struct {
	Reading

	// Matches has each pair of a problem once.
	Matches []Match
	// Problems holds each name in the column "problem" once.
	Problems []string
}

// Match is a row of a Matching.
type Match struct {
	Left, Right string
	// Cost is a plain decimal, or empty if the row has none.
	Cost     string
	Quantity int32
}

// MatchingOptions say how to read a Matching.
type MatchingOptions struct {
	// Columns and Headings are as in CostOptions.
	Columns  []string
	Headings [2]string
	// Find, for the left and the right, returns the name of the point that a cell
	// stands for, or "". Nil finds none.
	Find [2]func(cell string) string
	// Problem, unless empty, leaves out the rows of other problems.
	Problem string
	// Repeats says that a pair may be used more than once.
	Repeats bool
}

func (o MatchingOptions) find(side int, cell string) string {
	if o.Find[side] == nil {
		return ""
	}
	return o.Find[side](cell)
}

func (o MatchingOptions) isPoint(cell string) bool {
	return o.find(0, cell) != "" || o.find(1, cell) != ""
}

// matchingColumns are -1 where the table has none.
type matchingColumns struct {
	names                   []int
	problem, cost, quantity int
}

// ReadMatching reads the names as ReadPairList does, and the columns that the
// header calls problem, cost and quantity.
func ReadMatching(f File, opts MatchingOptions, limits Limits) (*Matching, error) {
	return read(f, limits, isPairWord, false, func(s *sheet) (*Matching, error) {
		columns, err := s.startMatching(opts)
		if err != nil {
			return nil, err
		}
		return s.matching(columns, opts)
	})
}

func (s *sheet) startMatching(opts MatchingOptions) (c matchingColumns, err error) {
	// The header that the plugin prints is one even if a point is called "left".
	top := s.top.rows[0]
	if opts.Columns == nil && slices.ContainsFunc(top.cells, oneOf("left")) && slices.ContainsFunc(top.cells, oneOf("right")) {
		s.startBelow(top)
		c.names = s.headed([2]string{"left", "right"})
	} else if c.names, err = s.startPairList(CostOptions{Columns: opts.Columns, Headings: opts.Headings}, opts.isPoint); err != nil {
		return c, err
	}
	find := func(name string) int {
		column, findErr := s.find(oneOf(name))
		if err = cmp.Or(err, findErr); slices.Contains(c.names, column) {
			return -1
		}
		return column
	}
	c.problem, c.cost, c.quantity = find("problem"), find("cost"), find("quantity")

	data := s.sampleFrom(s.lines + 1)
	known := func(column int) bool {
		return slices.Contains(c.names, column) || column == c.problem || column == c.cost || column == c.quantity
	}
	numbers := func(column int) bool { return len(data) > 0 && all(columnOf(data, column), isNumber) }
	for column := slices.Max(c.names) + 1; column < s.width && opts.Repeats && c.quantity < 0; column++ {
		if !known(column) && numbers(column) {
			s.warnAt(s.headerRow, column, `this was not read, so each pair counts once; if it holds quantities, call it "quantity" in a header`)
		}
	}
	if opts.Columns == nil {
		// Without a header, numbers after the names are costs, which may well be 0.
		s.warnOfUnread(c.names, opts.isPoint, func(column int) bool { return known(column) || (s.header == nil && numbers(column)) })
	}
	return c, err
}

func (s *sheet) matching(c matchingColumns, opts MatchingOptions) (*Matching, error) {
	s.numeric = func(column int) bool { return column == c.cost || column == c.quantity }
	// The plugin does not quote a name that starts as a comment does.
	s.isData = func(cells []string) bool {
		return len(cells) == s.width && strings.ContainsAny(cells[0], "#/-") && opts.isPoint(cells[0])
	}
	type mention struct {
		row      int
		quantity int32
	}
	var problems nameIndex
	t, seen := new(Matching), map[[3]string]mention{}
	for s.nextRow() {
		problem := ""
		if c.problem >= 0 {
			i, err := problems.add(s, c.problem, s.cells[c.problem])
			if err != nil {
				return nil, err
			}
			if problem = problems.names[i]; opts.Problem != "" && problem != opts.Problem {
				continue
			}
		}
		m, err := s.match(c, opts)
		if err != nil {
			return nil, err
		}
		key := [3]string{problem, m.Left, m.Right}
		first, again := seen[key]
		switch {
		case again && first.quantity != m.Quantity:
			return nil, s.fault(c.quantity, "%s with %s has another quantity in row %d", quote(m.Left), quote(m.Right), first.row)
		case again:
			continue
		case m.Quantity > 0:
			t.Matches = append(t.Matches, m)
		}
		seen[key] = mention{s.row, m.Quantity}
	}
	t.Problems, t.Reading = problems.names, s.reading(s.describe(c.names))
	return t, s.end()
}

// match reads the current row. Nothing in it refers to the table's text.
func (s *sheet) match(c matchingColumns, opts MatchingOptions) (Match, error) {
	var names [2]string
	for side, column := range c.names {
		if names[side] = opts.find(side, s.cells[column]); names[side] == "" {
			names[side] = strings.Clone(unguardFormula(s.cells[column]))
		}
		if err := s.checkName(s.row, column, names[side]); err != nil {
			return Match{}, err
		}
	}
	m := Match{Left: names[0], Right: names[1], Cost: s.exactCost(c.cost), Quantity: 1}
	if c.quantity < 0 || s.cells[c.quantity] == "" {
		return m, nil
	}
	quantity, err := s.wholeNumber(c.quantity, "; leave the cell empty for 1")
	m.Quantity = quantity
	return m, err
}

var plainDecimal = regexp.MustCompile(`\A-?[0-9]+(\.[0-9]+)?\z`)

// IsPlainDecimal reports whether text is a number in the form of a published cost.
func IsPlainDecimal(text string) bool { return plainDecimal.MatchString(text) }

// exactCost keeps the digits that a float would lose. No solve needs these costs, so a bad one is none.
func (s *sheet) exactCost(column int) string {
	if column < 0 {
		return ""
	}
	value, err := s.number(column, "")
	if err != nil {
		return ""
	}
	cell := s.cells[column]
	if plain, err := strconv.ParseFloat(cell, 64); err == nil && plain == value && IsPlainDecimal(cell) {
		return strings.Clone(cell)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// Lines yields the table as clean CSV, header first.
func (t *Matching) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var l line
		l.text("left", "right", "cost", "quantity")
		for _, m := range t.Matches {
			if !yield(l.end()) {
				return
			}
			l.text(GuardFormula(m.Left), GuardFormula(m.Right), m.Cost)
			l.bound(&m.Quantity)
		}
		yield(l.end())
	}
}
