package cost

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Estimator gives the costs of a table's base in single precision, which is
// enough to tell the few columns worth an exact look from the others.
type Estimator interface {
	// Estimate sets values to prices plus the signed costs of the columns that
	// start at from. Both from and len(values) are multiples of geom.SketchBlock,
	// and prices beyond the last column are infinite. A matrix gives only full rows.
	Estimate(values, prices []float32, row, from int)
}

// Estimator returns nil if the base has none. No estimate of an allowed pair is
// above its cost by more than margin and 2^-23 of the cost.
func (t *Table) Estimator() (e Estimator, margin float64) {
	switch base := t.Base.(type) {
	case *Points:
		return base.estimator(geom.NewSketch, t.Negate)
	case *Matrix:
		if base.scale != 0 {
			return &cellEstimator{base, t.Negate}, 0.5
		}
	case *transposedMatrix:
		if base.scale != 0 && base.estimator == nil {
			base.estimator = newTransposedEstimator(base.Matrix, t.Negate)
		}
		return base.estimator, 0.5
	}
	return nil, 0
}

// CoarseEstimator is Estimator for estimates that are faster, and may be far too low.
func (t *Table) CoarseEstimator() (e Estimator, margin float64) {
	if points, ok := t.Base.(*Points); ok {
		return points.estimator(geom.NewCoarseSketch, t.Negate)
	}
	return nil, 0
}

func (p *Points) estimator(newSketch func(m *geom.Metric, rows, cols *geom.Cloud, negate bool) *geom.Sketch, negate bool) (Estimator, float64) {
	sketch := newSketch(p.Metric, p.Rows, p.Cols, negate && p.Ruling == nil)
	switch {
	case sketch == nil:
		return nil, 0
	case p.Ruling != nil:
		return newRuledEstimator(p, sketch, negate)
	default:
		return sketch, sketch.Margin
	}
}

// cellEstimator estimates a matrix of floats.
type cellEstimator struct {
	*Matrix
	negate bool
}

func (e *cellEstimator) Estimate(values, prices []float32, row, _ int) {
	e.add(values, prices, e.Cells[row])
	copy(values[e.Cols:], prices[e.Cols:])
}

func (e *cellEstimator) add(values, prices []float32, cells []int64) {
	done := vectorEstimate(values, prices, cells, e.scale, e.negate)
	plainEstimate(values[done:], prices[done:], cells[done:], e.scale, e.negate)
}

// plainEstimate is the portable twin of vectorEstimate. cells hold the bits of floats.
func plainEstimate(values, prices []float32, cells []int64, scale float64, negate bool) {
	for i, bits := range cells {
		c := float32(math.Float64frombits(uint64(bits)) * scale)
		if negate && c <= math.MaxFloat32 {
			c = -c
		}
		values[i] = c + prices[i]
	}
}

// transposedEstimator estimates a transposed matrix of floats.
type transposedEstimator struct{ *columns[float32] }

func newTransposedEstimator(m *Matrix, negate bool) transposedEstimator {
	cells, zeros := &cellEstimator{m, negate}, make([]float32, bandWidth)
	return transposedEstimator{newColumns(m, func(dst []float32, src []int64) { cells.add(dst, zeros, src) })}
}

func (e transposedEstimator) Estimate(values, prices []float32, row, _ int) {
	costs := e.read(row, values[:len(e.Cells)])
	for i := vectorAdd(values, prices, costs); i < len(costs); i++ {
		values[i] = costs[i] + prices[i]
	}
	copy(values[len(costs):], prices[len(costs):])
}
