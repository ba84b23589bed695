package cost

import (
	"sync"
	"sync/atomic"
)

// maxCopiedCells is the most cells of which a transposed copy is made.
const maxCopiedCells = 1 << 23

// transposedMatrix is a transposed matrix.
type transposedMatrix struct {
	*Matrix
	columns *columns[int64]
	// estimator is made when first asked for.
	estimator Estimator
}

func (f *transposedMatrix) At(row, col int) int64 { return f.Matrix.At(col, row) }

func (f *transposedMatrix) Row(row int, buf []int64) []int64 {
	return f.costs(f.columns.read(row, buf[:len(f.Cells)]), buf)
}

func (f *transposedMatrix) Pick(costs []int64, row int, cols []int32) {
	for i, col := range cols {
		costs[i] = f.Cells[col][row]
	}
	f.costs(costs, costs)
}

func (f *transposedMatrix) transposed() Base { return f.Matrix }

func (f *transposedMatrix) subset(rows, cols []int32) Base {
	return f.Matrix.subset(cols, rows).transposed()
}

// columns reads a matrix by column. Gathering one is slow, but so is fresh
// memory, so it makes a transposed copy only once many have been read.
type columns[T int64 | float32] struct {
	*Matrix
	// convert gives at most bandWidth cells the form in which they are read.
	convert func(dst []T, cells []int64)
	reads   atomic.Int64
	bands   []band[T]
}

// band is the copy of bandWidth neighbouring columns.
type band[T int64 | float32] struct {
	once  sync.Once
	cells []T
}

const (
	bandWidth  = 128
	tileHeight = 8
)

func newColumns[T int64 | float32](m *Matrix, convert func(dst []T, cells []int64)) *columns[T] {
	return &columns[T]{Matrix: m, convert: convert, bands: make([]band[T], (m.Cols+bandWidth-1)/bandWidth)}
}

// read returns a column, for reading. It may use buf, which is as long.
func (c *columns[T]) read(col int, buf []T) []T {
	n := len(c.Cells)
	if c.reads.Add(1) > int64(c.Cols/32) && n*c.Cols <= maxCopiedCells {
		b := &c.bands[col/bandWidth]
		b.once.Do(func() { b.cells = c.transpose(col - col%bandWidth) })
		return b.cells[col%bandWidth*c.stride():][:n]
	}
	gathered := make([]int64, bandWidth)
	for from := 0; from < n; from += bandWidth {
		rows := c.Cells[from:min(from+bandWidth, n)]
		for i, cells := range rows {
			gathered[i] = cells[col]
		}
		c.convert(buf[from:], gathered[:len(rows)])
	}
	return buf
}

// transpose copies the band that starts at the given column, a few rows at a time.
func (c *columns[T]) transpose(first int) []T {
	n, width := len(c.Cells), min(bandWidth, c.Cols-first)
	copied, tile := make([]T, c.stride()*width), new([tileHeight][bandWidth]T)
	for from := 0; from < n; from += tileHeight {
		for i, cells := range c.Cells[from:min(from+tileHeight, n)] {
			c.convert(tile[i][:], cells[first:first+width])
		}
		for k, at, stride := 0, from, c.stride(); k < min(width, bandWidth); k, at = k+1, at+stride {
			line := (*[tileHeight]T)(copied[at : at+tileHeight])
			line[0], line[1], line[2], line[3] = tile[0][k], tile[1][k], tile[2][k], tile[3][k]
			line[4], line[5], line[6], line[7] = tile[4][k], tile[5][k], tile[6][k], tile[7][k]
		}
	}
	return copied
}

// stride is the length of a copied column, padded to full tiles.
func (c *columns[T]) stride() int { return (len(c.Cells) + tileHeight - 1) / tileHeight * tileHeight }
