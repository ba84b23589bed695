package main

import "slices"

// hardGroups have bounds that bind on large groups of right points, whose prices
// then move as one.
var hardGroups = []family{
	{name: "group-capacity", generate: func(s source) instance {
		const n = 2000
		return grouped(n, between(euclidean, s.uniform(n, 2), s.uniform(n, 2)), group{0, n / 5}, group{0, n / 4}, group{0, unlimited})
	}},
	{name: "sparse-group-demand", generate: func(s source) instance {
		const n = 30_000
		return grouped(n, pairList{pairs: s.sparsePairs(n, 10)}, group{n / 2, unlimited}, group{0, unlimited}, group{0, unlimited})
	}},
	// Every group is exactly full, so flow must pass through many of them.
	{name: "sparse-groups-tight", generate: func(s source) instance {
		const n, count = 20_000, 100
		const few, many = n / count / 2, 3 * n / count / 2
		return grouped(n, pairList{pairs: s.sparsePairs(n, 10)}, slices.Repeat([]group{{few, few}, {many, many}}, count/2)...)
	}},
	// A quarter of the left points must go without.
	{name: "sparse-groups-short", generate: func(s source) instance {
		const n = 20_000
		in := grouped(n, pairList{pairs: s.sparsePairs(n, 10)}, slices.Repeat([]group{{0, n / 4}}, 3)...)
		in.bestEffort = true
		return in
	}},
}

// grouped gives each left point one partner, and each right point up to three.
func grouped(n int, c costs, groups ...group) instance {
	inTurn := &grouping{of: repeat(n, func(i int) int { return i % len(groups) }), groups: groups}
	return instance{left: side{n, 1, 1}, right: side{n, 0, 3}, costs: c, grouped: [2]*grouping{1: inTurn}}
}
