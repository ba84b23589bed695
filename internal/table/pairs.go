package table

import (
	"errors"
	"math"
	"slices"
	"strings"
)

// Pairs is a table of costs with a row for each pair. A pair may repeat.
type Pairs struct {
	Reading

	// Left and Right hold each name once, in order of first mention.
	Left, Right []string
	Pairs       []Pair
	// Rows, in a table of choices, holds the line of the file for each of Left.
	Rows []int
}

// Pair is a row of a table of pairs.
type Pair struct {
	// Left and Right are indices into the names of the table.
	Left, Right int32
	// Cost is NotAllowed where the cell is empty, even if pairs that are not
	// listed have a default cost.
	Cost float64
	// Row is the line of the file.
	Row int
}

// ReadPairs reads a table whose columns are left, right and cost: in that order,
// or in any if the header or the options call them so. It needs no header.
func ReadPairs(f File, opts CostOptions, limits Limits) (*Pairs, error) {
	return read(f, limits, isPairWord, true, func(s *sheet) (*Pairs, error) { return s.pairs(opts) })
}

func (s *sheet) pairs(opts CostOptions) (*Pairs, error) {
	columns, err := s.startPairs(opts)
	if err != nil {
		return nil, err
	}
	s.numeric = func(column int) bool { return column == columns[2] }
	s.warnOfQuantities(columns, opts)

	var left, right nameIndex
	t, advice := new(Pairs), firstCostAdvice
	for ; s.nextRow(); advice = costAdvice {
		pair, err := s.pair(columns, &left, &right)
		if err != nil {
			return nil, err
		}
		if opts.Columns != nil {
			advice = costAdvice
		}
		if pair.Cost, err = s.cost(columns[2], opts, advice); err != nil {
			return nil, err
		}
		if math.IsNaN(pair.Cost) {
			pair.Cost = NotAllowed
		}
		t.Left, t.Right, t.Pairs = left.names, right.names, append(t.Pairs, pair)
		// To look each pair up would double the time, but this many cannot all differ.
		if len(t.Pairs) > len(t.Left)*len(t.Right) {
			return nil, s.repeatedPair(t, columns)
		}
	}
	if errors.Is(s.failure, errRagged) && s.header == nil && s.rows == 1 {
		return nil, s.fault(-1, "%w has more than three cells, and there is no header"+pairColumnsAdvice+", by number", errRagged)
	}
	if err := s.end(); err != nil {
		return nil, err
	}
	if t.endsInTotal() {
		return nil, s.faultAt(t.Pairs[len(t.Pairs)-1].Row, columns[0], "this looks like a row of totals; delete it, or rename the point")
	}
	t.Reading = s.reading(s.describe(columns))
	if s.header != nil {
		t.Headings = [2]string(s.names(columns))
	}
	return t, s.noPairAbove(t, columns, &left, &right)
}

// warnOfQuantities looks for a column that seems to give each pair a quantity or a limit of its own.
func (s *sheet) warnOfQuantities(read []int, opts CostOptions) {
	for column, name := range s.header {
		if opts.Repeats && opts.Columns == nil && !slices.Contains(read, column) && (quantityWords.in(name) || capacityWords.in(name) || demandWords.in(name)) {
			s.warnAt(s.headerRow, column, "this is not used, as a pair has no bounds of its own; to go on without it, name the other columns with configMap.columns")
		}
	}
}

// pair reads the names of the current row.
func (s *sheet) pair(columns []int, left, right *nameIndex) (pair Pair, err error) {
	pair.Row = s.row
	if pair.Left, err = left.add(s, columns[0], s.cells[columns[0]]); err == nil {
		pair.Right, err = right.add(s, columns[1], s.cells[columns[1]])
	}
	return pair, err
}

var errRepeatedPair = errors.New("already has a cost in")

func (s *sheet) repeatedPair(t *Pairs, columns []int) error {
	advice := ""
	if s.width > len(columns) {
		advice = pairColumnsAdvice + ", if they are not " + strings.TrimPrefix(s.describe(columns), "columns ")
	}
	rows := map[[2]int32]int{}
	for _, p := range t.Pairs {
		if first, again := rows[[2]int32{p.Left, p.Right}]; again {
			return s.faultAt(p.Row, -1, "%s with %s %w row %d%s", quote(t.Left[p.Left]), quote(t.Right[p.Right]), errRepeatedPair, first, advice)
		}
		rows[[2]int32{p.Left, p.Right}] = p.Row
	}
	return nil
}

// nameIndex numbers names in order of first mention.
type nameIndex struct {
	names []string
	index map[string]int32
	last  int32
}

// add returns the number of a name that is in a column of the current row.
func (n *nameIndex) add(s *sheet, column int, name string) (int32, error) {
	if len(n.names) > 0 && n.names[n.last] == name {
		return n.last, nil
	}
	i, ok := n.index[name]
	if !ok {
		if err := s.checkName(s.row, column, name); err != nil {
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
