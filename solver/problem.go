package solver

import "math"

// Unlimited is the capacity of a point that may take any number of partners.
const Unlimited = math.MaxInt32

// Side names one of the two sets of points.
type Side int

// The two sides of a problem.
const (
	Left Side = iota
	Right
)

// String returns "left" or "right".
func (s Side) String() string {
	if s == Left {
		return "left"
	}
	return "right"
}

func (s Side) other() Side { return 1 - s }

// Bounds are the fewest and the most partners that a point may have.
type Bounds struct {
	Demand, Capacity int
}

// NoGroup is the group of a point that is in none.
const NoGroup = -1

// Groups divide the points of one side, and bound the pairs of each part.
type Groups struct {
	// Of holds the group of each point, as an index into Bounds, or NoGroup.
	Of []int
	// Bounds limit the pairs of all the points of a group together.
	Bounds []Bounds
	// MaxPerPartner, if positive, is the most pairs that one point of the other
	// side may have in one group.
	MaxPerPartner int
}

// of returns the group of a point. Nil Groups have every point in none.
func (g *Groups) of(point int) int {
	if g == nil {
		return NoGroup
	}
	return g.Of[point]
}

func (g *Groups) bounds() []Bounds {
	if g == nil {
		return nil
	}
	return g.Bounds
}

func (g *Groups) perPartner() int {
	if g == nil {
		return 0
	}
	return g.MaxPerPartner
}

// Limit names the pairs that MaxPerPartner bounds: those of one point in one
// group of the other side.
type Limit struct {
	// Side is the side of Point.
	Side         Side
	Point, Group int
}

// Pair is a left point and a right point, each by its index on its side.
type Pair struct {
	Left, Right int
}

// Match is a pair with its cost.
type Match struct {
	Left, Right int
	Cost        int64
}

// Problem asks for the cheapest set of pairs that keeps every point within its
// bounds. Solve and Verify only read it.
//
// It may have further aims. Each breaks only the ties of those before it: BestEffort,
// FairShare, WorstPair, BalanceBeforeCost, the total with ChangeCost, BalanceAfterCost, Keep.
type Problem struct {
	// Left and Right hold the bounds of each point. Either may be empty.
	Left, Right []Bounds
	// LeftGroups and RightGroups may be nil.
	LeftGroups, RightGroups *Groups
	// Costs says which pairs are allowed, and what each costs.
	Costs Costs
	// Forbid lists pairs that must not be chosen.
	Forbid []Pair
	// Require lists pairs that must be chosen. They count toward bounds and cost.
	Require []Pair
	// Maximize asks for the highest total instead of the lowest.
	Maximize bool
	// BestEffort lets demands go unmet: their total shortfall is made as small
	// as it can be, and then the cost is optimised. Capacities still hold.
	BestEffort bool
	// Keep lists the pairs of an earlier matching. Of all optimal matchings,
	// Solve returns one that has the most of them. They need not be allowed now.
	Keep []Pair
	// ChangeCost is charged for each pair of Keep that is not chosen. It steers
	// the search, but is no part of the result's Total. Its sum with the
	// magnitude of any cost must be within MaxCost.
	ChangeCost int64

	// FairShare is BestEffort, with the shortfall spread over the points and groups
	// by the least sum of squares.
	FairShare bool
	// WorstPair makes the highest cost of a chosen pair as low as it can be or, with
	// Maximize, the lowest as high. ChangeCost plays no part in that, and no
	// pair at all is best.
	WorstPair bool
	// LeftBalance and RightBalance even out the partner counts of a side's points.
	LeftBalance, RightBalance Balance
	// MaxPerPair is how often a pair may be used, up to Unlimited. Zero means once.
	// Costs are per unit, every bound counts units, and Require asks for at least one.
	MaxPerPair int
	// KeepQuantities, unless nil, holds the earlier quantity of each pair of Keep.
	// Each of those units is then kept, or charged ChangeCost, by itself.
	KeepQuantities []int

	// Loads limit sums over the pairs of a point. With any, the result may not be optimal: see Load.
	Loads []Load
}

// MaxCost returns the largest magnitude that a cost may have in a problem with
// these bounds. Within it, no total or dual value can overflow. It does not
// read Costs, so it can be used to choose their scale.
func (p *Problem) MaxCost() int64 {
	return min(p.maxPathCost(), math.MaxInt64/int64(max(p.mostUnits(), 1)))
}

// maxSpan bounds the cost of a path. The search adds up at most 32 of them, and keeps a bit for infinity.
const maxSpan = math.MaxInt64 / 128

// levelRoom is the factor that costs leave free for the weight of earlier aims.
const levelRoom = 64

func (p *Problem) maxPathCost() int64 {
	if p.FairShare || p.balances(BalanceBeforeCost) || p.WorstPair && p.BestEffort {
		return maxSpan / levelRoom / p.longestPath()
	}
	return maxSpan / p.longestPath()
}

// longestPath bounds the number of pairs on a path or cycle that alternates
// between chosen and unchosen pairs.
func (p *Problem) longestPath() int64 {
	// A path meets a point once, or once for each of its limits as well.
	var visits [2]int64
	for _, side := range sides {
		visits[side] = int64(len(p.bounds(side)))
		if p.groups(side.other()).perPartner() > 0 {
			visits[side] *= int64(1 + len(p.groups(side.other()).Bounds))
		}
	}
	if p.unitsPerPair() > 1 {
		return 2*min(visits[Left], visits[Right]) + 1
	}
	return 2*min(visits[Left], visits[Right], int64(p.mostUnits())) + 1
}

var sides = [2]Side{Left, Right}

func (p *Problem) bounds(side Side) []Bounds {
	if side == Left {
		return p.Left
	}
	return p.Right
}

func (p *Problem) groups(side Side) *Groups {
	if side == Left {
		return p.LeftGroups
	}
	return p.RightGroups
}

// limit returns the limit that a pair counts toward at its point on one side.
func (p *Problem) limit(side Side, pair Pair) (Limit, bool) {
	groups := p.groups(side.other())
	if groups.perPartner() == 0 {
		return Limit{}, false
	}
	group := groups.Of[pair.on(side.other())]
	return Limit{side, pair.on(side), group}, group != NoGroup
}

func (p Pair) on(side Side) int {
	if side == Left {
		return p.Left
	}
	return p.Right
}

func (m Match) pair() Pair { return Pair{m.Left, m.Right} }
