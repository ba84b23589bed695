// Package decimal turns float64 costs into whole numbers of a decimal unit.
//
// A float64 stands for the shortest decimal that reads back as it, which is
// the number that the user wrote. So 1.005 rounds to 1.01 at two places,
// although its binary value lies just below the half.
package decimal

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// overflow stands for a number of units that does not fit in an int64.
const overflow = math.MaxInt64

// rounder rounds to a fixed number of places, in floating point where that is
// provably the same as roundDigits.
type rounder struct {
	places int
	// scale is 10^places, or NaN where a float64 cannot hold that exactly.
	scale float64
}

func newRounder(places int) rounder {
	const lastExactPower = 22
	if places < 0 || places > lastExactPower {
		return rounder{places, math.NaN()}
	}
	return rounder{places, math.Pow10(places)}
}

// round returns v × 10^places as a whole number, halves away from zero, and
// whether no digit was lost. A result past int64 is ±overflow.
func (r rounder) round(v float64) (units int64, exact bool) {
	scaled := float64(v * r.scale) // The conversion keeps it from being fused.
	if nearest, units := nearestWhole(scaled); decided(scaled, nearest) {
		return units, nearest/r.scale == v
	}
	return roundDigits(v, r.places)
}

// fastLimit bounds the units that floating point is trusted with. Decimals of
// up to 15 digits map to distinct floats, so dividing back tells whether a cost
// is such a decimal.
const fastLimit = 1e15

// nearestWhole rounds a number below fastLimit in magnitude. Adding shift
// pushes the fraction out of the mantissa, and leaves the rest in its low bits.
func nearestWhole(v float64) (nearest float64, units int64) {
	const shift = 0x1.8p52
	shifted := v + shift
	return shifted - shift, int64(math.Float64bits(shifted) - math.Float64bits(shift))
}

// decided reports whether a product has the same nearest whole number as the
// decimal one. The two are within two rounding errors of each other.
func decided(scaled, nearest float64) bool {
	size := math.Abs(scaled)
	return size < fastLimit && 0.5-math.Abs(scaled-nearest) > size*0x1p-51
}

// roundDigits is the plain twin of rounder.round: it works on decimal digits.
func roundDigits(v float64, places int) (units int64, exact bool) {
	digits, exponent := split(v)
	shift := exponent + places
	exact = digits == 0 || shift >= 0
	for ; shift > 0 && digits != 0 && digits != overflow; shift-- {
		if digits > overflow/10 {
			digits = overflow
		} else {
			digits *= 10
		}
	}
	for ; shift < 0 && digits != 0; shift++ {
		if shift == -1 {
			digits += 5
		}
		digits /= 10
	}
	if v < 0 {
		return -digits, exact
	}
	return digits, exact
}

// split returns the finite |v| as digits × 10^exponent, with no trailing zeros.
func split(v float64) (digits int64, exponent int) {
	var buf [32]byte
	text := strconv.AppendFloat(buf[:0], math.Abs(v), 'e', -1, 64)
	mantissa, power, _ := bytes.Cut(text, []byte("e"))
	exponent, _ = strconv.Atoi(string(power)) // AppendFloat wrote a whole number.
	exponent++
	for _, c := range mantissa {
		if c != '.' {
			digits = digits*10 + int64(c-'0')
			exponent--
		}
	}
	return digits, exponent
}

// Round returns the finite v in units of 10^-places, halves away from zero, and
// whether no digit was lost.
func Round(v float64, places int) (units int64, exact bool) { return roundDigits(v, places) }

// RoundAll returns a function that is Round for many values, of which +Inf becomes math.MaxInt64.
func RoundAll(places int) func(units []int64, values []float64) {
	r := newRounder(places)
	return func(units []int64, values []float64) {
		for i, v := range values {
			scaled := float64(v * r.scale)
			nearest, whole := nearestWhole(scaled)
			switch {
			case decided(scaled, nearest):
				units[i] = whole
			case v > math.MaxFloat64:
				units[i] = math.MaxInt64
			default:
				units[i], _ = roundDigits(v, places)
			}
		}
	}
}

// Places returns the number of digits that the finite v has after the point.
func Places(v float64) int {
	_, exponent := split(v)
	return max(0, -exponent)
}

// Magnitude returns the power of ten of the first digit of v, which is finite
// and not zero.
func Magnitude(v float64) int {
	digits, exponent := split(v)
	for ; digits >= 10; digits /= 10 {
		exponent++
	}
	return exponent
}

// MostPlaces returns the most places at which the finite v rounds to no more
// than limit units. It may be negative. For zero it is math.MaxInt32.
func MostPlaces(v float64, limit int64) int {
	if v == 0 {
		return math.MaxInt32
	}
	const int64Digits = 19
	for places := int64Digits - Magnitude(v); ; places-- {
		if units, _ := roundDigits(math.Abs(v), places); units <= limit && units != overflow {
			return places
		}
	}
}

// Format writes units × 10^-places in full, with no exponent and no zeros at
// the end of a fraction.
func Format(units int64, places int) string {
	for places > 0 && units%10 == 0 {
		units /= 10
		places--
	}
	text := strconv.FormatInt(units, 10)
	if units == 0 {
		return text
	}
	if places <= 0 {
		return text + strings.Repeat("0", -places)
	}
	sign := ""
	if units < 0 {
		sign, text = "-", text[1:]
	}
	text = strings.Repeat("0", max(0, places+1-len(text))) + text
	point := len(text) - places
	return sign + text[:point] + "." + text[point:]
}
