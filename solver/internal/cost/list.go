package cost

import "slices"

// Entry is the cost of one pair.
type Entry struct {
	Row, Col int32
	Cost     int64
}

// List holds entries by row, then by column. The zero value is empty.
type List struct {
	starts  []int32
	entries []Entry
}

// NewList sorts entries, and may keep their memory. Entries for one pair keep
// their order, and the first of them is the one that Find returns.
func NewList(rows, cols int, entries []Entry) List {
	if len(entries) == 0 {
		return List{}
	}
	l := List{starts: make([]int32, rows+1), entries: entries}
	for i, e := range entries {
		// Most lists come row by row, with short rows that are sorted in place.
		l.starts[e.Row+1]++
		if i > 0 && e.Row < entries[i-1].Row {
			return l.transposed(cols).transposed(rows)
		}
		at := i
		for ; at > 0 && entries[at-1].Row == e.Row && entries[at-1].Col > e.Col; at-- {
			entries[at] = entries[at-1]
		}
		entries[at] = e
		if i-at > 64 {
			return l.transposed(cols).transposed(rows)
		}
	}
	for row := range rows {
		l.starts[row+1] += l.starts[row]
	}
	return l
}

// Entries returns all the entries, for reading.
func (l List) Entries() []Entry { return l.entries }

// Row returns the entries of one row, for reading.
func (l List) Row(row int) []Entry {
	if l.starts == nil {
		return nil
	}
	return l.entries[l.starts[row]:l.starts[row+1]]
}

// Find returns the cost of a pair, if it is listed.
func (l List) Find(row, col int) (int64, bool) {
	entries := l.Row(row)
	for len(entries) > 1 {
		half := (len(entries) - 1) / 2
		if int(entries[half].Col) < col {
			entries = entries[half+1:]
		} else {
			entries = entries[:half+1]
		}
	}
	if len(entries) == 0 || int(entries[0].Col) != col {
		return 0, false
	}
	return entries[0].Cost, true
}

// With returns the list with changes made. Of several for one pair, the first wins.
func (l List) With(rows, cols int, changes []Entry) List {
	if len(changes) == 0 {
		return l
	}
	fresh, old := NewList(rows, cols, slices.Clone(changes)).entries, l.entries
	merged := make([]Entry, 0, len(fresh)+len(old))
	for _, e := range slices.CompactFunc(fresh, func(a, b Entry) bool { return a.Row == b.Row && a.Col == b.Col }) {
		for ; len(old) > 0 && (old[0].Row < e.Row || old[0].Row == e.Row && old[0].Col <= e.Col); old = old[1:] {
			if old[0].Row != e.Row || old[0].Col != e.Col {
				merged = append(merged, old[0])
			}
		}
		merged = append(merged, e)
	}
	return NewList(rows, cols, append(merged, old...))
}

// transposed is a stable counting sort by column.
func (l List) transposed(cols int) List {
	if len(l.entries) == 0 {
		return List{}
	}
	starts := make([]int32, cols+2)
	for _, e := range l.entries {
		starts[e.Col+2]++
	}
	for col := range cols {
		starts[col+2] += starts[col+1]
	}
	entries := make([]Entry, len(l.entries))
	for _, e := range l.entries {
		entries[starts[e.Col+1]] = Entry{e.Col, e.Row, e.Cost}
		starts[e.Col+1]++
	}
	return List{starts: starts[:cols+1], entries: entries}
}

func (l List) subset(rows, cols []int32, oldCols int) List {
	if len(l.entries) == 0 {
		return List{}
	}
	position := slices.Repeat([]int32{-1}, oldCols)
	for at, col := range cols {
		position[col] = int32(at)
	}
	var entries []Entry
	for at, row := range rows {
		for _, e := range l.Row(int(row)) {
			if position[e.Col] >= 0 {
				entries = append(entries, Entry{int32(at), position[e.Col], e.Cost})
			}
		}
	}
	return NewList(len(rows), len(cols), entries)
}
