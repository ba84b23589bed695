package geom

import "math"

// quantised holds two clouds at a byte a coordinate. In many dimensions the time of an
// estimate goes to reading the columns, and these are a quarter of the size. By the triangle
// inequality, a length is within the two points' errors of that between their bytes.
type quantised struct {
	// quads is the number of coordinates over four, rounded up.
	quads int
	// rowBytes are offset by 128. colBytes holds, for each SketchBlock columns, their first
	// four coordinates, then their next four, and so on.
	rowBytes []uint8
	colBytes []int8
	rows     []quantisedPoint
	cols     []quantisedBlock
}

// quantisedPoint is step times its bytes, and square is the squared length of that.
type quantisedPoint struct{ step, square, maxError float32 }

type quantisedBlock struct {
	// offset is what the offset of a row's bytes adds to a dot product.
	offset                 [SketchBlock]int32
	step, square, maxError [SketchBlock]float32
}

const (
	// Two products of a row's byte and a column's fit in 16 bits, and all in 32.
	rowLevels, colLevels = 127, 64
	maxQuantisedDims     = 1 << 16
	// With fewer coordinates or columns, a sketch in single precision is about as fast.
	minQuantisedDims, minQuantisedCols = 48, 512
)

// NewCoarseSketch is NewSketch for estimates that are several times faster, and may be too
// low by a few percent. It returns nil where that does not pay.
func NewCoarseSketch(r *Metric, rows, cols *Cloud, negate bool) *Sketch {
	if r.Norm != SumSquares || r.Curve == Arc || cols.dims < minQuantisedDims || cols.dims > maxQuantisedDims || cols.n < minQuantisedCols {
		return nil
	}
	s, centre, shrink := frameSketch(r, rows, cols, negate, 8)
	if s == nil {
		return nil
	}
	quads, blocks := (s.dims+3)/4, (cols.n+SketchBlock-1)/SketchBlock
	q := &quantised{
		quads: quads, rowBytes: make([]uint8, 4*quads*rows.n), colBytes: make([]int8, 4*quads*blocks*SketchBlock),
		rows: make([]quantisedPoint, rows.n), cols: make([]quantisedBlock, blocks),
	}
	bytes := make([]int8, 4*quads)
	for i := range rows.n {
		q.rows[i] = quantise(bytes, rows.At(i), centre, shrink, rowLevels)
		for k, b := range bytes {
			q.rowBytes[i*len(bytes)+k] = uint8(b) + 128
		}
	}
	for i := range cols.n {
		p, block, lane := quantise(bytes, cols.At(i), centre, shrink, colLevels), &q.cols[i/SketchBlock], i%SketchBlock
		block.step[lane], block.square[lane], block.maxError[lane] = p.step, p.square, p.maxError
		dst, sum := q.colBytes[i/SketchBlock*SketchBlock*len(bytes)+4*lane:], int32(0)
		for k, b := range bytes {
			dst[k/4*4*SketchBlock+k%4] = b
			sum += int32(b)
		}
		block.offset[lane] = 128 * sum
	}
	s.quantised = q
	return s
}

func quantise(bytes []int8, point, centre []float64, shrink, levels float64) quantisedPoint {
	largest := 1e-15
	for k, x := range point {
		if size := math.Abs((x - centre[k]) * shrink); size > largest {
			largest = size
		}
	}
	step := float64(float32(largest / levels))
	square, missed, perStep := 0.0, 0.0, shrink/step
	for k, x := range point {
		exact := float64((x - centre[k]) * perStep)
		level := math.RoundToEven(exact)
		bytes[k] = int8(level)
		square, missed = square+float64(level*level), missed+float64((exact-level)*(exact-level))
	}
	// A gap is a difference of squares in single precision, so its root may be off by
	// 2^-10 of the points' lengths.
	return quantisedPoint{float32(step), float32(square * step * step), float32(step*(math.Sqrt(missed)+math.Sqrt(square)/900)) + 1e-15}
}

// quantisedRow is what the loops need of a row.
type quantisedRow struct {
	// twice is twice its step.
	twice, square, maxError float32
	// side is -1 to bound lengths from below, and 1 from above.
	side, longest float32
}

func (s *Sketch) quantisedRow(row int) *quantisedRow {
	p := s.quantised.rows[row]
	r := &quantisedRow{2 * p.step, p.square, p.maxError, -1, s.longest}
	if s.factor < 0 {
		r.side, r.longest = 1, float32(math.Inf(1))
	}
	return r
}

func (s *Sketch) estimateQuantised(values, prices []float32, row, from int) {
	q := s.quantised
	width := 4 * q.quads
	s.bound(s.quantisedRow(row), values, prices[:len(values)], q.rowBytes[row*width:][:width],
		q.colBytes[from*width:(from+len(values))*width], q.cols[from/SketchBlock:(from+len(values))/SketchBlock])
}

// plainBound is the portable twin of bound.
func (s *Sketch) plainBound(r *quantisedRow, values, prices []float32, row []uint8, cols []int8, blocks []quantisedBlock) {
	for b := range blocks {
		var dots [SketchBlock]int32
		for quad := row; len(quad) > 0; quad, cols = quad[4:], cols[4*SketchBlock:] {
			for i := range dots {
				col := cols[4*i : 4*i+4]
				dots[i] += int32(quad[0])*int32(col[0]) + int32(quad[1])*int32(col[1]) + int32(quad[2])*int32(col[2]) + int32(quad[3])*int32(col[3])
			}
		}
		block := &blocks[b]
		for i, dot := range dots {
			gap := r.square + block.square[i] - float32(float32(float32(dot-block.offset[i])*block.step[i])*r.twice)
			length := max(0, float32(math.Sqrt(float64(max(gap, 0))))+float32((r.maxError+block.maxError[i])*r.side))
			if s.curve == Straight {
				length *= length
			}
			at := b*SketchBlock + i
			values[at] = float32(length*s.factor) + prices[at]
			if length > r.longest {
				values[at] = float32(math.Inf(1))
			}
		}
	}
}
