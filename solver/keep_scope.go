package solver

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
)

// scope is the part of the ties in which a matching might keep more. Points are joined by
// the pairs that are free to change, and by groups whose bounds can bind. A component
// in which no kept unit is dropped is optimal as it is, at the potentials of keepGuess.
type scope struct {
	points [2][]bool
	// slack marks the groups that join nothing.
	slack [2][]bool
	// outside is the matching to leave the other points with.
	outside *Result
	// limits are the potentials of keepGuess.
	limits map[Limit]int64
}

// noClass is the class of a point outside the scope.
const noClass = -1

// scopeOf returns the scope of an aim that lists all its ties, given one of its matchings.
func (m *model) scopeOf(last *Result) *scope {
	s := &scope{outside: last, limits: m.ties.limitRewards()}
	first := [2]int{0, len(m.Left)}
	joined := components(cost.All(len(m.Left) + len(m.Right)))
	for _, side := range sides {
		s.slack[side] = m.slackGroups(side)
		member := slices.Repeat([]int{NoPoint}, len(s.slack[side]))
		for i := range m.bounds(side) {
			g := m.groups(side).of(i)
			if g == NoGroup || s.slack[side][g] {
				continue
			}
			if member[g] != NoPoint {
				joined.join(first[side]+i, first[side]+member[g])
			}
			member[g] = i
		}
	}
	var dropped []int
	// The matches and the list are in the same order.
	next := 0
	for _, e := range m.costs.Listed.Entries() {
		pair, quantity := pairOf(e), 0
		if next < len(last.Matches) && last.Matches[next].pair() == pair {
			quantity = last.Quantity(next)
			next++
		}
		own := m.pairRange(pair)
		if e.Cost == Forbidden || own.least == own.most {
			continue
		}
		joined.join(pair.Left, first[Right]+pair.Right)
		if quantity < min(m.ties.kept.quantity(pair), own.most) {
			dropped = append(dropped, pair.Left)
		}
	}
	inScope := make([]bool, len(joined))
	for _, left := range dropped {
		inScope[joined.root(left)] = true
	}
	for v := range inScope {
		inScope[v] = inScope[joined.root(v)]
	}
	s.points = [2][]bool{inScope[:first[Right]], inScope[first[Right]:]}
	return s
}

// slackGroups marks the groups whose bounds no matching can break.
func (m *model) slackGroups(side Side) []bool {
	groups := m.groups(side)
	most := make([]int, len(groups.bounds()))
	for i, b := range m.bounds(side) {
		if g := groups.of(i); g != NoGroup {
			most[g] = plus(most[g], b.Capacity)
		}
	}
	slack := make([]bool, len(most))
	for g, b := range groups.bounds() {
		slack[g] = b.Demand == 0 && b.Capacity > most[g]
	}
	return slack
}

// classes has one for each point in the scope.
func (s *scope) classes() (found [2]classes) {
	for side, marks := range s.points {
		c := classes{of: slices.Repeat([]int32{noClass}, len(marks)), starts: []int32{0}}
		for i, inScope := range marks {
			if inScope {
				c.of[i], c.points = int32(len(c.points)), append(c.points, int32(i))
				c.starts = append(c.starts, int32(len(c.points)))
			}
		}
		found[side] = c
	}
	return found
}

// clearGroups takes the demands off the groups that are outside the scope.
func (s *scope) clearGroups(side *flow.Side) {
	inScope := make([]bool, len(side.Groups))
	for _, g := range side.GroupOf {
		if g != NoGroup {
			inScope[g] = true
		}
	}
	for g := range side.Groups {
		if !inScope[g] {
			side.Groups[g] = flow.Bounds{}
		}
	}
}

// levelSlackGroups leaves a slack group's potential to its points. It has one only if it has
// no pairs within the scope, and it may have some outside.
func (s *scope) levelSlackGroups(solution *flow.Solution) {
	for side, duals := range [2]flow.Duals{solution.Rows, solution.Cols} {
		for g := range duals.Groups {
			if s.slack[side][g] {
				duals.Groups[g] = 0
			}
		}
	}
}

// complete adds what is outside the scope to an answer for the aim.
func (s *scope) complete(aim *model, a *answer) {
	for i, match := range s.outside.Matches {
		pair := match.pair()
		units := s.outside.Quantity(i) - aim.pairRange(pair).least
		if units == 0 || s.points[Left][pair.Left] && s.points[Right][pair.Right] {
			continue
		}
		a.pairs = append(a.pairs, pair.entry(0))
		if a.units != nil {
			a.units[pair] = units
		}
	}
	if a.duals.limits == nil && len(s.limits) > 0 {
		a.duals.limits = map[Limit]int64{}
	}
	for limit, value := range s.limits {
		if !s.points[limit.Side][limit.Point] {
			a.duals.limits[limit] = value
		}
	}
}

// components is a union-find forest: the parent of each item.
type components []int32

func (c components) root(v int) int {
	for int(c[v]) != v {
		c[v] = c[c[v]]
		v = int(c[v])
	}
	return v
}

func (c components) join(u, v int) {
	u, v = c.root(u), c.root(v)
	c[max(u, v)] = int32(min(u, v))
}
