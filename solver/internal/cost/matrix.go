package cost

import (
	"context"
	"math"
	"slices"
	"unsafe"
)

// Matrix is a base that is stored row by row.
type Matrix struct {
	Cells [][]int64
	Cols  int
	// scale, unless zero, says that the cells hold the bits of floats, and is
	// what those are multiplied by.
	scale float64
	// integral says that RequireIntegral has accepted the floats.
	integral bool
	// duplicates holds the first equal of each row. Only NewMatrix sets it.
	duplicates []int32
}

// NewMatrix returns a base over the cells, which it does not copy. Rows that are
// equal come to share their memory, so that later passes find them in the cache.
func NewMatrix(ctx context.Context, cells [][]int64, cols int) (m *Matrix, err error) {
	m = &Matrix{Cells: slices.Clone(cells), Cols: cols}
	if m.duplicates, err = m.duplicateRows(ctx); err != nil {
		return nil, err
	}
	for row, first := range m.duplicates {
		m.Cells[row] = cells[first]
	}
	return m, nil
}

// NewFloatMatrix is NewMatrix for costs that are the cells times scale, as in Scale.
func NewFloatMatrix(ctx context.Context, cells [][]float64, cols int, scale float64) (*Matrix, error) {
	bits := make([][]int64, len(cells))
	for i, row := range cells {
		bits[i] = unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(row))), len(row))
	}
	m, err := NewMatrix(ctx, bits, cols)
	if err == nil {
		m.scale = scale
	}
	return m, err
}

// At implements Base.
func (m *Matrix) At(row, col int) int64 {
	if m.scale != 0 {
		return Scale(math.Float64frombits(uint64(m.Cells[row][col])), m.scale)
	}
	return m.Cells[row][col]
}

// Row implements Base.
func (m *Matrix) Row(row int, buf []int64) []int64 { return m.costs(m.Cells[row], buf) }

func (m *Matrix) costs(cells, buf []int64) []int64 {
	if m.scale == 0 {
		return cells
	}
	buf = buf[:len(cells)]
	var done int
	if m.integral {
		done = vectorScaleIntegral(buf, cells, m.scale)
	} else {
		done = vectorScale(buf, cells, m.scale)
	}
	plainScale(buf[done:], cells[done:], m.scale)
	return buf
}

// Work implements Base.
func (*Matrix) Work() int { return 2 }

func (m *Matrix) transposed() Base {
	return &transposedMatrix{Matrix: m, columns: newColumns(m, func(dst, cells []int64) { copy(dst, cells) })}
}

func (m *Matrix) subset(rows, cols []int32) Base {
	sub := &Matrix{Cells: make([][]int64, len(rows)), Cols: len(cols), scale: m.scale, integral: m.integral}
	allCols := IsAll(cols, m.Cols)
	for i, row := range rows {
		cells := m.Cells[row]
		if allCols {
			sub.Cells[i] = cells
			continue
		}
		sub.Cells[i] = make([]int64, len(cols))
		for j, col := range cols {
			sub.Cells[i][j] = cells[col]
		}
	}
	return sub
}

// Pick implements Base.
func (m *Matrix) Pick(costs []int64, row int, cols []int32) {
	cells := m.Cells[row]
	for i, col := range cols {
		costs[i] = cells[col]
	}
	m.costs(costs, costs)
}
