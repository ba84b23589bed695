package decimal

import "math"

const (
	// gapOctaves is the width, in powers of two, of an empty range of magnitudes
	// that sets the costs above it apart from those below.
	gapOctaves = 10
	// longDigits is the least digit string that marks a cost as computed in
	// floating point, not written by a person.
	longDigits = 1e9
	// noise is the absolute error that sums of ordinary floats carry.
	noise = 1e-9
	// tolerance is the relative error that computed costs can bear.
	tolerance = 1e-6
)

// band sums up the costs within some range of magnitudes.
type band struct {
	count    int
	largest  float64
	moved    float64 // the farthest that rounding moved a cost
	computed bool
}

func (b band) join(other band) band {
	return band{b.count + other.count, max(b.largest, other.largest), max(b.moved, other.moved), b.computed || other.computed}
}

// Erased reports whether outsized costs have forced the others to be rounded so
// coarsely that the answer may change, and gives the largest of those others.
// The table was made from costs, for sides of the given sizes.
//
// Costs that fill their range without a gap keep as many digits as the
// largest, which is plenty. The danger is a class of costs far below a gap,
// as when 1e32 stands for "forbidden".
func (t *Table) Erased(costs [][]float64, left, right int) (victim float64, erased bool) {
	if !t.Rounded {
		return 0, false
	}
	var below band
	previous := 0
	for octave, b := range t.octaves(costs) {
		if b.count == 0 {
			continue
		}
		if octave-previous >= gapOctaves && below.harmed(left, right) {
			return below.largest, true
		}
		below, previous = below.join(b), octave
	}
	return 0, false
}

func (b band) harmed(left, right int) bool {
	switch {
	case b.moved == 0 || 2*b.count < min(left, right):
		return false // Untouched, or a few strays.
	case b.computed:
		return b.moved >= noise && b.moved > tolerance*b.largest
	default:
		// Tiny written costs are meant, if there are enough to choose among.
		return b.moved >= noise || b.count > max(left, right)
	}
}

// octaves sorts the costs other than zero into bands by binary exponent.
func (t *Table) octaves(costs [][]float64) []band {
	const mantissaBits, exponents = 52, 2048
	bands := make([]band, exponents)
	r := newRounder(t.Places)
	unit := math.Pow10(-t.Places)
	for _, row := range costs {
		for _, v := range row {
			if v == 0 || v > math.MaxFloat64 {
				continue
			}
			b := &bands[magnitudeBits(v)>>mantissaBits]
			b.count++
			b.largest = max(b.largest, math.Abs(v))
			if units, exact := r.round(v); !exact {
				b.moved = max(b.moved, math.Abs(v-float64(units)*unit))
				if !b.computed {
					digits, _ := split(v)
					b.computed = digits >= longDigits
				}
			}
		}
	}
	return bands
}

// Unharmed returns the least magnitude among the costs that Erased would never find in a
// harmed band, whatever other costs there are, or +Inf if there is none. Only costs below
// 2^-9 of it can then be erased.
func (t *Table) Unharmed(costs [][]float64) float64 {
	r, least, ample := newRounder(t.Places), math.Inf(1), math.Pow10(-t.Places)/tolerance
	for _, row := range costs {
		for _, v := range row {
			if v = math.Abs(v); v < ample || v >= least {
				continue
			}
			_, exact := r.round(v)
			if digits, _ := split(v); !exact && digits >= longDigits {
				least = v
			}
		}
	}
	return least
}
