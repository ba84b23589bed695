package flow

import (
	"context"
	"errors"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

const (
	// coarsest is the size of a side that paths solve directly, and the next that for the simplex method.
	coarsest, coarsestForSimplex = 128, 32
	// From large points a side, long paths cost more than extra levels do.
	large = 4096
)

// coarseToFine starts from the column prices of a problem in which similar
// points of the larger side are one. Those prices are nearly right, so paths are
// short and the first candidates are the ones that matter.
func (n *network) coarseToFine(p *Problem) (*Solution, error) {
	if p.isSmall() && (n.pathsOnly || !p.suitsSimplex(0)) {
		return n.direct(p, noBudget)
	}
	return oriented(p, p.Costs.Cols > p.Costs.Rows, func(p *Problem) (*Solution, error) {
		guess, err := n.coarseGuess(p)
		if err != nil {
			return nil, err
		}
		// If the coarse problem is infeasible, p most likely is, and only paths find the cut.
		if !n.pathsOnly && p.suitsSimplex(guess.flow()) && (p.pricesOnly || !n.coarseUnmet) {
			solution, err := n.bySimplex(p, guess)
			n.coarseUnmet = errors.Is(err, errUnmet)
			if !n.coarseUnmet {
				return solution, err
			}
		}
		if p.isLopsided() { // a row has few columns to choose from
			n.minWant = min(n.minWant, 8)
		}
		return n.solveFrom(p, guess.ofColumns(), noBudget)
	})
}

func (n *network) coarseGuess(p *Problem) (*Solution, error) {
	if p.isSmall() && p.Costs.Rows*p.Costs.Cols <= coarsestForSimplex*coarsestForSimplex {
		return p.initialPrices(), nil
	}
	coarse, err := p.coarsened(n.ctx)
	if err != nil {
		return nil, err
	}
	return n.coarseToFine(coarse)
}

// isSmall holds if a coarser problem would not pay for paths.
func (p *Problem) isSmall() bool {
	return p.Costs.Rows*p.Costs.Cols <= coarsest*coarsest && max(p.Costs.Rows, p.Costs.Cols) <= 4*coarsest
}

// adaptWant has the next pass start with half of the candidates that this one
// came to need: listing them at the start uses all cores.
func (n *network) adaptWant() {
	sum, listed := 0, 0
	for _, node := range n.nodes[n.Costs.Cols:][:n.Costs.Rows] {
		sum, listed = sum+int(node.want), listed+oneIf(node.want > 0)
	}
	n.adapting = false
	n.minWant = min(manyCandidates, sum/max(1, listed)/2)
}

func (p *Problem) coarsened(ctx context.Context) (*Problem, error) {
	size := 4
	if p.Costs.Cols >= large {
		size = 2
	}
	costs, runs, err := p.Costs.Coarsen(ctx, size, p.mergeKeys())
	if err != nil {
		return nil, err
	}
	return p.merged(costs, runs), nil
}

// coarseGroups returns the groups of the rows, and the limits on them, that a coarse problem keeps.
func (p *Problem) coarseGroups() (rows Side, colLimits LimitBounds) {
	if 4*len(p.Rows.Groups) > len(p.Rows.Points) {
		return Side{}, LimitBounds{} // groups this small would keep the rows from being merged
	}
	return p.Rows, p.Cols.Limits.relaxed()
}

// merged returns the problem in which each run of rows is one, with the given costs.
func (p *Problem) merged(costs *cost.Table, runs [][]int32) *Problem {
	rows, colLimits := p.coarseGroups()
	coarse := p.clone()
	coarse.Cols.Limits = colLimits
	coarse.Costs, coarse.Stretches, coarse.pricesOnly = costs, nil, true
	coarse.Rows = Side{
		Points: make([]Bounds, len(runs)), Weights: make([]int32, len(runs)),
		Groups: rows.Groups, Limits: p.Rows.Limits.relaxed(),
	}
	for i, run := range runs {
		for _, row := range run {
			coarse.Rows.Points[i].Lo += p.Rows.Points[row].Lo
			coarse.Rows.Points[i].Hi += p.Rows.Points[row].Hi
			coarse.Rows.Weights[i] += p.Rows.Weights[row]
		}
		if p.Rows.Terms != nil {
			coarse.Rows.Terms = append(coarse.Rows.Terms, p.Rows.Terms[run[0]])
		}
		if rows.GroupOf != nil {
			coarse.Rows.GroupOf = append(coarse.Rows.GroupOf, rows.GroupOf[run[0]])
		}
	}
	return coarse
}

// mergeKeys tells apart the rows that must not be merged: those in different groups,
// and those with different slopes unless that leaves too few to merge.
func (p *Problem) mergeKeys() []int32 {
	rows, _ := p.coarseGroups()
	s, groupOf := &p.Rows, rows.GroupOf
	if s.Terms == nil {
		return groupOf
	}
	type key struct {
		group int32
		slope int64
	}
	keys, known := make([]int32, len(s.Terms)), map[key]int32{}
	for i, t := range s.Terms {
		k := key{NoGroup, t.Slope}
		if groupOf != nil {
			k.group = groupOf[i]
		}
		if _, ok := known[k]; !ok {
			known[k] = int32(len(known))
		}
		keys[i] = known[k]
	}
	if 4*len(known) > len(keys) {
		return groupOf
	}
	return keys
}
