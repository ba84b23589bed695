package placement

import (
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
)

// Stuck is a pod in flight that none of its nodes will take, while another node would.
type Stuck struct {
	Pod *corev1.Pod
	// Cause completes "the pod …".
	Cause string
	// widen says that the cause is one that this package cannot see, so the
	// replacement must be left more choice.
	widen bool
	// avoid, unless empty, is a node that the scheduler chose and could not bind the pod to.
	avoid string
}

// heal finds the pods to evict, since a pin cannot be changed. Such a pod has
// never run, and is evicted only if its replacement would have a new node to try.
func (d *Decision) heal(ledger *ledger) {
	m := d.model
	var scratch, bound *layout
	for _, p := range m.members {
		f := p.flight
		if f == nil {
			continue
		}
		closed := !slices.ContainsFunc(f.set.nodes, func(n int) bool { return p.class.rules.refusals[n] == accepted })
		if f.refusal == nil && !closed {
			d.unbound[p] = len(p.Spec.SchedulingGates) == 0 && !m.within(bindingDeadline, f.at)
			continue
		}
		// The scheduler is making room for a nominated pod, or making its volumes.
		nominated := p.Status.NominatedNodeName != "" && !closed
		failed := f.refusal != nil && f.refusal.Reason == corev1.PodReasonSchedulerError
		if m.within(patience, f.at) || (nominated && !failed && m.within(bindingDeadline, f.at)) {
			continue
		}
		if d.unbound[p] = true; nominated || p.class.rules.obstacle.cause != "" {
			continue
		}
		if scratch == nil {
			scratch, bound = ledger.clone(), m.newLayout(func(p *pod) bool { return p.bound() && p.presence != leaving })
		}
		s, stuck := d.diagnose(p, bound)
		if !stuck {
			continue
		}
		if other := d.alternative(p, s, ledger, scratch); other != none {
			scratch.count(p, other, 1)
		} else if m.missesOpenDomain(p, ledger) {
			s.Cause = "waits for a new domain, while another has opened"
		} else if !s.widen || !d.blocksAnother(p) {
			continue
		}
		switch {
		case !replaceable(p.Pod):
			d.stranded[p] = s.Cause
		case m.mayHeal(p, s):
			d.Stuck = append(d.Stuck, s)
		}
	}
}

// diagnose reports false for a pod that only waits for terminating pods to go.
func (d *Decision) diagnose(p *pod, bound *layout) (_ Stuck, stuck bool) {
	m, f := d.model, p.flight
	var counts [refusalCount]int
	freeing := false
	for _, n := range f.set.nodes {
		refusal := p.class.rules.refusals[n]
		if refusal == accepted && bound.fit(p.size, n) == 0 {
			refusal = noRoom
		}
		counts[refusal]++
		freeing = freeing || (refusal == accepted && m.vacating[n])
	}
	switch {
	case len(f.set.nodes) == 0 && f.planned == "":
		return Stuck{Pod: p.Pod, Cause: "waits for a new node, while a place has come free on another"}, true
	case len(f.set.nodes) == 0:
		return Stuck{Pod: p.Pod, Cause: "is pinned to nodes that are gone"}, true
	case counts[accepted] == 0:
		return Stuck{Pod: p.Pod, Cause: "is pinned to " + describeNodes(counts)}, true
	default:
		cause := fmt.Sprintf("is refused by the scheduler (%s)", f.refusal.Message)
		s := Stuck{Pod: p.Pod, Cause: cause, widen: true}
		if f.refusal.Reason == corev1.PodReasonSchedulerError {
			if s.avoid = m.snapshot.Abandoned[p.UID]; len(f.set.nodes) == 1 {
				s.avoid = m.nodes[f.set.nodes[0]].Name
			}
		}
		return s, !freeing || m.roomNow(p)
	}
}

// roomNow reports whether a node of the pod's set has room beside its terminating pods.
func (m *model) roomNow(p *pod) bool {
	if m.occupied == nil {
		m.occupied = m.newLayout((*pod).bound)
	}
	return slices.ContainsFunc(p.flight.set.nodes, func(n int) bool {
		return p.class.rules.refusals[n] == accepted && m.occupied.fit(p.size, n) > 0
	})
}

// alternative returns a node that the pod's replacement could have, or none. It is
// outside the pod's set, unless the scheduler keeps choosing one where binding fails.
func (d *Decision) alternative(p *pod, s Stuck, ledger *ledger, scratch *layout) int {
	m, c, set := d.model, p.class.cohort, p.flight.set
	claims := ledger.of(c)
	search := func(l *layout) int {
		for n := range m.nodes {
			// The pod's own claim on a domain would pass to its replacement.
			inDomain := !slices.ContainsFunc(m.nodes[n].domains, func(d int) bool { return l.domainAllows(c, d) <= claims.inDomain[d] && !set.hasDomain(d) })
			open := l.nodeAllows(c, n) > claims.onNode[n] && inDomain && l.fit(p.size, n) > 0
			if set.has(n) {
				open = s.avoid != "" && s.avoid != m.nodes[n].Name && (n == p.node || l.fit(p.size, n) > 0)
			}
			if open && p.class.rules.refusals[n] == accepted && (set.has(n) || l.skewsAllow(p, n)) {
				return n
			}
		}
		return none
	}
	if n := search(scratch); n != none || p.priority <= m.lowestPriority {
		return n
	}
	return search(scratch.without(m.outranked(p)))
}

// blocksAnother reports whether the pod's claims keep a pod with other volumes waiting.
func (d *Decision) blocksAnother(p *pod) bool {
	for other, w := range d.waits {
		if w.kind == forClaim && p.flight.set.has(w.node) && other.class.cohort == p.class.cohort && ownsVolumes(other.Pod) {
			return true
		}
	}
	return false
}
