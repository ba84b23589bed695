package flow

import (
	"math/rand/v2"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// routeExcess sends all excess along shortest paths, to deficits or to the hub.
func (n *network) routeExcess() error {
	groups := n.wideGroups()
	if len(groups) > 0 {
		if n.Costs.Base == nil {
			n.budget = noBudget // an auction is slow to move a group's price
		}
		if err := n.routeViaGroups(groups); err != nil {
			return err
		}
	}
	return n.augmentAll()
}

// augmentAll is routeExcess, one path at a time.
func (n *network) augmentAll() error {
	sources := n.withExcess(func(int32) bool { return true })
	// Sources are in spatial order. Taken so, each would use up the deficits nearest to
	// the next, and paths would grow ever longer.
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(sources), func(i, j int) { sources[i], sources[j] = sources[j], sources[i] })
	// augmentTight is called once walks that it could have saved have cost as much
	// as it does.
	total, wasted, allowance := len(sources), 0, 0
	for len(sources) > 0 {
		if n.progress != nil && !n.pricesOnly && len(sources)%16 == 0 {
			n.progress(total-len(sources), total)
		}
		source := sources[0]
		sources = sources[1:]
		if n.excess[source] <= 0 {
			continue
		}
		before := n.work
		reducedCost, walked, err := n.augmentFrom(source)
		if n.excess[source] > 0 {
			sources = append(sources, source)
		}
		if err == nil && reducedCost == 1 && walked >= minTightNodes && !n.limits.active {
			wasted += n.work - before
			if wasted >= allowance {
				wasted, before = 0, n.work
				err = n.augmentTight(sources)
				allowance = n.work - before
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// augmentFrom sends flow from source along one shortest path. It returns the path's
// reduced cost, and the number of nodes walked to find it.
func (n *network) augmentFrom(source int32) (reducedCost int64, walked int, err error) {
	s := &n.search
	defer s.reset()
	found, err := n.findPath(source, price.Infinity)
	if err != nil {
		return 0, 0, err
	}
	if !found {
		cut := &Cut{}
		reached := make([]int64, len(n.nodes))
		for _, v := range s.touched {
			reached[v] = 1
		}
		cut.Rows, cut.Cols = n.duals(reached)
		return 0, 0, cut
	}
	return s.sinkDist, s.settled, n.takePath()
}

// takePath sends flow along the path that the search has found.
func (n *network) takePath() error {
	if err := n.raiseSettled(); err != nil {
		return err
	}
	n.augment()
	n.relabelSettled()
	return n.check()
}
