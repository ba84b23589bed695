package geom

import (
	"math"
	"sync"
)

// SketchBlock is the number of points whose costs are estimated together.
const SketchBlock = 32

// Sketch holds two clouds in single precision, moved and shrunk to fit between
// -1 and 1. It estimates their costs several times faster than a Metric gives them.
type Sketch struct {
	// Margin is the most by which an estimate exceeds its cost.
	Margin float64

	// widest bounds the costs, and drift the error of an estimate, before rounding.
	widest, maxError float64
	arc              *arcSketch

	norm  Norm
	curve Curve
	// factor turns a length in the sketch into a cost.
	factor float32
	// longest is a length that no allowed pair exceeds.
	longest float32
	dims    int
	// rows are laid out like Cloud.flat, and cols like Cloud.blocks.
	rows, cols []float32
	// fill, unless nil, writes them when they are first needed, which behind a coarse sketch may be never.
	fill func()
	// quantised takes their place in a coarse sketch.
	quantised *quantised
}

// NewSketch returns nil if single precision will not do. Pairs that are clearly
// beyond MaxGap are estimated at infinity.
func NewSketch(r *Metric, rows, cols *Cloud, negate bool) *Sketch {
	if r.Curve != Arc {
		return newSketch(r, rows, cols, negate)
	}
	s := newSketch(&Metric{Norm: r.Norm, Curve: Root, Scale: 0.5, MaxGap: r.MaxGap}, rows, cols, false)
	if s == nil {
		return nil
	}
	// The arcsine is steep near one, so a chord's error is taken off beforehand.
	s.arc = &arcSketch{shift: -float32(s.maxError), scale: float32(r.Scale), zeros: make([]float32, len(s.cols)/s.dims)}
	if negate {
		s.arc.shift, s.arc.scale = -s.arc.shift, -s.arc.scale
	}
	s.arc.maxError = float64(math.Asin(min(1, s.widest)) * r.Scale * arcError)
	s.Margin = 0.5 + s.arc.maxError
	return s
}

// arcSketch turns estimates of half chords into those of an Arc's costs.
type arcSketch struct {
	shift, scale float32
	maxError     float64
	// zeros is a price of zero for every column.
	zeros []float32
}

// frameSketch returns a sketch without points, and how to move and shrink those. Each of
// the steps of an estimate errs by 2^-24 of the longest distance.
func frameSketch(r *Metric, rows, cols *Cloud, negate bool, steps int) (_ *Sketch, _ []float64, shrink float64) {
	dims := cols.dims
	lo, hi, centre := make([]float64, dims), make([]float64, dims), make([]float64, dims)
	cols.Box(0, cols.n, lo, hi)
	for k := range centre {
		centre[k] = lo[k]/2 + hi[k]/2
	}
	radius := MaxAbs.Gap(hi, centre)
	rows.Box(0, rows.n, lo, hi)
	radius = max(radius, MaxAbs.Gap(lo, centre), MaxAbs.Gap(hi, centre))

	widest := 0.0
	for range dims {
		widest = r.Norm.Add(widest, 2)
	}
	factor := r.Curve.Length(r.Norm.Add(0, radius)) * r.Scale
	if !(radius > 1e-100 && radius < 1e100 && factor > 1e-25 && factor < 1e25) {
		return nil, nil, 0
	}
	s := &Sketch{
		widest: float64(r.Curve.Length(widest) * factor),
		norm:   r.Norm, curve: r.Curve, factor: float32(factor), dims: dims,
	}
	s.maxError = float64(s.widest * float64(steps) * 0x1p-23)
	s.Margin = 0.5 + s.maxError
	s.longest = float32((float64(r.Curve.Length(r.MaxGap)*r.Scale) + s.maxError) / factor)
	if negate {
		s.factor = -s.factor
	}
	return s, centre, 1 / radius
}

func newSketch(r *Metric, rows, cols *Cloud, negate bool) *Sketch {
	dims := cols.dims
	s, centre, shrink := frameSketch(r, rows, cols, negate, dims+8)
	if s == nil {
		return nil
	}
	s.rows, s.cols = make([]float32, rows.n*dims), make([]float32, (cols.n+SketchBlock-1)/SketchBlock*SketchBlock*dims)
	if dims < minQuantisedDims {
		s.layOut(rows, cols, centre, shrink)
	} else {
		s.fill = sync.OnceFunc(func() { s.layOut(rows, cols, centre, shrink) })
	}
	return s
}

