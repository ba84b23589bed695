package placement

import (
	"cmp"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// Move is an eviction, and the node that the replacement can have.
type Move struct {
	Pod      *corev1.Pod
	From, To string
}

func movable(p *pod) bool {
	return p.node != none && p.ours && replaceable(p.Pod) && p.class.rules.obstacle.cause == ""
}

// Misplaced returns the number of pods that the best assignment moves. Under
// Enforce, a pod without a node is on none to move from.
func (d *Decision) Misplaced() int {
	if d.model.enforced() {
		return d.best.moved(d.settled)
	}
	return d.best.moved(d.current)
}

// Quiet reports whether no rollout is under way, and no pod on its way to or from a node.
func (d *Decision) Quiet() bool {
	m := d.model
	return len(d.pins)+len(d.waits)+len(m.rollouts) == 0 && !slices.ContainsFunc(m.members, func(p *pod) bool {
		return p.presence == leaving || (p.node != none && !p.bound()) || (p.gated && m.awaitsCache(p))
	})
}

// Budget returns how many pods spec.rebalance.maxUnavailable allows to be evicted
// now. While any controller has another number of pods than it wants, as between
// an eviction and its replacement, that is none.
func (d *Decision) Budget() int {
	m := d.model
	have := map[types.UID]int{}
	for _, p := range m.snapshot.Pods {
		if p.DeletionTimestamp == nil && !finished(p) && replaceable(p) {
			have[controllerOf(p)]++
		}
	}
	pods, unavailable := 0, 0
	for _, p := range m.members {
		if p.terminating {
			continue
		}
		if replaceable(p.Pod) && (p.workload == nil || have[p.workload.UID] != p.workload.Replicas) {
			return 0
		}
		if pods++; !p.ready {
			unavailable++
		}
	}
	limit := intstr.ValueOrDefault(m.spec.Rebalance.MaxUnavailable, intstr.FromInt32(1))
	allowed, err := intstr.GetScaledValueFromIntOrPercent(limit, pods, true)
	if err != nil {
		return 0
	}
	return max(0, allowed-unavailable)
}

// Moves returns up to budget evictions toward the best assignment, of pods that
// evictable accepts. Each is a strict gain after those before it, and has a
// destination with room. They are all of one class, so no replacement can take
// a place that only another could have used.
func (d *Decision) Moves(budget int, evictable func(*corev1.Pod) bool) []Move {
	for _, pods := range groupBy(d.model.membersWhere(movable), func(p *pod) *class { return p.class }) {
		if moves := d.movesOf(pods, budget, evictable); len(moves) > 0 {
			return moves
		}
	}
	return nil
}

func (d *Decision) movesOf(pods []*pod, budget int, evictable func(*corev1.Pod) bool) (moves []Move) {
	m := d.model
	// surplus is how many more of these pods each node has than it should.
	surplus := map[int]int{}
	var targets []int
	for _, p := range pods {
		if to := d.best.at[p.index]; to != p.node {
			surplus[p.node]++
			if to != none {
				if surplus[to]--; surplus[to] == -1 {
					targets = append(targets, to)
				}
			}
		}
	}
	if len(targets) == 0 {
		return nil
	}

	l := d.current.clone()
	l.limits = m.limits // The score keeps the skews.
	for _, p := range slices.Backward(pods) {
		if len(moves) == budget {
			break
		}
		if surplus[p.node] <= 0 || !evictable(p.Pod) {
			continue
		}
		i := slices.IndexFunc(targets, func(to int) bool { return surplus[to] < 0 && l.gains(p, to) })
		if i < 0 {
			surplus[p.node] = 0 // The node's other pods would do no better.
			continue
		}
		l.move(p, targets[i])
		if greater := p.class.successor; greater != nil {
			l.take(p.size, targets[i], -1)
			l.take(greater, targets[i], 1)
		}
		surplus[p.node]--
		surplus[targets[i]]++
		moves = append(moves, Move{p.Pod, m.nodes[p.node].Name, m.nodes[targets[i]].Name})
	}
	return moves
}

// gains reports whether a pod could move to a node, and that would pay its price.
func (l *layout) gains(p *pod, to int) bool {
	from := l.at[p.index]
	defer l.move(p, from)
	before := l.scoreAround(p, from, to)
	if l.move(p, none); l.refusal(p.class, to) != accepted || l.fit(cmp.Or(p.class.successor, p.size), to) == 0 {
		return false
	}
	l.move(p, to)
	after := l.scoreAround(p, from, to)
	after.cost += l.model.prices.change
	return after.compare(before) < 0
}
