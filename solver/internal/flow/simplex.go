package flow

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
	"github.com/mmdc-dev/matching-operator/solver/internal/simplex"
)

const (
	// listedPerPoint is the number of unused pairs that stay listed from round to round.
	listedPerPoint = 4
	// extraWant is the number of pairs that a row looks for beyond those that it needs.
	extraWant = 3
)

// errUnmet reports an infeasible problem, for which paths are to find the cut.
var errUnmet = errors.New("a demand is not met")

// columnGeneration lists the pairs that a basis lacks.
type columnGeneration struct {
	*basis
	net *network

	pricer *price.Pricer
	query  *price.Query
	// full holds the columns of each row's pairs that have no room.
	full [][]int32
	// found are pairs to list, with their capacities as amounts.
	found []Flow
}

// bySimplex solves from a guess at the potentials of the columns. It finds the optimum of
// the listed pairs, lists others with a negative reduced cost, and so on until there are none.
func (n *network) bySimplex(p *Problem, guess *Solution) (*Solution, error) {
	n.restart()
	n.Problem, n.inUse = p, 0
	g := &columnGeneration{net: n, query: &n.lister.Query, full: make([][]int32, p.Costs.Rows)}
	if err := g.begin(p, guess); err != nil {
		return nil, err
	}
	for {
		if err := g.optimise(); err != nil {
			return nil, err
		}
		if err := g.findImproving(); err != nil {
			return nil, err
		}
		// While many pairs are missing, the box is what keeps prices useful.
		fewMissing := len(g.found) < p.Costs.Rows
		if fewMissing && g.usesBox() {
			g.widenBox()
		} else if len(g.found) == 0 || fewMissing && p.pricesOnly && g.meetsDemands() {
			break
		}
		g.listFound()
	}
	if !g.meetsDemands() {
		return nil, errUnmet
	}
	return g.solution(n.inUse + p.Costs.Rows + p.Costs.Cols), nil
}

// begin lists each row's cheapest pairs at the guessed prices, which differ by about the width of the box.
func (g *columnGeneration) begin(p *Problem, guess *Solution) error {
	prices := make([]int64, p.Costs.Cols)
	for col, potential := range guess.Cols.Points {
		prices[col] = -potential
	}
	g.net.measureColumns()
	g.pricer = price.New(p.Costs, prices)
	g.query.Prices, g.query.Open, g.query.Surcharge = prices, false, nil
	g.found = make([]Flow, 0, 2*extraWant*p.Costs.Rows)
	spreads := make([]int64, p.Costs.Rows)
	for row := range int32(p.Costs.Rows) {
		needs := g.net.columnsFor(max(1, p.Rows.Points[row].Lo), product(p.Rows.Weights[row], p.PerPair))
		found, err := g.find(row, needs+needs/2+extraWant, price.Infinity)
		if err != nil {
			return err
		}
		if len(found) > 0 {
			spreads[row] = found[len(found)-1].Key - found[0].Key
		}
	}
	slices.Sort(spreads)
	g.basis = newBasis(p, 3*len(g.found)/2)
	g.addBox(prices, max(1, spreads[len(spreads)/2]/2))
	for _, s := range p.Stretches {
		g.addPair(s.Row, s.Col, s.Cost, int(s.Capacity))
	}
	g.listFound()
	return nil
}

// find adds a row's cheapest pairs below floor to found, and returns them in that order.
func (g *columnGeneration) find(row int32, want int, floor int64) ([]nth.Item[int64], error) {
	n, q := g.net, g.query
	q.Row, q.Want, q.Floor = int(row), want, floor
	q.Skip, q.Salt = append(q.Skip[:0], g.full[row]...), cost.Mix(uint64(row), uint64(n.work))
	g.pricer.Cheapest(q)
	slices.SortFunc(q.Found, func(a, b nth.Item[int64]) int { return cmp.Compare(a.Key, b.Key) })
	perPoint := product(n.Rows.Weights[row], n.PerPair)
	for _, c := range q.Found {
		pair := Flow{row, c.Index, product(perPoint, n.Cols.Weights[c.Index]), c.Key - q.Prices[c.Index]}
		if q.Surcharge != nil {
			pair.Cost -= q.Surcharge(c.Index)
		}
		g.found = append(g.found, pair)
	}
	n.work += q.Work
	return q.Found, n.check()
}

func (g *columnGeneration) listFound() {
	for _, f := range g.found {
		g.addPair(f.Row, f.Col, f.Cost, int(f.Amount))
	}
	g.found = g.found[:0]
}

func (g *columnGeneration) optimise() error {
	for {
		optimal := g.Improve(g.Work + checkInterval)
		g.net.work, g.Work = g.net.work+g.Work, 0
		if err := g.net.check(); err != nil || optimal {
			return err
		}
	}
}

// findImproving finds pairs with a negative reduced cost. No listed pair with room has one.
func (g *columnGeneration) findImproving() error {
	g.dropDearest()
	g.findFull()
	q := g.query
	q.Prices = g.Prices[g.cols.firstPoint:][:g.Costs.Cols]
	g.pricer.Reset(q.Prices)
	if g.hasLimits() {
		q.Surcharge = func(col int32) int64 {
			row := int32(q.Row)
			return g.surcharge(&g.rows, row, g.Cols.group(col)) + g.surcharge(&g.cols, col, g.Rows.group(row))
		}
	}
	for row := range int32(g.Costs.Rows) {
		if _, err := g.find(row, extraWant+len(g.full[row])/2, g.Prices[g.rows.firstPoint+row]); err != nil {
			return err
		}
	}
	return nil
}

func (g *columnGeneration) findFull() {
	for row := range g.full {
		g.full[row] = g.full[row][:0]
	}
	g.net.inUse = 0
	for _, a := range g.Arcs() {
		if g.joins(a, colSide) {
			row := g.places[a.To].point
			g.full[row] = append(g.full[row], g.places[a.From].point)
			g.net.inUse++
		}
	}
}

// dropDearest takes the unused pairs with the highest reduced costs off the list. No query
// would find a stretch again, so a problem with any keeps all.
func (g *columnGeneration) dropDearest() {
	const step = 61
	var sample []int64
	for i, arcs := 0, g.Arcs(); i < len(arcs); i += step {
		if g.joins(arcs[i], rowSide) {
			sample = append(sample, g.ReducedCost(arcs[i]))
		}
	}
	keep := listedPerPoint * (g.Costs.Rows + g.Costs.Cols) / step
	if len(sample) > keep && len(g.Stretches) == 0 {
		slices.Sort(sample)
		g.DropArcs(func(a simplex.Arc) bool { return g.ReducedCost(a) > sample[keep] && g.joins(a, rowSide) })
	}
}
