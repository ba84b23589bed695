package table

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// A margin is a row or a column that sums up the others or bounds them, and would
// be read as one more point.

// maxMargins is how many lines at the end of a matrix are looked at.
const maxMargins = 4

// rounding allows for a sheet that saves a number as it shows it.
const rounding = 0.005

func isSummary(name string) bool {
	found := wordsOf(name)
	return len(found) <= 3 && slices.ContainsFunc(found, summaryWords.has) && !hasDigit(name)
}

// person matches names that start as a bound's does.
var person = regexp.MustCompile(`\AM(ax|in)(\z|[ -]\p{Lu})`)

func isBound(name string) bool {
	return !person.MatchString(name) && !hasDigit(name) && len(wordsOf(name)) <= 3 && (capacityWords.in(name) || demandWords.in(name))
}

// axis is the rows or the columns of a matrix, each of some length.
type axis struct {
	names  []string
	length int
	at     func(line, i int) float64
}

// summarizes reports whether a line is the sum, the mean, the least or the greatest of the others throughout,
// and in how many different values that shows.
func (a axis) summarizes(line int, others []int) (how string, evidence int) {
	sums, means, minima, maxima, seen := true, true, true, true, map[float64]bool{}
	for i := 0; i < a.length && (sums || means || minima || maxima); i++ {
		sum, count, least, most := 0.0, 0.0, math.Inf(1), math.Inf(-1)
		for _, other := range others {
			if v := a.at(other, i); math.Abs(v) < math.MaxFloat64 {
				sum, count, least, most = sum+v, count+1, min(least, v), max(most, v)
			}
		}
		v := a.at(line, i)
		if count == 0 || math.IsNaN(v) {
			continue
		}
		near := func(want float64) bool { return math.Abs(want-v) <= rounding*math.Abs(want) }
		sums, means = sums && near(sum), means && (near(sum/count) || (!isInteger(v) && math.Round(10*sum/count) == 10*v))
		minima, maxima = minima && v == least, maxima && v == most
		if least < most {
			seen[v] = true
		}
	}
	switch {
	case sums:
		return "totals", len(seen)
	case means:
		return "means", len(seen)
	case (minima || maxima) && len(seen) > 2:
		return "extremes", len(seen)
	default:
		return "", 0
	}
}

// startsWithIdentifiers reports whether the first line counts up, far above the second.
func (a axis) startsWithIdentifiers() bool {
	for i := 0; i < a.length && len(a.names) > 1; i++ {
		if v := a.at(0, i); !isInteger(v) || v != a.at(0, 0)+float64(i) || !(v > 10*math.Abs(a.at(1, i))) {
			return false
		}
	}
	return a.length > 2 && len(a.names) > 1 && !inSeries(a.names[0], a.names)
}

// margin returns the first line that looks like one and what it holds, or -1. It is
// sure if both the line's name and its numbers say so.
func (a axis) margin() (line int, holds string, sure bool) {
	n := len(a.names)
	outer := func(i int) bool { return i == 0 || i >= n-maxMargins }
	var plain, named []int
	for i, name := range a.names {
		if outer(i) && (isSummary(name) || isBound(name) || (i == 0 && (keyWords.has(strings.ToLower(name)) || a.startsWithIdentifiers()))) {
			named = append(named, i)
		} else {
			plain = append(plain, i)
		}
	}
	if len(plain) == 0 {
		return -1, "", false
	}
	for _, i := range named {
		if how, _ := a.summarizes(i, plain); how != "" && isSummary(a.names[i]) {
			return i, how, true
		}
	}
	if len(named) > 0 {
		return named[0], "totals, bounds or identifiers", false
	}
	for i, others := range [][]int{plain[:n-1], plain[1:]} {
		line := (1 - i) * (n - 1)
		if how, evidence := a.summarizes(line, others); evidence > 1 && !inSeries(a.names[line], a.names) {
			return line, how, false
		}
	}
	return -1, "", false
}

func (s *sheet) checkMargins(m *Matrix, first int) error {
	rows := axis{m.Left, len(m.Right), func(line, i int) float64 { return m.Costs[line][i] }}
	columns := axis{m.Right, len(m.Left), func(line, i int) float64 { return m.Costs[i][line] }}
	for i, a := range []axis{rows, columns} {
		line, holds, sure := a.margin()
		if line < 0 || a.length == 0 {
			continue
		}
		what, row, column := "column", s.headerRow, first+line
		if i == 0 {
			what, row, column = "row", m.Rows[line], 0
		}
		if sure {
			return s.faultAt(row, column, "this looks like a %s of %s; delete it, or rename the point", what, holds)
		}
		s.warnAt(row, column, "%s was read as a point, but looks like a %s of %s; if it is, delete it, and give any bounds in a table of points",
			quote(a.names[line]), what, holds)
	}
	return nil
}

// endsInTotal reports whether the last row is called a total, and has a sum or a
// mean in it or else no numbers.
func (t *Points) endsInTotal() bool {
	n := len(t.Points)
	if n < 2 || !isSummary(t.Points[n-1].Name) {
		return false
	}
	number := func(point, column int) float64 {
		p := &t.Points[point]
		switch bounds := []*int32{p.Demand, p.Capacity}; {
		case column < len(bounds) && bounds[column] != nil:
			return float64(*bounds[column])
		case column >= len(bounds) && p.Coordinates != nil:
			return p.Coordinates[column-len(bounds)]
		default:
			return math.NaN()
		}
	}
	others, empty := make([]int, n-1), true
	for i := range others {
		others[i] = i
	}
	for column := range 2 + len(t.CoordinateColumns) {
		if math.IsNaN(number(n-1, column)) {
			continue
		}
		empty = false
		if how, _ := (axis{nil, 1, func(line, _ int) float64 { return number(line, column) }}).summarizes(n-1, others); how == "totals" {
			return true
		}
	}
	return empty && len(wordsOf(t.Points[n-1].Name)) == 1 || empty && strings.Contains(strings.ToLower(t.Points[n-1].Name), "total")
}

// endsInTotal reports whether the last pair is called a total, and is the sum of the rest.
func (t *Pairs) endsInTotal() bool {
	n := len(t.Pairs)
	if n < 3 || !isSummary(t.Left[t.Pairs[n-1].Left]) {
		return false
	}
	sum := 0.0
	for _, p := range t.Pairs[:n-1] {
		if p.Cost != NotAllowed {
			sum += p.Cost
		}
	}
	return math.Abs(sum-t.Pairs[n-1].Cost) <= rounding*math.Abs(sum)
}
