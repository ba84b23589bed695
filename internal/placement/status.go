package placement

import (
	"cmp"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

const maxShortfalls = 500

// Matches returns the assignment by pod name, with pods on the left.
func (d *Decision) Matches() []v1alpha1.Match {
	m, l := d.model, d.published()
	matches := make([]v1alpha1.Match, 0, len(m.members))
	for _, p := range m.members {
		if node := l.at[p.index]; node != none && p.presence == staying {
			matches = append(matches, v1alpha1.Match{Left: p.name, Right: m.nodes[node].Name, Cost: m.prices.format(p.class.costs.units[node])})
		}
	}
	slices.SortFunc(matches, func(a, b v1alpha1.Match) int { return cmp.Compare(a.Left, b.Left) })
	return matches
}

// Assignments puts matches in the form of the status.
func Assignments(matches []v1alpha1.Match) (assignments []v1alpha1.Assignment) {
	for _, m := range matches {
		assignments = append(assignments, v1alpha1.Assignment{Pod: m.Left, Node: m.Right})
	}
	return assignments
}

// Mark writes the decision to the status, but for the assignments themselves,
// the evictions and the Balanced condition.
func (d *Decision) Mark(pp *v1alpha1.PodPlacement) {
	m, l := d.model, d.published()
	s, current := l.score(), d.current.score()
	if m.enforced() {
		for _, r := range m.rollouts {
			if r.blocked {
				s.excess += l.jointExcess(r)
			}
		}
		current = s
	}
	placed := len(m.membersWhere(func(p *pod) bool { return l.at[p.index] != none }))

	status := &pp.Status
	status.SolvedGeneration = pp.Generation
	status.Placed, status.Waiting, status.Misplaced = new(int32(placed)), new(int32(s.waiting)), new(int32(d.Misplaced()))
	status.Optimal = new(d.optimal() && (s.excess == 0 || !m.enforced()))
	status.TotalCost, status.TotalShortfall = m.prices.format(s.cost), new(int64(s.shortfall))
	status.Shortfalls = l.shortfalls()
	status.Current, status.Best = m.describeScore(current), m.describeScore(d.best.score())

	switch fault := d.fault(); {
	case fault != nil:
		MarkFailed(pp, &Error{fault.Reason, fault.Message + " " + d.summary(placed, s)})
	case d.Placing():
		MarkWorking(pp, v1alpha1.ReasonPlacing, "Pods are on their way to nodes.")
	case s.shortfall+s.waiting+s.excess+len(m.cautions) > 0:
		report.OfPlacement(pp).SetReady(metav1.ConditionTrue, v1alpha1.ReasonPartlyMatched, shown(d.summary(placed, s)))
	default:
		report.OfPlacement(pp).SetReady(metav1.ConditionTrue, v1alpha1.ReasonSolved, shown(d.summary(placed, s)))
	}
	d.markEnforced(pp, s)
}

func (d *Decision) markEnforced(pp *v1alpha1.PodPlacement, s score) {
	if !d.model.enforced() {
		meta.RemoveStatusCondition(&pp.Status.Conditions, v1alpha1.ConditionEnforced)
	} else if lapse := d.lapse(s); lapse != nil {
		report.OfPlacement(pp).Set(v1alpha1.ConditionEnforced, metav1.ConditionFalse, lapse.Reason, shown(lapse.Message))
	} else {
		report.OfPlacement(pp).Set(v1alpha1.ConditionEnforced, metav1.ConditionTrue, v1alpha1.ReasonEnforced, "Every selected pod has passed through the gate, or waits at it.")
	}
}

func (m *model) describeScore(s score) *v1alpha1.PlacementScore {
	return &v1alpha1.PlacementScore{Excess: int64(s.excess), Shortfall: int64(s.shortfall), Waiting: int32(s.waiting), Cost: m.prices.format(s.cost)}
}

// shortfalls lists domains before nodes, which may be many.
func (l *layout) shortfalls() (list []v1alpha1.PlacementShortfall) {
	m := l.model
	add := func(kind v1alpha1.ShortfallKind, key, name string, c *cohort, missing int) {
		if missing > 0 && len(list) < maxShortfalls {
			list = append(list, v1alpha1.PlacementShortfall{Kind: kind, Name: name, TopologyKey: key, Pods: c.selector, Missing: int32(missing)})
		}
	}
	cohorts := slices.DeleteFunc(slices.Clone(m.cohorts), func(c *cohort) bool { return c.min == nil || c.outgoing })
	for _, c := range cohorts {
		for d, h := range l.domains(c) {
			key := ""
			if len(m.spec.Domains) > 0 {
				key = m.keys[m.domains[d].key].label
			}
			add(v1alpha1.ShortfallDomain, key, m.domains[d].value, c, m.limits[c.index].domains[d].min-h.working)
		}
	}
	for _, c := range cohorts {
		for n, h := range l.nodes(c) {
			add(v1alpha1.ShortfallNode, "", m.nodes[n].Name, c, c.min[n]-h.working)
		}
	}
	return list
}

// MarkFailed records a failure, and leaves the last assignment in place.
func MarkFailed(pp *v1alpha1.PodPlacement, failure *Error) {
	report.OfPlacement(pp).SetReady(metav1.ConditionFalse, failure.Reason, shown(failure.Message))
}

// MarkWorking records that a decision has not been carried out in full yet.
func MarkWorking(pp *v1alpha1.PodPlacement, reason, message string) {
	report.OfPlacement(pp).SetReady(metav1.ConditionUnknown, reason, shown(message))
}

// MarkBalance sets the Balanced condition, which is True for its own reason only.
func MarkBalance(pp *v1alpha1.PodPlacement, reason, message string) {
	status := metav1.ConditionFalse
	if reason == v1alpha1.ReasonBalanced {
		status = metav1.ConditionTrue
	}
	report.OfPlacement(pp).Set(v1alpha1.ConditionBalanced, status, reason, shown(message))
}

// shown makes a message that may hold a user's text short and safe.
func shown(message string) string { return words.Printable(words.Cut(message, 2000)) }
