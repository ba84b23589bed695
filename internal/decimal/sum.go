package decimal

import (
	"math/big"
	"strconv"
)

// Sum adds finite values, zero or more, without losing a digit. Its zero value is zero.
type Sum struct {
	// The sum is digits × 10^exponent.
	digits   big.Int
	exponent int
}

// Add adds a value.
func (s *Sum) Add(v float64) { s.digits.Add(&s.digits, s.align(v)) }

// Compare returns -1, 0 or 1 as the sum is below, at or above a value.
func (s *Sum) Compare(v float64) int { return s.digits.Cmp(s.align(v)) }

// Float returns the nearest float, which may be +Inf.
func (s *Sum) Float() float64 {
	v, _ := strconv.ParseFloat(s.digits.String()+"e"+strconv.Itoa(s.exponent), 64) // It can only be out of range.
	return v
}

// align returns a value in the unit of the sum, which it makes finer if it must.
func (s *Sum) align(v float64) *big.Int {
	digits, exponent := split(v)
	aligned := big.NewInt(digits)
	if exponent < s.exponent {
		shift(&s.digits, s.exponent-exponent)
		s.exponent = exponent
	}
	shift(aligned, exponent-s.exponent)
	return aligned
}

// shift multiplies n by 10^places.
func shift(n *big.Int, places int) {
	if places > 0 {
		n.Mul(n, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil))
	}
}
