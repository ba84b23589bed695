package placement

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	// releaseLag gives pinned pods a head start on those of whenFull: Release, which
	// the scheduler could otherwise bind into their room.
	releaseLag = 500 * time.Millisecond
	// cacheLag is how long a new pod waits for the cache to show its ReplicaSet.
	cacheLag = 2 * time.Second
)

// seat is the place that the plan gives a gated pod.
type seat struct {
	pod *pod
	// node is none if there is no place.
	node int
	need need
	// preempts says that the room is that of pods of lower priority.
	preempts bool
}

func (s seat) cost() int64 { return s.pod.class.costs.units[s.node] }

// placer takes gated pods from a plan to their pins.
type placer struct {
	*Decision
	ledger *ledger
	// free is the room that can be given out now, or will be in a moment.
	free *layout
	ties *tieBreaks
}

// place plans the gated pods around all the rest, and lets those go that can.
func (d *Decision) place(ctx context.Context, ledger *ledger) error {
	m := d.model
	gated := m.membersWhere(func(p *pod) bool { return placeable(p) && !m.awaitsCache(p) })
	if len(gated)+len(m.rollouts) == 0 {
		return nil
	}
	pl := &placer{d, ledger, ledger.withLastingClaims(), newTieBreaks(d.current)}
	seats, err := pl.plan(ctx, gated)
	if err != nil {
		return err
	}
	ready, deferred, homeless, err := pl.triage(ctx, seats)
	if err != nil {
		return err
	}
	if m.spec.WhenFull != v1alpha1.WhenFullRelease {
		contenders, err := pl.contend(ctx, homeless)
		if err != nil {
			return err
		}
		ready = append(ready, contenders...)
	}
	if err := pl.pin(ctx, ready, deferred); err != nil {
		return err
	}
	pl.nominate(deferred)
	if m.spec.WhenFull == v1alpha1.WhenFullRelease {
		pl.release(homeless, len(ready) > 0)
	}
	return nil
}

func placeable(p *pod) bool { return p.gated && p.class.rules.obstacle.cause == "" }

// awaitsCache reports whether a new pod is ahead of its ReplicaSet in the cache, in
// which case a rollout could be mistaken for a scale-up.
func (m *model) awaitsCache(p *pod) bool {
	return replaceable(p.Pod) && (p.workload == nil || m.missing[p.workload] < 0) && m.within(cacheLag, p.CreationTimestamp.Time)
}

// plan returns the seats of the pods that no rollout holds back. Outgoing pods
// get what their successors leave.
func (pl *placer) plan(ctx context.Context, gated []*pod) ([]seat, error) {
	m := pl.model
	incoming := slices.DeleteFunc(slices.Clone(gated), func(p *pod) bool { return p.outgoing })
	pods, from := slices.Concat(incoming, m.expected), pl.current.handedOver()
	from.levelRollouts()
	seats, held, err := pl.planRollouts(ctx, from, pods, nil)
	if len(held) > 0 {
		// No other pod may use up the maximum that a blocked minimum will need.
		for _, l := range []*layout{from, pl.free, pl.ledger.layout} {
			l.hold(held, 1)
		}
		seats, _, err = pl.planRollouts(ctx, from, pods, held)
	}
	if err != nil {
		return nil, err
	}
	var promised []seat
	for _, r := range m.rollouts {
		admitted, later := r.steer(pl.Decision)
		seats, promised = append(seats, admitted...), append(promised, later...)
	}
	keepNominations(seats)
	pl.current.occupy(seats)

	outgoing := slices.DeleteFunc(slices.Clone(gated), func(p *pod) bool { return !p.outgoing })
	if len(outgoing) == 0 {
		return seats, nil
	}
	from = pl.current.clone()
	from.occupy(promised)
	rest, _, err := pl.seat(ctx, from, outgoing)
	pl.current.occupy(rest)
	return append(seats, rest...), err
}

// planRollouts seats some pods in a layout that has some headroom held. It hands
// each rollout its seats, and returns the rest and the headroom to hold.
func (pl *placer) planRollouts(ctx context.Context, from *layout, pods []*pod, held holds) (seats []seat, _ holds, _ error) {
	all, planned, err := seatBy(ctx, arranger{from, pl.free, pl.ties}.arrange, from, pods)
	if err != nil {
		return nil, nil, err
	}
	// The levels of the skews are now chosen, for all that follows.
	pl.current.limits, pl.free.limits, pl.ledger.limits = planned.limits, planned.limits, planned.limits
	planned.hold(held, -1)
	byRollout := map[*rollout][]seat{}
	for _, s := range all {
		byRollout[s.pod.rollout] = append(byRollout[s.pod.rollout], s)
	}
	held = holds{}
	for _, r := range pl.model.rollouts {
		r.unblock(planned, byRollout[r], held)
	}
	maps.DeleteFunc(held, func(_ cohortDomain, count int) bool { return count <= 0 })
	return from.withoutExpected(byRollout[nil]), held, nil
}

// occupy moves the pods to their seats, but for those whose room is not theirs yet.
func (l *layout) occupy(seats []seat) {
	for _, s := range seats {
		if !s.preempts {
			l.move(s.pod, s.node)
		}
	}
}

