package costs

import (
	"context"
	"errors"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// matrix is the costs of cost.matrix or cost.matrixFrom.
type matrix struct {
	path  *field.Path
	cells [][]float64
}

func readMatrix(_ context.Context, p reader) (kind, error) {
	path, cells := problem.CostPath.Child("matrix"), p.Spec.Cost.Matrix
	rows, columns := len(p.Left.Points), len(p.Right.Points)
	if len(cells) != rows {
		return nil, problem.Invalid(path, "has %s, but spec.left has %s", words.Count(len(cells), "row"), words.Count(rows, "point"))
	}
	for i, row := range cells {
		if len(row) != columns {
			return nil, problem.Invalid(path.Index(i), "the row of %s has %s, but spec.right has %s",
				words.Quote(p.Left.Points[i].Name), words.Count(len(row), "cost"), words.Count(columns, "point"))
		}
	}
	return &matrix{path, cells}, nil
}

// matrixPart is one table of cost.matrixFrom, and the points of its rows and columns.
type matrixPart struct {
	*table.Matrix

	at          problem.Origin
	left, right []int
}

func readMatrixFrom(ctx context.Context, p reader) (kind, error) {
	path := problem.CostPath.Child("matrixFrom")
	parts := make([]matrixPart, len(p.Spec.Cost.MatrixFrom))
	read := 0
	for i, source := range p.Spec.Cost.MatrixFrom {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		file, err := p.sources.File(path.Index(i), source.ConfigMap)
		if err != nil {
			return nil, err
		}
		if parts[i], err = p.readMatrixPart(path.Index(i), file); err != nil {
			return nil, err
		}
		read += len(parts[i].Left) * len(parts[i].Right)
	}
	rows, columns := len(p.Left.Points), len(p.Right.Points)
	if err := p.budget.Spend(path, budget.Cell*max(0, rows*columns-read)); err != nil {
		return nil, err
	}

	cells := make([][]float64, rows)
	for i := range cells {
		cells[i] = slices.Repeat([]float64{notAllowed}, columns)
	}
	for _, part := range parts {
		for i, left := range part.left {
			for j, right := range part.right {
				cost := part.Costs[i][j]
				switch {
				case left == problem.Absent || right == problem.Absent || math.IsNaN(cost):
				case cells[left][right] != notAllowed:
					return nil, part.row(part.Rows[i]).Invalid("%s already has a cost in an earlier table", p.QuotePair(solver.Pair{Left: left, Right: right}))
				default:
					cells[left][right] = cost
				}
			}
		}
	}
	return &matrix{path, cells}, nil
}

func (p reader) readMatrixPart(path *field.Path, file table.File) (part matrixPart, err error) {
	if part.Matrix, err = budget.ReadTable(p.budget, path, file, budget.Point, budget.Cell, table.ReadMatrix); err != nil {
		return part, err
	}
	if err := p.budget.Spend(path, budget.Cell*len(part.Left)*len(part.Right)+namesBytes(p.Left, part.Left)+namesBytes(p.Right, part.Right)); err != nil {
		return part, err
	}
	part.at = problem.Origin{Path: path, File: file.Name}
	part.right, err = mentionAll(p.Right, p.Left, part.Right, func(int) problem.Origin { return part.row(part.HeaderRow) })
	if err != nil {
		return part, err
	}
	part.left, err = mentionAll(p.Left, p.Right, part.Left, func(i int) problem.Origin { return part.row(part.Rows[i]) })
	return part, err
}

func (m matrixPart) row(row int) problem.Origin {
	m.at.Row = row
	return m.at
}

func (c *matrix) solverBytes(p *problem.Problem) int {
	return len(p.Left.Points) * len(p.Right.Points) * budget.SolverCell
}

func (c *matrix) digest(write func(float64)) {
	for _, row := range c.cells {
		for _, cost := range row {
			write(cost)
		}
	}
}

func (c *matrix) solveByRules(ctx context.Context, g *grid) (*Solution, error) {
	g.base = func(left, right int) float64 { return c.cells[left][right] }
	return g.solve(ctx, expression.Reads{Name: true})
}

func (c *matrix) solve(ctx context.Context, r *run) (*Solution, error) {
	// The solver can often read the cells where they lie.
	if r.changeCost == 0 {
		var places int
		if r.decimals != nil {
			places = int(*r.decimals)
		} else {
			places = decimal.GuessPlaces(c.cells, r.limit)
		}
		solved, err := r.solve(ctx, solver.FloatMatrix{Cells: c.cells, Decimals: places, Exact: true}, places)
		if !needsRounding(err) {
			return solved, err
		}
	}
	costs := numbers{path: c.path, values: c.cells, left: len(r.Left.Points), right: len(r.Right.Points)}
	return costs.solve(ctx, r, func(units [][]int64) solver.Costs { return solver.Matrix(units) })
}

// needsRounding holds for the errors with which the solver refuses exact floats.
func needsRounding(err error) bool {
	input, ok := errors.AsType[*solver.InputError](err)
	return ok && (input.Field == "Costs.Exact" || input.Field == "Costs.Decimals") || errors.Is(err, solver.ErrOverflow)
}
