package solver

import (
	"cmp"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
)

// A repair may take two thirds of the work of the last search without a start, or this much
// for each point and pair if that is not known. The least keeps small problems from giving up at once.
const (
	repairWorkEach  = 20_000
	leastRepairWork = 1 << 20
)

// flowStart restates a guess for the classes, without what flow.Start rules out.
func (m *model) flowStart(g *guess, p *flow.Problem, classes *[2]classes) *flow.Start {
	size := len(m.Left) + len(m.Right) + len(g.matches)
	start := &flow.Start{Allowance: max(cmp.Or(g.work*2/3, repairWorkEach*size), leastRepairWork)}
	var priced [2][]bool
	start.Rows, priced[Left] = m.classDuals(g, Left, &classes[Left])
	start.Cols, priced[Right] = m.classDuals(g, Right, &classes[Right])
	start.UnpricedRows, start.UnpricedCols = unmarked(priced[Left]), unmarked(priced[Right])

	// The entries hold quantities in place of costs.
	entries := make([]cost.Entry, 0, len(g.matches))
	for _, match := range g.matches {
		row, col := classes[Left].of[match.Left], classes[Right].of[match.Right]
		if row != noClass && col != noClass && priced[Left][row] && priced[Right][col] && match.quantity > 0 {
			entries = append(entries, cost.Entry{Row: row, Col: col, Cost: int64(min(match.quantity, m.perPair))})
		}
	}
	entries = cost.NewList(p.Costs.Rows, p.Costs.Cols, entries).Entries()
	start.Flows = make([]flow.Flow, 0, len(entries))
	for len(entries) > 0 {
		e, quantity := entries[0], 0
		for len(entries) > 0 && pairOf(entries[0]) == pairOf(e) {
			quantity += int(entries[0].Cost)
			entries = entries[1:]
		}
		start.Flows = m.appendFlows(start.Flows, p, classes, e.Row, e.Col, quantity)
	}
	start.Flows = p.WithinLimits(start.Flows)
	return start
}

func unmarked(marks []bool) (indices []int32) {
	for i, marked := range marks {
		if !marked {
			indices = append(indices, int32(i))
		}
	}
	return indices
}

// classDuals gives each class the potentials of its first point that has any.
func (m *model) classDuals(g *guess, side Side, c *classes) (d flow.Duals, priced []bool) {
	d = flow.Duals{Points: make([]int64, c.count()), Groups: g.duals.groups[side]}
	priced = make([]bool, c.count())
	leads := make([]bool, len(c.of))
	for i, class := range c.of {
		if class == noClass || priced[class] || g.unpriced[side] != nil && g.unpriced[side][i] {
			continue
		}
		priced[class], leads[i], d.Points[class] = true, true, g.duals.points[side][i]
		if group := m.groups(side).of(i); group != NoGroup {
			d.Points[class] += d.Groups[group]
		}
	}
	for limit, value := range g.duals.limits {
		if limit.Side == side && leads[limit.Point] && value < 0 {
			class := c.of[limit.Point]
			d.Limits = append(d.Limits, flow.LimitDual{Limit: flow.Limit{Point: class, Group: int32(limit.Group)}, Value: d.Points[class] + value})
		}
	}
	slices.SortFunc(d.Limits, func(a, b flow.LimitDual) int {
		return cmp.Or(cmp.Compare(a.Point, b.Point), cmp.Compare(a.Group, b.Group))
	})
	return d, priced
}

// appendFlows adds as much of a quantity as the arc, or the stretches, between two classes can carry.
func (m *model) appendFlows(flows []flow.Flow, p *flow.Problem, classes *[2]classes, row, col int32, quantity int) []flow.Flow {
	rows, cols := classes[Left].members(row), classes[Right].members(col)
	if c := p.Costs.At(int(row), int(col)); c != Forbidden {
		return append(flows, flow.Flow{Row: row, Col: col, Amount: int32(min(quantity, len(rows)*len(cols)*m.perPair, Unlimited)), Cost: c})
	}
	pair := Pair{int(rows[0]), int(cols[0])}
	own, ranged := m.ranges[pair]
	if !ranged {
		return flows
	}
	quantity -= own.least
	var stretches [2]flow.Stretch
	for _, s := range m.appendStretches(stretches[:0], classes, pair) {
		if quantity > 0 {
			flows = append(flows, flow.Flow{Row: row, Col: col, Amount: int32(min(quantity, int(s.Capacity))), Cost: s.Cost})
		}
		quantity -= int(s.Capacity)
	}
	return flows
}
