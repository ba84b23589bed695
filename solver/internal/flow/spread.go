package flow

import "github.com/mmdc-dev/matching-operator/solver/internal/price"

const (
	// firstProbe is the most nodes that the first search from an exit settles.
	firstProbe = 8
	// exitWork is the work allowed for each exit before any flow is sent.
	exitWork = 5000
)

// spreading is Dijkstra's algorithm from several groups, for many units at once.
// An exit is an arc out of one of them, named by its lower node. Exits wait in a
// heap, under a floor on how far their group must rise to send flow through them.
// That only grows, so a short search from the first exit finds a shortest path.
//
// Until the end, exits may be shorter than zero. No search uses them.
type spreading struct {
	*network
	exits heap
	// starts are the groups' prices before they rose.
	starts map[int32]int64
	rise   int64
}

// spread sends the excess of the groups along shortest paths, until one of them has
// none left, or searches from the groups themselves, at pathWork each, would be as fast.
func (n *network) spread(groups []int32, pathWork int) error {
	sp := spreading{network: n, starts: map[int32]int64{}}
	for _, g := range groups {
		sp.starts[g], n.search.dists[g], n.search.labels[g].from = n.prices[g], -price.Infinity, -1
		for _, exit := range append([]int32{g}, n.children(g)...) {
			if _, _, length, room := sp.arc(exit); room > 0 {
				sp.exits.push(entry{length, exit})
			}
		}
	}
	effort := map[int32]int{}
	budget, pathWork := n.work+exitWork*len(sp.exits), max(pathWork, 20*len(sp.exits))
	for len(sp.exits) > 0 && n.work < budget {
		exit := sp.exits.pop().node
		g, _, _, _ := sp.arc(exit)
		before, most := n.excess[g], firstProbe<<effort[exit]
		settled, err := sp.probe(exit, most)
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
	return sp.catchUp(groups)
}

// arc describes an exit, with the length that it has at its group's first price.
func (sp *spreading) arc(exit int32) (from, to int32, length int64, room int) {
	from, to = sp.nodes[exit].parent, exit
	if from == sp.hub {
		from, to = to, from
	}
	cost, room := sp.treeArc(exit, from == exit)
	return from, to, cost + sp.prices[to] - sp.starts[from], room
}

// probe searches beyond an exit, through at most so many nodes, and sends flow if
// that shows it to be the first. It goes back in the heap unless it leads nowhere.
func (sp *spreading) probe(exit int32, most int) (settled int, err error) {
	g, v, length, room := sp.arc(exit)
	if room <= 0 {
		return 0, nil
	}
	s := &sp.search
	defer s.reset()
	s.begin(price.Infinity, most)
	sp.label(v, g, 0)
	found, err := sp.grow()
	sp.reopenFrom(0)
	switch {
	case err != nil:
	case found:
		if length += s.reach; len(sp.exits) == 0 || length <= sp.exits[0].key {
			sp.rise, sp.prices[g] = length, sp.starts[g]+length
			err = sp.takePath()
		}
		sp.exits.push(entry{length, exit})
	case s.settled >= most:
		sp.exits.push(entry{length + s.radius, exit})
	}
	return s.settled, err
}

// catchUp raises the groups, and the nodes behind the exits that this makes shorter
// than zero. No deficit is among those.
func (sp *spreading) catchUp(groups []int32) error {
	s := &sp.search
	defer s.reset()
	s.begin(sp.rise, sp.settleLimit())
	for _, g := range groups {
		s.dists[g] = price.Infinity
		if sp.prices[g] = sp.starts[g] + sp.rise; sp.prices[g] > maxPotential {
			return ErrOverflow
		}
		for _, exit := range sp.children(g) {
			if _, _, length, room := sp.arc(exit); room > 0 && length < sp.rise {
				sp.label(exit, g, length)
			}
		}
	}
	if _, err := sp.grow(); err != nil {
		return err
	}
	return sp.raiseSettled()
}
