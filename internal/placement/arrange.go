package placement

import (
	"cmp"
	"context"
	"slices"
)

// arranger finds the best nodes for some members, with the rest where they are.
type arranger struct {
	// from has every pod at its home. A pod moves only if that is better.
	from *layout
	// now, unless nil, also has the pods that are leaving. Among equally good
	// places, those are preferred that are free in it.
	now *layout
	// ties, unless nil, choose among nodes that are otherwise equal.
	ties *tieBreaks
}

// arrangeWithin returns the new layout, and whether it is proven to be the best
// within the limits of from.
//
// Each cohort is first solved as if it had the free room to itself, and as if
// its pods were all as small as the smallest. No layout can do better than that,
// so if the answers fit as they are, they are optimal. One cohort of one size
// always fits, unless it has more keys than a flow can keep. Otherwise this is bin packing, and the better of two heuristics
// is returned, which is proven only if it scores as well as those answers.
func (a arranger) arrangeWithin(ctx context.Context, movers []*pod) (_ *layout, proven bool, _ error) {
	vacated := a.from.clone()
	for _, p := range movers {
		vacated.move(p, none)
	}
	bound, fitted, proven := vacated.clone(), vacated.clone(), true
	leftOver := 0
	var relaxed []*task
	for _, pods := range groupBy(movers, func(p *pod) *cohort { return p.class.cohort }) {
		t := a.newTask(vacated, pods)
		if t.mixed && t.cells() > maxMatrixCells {
			leftOver, proven = leftOver+len(pods), false
			continue
		}
		moves, err := t.solve(ctx)
		if err != nil {
			return nil, false, err
		}
		proven = proven && t.exact
		if len(t.relaxed) > 0 {
			relaxed = append(relaxed, t)
		}
		for _, move := range moves {
			if bound.move(move.pod, move.node); fitted.room(t.cohort, move.pod.size, move.node) > 0 {
				fitted.move(move.pod, move.node)
			} else {
				leftOver++
			}
		}
	}
	if leftOver == 0 && !slices.ContainsFunc(relaxed, func(t *task) bool { return t.leftShort(fitted) }) {
		return fitted, proven, nil
	}

	best := a.from.clone()
	if err := a.sizeBySize(ctx, best, movers); err != nil || leftOver == len(movers) {
		return best, false, err
	}
	// What did not fit has left room that pods without a place may use.
	unplaced := slices.DeleteFunc(slices.Clone(movers), func(p *pod) bool { return fitted.at[p.index] != none })
	if err := a.sizeBySize(ctx, fitted, unplaced); err != nil {
		return nil, false, err
	}
	if len(relaxed) > 0 {
		if err := cmp.Or(a.improve(ctx, best, movers), a.improve(ctx, fitted, movers)); err != nil {
			return nil, false, err
		}
	}
	if fitted.scoreFrom(a.from).compare(best.scoreFrom(a.from)) < 0 {
		best = fitted
	}
	if len(relaxed) > 0 {
		return best, false, nil
	}
	return best, proven && best.scoreFrom(a.from).compare(bound.scoreFrom(a.from)) == 0, nil
}

// sizeBySize places the pods of each size and cohort optimally in the room that
// the others leave, those first that take the greatest share of any resource.
func (a arranger) sizeBySize(ctx context.Context, l *layout, pods []*pod) error {
	total := make([]float64, len(l.model.resources))
	for i, free := range l.free {
		total[i%len(total)] += float64(max(0, free))
	}
	share := func(s *size) (most float64) {
		for r, amount := range s.amounts {
			most = max(most, float64(amount)/max(1, total[r]))
		}
		return most
	}
	stages := groupBy(pods, func(p *pod) class {
		if len(l.model.keys) > 1 {
			return *p.class
		}
		return class{cohort: p.class.cohort, size: p.size}
	})
	slices.SortStableFunc(stages, func(x, y []*pod) int { return cmp.Compare(share(y[0].size), share(x[0].size)) })

	for _, stage := range stages {
		for _, p := range stage {
			l.move(p, none)
		}
		moves, err := a.newTask(l, stage).solve(ctx)
		if err != nil {
			return err
		}
		for _, move := range moves {
			// The solve may have left out a key.
			if l.cellAllows(move.pod.class.cohort, move.node) > 0 {
				l.move(move.pod, move.node)
			}
		}
	}
	return nil
}

// leftShort reports whether a layout lacks pods by a key that the solve left out.
func (t *task) leftShort(l *layout) bool {
	return slices.ContainsFunc(t.relaxed, func(key int) bool {
		return slices.ContainsFunc(t.model.keys[key].domains, func(d int) bool { return l.domainLacks(t.cohort, d) > 0 })
	})
}

// groupBy keeps the order of the items, and orders groups by their first.
func groupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		i, ok := index[k]
		if !ok {
			i, index[k], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}
