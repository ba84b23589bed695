package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
)

func (m *model) searchFlow(ctx context.Context, opts Options) (*answer, error) {
	// Sharing out the flow of merged points would spread a quantity over all their pairs.
	problem, classes, err := m.flowProblem(ctx, opts, m.ranges == nil)
	if err != nil {
		return nil, err
	}
	solution, repaired, err := m.solveFlow(ctx, problem, classes, opts)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, m.flowError(err, classes)
	}
	if m.scope != nil {
		m.scope.levelSlackGroups(solution)
	}
	a := &answer{duals: m.flowPotentials([2]flow.Duals{solution.Rows, solution.Cols}, classes), repaired: repaired, work: solution.Work}
	if m.ranges != nil {
		a.setUnits(solution.Flows, classes)
	} else if a.pairs, err = m.expandFlows(solution.Flows, classes, opts.MaxPairs); err != nil {
		return nil, err
	}
	if m.scope != nil {
		m.scope.complete(m, a)
	}
	return a, ctx.Err()
}

// setUnits takes the flows between classes of one point each.
func (a *answer) setUnits(flows []flow.Flow, classes *[2]classes) {
	a.units = make(map[Pair]int, len(flows))
	for _, f := range flows {
		pair := Pair{int(classes[Left].members(f.Row)[0]), int(classes[Right].members(f.Col)[0])}
		a.pairs = append(a.pairs, pair.entry(f.Cost))
		a.units[pair] += int(f.Amount)
	}
}

// solveFlow repairs the guess. Should that fail for any reason, even infeasibility, it
// solves afresh, so that no error depends on the guess.
func (m *model) solveFlow(ctx context.Context, p *flow.Problem, classes *[2]classes, opts Options) (_ *flow.Solution, repaired bool, _ error) {
	if m.guess != nil {
		solution, err := flow.Repair(ctx, p, m.flowStart(m.guess, p, classes), flowProgress(opts))
		if err == nil || ctx.Err() != nil {
			return solution, true, err
		}
	}
	solution, err := flow.Solve(ctx, p, flowProgress(opts))
	return solution, false, err
}

// flowSpan is span with the levels.
func (m *model) flowSpan() int64 {
	if m.levels == nil {
		return m.span
	}
	return min(m.span+m.weight*m.levels.count, maxSpan)
}

