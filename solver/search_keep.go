package solver

import "context"

// solveKeep solves the aim that keeps pairs, over as many of its ties as that takes.
func (s *searcher) solveKeep(ctx context.Context, aim *model) (result *Result, err error) {
	const firstWant, mostWant = 2, 8
	if !aim.ties.partial {
		aim.scope = aim.scopeOf(s.result)
	}
	aim.guess = aim.keepGuess(s.result)
	for want := firstWant; ; want = min(want+1, mostWant) {
		if result, err = s.solve(ctx, aim); err != nil || !aim.ties.partial {
			return result, err
		}
		more, err := aim.ties.someImproving(ctx, aim.costs.Listed, aim.pricing(result.Duals.potentials()), want)
		if err != nil || len(more) == 0 {
			return result, err
		}
		aim.costs.Listed = aim.costs.Listed.With(len(aim.Left), len(aim.Right), more)
		aim.guess = guessOf(result)
	}
}

// keepGuess is where the search for the most kept units begins: at all of those that tie,
// with the pairs of the last matching that they leave a need for. With no potentials but
// the rewards of limits, only the points that this leaves outside their bounds need a path.
func (m *model) keepGuess(last *Result) *guess {
	t := m.ties
	g := &guess{duals: m.newPotentials(), matches: make([]guessedMatch, 0, len(last.Matches))}
	g.duals.limits = t.limitRewards()
	// room is how many more units the last matching has at each point.
	room := [2][]int{make([]int, len(m.Left)), make([]int, len(m.Right))}
	add := func(pair Pair, units int) {
		room[Left][pair.Left] += units
		room[Right][pair.Right] += units
	}
	inScope := func(pair Pair) bool { return m.scope == nil || m.scope.points[Left][pair.Left] }
	for i, match := range last.Matches {
		if inScope(match.pair()) {
			add(match.pair(), last.Quantity(i))
		}
	}
	for _, e := range t.kept.Entries() {
		if inScope(pairOf(e)) && m.costs.At(int(e.Row), int(e.Col)) != Forbidden {
			g.matches = append(g.matches, guessedMatch{pairOf(e), int(e.Cost)})
			add(pairOf(e), -int(e.Cost))
		}
	}
	for i, match := range last.Matches {
		pair := match.pair()
		if !inScope(pair) {
			continue
		}
		units := min(last.Quantity(i)-t.kept.quantity(pair), room[Left][pair.Left], room[Right][pair.Right])
		if units > 0 {
			g.matches = append(g.matches, guessedMatch{pair, units})
			add(pair, -units)
		}
	}
	return g
}

// limitRewards returns the potentials that cancel the rewards of the limits that must stay full.
func (t *ties) limitRewards() map[Limit]int64 {
	potentials := make(map[Limit]int64, len(t.limits))
	for limit, value := range t.limits {
		if value != 0 {
			potentials[limit] = -t.limitReward
		}
	}
	return potentials
}
