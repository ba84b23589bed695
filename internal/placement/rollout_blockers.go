package placement

import (
	"cmp"
	"slices"
)

// holds count the pods that will enter each domain once old pods have made room,
// less those old pods if the same maximum counts them.
type holds map[cohortDomain]int

type cohortDomain struct {
	cohort *cohort
	domain int
}

func (h holds) add(c *cohort, n *node, count int) {
	for _, d := range n.domains {
		h[cohortDomain{c, d}] += count
	}
}

// hold counts the pods toward the maximums if change is 1, and undoes that if it is -1.
func (l *layout) hold(held holds, change int) {
	for key, count := range held {
		l.domains(key.cohort)[key.domain].present += change * count
	}
}

// unblock takes the rollout's seats, and finds the minimums that only the room of
// old pods can meet. Where a new pod can preempt its way in, it gets a seat and the
// old pod stays.
func (r *rollout) unblock(planned *layout, seats []seat, held holds) {
	m, like, fillers := planned.model, r.example(), r.missing
	r.seats, r.blockers, r.fillers = seats, map[*pod]bool{}, unbounded.max
	if like == nil {
		return
	}
	l := planned.clone()
	for _, s := range seats {
		if !s.pod.expected {
			fillers++
		}
		if s.need.node {
			fillers--
		} else {
			l.move(s.pod, none)
		}
	}
	// A pod for a node's minimum also serves its domain, so nodes come first.
	forDomain := map[int]bool{}
	for i, s := range seats {
		if s.need.any() && !s.need.node {
			forDomain[i], seats[i].need = true, need{}
		}
	}
	v := newVacancies(l, like, r.outgoing)
	fill := func(due func(need) bool) {
		for n := range m.nodes {
			for fillers > 0 && like.class.rules.refusals[n] == accepted && due(l.lacks(like.class.cohort, n)) {
				free := l.refusal(like.class, n) == accepted
				if spare := spareSeat(seats, like.class); spare >= 0 && (free || v.preempt(n)) {
					seats[spare] = seat{seats[spare].pod, n, l.lacks(like.class.cohort, n), !free}
					delete(forDomain, spare)
				} else if !free && v.vacate(n, r.blockers) {
					held.add(like.class.cohort, &m.nodes[n], 1)
				} else {
					break
				}
				l.count(like, n, 1)
				fillers--
			}
		}
	}
	fill(func(n need) bool { return n.node })
	for i, s := range seats {
		if forDomain[i] && fillers > 0 && l.lacks(s.pod.class.cohort, s.node).any() && l.refusal(s.pod.class, s.node) == accepted {
			seats[i].need = l.lacks(s.pod.class.cohort, s.node)
			l.move(s.pod, s.node)
			fillers--
		}
	}
	fill(need.any)
	r.fillers = fillers
	for p := range r.blockers {
		held.add(p.class.cohort, &m.nodes[p.node], -1)
	}
}

// spareSeat returns the last seat of a class that no minimum needs, or -1.
func spareSeat(seats []seat, c *class) int {
	for i, s := range slices.Backward(seats) {
		if !s.need.any() && s.pod.class == c {
			return i
		}
	}
	return -1
}

// vacancies makes room for new pods in a layout.
type vacancies struct {
	*layout
	like *pod
	// These hold the old pods of each place, the first to be deleted first.
	onNode, inDomain map[int][]*pod
	victims          map[int][]*pod
}

func newVacancies(l *layout, like *pod, outgoing []*pod) *vacancies {
	m := l.model
	v := &vacancies{l, like, map[int][]*pod{}, map[int][]*pod{}, map[int][]*pod{}}
	for _, p := range slices.SortedStableFunc(slices.Values(outgoing), deletedSooner) {
		if n := l.at[p.index]; n != none {
			v.onNode[n] = append(v.onNode[n], p)
			for _, d := range m.nodes[n].domains {
				v.inDomain[d] = append(v.inDomain[d], p)
			}
		}
	}
	for _, p := range m.outranked(like) {
		if p.class == nil {
			v.victims[p.node] = append(v.victims[p.node], p)
		}
	}
	return v
}

// deletedSooner is the order of a Deployment, and then of its ReplicaSets.
func deletedSooner(a, b *pod) int {
	return cmp.Or(a.workload.Created.Compare(b.workload.Created), cmp.Compare(a.workload.Name, b.workload.Name), cmp.Compare(a.written, b.written))
}

// preempt frees the room of pods of lower priority beside an old pod, if that is enough.
func (v *vacancies) preempt(node int) bool {
	if len(v.onNode[node]) == 0 {
		return false
	}
	for _, p := range v.victims[node] {
		v.take(p.size, node, -1)
	}
	if v.refusal(v.like.class, node) == accepted {
		delete(v.victims, node)
		return true
	}
	for _, p := range v.victims[node] {
		v.take(p.size, node, 1)
	}
	return false
}

// vacate removes old pods until the node takes a new one, if it ever does, and
// adds them to the blockers.
func (v *vacancies) vacate(node int, blockers map[*pod]bool) bool {
	class, homes := v.like.class, map[*pod]int{}
	remove := func(pods []*pod, while func() bool) {
		for i := 0; i < len(pods) && while(); i++ {
			if p := pods[i]; v.at[p.index] != none {
				homes[p] = v.at[p.index]
				v.move(p, none)
			}
		}
	}
	full := func() bool { return v.nodeAllows(class.cohort, node) == 0 || v.fit(class.size, node) == 0 }
	remove(v.onNode[node], full)
	for _, d := range v.model.nodes[node].domains {
		remove(v.inDomain[d], func() bool { return !full() && v.domainAllows(class.cohort, d) == 0 })
	}
	vacant := v.refusal(class, node) == accepted
	for p, home := range homes {
		if vacant {
			blockers[p] = true
		} else {
			v.move(p, home)
		}
	}
	return vacant
}
