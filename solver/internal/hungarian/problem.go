package hungarian

import (
	"errors"
	"fmt"
)

// Bounds are the fewest and the most partners that a point may have, with
// 0 ≤ Demand ≤ Capacity.
type Bounds struct {
	Demand, Capacity int
}

// Problem asks for the cheapest set of pairs that keeps every point within its
// bounds.
type Problem struct {
	Left, Right []Bounds
	// Cost gives the cost of a pair, of any sign, and whether it may be chosen.
	// It is called many times for each pair and must always answer alike.
	Cost func(left, right int) (cost int64, allowed bool)
	// Penalty, if positive, lets demands go unmet at this price for each missing
	// partner. When it exceeds the cost of every alternating path, the total
	// shortfall is the least possible.
	Penalty int64
	// MaxPairs, if positive, limits the size of the matching.
	MaxPairs int
}

// Solution is an optimal matching with the labels that prove it so.
type Solution struct {
	// Partners holds the right partners of each left point, in rising order.
	Partners [][]int
	// Left and Right hold the label of each point.
	Left, Right []int64
}

// ErrTooManyPairs reports a matching that grew past Problem.MaxPairs.
var ErrTooManyPairs = errors.New("the matching has too many pairs")

// HallViolator is the proof that a problem has no matching. The demands of Points
// together exceed what the other side can give them: from each point there, the
// lesser of its capacity and its allowed pairs with Points.
type HallViolator struct {
	// Right says that Points are right points.
	Right bool
	// Points are in rising order.
	Points []int
}

func (s *HallViolator) Error() string {
	side := "left"
	if s.Right {
		side = "right"
	}
	return fmt.Sprintf("the demands of %d %s point(s) cannot be met together", len(s.Points), side)
}
