package flow

import (
	"cmp"
	"math"
	"slices"
)

// A group whose bound binds is at length zero from most of its points, so a search
// through it walks them all to send one unit. Instead, wide groups first take any
// flow, like the hub, and then spread it in bulk.

const (
	// wideGroup is the fewest points of a wide group.
	wideGroup = 64
	// leastSpread is the least excess of a group that is worth spreading.
	leastSpread = 4
	// pinned is taken off the excess of a group, to make every search end at it.
	pinned = math.MaxInt / 4
)

func (n *network) wideGroups() (groups []int32) {
	for g := n.rowNode(int32(n.Costs.Rows)); g < n.hub; g++ {
		if len(n.children(g)) >= wideGroup {
			groups = append(groups, g)
		}
	}
	return groups
}

func (n *network) addExcess(nodes []int32, amount int) {
	for _, v := range nodes {
		n.excess[v] += amount
	}
}

// drainGroups gathers all excess in the wide groups, and sends it on in rounds.
// They may only hand it to each other, so it stops when single paths do better.
func (n *network) drainGroups(groups []int32) error {
	n.addExcess(groups, -pinned)
	err := n.sendAll()
	n.addExcess(groups, pinned)

	total, _ := n.imbalance()
	last, share := 4*total, false
	for spent, ofPaths, paths := 0, 0, 1; err == nil; paths++ {
		fullest := slices.MaxFunc(groups, func(a, b int32) int { return cmp.Compare(n.excess[a], n.excess[b]) })
		if n.excess[fullest] < leastSpread {
			break
		}
		// One path tilts the prices toward a real deficit, or shows that there is none.
		before := n.work
		if _, _, err = n.sendFrom(fullest); err != nil {
			break
		}
		ofPaths += n.work - before
		left, _ := n.imbalance()
		if spent/(total-left+total/8+1) > ofPaths/paths {
			break
		}
		before, last, share = n.work, left, share || 3*left > 2*last
		err = n.spreadRound(groups, share, ofPaths/paths)
		spent += n.work - before
	}
	return err
}

// spreadRound has the groups with excess rise together until one has none. Then
// each spreads its own. With share it keeps half, so that groups which would only
// trade it back and forth all have some, and rise together in the next round.
func (n *network) spreadRound(groups []int32, share bool, pathWork int) error {
	isShort := func(g int32) bool { return n.excess[g] < leastSpread }
	spread := func(sources []int32, keep int) error {
		n.addExcess(groups, -pinned)
		n.addExcess(sources, pinned-keep)
		defer n.addExcess(groups, pinned)
		defer n.addExcess(sources, keep-pinned)
		return n.spread(sources, pathWork)
	}
	err := spread(slices.DeleteFunc(slices.Clone(groups), isShort), 0)
	for i, g := range groups {
		if err == nil && !isShort(g) {
			err = spread(groups[i:i+1], n.excess[g]/2*oneIf(share))
		}
	}
	return err
}
