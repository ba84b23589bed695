package placement

import (
	"cmp"
	"slices"
)

// score measures a layout, or a change to one. Less is better.
type score struct {
	excess, shortfall, waiting int
	cost                       int64
}

// compare puts maximums first, then minimums and pods with no node, then cost.
func (s score) compare(other score) int {
	return cmp.Or(
		cmp.Compare(s.excess, other.excess),
		cmp.Compare(s.shortfall+s.waiting, other.shortfall+other.waiting),
		cmp.Compare(s.cost, other.cost),
	)
}

// charge adds what a headcount breaks of its bounds.
func (s *score) charge(h headcount, b bounds) {
	s.excess += max(0, h.present-b.max)
	s.shortfall += max(0, b.min-h.working)
}

// scoreOf measures how a cohort keeps its bounds.
func (l *layout) scoreOf(c *cohort) (s score) {
	if c.min == nil {
		return s
	}
	for n, h := range l.nodes(c) {
		s.charge(h, bounds{c.min[n], l.model.nodes[n].max})
	}
	for d, h := range l.domains(c) {
		s.charge(h, l.model.limits[c.index].domains[d])
	}
	s.excess += l.skewExcess(c)
	if c.outgoing {
		s.shortfall = 0
	}
	return s
}

func (l *layout) score() (s score) {
	m := l.model
	for _, c := range m.cohorts {
		own := l.scoreOf(c)
		s.excess, s.shortfall = s.excess+own.excess, s.shortfall+own.shortfall
	}
	for _, p := range m.members {
		if node := l.at[p.index]; p.presence == staying && node != none {
			s.cost += p.class.costs.units[node]
		} else if !p.terminating {
			s.waiting++
		}
	}
	return s
}

// scoreAround measures the part of the layout that moving a pod between two
// nodes can change.
func (l *layout) scoreAround(p *pod, from, to int) (s score) {
	m, c := l.model, p.class.cohort
	for _, n := range []int{from, to} {
		s.charge(l.nodes(c)[n], bounds{c.min[n], m.nodes[n].max})
		for _, d := range m.nodes[n].domains {
			s.charge(l.domains(c)[d], m.limits[c.index].domains[d])
		}
	}
	s.excess += l.skewExcess(c)
	s.cost = p.class.costs.units[l.at[p.index]]
	return s
}

// moved counts the pods that are on a node in from, and not on it in l.
func (l *layout) moved(from *layout) (count int) {
	for i, node := range from.at {
		if node != none && node != l.at[i] {
			count++
		}
	}
	return count
}

// scoreFrom is the score with the price of the moves that lead to it.
func (l *layout) scoreFrom(from *layout) score {
	s := l.score()
	s.cost += l.model.prices.change * int64(l.moved(from))
	return s
}

// jointExcess returns what the revisions of a rollout exceed the maximums by when
// counted together, beyond what they do apart.
func (l *layout) jointExcess(r *rollout) int {
	m := l.model
	var joint, apart score
	onNode, inDomain := make([]headcount, len(m.nodes)), make([]headcount, len(m.domains))
	for _, pods := range groupBy(slices.Concat(r.current, r.outgoing), func(p *pod) *cohort { return p.class.cohort }) {
		c := pods[0].class.cohort
		apart.excess += l.scoreOf(c).excess
		for n, h := range l.nodes(c) {
			onNode[n].present += h.present
		}
		for d, h := range l.domains(c) {
			inDomain[d].present += h.present
		}
	}
	for n, h := range onNode {
		joint.charge(h, m.nodes[n].bounds)
	}
	for d, h := range inDomain {
		joint.charge(h, m.limits[r.cohort().index].domains[d])
	}
	return joint.excess - apart.excess
}
