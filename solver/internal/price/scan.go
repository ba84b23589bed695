package price

import (
	"math/bits"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// scratch holds the buffers of a query.
type scratch struct {
	costs, values, lanes []int64
	marks                []uint32
	leaf                 [markBits]int64
}

// scan answers q by computing the full row.
func scan(t *cost.Table, q *Query) {
	s := &q.scratch
	if len(s.marks) != (t.Cols+markBits-1)/markBits {
		s.marks = make([]uint32, (t.Cols+markBits-1)/markBits)
		s.costs, s.values = make([]int64, len(s.marks)*markBits), slices.Repeat([]int64{Closed}, len(s.marks)*markBits)
	}
	for col := t.Cols; col < len(s.values); col++ {
		s.values[col] = Closed
	}
	addPrices(s.values[:t.Cols], t.Base.Row(q.Row, s.costs), q.Prices, t.Negate)
	for _, col := range q.Skip {
		s.values[col] = Closed
	}

	guess := min(s.guessFloor(q.Want, t.Cols), q.Floor)
	reached := takeBelow(q, guess, guess, t.Cols)
	missing := q.Want/2 + 1 - reached
	if missing > 0 && guess < q.Floor {
		// Many columns tie with the guess, or surcharges have made it too low.
		ties := takeBelow(q, guess+1, guess, 2*missing)
		if ties < 2*missing {
			guess++
		}
		if reached+ties == 0 {
			guess = q.Floor
			takeBelow(q, guess, guess, t.Cols)
		}
	}
	q.Floor = min(q.Floor, guess)
	q.Work += t.RowWork() + 10*len(q.Found)
}

// takeBelow offers the columns whose values are below limit, each only once. It
// counts those that are at most level even with a surcharge, and stops at most of
// them. It starts at a random place, so that rows spread over columns that tie.
func takeBelow(q *Query, limit, level int64, most int) (count int) {
	values, marks := q.scratch.values, q.scratch.marks
	markBelow(marks, values, limit)
	word, rotation := q.random(len(marks)), q.random(markBits)
	for range marks {
		for set := bits.RotateLeft32(marks[word], -rotation); set != 0; set &= set - 1 {
			col := word*markBits + (bits.TrailingZeros32(set)+rotation)%markBits
			value := values[col]
			values[col] = Closed
			if value < q.Floor && q.offer(int32(col), value) <= level {
				count++
				if count == most {
					return count
				}
			}
		}
		word++
		if word == len(marks) {
			word = 0
		}
	}
	return count
}

// sample is the number of lanes that a floor is judged by.
const sample = 16

// sampling says how to find a value that about want columns reach: assign the values
// in rotation to step × sample lanes, keep the least of every step-th lane, and take the
// one that has rank of those above or at it, itself included.
func sampling(want int) (step, rank int) {
	step = (want + 20) / 21
	return step, max(4, sample-want/step*3/4)
}

// guessFloor returns a value that about want columns reach.
func (s *scratch) guessFloor(want, cols int) int64 {
	step, rank := sampling(want)
	if 2*step*sample > cols {
		return Infinity
	}
	s.lanes = slices.Grow(s.lanes[:0], step*sample)[:step*sample]
	laneMinima(s.lanes, s.values)
	var highest [sample]int64
	for i := range rank {
		highest[i] = -Closed
	}
	for i := range sample {
		rest := s.lanes[i*step]
		for k, high := range highest[:rank] {
			highest[k], rest = max(high, rest), min(high, rest)
		}
	}
	return min(highest[rank-1], Infinity)
}
