package placement

import (
	"cmp"
	"slices"
)

// divide gives each pod of a wave its own seat, and deals out the nodes that are
// left over. Room is dealt out too, as a pod cannot use that of another's nodes.
func (pn *pinner) divide(b *batch) {
	if b.roomless {
		return
	}
	m, c := pn.model, b.class.cohort
	ch := pn.choose(b)
	width := b.width()
	if !b.roaming() {
		width = max(width, fewPods)
	}
	var wave []seat
	for _, s := range b.seats {
		if len(wave) < width && ch.capacity[s.node] > 0 && pn.ledger.headroom(c, s.node) > 0 && pn.hasRoom(b, s.node) {
			wave = append(wave, s)
		}
		pn.reserve(s, 1)
		ch.capacity[s.node]--
	}
	lists := pn.deal(b, ch, wave)
	for i, s := range wave {
		set := m.listedSet(lists[i])
		pn.record(b, s, m.listTerm(set.nodes), set, len(wave) == 1)
		if !set.single() {
			pn.reserved[s.node]--
			pn.ledger.claim([]*pod{s.pod}, set, !b.parked)
		}
	}
}

// deal returns the nodes of each pod. It goes through the nodes zone by zone, so
// that every pod gets some of each.
func (pn *pinner) deal(b *batch, ch *choice, wave []seat) [][]int {
	m, c := pn.model, b.class.cohort
	lists, spare := make([][]int, len(wave)), 0
	for i, s := range wave {
		lists[i] = []int{s.node}
	}
	nodes := slices.DeleteFunc(ch.usable, func(n int) bool {
		if !b.anyRoom {
			ch.capacity[n] = min(ch.capacity[n], pn.ledger.sureRoom(b.class.size, n))
		}
		if ch.capacity[n] <= 0 || m.hostname(n) == "" {
			return true
		}
		spare += min(ch.capacity[n], b.width())
		return false
	})
	// The pods that are still to come need seats, and a share of their own.
	later := max(0, b.coming-len(b.seats))
	share := min(1+(max(0, spare-later)+b.width()/2)/b.width(), maxListed, max(2*fewPods, MaxPins/max(1, len(wave))))
	if b.coming >= fewPods*fewPods && share < fewPods/2 && !b.safe {
		// So small a choice is not worth a second write to each of many pods.
		return lists
	}
	slices.SortFunc(nodes, func(x, y int) int { return cmp.Compare(pn.ties.rank[x], pn.ties.rank[y]) })
	nodes = nodes[:min(len(nodes), (share-1)*len(wave))]
	slices.SortStableFunc(nodes, func(x, y int) int { return cmp.Compare(pn.ties.zone[x], pn.ties.zone[y]) })

	entered := map[int]int{}
	give := func(i, n int) bool {
		if len(lists[i]) >= share || m.hostname(lists[i][0]) == "" || slices.Contains(lists[i], n) {
			return false
		}
		added := slices.DeleteFunc(slices.Clone(m.nodes[n].domains), func(d int) bool {
			return slices.ContainsFunc(lists[i], func(has int) bool { return slices.Contains(m.nodes[has].domains, d) })
		})
		if slices.ContainsFunc(added, func(d int) bool { return entered[d] >= pn.ledger.domainHeadroom(c, d) }) {
			return false
		}
		for _, d := range added {
			entered[d]++
		}
		lists[i] = append(lists[i], n)
		return true
	}
	for next := 0; len(nodes) > 0; {
		nodes = slices.DeleteFunc(nodes, func(n int) bool {
			for range wave {
				if next++; give(next%len(wave), n) {
					ch.capacity[n]--
					return ch.capacity[n] == 0
				}
			}
			return true
		})
	}
	return lists
}
