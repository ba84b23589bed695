package placement

import (
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// headStart is how long the other new pods wait for those that minimums need to be
// Ready. A scale-down removes the pods that are not, whatever they cost.
const headStart = 8 * time.Second

// rollout is a Deployment that has pods of older revisions than its newest.
//
// The Deployment removes an old pod for each new one that turns Ready, sooner than
// the operator can react. So the operator settles two things beforehand: the order
// in which the old pods go, and how many new ones are starting at once.
type rollout struct {
	deployment *Workload
	// current and outgoing are the pods of the newest revision and of the rest,
	// that are not terminating.
	current, outgoing []*pod
	// missing is the number of pods that the newest revision has yet to get.
	missing int
	// seats are those of the current pods that are gated, and of the expected ones.
	seats []seat
	// blockers are the old pods whose room is all that some minimums can have, and
	// fillers the number of new pods that this leaves for places that none needs.
	blockers map[*pod]bool
	fillers  int
	// shedding says that the Deployment is about to remove old pods. Were it rolled back
	// first, it would remove new ones instead, which must be those last to turn Ready.
	shedding bool
	// blocked says that nothing will happen until someone steps in.
	blocked bool
}

// findRollouts also counts the pods that each workload has yet to make.
func (m *model) findRollouts() {
	newest := map[types.UID]int64{}
	for _, w := range m.snapshot.Workloads {
		newest[w.Owner] = max(newest[w.Owner], w.Revision)
	}
	m.missing = map[*Workload]int{}
	pods := m.membersWhere(func(p *pod) bool { return p.workload != nil })
	for _, group := range groupBy(pods, func(p *pod) *Workload { return p.workload }) {
		m.missing[group[0].workload] = group[0].workload.Replicas - len(group)
	}
	if !m.enforced() {
		return
	}
	for _, group := range groupBy(pods, func(p *pod) types.UID { return p.workload.Owner }) {
		r := &rollout{deployment: m.snapshot.Workloads[group[0].workload.Owner]}
		if r.deployment == nil || !slices.ContainsFunc(group, func(p *pod) bool { return p.workload.Revision < newest[r.deployment.UID] }) {
			continue
		}
		for _, p := range group {
			if p.rollout, p.outgoing = r, p.workload.Revision < newest[r.deployment.UID]; p.outgoing {
				r.outgoing = append(r.outgoing, p)
			} else {
				r.current = append(r.current, p)
			}
			p.class.cohort.rolling = true
		}
		r.missing = max(0, r.deployment.Replicas-len(r.current))
		m.rollouts = append(m.rollouts, r)
		m.expectSuccessors(r)
	}
	for _, group := range groupBy(m.membersWhere(func(*pod) bool { return len(m.rollouts) > 0 }), func(p *pod) *cohort { return p.class.cohort }) {
		group[0].class.cohort.outgoing = !slices.ContainsFunc(group, func(p *pod) bool { return !p.outgoing })
	}
}

// example returns a current pod that those to come will be like, or nil.
func (r *rollout) example() *pod {
	for _, like := range []func(*pod) bool{placeable, func(p *pod) bool { return p.class.rules.obstacle.cause == "" }} {
		if i := slices.IndexFunc(r.current, like); i >= 0 {
			return r.current[i]
		}
	}
	return nil
}

// cohort is that of the newest pods that there are.
func (r *rollout) cohort() *cohort {
	if len(r.current) > 0 {
		return r.current[0].class.cohort
	}
	return r.outgoing[0].class.cohort
}

// steer returns the seats of the gated pods that may start now, and the seats that
// minimums need for later ones. It ranks the old pods, and notes why new ones wait.
func (r *rollout) steer(d *Decision) (admitted, promised []seat) {
	h := r.newHandover(d.current)
	r.shedding = h.surplus > 0 && r.deployment.MaxUnavailable == 0
	seats, fillers := h.prioritize(r.seats), r.fillers
	reseat(seats)
	m, spec, leading := d.model, d.model.spec, h.neededAreStarting()
	if h.idle() && !slices.ContainsFunc(seats, func(s seat) bool { return s.need.any() }) &&
		(spec.Rebalance != nil || spec.WhenFull == v1alpha1.WhenFullRelease) {
		// Every place left is an old pod's. The spec allows a pod to be out of place.
		fillers = max(fillers, 1)
	}
	for _, s := range seats {
		switch {
		case s.pod.expected:
		case !s.need.any() && fillers == 0:
			d.waits[s.pod] = wait{kind: forOldPod}
		case !h.admits(s) || (!s.need.any() && leading && m.within(headStart, s.pod.CreationTimestamp.Time)):
			d.waits[s.pod] = wait{kind: forTurn}
		default:
			if s.need.any() {
				leading = true
			} else {
				fillers--
			}
			h.start(s.node)
			admitted = append(admitted, s)
			continue
		}
		if s.need.any() {
			promised = append(promised, s)
		}
	}
	h.rank(d.ranks)
	return admitted, promised
}
