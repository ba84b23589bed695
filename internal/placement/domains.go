package placement

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// maxKeys is the number of bits in need.keys.
const maxKeys = 8

// topologyKey is a node label that divides the nodes into domains.
type topologyKey struct {
	label string
	// path is that of its entry in the spec. It is empty for a key that only the
	// pods' own rules name.
	path    string
	usual   share
	maxSkew int
	// shares says that some domain has a bound in percent.
	shares  bool
	domains []int
}

// perNode reports whether the key's bounds can be taken as more bounds on nodes.
func (k *topologyKey) perNode() bool { return k.path == "" && k.label == corev1.LabelHostname }

type domain struct {
	key   int
	value string
	share
}

// share is bounds in pods and in percent.
type share struct{ pods, percent bounds }

var anyShare = share{unbounded, bounds{0, 100}}

func (s share) with(pods v1alpha1.PodBounds, percent v1alpha1.PodShares) share {
	return share{s.pods.with(pods), s.percent.with(v1alpha1.PodBounds{Min: percent.MinPercent, Max: percent.MaxPercent})}
}

// of returns the bounds for a number of replicas. A minimum yields to a maximum.
func (s share) of(replicas int) bounds {
	part := func(percent int) int { return int((int64(replicas)*int64(percent) + 99) / 100) }
	b := bounds{max(s.pods.min, part(s.percent.min)), s.pods.max}
	if s.percent.max < 100 {
		b.max = min(b.max, part(s.percent.max))
	}
	b.min = min(b.min, b.max)
	return b
}

// limits are a cohort's bounds on the domains, and on one that does not exist yet.
type limits struct {
	domains      []bounds
	newDomainMax int
}

// readDomains finds the keys, of the spec and of the pods' rules, and their
// domains: those of selected nodes, and those that an override names.
func (m *model) readDomains() error {
	if m.spec.PerDomain != nil {
		if err := m.addKey("spec.perDomain", m.spec.PerDomain); err != nil {
			return err
		}
	}
	for i := range m.spec.Domains {
		if err := m.addKey(fmt.Sprintf("spec.domains[%d]", i), &m.spec.Domains[i]); err != nil {
			return err
		}
	}
	for _, c := range m.classes {
		for _, b := range c.rules.implied {
			if m.keyOf(b.label) != none {
				continue
			}
			if len(m.keys) == maxKeys {
				c.rules.opaque = true
			} else {
				m.addDomains(topologyKey{label: b.label, usual: anyShare}, map[string]share{})
			}
		}
	}

	cells := map[string]int{}
	for i := range m.nodes {
		n := &m.nodes[i]
		name := ""
		if len(n.domains) > 0 {
			name = fmt.Sprint(n.domains)
		}
		if _, known := cells[name]; !known {
			cells[name], m.cells = len(m.cells), append(m.cells, n.domains)
		}
		n.cell = cells[name]
	}
	return nil
}

func (m *model) keyOf(label string) int {
	return slices.IndexFunc(m.keys, func(k topologyKey) bool { return k.label == label })
}

func (m *model) addKey(path string, spec *v1alpha1.PerDomain) error {
	if err := checkLabelKey(path+".topologyKey", spec.TopologyKey); err != nil {
		return err
	}
	if k := m.keyOf(spec.TopologyKey); k != none {
		return invalid(path+".topologyKey", "%q is already the key of %s; give all its bounds there", spec.TopologyKey, m.keys[k].path)
	}
	key := topologyKey{label: spec.TopologyKey, path: path, usual: anyShare.with(spec.PodBounds, spec.PodShares)}
	if spec.MaxSkew != nil {
		key.maxSkew = int(*spec.MaxSkew)
	}
	found, percent := map[string]share{}, 0
	for i, override := range spec.Overrides {
		at := fmt.Sprintf("%s.overrides[%d]", path, i)
		if faults := validation.IsValidLabelValue(override.Value); len(faults) > 0 {
			return invalid(at+".value", "%q is not a label value: %s", override.Value, faults[0])
		}
		found[override.Value] = key.usual.with(override.PodBounds, override.PodShares)
		if percent += found[override.Value].percent.min; percent > 100 {
			return invalid(at+".minPercent", "brings the sum for %s to %d%%, which is more than all the pods", key.label, percent)
		}
	}
	m.addDomains(key, found)
	m.checkKey(&m.keys[len(m.keys)-1])
	return nil
}

