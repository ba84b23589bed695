package matching

import (
	"context"
	"errors"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// matrixCosts are those of cost.matrix or cost.matrixFrom.
type matrixCosts struct {
	path  *field.Path
	cells [][]float64
}

func (p *Problem) loadMatrix() (baseCosts, error) {
	path, matrix := costPath.Child("matrix"), p.spec.Cost.Matrix
	rows, columns := len(p.left.points), len(p.right.points)
	if len(matrix) != rows {
		return nil, invalid(path, "has %s, but spec.left has %s", words.Count(len(matrix), "row"), words.Count(rows, "point"))
	}
	for i, row := range matrix {
		if len(row) != columns {
			return nil, invalid(path.Index(i), "the row of %s has %s, but spec.right has %s",
				quote(p.left.points[i].Name), words.Count(len(row), "cost"), words.Count(columns, "point"))
		}
	}
	return &matrixCosts{path, matrix}, nil
}

// matrixPart is one table of cost.matrixFrom, and the points of its rows and columns.
type matrixPart struct {
	*table.Matrix

	at          place
	left, right []int
}

func (p *Problem) loadMatrixFrom(ctx context.Context, sources *Sources) (baseCosts, error) {
	path := costPath.Child("matrixFrom")
	parts := make([]matrixPart, len(p.spec.Cost.MatrixFrom))
	read := 0
	for i, source := range p.spec.Cost.MatrixFrom {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		file, err := sources.file(path.Index(i), source.ConfigMap)
		if err != nil {
			return nil, err
		}
		if parts[i], err = p.loadMatrixPart(path.Index(i), file); err != nil {
			return nil, err
		}
		read += len(parts[i].Left) * len(parts[i].Right)
	}
	rows, columns := len(p.left.points), len(p.right.points)
	if err := p.budget.spend(path, cellBytes*max(0, rows*columns-read)); err != nil {
		return nil, err
	}

	cells := make([][]float64, rows)
	for i := range cells {
		cells[i] = slices.Repeat([]float64{notAllowed}, columns)
	}
	for _, part := range parts {
		for i, left := range part.left {
			for j, right := range part.right {
				switch cost := part.Costs[i][j]; {
				case left == absent || right == absent || math.IsNaN(cost):
				case cells[left][right] != notAllowed:
					part.at.row = part.Rows[i]
					return nil, part.at.invalid("%s already has a cost in an earlier table", p.quotePair(solver.Pair{Left: left, Right: right}))
				default:
					cells[left][right] = cost
				}
			}
		}
	}
	return &matrixCosts{path, cells}, nil
}

func (p *Problem) loadMatrixPart(path *field.Path, file table.File) (part matrixPart, err error) {
	if err := p.budget.beforeReading(path, file); err != nil {
		return part, err
	}
	if part.Matrix, err = table.ReadMatrix(file, p.budget.limits(pointBytes, cellBytes)); err != nil {
		return part, tableFault(path, err)
	}
	if err := p.budget.spend(path, cellBytes*len(part.Left)*len(part.Right)+p.namesBytes(part.Left, part.Right)); err != nil {
		return part, err
	}
	part.at = place{path: path, file: file.Name}
	if part.right, err = p.right.mentionAll(part.Right, p.left, func(int) place { return place{path, file.Name, part.HeaderRow} }); err != nil {
		return part, err
	}
	part.left, err = p.left.mentionAll(part.Left, p.right, func(i int) place { return place{path, file.Name, part.Rows[i]} })
	return part, err
}

// mentionAll is mention for the names of a table, which are given at the places that at returns.
func (s *side) mentionAll(names []string, other *side, at func(int) place) ([]int, error) {
	points := make([]int, len(names))
	for i, name := range names {
		var ok bool
		if points[i], ok = s.mention(name, other); !ok {
			return nil, s.unknown(at(i), name, other)
		}
	}
	return points, nil
}

func (c *matrixCosts) solve(ctx context.Context, r *run) (*solution, error) {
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
	costs := numbers{path: c.path, values: c.cells, left: len(r.model.Left), right: len(r.model.Right)}
	return costs.solve(ctx, r, func(units [][]int64) solver.Costs { return solver.Matrix(units) })
}

// needsRounding holds for the errors with which the solver refuses exact floats.
func needsRounding(err error) bool {
	input, ok := errors.AsType[*solver.InputError](err)
	return ok && (input.Field == "Costs.Exact" || input.Field == "Costs.Decimals") || errors.Is(err, solver.ErrOverflow)
}
