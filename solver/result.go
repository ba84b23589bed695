package solver

// Result is an optimal matching with the proof that it is one.
type Result struct {
	// Matches are the chosen pairs, ordered by left point, then right point.
	Matches []Match
	// Quantities says how often each of Matches is used. It is nil unless MaxPerPair is above one.
	Quantities []int
	// Total is the sum of their costs, each times its quantity.
	Total int64
	// Shortfalls are the demands that BestEffort left unmet, left side first.
	Shortfalls []Shortfall
	// GroupShortfalls are the same for groups.
	GroupShortfalls []GroupShortfall
	// Duals prove the matching optimal.
	Duals Duals
	// KeepDuals prove that no optimal matching has more pairs of Keep. They are
	// nil if the matching has all that are allowed.
	KeepDuals *Duals
	// AimDuals are the proofs of the other aims, in their order. They are for Verify.
	AimDuals []Duals
	// Repaired says that the least cost was reached from Options.Start.
	Repaired bool
	// Loads has an entry for each of the problem's loads. With any, Gap takes the place of
	// the duals. Without, both are nil.
	Loads []LoadResult
	Gap   *Gap

	// coldWork is what the last search for the least cost without a start took.
	coldWork int
}

// Quantity returns how often Matches[i] is used.
func (r *Result) Quantity(i int) int {
	if r.Quantities == nil {
		return 1
	}
	return r.Quantities[i]
}

// Shortfall says how many partners a point lacks.
type Shortfall struct {
	Side    Side
	Point   int
	Missing int
}

// GroupShortfall says how many pairs a group lacks.
type GroupShortfall struct {
	Side    Side
	Group   int
	Missing int
}

// Duals give a dual value, or potential, to each bound: of every point, group and
// limit. The price of a pair is the sum of the values of the bounds that it counts
// toward; without groups, Left[l] + Right[r]. Its reduced cost is its cost less its
// price. With costs negated when maximising, and less ChangeCost for the pairs of
// Keep, a matching within its bounds is optimal if:
//
//   - no chosen pair costs more than its price, unless it is required;
//   - no other allowed pair costs less than its price;
//   - a bound with a positive value has no more pairs than its demand, or than
//     its required pairs if those are more;
//   - a bound with a negative value is filled to its capacity.
//
// Where pairs repeat, the first two hold for each unit. With FairShare, WorstPair or
// BalanceBeforeCost the values also carry the weight of those aims, and only Verify can
// read them.
type Duals struct {
	Left, Right             []int64
	LeftGroups, RightGroups []int64
	// Limits holds the values that are not zero.
	Limits map[Limit]int64
	// Penalty is the price of one missing partner under BestEffort, too high
	// for any saving in cost to pay. No value exceeds it, and a bound that is
	// short has exactly this value. Without BestEffort it is zero.
	Penalty int64
}
