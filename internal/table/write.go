package table

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Lines yields the table as clean CSV, header first, to be read with the columns that it names.
func (t *Points) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		demands := t.DemandColumn != "" || slices.ContainsFunc(t.Points, func(p Point) bool { return p.Demand != nil })
		capacities := t.CapacityColumn != "" || slices.ContainsFunc(t.Points, func(p Point) bool { return p.Capacity != nil })
		var l line
		l.text(t.NameColumn)
		l.text(t.CoordinateColumns...)
		// One column may hold both bounds.
		demands = demands && (t.DemandColumn == "" || t.DemandColumn != t.CapacityColumn)
		if demands {
			l.text(cmp.Or(t.DemandColumn, "demand"))
		}
		if capacities {
			l.text(cmp.Or(t.CapacityColumn, "capacity"))
		}
		l.text(t.LabelColumns...)
		for _, p := range t.Points {
			if !yield(l.end()) {
				return
			}
			l.text(p.Name)
			l.numbers(p.Coordinates...)
			l.text(make([]string, len(t.CoordinateColumns)-len(p.Coordinates))...)
			if demands {
				l.bound(p.Demand)
			}
			if capacities {
				l.bound(p.Capacity)
			}
			for _, key := range t.LabelColumns {
				l.text(p.Labels[key])
			}
		}
		yield(l.end())
	}
}

// Lines yields the table as clean CSV, header first.
func (m *Matrix) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var l line
		// A word in the corner shows that names which are numbers are no costs.
		corner := ""
		if all(m.Right, CostOptions{}.isCost) && (len(m.Right) < 2 || !consecutive(numbersOf(m.Right)) || !consecutive(numbersOf(m.Left))) {
			corner = "name"
		}
		l.text(corner)
		l.text(m.Right...)
		for i, name := range m.Left {
			if !yield(l.end()) {
				return
			}
			l.text(name)
			l.numbers(m.Costs[i]...)
		}
		yield(l.end())
	}
}

// Lines yields the table as clean CSV, header first.
func (t *Pairs) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var l line
		l.text("left", "right", "cost")
		for _, p := range t.Pairs {
			if !yield(l.end()) {
				return
			}
			l.text(t.Left[p.Left], t.Right[p.Right])
			if p.Cost == NotAllowed {
				p.Cost = math.NaN()
			}
			l.numbers(p.Cost)
		}
		yield(l.end())
	}
}

// Lines yields the table as clean CSV, header first.
func (t *PairList) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var l line
		l.text("left", "right")
		for _, p := range t.Pairs.Pairs {
			if !yield(l.end()) {
				return
			}
			l.text(t.Left[p.Left], t.Right[p.Right])
		}
		yield(l.end())
	}
}

// Lines yields the table as clean CSV, header first.
func (t *Choices) Lines() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var l line
		l.text("name", "choice 1", "choice 2")
		pairs := t.Pairs.Pairs
		for i, name := range t.Left {
			if !yield(l.end()) {
				return
			}
			l.text(name)
			before := len(pairs)
			for rank := 1.0; len(pairs) > 0 && int(pairs[0].Left) == i; rank++ {
				if pairs[0].Cost > rank {
					l.text("")
					continue
				}
				l.text(t.Right[pairs[0].Right])
				pairs = pairs[1:]
			}
			if len(pairs) == before {
				l.text("") // A name alone could pass for a comment.
			}
		}
		yield(l.end())
	}
}

// line is a row being written, with a comma after every cell.
type line []byte

// text quotes a cell that holds any separator, so that none but the comma can
// be taken for the table's, and one that could pass for a comment, a fence or a "sep=" line.
func (l *line) text(cells ...string) {
	for _, cell := range cells {
		if strings.ContainsAny(cell, separators+"\"\n`=") || (len(*l) == 0 && (commentMark.MatchString(cell) || jsonStart.MatchString(cell))) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		*l = append(append(*l, cell...), ',')
	}
}

func (l *line) numbers(values ...float64) {
	for _, value := range values {
		switch size := math.Abs(value); {
		case math.IsNaN(value):
		case value == NotAllowed:
			*l = append(*l, "NA"...)
		case size == 0 || (1e-6 <= size && size < 1e21):
			*l = strconv.AppendFloat(*l, value, 'f', -1, 64)
		default:
			*l = strconv.AppendFloat(*l, value, 'e', -1, 64)
		}
		*l = append(*l, ',')
	}
}

func (l *line) bound(n *int32) {
	if n == nil {
		l.text("")
	} else {
		l.numbers(float64(*n))
	}
}

// end returns the row, and starts the next in its place.
func (l *line) end() []byte {
	row := *l
	row[len(row)-1] = '\n'
	*l = row[:0]
	return row
}
