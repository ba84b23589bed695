package price

import (
	"math"
	"math/bits"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// tree is a k-d tree over the columns that knows a floor under the prices in
// each cell. Prices only rise, so a floor that is out of date is still true.
type tree struct {
	*cost.Index
	// sloping says that cells have planes.
	sloping bool
	cells   []cell
	// sinceFit is the work of the queries since the floors were computed.
	sinceFit int
}

type cell struct {
	least, most int64 // the lowest and the highest price
	// open counts the columns of a leaf, or the children of another cell, that
	// are not closed.
	open  int32
	plane plane
}

func newTree(points *cost.Points, negate bool, prices []int64, leafSize int) *tree {
	dims := points.Cols.Dims()
	t := &tree{Index: cost.NewIndex(points, negate, leafSize)}
	t.sloping = dims > 0 && dims <= planeDims && (leafSize == markBits || points.Cols.Len() > planeCols)
	t.cells = make([]cell, 2*t.FirstLeaf)
	for col := range points.Cols.Len() {
		t.count(col, +1)
	}
	t.fit(prices)
	return t
}

// count opens or closes a column.
func (t *tree) count(col int, change int32) {
	for v := t.Leaf(col); v > 0; v /= 2 {
		t.cells[v].open += change
		if t.cells[v].open != max(change, 0) {
			return
		}
	}
}

// refit fits the floors again once queries have cost several times what that does.
func (t *tree) refit(prices []int64, work int) {
	t.sinceFit += work
	if t.sinceFit > 250*t.Points.Cols.Len() {
		t.fit(prices)
	}
}

func (t *tree) fit(prices []int64) {
	t.sinceFit = 0
	for v := len(t.cells) - 1; v > 0; v-- {
		c := &t.cells[v]
		from, to := t.Span(v)
		least, most := Closed, -Closed
		if v < t.FirstLeaf {
			a, b := &t.cells[2*v], &t.cells[2*v+1]
			least, most = min(a.least, b.least), max(a.most, b.most)
		} else {
			for _, p := range prices[from:to] {
				least, most = min(least, p), max(most, p)
			}
		}
		c.least, c.most, c.plane = least, most, plane{}
		if t.sloping && least < most {
			lo, hi := t.Box(v)
			c.plane.fit(t.Points.Cols, from, prices[from:to], least, lo, hi)
		}
	}
}

// bound returns a value that no column of cell v undercuts. It takes the line of
// the parent, and leaves that of the cell.
func (t *tree) bound(q *Query, v int, line *geom.Line) int64 {
	c := &t.cells[v]
	if c.least == Closed || q.Open && c.open == 0 {
		return Closed
	}
	least := t.LowerBound(q.Row, v, line, q.Floor-c.least)
	if least == cost.Forbidden {
		return Closed
	}
	if c.plane.fitted && c.least+least < q.Floor {
		least = max(least, t.planeBound(&c.plane, q.Row, line))
	}
	return c.least + least
}

func (t *tree) planeBound(p *plane, row int, line *geom.Line) int64 {
	if t.Points.Ruling == nil {
		return p.bound(t.Points.Metric, t.Points.Rows.At(row), t.Negate, 0)
	}
	metric := *t.Points.Metric
	metric.Scale *= math.Abs(line.Slope)
	return p.bound(&metric, t.Points.Rows.At(row), line.Slope < 0, line.Offset)
}

// searchAll searches from the root.
func (t *tree) searchAll(q *Query, s *filter) {
	line := t.RootLine(q.Row)
	t.search(q, 1, &line, s)
}

// search offers the columns of cell v, from its more promising half first. With a
// filter, it estimates them instead.
func (t *tree) search(q *Query, v int, line *geom.Line, s *filter) {
	if v >= t.FirstLeaf {
		from, to := t.Span(v)
		if s != nil {
			s.estimate(q, from, to)
			return
		}
		for ; from < to; from += markBits {
			t.offerRun(q, from, min(from+markBits, to))
		}
		return
	}
	q.Work += 30
	near, far := 2*v, 2*v+1
	lines := [2]geom.Line{*line, *line}
	nearBound, farBound := t.bound(q, near, &lines[0]), t.bound(q, far, &lines[1])
	if farBound < nearBound || farBound == nearBound && q.random(2) == 0 {
		near, far, nearBound, farBound = far, near, farBound, nearBound
	}
	if nearBound < q.Floor {
		t.search(q, near, &lines[near&1], s)
	}
	if farBound < q.Floor {
		t.search(q, far, &lines[far&1], s)
	}
}

func (t *tree) offerRun(q *Query, from, to int) {
	costs := t.Points.Run(q.Row, from, to, q.scratch.leaf[:])
	q.Work += markBits * (2 + t.Points.Work()) / 4
	var values [markBits]int64
	var marks [1]uint32
	addPrices(values[:len(costs)], costs, q.Prices[from:to], t.Negate)
	markBelow(marks[:], values[:], q.Floor)
	// A random start spreads the rows over columns that tie.
	rotation := q.random(markBits)
	for set := bits.RotateLeft32(marks[0]&(1<<len(costs)-1), -rotation); set != 0; set &= set - 1 {
		at := (bits.TrailingZeros32(set) + rotation) % markBits
		if values[at] < q.Floor {
			q.offer(int32(from+at), values[at])
		}
	}
	if q.Want >= len(q.least) && len(q.Found) > q.Want+q.Want/2 {
		q.trim()
	}
}
