package flow

import (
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

// byScaling solves a problem with squares.
func (n *network) byScaling(p *Problem) (*Solution, error) {
	n.grain = p.firstGrain()
	return oriented(p, p.startsAtCols(), func(p *Problem) (*Solution, error) {
		solution, err := n.solveFrom(p, p.slopePrices(), noBudget)
		for err == nil && n.grain > 1 {
			n.grain /= grainRatio
			solution, err = n.solveOn(p, solution)
		}
		return solution, err
	})
}

// firstGrain is one at which an average square is a few chords from its lower bound.
func (p *Problem) firstGrain() int {
	volume, squares := max(p.Rows.demand(), p.Cols.demand()), 0
	wanted := 0
	for _, s := range []*Side{&p.Rows, &p.Cols} {
		for i, t := range slices.Concat(s.Terms, s.GroupTerms) {
			weight := 1
			if i < len(s.Terms) {
				weight = int(s.Weights[i])
			}
			if t.Squared {
				squares, wanted = squares+weight, wanted+weight*max(0, t.Centre)
			}
		}
		for _, b := range s.Groups {
			wanted += b.Lo
		}
	}
	volume = min(max(volume, wanted), p.Rows.usableCapacity(), p.Cols.usableCapacity())
	grain := 1
	for grain*grainRatio*2 <= volume/max(1, squares) {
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

// chordWidth is the flow through v that one chord covers.
func (n *network) chordWidth(v int32) int { return n.grain * max(1, int(n.weights[v])) }

// termArc is treeArcAt for a node with a term.
func (n *network) termArc(v int32, up bool, flow int) (cost int64, residual int) {
	node, t := &n.nodes[v], &n.terms[v]
	grows := n.grows(v, up)
	cost, lo, hi := t.Slope, node.lo, node.hi
	if t.Squared {
		width := n.chordWidth(v)
		chord := (flow - oneIf(!grows)) / width
		cost += int64(2*(chord*n.grain-t.Centre) + n.grain)
		lo, hi = max(lo, chord*width), min(hi, (chord+1)*width)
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
	node, width := &n.nodes[v], n.chordWidth(v)
	// A chord is worth using, or costs nothing, while 2 × chord × grain is below this, or equal to it.
	level := 2*n.terms[v].Centre - n.grain - int(value)
	if level < 0 {
		return node.lo, node.lo
	}
	flowAt := func(chord int) int { return min(max(min(chord, node.hi/width+1)*width, node.lo), node.hi) }
	return flowAt((level + 2*n.grain - 1) / (2 * n.grain)), flowAt(level/(2*n.grain) + 1)
}
