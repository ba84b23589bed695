package flow

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// solution returns the flows, and potentials for the rows and limits that suit the terminals' prices.
func (x *exchangeGraph) solution() *Solution {
	hub := len(x.terminals) - 1
	for t := hub; t >= 0; t-- {
		v := x.terminals[t].node
		x.prices[v] = x.terminalPrices[t] - x.terminalPrices[hub]
		// Nothing holds a terminal without flow within the penalty of its parent.
		if node := &x.nodes[v]; x.Penalty > 0 && t != hub && node.flow == 0 {
			over := node.kind.priceOf(x.prices[v]-x.prices[node.parent]) + x.slope(v) - x.Penalty
			x.prices[v] -= node.kind.priceOf(max(0, over))
		}
	}
	flows, limits := make([]Flow, 0, x.inUse), []LimitDual(nil)
	for row := range int32(x.Costs.Rows) {
		for _, a := range x.nodes[x.rowNode(row)].arcs {
			flows = append(flows, Flow{row, a.to, a.residual, a.cost})
		}
		if !x.pricesOnly {
			limits = x.priceRow(row, limits)
		}
	}
	s := &Solution{Flows: flows}
	s.Rows, s.Cols = x.duals(x.prices)
	s.Rows.Limits = limits
	return s
}

// priceRow gives a row the lowest price that the arcs into it allow, or its parent's if there
// are none. It appends the limits that must be lower.
func (x *exchangeGraph) priceRow(row int32, limits []LimitDual) []LimitDual {
	v := x.rowNode(row)
	node, own := &x.nodes[v], -price.Infinity
	if c, room := x.treeArc(v, false); room > 0 {
		own = x.prices[node.parent] - c
	}
	for _, a := range node.arcs {
		own = max(own, a.cost+x.prices[a.to])
	}
	if own == -price.Infinity {
		own = x.prices[node.parent] - x.slope(v)
		for _, e := range x.allowedPairs(row) {
			own = min(own, e.cost+x.prices[e.to])
		}
	}
	x.prices[v] = own
	if x.Rows.Limits.Max == 0 {
		return limits
	}

	x.measureLimits(row)
	ofGroups := fill(x.groupPrices, len(x.Cols.Groups)+1, own)
	for _, e := range x.allowedPairs(row) {
		if at := x.Cols.group(e.to) + 1; x.limitRooms[at] <= 0 && e.cost+x.prices[e.to] < ofGroups[at] {
			if used := find(node.arcs, e.to); used < 0 || node.arcs[used].residual < x.capacity(v, e.to) {
				ofGroups[at] = e.cost + x.prices[e.to]
			}
		}
	}
	for group, value := range ofGroups[1:] {
		if value < own {
			limits = append(limits, LimitDual{Limit{row, int32(group)}, value})
		}
	}
	x.groupPrices = ofGroups
	return limits
}

// cut returns all that the settled terminals reach or, before any search, that one row does. If the
// hub is among them, flow lacks elsewhere, and it returns errUnmet: paths find a smaller cut from there.
func (x *exchangeGraph) cut(short int32) error {
	reached := make([]int64, len(x.nodes))
	for _, t := range x.settled {
		reached[x.terminals[t].node] = 1
	}
	if reached[x.hub] == 1 {
		return errUnmet
	}
	var limits []LimitDual
	for row := range int32(x.Costs.Rows) {
		v := x.rowNode(row)
		node := &x.nodes[v]
		isEntered := func(group int32) bool {
			return slices.ContainsFunc(node.arcs, func(a arc) bool { return reached[a.to] == 1 && (group == NoGroup || x.Cols.group(a.to) == group) })
		}
		if row != short && !isEntered(NoGroup) && (reached[node.parent] == 0 || node.flow == node.hi) {
			continue
		}
		reached[v] = 1
		x.measureLimits(row)
		for group := int32(0); x.Rows.Limits.Max > 0 && int(group) < len(x.Cols.Groups); group++ {
			if x.limitRooms[group+1] <= 0 && !isEntered(group) {
				limits = append(limits, LimitDual{Limit: Limit{row, group}})
			}
		}
	}
	cut := &Cut{}
	cut.Rows, cut.Cols = x.duals(reached)
	cut.Rows.Limits = limits
	return cut
}
