package price

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// The loops of a scan, in portable form. Each has a vector twin.

// plainAddPrices sets values to costs, negated if asked, plus prices.
func plainAddPrices(values, costs, prices []int64, negate bool) {
	for i, c := range costs {
		switch {
		case c == cost.Forbidden:
			values[i] = c
		case negate:
			values[i] = prices[i] - c
		default:
			values[i] = prices[i] + c
		}
	}
}

// plainLaneMinima sets lanes[k] to the least of the values whose index is k
// modulo len(lanes). There are at least as many values as lanes, and both are
// multiples of 16.
func plainLaneMinima(lanes, values []int64) {
	copy(lanes, values)
	for from := len(lanes); from < len(values); from += len(lanes) {
		for k, v := range values[from:min(from+len(lanes), len(values))] {
			lanes[k] = min(lanes[k], v)
		}
	}
}

// markBits is the number of values that one mark covers.
const markBits = 32

// plainMarkBelow sets a bit of marks for each value that is below limit.
func plainMarkBelow(marks []uint32, values []int64, limit int64) {
	for word := range marks {
		marks[word] = 0
		for bit, v := range values[word*markBits:][:markBits] {
			if v < limit {
				marks[word] |= 1 << bit
			}
		}
	}
}

// plainFoldLeast lowers lanes[k] to the least of the values whose index is k
// modulo len(lanes). Both lengths are multiples of 16.
func plainFoldLeast(lanes, values []float32) {
	for from := 0; from < len(values); from += len(lanes) {
		for k, v := range values[from:min(from+len(lanes), len(values))] {
			if v < lanes[k] {
				lanes[k] = v
			}
		}
	}
}

// plainRanked returns the value that comes in the given place, from one, when
// they are sorted from the highest.
func plainRanked(values *[sample]float32, rank int) float32 {
	sorted := *values
	slices.Sort(sorted[:])
	return sorted[sample-rank]
}

// plainListAtMost writes from + i to cols for each values[i] that is at most limit,
// and counts them. It stops short, at more than len(cols) - markBits, rather than
// overflow. The number of values is a multiple of markBits.
func plainListAtMost(cols []int32, values []float32, limit float32, from int) (count int) {
	for i, v := range values {
		if i%markBits == 0 && count > len(cols)-markBits {
			break
		}
		if v <= limit {
			cols[count] = int32(from + i)
			count++
		}
	}
	return count
}
