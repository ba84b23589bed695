package price

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
)

// filter is a floating-point filter: it estimates costs in single precision, and
// computes exactly only those that the estimates, with their margin, do not rule out.
type filter struct {
	table *cost.Table
	costs cost.Estimator
	// margin is that of costs.
	margin float64
	// coarse says that estimates may be far too low.
	coarse bool
	// work is that of one estimate, in sixteenths of a nanosecond.
	work int
	// prices are those of the columns, a little low. open has infinity for the
	// closed ones. Both are padded with infinity.
	prices, open []float32
}

// filtering is the state of one query in a filter.
type filtering struct {
	// values holds the estimates of one run of columns after another.
	values []float32
	runs   []run
	// lanes[k] is the least of the values whose index is k modulo len(lanes).
	// The first folded values need not be looked at again.
	lanes  []float32
	folded int
	// The floor is set by the value of this rank in a sample of the lanes.
	rank int
	// tied says that the floor is a value that many columns share.
	tied bool

	cols  []int32
	costs []int64
}

// run is some columns from a first one on, and the place of their values.
type run struct{ from, length, at int }

const (
	// tiedValues is the number of values after which a tree looks out for ties.
	tiedValues = 2 * filterLeaf
	// abandoned is a floor that no column is below.
	abandoned = -Infinity
)

// One part in 2^errorBits of a price, and of a value, covers the rounding of floats.
// It also covers that of the cost, which is no larger than those two together.
const errorBits = 21

var (
	infinity   = float32(math.Inf(1))
	emptyLanes = [sample]float32(slices.Repeat([]float32{infinity}, sample))
)

// newFilter returns nil if the costs cannot be estimated.
func newFilter(table *cost.Table, prices []int64, coarse bool) *filter {
	estimator := table.Estimator
	if coarse {
		estimator = table.CoarseEstimator
	}
	costs, margin := estimator()
	if costs == nil {
		return nil
	}
	s := &filter{table: table, costs: costs, margin: margin, coarse: coarse, work: table.Base.Work()}
	if points, ok := table.Base.(*cost.Points); ok && points.Metric.Curve == geom.Arc {
		s.work /= 4 // its exact costs have no vector form
	}
	s.prices = slices.Repeat([]float32{infinity}, padded(table.Cols))
	s.open = slices.Clone(s.prices)
	for col, price := range prices {
		s.setPrice(int32(col), price)
	}
	return s
}

func padded(cols int) int { return (cols + markBits - 1) / markBits * markBits }

func (s *filter) setPrice(col int32, price int64) {
	low := float32(price - max(price, -price)>>errorBits)
	s.prices[col], s.open[col] = low, low
}

// above adds to a value the most by which its estimate can exceed it.
func (s *filter) above(value float64) float64 {
	return value + s.margin + float64((math.Abs(value)+s.margin)/(1<<errorBits))
}

// begin reports whether there are enough columns to choose a floor by sampling.
func (s *filter) begin(q *Query) bool {
	f := &q.filtering
	step, rank := sampling(q.Want)
	if 2*step*sample > s.table.Cols {
		return false
	}
	f.values, f.runs, f.folded, f.rank, f.tied = f.values[:0], f.runs[:0], 0, rank, false
	f.lanes = slices.Grow(f.lanes[:0], step*sample)[:step*sample]
	for lanes := f.lanes; len(lanes) > 0; lanes = lanes[sample:] {
		*(*[sample]float32)(lanes) = emptyLanes
	}
	return true
}

// estimate estimates the columns [from, to), and lowers the floor to where about the
// wanted number of all those estimated are below it.
func (s *filter) estimate(q *Query, from, to int) {
	f, prices := &q.filtering, s.prices
	if q.Open {
		prices = s.open
	}
	at, length := len(f.values), padded(to-from)
	f.values, f.runs = slices.Grow(f.values, length)[:at+length], append(f.runs, run{from, length, at})
	values := f.values[at:]
	s.costs.Estimate(values, prices[from:from+length], q.Row, from)
	q.Work += 40 + length*s.work/16
	if len(q.Skip) <= length {
		for _, col := range q.Skip {
			i := int(col) - from
			if uint(i) < uint(len(values)) {
				values[i] = infinity
			}
		}
	} else {
		for i, stamp := range q.skipped[from:to] {
			if stamp == q.stamp {
				values[i] = infinity
			}
		}
	}

	foldLeast(f.lanes, f.values[f.folded:])
	f.folded = len(f.values) - len(f.values)%len(f.lanes)
	sampled := [sample]float32(f.lanes)
	for i, step := 1, len(f.lanes)/sample; step > 1 && i < sample; i++ {
		sampled[i] = f.lanes[i*step]
	}
	guess := s.above(float64(ranked(&sampled, f.rank)))
	if guess < float64(q.Floor) && int64(guess)+1 < q.Floor {
		q.Floor, f.tied = int64(guess)+1, false
	}
	// If every lane ties with the floor, a tree could not stop before its last leaf.
	if !f.tied && len(f.runs) > 1 && len(f.values) >= tiedValues && float64(ranked(&sampled, 1)) < s.above(float64(q.Floor)) {
		s.dropToTies(q)
	}
}

