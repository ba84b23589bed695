package flow

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// noLimit is the room of pairs that no limit bounds.
const noLimit = math.MaxInt / 4

// exit is an arc from a row to a terminal.
type exit struct {
	to int32
	// full is the group of the terminal if the row's limit for it has no room, and otherwise NoGroup.
	full int32
	cost int64
}

// rowScratch is for reading one row.
type rowScratch struct {
	buffer, costs, groupPrices []int64
	cols                       []int32
	exits                      []exit
	// saturated marks the columns whose pairs with the row have no room.
	saturated []bool
	// limitRooms has the room that the row has left in each group of columns, after one for NoGroup.
	limitRooms []int
}

func newRowScratch(p *Problem) rowScratch {
	return rowScratch{
		buffer: p.Costs.NewRow(), cols: make([]int32, p.Costs.Cols), costs: make([]int64, p.Costs.Cols),
		saturated: make([]bool, p.Costs.Cols), limitRooms: make([]int, len(p.Cols.Groups)+1),
	}
}

// allowedPairs lists the pairs of a row as exits.
func (x *exchangeGraph) allowedPairs(row int32) []exit {
	x.cols, x.costs = x.Costs.Allowed(int(row), x.buffer, x.cols, x.costs)
	exits := x.exits[:0]
	for i, col := range x.cols {
		exits = append(exits, exit{col, NoGroup, x.costs[i]})
	}
	x.exits = exits
	x.work += x.Costs.RowWork() + 2*len(exits)
	return exits
}

// limitGroup returns the group whose limits bound the pairs of a terminal, or NoGroup.
func (x *exchangeGraph) limitGroup(t int32) int32 {
	if x.Rows.Limits.Max == 0 || !x.isColumn(t) {
		return NoGroup
	}
	return x.Cols.group(t)
}

// measureLimits sets limitRooms.
func (x *exchangeGraph) measureLimits(row int32) {
	x.limitRooms[0] = noLimit
	if x.Rows.Limits.Max == 0 {
		return
	}
	for group := range x.Cols.Groups {
		x.limitRooms[group+1] = x.Rows.limitCapacity(Limit{row, int32(group)})
	}
	for _, a := range x.nodes[x.rowNode(row)].arcs {
		x.limitRooms[x.Cols.group(a.to)+1] -= int(a.residual)
	}
}

// assign gives a row its best partners at the prices, and reports whether they meet its demand.
func (x *exchangeGraph) assign(row int32) bool {
	v := x.rowNode(row)
	node, exits := &x.nodes[v], x.allowedPairs(row)
	parent := x.terminalOf(node.parent)
	node.arcs = x.slabs.alloc(&x.lister.spare, min(x.needs(v, max(1, node.lo)), len(exits)))
	x.measureLimits(row)
	for left := exits; len(left) > 0 && node.flow < node.hi; left = left[1:] {
		at := x.bestExit(left)
		left[0], left[at] = left[at], left[0]
		e := left[0]
		limitRoom := &x.limitRooms[x.limitGroup(e.to)+1]
		room := min(int(x.capacity(v, e.to)), *limitRoom)
		amount := x.worthSending(v, e.cost+x.terminalPrices[e.to]-x.terminalPrices[parent], room)
		if amount > 0 {
			x.use(row, e, amount)
			*limitRoom -= amount
			x.terminals[e.to].excess += amount
			x.terminals[parent].excess -= amount
		}
		if amount < room {
			break
		}
	}
	if node.lo < node.hi || x.Penalty > 0 {
		x.members[parent] = append(x.members[parent], row)
	}
	x.offer(row, exits)
	return node.flow >= node.lo || x.Penalty > 0
}

// bestExit returns the place of the cheapest at the prices. Of equals it takes the least full.
func (x *exchangeGraph) bestExit(exits []exit) (at int) {
	least, prices := price.Infinity, x.terminalPrices
	for i, e := range exits {
		if value := e.cost + prices[e.to]; value < least || value == least && x.terminals[e.to].excess < x.terminals[exits[at].to].excess {
			at, least = i, value
		}
	}
	x.work += 20 + len(exits)
	return at
}

// worthSending adds to the flow of row node v what it must send, or gains by sending, along
// an exit with some room and a reduced cost. It returns that amount.
func (x *exchangeGraph) worthSending(v int32, reducedCost int64, room int) int {
	node := &x.nodes[v]
	before := node.flow
	if x.Penalty == 0 {
		node.flow += min(room, max(0, node.lo-node.flow))
	}
	for node.flow < before+room {
		c, residual := x.treeArc(v, false)
		if residual <= 0 || c+reducedCost >= 0 {
			break
		}
		node.flow = min(node.flow+residual, before+room)
	}
	return node.flow - before
}

