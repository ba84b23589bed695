package flow

import (
	"cmp"
	"math"
	"slices"
)

// A group whose bound binds has arcs of reduced cost zero to most of its points, so a
// search through it walks them all to send one unit. Instead, wide groups first take any
// flow, like the hub, and then send it on in bulk.

const (
	// wideGroup is the fewest points of a wide group.
	wideGroup = 64
	// minBulkExcess is the least excess of a group that is worth a bulk search.
	minBulkExcess = 4
	// sinkOffset is taken off the excess of a group, to make every search end at it.
	sinkOffset = math.MaxInt / 4
)

func (n *network) wideGroups() (groups []int32) {
	for g := n.firstGroup(); g < n.hub; g++ {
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

// routeViaGroups gathers all excess in the wide groups, and sends it on in rounds.
// They may only hand it to each other, so it stops when single paths do better.
func (n *network) routeViaGroups(groups []int32) error {
	n.addExcess(groups, -sinkOffset)
	err := n.augmentAll()
	n.addExcess(groups, sinkOffset)

	total, _ := n.imbalance()
	last, share := 4*total, false
	for spent, ofPaths, paths := 0, 0, 1; err == nil; paths++ {
		fullest := slices.MaxFunc(groups, func(a, b int32) int { return cmp.Compare(n.excess[a], n.excess[b]) })
		if n.excess[fullest] < minBulkExcess {
			break
		}
		// One path moves the prices toward a real deficit, or shows that there is none.
		before := n.work
		var reducedCost int64
		if reducedCost, err = n.augmentFrom(fullest); err != nil {
			break
		}
		ofPaths += n.work - before
		if reducedCost <= 1 {
			if _, _, err = n.sendAllTight(slices.Clone(groups), effort{ofPaths / paths, minBulkExcess}); err != nil {
				break
			}
		}
		left, _ := n.imbalance()
		if spent/(total-left+total/8+1) > ofPaths/paths {
			break
		}
		if !slices.ContainsFunc(groups, func(g int32) bool { return n.excess[g] >= minBulkExcess }) {
			break
		}
		before, last, share = n.work, left, share || 3*left > 2*last
		err = n.bulkRound(groups, share, ofPaths/paths)
		spent += n.work - before
	}
	return err
}

// bulkRound has the groups with excess rise together until one has none. Then
// each sends its own. With share it keeps half, so that groups which would only
// trade it back and forth all have some, and rise together in the next round.
func (n *network) bulkRound(groups []int32, share bool, pathWork int) error {
	isShort := func(g int32) bool { return n.excess[g] < minBulkExcess }
	sendBulk := func(sources []int32, keep int) error {
		n.addExcess(groups, -sinkOffset)
		n.addExcess(sources, sinkOffset-keep)
		defer n.addExcess(groups, sinkOffset)
		defer n.addExcess(sources, keep-sinkOffset)
		return n.sendBulk(sources, pathWork)
	}
	err := sendBulk(slices.DeleteFunc(slices.Clone(groups), isShort), 0)
	for i, g := range groups {
		if err == nil && !isShort(g) {
			err = sendBulk(groups[i:i+1], n.excess[g]/2*oneIf(share))
		}
	}
	return err
}
