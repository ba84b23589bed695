package costs

import (
	"context"
	"errors"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/solver"
)

// pairs is the costs of cost.pairs, cost.pairsFrom and cost.default.
type pairs struct {
	path *field.Path
	// listed have their costs in values, and were given at origins.
	listed  []solver.Match
	values  []float64
	origins []pairOrigin
	// files names the tables of pairsFrom.
	files []string
	// fallback is the cost of a pair that is not listed, which may be notAllowed.
	fallback float64
	// computed says that an expression gave the values.
	computed bool
}

// pairOrigin is a row of a table of pairsFrom or, in the table inline, an index into pairs.
type pairOrigin struct{ table, row int32 }

const inline = -1

func readPairs(ctx context.Context, p reader) (kind, error) {
	cost, n := &p.Spec.Cost, len(p.Spec.Cost.Pairs)
	c := &pairs{
		path:   problem.CostPath.Child("pairs"),
		listed: make([]solver.Match, 0, n), values: make([]float64, 0, n), origins: make([]pairOrigin, 0, n),
		fallback: notAllowed,
	}
	if cost.Default != nil {
		c.fallback = *cost.Default
	}
	for i, given := range cost.Pairs {
		left, ok := p.Left.Mention(given.Left, p.Right)
		if !ok {
			return nil, p.Left.Unknown(problem.Origin{Path: c.path.Index(i)}, given.Left, p.Right)
		}
		right, ok := p.Right.Mention(given.Right, p.Left)
		if !ok {
			return nil, p.Right.Unknown(problem.Origin{Path: c.path.Index(i)}, given.Right, p.Left)
		}
		c.add(left, right, given.Cost, pairOrigin{inline, int32(i)})
	}
	for i, source := range cost.PairsFrom {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c.path = problem.CostPath.Child("pairsFrom")
		file, err := p.sources.File(c.path.Index(i), source.ConfigMap)
		if err != nil {
			return nil, err
		}
		if err := p.readPairsTable(c, c.path.Index(i), file); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (p reader) readPairsTable(c *pairs, path *field.Path, file table.File) error {
	read, err := budget.ReadTable(p.budget, path, file, budget.Pair, budget.Cell, func(f table.File, limits table.Limits) (*table.Pairs, error) {
		return table.ReadPairs(f, table.PairOptions{}, limits)
	})
	if err != nil {
		return err
	}
	if err := p.budget.Spend(path, budget.Pair*len(read.Pairs)+namesBytes(p.Left, read.Left)+namesBytes(p.Right, read.Right)); err != nil {
		return err
	}
	first := func(match func(table.Pair) bool) problem.Origin {
		return problem.Origin{Path: path, File: file.Name, Row: read.Pairs[slices.IndexFunc(read.Pairs, match)].Row}
	}
	left, err := mentionAll(p.Left, p.Right, read.Left, func(i int) problem.Origin {
		return first(func(pair table.Pair) bool { return int(pair.Left) == i })
	})
	if err != nil {
		return err
	}
	right, err := mentionAll(p.Right, p.Left, read.Right, func(i int) problem.Origin {
		return first(func(pair table.Pair) bool { return int(pair.Right) == i })
	})
	if err != nil {
		return err
	}
	for _, pair := range read.Pairs {
		if math.IsNaN(pair.Cost) {
			pair.Cost = notAllowed
		}
		c.add(left[pair.Left], right[pair.Right], pair.Cost, pairOrigin{int32(len(c.files)), int32(pair.Row)})
	}
	c.files = append(c.files, file.Name)
	return nil
}

func (c *pairs) add(left, right int, cost float64, origin pairOrigin) {
	if left != problem.Absent && right != problem.Absent {
		c.listed = append(c.listed, solver.Match{Left: left, Right: right})
		c.values, c.origins = append(c.values, cost), append(c.origins, origin)
	}
}

// origin says where a pair was given.
func (c *pairs) origin(i int) problem.Origin {
	origin := c.origins[i]
	if origin.table == inline {
		return problem.Origin{Path: problem.CostPath.Child("pairs").Index(int(origin.row))}
	}
	return problem.Origin{Path: problem.CostPath.Child("pairsFrom").Index(int(origin.table)), File: c.files[origin.table], Row: int(origin.row)}
}

// repeated reports that the pair at i is listed before.
func (c *pairs) repeated(p *problem.Problem, i int) error {
	pair := solver.Pair{Left: c.listed[i].Left, Right: c.listed[i].Right}
	first := slices.IndexFunc(c.listed, func(m solver.Match) bool { return m.Left == pair.Left && m.Right == pair.Right })
	return c.origin(i).Invalid("%s already has a cost in %s", p.QuotePair(pair), c.origin(first))
}

func (c *pairs) solve(ctx context.Context, r *run) (*Solution, error) {
	const rowLength = 4096 // Rows are what the cores share out.
	rows := append(slices.Collect(slices.Chunk(c.values, rowLength)), []float64{c.fallback})
	costs := numbers{c.path, rows, len(r.Left.Points), len(r.Right.Points), c.computed}
	solved, err := costs.solve(ctx, r, func(units [][]int64) solver.Costs {
		sparse := solver.Sparse{Pairs: c.listed}
		for i := range sparse.Pairs {
			sparse.Pairs[i].Cost = units[i/rowLength][i%rowLength]
		}
		if c.fallback != notAllowed {
			sparse.Default = &units[len(units)-1][0]
		}
		return sparse
	})
	if input, ok := errors.AsType[*solver.InputError](err); ok && input.Field == "Costs.Pairs" && input.Index >= 0 {
		return nil, c.repeated(r.Problem, input.Index)
	}
	return solved, err
}

func (c *pairs) solverBytes(*problem.Problem) int { return len(c.listed) * budget.SolverPair }

func (c *pairs) digest(write func(float64)) {
	for i, pair := range c.listed {
		write(float64(pair.Left))
		write(float64(pair.Right))
		write(c.values[i])
	}
}

func (c *pairs) solveByRules(ctx context.Context, g *grid) (*Solution, error) {
	if c.fallback == notAllowed {
		return c.solveListed(ctx, g)
	}
	listed := make(map[solver.Pair]float64, len(c.listed))
	for i, m := range c.listed {
		listed[solver.Pair{Left: m.Left, Right: m.Right}] = c.values[i]
		if len(listed) <= i {
			return nil, c.repeated(g.run.Problem, i)
		}
	}
	g.base = func(left, right int) float64 {
		if cost, ok := listed[solver.Pair{Left: left, Right: right}]; ok {
			return cost
		}
		return c.fallback
	}
	return g.solve(ctx, expression.Reads{Name: len(listed) > 0})
}

// solveListed applies the rules to the listed pairs alone.
func (c *pairs) solveListed(ctx context.Context, g *grid) (*Solution, error) {
	priced := *c
	priced.values = make([]float64, len(c.values))
	if g.cost != nil {
		priced.path, priced.computed = expressionPath, true
	}
	for i, m := range c.listed {
		var failure *ruleError
		priced.values[i], failure = g.price(ctx, m.Left, m.Right, c.values[i])
		if failure == nil {
			continue
		}
		if err := g.blame(ctx, failure, solver.Pair{Left: m.Left, Right: m.Right}); err != nil {
			return nil, err
		}
	}
	return priced.solve(ctx, g.run)
}
