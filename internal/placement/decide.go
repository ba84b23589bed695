package placement

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Decision is what to do about a placement, and what to say about it. Under
// Plan there is nothing to do.
type Decision struct {
	// Changes are the writes to pods. Those before the first with a Pin must be
	// made before it, and those after the last can wait.
	Changes []Change
	// Stuck lists the pods to evict for their pins.
	Stuck []Stuck

	model *model
	// current has the pods where they are or are expected to be, and settled only
	// those whose nodes are certain.
	current, settled, best *layout
	// proven says that no layout beats best. Under Enforce, beaten says that moving
	// pods that are never evicted would beat current.
	proven, beaten bool

	pins        map[*pod]*pinned
	nominations []Change
	// ranks holds the deletion costs of outgoing pods.
	ranks map[*pod]int
	waits map[*pod]wait
	// unbound holds the pods in flight that are overdue, and stranded why those
	// that cannot be evicted are stuck.
	unbound  map[*pod]bool
	stranded map[*pod]string
}

// Decide fails with an *Error, with the context's error, or through a bug.
func Decide(ctx context.Context, pp *v1alpha1.PodPlacement, snapshot *Snapshot) (_ *Decision, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	m, err := newModel(ctx, pp, snapshot)
	if err != nil {
		return nil, err
	}
	d := &Decision{
		model: m, current: m.newLayout(func(p *pod) bool { return p.presence != leaving }),
		pins: map[*pod]*pinned{}, ranks: map[*pod]int{}, waits: map[*pod]wait{}, unbound: map[*pod]bool{}, stranded: map[*pod]string{},
	}
	if m.enforced() {
		if err := d.enforce(ctx); err != nil {
			return nil, err
		}
	}
	if err := d.review(ctx); err != nil {
		return nil, err
	}
	return d, nil
}

// Recheck is when to decide again even if nothing has changed, or zero. It
// covers what has been asked of the decision so far.
func (d *Decision) Recheck() time.Duration { return d.model.recheck }

func (m *model) enforced() bool { return m.spec.Mode == v1alpha1.ModeEnforce }

// membersWhere returns the staying members that have a property.
func (m *model) membersWhere(has func(*pod) bool) (pods []*pod) {
	for _, p := range m.members {
		if p.presence == staying && has(p) {
			pods = append(pods, p)
		}
	}
	return pods
}

func (d *Decision) enforce(ctx context.Context) error {
	m := d.model
	if slices.ContainsFunc(m.members, func(p *pod) bool { return !p.bound() }) || len(m.rollouts) > 0 {
		ledger := m.newLedger()
		if err := d.place(ctx, ledger); err != nil {
			return err
		}
		d.heal(ledger)
	}
	for _, r := range m.rollouts {
		r.judge(d)
	}
	d.listChanges()

	d.settled = d.current.clone()
	for _, p := range m.members {
		if !d.certain(p) {
			d.settled.move(p, none)
		}
	}
	return nil
}

// certain reports whether the pod is on its node, or can be bound to no other.
func (d *Decision) certain(p *pod) bool {
	if pin := d.pins[p]; pin != nil {
		return pin.set != nil && pin.set.decides(pin.kind)
	}
	if f := p.flight; f != nil {
		return f.set.decides(f.kind) && p.node != none && f.refusal == nil && !d.unbound[p]
	}
	return p.bound()
}

func (d *Decision) listChanges() {
	m := d.model
	costs, guards := d.deletionCosts(), d.guards()
	var first, pins, rest []Change
	for _, p := range m.members {
		c := Change{Pod: p.Pod}
		pin := d.pins[p]
		switch {
		case pin != nil:
			if c.Pin, c.DeletionCost = &pin.Pin, costs.changed(p); d.certain(p) {
				c.Node = pin.planned
			}
			pins = append(pins, c)
			continue
		case !p.bound() || p.terminating:
			continue
		case p.ours && p.Annotations[v1alpha1.PinnedToAnnotation] != p.Spec.NodeName:
			c.Node = p.Spec.NodeName
		}
		if guard, changed := guards[p]; changed {
			c.Guard = &guard
		}
		if c.DeletionCost = costs.changed(p); c.DeletionCost != "" && p.outgoing {
			first = append(first, c)
		} else if c.DeletionCost != "" || c.Node != "" || c.Guard != nil {
			rest = append(rest, c)
		}
	}
	d.Changes = slices.Concat(d.nominations, first, pins, rest)
}

// Waiting reports whether any pod still needs room, or a rollout is under way.
func (d *Decision) Waiting() bool {
	return len(d.model.rollouts) > 0 || d.model.enforced() && slices.ContainsFunc(d.model.members, func(p *pod) bool {
		return (placeable(p) && d.pins[p] == nil) || d.unbound[p]
	})
}

// Placing reports whether pods are about to get nodes that are not known yet.
func (d *Decision) Placing() bool {
	m := d.model
	return m.enforced() && slices.ContainsFunc(m.members, func(p *pod) bool {
		if pin := d.pins[p]; pin != nil {
			return !pin.Released() && !d.certain(p) && len(p.Spec.SchedulingGates) == 1
		}
		if p.gated {
			return d.waits[p].kind == forWave || (placeable(p) && m.awaitsCache(p))
		}
		return p.flight != nil && p.flight.brief && !d.certain(p)
	})
}

// Strays returns the selected pods that are bound to nodes which the snapshot
// lacks. No maximum has counted them.
func (d *Decision) Strays() []*corev1.Pod { return d.model.strays }
