package flow

import (
	"errors"
	"slices"
)

// Term is a convex cost on the flow through a point or a group. For a point that
// stands for several, it is the cost of each, and the flow is shared evenly.
type Term struct {
	// Slope is the cost of each unit. Groups have none.
	Slope int64
	// Squared adds the square of the flow's distance from Centre.
	Squared bool
	Centre  int
}

// A square has a new cost for each unit of flow, and so would take a path for each.
// Capacity scaling replaces it by chords of a given width, the grain, and solves again
// from the last flow and prices as that width falls to one.
const grainRatio = 4

func (p *Problem) hasSquares() bool {
	squared := func(t Term) bool { return t.Squared }
	return slices.ContainsFunc([][]Term{p.Rows.Terms, p.Cols.Terms, p.Rows.GroupTerms, p.Cols.GroupTerms},
		func(terms []Term) bool { return slices.ContainsFunc(terms, squared) })
}

// slopePrices are those at which the columns' slopes cancel.
func (p *Problem) slopePrices() *Solution {
	start := &Solution{}
	for _, t := range p.Cols.Terms {
		start.Cols.Points = append(start.Cols.Points, -t.Slope)
	}
	return start
}

// withSquares solves a problem with squares. The simplex method takes an arc for each of their steps.
func (n *network) withSquares(p *Problem) (*Solution, error) {
	const maxStepsEach = 32
	steps := p.Rows.squareSteps() + p.Cols.squareSteps()
	if p.hasLimits() && steps <= maxStepsEach*(p.Costs.Rows+p.Costs.Cols) && p.suitsSimplex(max(p.Rows.demand(), p.Cols.demand())) {
		solution, err := oriented(p, p.Costs.Cols > p.Costs.Rows, func(p *Problem) (*Solution, error) {
			return n.bySimplex(p, p.slopePrices())
		})
		if !errors.Is(err, errUnmet) {
			return solution, err
		}
	}
	return n.byScaling(p)
}

// squareSteps counts the different costs that the squares of a side give to units of flow.
func (s *Side) squareSteps() (steps int) {
	for point, t := range s.Terms {
		steps += oneIf(t.Squared) * (s.Points[point].Hi - s.Points[point].Lo) / int(s.Weights[point])
	}
	for g, t := range s.GroupTerms {
		steps += oneIf(t.Squared) * (s.Groups[g].Hi - s.Groups[g].Lo)
	}
	return steps
}

// byScaling solves a problem with squares by paths.
func (n *network) byScaling(p *Problem) (*Solution, error) {
	return oriented(p, p.startsAtCols(), func(p *Problem) (*Solution, error) {
		n.grain = 1
		rows, err := n.start(p, p.slopePrices(), noBudget)
		if n.grain = n.firstGrain(); err == nil && n.grain > 1 {
			rows, err = n.start(p, p.slopePrices(), noBudget)
		}
		if err != nil {
			return nil, err
		}
		solution, err := n.solveStarted(rows)
		for err == nil && n.grain > 1 {
			n.grain /= grainRatio
			solution, err = n.solveOn(p, solution)
		}
		return solution, err
	})
}

// firstGrain is one at which all the flow that is to be sent fills a few chords of each square.
func (n *network) firstGrain() int {
	squares := 0
	for v, t := range n.terms {
		if t.Squared {
			squares += max(1, int(n.weights[v]))
		}
	}
	grain := 1
	for excess, deficit := n.imbalance(); grain*grainRatio*2 <= max(excess, deficit)/max(1, squares); {
		grain *= grainRatio
	}
	return grain
}

// loadTerms gives each node up to the hub its term, if any node has one.
func (n *network) loadTerms() {
	n.terms = n.terms[:0]
	if n.Rows.Terms == nil && n.Cols.Terms == nil && n.Rows.GroupTerms == nil && n.Cols.GroupTerms == nil {
		return
	}
	n.terms = append(n.terms, make([]Term, n.hub)...)
	copy(n.terms, n.Cols.Terms)
	copy(n.terms[n.rowNode(0):], n.Rows.Terms)
	copy(n.terms[n.firstGroup():], n.Cols.GroupTerms)
	copy(n.terms[int(n.firstGroup())+len(n.Cols.Groups):], n.Rows.GroupTerms)
}

func (n *network) slope(v int32) int64 {
	if int(v) < len(n.terms) {
		return n.terms[v].Slope
	}
	return 0
}

// chords returns the flow through v at its centre, and the flow that one chord covers. They
// are numbered from the centre, so that all squares have the same few slopes.
func (n *network) chords(v int32) (centre, width int) {
	weight := max(1, int(n.weights[v]))
	return n.terms[v].Centre * weight, n.grain * weight
}

func floorDiv(a, b int) int { return a/b - oneIf(a%b < 0) }

// termArc is treeArcAt for a node with a term.
func (n *network) termArc(v int32, up bool, flow int) (cost int64, residual int) {
	node, t := &n.nodes[v], &n.terms[v]
	grows := n.grows(v, up)
	cost, lo, hi := t.Slope, node.lo, node.hi
	if t.Squared {
		centre, width := n.chords(v)
		chord := floorDiv(flow-oneIf(!grows)-centre, width)
		cost += int64((2*chord + 1) * n.grain)
		lo, hi = max(lo, centre+chord*width), min(hi, centre+(chord+1)*width)
	}
	if n.Penalty > 0 && flow-oneIf(!grows) < lo {
		cost, lo, hi = cost-n.Penalty, 0, lo
	}
	if grows {
		return cost, hi - flow
	}
	return -cost, flow - lo
}

// squareRange returns the flows through a node with a square that are cheapest when
// each unit costs value more.
func (n *network) squareRange(v int32, value int64) (lo, hi int) {
	node := &n.nodes[v]
	centre, width := n.chords(v)
	flowAt := func(chord int) int {
		chord = min(max(chord, -centre/width-1), (node.hi-centre)/width+1)
		return min(max(centre+chord*width, node.lo), node.hi)
	}
	// A chord is worth using, or costs nothing, while 2 × chord × grain is below this, or equal to it.
	level := -n.grain - int(value)
	return flowAt(-floorDiv(-level, 2*n.grain)), flowAt(floorDiv(level, 2*n.grain) + 1)
}
