package costs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/solver"
)

// pairs is the costs of cost.pairs, cost.pairsFrom, cost.choicesFrom and cost.default.
type pairs struct {
	path *field.Path
	// listed have their costs in values, and were given at origins.
	listed  []solver.Match
	values  []float64
	origins []pairOrigin
	tables  []problem.Origin
	// fallback is the cost of a pair that is not listed, which may be notAllowed.
	fallback float64
	// computed says that an expression gave the values.
	computed bool
}

// pairOrigin is a row of one of the tables or, in the table inline, an index into pairs.
type pairOrigin struct{ table, row int32 }

const inline = -1

func readPairs(ctx context.Context, l source.Loader) (kind, error) {
	cost, n := &l.Spec.Cost, len(l.Spec.Cost.Pairs)
	c := &pairs{
		path:   problem.CostPath.Child("pairs"),
		listed: make([]solver.Match, 0, n), values: make([]float64, 0, n), origins: make([]pairOrigin, 0, n),
		fallback: *cmp.Or(cost.Default, &notAllowed),
	}
	for i, given := range cost.Pairs {
		at := func() problem.Origin { return problem.Origin{Path: c.path.Index(i)} }
		left, leftErr := l.Mention(l.Left, given.Left, at)
		right, rightErr := l.Mention(l.Right, given.Right, at)
		if err := cmp.Or(leftErr, rightErr); err != nil {
			return nil, err
		}
		c.add(left, right, given.Cost, pairOrigin{inline, int32(i)})
	}
	for i, entry := range cost.PairsFrom {
		c.path = problem.CostPath.Child("pairsFrom")
		read, at, err := source.ReadTable(l, c.path.Index(i), entry.ConfigMap, source.Form[table.Pairs]{
			Row: budget.Pair, Cell: budget.Cell, MinColumns: 3, MaxColumns: 3,
			Parse: func(f table.File, columns []string, limits table.Limits) (*table.Pairs, error) {
				return table.ReadPairs(f, l.CostOptions(columns), limits)
			},
		})
		if err == nil {
			err = c.addTable(ctx, l, read, at)
		}
		if err != nil {
			return nil, err
		}
	}
	return c, c.readChoices(ctx, l)
}

func (c *pairs) readChoices(ctx context.Context, l source.Loader) error {
	const maxColumns = 1024
	isRight := func(name string) bool { return l.Right.Find(name) != problem.Absent }
	for i, entry := range l.Spec.Cost.ChoicesFrom {
		c.path = problem.CostPath.Child("choicesFrom")
		read, at, err := source.ReadTable(l, c.path.Index(i), entry.ConfigMap, source.Form[table.Choices]{
			Row: budget.Pair, Cell: budget.Cell, MinColumns: 2, MaxColumns: maxColumns,
			Parse: func(f table.File, columns []string, limits table.Limits) (*table.Choices, error) {
				return table.ReadChoices(f, l.CostOptions(columns), isRight, limits)
			},
		})
		if err == nil {
			err = c.addTable(ctx, l, &read.Pairs, at)
		}
		if err != nil {
			return err
		}
		if i == 0 && problem.Maximizes(l.Spec) && l.Spec.Cost.Expression == "" && !read.Reweighted {
			l.Warn(at.Path, "a first choice costs 1 and later ones more, so to maximize favours the last")
		}
	}
	return nil
}