func (m *model) addDomains(key topologyKey, found map[string]share) {
	for _, n := range m.nodes {
		if value, labelled := n.Labels[key.label]; labelled && n.selected {
			if _, overridden := found[value]; !overridden {
				found[value] = key.usual
			}
		}
	}
	index := map[string]int{}
	for _, value := range slices.Sorted(maps.Keys(found)) {
		index[value], key.domains = len(m.domains), append(key.domains, len(m.domains))
		key.shares = key.shares || found[value].percent != anyShare.percent
		m.domains = append(m.domains, domain{len(m.keys), value, found[value]})
	}
	for i := range m.nodes {
		value, labelled := m.nodes[i].Labels[key.label]
		if d, ok := index[value]; ok && labelled {
			m.nodes[i].domains = append(m.nodes[i].domains, d)
		}
	}
	m.keys = append(m.keys, key)
}

// checkKey notes what is wrong with a key for the nodes as they are. That is no
// error, since nodes come and go and the pods must still be placed.
func (m *model) checkKey(key *topologyKey) {
	selected, labelled, least, most := 0, 0, 0, 0
	for _, n := range m.nodes {
		if _, has := n.Labels[key.label]; n.selected {
			if selected++; has {
				labelled++
			}
		}
	}
	for _, d := range key.domains {
		least, most = least+m.domains[d].percent.min, most+m.domains[d].percent.max
	}
	caution := func(format string, args ...any) {
		m.cautions = append(m.cautions, key.path+fmt.Sprintf(format, args...))
	}
	switch {
	case selected == 0:
	case labelled == 0:
		caution(".topologyKey: no selected node has the label %q.", key.label)
	case least > 100:
		caution(".minPercent: the shares of the %d domains add up to %d%%, which is more than all the pods.", len(key.domains), least)
	case most < 100 && labelled == selected:
		caution(".maxPercent: the shares of the %d domains add up to %d%%, which is less than all the pods.", len(key.domains), most)
	}
}

// setLimits gives each cohort its bounds on the domains, and its skews.
func (m *model) setLimits() error {
	if err := m.checkCounts(); err != nil {
		return err
	}
	m.countReplicas()
	m.limits = make([]limits, len(m.cohorts))
	for _, c := range m.cohorts {
		l := limits{make([]bounds, len(m.domains)), unbounded.max}
		for k, key := range m.keys {
			own, most := c.impliedOn(key.label), unbounded.max
			if own.one {
				most = 1
			}
			l.newDomainMax = min(l.newDomainMax, key.usual.of(c.replicas).max, most)
			for _, d := range key.domains {
				b := m.domains[d].of(c.replicas)
				l.domains[d] = bounds{b.min, min(b.max, most)}
			}
			if key.maxSkew > 0 || own.skew > 0 {
				c.skews = append(c.skews, m.newSkew(c, k, own))
			}
		}
		m.limits[c.index], c.exclusive = l, c.allExclusive()
	}
	return nil
}

// countReplicas asks a Deployment rather than its ReplicaSets, whose numbers move
// in a rollout. A pod with any other controller, or none, counts as one.
func (m *model) countReplicas() {
	type asked struct {
		cohort   *cohort
		workload *Workload
	}
	seen, last := map[asked]bool{}, asked{}
	for _, p := range m.members {
		switch next := (asked{p.class.cohort, p.workload}); {
		case p.terminating || (next == last && p.workload != nil):
		case p.workload == nil:
			next.cohort.replicas++
		default:
			last, next.workload = next, cmp.Or(m.snapshot.Workloads[p.workload.Owner], p.workload)
			if !seen[next] {
				seen[next], next.cohort.replicas = true, next.cohort.replicas+next.workload.Replicas
			}
		}
	}
}
