package cost

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// integralLimit bounds the costs for which dividing back tells whether a float is a
// whole number of units: decimals of up to 15 digits map to distinct floats.
const integralLimit = 1e15

// ErrNotIntegral reports a float that is not a whole number of units.
var ErrNotIntegral = errors.New("a cell is not a whole number of units, of at most 15 digits")

// RequireIntegral fails with ErrNotIntegral unless every allowed cell of a matrix from
// NewFloatMatrix is a whole number of units. It returns the largest magnitude
// among the costs, and makes the matrix faster to read.
func (m *Matrix) RequireIntegral(ctx context.Context) (largest int64, err error) {
	const lastExactPower = 1e22
	if m.scale < 1 || m.scale > lastExactPower {
		return 0, ErrNotIntegral
	}
	ofRows := make([]float64, len(m.Cells)+1)
	err = par.Each(ctx, len(m.Cells), m.Cols/2, func(row int) error {
		if int(m.duplicates[row]) != row {
			return nil
		}
		most, done := vectorLargestIntegral(m.Cells[row], m.scale)
		ofRows[row] = max(most, plainLargestIntegral(m.Cells[row][done:], m.scale))
		if ofRows[row] >= integralLimit {
			return ErrNotIntegral
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	m.integral = true
	return int64(slices.Max(ofRows)), nil
}

// plainLargestIntegral returns the largest magnitude in units among the allowed
// cells, or infinity if one is not integral. It is the portable twin of
// vectorLargestIntegral.
func plainLargestIntegral(cells []int64, scale float64) (largest float64) {
	for _, bits := range cells {
		cell := math.Float64frombits(uint64(bits))
		units := math.RoundToEven(cell * scale)
		if units/scale != cell {
			return math.Inf(1)
		}
		if math.Abs(units) > largest && cell <= math.MaxFloat64 {
			largest = math.Abs(units)
		}
	}
	return largest
}