// use adds flow to a pair.
func (x *exchangeGraph) use(row int32, pair exit, amount int) {
	node := &x.nodes[x.rowNode(row)]
	if at := find(node.arcs, pair.to); at >= 0 {
		node.arcs[at].residual += int32(amount)
		return
	}
	node.arcs = append(node.arcs, arc{pair.to, int32(amount), pair.cost})
	x.members[pair.to] = append(x.members[pair.to], row)
	x.inUse++
}

// exchange sends flow through a row.
func (x *exchangeGraph) exchange(row, from, to int32, amount int) {
	node := &x.nodes[x.rowNode(row)]
	if at := find(node.arcs, from); at < 0 {
		node.flow += amount
	} else if node.arcs[at].residual -= int32(amount); node.arcs[at].residual == 0 {
		node.arcs[at] = node.arcs[len(node.arcs)-1]
		node.arcs = node.arcs[:len(node.arcs)-1]
		x.inUse--
	}
	if x.isColumn(to) {
		x.use(row, exit{to: to, cost: x.Costs.At(int(row), int(to))}, amount)
	} else {
		node.flow -= amount
	}
	x.measureLimits(row)
	x.offer(row, x.allowedPairs(row))
}

// offer queues the exchanges through a row, whose limits are measured. It overwrites its pairs.
func (x *exchangeGraph) offer(row int32, pairs []exit) {
	v := x.rowNode(row)
	node, exits := &x.nodes[v], pairs[:0]
	for _, a := range node.arcs {
		x.saturated[a.to] = a.residual == x.capacity(v, a.to)
	}
	for _, e := range pairs {
		if group := x.limitGroup(e.to); x.limitRooms[group+1] <= 0 {
			e.full = group
		}
		if !x.saturated[e.to] {
			exits = append(exits, e)
		}
	}
	parent := x.terminalOf(node.parent)
	if c, room := x.treeArc(v, false); room > 0 {
		x.offerFrom(row, parent, c, exits)
	}
	if c, room := x.treeArc(v, true); room > 0 {
		exits = append(exits, exit{parent, NoGroup, c})
	}
	for _, a := range node.arcs {
		x.saturated[a.to] = false
		x.offerFrom(row, a.to, -a.cost, exits)
	}
}

func (x *exchangeGraph) offerFrom(row, from int32, entryCost int64, exits []exit) {
	first, group := x.link(from, 0), x.limitGroup(from)
	cutoffs := x.cutoffs[first:]
	for _, e := range exits {
		if entryCost+e.cost < cutoffs[e.to] && e.to != from && (e.full == NoGroup || e.full == group) {
			x.enqueue(first+int(e.to), row, entryCost+e.cost)
		}
	}
	x.work += 10 + len(exits)
}

// stepThrough returns the exchange through a row, which has no room if there is none.
func (x *exchangeGraph) stepThrough(row, from, to int32) step {
	v := x.rowNode(row)
	node, s := &x.nodes[v], step{row: row}
	x.work += 80 + 2*len(node.arcs)
	if !x.isColumn(from) {
		s.cost, s.room = x.treeArc(v, false)
	} else if at := find(node.arcs, from); at >= 0 {
		s.cost, s.room = -node.arcs[at].cost, int(node.arcs[at].residual)
	}
	if s.room <= 0 || !x.isColumn(to) {
		c, room := x.treeArc(v, true)
		return step{row, s.cost + c, min(s.room, room) * oneIf(x.terminals[to].node == node.parent)}
	}
	room, limitRoom, group := int(x.capacity(v, to)), noLimit, x.limitGroup(to)
	if group == x.limitGroup(from) {
		group = NoGroup
	} else if group != NoGroup {
		limitRoom = x.Rows.limitCapacity(Limit{row, group})
	}
	for _, a := range node.arcs {
		room -= int(a.residual) * oneIf(a.to == to)
		limitRoom -= int(a.residual) * oneIf(group != NoGroup && x.Cols.GroupOf[a.to] == group)
	}
	if s.room = min(s.room, room, limitRoom); s.room <= 0 {
		return s
	}
	c := x.Costs.At(int(row), int(to))
	if c == cost.Forbidden {
		return step{}
	}
	return step{row, s.cost + c, s.room}
}
