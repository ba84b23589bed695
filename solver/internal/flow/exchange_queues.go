package flow

import (
	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// A queue keeps at least leastKept exchanges, and keptGrowth times as many once it has run out.
const leastKept, keptGrowth = 4, 8

// exchanges holds a queue for each link, of the few cheapest rows between its terminals. The
// cost of an exchange does not depend on prices, so a queue changes only when its rows do.
type exchanges struct {
	queues []exchangeQueue
	// cutoffs has, for each link, a lower bound on the exchanges that are not in its queue.
	cutoffs []int64
	// members lists the rows that an exchange from each terminal may pass through. Some
	// may have left the terminal since, or stand twice.
	members [][]int32
	// seen marks the rows of a list of members while it is read.
	seen  []bool
	items []nth.Item[int64]
	rowScratch
}

type exchangeQueue struct {
	// rows may have changed since they were queued.
	rows heap
	// kept is the number that stay when there are twice as many.
	kept int
}

func newExchanges(p *Problem, terminals int) exchanges {
	e := exchanges{
		queues: make([]exchangeQueue, terminals*terminals), cutoffs: make([]int64, terminals*terminals),
		members: make([][]int32, terminals), seen: make([]bool, p.Costs.Rows), rowScratch: newRowScratch(p),
	}
	for link := range e.cutoffs {
		e.cutoffs[link], e.queues[link].kept = price.Infinity, leastKept+p.Costs.Rows/len(e.queues)
	}
	return e
}

// enqueue takes an exchange that is below the cutoff of its link.
func (x *exchangeGraph) enqueue(link int, row int32, cost int64) {
	q := &x.queues[link]
	if q.rows == nil {
		q.rows = make(heap, 0, 2*q.kept)
	}
	q.rows.push(entry{cost, row})
	x.least[link] = min(x.least[link], cost)
	x.work += 20
	if len(q.rows) < 2*q.kept {
		return
	}
	x.items = x.items[:0]
	for _, e := range q.rows {
		x.items = append(x.items, nth.Item[int64]{Key: e.key, Index: e.node})
	}
	x.keepCheapest(link, x.items)
}

// keepCheapest makes a queue anew from the cheapest of some exchanges.
func (x *exchangeGraph) keepCheapest(link int, items []nth.Item[int64]) {
	q := &x.queues[link]
	if len(items) > q.kept {
		nth.Select(items, q.kept)
		items, x.cutoffs[link] = items[:q.kept], items[q.kept].Key
	}
	q.rows = q.rows[:0]
	for _, item := range items {
		q.rows.push(entry{item.Key, item.Index})
	}
}

// cheapestExchange returns the cheapest between two terminals, or else best if that costs no more.
func (x *exchangeGraph) cheapestExchange(from, to int32, best step) step {
	link := x.link(from, to)
	for rows := &x.queues[link].rows; x.check() == nil; {
		switch {
		case len(*rows) == 0 && x.cutoffs[link] < best.cost:
			x.refill(from, to)
		case len(*rows) == 0 || (*rows)[0].key >= best.cost:
			return best
		default:
			if s := x.stepThrough((*rows)[0].node, from, to); s.room > 0 && s.cost == (*rows)[0].key {
				return s
			}
			rows.pop()
		}
	}
	return best
}

// refill looks through the rows of a link whose queue has run out, until enough tie with its cutoff.
func (x *exchangeGraph) refill(from, to int32) {
	link := x.link(from, to)
	q, unread, members := &x.queues[link], x.members[from], x.members[from][:0]
	q.kept, x.items = min(keptGrowth*q.kept, len(unread)+1), x.items[:0]
	for ties := 0; len(unread) > 0 && ties <= q.kept; unread = unread[1:] {
		row := unread[0]
		if x.seen[row] || x.isColumn(from) && find(x.nodes[x.rowNode(row)].arcs, from) < 0 {
			continue
		}
		x.seen[row], members = true, append(members, row)
		if s := x.stepThrough(row, from, to); s.room > 0 {
			x.items = append(x.items, nth.Item[int64]{Key: s.cost, Index: row})
			ties += oneIf(s.cost == x.cutoffs[link])
		}
	}
	for _, row := range members {
		x.seen[row] = false
	}
	x.members[from], x.cutoffs[link] = append(members, unread...), price.Infinity
	x.keepCheapest(link, x.items)
}
