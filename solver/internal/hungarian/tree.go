package hungarian

import "context"

// tree is an alternating tree. It leaves the root's side along pairs that are
// not chosen, and comes back along pairs that are. Each of its pairs is tight:
// it costs exactly the sum of its labels.
type tree struct {
	// near is the root's side and far is the other. Their points in the tree
	// are the paper's S and T.
	near, far *side
	// cost takes a near point, then a far point.
	cost    costFunc
	penalty int64
	root    int
}

// vertex is a point of either side.
type vertex struct {
	side  *side
	index int
}

func (v vertex) point() *point { return &v.side.points[v.index] }

// grow builds the tree from a free point, shifting labels as it goes, and
// returns the end of an augmenting path. That is a far point that takes another
// partner, a near point that gives one up, or the root itself once its label is
// so high that it is no longer free.
//
// If no end is found, the near points of the tree cannot all meet their
// demands: none has a partner to spare, and every far point is either paired
// with all of them that it may be, or is full of them.
func (t *tree) grow(ctx context.Context, root int) (end vertex, found bool, err error) {
	t.root = root
	t.near.clearTree()
	t.far.clearTree()

	for next := (vertex{t.near, root}); !next.point().inTree; {
		if err := ctx.Err(); err != nil {
			return vertex{}, false, err
		}
		if next.side == t.near {
			err = t.addNear(ctx, next.index)
		} else {
			err = t.addFar(ctx, next.index)
		}
		if err != nil {
			return vertex{}, false, err
		}
		next, found = t.leastSlack()
		if !found {
			return vertex{}, false, nil
		}
		t.shiftLabels(next.point().slack)
		end = next
	}
	return end, true, nil
}

// addNear puts a near point in the tree, and lowers the slacks of the far points
// with which it could be paired.
func (t *tree) addNear(ctx context.Context, i int) error {
	p := &t.near.points[i]
	remaining := len(p.partners)
	if i != t.root {
		remaining-- // A path that ends here takes its parent away.
	}
	p.inTree, p.slack = true, p.riseToGiveUp(remaining, t.penalty)

	chosen := p.partners
	for j := range t.far.points {
		if err := poll(ctx, j); err != nil {
			return err
		}
		if len(chosen) > 0 && chosen[0] == j {
			chosen = chosen[1:]
			continue
		}
		q := &t.far.points[j]
		if !q.inTree {
			if cost, allowed := t.cost(i, j); allowed {
				q.offer(i, cost-p.label-q.label)
			}
		}
	}
	return nil
}

// addFar puts a far point in the tree, and lowers the slacks of its partners.
// They do not join at once, as in the paper: a chosen pair may cost less than
// its labels, and cannot be dropped until it is tight.
func (t *tree) addFar(ctx context.Context, j int) error {
	q := &t.far.points[j]
	q.inTree, q.slack = true, q.fallToAccept()

	for step, i := range q.partners {
		if err := poll(ctx, step); err != nil {
			return err
		}
		p := &t.near.points[i]
		if !p.inTree {
			cost, _ := t.cost(i, j)
			p.offer(j, p.label+q.label-cost)
		}
	}
	return nil
}

// offer records a pair from the tree to a point outside it, if no other has
// less slack.
func (p *point) offer(parent int, slack int64) {
	if slack < p.slack {
		p.parent, p.slack = parent, slack
	}
}

// leastSlack returns the point at which something happens first. Among equals
// it prefers a point in the tree, which ends the path, and then a far point
// with room, which soon will.
func (t *tree) leastSlack() (next vertex, found bool) {
	least, bestRank := int64(never), 0
	for _, s := range []*side{t.near, t.far} {
		for i := range s.points {
			p := &s.points[i]
			if p.slack > least {
				continue
			}
			rank := 0
			if p.inTree {
				rank = 2
			} else if s == t.far && !p.isFull() {
				rank = 1
			}
			if p.slack < least || rank > bestRank {
				next, least, bestRank = vertex{s, i}, p.slack, rank
			}
		}
	}
	return next, least != never
}

// shiftLabels is the paper's Lemma 1. Pairs inside the tree keep the sum of
// their labels, and no pair that leaves it has less slack than delta, so
// conditions 1 to 3 still hold.
func (t *tree) shiftLabels(delta int64) {
	if delta > 0 {
		t.near.shift(delta)
		t.far.shift(-delta)
	}
}

// augment swaps the chosen and unchosen pairs on the path from end to the root.
// The points between them keep their number of partners.
func (t *tree) augment(end vertex) {
	for v := end; v != (vertex{t.near, t.root}); {
		parent := vertex{t.near, v.point().parent}
		if v.side == t.near {
			parent.side = t.far
		}
		v.side.toggle(v.index, parent.index)
		parent.side.toggle(parent.index, v.index)
		v = parent
	}
}
