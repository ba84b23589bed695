package placement

import (
	"cmp"
	"slices"
)

// expect adds stand-ins for pods that will be like one that exists.
func (m *model) expect(like *pod, count int) {
	for range count {
		m.expected = append(m.expected, &pod{
			Pod: like.Pod, node: none, nominated: none, size: like.size, class: like.class, priority: like.priority,
			index: len(m.members) + len(m.expected), rollout: like.rollout, expected: true,
		})
	}
}

// expectSuccessors lets the plan show which minimums a rollout can meet in the
// room that is free.
func (m *model) expectSuccessors(r *rollout) {
	like := r.example()
	if like == nil {
		return
	}
	c, needed := like.class.cohort, 0
	for _, least := range c.min {
		needed += least
	}
	for _, b := range m.limits[c.index].domains {
		needed += b.min
	}
	if len(c.skews) > 0 || len(m.keys) > 1 {
		needed = r.missing
	}
	m.expect(like, min(r.missing, needed, len(r.outgoing)+MaxPins))
}

// expectScaleUps plans for all the replicas where two keys bind. The best places
// for the first pods alone might leave none for the last.
func (m *model) expectScaleUps() {
	if len(m.keys) < 2 || !m.enforced() {
		return
	}
	seen := map[*Workload]bool{}
	for _, p := range m.members {
		// The next pod's own volume could be anywhere.
		if w := p.workload; placeable(p) && p.rollout == nil && w != nil && !seen[w] && (!ownsVolumes(p.Pod) || m.provisions(p)) {
			seen[w] = true
			m.expect(p, min(m.missing[w], MaxPins))
		}
	}
}

// withoutExpected returns the seats of the real pods. They get those that keep
// their skews, should the rest be slow to come.
func (l *layout) withoutExpected(seats []seat) []seat {
	if !slices.ContainsFunc(seats, func(s seat) bool { return s.pod.expected }) {
		return seats
	}
	for i := range slices.Backward(l.model.keys) {
		seats = l.byLevel(seats, i)
	}
	reseat(seats)
	seats = slices.DeleteFunc(seats, func(s seat) bool { return s.pod.expected })
	return sortStable(seats, func(a, b seat) int { return boolOrder(b.need.any(), a.need.any()) })
}

// byLevel sorts seats by the pods that come before them in their domains, for the
// cohorts that have an i'th skew. Seats with no node come last.
func (l *layout) byLevel(seats []seat, i int) []seat {
	levels, filled := make(map[*pod]int, len(seats)), map[cohortDomain]int{}
	for _, s := range seats {
		c := s.pod.class.cohort
		if s.node == none {
			levels[s.pod] = unbounded.max
			continue
		}
		for _, d := range l.model.nodes[s.node].domains {
			if i < len(c.skews) && l.model.domains[d].key == c.skews[i].key {
				levels[s.pod] = l.domains(c)[d].working + filled[cohortDomain{c, d}]
				filled[cohortDomain{c, d}]++
			}
		}
	}
	return sortStable(seats, func(a, b seat) int { return cmp.Compare(levels[a.pod], levels[b.pod]) })
}

// reseat gives the first seats of each class to real pods, in their order, and
// the rest to stand-ins.
func reseat(seats []seat) {
	queues := map[*class][]*pod{}
	for _, s := range slices.SortedFunc(slices.Values(seats), func(a, b seat) int { return a.pod.index - b.pod.index }) {
		queues[s.pod.class] = append(queues[s.pod.class], s.pod)
	}
	for i := range seats {
		class := seats[i].pod.class
		seats[i].pod, queues[class] = queues[class][0], queues[class][1:]
	}
}
