package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// With few columns, each has arcs back to very many rows, and every search would walk them.
// The exchange graph leaves the rows out. Its nodes, the terminals, are the columns, the
// groups and the hub. An exchange is the way from one terminal to another through one row,
// which gives up a partner, takes one, or both. Only the cheapest between two terminals
// can be on a shortest path, so a search takes no longer for having more rows.

// exchangeGraph is a flow in which every row has its best partners at the terminals' prices.
// In the network, the arcs of a row are the pairs that it uses, with their flows as residuals.
type exchangeGraph struct {
	*network

	terminals      []terminal
	terminalPrices []int64
	// least has a line for each terminal, of lower bounds on the costs from it to the others.
	least []int64
	exchanges
	// distances and from are the labels of a search. unsettled and settled hold all the terminals.
	distances          []int64
	from               []int32
	unsettled, settled []int32
}

type terminal struct {
	node   int32
	excess int
	// entry is the last step of the path to the terminal, once that is settled.
	entry step
}

// step is the cheapest way between two terminals: an exchange or, with noRow, a tree arc.
type step struct {
	row  int32
	cost int64
	room int
}

const noRow = -1

// byExchanges solves from a guess at the potentials of the columns and groups.
func (n *network) byExchanges(p *Problem, guess *Solution) (*Solution, error) {
	x, err := n.newExchangeGraph(p, guess)
	if err != nil {
		return nil, err
	}
	for row := range int32(p.Costs.Rows) {
		if !x.assign(row) && !p.pricesOnly {
			return nil, x.cut(row)
		}
		if err := n.check(); err != nil {
			return nil, err
		}
	}
	// Paths end at deficits, so a terminal that has had its turn gets no more excess.
	for source := range int32(len(x.terminals)) {
		if n.progress != nil && !p.pricesOnly {
			n.progress(int(source), len(x.terminals))
		}
		if err := x.drain(source); err != nil {
			return nil, err
		}
	}
	return x.solution(), nil
}

// drain sends on the excess of a terminal.
func (x *exchangeGraph) drain(source int32) error {
	for x.terminals[source].excess > 0 {
		sink := x.nearestDeficit(source)
		if err := x.check(); err != nil || sink < 0 && x.pricesOnly {
			return err
		}
		if sink < 0 {
			return x.cut(noRow)
		}
		if err := x.send(source, sink); err != nil {
			return err
		}
	}
	return nil
}

func (n *network) newExchangeGraph(p *Problem, guess *Solution) (*exchangeGraph, error) {
	n.restart()
	n.grain = 1
	unlimited := p.clone()
	unlimited.Rows.Limits = LimitBounds{}
	if err := n.load(unlimited, guess.ofColumns()); err != nil {
		return nil, err
	}
	n.Problem = p
	size := int(n.hub) + 1 - p.Costs.Rows
	x := &exchangeGraph{
		network: n, least: slices.Repeat([]int64{price.Infinity}, size*size), exchanges: newExchanges(p, size),
		distances: make([]int64, size), from: make([]int32, size),
	}
	nodes := cost.All(p.Costs.Cols)
	for g := n.firstGroup(); g < n.hub; g++ {
		nodes = append(nodes, g)
	}
	for _, v := range nodes {
		n.balanceNode(v)
	}
	total := 0
	for _, v := range nodes {
		x.terminals, x.terminalPrices = append(x.terminals, terminal{node: v, excess: n.excess[v]}), append(x.terminalPrices, n.prices[v])
		total += n.excess[v]
		// Bounds that are too low are put right when a search meets them.
		own, parent := x.terminalOf(v), x.terminalOf(n.nodes[v].parent)
		x.least[int(own)*size+int(parent)], x.least[int(parent)*size+int(own)] = -maxPotential, -maxPotential
	}
	x.terminals, x.terminalPrices = append(x.terminals, terminal{node: n.hub, excess: -total}), append(x.terminalPrices, 0)
	return x, nil
}

func (x *exchangeGraph) terminalOf(v int32) int32 {
	if x.isColumn(v) {
		return v
	}
	return v - int32(x.Costs.Rows)
}

// isColumn takes a node or a terminal.
func (x *exchangeGraph) isColumn(v int32) bool { return int(v) < x.Costs.Cols }

// link numbers the ordered pairs of terminals.
func (x *exchangeGraph) link(from, to int32) int { return int(from)*len(x.terminals) + int(to) }