// seat finds the best nodes for some pods, and which minimums each serves there.
// The seats that serve one come first.
func (pl *placer) seat(ctx context.Context, from *layout, pods []*pod) ([]seat, *layout, error) {
	return seatBy(ctx, arranger{from, pl.free, pl.ties}.arrangeWithin, from, pods)
}

func seatBy(ctx context.Context, arrange func(context.Context, []*pod) (*layout, bool, error), from *layout, pods []*pod) ([]seat, *layout, error) {
	planned, _, err := arrange(ctx, pods)
	if err != nil {
		return nil, nil, err
	}
	var placed, homeless []seat
	for _, p := range pods {
		if s := (seat{pod: p, node: planned.at[p.index]}); s.node == none {
			homeless = append(homeless, s)
		} else {
			placed = append(placed, s)
		}
	}
	placed = sortStable(placed, func(a, b seat) int { return cmp.Compare(a.cost(), b.cost()) })

	l, seats := from.clone(), make([]seat, 0, len(pods))
	l.limits = planned.limits
	for _, due := range []func(need) bool{func(n need) bool { return n.node }, need.any, func(need) bool { return true }} {
		placed = slices.DeleteFunc(placed, func(s seat) bool {
			if s.need = l.lacks(s.pod.class.cohort, s.node); !due(s.need) {
				return false
			}
			l.move(s.pod, s.node)
			seats = append(seats, s)
			return true
		})
	}
	return append(seats, homeless...), planned, nil
}

// keepNominations swaps alike pods, so that each has the seat whose room is kept for it.
func keepNominations(seats []seat) {
	nominated := func(s seat, p *pod) bool { return s.node != none && s.node == p.nominated }
	for i := 0; i < len(seats); i++ {
		p := seats[i].pod
		if p.nominated == none || nominated(seats[i], p) {
			continue
		}
		j := slices.IndexFunc(seats, func(s seat) bool { return s.pod.class == p.class && nominated(s, p) && !nominated(s, s.pod) })
		if j >= 0 {
			seats[i].pod, seats[j].pod = seats[j].pod, p
			i-- // The pod that came in its place may have a nomination too.
		}
	}
}

// triage tells the seats that are free from those that a terminating pod, or the
// claim of a pod in flight, still holds. A pod waits for such a seat as long as a
// minimum needs it there, and otherwise only for a few seconds.
func (pl *placer) triage(ctx context.Context, seats []seat) (ready, deferred []seat, homeless []*pod, _ error) {
	m := pl.model
	var impatient []*pod
	held, moving := map[*pod]seat{}, m.rebalancing()
	for _, s := range seats {
		switch {
		case s.node == none:
			homeless = append(homeless, s.pod)
		case pl.free.refusal(s.pod.class, s.node) == accepted || (s.preempts && pl.free.refusal(s.pod.class, s.node) == noRoom):
			pl.free.move(s.pod, s.node)
			ready = append(ready, s)
		case s.need.any() || moving || m.within(patience, s.pod.CreationTimestamp.Time):
			deferred = append(deferred, s)
		default:
			impatient, held[s.pod] = append(impatient, s.pod), s
		}
	}
	if len(impatient) > 0 {
		others, _, err := pl.seat(ctx, pl.free, impatient)
		if err != nil {
			return nil, nil, nil, err
		}
		for _, s := range others {
			if s.node == none {
				deferred = append(deferred, held[s.pod])
				continue
			}
			pl.free.move(s.pod, s.node)
			pl.current.move(s.pod, s.node)
			ready = append(ready, s)
		}
	}
	for _, s := range deferred {
		pl.waits[s.pod] = wait{forTermination, s.node}
		if pl.ledger.refusal(s.pod.class, s.node) == accepted && pl.ledger.lasting(s.pod.class.cohort, s.node) {
			pl.waits[s.pod] = wait{forClaim, s.node}
		}
	}
	return ready, deferred, homeless, nil
}

// nominate has the scheduler keep the room that a terminating pod will leave for
// the gated pod that waits for it. A pending pod would otherwise get there first.
func (pl *placer) nominate(deferred []seat) {
	m := pl.model
	wanted := map[*pod]string{}
	for _, s := range deferred {
		if pl.free.fit(s.pod.size, s.node) == 0 || s.pod.nominated == s.node {
			wanted[s.pod] = m.nodes[s.node].Name
		}
	}
	for _, p := range m.members {
		// A pod of the next wave keeps what it has.
		if p.gated && pl.pins[p] == nil && pl.waits[p].kind != forWave && wanted[p] != p.Status.NominatedNodeName {
			pl.nominations = append(pl.nominations, Change{Pod: p.Pod, Nominate: new(wanted[p])})
		}
	}
}

// release leaves pods with no place to the scheduler.
func (pl *placer) release(homeless []*pod, othersFirst bool) {
	if len(homeless) > 0 && othersFirst {
		pl.model.recheckIn(releaseLag)
		return
	}
	for _, p := range homeless {
		pl.pins[p] = &pinned{Pin: Pin{kind: anyNode, at: pl.model.snapshot.Now}}
	}
}
