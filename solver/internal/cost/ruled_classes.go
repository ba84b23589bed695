package cost

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// classLines holds the line of each two classes of points with the same attributes, in
// single precision and lowered by its errors.
type classLines struct {
	sketch *geom.Sketch
	// sign is that of all the slopes.
	sign         float64
	rowOf, colOf []int32
	// lines has width entries for each class of rows. Their slopes are magnitudes.
	lines []roundedLine
	width int
	zeros []float32
}

type roundedLine struct{ slope, offset, reach float32 }

// newClassLines returns nil if the classes are too many, or single precision will not do.
func newClassLines(p *Points, sketch *geom.Sketch, negate bool) *classLines {
	rows, cols := p.Ruling.rows.classes, p.Ruling.cols.classes
	if rows.Len()*cols.Len() > p.maxLines() {
		return nil
	}
	padded := p.Cols.Len() + geom.SketchBlock
	c := &classLines{sketch: sketch, rowOf: p.Ruling.rows.classOf, colOf: make([]int32, padded), width: cols.Len(), zeros: make([]float32, padded)}
	copy(c.colOf, p.Ruling.cols.classOf)
	var rises, falls, reaches bool
	for row := range rows.Len() {
		for col := range cols.Len() {
			l := p.Ruling.line(rows.At(row), [2][]float64{cols.At(col), cols.At(col)}, negate)
			if l.Reach < 0 {
				c.lines = append(c.lines, roundedLine{0, float32(math.Inf(1)), math.MaxFloat32})
				continue
			}
			if !(math.Abs(l.Slope)*max(p.Ruling.longest, 1)+math.Abs(l.Offset) < 1e25) {
				return nil
			}
			rises, falls, reaches = rises || l.Slope > 0, falls || l.Slope < 0, reaches || l.Reach < p.Ruling.longest
			offset := l.Offset - float64(math.Abs(l.Offset)*0x1p-22) - 2*sketch.LineError(l.Slope)
			reach := min((l.Reach+2*sketch.LineError(1))*(1+0x1p-22), math.MaxFloat32)
			c.lines = append(c.lines, roundedLine{float32(math.Abs(l.Slope)), float32(offset), float32(reach)})
		}
	}
	// An estimate of a distance errs to one side, which must suit all the lines.
	switch {
	case !falls:
		c.sign = 1
	case rises || reaches:
		return nil
	default:
		c.sign = -1
	}
	return c
}

// estimate is Estimate, unless it fails.
func (c *classLines) estimate(values, prices []float32, row, from int) bool {
	if !c.sketch.EstimateLine(values, c.zeros, row, from, geom.Line{Slope: c.sign, Reach: math.Inf(1)}, math.Inf(1)) {
		return false
	}
	lines, classes := c.lines[int(c.rowOf[row])*c.width:][:c.width], c.colOf[from:][:len(values)]
	prices = prices[:len(values)]
	for i, distance := range values {
		l := &lines[classes[i]]
		if distance <= l.reach {
			values[i] = float32(distance*l.slope) + l.offset + prices[i]
		} else {
			values[i] = float32(math.Inf(1))
		}
	}
	return true
}
