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
	say(s.excess > 0, "The maximums are exceeded by %s.", words.Count(s.excess, "pod"))
	say(s.waiting > 0, "%s", d.explainWait())
	say(d.deferred > 0, "Terminating pods still hold the places of %s.", words.Count(d.deferred, "pod"))
	say(!d.proven, "The best assignment is not proven optimal, since pods that differ compete for the same nodes.")
	say(d.beaten && d.best == d.current, "A better assignment would move pods that are never evicted.")
	say(m.prices.rounded, "Costs were rounded to multiples of 1e%d, the finest that fit in 64-bit sums.", -m.prices.places)
	return strings.Join(sentences, " ")
}

// explainWait says why the first pod that has no place has none.
func (d *Decision) explainWait() string {
	m, l := d.model, d.published()
	if len(d.Stuck) > 0 {
		first := d.Stuck[0]
		return fmt.Sprintf("Pod %q is pinned to node %q, which is %s.", first.Pod.Name, first.Node, first.Cause)
	}
	waiting := m.membersWhere(func(p *pod) bool { return l.at[p.index] == none })
	if len(waiting) == 0 {
		return ""
	}
	p := waiting[0]
	if m.enforced() && !p.gated {
		return fmt.Sprintf("Pod %q is left to the scheduler, as it does not have the gate %s.", p.Name, v1alpha1.PlacementGate)
	}
	if cause := p.class.rules.obstacle.cause; cause != "" {
		return fmt.Sprintf("Pod %q %s.", p.Name, cause)
	}

	var counts [refusalCount]int
	for n, node := range m.nodes {
		if node.selected {
			counts[l.refusal(p.class, n)]++
		}
	}
	var parts []string
	for r, nodes := range counts {
		if nodes > 0 {
			parts = append(parts, fmt.Sprintf("%s %s", words.Count(nodes, "node"), refusal(r)))
		}
	}
	if len(parts) == 0 {
		parts = []string{"no node is selected"}
	}
	return fmt.Sprintf("Pod %q has no place: %s.", p.Name, strings.Join(parts, "; "))
}
