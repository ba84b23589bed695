// Package sweep looks at every pair of a table on behalf of the checker. It is
// kept apart from the search's pricing, and plainer. Both do prune with a
// cost.Index, whose bounds the solver's tests hold against plain distances.
package sweep

import (
	"context"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// Visit receives a pair and its cost, on any goroutine. An error ends the sweep.
type Visit func(row, col int, cost int64) error

// Below visits every allowed pair that costs less than rows[row] + cols[col].
// No value may be beyond ±2^61.
func Below(ctx context.Context, t *cost.Table, rows, cols []int64, visit Visit) error {
	listed := t.Listed.Entries()
	err := par.For(ctx, len(listed), 3, func() func(from, to int) error {
		return func(from, to int) error {
			for _, e := range listed[from:to] {
				if e.Cost < rows[e.Row]+cols[e.Col] {
					if err := visit(int(e.Row), int(e.Col), e.Cost); err != nil {
						return err
					}
				}
			}
			return nil
		}
	})
	if err != nil || t.Base == nil || t.Cols == 0 {
		return err
	}
	s := &sweep{table: t, rows: rows, cols: cols, order: cost.All(t.Cols), visit: visit}
	rowWork := t.RowWork()
	points, isPoints := t.Base.(*cost.Points)
	if isPoints && points.Cols.Dims() > maxDims {
		return s.byTiles(ctx, points)
	}
	if isPoints && t.RowWork() > indexWork {
		if err := s.index(ctx, points); err != nil {
			return err
		}
		rowWork = min(rowWork, 1<<10)
	}
	cleared, err := s.clearDuplicates(ctx)
	if err != nil {
		return err
	}
	return par.For(ctx, t.Rows, rowWork, func() func(from, to int) error {
		buf := t.NewRow()
		return func(from, to int) (err error) {
			for row := from; row < to && err == nil; row++ {
				switch {
				case s.boxes != nil:
					err = s.descend(row, 1, s.boxes.RootLine(row), buf)
				case cleared == nil || !cleared[t.FirstDuplicate(row)]:
					err = s.compare(row, 0, t.Base.Row(row, buf))
				}
			}
			return err
		}
	})
}

const (
	// maxDims is the most coordinates at which boxes rule out enough to pay.
	maxDims  = 8
	leafSize = 4 * geom.Block
	// slowWork is the work of a cost from which smaller leaves pay.
	slowWork = 20
	// indexWork is the work of a row that is read faster than boxes are tested.
	indexWork = 400
)

type sweep struct {
	table      *cost.Table
	rows, cols []int64
	visit      Visit
	// order holds the table's column for each of cols.
	order []int32

	boxes *cost.Index
	// highest is the highest of cols in each box.
	highest []int64
}

// byTiles takes many rows through a few columns at a time, whose coordinates stay in the cache.
func (s *sweep) byTiles(ctx context.Context, points *cost.Points) error {
	const height, coordinates = 32, 1 << 14
	t, width := s.table, geom.Padded(1+coordinates/points.Cols.Dims())
	return par.Each(ctx, (t.Rows+height-1)/height, height*t.RowWork(), func(band int) error {
		buf := make([]int64, width)
		for from := 0; from < t.Cols && ctx.Err() == nil; from += width {
			for row := band * height; row < min(t.Rows, (band+1)*height); row++ {
				if err := s.compare(row, from, points.Run(row, from, min(t.Cols, from+width), buf)); err != nil {
					return err
				}
			}
		}
		return ctx.Err()
	})
}

// clearDuplicates compares each row of a matrix that is repeated once, under the highest
// value of its equals. It marks those that have no pair below that.
func (s *sweep) clearDuplicates(ctx context.Context) (cleared []bool, err error) {
	t, highest := s.table, map[int]int64{}
	for row, value := range s.rows {
		first := t.FirstDuplicate(row)
		if first != row {
			if old, ok := highest[first]; !ok || value > old {
				highest[first] = value
			}
		}
	}
	if len(highest) == 0 {
		return nil, nil
	}
	cleared = make([]bool, t.Rows)
	buf := t.NewRow()
	for first, value := range highest {
		cleared[first] = next(t.Base.Row(first, buf), s.cols, max(value, s.rows[first]), t.Negate) == t.Cols
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return cleared, nil
}

// sorted returns the points with their columns in the order of boxes, that order, and the size of a leaf.
func sorted(ctx context.Context, points *cost.Points) (_ *cost.Points, order []int32, size int, err error) {
	size = leafSize
	if points.Work() > slowWork {
		size = geom.Block
	}
	order, err = points.OrderCols(ctx, cost.All(points.Cols.Len()), size)
	if err != nil {
		return nil, nil, 0, err
	}
	return points.WithCols(order), order, size, nil
}

// index puts the columns in boxes.
func (s *sweep) index(ctx context.Context, points *cost.Points) error {
	points, order, size, err := sorted(ctx, points)
	if err != nil {
		return err
	}
	s.boxes, s.order = cost.NewIndex(points, s.table.Negate, size), order
	s.highest = slices.Repeat([]int64{math.MinInt64}, 2*s.boxes.FirstLeaf)
	cols := make([]int64, len(s.cols))
	for at, col := range s.order {
		cols[at] = s.cols[col]
		for v := s.boxes.Leaf(at); v > 0 && s.highest[v] < cols[at]; v /= 2 {
			s.highest[v] = cols[at]
		}
	}
	s.cols = cols
	return nil
}

// descend skips box v if its least cost is not below its highest sum.
func (s *sweep) descend(row, v int, line geom.Line, buf []int64) error {
	if s.highest[v] == math.MinInt64 {
		return nil
	}
	sum := s.rows[row] + s.highest[v]
	if s.boxes.LowerBound(row, v, &line, sum) >= sum {
		return nil
	}
	if v >= s.boxes.FirstLeaf {
		from, to := s.boxes.Span(v)
		return s.compare(row, from, s.boxes.Points.Run(row, from, to, buf))
	}
	if err := s.descend(row, 2*v, line, buf); err != nil {
		return err
	}
	return s.descend(row, 2*v+1, line, buf)
}

// compare goes through the base's costs for the columns that start at from.
func (s *sweep) compare(row, from int, costs []int64) error {
	cols := s.cols[from:]
	for at := 0; ; at++ {
		at += next(costs[at:], cols[at:], s.rows[row], s.table.Negate)
		if at == len(costs) {
			return nil
		}
		col := int(s.order[from+at])
		if _, listed := s.table.Listed.Find(row, col); !listed {
			if err := s.visit(row, col, s.table.Signed(costs[at])); err != nil {
				return err
			}
		}
	}
}

// next returns the index of the first allowed cost below row + cols[i], or len(costs).
func next(costs, cols []int64, row int64, negate bool) int {
	at := skip(costs, cols, row, negate)
	return at + plainNext(costs[at:], cols[at:], row, negate)
}

func plainNext(costs, cols []int64, row int64, negate bool) int {
	for i, c := range costs {
		if c == cost.Forbidden {
			continue
		}
		if negate {
			c = -c
		}
		if c < row+cols[i] {
			return i
		}
	}
	return len(costs)
}
