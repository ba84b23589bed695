package flow

import "github.com/mmdc-dev/matching-operator/solver/internal/price"

const (
	// firstProbe is the most nodes that the first search from an exit settles.
	firstProbe = 8
	// exitWork is the work allowed for each exit before any flow is sent.
	exitWork = 5000
)

// bulkSearch is Dijkstra's algorithm from several groups, for many units at once.
// An exit is an arc out of one of them, named by its lower node. Exits wait in a
// heap, under a floor on how far their group must rise to send flow through them.
// That only grows, so a short search from the first exit finds a shortest path.
//
// Until the end, exits may have negative reduced costs. No search uses them.
type bulkSearch struct {
	*network
	exits heap
	// starts are the groups' prices before they rose.
	starts map[int32]int64
	rise   int64
}

// sendBulk sends the excess of the groups along shortest paths, until one of them has
// none left, or searches from the groups themselves, at pathWork each, would be as fast.
func (n *network) sendBulk(groups []int32, pathWork int) error {
	b := bulkSearch{network: n, starts: map[int32]int64{}}
	for _, g := range groups {
		b.starts[g], n.search.dists[g], n.search.labels[g].from = n.prices[g], -price.Infinity, -1
		for _, exit := range append([]int32{g}, n.children(g)...) {
			_, _, reducedCost, residual := b.arc(exit)
			if residual > 0 {
				b.exits.push(entry{reducedCost, exit})
			}
		}
	}
	effort := map[int32]int{}
	budget, pathWork := n.work+exitWork*len(b.exits), max(pathWork, 20*len(b.exits))
	for len(b.exits) > 0 && n.work < budget {
		exit := b.exits.pop().node
		g, _, _, _ := b.arc(exit)
		before, most := n.excess[g], firstProbe<<effort[exit]
		settled, err := b.probe(exit, most)
		if err != nil {
			return err
		}
		if n.excess[g] == 0 {
			break
		}
		if settled >= most {
			effort[exit] += 2
		}
		budget += pathWork * oneIf(n.excess[g] < before)
	}
	return b.raiseGroups(groups)
}

// arc describes an exit, with its reduced cost at its group's starting price.
func (b *bulkSearch) arc(exit int32) (from, to int32, reducedCost int64, residual int) {
	from, to = b.nodes[exit].parent, exit
	if from == b.hub {
		from, to = to, from
	}
	cost, residual := b.treeArc(exit, from == exit)
	return from, to, cost + b.prices[to] - b.starts[from], residual
}

// probe searches beyond an exit, through at most so many nodes, and sends flow if
// that shows it to be the first. It goes back in the heap unless it leads nowhere.
func (b *bulkSearch) probe(exit int32, most int) (settled int, err error) {
	g, v, reducedCost, residual := b.arc(exit)
	if residual <= 0 {
		return 0, nil
	}
	s := &b.search
	defer s.reset()
	s.begin(price.Infinity, most)
	b.label(v, g, 0)
	found, err := b.grow()
	b.reopenSettled()
	switch {
	case err != nil:
	case found:
		reducedCost += s.sinkDist
		if len(b.exits) == 0 || reducedCost <= b.exits[0].key {
			b.rise, b.prices[g] = reducedCost, b.starts[g]+reducedCost
			err = b.takePath()
		}
		b.exits.push(entry{reducedCost, exit})
	case s.settled >= most:
		b.exits.push(entry{reducedCost + s.radius, exit})
	}
	return s.settled, err
}

// raiseGroups raises the groups, and the nodes behind the exits whose reduced
// cost this makes negative. No deficit is among those.
func (b *bulkSearch) raiseGroups(groups []int32) error {
	s := &b.search
	defer s.reset()
	s.begin(b.rise, b.settleLimit())
	for _, g := range groups {
		s.dists[g] = price.Infinity
		b.prices[g] = b.starts[g] + b.rise
		if b.prices[g] > maxPotential {
			return ErrOverflow
		}
		for _, exit := range b.children(g) {
			_, _, reducedCost, residual := b.arc(exit)
			if residual > 0 && reducedCost < b.rise {
				b.label(exit, g, reducedCost)
			}
		}
	}
	if _, err := b.grow(); err != nil {
		return err
	}
	return b.raiseSettled()
}
