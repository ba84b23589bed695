package flow

import (
	"math/rand/v2"
	"slices"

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
	// tied is the work of the paths that phases of Dinic's method could have sent, and
	// allowance what the last phases took in vain.
	total, tied, allowance := len(sources), effort{}, 0
	for len(sources) > 0 {
		if n.progress != nil && !n.pricesOnly && len(sources)%16 == 0 {
			n.progress(total-len(sources), total)
		}
		source := sources[0]
		sources = sources[1:]
		if n.excess[source] <= 0 {
			continue
		}
		before, excess := n.work, n.excess[source]
		reducedCost, err := n.augmentFrom(source)
		if n.excess[source] > 0 {
			sources = append(sources, source)
		}
		if err == nil && reducedCost <= 1 && n.work-before >= minTightWork {
			tied.work, tied.flow = tied.work+n.work-before, tied.flow+excess-n.excess[source]
			if tied.work >= allowance {
				sources, allowance, err = n.sendAllTight(sources, tied)
				tied = effort{}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// minTightWork is the least that a path must have taken to call for Dinic's method.
const minTightWork = 800

// effort is the work that some flow took.
type effort struct{ work, flow int }

// sendAllTight goes on with phases while they do better than single paths did. It
// returns the sources that are left, and the work of the phases that did not.
func (n *network) sendAllTight(sources []int32, paths effort) (_ []int32, wasted int, _ error) {
	excess := func() (sum int) {
		sources = slices.DeleteFunc(sources, func(v int32) bool { return n.excess[v] <= 0 })
		for _, v := range sources {
			sum += n.excess[v]
		}
		return sum
	}
	perUnit := float64(paths.work) / float64(max(1, paths.flow))
	for left, misses := excess(), 0; left > 0 && len(sources) > 1 || left > paths.flow; {
		work, before := n.work, left
		if _, err := n.sendTight(sources); err != nil {
			return nil, 0, err
		}
		left, wasted, misses = excess(), wasted+n.work-work+len(sources), misses+1
		if float64(wasted) < perUnit*float64(before-left) {
			wasted, misses = 0, 0
		} else if misses == 2 {
			break
		}
	}
	return sources, wasted, nil
}

// augmentFrom sends flow from source along one shortest path. It returns the path's reduced cost.
func (n *network) augmentFrom(source int32) (reducedCost int64, err error) {
	s := &n.search
	defer s.reset()
	found, err := n.findPath(source, price.Infinity)
	if err != nil {
		return 0, err
	}
	if !found {
		cut := &Cut{}
		reached := make([]int64, len(n.nodes))
		for _, v := range s.touched {
			reached[v] = 1
		}
		cut.Rows, cut.Cols = n.duals(reached)
		return 0, cut
	}
	return s.sinkDist, n.takePath()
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
