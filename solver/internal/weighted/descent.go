package weighted

const (
	// longestChain is the most steps of a move. Long ones find the cycles in which sizes match.
	longestChain = 24
	// stuck is how often the weights at a vertex rise before a repair tries more than shifts.
	stuck = 10
	// manyArcs is more than a vertex can afford to look behind.
	manyArcs = 128
)

// descend makes moves until there is none.
func (l *local) descend() {
	var vertices []int32
	for len(l.queue.items) > 0 {
		vertices = l.queue.take(vertices)
		for n := len(vertices); n > 0; n-- {
			if l.finished() {
				return
			}
			at := l.random.below(n)
			vertex := vertices[at]
			vertices[at] = vertices[n-1]
			l.improve(vertex)
		}
	}
}

// improve makes the moves from a vertex, of the least length that has any.
func (l *local) improve(vertex int32) {
	eager := l.repairing || len(l.arcs[vertex]) > manyArcs
	l.drops = append(l.drops[:0], l.used[vertex]...)
	adds := l.arcs[vertex]
	if eager {
		adds = l.promising(vertex)
	}
	n, work := len(l.drops)+len(adds), l.thoroughness
	if l.repairing {
		work = min(work, 1000*int(l.raised[vertex]))
	} else if l.hasty {
		work /= 64
	}
	l.work += 20
	for _, steps := range []int{2, 4, longestChain} {
		l.allowance = l.work + work + 100*n
		// A search that gives up should not always give up on the same arcs.
		moved, first := false, l.random.below(n)
		for i := 0; i < n && (steps == 2 || l.work <= l.allowance); i++ {
			at, arcs, sign := (first+i)%n, l.drops, int32(-1)
			if at >= len(arcs) {
				at, arcs, sign = at-len(arcs), adds, 1
			}
			for _, s := range l.find(vertex, &arcs[at], sign, steps, eager) {
				l.move(s)
				moved = true
			}
			l.record()
		}
		if moved || l.repairing && l.raised[vertex] < stuck {
			return
		}
	}
}

// promising returns the arcs of a vertex whose reduced costs are below what its penalties could lose.
func (l *local) promising(vertex int32) []arc {
	arcs := l.arcs[vertex]
	for i := range arcs {
		penalty := 0.0
		for _, t := range l.terms[arcs[i].near:arcs[i].nearEnd] {
			g := &l.gauges[t.constraint]
			if !g.high(g.sum) {
				penalty += g.penalty(g.sum)
			}
			if g.soft && g.sum < g.lo {
				penalty += l.shortfall.penalty(l.shortfall.sum)
			}
		}
		if l.work += 10; arcs[i].reduced >= penalty {
			return arcs[:i]
		}
	}
	return arcs
}
