package placement

import (
	"context"
)

// maxTrials bounds the places that one improvement looks at.
const maxTrials = 20_000_000

// merit is what a pod adds by being on a node. More minimums beat a lower cost.
type merit struct {
	met  int
	cost int64
}

func (a merit) plus(b merit) merit { return merit{a.met + b.met, a.cost + b.cost} }

func (a merit) beats(b merit) bool { return a.met > b.met || (a.met == b.met && a.cost < b.cost) }

// improver is a local search, for bounds that no one flow can express.
type improver struct {
	*layout
	from   *layout
	trials int
}

// improve moves one pod, or two at once, while that is a gain within the limits.
func (a arranger) improve(ctx context.Context, l *layout, movers []*pod) error {
	im := &improver{layout: l, from: a.from}
	for gained := true; gained && im.trials < maxTrials; {
		gained = false
		for i := 0; i < len(movers) && im.trials < maxTrials; i++ {
			gained = im.moveOne(movers[i]) || gained
		}
		// One pod of each class and node stands for the rest.
		type alike struct {
			class *class
			node  int
		}
		groups := groupBy(movers, func(p *pod) alike { return alike{p.class, l.at[p.index]} })
		for i := 0; i < len(groups) && !gained && im.trials < maxTrials; i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			for j := i; j < len(groups) && !gained && im.trials < maxTrials; j++ {
				if p, q := groups[i][0], groups[j][len(groups[j])-1]; p != q {
					gained = im.moveTwo(p, q)
				}
			}
		}
	}
	return ctx.Err()
}

// meritAt is for a pod that is on no node. Being placed counts as a minimum met.
func (im *improver) meritAt(p *pod, node int) (m merit) {
	if home := im.from.at[p.index]; home != none && home != node {
		m.cost = im.model.prices.change
	}
	if node == none {
		return m
	}
	return m.plus(merit{1 + im.lacks(p.class.cohort, node).count(), p.class.costs.units[node]})
}

func (im *improver) takes(p *pod, node int) bool {
	im.trials++
	return im.refusal(p.class, node) == accepted
}

// bestFor returns the best node for a pod that is on none, which may be none again.
func (im *improver) bestFor(p *pod) (best int, most merit) {
	best, most = none, im.meritAt(p, none)
	for n := range im.model.nodes {
		if im.takes(p, n) && im.meritAt(p, n).beats(most) {
			best, most = n, im.meritAt(p, n)
		}
	}
	return best, most
}

func (im *improver) moveOne(p *pod) bool {
	at := im.at[p.index]
	im.move(p, none)
	best, most := im.bestFor(p)
	if !most.beats(im.meritAt(p, at)) {
		best = at
	}
	im.move(p, best)
	return best != at
}

func (im *improver) moveTwo(p, q *pod) bool {
	pAt, qAt := im.at[p.index], im.at[q.index]
	im.move(q, none)
	before := im.meritAt(q, qAt)
	im.move(p, none)
	before = before.plus(im.meritAt(p, pAt))
	for n := 0; n < len(im.model.nodes) && im.trials < maxTrials; n++ {
		if n == pAt || !im.takes(p, n) {
			continue
		}
		first := im.meritAt(p, n)
		im.move(p, n)
		if other, second := im.bestFor(q); first.plus(second).beats(before) {
			im.move(q, other)
			return true
		}
		im.move(p, none)
	}
	im.move(p, pAt)
	im.move(q, qAt)
	return false
}