// liftFloor takes the floor from the exact values of the columns whose estimates are below
// it, up to most. It fails if those are too many. All columns must have been estimated,
// as they are in the many dimensions that coarse estimates are for.
func (s *filter) liftFloor(q *Query, most int64) bool {
	f := &q.filtering
	if !s.listBelow(q) {
		return false
	}
	f.costs = slices.Grow(f.costs[:0], len(f.cols))[:len(f.cols)]
	s.table.Base.Pick(f.costs, q.Row, f.cols)
	q.Work += len(f.cols) * (6 + s.table.Base.Work())
	values := f.costs[:0]
	for i, c := range f.costs {
		if c != cost.Forbidden {
			values = append(values, s.table.Signed(c)+q.Prices[f.cols[i]])
		}
	}
	slices.Sort(values)
	if q.Floor < most && len(values) > 0 {
		q.Floor = min(most, values[min(q.Want, len(values)-1)]+1)
	}
	return true
}

// dropToTies lowers the floor to the value that many columns share, so that only a
// few of them are needed. It gives up if estimates cannot tell that from the next.
func (s *filter) dropToTies(q *Query) {
	q.Floor, q.filtering.tied = q.Floor-1, true
	if s.above(float64(q.Floor)) >= float64(q.Floor)+0.75 {
		q.Floor = abandoned
	}
}

// listBelow lists the estimated columns that may be below the floor, unless they are
// far too many.
func (s *filter) listBelow(q *Query) (ok bool) {
	f := &q.filtering
	limit, most, count := float32(s.above(float64(q.Floor-1))), 8*q.Want+64, 0
	if s.coarse {
		most += s.table.Cols / 32
	}
	f.cols = slices.Grow(f.cols[:0], most+markBits)[:most+markBits]
	for _, r := range f.runs {
		count += listAtMost(f.cols[count:], f.values[r.at:r.at+r.length], limit, r.from)
	}
	f.cols = f.cols[:count]
	return count <= most
}

// listTies adds some of the columns that are at the floor, from a random place on.
func (s *filter) listTies(q *Query) {
	f := &q.filtering
	below, level := float32(s.above(float64(q.Floor-1))), float32(s.above(float64(q.Floor)))
	enough, first := len(f.cols)+q.Want, q.random(len(f.runs))
	for i := range f.runs {
		r := f.runs[(first+i)%len(f.runs)]
		for left, at := r.length, q.random(r.length); left > 0 && len(f.cols) < enough; left-- {
			value := f.values[r.at+at]
			if below < value && value <= level {
				f.cols = append(f.cols, int32(r.from+at))
			}
			at++
			if at == r.length {
				at = 0
			}
		}
	}
}

// collect finds the estimated columns that are below the floor, or at it if many tie.
// It fails if the estimates cannot tell them from far too many others.
func (s *filter) collect(q *Query) bool {
	f := &q.filtering
	ok := s.listBelow(q)
	if !ok && !f.tied && !s.coarse {
		s.dropToTies(q)
		ok = s.listBelow(q)
	}
	if !ok || q.Floor == abandoned {
		return false
	}
	limit := q.Floor
	if f.tied {
		s.listTies(q)
		limit++
	}
	cols, count := f.cols, len(f.cols)
	f.costs = slices.Grow(f.costs[:0], count)[:count]
	// Where ties decide which are kept, chance spreads the rows over them.
	for i := count - 1; i > 0 && count > 2*q.Want; i-- {
		at := q.random(i + 1)
		cols[i], cols[at] = cols[at], cols[i]
	}
	s.table.Base.Pick(f.costs, q.Row, cols)
	q.Work += 30 + count*(6+s.table.Base.Work())

	listed := len(q.Found)
	q.Found = slices.Grow(q.Found, count)[:listed+count]
	found := valuesBelow(q.Found[listed:], cols, f.costs, q.Prices, limit, s.table.Negate)
	if q.Surcharge != nil {
		for i, c := range found {
			found[i].Key = q.surcharged(c.Index, c.Key)
		}
		found = slices.DeleteFunc(found, func(c nth.Item[int64]) bool { return c.Key >= limit })
	}
	q.Found = q.Found[:listed+len(found)]
	return true
}

// valuesBelow lists the allowed columns whose cost plus price is below floor.
//
//go:noinline
func valuesBelow(found []nth.Item[int64], cols []int32, costs, prices []int64, floor int64, negate bool) []nth.Item[int64] {
	count, sign := 0, int64(1)
	if negate {
		sign = -1
	}
	for i, c := range costs[:len(cols)] {
		value := sign*c + prices[cols[i]]
		if value < floor && c != cost.Forbidden {
			found[count] = nth.Item[int64]{Key: value, Index: cols[i]}
			count++
		}
	}
	return found[:count]
}
