package costs

import (
	"context"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/formula"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// maxLookedUpPairs bounds a problem whose costs the solver gets one call at a
// time. It goes over all pairs several times.
const maxLookedUpPairs = 2_000_000_000

// grid prices all pairs, with a row or a column for each class of points that
// neither the rules nor the base costs tell apart.
type grid struct {
	*pricer

	path          *field.Path
	run           *run
	rules         rules
	base          func(left, right int) float64
	rows, columns expression.Classes
	// formula is nil if only the interpreter can evaluate the rules.
	formula *formula.Formula
}

func newGrid(r *run, rules rules) *grid {
	g := &grid{pricer: newPricer(r.Problem, rules), run: r, rules: rules, path: allowPath}
	if rules.cost != nil {
		g.path = expressionPath
	}
	return g
}

// classify goes by what the rules read, and what the base costs do.
func (g *grid) classify(base expression.Reads) {
	left, right := g.rules.reads()
	g.rows, g.columns = left.Join(base).Classify(g.left), right.Join(base).Classify(g.right)
}

// fill returns the cost of each cell, from the base cost that the rules are shown.
func (g *grid) fill(ctx context.Context, shown func(left, right int) float64) ([][]float64, error) {
	rows, columns := len(g.rows.First), len(g.columns.First)
	if most := g.run.budget.Left / budget.Cell; rows*columns > most {
		return nil, problem.TooLarge(g.path, "would have to be worked out for %d × %d different pairs, and there is room for %d; "+
			"let the rules read labels that many points share, or list the pairs in spec.cost.pairsFrom", rows, columns, most)
	}
	if err := g.run.budget.Spend(g.path, rows*columns*budget.Cell); err != nil {
		return nil, err
	}
	cells, unfinished := make([][]float64, rows), make([]bool, rows)
	rights := indices(g.columns.First)
	err := inParallel(ctx, rows, columns, func(i int) {
		left := g.rows.First[i]
		cells[i] = make([]float64, columns)
		for j, right := range g.columns.First {
			cells[i][j] = shown(left, right)
		}
		unfinished[i] = g.evaluate(cells[i], []int32{int32(left)}, rights)
	})
	if err != nil {
		return nil, err
	}
	leftMembers, rightMembers := g.rows.Members(), g.columns.Members()
	for i, left := range g.rows.First {
		for j := 0; unfinished[i] && j < columns; j++ {
			if !math.IsNaN(cells[i][j]) {
				continue
			}
			var failure *ruleError
			right := g.columns.First[j]
			cells[i][j], failure = g.price(ctx, left, right, shown(left, right))
			if failure == nil {
				continue
			}
			if err := g.blameAny(ctx, failure, leftMembers[i], rightMembers[j]); err != nil {
				return nil, err
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return cells, nil
}

// blameAny names a pair of a cell for which a rule failed, unless all are ruled out anyway.
func (g *grid) blameAny(ctx context.Context, failure *ruleError, lefts, rights []int) error {
	for _, left := range lefts {
		for _, right := range rights {
			if g.base(left, right) == notAllowed {
				continue
			}
			if err := g.blame(ctx, failure, solver.Pair{Left: left, Right: right}); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (g *grid) solve(ctx context.Context, base expression.Reads) (*Solution, error) {
	g.classify(base)
	// Points of one class share a row of the solver's matrix, but not a column.
	widen := len(g.columns.First) < len(g.right)
	lookUp := widen && len(g.rows.First)*(len(g.right)+len(g.columns.First))*budget.Cell > g.run.budget.Left
	if err := g.checkLookUps(); lookUp && err != nil {
		return nil, err
	}
	cells, err := g.fill(ctx, g.base)
	if err != nil {
		return nil, err
	}
	if !lookUp {
		if err := g.run.budget.Hold(g.path, 0, len(g.rows.First)*len(g.right)*budget.Cell); err != nil {
			return nil, err
		}
	}
	costs := numbers{g.path, cells, len(g.rows.First), len(g.columns.First), g.cost != nil}
	if g.cost == nil {
		costs.path = problem.CostPath
	}
	return costs.solve(ctx, g.run, func(units [][]int64) solver.Costs {
		if lookUp {
			return solver.Func(func(left, right int) int64 { return units[g.rows.Of[left]][g.columns.Of[right]] })
		}
		for i := 0; widen && i < len(units); i++ {
			units[i] = pick(units[i], g.columns.Of)
		}
		return solver.Matrix(pick(units, g.rows.Of))
	})
}

// pick returns the values at the given indices.
func pick[T any](values []T, indices []int) []T {
	picked := slices.Grow([]T(nil), len(indices))
	for _, i := range indices {
		picked = append(picked, values[i])
	}
	return picked
}

func (g *grid) checkLookUps() error {
	if len(g.left)*len(g.right) > maxLookedUpPairs {
		return problem.TooLarge(g.path, "would apply to %d × %d pairs, and the limit is %d; list the pairs in spec.cost.pairsFrom",
			len(g.left), len(g.right), maxLookedUpPairs)
	}
	return nil
}
