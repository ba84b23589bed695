// Package costs takes the costs of a spec to the solver's whole numbers. It has a
// type for each kind of cost, applies the rules to them, and chooses the unit.
package costs

import (
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/solver"
)

// notAllowed is the cost of a pair that may not be chosen.
var notAllowed = table.NotAllowed

// kind is one way to give costs, with its names resolved and its numbers as they were parsed.
type kind interface {
	// solve chooses a unit in which the costs are within the run's limit, and solves.
	solve(context.Context, *run) (*Solution, error)
	// solveByRules does so with allow and cost.expression applied.
	solveByRules(context.Context, *grid) (*Solution, error)
	// digest writes the numbers that tables may have given.
	digest(write func(float64))
	// solverBytes is what the solver takes for the costs.
	solverBytes(*problem.Problem) int
	// check finds the faults that would otherwise show only in a solve.
	check(*problem.Problem) error
	// bases returns the costs before the rules, with At and any listed pairs set.
	bases(*problem.Problem) (*Bases, error)
}

// Costs are those of one problem.
type Costs struct {
	// Remedy, unless empty, is how to give the problem more pairs.
	Remedy string
	// Geometric says that distances matter, so the points need coordinates.
	Geometric bool

	rules rules
	kind  kind
	read  func(context.Context, source.Loader) (kind, error)
}

// New compiles the rules, and is the one place that tells the kinds apart. needsBase says
// that something other than the rules reads base.
func New(spec *v1alpha1.MatchingProblemSpec, needsBase bool) (*Costs, error) {
	rules, err := compileRules(spec)
	// An expression that gives the costs by itself has a base of zero for all pairs.
	c, cost := &Costs{rules: rules, kind: new(pairs)}, &spec.Cost
	switch {
	case cost.Matrix != nil:
		c.read = readMatrix
	case len(cost.MatrixFrom) > 0 && cost.Default != nil:
		c.read = readMatrixFrom
	case len(cost.MatrixFrom) > 0:
		c.read, c.Remedy = readMatrixFrom, "add to spec.cost.matrixFrom"
	case cost.Default != nil:
		c.read = readPairs
	case len(cost.PairsFrom) > 0:
		c.read, c.Remedy = readPairs, "add to spec.cost.pairsFrom"
	case len(cost.ChoicesFrom) > 0:
		c.read, c.Remedy = readPairs, "give the pairs that were not chosen a cost with spec.cost.default"
	case cost.Pairs != nil:
		c.read, c.Remedy = readPairs, "add to spec.cost.pairs"
	case cost.MaxDistance != nil:
		c.Geometric, c.Remedy = true, "raise spec.cost.maxDistance"
	default:
		c.Geometric = rules.cost == nil || rules.readBase() || needsBase
	}
	return c, err
}

// Read reads the costs that the spec or its tables spell out. They may add points
// to the problem, so this comes before it is resolved.
func (c *Costs) Read(ctx context.Context, l source.Loader) (err error) {
	if c.read != nil {
		c.kind, err = c.read(ctx, l)
	}
	return err
}

// Measure takes the coordinates of a resolved problem, if the costs are distances.
func (c *Costs) Measure(p *problem.Problem) (err error) {
	if c.Geometric {
		c.kind, err = newMetric(p)
	}
	return err
}

// Reads returns what the costs read of each side's points.
func (c *Costs) Reads() [2]expression.Reads {
	left, right := c.rules.reads()
	own := expression.Reads{Name: true, Coordinates: c.Geometric}
	return [2]expression.Reads{left.Join(own), right.Join(own)}
}

// Digest writes the numbers that tables may have given.
func (c *Costs) Digest(write func(float64)) { c.kind.digest(write) }

// Check finds the faults in given costs that would otherwise show only in a solve.
func (c *Costs) Check(p *problem.Problem) error { return c.kind.check(p) }

// SolverBytes is what the solver takes for the costs.
func (c *Costs) SolverBytes(p *problem.Problem) int { return c.kind.solverBytes(p) }

// Search solves a problem for some costs and a changeCost, in units of 10^-places.
type Search func(ctx context.Context, costs solver.Costs, changeCost int64, places int) (*solver.Result, error)

// Solution is a result and the meaning of its costs.
type Solution struct {
	*solver.Result

	// Places says that costs count units of 10^-Places.
	Places int
	// Notes are sentences on precision that was lost.
	Notes []string
}

// Solve chooses a unit in which no cost is above the model's MaxCost, and calls search. Unless the
// model has loads, it calls it again if the result shows that the unit was too coarse. The
// problem may be an edit of the one that was read.
func (c *Costs) Solve(ctx context.Context, p *problem.Problem, b *budget.Budget, model *solver.Problem, search Search) (*Solution, error) {
	limit := model.MaxCost()
	r := &run{Problem: p, budget: b, search: search, limit: limit, decimals: p.Spec.Cost.Decimals, once: len(model.Loads) > 0}
	if once := *model; model.MaxPerPair > 1 {
		once.MaxPerPair = 1
		r.limitedByUnits = limit < once.MaxCost()
	}
	// changeCost has a say in the unit even with nothing to keep, so that the
	// first solve rounds as the later ones will.
	if change := p.Spec.ChangeCost; change != nil && *change > 0 {
		r.changeCost, r.limit = *change, limit/2
	}
	if c.rules == (rules{}) {
		return c.kind.solve(ctx, r)
	}
	g := newGrid(r, c.rules)
	if err := g.lower(ctx); err != nil {
		return nil, err
	}
	return c.kind.solveByRules(ctx, g)
}

// mentionAll returns the points of some names in a table, which at locates.
func mentionAll(l source.Loader, s *problem.Side, names []string, at func(int) problem.Origin) (points []int, err error) {
	points = make([]int, len(names))
	for i, name := range names {
		if points[i], err = l.Mention(s, name, func() problem.Origin { return at(i) }); err != nil {
			return nil, err
		}
	}
	if l.Spec.Cost.IgnoreUnknown && len(points) > 0 && slices.Max(points) == problem.Absent {
		l.Warn(at(0).Path, "%s names none of the %s points, so it was ignored", at(0).File, s.Name)
	}
	return points, nil
}

// namesBytes is what the names in a table take, with the points that it is the first to name.
func namesBytes(s *problem.Side, names []string) (bytes int) {
	for _, name := range names {
		bytes += len(name)
		if s.Find(name) == problem.Absent {
			bytes += budget.Point
		}
	}
	return bytes
}
