package placement

import (
	"context"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// outranks reports whether the scheduler would give a pod the room of another.
func (p *pod) outranks(other *pod) bool {
	never := p.Spec.PreemptionPolicy != nil && *p.Spec.PreemptionPolicy == corev1.PreemptNever
	return other.priority < p.priority && other.node != none && other.presence == staying && (!never || !other.bound())
}

// outranked returns the pods whose room a pod could have.
func (m *model) outranked(p *pod) (pods []*pod) {
	if p.priority <= m.lowestPriority {
		return nil
	}
	for _, group := range [][]*pod{m.others, m.members} {
		for _, other := range group {
			if p.outranks(other) {
				pods = append(pods, other)
			}
		}
	}
	return pods
}

// without returns a copy in which some pods take no room. They still count
// toward the maximums, since it is the scheduler that chooses its victims.
func (l *layout) without(pods []*pod) *layout {
	next := l.clone()
	for _, p := range pods {
		if p.class == nil || l.at[p.index] == p.node {
			next.take(p.size, p.node, -1)
		}
	}
	return next
}

// contend returns seats for those pods with no room that would get some sooner in
// the scheduler's queue than at the gate: by preemption, by going before other
// pending pods when room comes free, or from an autoscaler.
func (pl *placer) contend(ctx context.Context, homeless []*pod) (seats []seat, _ error) {
	m := pl.model
	type rank struct {
		priority int32
		policy   corev1.PreemptionPolicy
	}
	rankOf := func(p *pod) rank {
		if policy := p.Spec.PreemptionPolicy; policy != nil {
			return rank{p.priority, *policy}
		}
		return rank{priority: p.priority}
	}
	for _, pods := range groupBy(homeless, rankOf) {
		after := pl.free
		if victims := m.outranked(pods[0]); len(victims) > 0 {
			var err error
			if after, _, err = (arranger{from: pl.free.without(victims), ties: pl.ties}).arrangeWithin(ctx, pods); err != nil {
				return nil, err
			}
		}
		for _, alike := range groupBy(pods, func(p *pod) *class { return p.class }) {
			contested := m.spec.WhenFull == v1alpha1.WhenFullProvision || m.contested(alike[0], func(other *pod) bool { return other.priority <= alike[0].priority })
			for _, p := range alike {
				if node := after.at[p.index]; node != none || contested {
					pl.free.move(p, node)
					seats = append(seats, seat{pod: p, node: node, preempts: true})
				}
			}
		}
	}
	return seats, nil
}

// contested reports whether a pending pod with some property could go to a node
// that is open to the pod.
func (m *model) contested(p *pod, property func(*pod) bool) bool {
	seen := map[string]bool{}
	return slices.ContainsFunc(m.pending, func(other *pod) bool {
		if !property(other) {
			return false
		}
		key := string(appendMessage(nil, &corev1.PodSpec{NodeSelector: other.Spec.NodeSelector, Affinity: other.Spec.Affinity}))
		if seen[key] {
			return false
		}
		seen[key] = true
		affinity := nodeaffinity.GetRequiredNodeAffinity(other.Pod)
		for n, refusal := range p.class.rules.refusals {
			if refusal == accepted && m.nodes[n].max > 0 && !misses(affinity, m.nodes[n].Node) {
				return true
			}
		}
		return false
	})
}
