package placement

import (
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
)

const (
	// patience is how long a pod waits for a better place when a worse one is free,
	// and how long the scheduler may refuse a pin.
	patience = 5 * time.Second
	// bindingDeadline is how long a pod may go unbound, and unrefused, unremarked.
	bindingDeadline = 30 * time.Second
)

// flight is the time from a pod's pin to its binding.
type flight struct {
	pinRecord
	set *nodeSet
	// refusal is the scheduler's, if it has tried.
	refusal *corev1.PodCondition
	// brief says that the scheduler can be expected to bind the pod at once.
	brief bool
}

// readFlights gives each member in flight its set, and a node of it that has room.
func (m *model) readFlights() {
	var l *layout
	type affinity struct {
		required string
		rules    *rules
	}
	sets := map[affinity]*nodeSet{}
	for _, p := range m.members {
		if !p.ours || p.bound() {
			continue
		}
		if l == nil {
			l = m.newLayout(func(p *pod) bool { return p.presence != leaving && (p.bound() || p.class == nil || !p.ours) })
		}
		required, key := requiredAffinity(p.Spec.Affinity), affinity{rules: p.class.rules}
		if required != nil {
			key.required = string(appendMessage(nil, required))
		}
		if sets[key] == nil {
			sets[key] = m.setOf(required, p.class.rules)
		}
		record, _ := pinOf(p.Pod)
		f := &flight{pinRecord: record, set: sets[key], refusal: schedulerRefusal(p.Pod)}
		nominated := p.Status.NominatedNodeName != "" && f.set.has(p.node)
		f.brief = f.refusal == nil && !nominated && len(p.Spec.SchedulingGates) == 0 && m.within(bindingDeadline, f.at)

		p.flight = f
		takes := func(n int) bool { return p.class.rules.refusals[n] == accepted && l.fit(p.size, n) > 0 }
		switch {
		case f.set.single():
			p.node = f.set.nodes[0]
		case nominated || (f.set.has(p.node) && takes(p.node)):
		default:
			p.node = none
			if i := slices.IndexFunc(f.set.nodes, takes); i >= 0 {
				p.node = f.set.nodes[i]
			}
		}
		l.move(p, p.node)
	}
}
