package table

import (
	"slices"
	"strings"
)

// Pairs is a table of costs with a row for each pair. A pair may repeat,
// unless the options say otherwise.
type Pairs struct {
	// Left and Right hold each name once, in order of first mention.
	Left, Right []string
	Pairs       []Pair
}

// Pair is a row of a table of pairs.
type Pair struct {
	// Left and Right are indices into the names of the table.
	Left, Right int32
	// Cost is NaN where the cell is empty: the pair is not allowed, even if
	// pairs that are not listed have a default cost.
	Cost float64
	// Row is the line of the file.
	Row int
}

// PairOptions say how to read a table of pairs.
type PairOptions struct {
	// Words are the costs of cells that hold a word, by its lower case.
	Words map[string]float64
	// Unique makes a repeated pair an error, at some cost in time.
	Unique bool
}

// firstCostAdvice is for a table that may have its columns in another order.
const firstCostAdvice = "; the columns are left, right and cost, in that order unless the header calls them so"

var (
	isPairWord = oneOf("left", "right", "cost")
	// isNoValue tells what spreadsheets and programs write for a lack of a number.
	isNoValue = oneOf("n/a", "na", "nan", "null", "none", "inf", "+inf", "-inf", "infinity", "-infinity", "∞", "-", "?")
)

// ReadPairs reads a table whose columns are left, right and cost: in that order,
// or in any if the header calls them so. It needs no header.
func ReadPairs(f File, opts PairOptions, limits Limits) (*Pairs, error) {
	s, err := open(f, limits, isPairWord)
	if err != nil {
		return nil, err
	}
	columns, err := s.startPairs(opts)
	if err != nil {
		return nil, err
	}
	s.numeric = func(column int) bool { return column == columns[2] }

	var left, right nameIndex
	var pairs []Pair
	for advice := firstCostAdvice; s.nextRow(); advice = costAdvice {
		pair := Pair{Row: s.row}
		if pair.Left, err = left.add(s, columns[0]); err != nil {
			return nil, err
		}
		if pair.Right, err = right.add(s, columns[1]); err != nil {
			return nil, err
		}
		var isWord bool
		if pair.Cost, isWord = opts.word(s.cells[columns[2]]); !isWord {
			if pair.Cost, err = s.cost(columns[2], advice); err != nil {
				return nil, err
			}
		}
		pairs = append(pairs, pair)
	}
	if s.failure != nil {
		return nil, s.failure
	}
	if err := s.noPairAbove(pairs, columns, &left, &right); err != nil {
		return nil, err
	}
	table := &Pairs{left.names, right.names, pairs}
	if opts.Unique {
		if err := s.uniquePairs(table); err != nil {
			return nil, err
		}
	}
	return table, nil
}

// noPairAbove finds a pair with a bad cost or none that was passed over as the
// header or as a title. It shows by naming a point of the rows below.
func (s *sheet) noPairAbove(pairs []Pair, columns [3]int, left, right *nameIndex) error {
	namesPoint := func(cells []string) bool { return left.has(cells[columns[0]]) || right.has(cells[columns[1]]) }
	if s.header != nil {
		if !slices.ContainsFunc(s.header, isPairWord) && namesPoint(s.header) {
			return s.faultAt(s.headerRow, -1, "this names a point, so it is no header, but %s is not a number%s", quote(s.header[columns[2]]), costAdvice)
		}
		return nil
	}
	for _, r := range s.top.rows {
		if len(r.cells) == 2 && namesPoint(r.cells) && r.row < pairs[0].Row {
			return s.faultAt(r.row, 2, "this names a point, so it is no title, but the row ends before its cost")
		}
	}
	return nil
}

func (s *sheet) uniquePairs(t *Pairs) error {
	rows := make(map[[2]int32]int, len(t.Pairs))
	for _, p := range t.Pairs {
		if first, again := rows[[2]int32{p.Left, p.Right}]; again {
			return s.faultAt(p.Row, -1, "%s with %s already has a cost in row %d", quote(t.Left[p.Left]), quote(t.Right[p.Right]), first)
		}
		rows[[2]int32{p.Left, p.Right}] = p.Row
	}
	return nil
}

func (o PairOptions) word(cell string) (cost float64, ok bool) {
	if len(o.Words) > 0 {
		cost, ok = o.Words[strings.ToLower(cell)]
	}
	return cost, ok
}

// isCost reports whether a cell is meant as a cost, rather than as a column's name.
func (o PairOptions) isCost(cell string) bool {
	_, isWord := o.word(cell)
	return isWord || isNumber(cell) || isNoValue(cell) || strings.HasPrefix(cell, "#") || slices.ContainsFunc(strings.SplitN(cell, " ", 4), isNumber)
}

// startPairs finds the first row of data, and the columns of left, right and cost.
func (s *sheet) startPairs(opts PairOptions) ([3]int, error) {
	rows := s.top.rows
	full := slices.IndexFunc(rows, func(r sampledRow) bool { return count(r.cells, filled) >= 3 })
	if full >= 0 && (!opts.isCost(rows[full].cells[2]) || count(rows[full].cells, isPairWord) > 1) {
		s.startBelow(rows[full])
		return s.pairColumns(rows[full+1:])
	}
	first := slices.IndexFunc(rows, func(r sampledRow) bool { return len(r.cells) >= 3 && count(r.cells, filled) >= 2 })
	if first < 0 {
		return [3]int{}, s.faultAt(rows[0].row, -1, "a table of pairs has three columns, left, right and cost, with commas, semicolons or tabs between them")
	}
	s.scanner, s.width = rows[first].from, 3
	return [3]int{0, 1, 2}, nil
}

// pairColumns gives the roles that the header does not name to its other columns,
// in order. The header has three names or more, so there are enough of those
// once none of left, right and cost is found to repeat.
func (s *sheet) pairColumns(data []sampledRow) (columns [3]int, err error) {
	for i, name := range []string{"left", "right", "cost"} {
		if columns[i], err = s.find(oneOf(name)); err != nil {
			return columns, err
		}
	}
	var others []int
	for column, name := range s.header {
		if name != "" && !isPairWord(name) {
			others = append(others, column)
		}
	}
	costGuessed := columns[2] < 0
	for i := range columns {
		if columns[i] < 0 {
			columns[i], others = others[0], others[1:]
		}
	}
	for _, other := range others {
		if costGuessed && slices.ContainsFunc(data, func(r sampledRow) bool { return other < len(r.cells) && isNumber(r.cells[other]) }) {
			return columns, s.faultAt(s.headerRow, other, `the costs could be here or in %s; call their column "cost"`, quote(s.header[columns[2]]))
		}
	}
	return columns, nil
}

// nameIndex numbers names in order of first mention.
type nameIndex struct {
	names []string
	index map[string]int32
	last  int32
}

// add returns the number of the name in a column of the current row.
func (n *nameIndex) add(s *sheet, column int) (int32, error) {
	if len(n.names) > 0 && n.names[n.last] == s.cells[column] {
		return n.last, nil
	}
	i, ok := n.index[s.cells[column]]
	if !ok {
		name, err := s.name(column)
		if err != nil {
			return 0, err
		}
		if n.index == nil {
			n.index = map[string]int32{}
		}
		name, i = strings.Clone(name), int32(len(n.names))
		n.index[name], n.names = i, append(n.names, name)
	}
	n.last = i
	return i, nil
}

func (n *nameIndex) has(name string) bool {
	_, ok := n.index[name]
	return ok
}
