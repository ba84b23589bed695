package solver

import (
	"errors"
	"fmt"
	"math"
)

// NoMax is the Max of a point whose load has no upper limit.
const NoMax int64 = math.MaxInt64

// Load limits a sum over the pairs of each point of one side, such as the memory of a
// worker's shards.
//
// A problem with loads is NP-hard. Solve then returns a matching that keeps every bound
// and load, with a Gap that says how far from the best it can be. It starts from Keep, and
// without ChangeCost leaves that only as the loads need, for a proven optimum or to save 1%, or
// less at a higher Effort.
// Loads do not combine with FairShare, WorstPair, LeftBalance, RightBalance, MaxPerPair or Hungarian.
type Load struct {
	Side Side
	// Sizes holds, for each point of the other side, what it adds to the load of any partner.
	Sizes []int64
	// Amount, in place of Sizes, is what a pair adds. It is called as a Func is, but only
	// for pairs that are allowed. Amounts and sizes are from zero to the problem's MaxAmount.
	Amount func(left, right int) int64
	// Min and Max hold the limits of each point, which are zero or more. Either may be nil.
	// They hold under BestEffort too.
	Min, Max []int64
	// Balance makes the highest load, the peak, as low as can be found: in a large problem, to
	// within 0.9% of its bound. With Max, which
	// must then have no NoMax, loads count as shares of it. It comes after BestEffort and
	// before the total, and of several loads the earlier comes first.
	Balance bool
}

// MaxAmount returns the most that a pair may add to a load. Within it, no sum can overflow.
func (p *Problem) MaxAmount() int64 {
	return math.MaxInt64 / 4 / int64(max(len(p.Left), len(p.Right), 1))
}

// LoadResult is one load in a matching.
type LoadResult struct {
	// Sums holds the load of each point.
	Sums []int64
	// Peak is the highest of them or, with Max, the highest share. No matching that is as
	// good in the earlier aims has a peak below PeakBound. Both are zero without Balance.
	Peak, PeakBound float64
}

// Gap says how good a matching with loads is. Verify confirms it.
type Gap struct {
	// Optimal says that no matching is better in shortfall, peaks or the total with ChangeCost.
	Optimal bool
	// Bound is a total that no matching betters unless it has more shortfall, has a higher
	// peak or pays more ChangeCost. It is Total if the matching is optimal.
	Bound int64
	// ShortfallBound is a total shortfall that no matching is below.
	ShortfallBound int
	// TimedOut says that the context's deadline ended the search before its effort was spent.
	TimedOut bool

	proofs *loadProofs
}

// ErrNoMatchingFound reports that a problem with loads was neither solved nor proven
// infeasible. More effort may settle it.
var ErrNoMatchingFound = errors.New("no matching within the loads was found, and none was ruled out")

// LoadFault is the way in which loads rule out every matching.
type LoadFault int

// The faults, each with the fields of LoadError that it sets.
const (
	// NoCombination is proven by a search, and sets none.
	NoCombination LoadFault = iota
	// FitsNowhere: Point of Side needs Need partners, but its pairs are within the maximums
	// at only Room. Load is the one that rules out the most.
	FitsNowhere
	// PointAboveMax: the pairs that Point of Side must have add at least Need to its Load,
	// whose maximum is Room.
	PointAboveMax
	// PointBelowMin: Point of Side has the minimum Need for Load, and can reach only Room.
	PointBelowMin
	// TotalAboveRoom: the demands add at least Need to Load, and its maximums sum to Room.
	TotalAboveRoom
	// TotalBelowMins: the minimums of Load sum to Need, and the pairs can add only Room.
	TotalBelowMins
)

// LoadError proves that a problem has no matching within its loads.
type LoadError struct {
	Fault LoadFault
	// Load is an index into Problem.Loads.
	Load  int
	Side  Side
	Point int
	// Need is above Room. Sums that do not fit are cut to the largest int64.
	Need, Room int64
}

func (e *LoadError) Error() string {
	switch e.Fault {
	case FitsNowhere:
		return fmt.Sprintf("infeasible: %s point %d needs %d partners, but load %d leaves it %d", e.Side, e.Point, e.Need, e.Load, e.Room)
	case PointAboveMax:
		return fmt.Sprintf("infeasible: load %d of %s point %d is at least %d, above its maximum of %d", e.Load, e.Side, e.Point, e.Need, e.Room)
	case PointBelowMin:
		return fmt.Sprintf("infeasible: load %d of %s point %d is at most %d, below its minimum of %d", e.Load, e.Side, e.Point, e.Room, e.Need)
	case TotalAboveRoom:
		return fmt.Sprintf("infeasible: load %d comes to at least %d, and there is room for %d", e.Load, e.Need, e.Room)
	case TotalBelowMins:
		return fmt.Sprintf("infeasible: load %d comes to at most %d, and its minimums to %d", e.Load, e.Room, e.Need)
	default:
		return "infeasible: no choice of pairs keeps every bound and load"
	}
}

// AmountError reports an Amount that is negative or above the problem's MaxAmount.
type AmountError struct {
	Load   int
	Pair   Pair
	Amount int64
}

func (e *AmountError) Error() string {
	return fmt.Sprintf("Loads[%d].Amount: pair (%d, %d) has the amount %d, which is out of range", e.Load, e.Pair.Left, e.Pair.Right, e.Amount)
}
