package decimal

import (
	"errors"
	"math"
	"sync"
)

// ErrNotFinite reports a cost that is minus infinity or not a number.
var ErrNotFinite = errors.New("costs must be finite numbers")

// Table is a table of costs in whole units of 10^-Places. Infinity, the cost of
// a pair that is not allowed, becomes math.MaxInt64 and has no say in the unit.
type Table struct {
	Rows   [][]int64
	Places int
	// Rounded says that some cost lost digits.
	Rounded bool
	// Largest is the greatest magnitude among the costs as they were given.
	Largest float64
}

// Fit converts costs so that none exceeds limit units. It takes the fewest
// places that keep every digit or, if those are too many, the most that fit.
// The usual table takes one pass.
func Fit(costs [][]float64, limit int64) (*Table, error) {
	t := new(Table)
	if err := t.convert(costs, GuessPlaces(costs, limit)); err != nil {
		return nil, err
	}
	most := MostPlaces(t.Largest, limit)
	if t.Places == most || (t.Places < most && !t.Rounded) {
		return t, nil
	}
	if err := t.convert(costs, most); err != nil {
		return nil, err
	}
	if !t.Rounded {
		t.dropTrailingZeros()
	}
	return t, nil
}

// FitPlaces is Fit with a ceiling: costs are rounded to the given places, or
// to fewer if those do not fit.
func FitPlaces(costs [][]float64, places int, limit int64) (*Table, error) {
	t := new(Table)
	if err := t.convert(costs, places); err != nil {
		return nil, err
	}
	if most := MostPlaces(t.Largest, limit); most < places {
		return t, t.convert(costs, most)
	}
	return t, nil
}

// GuessPlaces returns the places that a sample of the costs needs and allows.
func GuessPlaces(costs [][]float64, limit int64) int {
	const samples = 16
	places, largest := 0, 0.0
	for i := 0; i < len(costs); i += len(costs)/samples + 1 {
		row := costs[i]
		for j := 0; j < len(row); j += len(row)/samples + 1 {
			if v := math.Abs(row[j]); v <= math.MaxFloat64 {
				_, exponent := split(v)
				places, largest = max(places, -exponent), max(largest, v)
			}
		}
	}
	return min(places, MostPlaces(largest, limit))
}

// partCells is the fewest cells for which another goroutine pays.
const partCells = 1 << 18

// convert fills the table at the given places, on all cores.
func (t *Table) convert(costs [][]float64, places int) error {
	if t.Rows == nil {
		t.Rows = make([][]int64, len(costs))
	}
	cells := 0
	for _, row := range costs {
		cells += len(row)
	}
	found := make([]survey, max(1, cells/partCells))
	convertPart := func(part int) {
		from, to := part*len(costs)/len(found), (part+1)*len(costs)/len(found)
		found[part] = convertRows(t.Rows[from:to], costs[from:to], places)
	}
	var wg sync.WaitGroup
	for part := 1; part < len(found); part++ {
		wg.Go(func() { convertPart(part) })
	}
	convertPart(0)
	wg.Wait()

	var all survey
	for _, s := range found {
		all = all.join(s)
	}
	t.Places, t.Rounded, t.Largest = places, all.rounded, all.largest
	if !(t.Largest <= math.MaxFloat64) {
		return ErrNotFinite
	}
	return nil
}

// survey is what a pass learns about the costs.
type survey struct {
	largest float64
	rounded bool
}

func (s survey) join(other survey) survey {
	return survey{max(s.largest, other.largest), s.rounded || other.rounded}
}

func convertRows(dst [][]int64, src [][]float64, places int) survey {
	var found survey
	r := newRounder(places)
	for i, row := range src {
		if dst[i] == nil {
			// A row at a time, so that it is still in cache from being zeroed.
			dst[i] = make([]int64, len(row))
		}
		if places == 0 {
			if largest, ok := copyWhole(dst[i], row); ok {
				found = found.join(survey{largest: largest})
				continue
			}
		}
		found = found.join(r.roundRow(dst[i], row))
	}
	return found
}

// copyWhole converts a row, and reports whether it held only whole numbers
// within the reach of nearestWhole.
//
//go:noinline
func copyWhole(dst []int64, src []float64) (largest float64, ok bool) {
	// Inlined, this loop would share its registers with the caller's.
	dst = dst[:len(src)]
	var top uint64
	for j, v := range src {
		nearest, units := nearestWhole(v)
		if nearest != v {
			return 0, false
		}
		dst[j] = units
		top = max(top, magnitudeBits(v))
	}
	largest = math.Float64frombits(top)
	return largest, largest < fastLimit
}

// roundRow is round for a whole row, without a call for each cost.
func (r rounder) roundRow(dst []int64, src []float64) survey {
	dst = dst[:len(src)]
	var top uint64
	rounded := false
	for j, v := range src {
		scaled := float64(v * r.scale)
		nearest, units := nearestWhole(scaled)
		switch {
		case decided(scaled, nearest):
			rounded = rounded || nearest/r.scale != v
		case v > math.MaxFloat64:
			dst[j] = math.MaxInt64
			continue
		default:
			var exact bool
			units, exact = roundDigits(v, r.places)
			rounded = rounded || !exact
		}
		dst[j], top = units, max(top, magnitudeBits(v))
	}
	return survey{math.Float64frombits(top), rounded}
}

// magnitudeBits orders floats by magnitude, with infinities and NaN on top.
func magnitudeBits(v float64) uint64 {
	return math.Float64bits(v) &^ (1 << 63)
}

// dropTrailingZeros removes the places in which every cost has a zero.
func (t *Table) dropTrailingZeros() {
	const lastInt64Power = 18
	drop, divisor := 0, int64(1)
	for ; drop < min(t.Places, lastInt64Power); drop++ {
		divisor *= 10
	}
	for _, row := range t.Rows {
		for _, units := range row {
			for ; units%divisor != 0 && units != math.MaxInt64; drop-- {
				divisor /= 10
			}
		}
	}
	for _, row := range t.Rows {
		for j, units := range row {
			if units != math.MaxInt64 {
				row[j] /= divisor
			}
		}
	}
	t.Places -= drop
}
