package costs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// matrix is the costs of cost.matrix or cost.matrixFrom.
type matrix struct {
	path  *field.Path
	cells [][]float64
}

func readMatrix(_ context.Context, p source.Loader) (kind, error) {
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

func readMatrixFrom(ctx context.Context, l source.Loader) (_ kind, err error) {
	path := problem.CostPath.Child("matrixFrom")
	parts := make([]matrixPart, len(l.Spec.Cost.MatrixFrom))
	read := 0
	for i, entry := range l.Spec.Cost.MatrixFrom {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if parts[i], err = readMatrixPart(l, path.Index(i), entry.ConfigMap); err != nil {
			return nil, err
		}
		read += len(parts[i].Left) * len(parts[i].Right)
	}
	rows, columns := len(l.Left.Points), len(l.Right.Points)
	if err := l.Budget.Spend(path, budget.Cell*max(0, rows*columns-read)); err != nil {
		return nil, err
	}

	cells := make([][]float64, rows)
	for i := range cells {
		cells[i] = slices.Repeat([]float64{math.NaN()}, columns)
	}
	for _, part := range parts {
		if err := part.copyTo(cells, l.Problem); err != nil {
			return nil, err
		}
	}
	fallback := *cmp.Or(l.Spec.Cost.Default, &notAllowed)
	for _, row := range cells {
		for j, cost := range row {
			if math.IsNaN(cost) {
				row[j] = fallback
			}
		}
	}
	return &matrix{path, cells}, nil
}

func readMatrixPart(l source.Loader, path *field.Path, ref v1alpha1.ConfigMapKey) (part matrixPart, err error) {
	part.Matrix, part.at, err = source.ReadTable(l, path, ref, source.Form[table.Matrix]{
		Row: budget.Point, Cell: budget.Cell,
		Parse: func(f table.File, _ []string, limits table.Limits) (*table.Matrix, error) {
			return table.ReadMatrix(f, l.CostOptions(nil), limits)
		},
	})
	if err != nil {
		return part, err
	}
	if err := l.Budget.Spend(path, budget.Cell*len(part.Left)*len(part.Right)+namesBytes(l.Left, part.Left)+namesBytes(l.Right, part.Right)); err != nil {
		return part, err
	}
	part.right, err = mentionAll(l, l.Right, part.Right, func(int) problem.Origin { return part.at.At(part.HeaderRow) })
	if err != nil {
		return part, err
	}
	part.left, err = mentionAll(l, l.Left, part.Left, func(i int) problem.Origin { return part.at.At(part.Rows[i]) })
	return part, err
}

// copyTo fills cells that are NaN.
func (m matrixPart) copyTo(cells [][]float64, p *problem.Problem) error {
	for i, left := range m.left {
		for j, right := range m.right {
			cost := m.Costs[i][j]
			switch {
			case left == problem.Absent || right == problem.Absent || math.IsNaN(cost):
			case !math.IsNaN(cells[left][right]):
				return m.at.At(m.Rows[i]).Invalid("%s already has a cost in an earlier table", p.QuotePair(solver.Pair{Left: left, Right: right}))
			default:
				cells[left][right] = cost
			}
		}
	}
	return nil
}

func (*matrix) check(*problem.Problem) error { return nil }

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

func (c *matrix) bases(*problem.Problem) (*Bases, error) {
	return &Bases{At: func(left, right int) float64 { return c.cells[left][right] }}, nil
}

func (c *matrix) solveByRules(ctx context.Context, g *grid) (*Solution, error) {
	g.base = func(left, right int) float64 { return c.cells[left][right] }
	return g.solve(ctx, expression.Reads{Name: true})
}

func (c *matrix) solve(ctx context.Context, r *run) (*Solution, error) {
	// The solver can often read the cells where they lie.
	if r.changeCost == 0 && !r.once {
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