// nearestDeficit is Dijkstra's algorithm on the lower bounds, each of which it makes exact
// before it settles a terminal by it. It returns -1 if no deficit can be reached.
//
// Of equal paths it keeps the one through the terminal that was settled first. So no path has
// two exchanges that share an arc of a row: one exchange could take the place of both.
func (x *exchangeGraph) nearestDeficit(source int32) int32 {
	x.unsettled, x.settled = x.unsettled[:0], x.settled[:0]
	for t := range int32(len(x.terminals)) {
		if x.distances[t] = price.Infinity; t != source {
			x.unsettled = append(x.unsettled, t)
		}
	}
	x.distances[source] = 0
	for last := source; ; {
		x.settled = append(x.settled, last)
		x.relaxFrom(last)
		at := x.nearest()
		for at >= 0 && !x.confirm(x.unsettled[at]) {
			at = x.nearest()
		}
		if at < 0 || x.err != nil {
			return -1
		}
		if last = x.unsettled[at]; x.terminals[last].excess < 0 {
			return last
		}
		x.unsettled[at] = x.unsettled[len(x.unsettled)-1]
		x.unsettled = x.unsettled[:len(x.unsettled)-1]
	}
}

// through is a lower bound on the distance of a terminal by way of a settled one.
func (x *exchangeGraph) through(from, to int32) int64 {
	least := x.least[x.link(from, to)]
	if least == price.Infinity {
		return least
	}
	return x.distances[from] + max(0, least+x.terminalPrices[to]-x.terminalPrices[from])
}

func (x *exchangeGraph) relaxFrom(from int32) {
	least, prices, distances := x.least[x.link(from, 0):], x.terminalPrices, x.distances
	own, ownPrice := distances[from], prices[from]
	for _, to := range x.unsettled {
		distance := own + max(0, least[to]+prices[to]-ownPrice)
		if distance < distances[to] && least[to] < price.Infinity {
			distances[to], x.from[to] = distance, from
		}
	}
	x.work += 50 + 3*len(x.unsettled)
}

// nearest returns the place of the nearest unsettled terminal, or -1. Of equals it takes a deficit.
func (x *exchangeGraph) nearest() int {
	at, least := -1, price.Infinity-1
	for i, t := range x.unsettled {
		if distance := x.distances[t]; distance < least || distance == least && x.terminals[t].excess < 0 {
			at, least = i, distance
		}
	}
	return at
}

// confirm reports whether the distance of a terminal is exact. If not, it gives it a better bound.
func (x *exchangeGraph) confirm(t int32) bool {
	x.terminals[t].entry = x.cheapest(x.from[t], t)
	if x.through(x.from[t], t) == x.distances[t] {
		return true
	}
	x.distances[t] = price.Infinity
	for _, from := range x.settled {
		if distance := x.through(from, t); distance < x.distances[t] {
			x.distances[t], x.from[t] = distance, from
		}
	}
	x.work += 2 * len(x.terminals)
	return false
}

// treeArcBetween returns the lower node of the tree arc between two terminals, if they have one.
func (x *exchangeGraph) treeArcBetween(from, to int32) (lower int32, up, ok bool) {
	u, v := x.terminals[from].node, x.terminals[to].node
	if x.nodes[u].parent == v {
		return u, true, true
	}
	return v, false, x.nodes[v].parent == u
}

// cheapest returns the step between two terminals, and makes their bound exact.
func (x *exchangeGraph) cheapest(from, to int32) step {
	best := step{row: noRow, cost: price.Infinity}
	if lower, up, ok := x.treeArcBetween(from, to); ok {
		if c, room := x.treeArc(lower, up); room > 0 {
			best.cost, best.room = c, room
		}
	}
	best = x.cheapestExchange(from, to, best)
	x.least[x.link(from, to)] = best.cost
	return best
}

// send raises the settled terminals, and sends flow along the path to the sink.
func (x *exchangeGraph) send(source, sink int32) error {
	for _, t := range x.settled {
		if x.terminalPrices[t] += x.distances[sink] - x.distances[t]; x.terminalPrices[t] > maxPotential {
			return ErrOverflow
		}
	}
	amount := min(x.terminals[source].excess, -x.terminals[sink].excess)
	for t := sink; t != source; t = x.from[t] {
		amount = min(amount, x.terminals[t].entry.room)
	}
	x.terminals[source].excess -= amount
	x.terminals[sink].excess += amount
	for t := sink; t != source; t = x.from[t] {
		from, entry := x.from[t], x.terminals[t].entry
		if entry.row != noRow {
			x.exchange(entry.row, from, t, amount)
			continue
		}
		lower, up, _ := x.treeArcBetween(from, t)
		x.pushTree(lower, up, amount)
		x.least[x.link(t, from)] = -entry.cost
	}
	return nil
}
