package cost

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// wholeLimit bounds the costs for which dividing back tells whether a float is a
// whole number of units: decimals of up to 15 digits map to distinct floats.
const wholeLimit = 1e15

// ErrNotWhole reports a float that is not a whole number of units.
var ErrNotWhole = errors.New("a cell is not a whole number of units, of at most 15 digits")

// RequireWhole fails with ErrNotWhole unless every allowed cell of a matrix from
// NewFloatMatrix is a whole number of units. It returns the largest magnitude
// among the costs, and makes the matrix faster to read.
func (m *Matrix) RequireWhole(ctx context.Context) (largest int64, err error) {
	const lastExactPower = 1e22
	if m.scale < 1 || m.scale > lastExactPower {
		return 0, ErrNotWhole
	}
	ofRows := make([]float64, len(m.Cells)+1)
	err = par.Each(ctx, len(m.Cells), m.Cols/2, func(row int) error {
		if int(m.twins[row]) != row {
			return nil
		}
		most, done := vectorLargestWhole(m.Cells[row], m.scale)
		if ofRows[row] = max(most, plainLargestWhole(m.Cells[row][done:], m.scale)); ofRows[row] >= wholeLimit {
			return ErrNotWhole
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	m.whole = true
	return int64(slices.Max(ofRows)), nil
}

// plainLargestWhole returns the largest magnitude in units among the allowed
// cells, or infinity if one is not whole. It is the portable twin of
// vectorLargestWhole.
func plainLargestWhole(cells []int64, scale float64) (largest float64) {
	for _, bits := range cells {
		cell := math.Float64frombits(uint64(bits))
		if units := math.RoundToEven(cell * scale); units/scale != cell {
			return math.Inf(1)
		} else if math.Abs(units) > largest && cell <= math.MaxFloat64 {
			largest = math.Abs(units)
		}
	}
	return largest
}
