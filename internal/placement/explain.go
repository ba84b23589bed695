package placement

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// fault returns what someone must mend for every selected pod to be dealt with.
func (d *Decision) fault() *Error {
	m := d.model
	if len(m.lost) > 0 {
		older := slices.Min(slices.Collect(maps.Keys(m.lost)))
		return &Error{v1alpha1.ReasonSelectorOverlap, fmt.Sprintf(
			"The older PodPlacement %q owns %s that spec.podSelector selects, which this one leaves alone.", older, words.Count(m.lost[older], "pod"))}
	}
	unsupported := m.membersWhere(func(p *pod) bool { return p.class.rules.obstacle.unsupported && (p.gated || !m.enforced()) })
	if len(unsupported) > 0 {
		first := unsupported[0]
		return &Error{v1alpha1.ReasonUnsupportedPod, fmt.Sprintf(
			"Placement cannot honour the rules of %s: %q %s.", words.Count(len(unsupported), "pod"), first.Name, first.class.rules.obstacle.cause)}
	}
	for _, r := range m.rollouts {
		if !r.blocked {
			continue
		}
		remedy := "Add room, raise a maximum, or lower the replicas."
		if slices.ContainsFunc(r.current, func(p *pod) bool { return d.waits[p].kind == forOldPod }) || r.deployment.MaxUnavailable == 0 {
			remedy = "Add room, raise a maximum, or raise its maxUnavailable."
		}
		return &Error{v1alpha1.ReasonRolloutBlocked, fmt.Sprintf("The rollout of Deployment %q cannot finish: it keeps %s until more new ones are Ready. %s",
			r.deployment.Name, words.Count(len(r.outgoing), "old pod"), remedy)}
	}
	return nil
}

func (d *Decision) summary(placed int, s score) string {
	m := d.model
	verb := "Planned"
	if m.enforced() {
		verb = "Placed"
	}
	sentences := []string{fmt.Sprintf("%s %d of %s at a cost of %s.", verb, placed, words.Count(placed+s.waiting, "pod"), m.prices.format(s.cost))}
	say := func(when bool, format string, args ...any) {
		if when {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	say(s.shortfall > 0, "The minimums lack %s.", words.Count(s.shortfall, "pod"))
	say(s.excess > 0, "%s", m.describeExcess(s.excess))
	if s.waiting > 0 {
		sentences = append(sentences, d.explainWait(m.members))
	}
	rule := d.unconfirmed()
	say(rule != "" && (!m.enforced() || d.Misplaced() > 0), "The best assignment is not proven, since only the scheduler can confirm it for the pods' %s.", rule)
	sentences = append(sentences, m.cautions...)
	say(!d.proven, "The best assignment is not proven optimal, since %s.", m.hardness())
	say(d.beaten && d.best == d.current, "A better assignment would move pods that are never evicted.")
	say(m.prices.rounded, "Costs were rounded to multiples of 1e%d, the finest that fit in 64-bit sums.", -m.prices.places)
	return strings.Join(sentences, " ")
}

func (m *model) describeExcess(pods int) string {
	if slices.ContainsFunc(m.cohorts, func(c *cohort) bool { return len(c.skews) > 0 }) {
		return fmt.Sprintf("The maximums, with a skew counted from the emptiest domain, are exceeded by %s.", words.Count(pods, "pod"))
	}
	return fmt.Sprintf("The maximums are exceeded by %s.", words.Count(pods, "pod"))
}

// explainWait says why a pod that has no node has none, choosing one that is not
// merely next in line.
func (d *Decision) explainWait(among []*pod) string {
	l := d.published()
	waiting := slices.DeleteFunc(slices.Clone(among), func(p *pod) bool { return p.presence != staying || l.at[p.index] != none })
	if len(waiting) == 0 {
		return ""
	}
	p := waiting[max(0, slices.IndexFunc(waiting, func(p *pod) bool { return d.waits[p].kind != forWave && d.waits[p].kind != forTurn }))]
	return fmt.Sprintf("Pod %q %s.", p.Name, d.cause(p))
}

// lapse returns why the bounds do not govern every selected pod, or nil.
func (d *Decision) lapse(s score) *Error {
	m := d.model
	ungated := m.membersWhere(func(p *pod) bool {
		if p.gated || p.ours {
			return false
		}
		// The first release left no record on the pods that it released.
		_, released := recordOf(p.Pod)
		return !released && (m.spec.WhenFull != v1alpha1.WhenFullRelease || p.workload == nil || !p.workload.Gated)
	})
	if len(ungated) > 0 {
		message := fmt.Sprintf("No bound governs %s, such as %q, that came without the scheduling gate %s. Add it to the pod template, or add the label %[3]s: \"true\" and install the gate policy.",
			words.Count(len(ungated), "pod"), ungated[0].Name, v1alpha1.PlacementGate)
		if s.excess > 0 {
			message += " " + m.describeExcess(s.excess)
		}
		return &Error{v1alpha1.ReasonPodsNotGated, message}
	}
	if unbound := m.membersWhere(func(p *pod) bool { return d.unbound[p] }); len(unbound) > 0 {
		return &Error{v1alpha1.ReasonPodsNotBound, fmt.Sprintf("The scheduler has not bound %s that left the gate. Pod %q %s.",
			words.Count(len(unbound), "pod"), unbound[0].Name, d.cause(unbound[0]))}
	}
	return nil
}

// hardness says why the search could not be exact.
func (m *model) hardness() string {
	switch {
	case len(m.classes) > 1 && len(m.keys) > 1:
		return "pods that differ are bound by several topology keys"
	case len(m.classes) > 1:
		return "pods that differ compete for the same nodes"
	case len(m.keys) > 2:
		return "more than two topology keys bind"
	default:
		return "a skew is at odds with other bounds"
	}
}
