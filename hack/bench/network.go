package main

import (
	"iter"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// network is the smallest flow network for a problem. Demands are supplies at the points and
// groups, so there are no lower bounds. One hub lends and takes back spare capacity, and has
// no arc to a point that has none. A one-to-one problem is thus a plain transportation problem.
type network struct {
	supplies []int64
	arcs     iter.Seq[arc]
	// scale is what the costs of pairs are multiplied by, to outweigh an aim that comes after.
	scale int64
}

type arc struct {
	from, to, capacity int
	kind               arcKind
	cost               int64
}

// arcKind says what an arc's flow counts toward.
type arcKind int32

const (
	pairArc arcKind = iota
	spareArc
	unmetArc
)

// networkBuilder numbers the nodes: left points, right points, hub, groups, limits.
type networkBuilder struct {
	instance
	network

	hub    int
	others []arc
	// limits holds the node of a side's point and a group of the other side.
	limits map[[3]int]int
	// squares is the weight of a square that comes before the cost, and penalty that of unmet demand.
	squares, penalty int64
}

// newNetwork takes at most one of balance and fairShare, as it makes one cost of all aims.
func newNetwork(in instance) network {
	b := &networkBuilder{instance: in, hub: in.left.count + in.right.count, limits: map[[3]int]int{}}
	b.supplies = make([]int64, b.hub+1)
	var largest int64
	for p := range in.costs.allowed(in.left.count, in.right.count) {
		largest = max(largest, p.cost, -p.cost)
		b.ends(p)
	}
	b.weigh(largest)
	for s := range 2 {
		b.addSide(s)
	}
	b.arcs = func(yield func(arc) bool) {
		for p := range in.costs.allowed(in.left.count, in.right.count) {
			if in.maximize {
				p.cost = -p.cost
			}
			if from, to := b.ends(p); !yield(arc{from, to, max(1, in.perPair), pairArc, p.cost * b.scale}) {
				return
			}
		}
		slices.Values(b.others)(yield)
	}
	return b.network
}

// weigh makes each aim worth more than one cycle can gain in those after it.
func (b *networkBuilder) weigh(largest int64) {
	steepest := 0
	for s := 0; s < 2 && (b.balance != "" || b.fairShare); s++ {
		for i := range b.side(s).count {
			steepest = max(steepest, 2*b.usable(s, i))
		}
	}
	meetings := int64(2*steepest*(1+len(b.grouping(0).groups)+len(b.grouping(1).groups)) + 1)
	b.scale, b.squares = 1, int64(2*min(b.left.count, b.right.count)+1)*largest+1
	switch {
	case b.balance == v1alpha1.BalanceAfterCost:
		b.scale, b.squares, b.penalty = meetings, 1, (b.squares+1)*meetings
	case b.balance != "" || b.fairShare:
		b.penalty = b.squares * (meetings + 1)
	default:
		b.penalty = b.squares
	}
}

func (b *networkBuilder) usable(s, point int) int {
	own := b.bounds(s, point)
	return max(own.demand, min(own.capacity, b.side(1-s).count*max(1, b.perPair)))
}

func (b *networkBuilder) node(s, point int) int { return s*b.left.count + point }

func (b *networkBuilder) newNode() int {
	b.supplies = append(b.supplies, 0)
	return len(b.supplies) - 1
}

// ends returns the nodes of a pair, which are those of its limits if it has any.
func (b *networkBuilder) ends(p pair) (from, to int) {
	end := func(s, point, partner int) int {
		other := b.grouped[1-s]
		if other == nil || other.perPartner == 0 {
			return b.node(s, point)
		}
		key := [3]int{s, point, other.of[partner]}
		if _, known := b.limits[key]; !known {
			b.limits[key] = b.newNode()
			b.link(s, b.node(s, point), b.limits[key], other.perPartner, spareArc, 0)
		}
		return b.limits[key]
	}
	return end(0, p.left, p.right), end(1, p.right, p.left)
}

// link adds an arc between a node and one that is nearer the pairs, in the direction of that side's flow.
func (b *networkBuilder) link(s, outer, inner, capacity int, kind arcKind, cost int64) {
	if s == 1 {
		outer, inner = inner, outer
	}
	if capacity > 0 {
		b.others = append(b.others, arc{outer, inner, capacity, kind, cost})
	}
}

func (b *networkBuilder) addSide(s int) {
	g, room := b.grouping(s), 0
	parents := repeat(len(g.groups), func(int) int { return b.newNode() })
	for i := range b.side(s).count {
		parent := b.hub
		if g.of != nil {
			parent = parents[g.of[i]]
		}
		b.bound(s, parent, b.node(s, i), group{b.bounds(s, i).demand, b.usable(s, i)}, b.balance != "" && s == 1)
		room += b.usable(s, i)
	}
	for i, bounds := range g.groups {
		b.bound(s, b.hub, parents[i], group{bounds.demand, min(bounds.capacity, max(room, bounds.demand))}, false)
	}
}

// bound joins a point or a group to its parent.
func (b *networkBuilder) bound(s, parent, node int, bounds group, balanced bool) {
	sign := int64(1 - 2*s)
	b.supplies[node] += sign * int64(bounds.demand)
	b.supplies[parent] -= sign * int64(bounds.demand)
	square := func(k int) int64 { return int64(2*k+1) * b.squares }
	for k := bounds.demand; balanced && k < bounds.capacity; k++ {
		b.link(s, parent, node, 1, spareArc, square(k))
	}
	if !balanced {
		b.link(s, parent, node, bounds.capacity-bounds.demand, spareArc, 0)
	}
	for k := 0; b.bestEffort && k < bounds.demand; k++ {
		switch {
		case b.fairShare:
			b.link(s, node, parent, 1, unmetArc, b.penalty+square(k))
		case balanced:
			b.link(s, node, parent, 1, unmetArc, b.penalty-square(k))
		case k == 0:
			b.link(s, node, parent, bounds.demand, unmetArc, b.penalty)
		}
	}
}
