package formula

import (
	"math"
	"math/bits"
)

// ManyPlaces stands for any number of binary places from it on.
const ManyPlaces = 64

// BinaryPlaces returns the most binary digits that a finite one of the values has after the point.
func BinaryPlaces(values ...float64) (places int) {
	for _, x := range values {
		if x != math.Trunc(x) && !math.IsNaN(x) {
			fraction, exponent := math.Frexp(math.Abs(x))
			places = max(places, 53-bits.TrailingZeros64(uint64(fraction*(1<<53)))-exponent)
		}
	}
	return min(places, ManyPlaces)
}

// Places bounds the binary places of the costs, given those of the bases. A number has
// as many decimal places as binary ones, and rounding to a float adds none.
func (f *Formula) Places(ofBase int) int {
	places := make([]int, len(f.steps))
	for i, s := range f.steps {
		a, b, c := places[s.operands[0]], places[s.operands[1]], places[s.operands[2]]
		switch s.op {
		case constant:
			places[i] = BinaryPlaces(s.number)
		case base:
			places[i] = ofBase
		case attribute:
			places[i] = BinaryPlaces(f.columns[s.side][s.column]...)
		case lookup:
			for _, row := range s.table.cells {
				places[i] = max(places[i], BinaryPlaces(row...))
			}
		case Add, Subtract, Remainder, Min, Max:
			places[i] = max(a, b)
		case Multiply:
			places[i] = min(a+b, ManyPlaces)
		case Divide, Sqrt:
			places[i] = ManyPlaces
		case Negate, Abs, Integer:
			places[i] = a
		case Select:
			places[i] = max(b, c)
		default:
		}
	}
	return places[f.Cost]
}
