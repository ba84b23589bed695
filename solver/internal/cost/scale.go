package cost

import "math"

// Invalid is the cost of a float that is not a number, or is too large.
const Invalid int64 = math.MinInt64

// Scale returns x times scale, rounded to an integer with halves away from
// zero. Positive infinity is Forbidden.
func Scale(x, scale float64) int64 {
	if math.IsInf(x, 1) {
		return Forbidden
	}
	rounded := math.Round(x * scale)
	if math.Abs(rounded) < 1<<62 {
		return int64(rounded)
	}
	return Invalid
}

// plainScale is the portable twin of vectorScale. cells hold the bits of floats.
func plainScale(costs, cells []int64, scale float64) {
	for i, bits := range cells {
		costs[i] = Scale(math.Float64frombits(uint64(bits)), scale)
	}
}

// Magnitude returns |c|, or zero for Forbidden.
func Magnitude(c int64) uint64 {
	if c == Forbidden {
		return 0
	}
	return uint64(max(c, -c))
}

// MagnitudeBound returns the bitwise or of the magnitudes of the costs, which is
// at least the largest and less than twice that.
func MagnitudeBound(costs []int64) uint64 {
	bits, done := vectorMagnitudeBound(costs)
	return bits | plainMagnitudeBound(costs[done:])
}

func plainMagnitudeBound(costs []int64) (bits uint64) {
	for _, c := range costs {
		bits |= Magnitude(c)
	}
	return bits
}