// flowProblem has a row or column for each class. Without merge, each point is one.
func (m *model) flowProblem(ctx context.Context, opts Options, merge bool) (*flow.Problem, *[2]classes, error) {
	costs := m.freeCosts()
	classes, err := m.classify(ctx, costs, merge)
	if err != nil {
		return nil, nil, err
	}
	problem := &flow.Problem{
		Rows: m.flowSide(Left, &classes[Left]), Cols: m.flowSide(Right, &classes[Right]),
		PerPair: int32(m.perPair), Stretches: m.stretches(&classes),
		Span: m.flowSpan(), Penalty: m.penalty(),
		// On the way, more pairs may be in use than the answer has.
		MaxArcs: 2 * (opts.MaxPairs + len(m.Left) + len(m.Right)),
	}
	if m.scope != nil {
		m.scope.clearGroups(&problem.Rows)
		m.scope.clearGroups(&problem.Cols)
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	problem.Costs = costs.Subset(classes[Left].firsts(), classes[Right].firsts())
	return problem, &classes, nil
}

// stretches returns the units that are left to choose, of the pairs with ranges.
func (m *model) stretches(classes *[2]classes) (stretches []flow.Stretch) {
	for _, pair := range m.rangedPairs() {
		stretches = m.appendStretches(stretches, classes, pair)
	}
	return stretches
}

func (m *model) appendStretches(stretches []flow.Stretch, classes *[2]classes, pair Pair) []flow.Stretch {
	own, c := m.ranges[pair], m.costs.At(pair.Left, pair.Right)
	from := own.least
	for _, to := range []int{min(own.cheap, own.most), own.most} {
		if from < to && c != Forbidden && classes[Left].of[pair.Left] != noClass {
			stretches = append(stretches, flow.Stretch{
				Row: classes[Left].of[pair.Left], Col: classes[Right].of[pair.Right], Capacity: int32(to - from), Cost: m.unitCost(own, to, c),
			})
			from = to
		}
	}
	return stretches
}

func (m *model) flowError(err error, classes *[2]classes) error {
	if found, ok := errors.AsType[*flow.Cut](err); ok {
		return m.flowCut(found, classes)
	}
	switch {
	case errors.Is(err, flow.ErrTooManyArcs):
		return ErrTooManyPairs
	case errors.Is(err, flow.ErrOverflow):
		return fmt.Errorf("%w: %w", ErrOverflow, err)
	default:
		return err
	}
}

func flowProgress(opts Options) func(done, total int) {
	if opts.Progress == nil {
		return nil
	}
	opts.report("matching", 0, 0)
	return func(done, total int) { opts.report("matching", done, total) }
}

// flowSide returns the bounds of each class and group, less the required pairs.
func (m *model) flowSide(side Side, c *classes) flow.Side {
	// A capacity is cut to one more than can be used, so that it still never binds.
	remaining := func(b Bounds, fixed, usable int) flow.Bounds {
		b = b.less(fixed)
		return flow.Bounds{Lo: b.Demand, Hi: max(b.Demand, min(b.Capacity, usable+1))}
	}
	partners := m.usable(side)
	s := flow.Side{Points: make([]flow.Bounds, c.count()), Weights: make([]int32, c.count())}
	for class := range s.Points {
		members := c.members(int32(class))
		b := remaining(m.bounds(side)[members[0]], m.fixed.points[side][members[0]], partners)
		s.Points[class] = flow.Bounds{Lo: b.Lo * len(members), Hi: b.Hi * len(members)}
		s.Weights[class] = int32(len(members))
		if m.hasPointTerms(side) {
			t := m.pointTerm(side, int(members[0]))
			t.Centre -= m.fixed.points[side][members[0]]
			s.Terms = append(s.Terms, t)
		}
	}
	s.Limits = flow.LimitBounds{Max: min(m.groups(side.other()).perPartner(), partners+1), Taken: map[flow.Limit]int{}}
	for limit, count := range m.fixed.limits {
		if limit.Side == side && c.of[limit.Point] != noClass {
			s.Limits.Taken[flow.Limit{Point: c.of[limit.Point], Group: int32(limit.Group)}] = count
		}
	}
	groups := m.groups(side)
	if groups == nil {
		return s
	}
	usable := make([]int, len(groups.Bounds))
	for class, first := range c.firsts() {
		g := groups.Of[first]
		s.GroupOf = append(s.GroupOf, int32(g))
		if g != NoGroup {
			usable[g] += s.Points[class].Hi
		}
	}
	for g, b := range groups.Bounds {
		s.Groups = append(s.Groups, remaining(b, m.fixed.groups[side][g], usable[g]))
		if m.squares.groups[side] != nil {
			t := m.groupTerm(side, g)
			t.Centre -= m.fixed.groups[side][g]
			s.GroupTerms = append(s.GroupTerms, t)
		}
	}
	return s
}

// flowPotentials gives each bound its own part of the network's potentials.
func (m *model) flowPotentials(duals [2]flow.Duals, classes *[2]classes) (v potentials) {
	for _, side := range sides {
		d, c := duals[side], &classes[side]
		if len(d.Groups) > 0 {
			v.groups[side] = d.Groups
		}
		v.points[side] = make([]int64, len(c.of))
		for i, class := range c.of {
			if class == noClass {
				continue
			}
			v.points[side][i] = d.Points[class]
			g := m.groups(side).of(i)
			if g != NoGroup {
				v.points[side][i] -= d.Groups[g]
			}
		}
		for _, limit := range d.Limits {
			// A limit above its point is unused, and can come down to it.
			value := limit.Value - d.Points[limit.Point]
			if value >= 0 {
				continue
			}
			if v.limits == nil {
				v.limits = map[Limit]int64{}
			}
			for _, i := range c.members(limit.Point) {
				v.limits[Limit{side, int(i), int(limit.Group)}] = value
			}
		}
	}
	return v
}

func (m *model) flowCut(found *flow.Cut, classes *[2]classes) *cut {
	c := &cut{side: Left, potentials: m.flowPotentials([2]flow.Duals{found.Rows, found.Cols}, classes)}
	if found.FromCols {
		c.side = Right
	}
	return c
}
