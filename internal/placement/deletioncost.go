package placement

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// A deletion cost has three parts, each of which breaks the ties of the one
// before: how many minimums need the pod, its cost, and how crowded its place is.
const (
	perMinimum  = 500_000_000
	perCostRank = 10_000
)

// unwritten stands for no deletion cost.
const unwritten = math.MinInt32

// keeper is a pod as a candidate to survive a scale-down.
type keeper struct {
	*pod
	node int
	cost int64
	// worth is the number of minimums that need it, or -1 if it is beyond a maximum.
	worth int
	level int
	// forDomain says that the minimum of its domain is among them.
	forDomain bool
}

// ranking holds a deletion cost for each member.
type ranking []int

// changed returns the value to write, or "" if there is none.
func (r ranking) changed(p *pod) string {
	if r[p.index] == p.written || r[p.index] == unwritten {
		return ""
	}
	// A ReplicaSet compares all its pods, so they all need one.
	if owner := metav1.GetControllerOfNoCopy(p); !p.gated && !p.ours && (owner == nil || owner.Kind != "ReplicaSet") {
		return ""
	}
	return strconv.Itoa(r[p.index])
}

// deletionCosts ranks the pods, so that deleting those that are not Ready and any
// number of the lowest leaves the least shortfall. A pod keeps its value while
// those before it stay.
func (d *Decision) deletionCosts() ranking {
	m, l := d.model, d.current
	ranks := slices.Repeat(ranking{unwritten}, len(m.members))
	var keepers []keeper
	for _, p := range m.members {
		switch node := l.at[p.index]; {
		case p.outgoing:
			ranks[p.index] = d.ranks[p]
		case node != none && p.presence == staying && (!p.gated || d.pins[p] != nil):
			keepers = append(keepers, keeper{pod: p, node: node, cost: p.class.costs.units[node]})
		}
	}
	costs := distinctCosts(keepers, func(k keeper) int64 { return k.cost })
	l.appraise(keepers)
	l.level(keepers)
	for _, k := range keepers {
		rank, _ := slices.BinarySearch(costs, k.cost)
		ranks[k.index] = k.worth*perMinimum - min(rank*perCostRank, perMinimum-perCostRank) - min(k.level, perCostRank-1)
	}
	for _, c := range m.cohorts {
		if m.proportional(c) {
			m.rankInProportion(slices.DeleteFunc(slices.Clone(keepers), func(k keeper) bool { return k.class.cohort != c }), ranks)
		}
	}
	for _, k := range keepers {
		if k.rollout != nil && k.rollout.shedding && k.ready && k.written != unwritten {
			ranks[k.index] = k.written
		}
	}
	return ranks
}

func distinctCosts[T any](items []T, cost func(T) int64) []int64 {
	costs := make([]int64, len(items))
	for i, item := range items {
		costs[i] = cost(item)
	}
	slices.Sort(costs)
	return slices.Compact(costs)
}

// countOff returns a function that numbers the pods of each node or domain, from 0.
func countOff(places, cohorts int) func(k *keeper, place int) int {
	seen := make([]int, places*cohorts)
	return func(k *keeper, place int) int {
		count := &seen[k.class.cohort.index*places+place]
		*count++
		return *count - 1
	}
}

func (k *keeper) keptBefore(other *keeper) int {
	return cmp.Or(cmp.Compare(k.cost, other.cost), cmp.Compare(other.written, k.written), cmp.Compare(k.index, other.index))
}

// appraise sets the worth of the pods. Those that are Ready meet the minimums
// first, since a ReplicaSet removes the others whatever they cost.
func (l *layout) appraise(keepers []keeper) {
	m := l.model
	slices.SortFunc(keepers, func(a, b keeper) int { return cmp.Or(boolOrder(b.ready, a.ready), a.keptBefore(&b)) })
	next := countOff(len(m.nodes), len(m.cohorts))
	for i := range keepers {
		k := &keepers[i]
		if k.level = next(k, k.node); k.level < k.class.cohort.min[k.node] {
			k.worth = 1
		} else if k.level >= m.nodes[k.node].max {
			k.worth = -1
		}
	}
	if len(m.domains) == 0 {
		return
	}

	slices.SortFunc(keepers, func(a, b keeper) int {
		return cmp.Or(boolOrder(b.ready, a.ready), cmp.Compare(b.worth, a.worth), cmp.Compare(a.cost, b.cost), cmp.Compare(a.level, b.level), a.keptBefore(&b))
	})
	next = countOff(len(m.domains), len(m.cohorts))
	for i := range keepers {
		k := &keepers[i]
		if len(m.nodes[k.node].domains) == 0 || m.proportional(k.class.cohort) {
			continue
		}
		d := m.nodes[k.node].domains[0]
		if count, limit := next(k, d), m.limits[k.class.cohort.index].domains[d]; count < limit.min {
			k.worth, k.forDomain = k.worth+1, true
		} else if count >= limit.max {
			k.worth = -1
		}
	}
}

// level orders pods of equal worth, so that nodes shrink evenly and, below the sum
// of their minimums, domains do. Readiness has no part in it, or every pod that
// starts would have its siblings' costs rewritten.
func (l *layout) level(keepers []keeper) {
	m := l.model
	slices.SortFunc(keepers, func(a, b keeper) int { return cmp.Or(cmp.Compare(b.worth, a.worth), a.keptBefore(&b)) })
	// For an autoscaler, whole nodes are emptied, and the newest first: the pins of
	// their pods rule out the older ones.
	var seniority []int
	if m.spec.WhenFull == v1alpha1.WhenFullProvision {
		seniority = m.seniority()
	}
	onNode, inDomain := countOff(len(m.nodes), len(m.cohorts)), countOff(len(m.domains), len(m.cohorts))
	for i := range keepers {
		k := &keepers[i]
		if k.level = onNode(k, k.node); k.forDomain {
			k.level = inDomain(k, m.nodes[k.node].domains[0])
		} else if seniority != nil && k.worth == 0 {
			k.level = seniority[k.node]
		}
	}
}

// seniority numbers the selected nodes from the oldest.
func (m *model) seniority() []int {
	var order []int
	for n := range m.nodes {
		if m.nodes[n].selected {
			order = append(order, n)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return m.nodes[a].CreationTimestamp.Compare(m.nodes[b].CreationTimestamp.Time) })
	rank := make([]int, len(m.nodes))
	for i, n := range order {
		rank[n] = i
	}
	return rank
}
