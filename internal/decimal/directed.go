package decimal

import "math"

// Floor returns a function that rounds a finite value, zero or more, down to units of
// 10^-places, and says whether no digit was lost. A result past int64 is math.MaxInt64.
func Floor(places int) func(v float64) (units int64, exact bool) {
	scale := newRounder(places).scale
	return func(v float64) (int64, bool) {
		scaled := float64(v * scale)
		if !(scaled < fastLimit) {
			return floorDigits(v, places)
		}
		nearest, units := nearestWhole(scaled)
		back := nearest / scale
		if back > v {
			units--
		}
		return units, back == v
	}
}

// floorDigits is the plain twin of Floor.
func floorDigits(v float64, places int) (units int64, exact bool) {
	digits, exponent := split(v)
	if exponent+places >= 0 {
		return roundDigits(v, places)
	}
	for shift := exponent + places; shift < 0 && digits != 0; shift++ {
		digits /= 10
	}
	return digits, v == 0
}

// WithoutNoise returns the decimal of at most 12 digits that v, which is zero or more, differs
// from only as a few operations on floats would leave it, or else v. So 0.1 × 3 is 0.3.
func WithoutNoise(v float64) float64 {
	const digits, lastExactPower, tolerance = 12, 22, 0x1p-50
	if v == math.Trunc(v) {
		return v
	}
	// The estimate of the magnitude may be one too low.
	_, octave := math.Frexp(v)
	places := digits - 1 - int(math.Floor(float64(octave-1)*(math.Ln2/math.Ln10)))
	if places < 1 || places > lastExactPower {
		return v
	}
	if v*math.Pow10(places) >= math.Pow10(digits) {
		places--
	}
	scale := math.Pow10(places)
	nearest, _ := nearestWhole(float64(v * scale))
	if short := nearest / scale; math.Abs(short-v) <= v*tolerance {
		return short
	}
	return v
}
