package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// newTable checks the costs of p against limit and returns them as a table to
// minimise, with a number that the magnitude of no cost exceeds.
func newTable(ctx context.Context, p *Problem, limit int64) (t *cost.Table, largest int64, err error) {
	t = &cost.Table{Rows: len(p.Left), Cols: len(p.Right), Negate: p.Maximize}
	switch costs := p.Costs.(type) {
	case Matrix:
		if err := checkShape("Costs", costs, t.Rows, t.Cols); err != nil {
			return nil, 0, err
		}
		t.Base, err = cost.NewMatrix(ctx, costs, t.Cols)
		if err == nil {
			largest, err = largestCell(ctx, t, limit)
		}
	case FloatMatrix:
		largest, err = costs.fill(ctx, t, limit)
	case Func:
		if costs == nil {
			return nil, 0, &InputError{"Costs", -1, "is a nil Func"}
		}
		t.Base = &cost.Func{Cost: costs, Rows: t.Rows, Cols: t.Cols}
		largest, err = largestCell(ctx, t, limit)
	case prebuilt:
		t, largest = &costs.table, costs.largest
		if largest > limit {
			err = ErrOverflow
		}
	case Sparse:
		largest, err = costs.fill(t, limit)
	case Points:
		t.Base, largest, err = costs.base(t.Rows, t.Cols, limit)
	case RuledPoints:
		t.Base, err = costs.base(t, limit)
		largest = costs.Largest
	default:
		err = &InputError{"Costs", -1, "must be a Matrix, FloatMatrix, Sparse, Points, RuledPoints or Func"}
	}
	return t, largest, err
}

func checkLength(field string, got, want int) error {
	if got != want {
		return &InputError{field, -1, fmt.Sprintf("has %d entries for %d points", got, want)}
	}
	return nil
}

func checkShape[T int64 | float64](field string, m [][]T, rows, cols int) error {
	for i, row := range m {
		if len(row) != cols {
			return &InputError{field, i, fmt.Sprintf("has %d columns for %d right points", len(row), cols)}
		}
	}
	return checkLength(field, len(m), rows)
}

func checkCost(c, limit int64, pair Pair) error {
	if c == cost.Invalid {
		return fmt.Errorf("%w: the cost of pair (%d, %d) is not a number within 64 bits", ErrOverflow, pair.Left, pair.Right)
	}
	if cost.Magnitude(c) > uint64(limit) {
		return fmt.Errorf("%w: pair (%d, %d) costs %d, and the limit is %d", ErrOverflow, pair.Left, pair.Right, c, limit)
	}
	return nil
}

// largestCell bounds the magnitudes in the table's base, within a factor of two.
func largestCell(ctx context.Context, t *cost.Table, limit int64) (largest int64, err error) {
	var mu sync.Mutex
	err = par.For(ctx, t.Rows, t.RowWork(), func() func(from, to int) error {
		buf := t.NewRow()
		return func(from, to int) error {
			var bound uint64
			for row := from; row < to; row++ {
				if t.FirstDuplicate(row) != row {
					continue
				}
				cells := t.Base.Row(row, buf)
				bits := cost.MagnitudeBound(cells)
				for col := 0; bits > uint64(limit) && col < len(cells); col++ {
					if err := checkCost(cells[col], limit, Pair{row, col}); err != nil {
						return err
					}
				}
				bound = max(bound, min(bits, uint64(limit)))
			}
			mu.Lock()
			defer mu.Unlock()
			largest = max(largest, int64(bound))
			return nil
		}
	})
	return largest, err
}

func (f FloatMatrix) fill(ctx context.Context, t *cost.Table, limit int64) (largest int64, err error) {
	if err := checkShape("Costs.Cells", f.Cells, t.Rows, t.Cols); err != nil {
		return 0, err
	}
	scale := math.Pow10(f.Decimals)
	if scale == 0 || math.IsInf(scale, 0) {
		return 0, &InputError{"Costs.Decimals", -1, "is beyond the range of a float"}
	}
	matrix, err := cost.NewFloatMatrix(ctx, f.Cells, t.Cols, scale)
	if err != nil {
		return 0, err
	}
	t.Base = matrix
	if f.Exact {
		largest, err := matrix.RequireIntegral(ctx)
		if errors.Is(err, cost.ErrNotIntegral) {
			return 0, &InputError{"Costs.Exact", -1, err.Error()}
		}
		if err != nil || largest <= limit {
			return largest, err
		}
	}
	return largestCell(ctx, t, limit)
}

func (s Sparse) fill(t *cost.Table, limit int64) (largest int64, err error) {
	if s.Default != nil && *s.Default != Forbidden {
		if cost.Magnitude(*s.Default) > uint64(limit) {
			return 0, fmt.Errorf("%w: the default is %d, and the limit is %d", ErrOverflow, *s.Default, limit)
		}
		t.Base, largest = cost.Constant(t.Rows, t.Cols, *s.Default), int64(cost.Magnitude(*s.Default))
	}
	entries := make([]cost.Entry, len(s.Pairs))
	for i, m := range s.Pairs {
		if !m.pair().within(t.Rows, t.Cols) {
			return 0, &InputError{"Costs.Pairs", i, noSuchPoint}
		}
		size := cost.Magnitude(m.Cost)
		if size > uint64(largest) {
			if err := checkCost(m.Cost, limit, m.pair()); err != nil {
				return 0, err
			}
			largest = int64(size)
		}
		entries[i] = cost.Entry{Row: int32(m.Left), Col: int32(m.Right), Cost: t.Signed(m.Cost)}
	}
	t.Listed = cost.NewList(t.Rows, t.Cols, entries)
	entries = t.Listed.Entries()
	for i := 1; i < len(entries); i++ {
		if pairOf(entries[i]) == pairOf(entries[i-1]) {
			return 0, &InputError{"Costs.Pairs", s.last(pairOf(entries[i])), "repeats an earlier pair"}
		}
	}
	return largest, nil
}

func (s Sparse) last(pair Pair) (at int) {
	for i, m := range s.Pairs {
		if m.pair() == pair {
			at = i
		}
	}
	return at
}

func (p Points) base(rows, cols int, limit int64) (cost.Base, int64, error) {
	s, err := p.spaceFor(rows, cols)
	if err != nil {
		return nil, 0, err
	}
	return s.base(limit)
}

func (p Points) spaceFor(rows, cols int) (*space, error) {
	if err := checkLength("Costs.Left", len(p.Left), rows); err != nil {
		return nil, err
	}
	if err := checkLength("Costs.Right", len(p.Right), cols); err != nil {
		return nil, err
	}
	return p.space()
}
