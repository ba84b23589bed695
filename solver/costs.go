package solver

import "math"

// Forbidden stands in place of a cost for a pair that is not allowed.
const Forbidden int64 = math.MaxInt64

// Costs is one of Matrix, FloatMatrix, Sparse, Points, RuledPoints and Func.
type Costs interface {
	isCosts()
}

// Matrix has a row for each left point and a column for each right point.
type Matrix [][]int64

// FloatMatrix is a Matrix of floats, which are rounded as they are read.
type FloatMatrix struct {
	// Cells are finite, or positive infinity for a pair that is not allowed.
	Cells [][]float64
	// Decimals sets the unit of cost: a pair costs its cell times 10^Decimals,
	// multiplied as floats and rounded to an integer with halves away from
	// zero. It may be negative.
	Decimals int
	// Exact refuses to round. Decimals must then be from 0 to 22, and each finite
	// cell a whole number of units, of at most 15 digits; if not, the error is an
	// *InputError on "Costs.Exact". Such a matrix is also faster to read.
	Exact bool
}

// Sparse lists costs pair by pair.
type Sparse struct {
	// Pairs may come in any order, each pair at most once.
	Pairs []Match
	// Default is the cost of a pair that is not listed. If it is nil, such
	// pairs are not allowed.
	Default *int64
}

// Func computes the cost of a pair. It is called for every pair, several times
// and from several goroutines, and must always give the same answer.
type Func func(left, right int) int64

// Points takes costs from the distances between points.
type Points struct {
	// Left and Right hold finite coordinates, equally many for every point.
	Left, Right [][]float64
	Metric      Metric
	// Decimals sets the unit of cost: a pair costs its distance times
	// 10^Decimals, rounded to an integer with halves away from zero.
	// It may be negative.
	Decimals int
	// MaxDistance, unless nil, forbids pairs that are farther apart. It is
	// compared with the distance before rounding, forgiving one part in 10^12 so
	// that 0.1 and 0.4 are within 0.3.
	MaxDistance *float64
}

// Metric is a way to measure the distance between two points.
type Metric int

// The metrics.
const (
	Euclidean Metric = iota
	SquaredEuclidean
	Manhattan
	Chebyshev
	// Cosine is one minus the cosine of the angle between two non-zero vectors.
	Cosine
	// Haversine is the distance in kilometres between two [latitude, longitude]
	// positions in degrees, on a sphere of radius 6371.0088 km.
	Haversine
)

// Longest brackets the longest distance between a left and a right point, in
// linear time, as a guide to Decimals. Neither value exceeds MaxDistance. Costs
// cannot overflow if atMost × 10^Decimals is within the problem's MaxCost.
func (p Points) Longest() (atLeast, atMost float64, err error) {
	s, err := p.space()
	if err != nil {
		return 0, 0, err
	}
	atLeast, atMost = s.longest()
	return atLeast, atMost, nil
}

func (Matrix) isCosts()      {}
func (FloatMatrix) isCosts() {}
func (Sparse) isCosts()      {}
func (Func) isCosts()        {}
func (Points) isCosts()      {}