func (c *pairs) addTable(ctx context.Context, l source.Loader, read *table.Pairs, at problem.Origin) error {
	bytes := budget.Pair*len(read.Pairs) + namesBytes(l.Left, read.Left) + namesBytes(l.Right, read.Right)
	if err := cmp.Or(ctx.Err(), l.Budget.Spend(at.Path, bytes)); err != nil {
		return err
	}
	first := func(match func(table.Pair) bool) problem.Origin {
		return at.At(read.Pairs[slices.IndexFunc(read.Pairs, match)].Row)
	}
	left, err := mentionAll(l, l.Left, read.Left, func(i int) problem.Origin {
		if read.Rows != nil {
			return at.At(read.Rows[i])
		}
		return first(func(pair table.Pair) bool { return int(pair.Left) == i })
	})
	if err != nil {
		return err
	}
	right, err := mentionAll(l, l.Right, read.Right, func(i int) problem.Origin {
		return first(func(pair table.Pair) bool { return int(pair.Right) == i })
	})
	if err != nil {
		return err
	}
	for _, pair := range read.Pairs {
		c.add(left[pair.Left], right[pair.Right], pair.Cost, pairOrigin{int32(len(c.tables)), int32(pair.Row)})
	}
	c.tables = append(c.tables, at)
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
	return c.tables[origin.table].At(int(origin.row))
}

// repeated reports that the pair at i is listed before.
func (c *pairs) repeated(p *problem.Problem, i int) error {
	pair := solver.Pair{Left: c.listed[i].Left, Right: c.listed[i].Right}
	first := slices.IndexFunc(c.listed, func(m solver.Match) bool { return m.Left == pair.Left && m.Right == pair.Right })
	advice := ""
	if (c.values[i] == notAllowed) != (c.values[first] == notAllowed) && c.origins[i].table != c.origins[first].table {
		advice = "; to rule out a pair that has a cost, list it in spec.forbidFrom"
	}
	return c.origin(i).Invalid("%s already has a cost in %s%s", p.QuotePair(pair), c.origin(first), advice)
}

// byPair fails on a pair that is listed twice.
func (c *pairs) byPair(p *problem.Problem) (map[solver.Pair]float64, error) {
	listed := make(map[solver.Pair]float64, len(c.listed))
	for i, m := range c.listed {
		listed[solver.Pair{Left: m.Left, Right: m.Right}] = c.values[i]
		if len(listed) <= i {
			return nil, c.repeated(p, i)
		}
	}
	return listed, nil
}

func (c *pairs) check(p *problem.Problem) error {
	_, err := c.byPair(p)
	return err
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

func (c *pairs) bases(p *problem.Problem) (*Bases, error) {
	rows := make([][]int32, len(p.Left.Points))
	for i, m := range c.listed {
		rows[m.Left] = append(rows[m.Left], int32(i))
	}
	values := make([][]float64, len(rows))
	for left, row := range rows {
		slices.SortStableFunc(row, func(a, b int32) int { return c.listed[a].Right - c.listed[b].Right })
		values[left] = make([]float64, len(row))
		// Each index into the list gives way to its right point.
		for k, i := range row {
			values[left][k], row[k] = c.values[i], int32(c.listed[i].Right)
		}
	}
	b := &Bases{At: func(left, right int) float64 {
		if k, listed := slices.BinarySearch(rows[left], int32(right)); listed {
			return values[left][k]
		}
		return c.fallback
	}}
	if c.fallback == notAllowed {
		b.listed = rows
	}
	return b, nil
}

func (c *pairs) solveByRules(ctx context.Context, g *grid) (*Solution, error) {
	if c.fallback == notAllowed {
		return c.solveListed(ctx, g)
	}
	listed, err := c.byPair(g.run.Problem)
	if err != nil {
		return nil, err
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
	priced.values = slices.Clone(c.values)
	if g.cost != nil {
		priced.path, priced.computed = expressionPath, true
	}
	const run = 1024
	err := inParallel(ctx, (len(c.listed)+run-1)/run, run, func(i int) {
		var left, right [run]int32
		some := c.listed[i*run : min((i+1)*run, len(c.listed))]
		for k, m := range some {
			left[k], right[k] = int32(m.Left), int32(m.Right)
		}
		g.evaluate(priced.values[i*run:][:len(some)], left[:len(some)], right[:len(some)])
	})
	if err != nil {
		return nil, err
	}
	for i, m := range c.listed {
		if !math.IsNaN(priced.values[i]) {
			continue
		}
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
