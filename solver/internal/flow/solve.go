package flow

import (
	"context"
	"errors"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// listWant is the number of candidates to start with where finding any means
// reading them all.
const listWant = 16

// Solve returns an optimal flow, or a *Cut. progress, unless nil, is told how many
// of the nodes with flow to send in the current pass are done.
//
// Any starting prices lead to the optimum, but bad ones lead there slowly. Solve
// tries zero prices first, and works out better ones if that proves hard.
func Solve(ctx context.Context, p *Problem, progress func(done, total int)) (*Solution, error) {
	n := newNetwork(ctx, p, progress)
	solution, err := n.solve(p)
	if err == nil {
		solution.Work = n.spent + n.work
	}
	return solution, err
}

func newNetwork(ctx context.Context, p *Problem, progress func(done, total int)) *network {
	n := &network{meter: meter{ctx: ctx, progress: progress}}
	if p.Costs.Base == nil {
		n.minWant = listWant
	} else if !price.Indexes(p.Costs) {
		n.minWant = min(listWant, p.Costs.RowWork()/50)
	}
	return n
}

func (n *network) solve(p *Problem) (*Solution, error) {
	if p.suitsExchanges() {
		if solution, err := oriented(p, p.Costs.Cols > p.Costs.Rows, n.exchangesFromSample); !errors.Is(err, errUnmet) {
			return solution, err
		}
	}
	if p.hasSquares() {
		return n.withSquares(p)
	}
	if p.budgetFactor() > 0 {
		solution, err := n.direct(p, p.budgetFactor())
		if !errors.Is(err, errPoorPrices) {
			return solution, err
		}
	}
	switch {
	case p.Costs.Base == nil:
		return n.auctionToExact(p)
	case p.isList():
		return n.viaTransshipment(p, p.Costs.Signed(p.Costs.Base.At(0, 0)))
	default:
		n.pathsOnly = p.wantsPricesOfPaths()
		return n.coarseToFine(p)
	}
}

// budgetFactor says how long to try zero prices, as a multiple of the work of listing
// the first candidates.
func (p *Problem) budgetFactor() int {
	switch {
	case p.isSmall(), p.Costs.Base == nil && p.hasLimits():
		return noBudget
	case p.isList() && p.Costs.Base != nil && p.isLopsided():
		return 5 // every row that the default suits ties with every other
	case p.isList():
		return 20
	case p.isLopsided():
		return 0 // the coarse problem costs next to nothing
	case p.isInSpace():
		return 3 // the coarse problem is sure to help
	default:
		return 16
	}
}

// isList holds if all that tells the pairs apart is listed.
func (p *Problem) isList() bool {
	points, inSpace := p.Costs.Base.(*cost.Points)
	return p.Costs.Base == nil || inSpace && points.Cols.Dims() == 0
}

// isInSpace holds for points with so few coordinates that neighbours are alike.
func (p *Problem) isInSpace() bool {
	points, ok := p.Costs.Base.(*cost.Points)
	return ok && points.Cols.Dims() <= 8
}

// startsAtCols holds if flow is best sent from the columns: there are far more of
// them, or they demand more.
func (p *Problem) startsAtCols() bool {
	rows, cols := p.Rows.demand(), p.Cols.demand()
	if rows == cols || p.isLopsided() {
		return p.Costs.Cols > p.Costs.Rows
	}
	return cols > rows
}

func (p *Problem) isLopsided() bool {
	return max(p.Costs.Rows, p.Costs.Cols) >= 16*min(p.Costs.Rows, p.Costs.Cols)
}

// direct solves from zero prices.
func (n *network) direct(p *Problem, budgetFactor int) (*Solution, error) {
	return oriented(p, p.startsAtCols(), func(p *Problem) (*Solution, error) {
		return n.solveFrom(p, p.initialPrices(), budgetFactor)
	})
}

// initialPrices is zero prices, unless the columns have too little capacity for the
// rows' demands. Then some row goes short, and prices must come near the penalty.
func (p *Problem) initialPrices() *Solution {
	if p.Penalty == 0 || len(p.Cols.Groups) == 0 || p.Cols.usableCapacity() >= p.Rows.demand() {
		return p.slopePrices()
	}
	full := []int64{-p.Penalty}
	return &Solution{Cols: Duals{Points: slices.Repeat(full, len(p.Cols.Points)), Groups: slices.Repeat(full, len(p.Cols.Groups))}}
}

// oriented calls solve on the problem, or on its transpose, and undoes that.
func oriented(p *Problem, transpose bool, solve func(*Problem) (*Solution, error)) (*Solution, error) {
	if !transpose {
		return solve(p)
	}
	solution, err := solve(p.transposed())
	if cut, ok := errors.AsType[*Cut](err); ok {
		cut.transpose()
	}
	if err != nil {
		return nil, err
	}
	solution.transpose()
	return solution, nil
}
