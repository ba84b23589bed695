package placement

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

// Finding is something that is not as the spec asks, and the ways to mend it.
type Finding struct {
	Problem  string
	Remedies []string
}

// Findings covers the pods that wait, the minimums that are short, and the pods
// that are misplaced. Places that are short for one cause share a finding.
func (d *Decision) Findings() (findings []Finding) {
	m, l := d.model, d.published()
	waiting := m.membersWhere(func(p *pod) bool { return l.at[p.index] == none })
	type alike struct {
		class   *class
		kind    waitKind
		unbound bool
	}
	for _, pods := range groupBy(waiting, func(p *pod) alike { return alike{p.class, d.waits[p].kind, p.flight != nil} }) {
		p, others := pods[0], ""
		if len(pods) > 1 {
			others = fmt.Sprintf(", like %d more,", len(pods)-1)
		}
		findings = append(findings, Finding{fmt.Sprintf("Pod %q%s %s.", p.Name, others, d.cause(p)), d.waitRemedies(p)})
	}
	for _, c := range m.cohorts {
		if c.min != nil && !c.outgoing {
			findings = append(findings, d.shortages(c)...)
		}
	}
	if s := d.current.score(); d.Misplaced() > 0 || d.beaten {
		problem := "The pods could be in better places."
		if s.excess > 0 {
			problem = m.describeExcess(s.excess)
		}
		findings = append(findings, Finding{problem, d.moveRemedies()})
	}
	return findings
}

func (d *Decision) moveRemedies() []string {
	switch m := d.model; {
	case !m.enforced():
		return []string{"Set spec.mode to Enforce and gate the pods; the rollout then places them"}
	case d.Misplaced() == 0:
		return []string{"Gate the pods and re-create them, as the operator does not evict these"}
	case m.spec.Rebalance == nil:
		return []string{"Set spec.rebalance, to have pods evicted", "Restart the workload"}
	default:
		return []string{"Wait for rebalancing; the Balanced condition says what holds it up"}
	}
}

func (d *Decision) waitRemedies(p *pod) []string {
	switch kind := d.waits[p].kind; {
	case d.stranded[p] != "":
		return []string{"Delete the pod"}
	case kind == forOldPod:
		return []string{"Let the rollout go on; if it is blocked, raise the Deployment's maxUnavailable"}
	case kind != forPlace || p.class.rules.obstacle.cause != "" || (d.model.enforced() && !p.gated):
		return nil
	}
	selected := func(n node) bool { return n.selected }
	switch {
	case !slices.ContainsFunc(d.model.nodes, selected):
		return []string{"Correct spec.nodeSelector, or add a node that it selects"}
	case len(p.class.cohort.skews) > 0:
		return append(d.nodeRemedies(p.class, d.planned(), nil), "Add a node in the emptiest domain, or lower the replicas")
	default:
		return append(d.nodeRemedies(p.class, d.planned(), nil), "Add a node, or lower the replicas")
	}
}

// nodeRemedies returns a remedy for each reason why the selected nodes, or those among them, refuse a class.
func (d *Decision) nodeRemedies(c *class, l *layout, among []int) (remedies []string) {
	m := d.model
	var ways [][]string
	for n := range m.nodes {
		if _, listed := slices.BinarySearch(among, n); !m.nodes[n].selected || (among != nil && !listed) {
			continue
		}
		// A remedy is of use only if it removes every obstacle.
		var obstacles []string
		if refusal := c.rules.refusals[n]; refusal != accepted {
			obstacles = append(obstacles, ruleRemedies[refusal])
		}
		if l.nodeAllows(c.cohort, n) == 0 {
			obstacles = append(obstacles, "raise the maximum of spec.perNode")
		}
		for _, domain := range m.nodes[n].domains {
			if l.domainAllows(c.cohort, domain) == 0 {
				obstacles = append(obstacles, d.domainRemedy(c.cohort, l, domain))
			}
		}
		if c.size != nil && l.fit(c.size, n) == 0 {
			obstacles = append(obstacles, roomRemedy(c.size, l, n))
		}
		// A way that asks for all that another does, and more, is left out.
		known := slices.ContainsFunc(ways, func(way []string) bool { return includes(obstacles, way) })
		if len(obstacles) > 0 && !slices.Contains(obstacles, "") && !known {
			ways = append(slices.DeleteFunc(ways, func(way []string) bool { return includes(way, obstacles) }), obstacles)
		}
	}
	for _, way := range ways {
		text := strings.Join(way, ", and ")
		remedies = append(remedies, strings.ToUpper(text[:1])+text[1:])
	}
	return remedies
}

func includes(all, some []string) bool {
	return !slices.ContainsFunc(some, func(s string) bool { return !slices.Contains(all, s) })
}

var ruleRemedies = map[refusal]string{
	notReady:    "repair a node that is not Ready",
	cordoned:    "uncordon a node",
	tainted:     "have the pods tolerate a node's taints",
	keyless:     "give a node the label that the pods' spread constraint needs",
	unmatched:   "widen the pods' nodeSelector or node affinity",
	repelled:    "loosen the pod anti-affinity",
	unattracted: "start the pods that the pod affinity asks for",
}

