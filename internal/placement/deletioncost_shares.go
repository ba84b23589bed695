package placement

import (
	"cmp"
	"slices"
)

// A bound that follows the replica count must hold at whatever size a scale-down
// stops. So the pods are put in a sequence of which every beginning keeps the
// bounds for its own length, as far as a short search finds one.

const (
	// The pod at position i of the sequence costs firstCost-i.
	firstCost = 1_400_000_000
	// lookahead is how many further pods a choice must leave a place for.
	lookahead = 12
	// sequenceWork bounds the domains and piles that the lookahead visits.
	sequenceWork = 20_000_000
	// fewToRank is the most pods among which those that are starting are ranked
	// too. Their places change each time one turns Ready.
	fewToRank = 200
)

// proportional reports whether the cohort's pods are ranked in a sequence.
func (m *model) proportional(c *cohort) bool {
	return len(c.skews) > 0 || len(m.keys) > 1 || (len(m.keys) == 1 && m.keys[0].shares)
}

// pile is pods that are alike for the sequence.
type pile struct {
	domains []int
	worth   int
	cost    int64
	pods    []*pod
	taken   int
}

type sequence struct {
	model  *model
	cohort *cohort
	piles  []*pile
	// incumbents, unless nil, holds the pile that has each position today.
	incumbents map[int]*pile
	counts     []int
	order      []*pile
	work       int
	// faults adds up what the beginnings break of the bounds.
	faults int
}

func (m *model) rankInProportion(keepers []keeper, ranks ranking) {
	if len(keepers) == 0 {
		return
	}
	best := m.newSequence(keepers, true)
	if best.faults > 0 && best.work < sequenceWork {
		if fresh := m.newSequence(keepers, false); fresh.faults < best.faults {
			best = fresh
		}
	}
	// Within a pile, a pod keeps its position if the pile still has it.
	positions := map[*pile][]int{}
	for i, p := range best.order {
		positions[p] = append(positions[p], firstCost-i)
	}
	for p, costs := range positions {
		free := map[int]bool{}
		for _, cost := range costs {
			free[cost] = true
		}
		moved := slices.DeleteFunc(slices.Clone(p.pods), func(member *pod) bool {
			keeps := free[member.written]
			ranks[member.index], free[member.written] = member.written, false
			return keeps
		})
		for i, cost := range slices.DeleteFunc(costs, func(cost int) bool { return !free[cost] }) {
			if member := moved[i]; member.ready || member.gated || len(keepers) <= fewToRank {
				ranks[member.index] = cost
			}
		}
	}
}

// newSequence puts the Ready pods first. With stable, it keeps today's positions where it can.
func (m *model) newSequence(keepers []keeper, stable bool) *sequence {
	s := &sequence{model: m, cohort: keepers[0].class.cohort, counts: make([]int, len(m.domains)), incumbents: map[int]*pile{}}
	type alike struct {
		cell, worth int
		cost        int64
	}
	for _, ready := range []bool{true, false} {
		some := slices.DeleteFunc(slices.Clone(keepers), func(k keeper) bool { return k.ready != ready })
		s.piles = nil
		for _, group := range groupBy(some, func(k keeper) alike { return alike{m.nodes[k.node].cell, k.worth, k.cost} }) {
			p := &pile{domains: m.nodes[group[0].node].domains, worth: group[0].worth, cost: group[0].cost}
			slices.SortStableFunc(group, func(a, b keeper) int { return cmp.Compare(a.level, b.level) })
			for _, k := range group {
				if p.pods = append(p.pods, k.pod); stable {
					s.incumbents[firstCost-k.written] = p
				}
			}
			s.piles = append(s.piles, p)
		}
		for range some {
			s.extend()
		}
	}
	return s
}

// option is a pile to take the next pod from.
type option struct {
	*pile
	// faults is what that would break of the shares and skews, and met the fixed minimums that it serves.
	faults, met int
}

func (s *sequence) extend() {
	options := s.options()
	chosen := options[0]
	for _, o := range options {
		if o.faults > 0 || s.work > sequenceWork {
			break
		}
		budget := 50 * lookahead
		if s.leadsOn(o.pile, lookahead, &budget) {
			chosen = o
			break
		}
	}
	s.faults += chosen.faults
	s.take(chosen.pile, 1)
}

// leadsOn reports whether some more pods can follow one of the pile without a fault.
func (s *sequence) leadsOn(p *pile, depth int, budget *int) bool {
	if *budget--; depth == 0 || *budget < 0 {
		return depth == 0
	}
	s.take(p, 1)
	defer s.take(p, -1)
	options := s.options()
	return len(options) == 0 || slices.ContainsFunc(options, func(o option) bool { return o.faults == 0 && s.leadsOn(o.pile, depth-1, budget) })
}

func (s *sequence) take(p *pile, change int) {
	p.taken += change
	for _, d := range p.domains {
		s.counts[d] += change
	}
	if change > 0 {
		s.order = append(s.order, p)
	} else {
		s.order = s.order[:len(s.order)-1]
	}
}

// options returns the piles that have pods left, the best first. Once the work is
// spent, it returns only the best.
func (s *sequence) options() (options []option) {
	m, size := s.model, len(s.order)+1
	s.work += len(m.domains) + len(s.piles)
	// faults is what a pod in each domain would add to those that stand without it.
	faults, standing := make([]int, len(m.domains)), 0
	for d, domain := range m.domains {
		b := share{unbounded, domain.percent}.of(size)
		if standing += max(0, b.min-s.counts[d]); s.counts[d] < b.min {
			faults[d]--
		} else if s.counts[d] >= min(b.max, domain.pods.max) {
			faults[d]++
		}
	}
	for _, k := range s.cohort.skews {
		ceiling := k.ceiling(func(d int) int { return s.counts[d] })
		for _, d := range k.usable {
			if s.counts[d] >= ceiling {
				faults[d]++
			}
		}
	}
	for _, p := range s.piles {
		if p.taken == len(p.pods) {
			continue
		}
		o := option{p, standing, p.worth}
		for _, d := range p.domains {
			if o.faults += faults[d]; s.counts[d] < m.domains[d].pods.min {
				o.met++
			}
		}
		options = append(options, o)
	}
	incumbent := s.incumbents[size-1]
	better := func(a, b option) int {
		return cmp.Or(cmp.Compare(a.faults, b.faults), cmp.Compare(b.met, a.met), cmp.Compare(a.cost, b.cost),
			boolOrder(b.pile == incumbent, a.pile == incumbent), cmp.Compare((2*a.taken+1)*len(b.pods), (2*b.taken+1)*len(a.pods)))
	}
	if s.work > sequenceWork && len(options) > 0 {
		return []option{slices.MinFunc(options, better)}
	}
	slices.SortStableFunc(options, better)
	return options
}
