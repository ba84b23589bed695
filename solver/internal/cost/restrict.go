package cost

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// Within returns the table without the pairs that cost more than most in by, which
// is t itself or differs from it only in its list.
func (t *Table) Within(most int64, by *Table) *Table {
	u := *t
	u.Listed = t.Listed.mapped(func(e Entry) int64 {
		if by.At(int(e.Row), int(e.Col)) > most {
			return Forbidden
		}
		return e.Cost
	})
	points, isPoints := t.Base.(*Points)
	switch {
	case t.Base == nil:
	case isPoints && points.Ruling != nil:
		u.Base = points.within(*t.windowUpTo(most))
	case isPoints && points.Cols.Dims() == 0:
		if t.Signed(points.Offset) > most {
			u.Base = nil
		}
	case isPoints && !t.Negate && most < 0:
		u.Base = nil
	case isPoints && !t.Negate:
		near, metric := *points, *points.Metric
		metric.MaxGap = metric.WidestGap(most)
		near.Metric, u.Base = &metric, &near
	default:
		u.Base = t.windowUpTo(most)
	}
	return &u
}

func (t *Table) windowUpTo(most int64) *window {
	if t.Negate {
		return &window{Base: t.Base, least: -most, most: Forbidden - 1}
	}
	return &window{Base: t.Base, least: math.MinInt64, most: most}
}

// Free returns a table that allows the same pairs, each at no cost.
func (t *Table) Free(ctx context.Context) (*Table, error) {
	u := &Table{Rows: t.Rows, Cols: t.Cols}
	u.Listed = t.Listed.mapped(func(e Entry) int64 { return free(e.Cost) })
	if t.Base == nil {
		return u, nil
	}
	complete, err := t.baseIsComplete(ctx)
	points, isPoints := t.Base.(*Points)
	switch {
	case complete:
		// Fewer listed pairs leave more points alike.
		u.Base = Constant(t.Rows, t.Cols, 0)
		u.Listed = NewList(t.Rows, t.Cols, slices.DeleteFunc(u.Listed.entries, func(e Entry) bool { return e.Cost == 0 }))
	case isPoints && points.Ruling != nil:
		u.Base = points.within(window{least: math.MinInt64, most: Forbidden - 1, free: true})
	case isPoints:
		flat, metric := *points, *points.Metric
		metric.Scale = 0
		flat.Metric, u.Base = &metric, &flat
	default:
		u.Base = &window{Base: t.Base, least: math.MinInt64, most: Forbidden - 1, free: true}
	}
	return u, err
}

func free(c int64) int64 {
	if c == Forbidden {
		return c
	}
	return 0
}

var errHasHole = errors.New("a pair is not allowed")

// baseIsComplete holds if the base is known to allow every pair.
func (t *Table) baseIsComplete(ctx context.Context) (bool, error) {
	if points, ok := t.Base.(*Points); ok && points.Ruling == nil {
		return math.IsInf(points.Metric.MaxGap, 1), nil
	}
	err := par.For(ctx, t.Rows, t.RowWork(), func() func(from, to int) error {
		buf := t.NewRow()
		return func(from, to int) error {
			for row := from; row < to; row++ {
				if t.FirstDuplicate(row) == row && slices.Contains(t.Base.Row(row, buf), Forbidden) {
					return errHasHole
				}
			}
			return nil
		}
	})
	return err == nil, ctx.Err()
}

// mapped returns a copy of the list with other costs.
func (l List) mapped(cost func(Entry) int64) List {
	l.entries = slices.Clone(l.entries)
	for i, e := range l.entries {
		l.entries[i].Cost = cost(e)
	}
	return l
}

// window is a base without the costs outside a range. With free, the others are zero.
type window struct {
	Base
	least, most int64
	free        bool
}

func (w *window) At(row, col int) int64 {
	c := [1]int64{w.Base.At(row, col)}
	return w.filter(c[:], c[:])[0]
}

func (w *window) Row(row int, buf []int64) []int64 { return w.filter(buf, w.Base.Row(row, buf)) }

func (w *window) Pick(costs []int64, row int, cols []int32) {
	w.Base.Pick(costs, row, cols)
	w.filter(costs, costs[:len(cols)])
}

func (w *window) filter(dst, costs []int64) []int64 {
	dst = dst[:len(costs)]
	least, width, mask := w.least, uint64(w.most-w.least), int64(-1)
	if w.free {
		mask = 0
	}
	for i, c := range costs {
		kept := c & mask
		if uint64(c-least) > width {
			kept = Forbidden
		}
		dst[i] = kept
	}
	return dst
}

func (w *window) Work() int { return w.Base.Work() + 3 }

func (w *window) over(base Base) Base { return &window{base, w.least, w.most, w.free} }

func (w *window) transposed() Base { return w.over(w.Base.transposed()) }

func (w *window) subset(rows, cols []int32) Base { return w.over(w.Base.subset(rows, cols)) }
