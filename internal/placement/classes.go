package placement

import (
	"context"
	"fmt"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
)

// cohort is the pods that the bounds apply to together.
type cohort struct {
	index int
	// selector holds its values of matchLabelKeys.
	selector string
	classes  []*class
	// min is each node's minimum for these pods. It is nil if they are all going.
	min []int
	// outgoing says that a rollout is replacing them all, so they are short of nothing.
	outgoing bool
	// rolling says that some of them are in a rollout.
	rolling bool
	// replicas is the number that their controllers want.
	replicas int
	skews    []skew
	// exclusive says that the pods' own anti-affinity allows one on a node.
	exclusive bool
}

// class is the pods of a cohort that nothing tells apart.
type class struct {
	index  int
	cohort *cohort
	size   *size
	rules  *rules
	costs  *costRow
	// successor, unless nil, is the greater size of the pod that would replace one of these.
	successor *size
}

// classify divides the members into cohorts and classes.
func (m *model) classify(ctx context.Context) error {
	for i, key := range m.spec.MatchLabelKeys {
		if err := checkLabelKey(fmt.Sprintf("spec.matchLabelKeys[%d]", i), key); err != nil {
			return err
		}
	}
	if err := m.prices.compile(m.spec.Cost); err != nil {
		return err
	}
	book := newRulebook(m)
	cohorts, classes := map[string]*cohort{}, map[class]*class{}
	for _, p := range m.members {
		if err := ctx.Err(); err != nil {
			return err
		}
		// An expression may read the pod's name.
		if known := p.twin.class; known != nil && (m.prices.expression == nil || known.costs == m.prices.row(p.Pod)) {
			p.class = known
			continue
		}
		selector := cohortSelector(p.Labels, m.spec.MatchLabelKeys)
		if cohorts[selector] == nil {
			cohorts[selector] = &cohort{index: len(m.cohorts), selector: selector}
			m.cohorts = append(m.cohorts, cohorts[selector])
			if err := m.checkCounts(); err != nil {
				return err
			}
		}
		key := class{cohort: cohorts[selector], size: p.size, rules: book.of(p.Pod, selector), costs: m.prices.row(p.Pod)}
		if p.bound() {
			key.successor = m.successorSize(p)
		}
		if p.class = classes[key]; p.class != nil {
			p.twin.class = p.class
			continue
		}
		p.class = new(key)
		p.class.index = len(m.classes)
		classes[key] = p.class
		m.classes = append(m.classes, p.class)
		key.cohort.classes = append(key.cohort.classes, p.class)
		if len(m.classes)*len(m.nodes) > maxCells {
			return tooLarge("The pods are of more than %d kinds, which is the limit for %d nodes. Pods differ by their "+
				"requests, node rules, volumes, spec.matchLabelKeys, and what spec.cost.expression reads.", len(m.classes)-1, len(m.nodes))
		}
	}
	return nil
}

func (m *model) checkCounts() error {
	if places := len(m.nodes) + len(m.domains); len(m.cohorts)*places > maxCounts {
		return tooLarge("spec.matchLabelKeys divides the pods into more than %d parts, which is the limit for %d nodes and domains.", maxCounts/places, places)
	}
	return nil
}

func cohortSelector(podLabels map[string]string, keys []string) string {
	var terms []string
	for _, key := range keys {
		if value, ok := podLabels[key]; ok {
			terms = append(terms, key+"="+value)
		}
	}
	return strings.Join(terms, ",")
}

// setMinimums excuses a node that is closed to all of a cohort's pods from
// having more of them than it has. A cohort whose pods are all going has no
// minimums; if none is left, an empty one stands in to report them.
func (m *model) setMinimums() {
	alive := false
	for _, p := range m.members {
		if p.terminating {
			continue
		}
		c := p.class.cohort
		if alive = true; c.min == nil {
			c.min = make([]int, len(m.nodes))
		}
		if p.node != none && p.bound() {
			c.min[p.node]++
		}
	}
	if !alive {
		plain := &class{rules: newRulebook(m).of(new(corev1.Pod), "")}
		m.cohorts = append(m.cohorts, &cohort{index: len(m.cohorts), classes: []*class{plain}, min: make([]int, len(m.nodes))})
	}
	for _, c := range m.cohorts {
		for n := range c.min {
			if slices.ContainsFunc(c.classes, func(k *class) bool { return !k.rules.refusals[n].excuses() }) {
				c.min[n] = m.nodes[n].min
			} else {
				c.min[n] = min(c.min[n], m.nodes[n].min)
			}
		}
	}
}

// confineResized keeps pods from moving to nodes that their replacements would not fit.
func (m *model) confineResized() {
	var l *layout
	for _, c := range m.classes {
		if c.successor == nil {
			continue
		}
		if l == nil {
			l = m.newLayout(func(p *pod) bool { return p.presence != leaving })
		}
		confined := *c.rules
		confined.refusals = slices.Clone(confined.refusals)
		for n, refusal := range confined.refusals {
			if refusal == accepted && l.fit(c.successor, n) == 0 {
				confined.refusals[n] = tooSmall
			}
		}
		c.rules = &confined
	}
}
