package price

import (
	"math/bits"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
)

// fewWanted is the number of columns from which sorting them as they come is too slow.
const fewWanted = 12

// Query asks for the cheapest columns of a row, and receives the answer. It can
// be used again, which saves its buffers.
type Query struct {
	Row int
	// Want is about the number of columns to find, at least one.
	Want   int
	Prices []int64
	// Open says that Prices has Closed for the columns given to Pricer.Close.
	Open bool
	// Skip lists columns to leave out. The Pricer appends to it.
	Skip []int32
	// Surcharge, unless nil, returns what this row pays for a column beyond its
	// price: zero or more, or Closed.
	Surcharge func(col int32) int64
	// Salt decides among equal values, so that rows do not all pick alike.
	Salt uint64

	// Floor comes in as the value from which columns are of no interest, at most
	// Infinity. It goes out as a value that no column undercuts unless it was
	// skipped or found.
	Floor int64
	// Found holds columns keyed by value: cost plus price plus surcharge.
	Found []nth.Item[int64]
	// Work is the estimated time taken, in nanoseconds.
	Work int

	// least holds the lowest values so far, if few are wanted.
	least     [fewWanted]int64
	skipped   []uint32 // stamp, for the columns in Skip
	stamp     uint32
	scratch   scratch
	filtering filtering
}

var allInfinite = [fewWanted]int64(slices.Repeat([]int64{Infinity}, fewWanted))

func (q *Query) begin(cols, work int) {
	q.stamp++
	if len(q.skipped) < cols || q.stamp == 0 {
		q.skipped, q.stamp = make([]uint32, cols), 1
	}
	for _, col := range q.Skip {
		q.skipped[col] = q.stamp
	}
	q.least = allInfinite
	q.Found, q.Work = q.Found[:0], 20+2*len(q.Skip)+3*work
}

func (q *Query) skip(col int32) {
	q.Skip = append(q.Skip, col)
	q.skipped[col] = q.stamp
}

// random returns a number below n.
func (q *Query) random(n int) int {
	q.Salt = q.Salt*6364136223846793005 + 1442695040888963407
	return int((q.Salt >> 32) * uint64(n) >> 32)
}

// offer takes a column whose value is below the floor, and returns that value
// with any surcharge.
func (q *Query) offer(col int32, value int64) int64 {
	if q.skipped[col] == q.stamp {
		return Closed
	}
	value = q.surcharged(col, value)
	if value >= q.Floor {
		return value
	}
	q.Found = append(q.Found, nth.Item[int64]{Key: value, Index: col})
	if q.Want < len(q.least) {
		// Sorting a few values without branches keeps the floor tight.
		rest := value
		for i, least := range q.least[:q.Want+1] {
			q.least[i], rest = min(least, rest), max(least, rest)
		}
		q.Floor = min(q.Floor, q.least[q.Want])
	} else if len(q.Found) > 2*q.Want {
		q.trim()
	}
	return value
}

func (q *Query) surcharged(col int32, value int64) int64 {
	if q.Surcharge == nil {
		return value
	}
	q.Work += 20
	return value + q.Surcharge(col)
}

// finish drops the columns that the floor has since fallen below.
func (q *Query) finish() {
	if q.Want < len(q.least) && len(q.Found) > q.Want {
		q.keepBelow(q.Floor + 1)
	}
}

// trim lowers the floor so that about the wanted number of columns are below it,
// and drops the others.
func (q *Query) trim() {
	q.Work += 5 * len(q.Found)
	if floor, ok := q.histogramFloor(); ok {
		q.Floor = min(q.Floor, floor)
		q.keepBelow(floor)
		return
	}
	nth.Select(q.Found, q.Want)
	q.Floor, q.Found = min(q.Floor, q.Found[q.Want].Key), q.Found[:q.Want]
}

// histogramFloor reads the floor off a histogram, which is faster than selecting. It
// fails if the values are too uneven for that.
func (q *Query) histogramFloor() (int64, bool) {
	const bucketBits = 5
	least, most := Closed, -Closed
	for _, c := range q.Found {
		least, most = min(least, c.Key), max(most, c.Key)
	}
	shift := max(0, bits.Len64(uint64(most-least))-bucketBits) & 63
	var counts [1 << bucketBits]int32
	for _, c := range q.Found {
		counts[(c.Key-least)>>shift&(1<<bucketBits-1)]++
	}
	below := 0
	for bucket, count := range counts {
		if below+int(count) > q.Want {
			return least + int64(bucket)<<shift, 2*below > q.Want
		}
		below += int(count)
	}
	return 0, false
}

func (q *Query) keepBelow(limit int64) {
	kept := 0
	for _, c := range q.Found {
		q.Found[kept] = c
		if c.Key < limit {
			kept++
		}
	}
	q.Found = q.Found[:kept]
}
