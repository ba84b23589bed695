package placement

import (
	"context"
	"slices"
)

// review finds the best layout that moving pods could reach.
func (d *Decision) review(ctx context.Context) (err error) {
	m := d.model
	supported := func(p *pod) bool { return !p.class.rules.obstacle.unsupported }
	movers := m.membersWhere(func(p *pod) bool {
		if m.enforced() {
			return placeable(p) || movable(p)
		}
		return supported(p)
	})
	if d.best, d.proven, err = (arranger{from: d.current}).arrange(ctx, movers); err != nil {
		return err
	}
	// Pods move only for a gain, except that a plan must fit its nodes.
	if d.best.scoreFrom(d.current).compare(d.current.score()) >= 0 && (m.enforced() || d.fitsAsIs(movers)) {
		d.best = d.current
	}
	if !m.enforced() {
		return nil
	}

	// Pods that cannot be moved must not make their own places look optimal.
	all := m.membersWhere(func(p *pod) bool { return placeable(p) || (p.node != none && supported(p)) })
	if len(all) == len(movers) {
		return nil
	}
	ideal, proven, err := arranger{from: d.current}.arrange(ctx, all)
	if err != nil {
		return err
	}
	d.proven, d.beaten = d.proven && proven, ideal.scoreFrom(d.current).compare(d.current.score()) < 0
	return nil
}

// fitsAsIs reports whether the nodes have the room for the given pods where they are.
func (d *Decision) fitsAsIs(pods []*pod) bool {
	for _, p := range pods {
		if node := d.current.at[p.index]; node != none {
			d.current.move(p, none)
			fits := d.current.fit(p.size, node) > 0
			if d.current.move(p, node); !fits {
				return false
			}
		}
	}
	return true
}

// planned is the layout that the decision aims for.
func (d *Decision) planned() *layout {
	if d.model.enforced() {
		return d.current
	}
	return d.best
}

// published is the layout that the status shows.
func (d *Decision) published() *layout {
	if d.model.enforced() {
		return d.settled
	}
	return d.best
}

// unconfirmed names the rules by which the scheduler may yet refuse a pod the node
// that the best layout gives it, or returns "".
func (d *Decision) unconfirmed() string {
	for _, p := range d.model.members {
		if node := d.best.at[p.index]; p.class.rules.partial != "" && node != none && (node != p.node || !p.bound()) {
			return p.class.rules.partial
		}
	}
	return ""
}

// optimal reports whether the published layout is proven to be the best.
func (d *Decision) optimal() bool {
	return d.proven && !d.beaten && d.unconfirmed() == "" && slices.Equal(d.published().at, d.best.at)
}

// Unmovable reports whether a better assignment would move pods that are never evicted.
func (d *Decision) Unmovable() bool { return d.beaten }
