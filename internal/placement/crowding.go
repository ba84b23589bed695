package placement

import (
	"cmp"
	"slices"
)

// listSlots orders crowding by the pods on a node, and then by those in its
// domain. Slots for pods that are being placed are ordered further by the tieBreaks.
func (t *task) listSlots() []slot {
	if t.ties != nil {
		slices.SortFunc(t.offers, func(a, b offer) int { return cmp.Compare(t.ties.rank[a.node], t.ties.rank[b.node]) })
	}
	slots := make([]slot, 0, t.slotCount())
	for i := range t.offers {
		for position := range t.offers[i].slots {
			s := slot{offer: &t.offers[i], position: position}
			s.crowding = int64(s.level())
			slots = append(slots, s)
		}
	}
	if t.ties == nil && len(t.model.domains) < 2 {
		return slots
	}
	zoneOf, counts := t.zones()
	byCrowding := func(a, b slot) int { return cmp.Compare(a.crowding, b.crowding) }
	slots = sortStable(slots, byCrowding)
	if t.ties != nil {
		t.putHeirsFirst(slots)
	}
	for i := range slots {
		s := &slots[i]
		s.crowding <<= 32
		if zone := zoneOf(s.offer.node); zone != none {
			s.crowding += int64(counts[zone])
			counts[zone]++
		}
	}
	slots = sortStable(slots, byCrowding)
	rank, last := int64(-1), int64(-1)
	for i := range slots {
		if slots[i].crowding != last || t.ties != nil {
			rank, last = rank+1, slots[i].crowding
		}
		slots[i].crowding = rank
	}
	return slots
}

// zones returns the parts of the cluster to spread over, and the cohort's pods in each.
func (t *task) zones() (zoneOf func(node int) int, counts []int) {
	zoneOf, counts = func(node int) int { return t.model.nodes[node].cell }, make([]int, len(t.model.cells))
	if t.ties != nil {
		zoneOf, counts = func(node int) int { return t.ties.zone[node] }, make([]int, len(t.model.nodes))
	}
	for n, h := range t.base.nodes(t.cohort) {
		if zone := zoneOf(n); zone != none {
			counts[zone] += h.working
		}
	}
	return zoneOf, counts
}

// sortStable returns a sorted copy. On long lists it is several times as fast as
// slices.SortStableFunc, which merges in place.
func sortStable[T any](items []T, compare func(a, b T) int) []T {
	order := make([]int32, len(items))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int {
		if by := compare(items[i], items[j]); by != 0 {
			return by
		}
		return int(i - j)
	})
	sorted := make([]T, len(items))
	for i, from := range order {
		sorted[i] = items[from]
	}
	return sorted
}
