package linear

import "slices"

// Load is a sum at each point of a side.
type Load struct {
	Side int
	// Sizes holds the amounts by partner. If it is nil, Amount gives them.
	Sizes  []int64
	Amount func(row, col int) int64
	Ranges []Range
	// Shares, if the load is balanced, holds what each point's load is divided by.
	Shares []int64
	// Step divides every amount, and so every sum. Number sets it.
	Step int64

	// smallest holds the sums of the smallest sizes: of one, of two, and so on.
	smallest []int64
}

func (l *Load) measure() {
	l.Step, l.smallest = commonDivisor(l.Sizes), slices.Sorted(slices.Values(l.Sizes))
	for i := 1; i < len(l.smallest); i++ {
		l.smallest[i] += l.smallest[i-1]
	}
}

// mostPartners returns how many fit within a sum, which is Endless if all may.
func (l *Load) mostPartners(sum int64) int64 {
	if n := len(l.smallest); n == 0 || l.smallest[n-1] <= sum {
		return Endless
	}
	most, _ := slices.BinarySearch(l.smallest, sum+1)
	return int64(most)
}

// whole narrows a range to the sums that the load can have. That may leave it empty.
func (l *Load) whole(r Range) Range {
	if r.Lo > 0 && r.Lo < Endless-l.Step {
		r.Lo += (l.Step - r.Lo%l.Step) % l.Step
	}
	if r.Hi > 0 && r.Hi < Endless {
		r.Hi -= r.Hi % l.Step
	}
	return r
}

func commonDivisor(values []int64) (divisor int64) {
	for _, value := range values {
		for value != 0 {
			divisor, value = value, divisor%value
		}
	}
	return max(divisor, 1)
}

// At returns the amount of an allowed pair.
func (l *Load) At(row, col int) int64 {
	switch {
	case l.Sizes == nil:
		return l.Amount(row, col)
	case l.Side == Rows:
		return l.Sizes[col]
	default:
		return l.Sizes[row]
	}
}
