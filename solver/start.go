package solver

import (
	"math"
	"slices"
)

// NoPoint is the earlier index of a point, or a group, that is new.
const NoPoint = -1

// Start lets a solve begin at the result of a similar problem, and repair what differs.
// It is ignored where a search from nothing is likely to be as fast. Nothing in it is
// trusted: one that is wrong or stale costs a bounded amount of work, after which the
// search begins afresh.
type Start struct {
	// Result is only read. Its costs should be in the problem's unit.
	Result *Result
	// Left and Right hold the index that each point had for Result, or NoPoint.
	// Nil means that the indices are the same.
	Left, Right []int
	// LeftGroups and RightGroups do so for the groups.
	LeftGroups, RightGroups []int
}

// guess is a matching with potentials, in the indices of the problem at hand.
type guess struct {
	// matches name points that exist, and may be wrong in any other way.
	matches []guessedMatch
	duals   potentials
	// unpriced marks the points whose potentials mean nothing. It may be nil.
	unpriced [2][]bool
	// work is what a search without the guess is thought to take, or zero.
	work int
}

type guessedMatch struct {
	Pair
	quantity int
}

// renumbering maps between the indices of a start and those of the problem.
type renumbering struct{ earlier, now []int }

// newRenumbering drops the indices that are out of range or repeated.
func newRenumbering(given []int, count, earlierCount int) renumbering {
	r := renumbering{slices.Repeat([]int{NoPoint}, count), slices.Repeat([]int{NoPoint}, earlierCount)}
	for i := range count {
		earlier := i
		if given != nil {
			earlier = indexAt(given, i)
		}
		if earlier >= 0 && earlier < earlierCount && r.now[earlier] == NoPoint {
			r.earlier[i], r.now[earlier] = earlier, i
		}
	}
	return r
}

func indexAt(indices []int, i int) int {
	if i < 0 || i >= len(indices) {
		return NoPoint
	}
	return indices[i]
}

// guessFrom restates a start for the aim of least cost. It returns nil if that is unlikely to pay.
func (m *model) guessFrom(s *Start, aim *model) *guess {
	if s == nil || s.Result == nil || m.wasEasy(s.Result) {
		return nil
	}
	r, earlier := s.Result, s.Result.Duals.potentials()
	if r.Quantities != nil && len(r.Quantities) != len(r.Matches) {
		return nil
	}
	g := &guess{duals: m.newPotentials(), work: r.coldWork}
	restate := func(value int64) int64 { return aim.restate(value, r.Duals.Penalty) }
	var points, groups [2]renumbering
	for _, side := range sides {
		points[side] = newRenumbering([2][]int{s.Left, s.Right}[side], len(m.bounds(side)), len(earlier.points[side]))
		groups[side] = newRenumbering([2][]int{s.LeftGroups, s.RightGroups}[side], len(m.groups(side).bounds()), len(earlier.groups[side]))
		points[side].carry(g.duals.points[side], earlier.points[side], restate)
		groups[side].carry(g.duals.groups[side], earlier.groups[side], restate)
	}
	for limit, value := range earlier.limits {
		if limit.Side != Left && limit.Side != Right || m.groups(limit.Side.other()).perPartner() == 0 {
			continue
		}
		limit.Point, limit.Group = indexAt(points[limit.Side].now, limit.Point), indexAt(groups[limit.Side.other()].now, limit.Group)
		if limit.Point != NoPoint && limit.Group != NoPoint {
			g.duals.limits[limit] = restate(value)
		}
	}
	m.carryMatches(g, r, &points)
	if 2*len(g.matches) <= len(r.Matches) || m.changeSpreads(r, g) {
		return nil
	}
	return g
}

func (r renumbering) carry(values, earlier []int64, restate func(int64) int64) {
	for i, from := range r.earlier {
		if from != NoPoint {
			values[i] = restate(earlier[from])
		}
	}
}

// restate brings an earlier potential within what a search can add up. Those of bounds
// that went short move with the penalty, which depends on the size of the problem.
func (m *model) restate(value, earlierPenalty int64) int64 {
	value = min(max(value, -2*maxSpan), 2*maxSpan)
	if m.BestEffort && earlierPenalty > 0 && earlierPenalty <= maxSpan {
		penalties := min(max(math.Round(float64(value)/float64(earlierPenalty)), -2), 2)
		value += int64(penalties) * (m.penalty() - earlierPenalty)
	}
	return min(max(value, -m.flowSpan()), m.flowSpan())
}

// carryMatches keeps the pairs that cost what they did. A point is taken to have moved
// unless most of its pairs do. One without pairs may have moved unseen.
func (m *model) carryMatches(g *guess, r *Result, points *[2]renumbering) {
	votes := [2][]int32{make([]int32, len(m.Left)), make([]int32, len(m.Right))}
	g.matches = make([]guessedMatch, 0, len(r.Matches))
	for i, match := range r.Matches {
		pair, vote := Pair{indexAt(points[Left].now, match.Left), indexAt(points[Right].now, match.Right)}, int32(1)
		switch {
		case pair.Left == NoPoint || pair.Right == NoPoint:
		case m.costs.Signed(m.plainCosts.At(pair.Left, pair.Right)) == match.Cost:
			g.matches = append(g.matches, guessedMatch{pair, r.Quantity(i)})
			vote = 2
		default:
			vote = -1
		}
		for _, side := range sides {
			if pair.on(side) != NoPoint {
				votes[side][pair.on(side)] += vote
			}
		}
	}
	for _, side := range sides {
		g.unpriced[side] = make([]bool, len(votes[side]))
		for i, sum := range votes[side] {
			g.unpriced[side][i] = sum <= 0
		}
	}
}

// guessOf returns a result for the same points as a guess.
func guessOf(r *Result) *guess {
	g := &guess{duals: r.Duals.potentials(), matches: make([]guessedMatch, len(r.Matches))}
	for i, match := range r.Matches {
		g.matches[i] = guessedMatch{match.pair(), r.Quantity(i)}
	}
	return g
}