func roomRemedy(s *size, l *layout, node int) string {
	for _, port := range s.ports {
		if slices.ContainsFunc(l.ports[node], port.collides) {
			if port.number == 0 {
				return ruleRemedies[repelled]
			}
			return fmt.Sprintf("free host port %d", port.number)
		}
	}
	return "lower the pods' requests, or free room on a node"
}

func (d *Decision) domainRemedy(c *cohort, l *layout, domain int) string {
	m := d.model
	key := &m.keys[m.domains[domain].key]
	switch present := l.domains(c)[domain].present; {
	case key.path != "" && present >= m.domains[domain].of(c.replicas).max:
		return "raise the maximum of " + key.path
	case key.maxSkew > 0 && present < m.limits[c.index].domains[domain].max:
		return fmt.Sprintf("raise %s.maxSkew, or make room in the emptiest domain", key.path)
	default:
		return "loosen the pods' own rule on " + key.label
	}
}

// shortage is a place that lacks pods.
type shortage struct {
	name    string
	missing int
	finding Finding
}

func (d *Decision) shortages(c *cohort) (findings []Finding) {
	m, l := d.model, d.published()
	var all []shortage
	note := func(name string, key, least, has, could int, nodes []int) {
		if has < least {
			all = append(all, shortage{name, least - has, d.whyShort(c, key, could >= least, nodes)})
		}
	}
	inDomain := map[int][]int{}
	for n, node := range m.nodes {
		for _, domain := range node.domains {
			inDomain[domain] = append(inDomain[domain], n)
		}
	}
	for i, domain := range m.domains {
		name := fmt.Sprintf("%s=%s", m.keys[domain.key].label, domain.value)
		note(name, domain.key, m.limits[c.index].domains[i].min, l.domains(c)[i].working, d.best.domains(c)[i].working, inDomain[i])
	}
	for n, node := range m.nodes {
		note("node "+node.Name, none, c.min[n], l.nodes(c)[n].working, d.best.nodes(c)[n].working, []int{n})
	}
	for _, group := range groupBy(all, func(s shortage) string { return fmt.Sprint(s.finding) }) {
		missing := 0
		for _, s := range group {
			missing += s.missing
		}
		names := words.List(len(group), 5, func(i int) string { return group[i].name })
		problem := fmt.Sprintf("The minimums of %s lack %s: %s.", names, words.Count(missing, "pod"), group[0].finding.Problem)
		findings = append(findings, Finding{problem, group[0].finding.Remedies})
	}
	return findings
}

// whyShort is for a node, or a domain of a key, whose minimum the best assignment meets or not.
func (d *Decision) whyShort(c *cohort, key int, mendable bool, nodes []int) Finding {
	class := c.classes[0]
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(n int) bool { return !d.model.nodes[n].selected })
	switch {
	case mendable && d.Misplaced() > 0:
		return Finding{"the pods are on other nodes", d.moveRemedies()}
	case mendable:
		return Finding{Problem: "pods are on their way"}
	case len(nodes) == 0:
		return Finding{"no selected node is there", []string{"Add a node there, or lower the minimum"}}
	}
	var counts [refusalCount]int
	for _, n := range nodes {
		refusal := class.rules.refusals[n]
		if class.size != nil {
			refusal = d.best.refusal(class, n)
		}
		counts[refusal]++
	}
	switch {
	case counts[accepted] > 0 && d.beaten:
		return Finding{"the pods are on other nodes", d.moveRemedies()}
	case counts[accepted] > 0:
		return d.whyTooFew(c, key)
	default:
		remedies := d.nodeRemedies(class, d.best, nodes)
		return Finding{"no node there takes another (" + describeNodes(counts) + ")", append(remedies, "Add a node there, or lower the minimum")}
	}
}

// whyTooFew is for a place that has room, when no move would gain anything.
func (d *Decision) whyTooFew(c *cohort, key int) Finding {
	m, needed, pods := d.model, 0, d.model.membersWhere(func(p *pod) bool { return p.class.cohort == c })
	if key == none {
		for _, least := range c.min {
			needed += least
		}
	} else {
		for _, domain := range m.keys[key].domains {
			needed += m.limits[c.index].domains[domain].min
		}
	}
	switch {
	case needed > len(pods) && key != none && m.keys[key].shares:
		return Finding{"the minimums add up to more than all the pods", []string{"Lower the minimums of " + m.keys[key].path}}
	case needed > len(pods):
		return Finding{"there are too few pods", []string{"Raise the replicas, or lower the minimums"}}
	}
	finding := Finding{Problem: "to move a pod there would break another bound"}
	for _, s := range c.skews {
		if other := &m.keys[s.key]; other.maxSkew > 0 {
			finding.Remedies = append(finding.Remedies, fmt.Sprintf("Raise %s.maxSkew", other.path))
		}
		if s.key != key && key != none {
			finding.Remedies = append(finding.Remedies, "Add a node there in each domain of "+m.keys[s.key].label)
		}
	}
	finding.Remedies = append(finding.Remedies, "Lower this minimum, or another")
	return finding
}

// Overdue counts the pods that have a place and have long been gated, which the
// operator would not leave so.
func (d *Decision) Overdue() int {
	return len(d.model.membersWhere(func(p *pod) bool {
		return d.pins[p] != nil && d.model.snapshot.Now.Sub(p.CreationTimestamp.Time) > 2*patience
	}))
}