func (s *Sketch) layOut(rows, cols *Cloud, centre []float64, shrink float64) {
	dims := s.dims
	for i := range rows.n {
		for k, x := range rows.At(i) {
			s.rows[i*dims+k] = float32((x - centre[k]) * shrink)
		}
	}
	for i := range cols.n {
		lane := s.cols[i/SketchBlock*SketchBlock*dims+i%SketchBlock:]
		for k, x := range cols.At(i) {
			lane[k*SketchBlock] = float32((x - centre[k]) * shrink)
		}
	}
}

// Estimate sets values to prices plus the costs from a row to the columns that
// start at from. Both from and len(values) must be multiples of SketchBlock.
func (s *Sketch) Estimate(values, prices []float32, row, from int) {
	if s.quantised != nil {
		s.estimateQuantised(values, prices, row, from)
		return
	}
	if s.fill != nil {
		s.fill()
	}
	p, blocks := s.rows[row*s.dims:][:s.dims], s.cols[from*s.dims:(from+len(values))*s.dims]
	if s.arc == nil {
		s.estimate(values, prices[:len(values)], p, blocks)
		return
	}
	s.estimate(values, s.arc.zeros[:len(values)], p, blocks)
	arcs(values, prices, s.arc.shift, s.arc.scale)
}

// LineError bounds the error of EstimateLine for a slope, beside that of rounding the sum.
func (s *Sketch) LineError(slope float64) float64 {
	if s.arc != nil {
		return math.Abs(slope) * s.arc.maxError
	}
	return math.Abs(slope) * s.maxError
}

// EstimateLine is Estimate for the values of a line, in a sketch of distances that is not
// negated. None is too high by more than margin. It fails if single precision will not do.
func (s *Sketch) EstimateLine(values, prices []float32, row, from int, l Line, margin float64) bool {
	if l.Reach < 0 {
		for i := range values {
			values[i] = float32(math.Inf(1))
		}
		return true
	}
	// An arc's half chord, which the sketch holds, is no longer than its half angle.
	along, factor, reach := *s, float64(s.factor), l.Reach
	if s.arc != nil {
		arc := *s.arc
		factor, reach = float64(arc.scale), reach/float64(arc.scale)
		arc.scale = float32(factor * l.Slope)
		if l.Slope < 0 {
			arc.shift = -arc.shift
		}
		along.arc = &arc
	} else {
		along.factor = float32(factor * l.Slope)
	}
	if steepness := math.Abs(factor * l.Slope); !(steepness < 1e25 && math.Abs(l.Offset) < 1e25) {
		return false
	}
	along.longest = min(s.longest, float32((reach+2*s.maxError)/float64(s.factor)))
	along.Estimate(values, prices, row, from)
	// 2^-22 of the offset, and a second LineError, cover the rounding of a sum that cancels.
	offset := l.Offset - float64(math.Abs(l.Offset)*0x1p-22) - 2*s.LineError(l.Slope)
	if math.Abs(offset) > margin {
		addToAll(values, float32(offset))
	}
	return true
}

func addToAll(values []float32, x float32) {
	for ; len(values) >= 4; values = values[4:] {
		values[0], values[1], values[2], values[3] = values[0]+x, values[1]+x, values[2]+x, values[3]+x
	}
}

// plainEstimate is the portable twin of estimate.
func (s *Sketch) plainEstimate(values, prices, p, blocks []float32) {
	for ; len(values) > 0; values, prices = values[SketchBlock:], prices[SketchBlock:] {
		var gaps [SketchBlock]float32
		for _, x := range p {
			s.norm.addBlock(&gaps, x, (*[SketchBlock]float32)(blocks))
			blocks = blocks[SketchBlock:]
		}
		for i, length := range gaps {
			if s.curve == Root {
				length = float32(math.Sqrt(float64(length)))
			}
			values[i] = float32(length*s.factor) + prices[i]
			if length > s.longest {
				values[i] = float32(math.Inf(1))
			}
		}
	}
}

// addBlock is Add in single precision, for one coordinate of a block.
func (n Norm) addBlock(gaps *[SketchBlock]float32, x float32, block *[SketchBlock]float32) {
	for i, y := range block {
		diff := math.Float32frombits(math.Float32bits(x-y) &^ (1 << 31))
		switch n {
		case SumSquares:
			gaps[i] += float32(diff * diff)
		case SumAbs:
			gaps[i] += diff
		default:
			gaps[i] = max(gaps[i], diff)
		}
	}
}
