package loads

import (
	"fmt"
	"math"
	"strconv"

	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	// roundedUnits is the most units of the largest amount, where digits are lost anyway.
	roundedUnits = 1e12
	// maxLimit is above any load, and leaves the solver room to add to a limit.
	maxLimit = math.MaxInt64 / 2
	// shortDigits is the most digits within which a float is the decimal that it shows.
	shortDigits = 15
)

// survey is what some values need of a unit.
type survey struct {
	largest float64
	places  int
	// long says that some fraction has too many digits to be counted exactly.
	long  bool
	floor func(float64) (int64, bool)
}

func (s *survey) add(values []float64) {
	for _, v := range values {
		s.largest = max(s.largest, v)
		if s.long || v == math.Trunc(v) {
			continue
		}
		if s.floor != nil {
			if _, exact := s.floor(v); exact {
				continue
			}
		}
		s.places = decimal.Places(v)
		s.floor, s.long = decimal.Floor(s.places), s.places+decimal.Magnitude(v) >= shortDigits
	}
}

// unit is the one in which the solver counts a load.
type unit struct {
	// places says that it is 10^-places.
	places int
	// rounded says that amounts lose digits in it, and roundedShares that balanced maximums do.
	rounded, roundedShares bool
}

// chooseUnit takes the coarsest unit that keeps every digit of the amounts within most units.
// Limits have no say: a sum of whole units keeps one exactly if it keeps the whole units within
// it. But shares of a max depend on all of its digits.
func (r *resolved) chooseUnit(amounts survey, most int64) unit {
	var maxes survey
	maxes.add(r.maxes)
	largest := amounts.largest
	if r.maxes != nil {
		// An amount above every max only has to stay so.
		largest = min(largest, maxes.largest)
	}
	finest, wanted := decimal.MostPlaces(largest, most-1), amounts.places
	roundedAt := decimal.MostPlaces(largest, min(most-1, roundedUnits))
	if r.spec.Balance && r.maxes != nil {
		fitting := decimal.MostPlaces(maxes.largest, maxLimit/2)
		finest, roundedAt = min(finest, fitting), min(roundedAt, fitting)
		wanted = max(wanted, min(maxes.places, roundedAt))
	}
	u := unit{places: wanted}
	if amounts.long || wanted > finest {
		u = unit{places: roundedAt, rounded: true}
	}
	if largest == 0 {
		// Any unit tells zero from more.
		u = unit{places: min(wanted, finest)}
	}
	u.roundedShares = r.spec.Balance && (maxes.long || maxes.places > u.places)
	return u
}

// counter returns what rounds a value up or down to whole units, and cuts them to most.
func (u unit) counter(up bool, most int64) func(float64) int64 {
	floor := decimal.Floor(u.places)
	return func(v float64) int64 {
		units, exact := floor(v)
		if up && !exact && units < most {
			units++
		}
		return min(units, most)
	}
}

// limits returns minimums rounded up, or maximums rounded down.
func (u unit) limits(values []float64, areMins bool) []int64 {
	if values == nil {
		return nil
	}
	count := u.counter(areMins, maxLimit)
	units := make([]int64, len(values))
	for i, v := range values {
		if units[i] = count(v); !areMins && units[i] == maxLimit {
			units[i] = solver.NoMax
		}
	}
	return units
}

// value undoes the counting.
func (u unit) value(units int64) float64 {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", units, -u.places), 64) // It can only be out of range.
	return v
}

// String is to follow "rounded to".
func (u unit) String() string {
	if u.places < 0 {
		return fmt.Sprintf("multiples of 1e%d", -u.places)
	}
	return words.Count(u.places, "decimal place")
}
