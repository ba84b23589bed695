package loads

import (
	"context"
	"errors"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Model is the loads of one problem as the solver takes them.
//
// Amounts that have too many digits are rounded in favour of the limits. That loses no
// matching, so bounds and proofs hold for the amounts as given. The matching is then checked
// against those, and only if it fails is the problem solved again, rounded against the limits.
type Model struct {
	// parts has an entry for each of the solver's loads.
	parts     []part
	maxAmount int64
	// tightened says that the last solve rounded against the limits.
	tightened bool
}

// counted is a load with its amounts and its unit.
type counted struct {
	*resolved
	amounts

	unit unit
}

// part is a load with the limits that one rounding of its amounts can serve.
type part struct {
	*counted

	hasMin, hasMax, balance bool
}

// Model evaluates the loads for a problem, in which no amount may be above maxAmount units.
func (s Set) Model(ctx context.Context, p *problem.Problem, c *costs.Costs, b *budget.Budget, maxAmount int64) (*Model, error) {
	scope, err := newScope(p, c)
	if err != nil {
		return nil, err
	}
	m := &Model{maxAmount: maxAmount}
	for _, l := range s {
		// A point has its classes, and its limits or its size both as floats and in units.
		if err := b.Hold(l.path, 4*budget.Cell*(len(p.Left.Points)+len(p.Right.Points)), 0); err != nil {
			return nil, err
		}
		r, err := scope.resolve(ctx, l)
		if err != nil {
			return nil, err
		}
		amounts, err := r.evaluate(ctx, b)
		if err != nil {
			return nil, err
		}
		load := &counted{r, amounts, r.chooseUnit(amounts.survey, maxAmount)}
		whole := part{load, l.min != nil, l.max != nil, l.spec.Balance}
		if load.unit.rounded && whole.hasMin && whole.hasMax {
			m.parts, whole.hasMin = append(m.parts, part{counted: load, hasMin: true}), false
		}
		m.parts = append(m.parts, whole)
	}
	return m, nil
}

// Loads returns the solver's loads, which rule out no matching that keeps the given ones.
func (m *Model) Loads() []solver.Load { return m.loads(false) }

func (m *Model) loads(tight bool) []solver.Load {
	loads := make([]solver.Load, len(m.parts))
	for i, p := range m.parts {
		load := &loads[i]
		load.Side, load.Balance = p.side, p.balance
		if p.hasMin {
			load.Min = p.unit.limits(p.mins, true)
		}
		if p.hasMax {
			load.Max = p.unit.limits(p.maxes, false)
		}
		count, at := p.unit.counter(!p.unit.rounded || p.hasMin != tight, m.maxAmount), p.at
		if !p.byPartner {
			load.Amount = func(left, right int) int64 { return count(at(left, right)) }
			continue
		}
		load.Sizes = make([]int64, len(p.points[1-p.side]))
		for partner := range load.Sizes {
			var pair [2]int
			pair[1-p.side] = partner
			load.Sizes[partner] = count(at(pair[0], pair[1]))
		}
	}
	return loads
}

// Solve solves a problem whose loads are those of Loads. A matching that it returns keeps
// the limits with every digit of the amounts. It words the solver's proofs as an *Infeasible.
func (m *Model) Solve(ctx context.Context, p *solver.Problem, opts solver.Options) (*solver.Result, error) {
	m.tightened = false
	result, err := solveUncrossed(ctx, p, opts)
	if proof, ok := errors.AsType[*solver.LoadError](err); ok {
		return nil, m.infeasible(proof, p.BestEffort)
	}
	if err != nil || m.keptBy(result.Matches) {
		return result, err
	}

	m.tightened = true
	tight, loose := *p, result.Gap
	tight.Loads = m.loads(true)
	result, err = solver.Solve(ctx, &tight, opts)
	_, overloaded := errors.AsType[*solver.LoadError](err)
	_, infeasible := errors.AsType[*solver.InfeasibleError](err)
	if overloaded || infeasible {
		return nil, m.undecided()
	}
	if err != nil {
		return nil, err
	}
	// What the second solve proves leaves out the matchings that rounding ruled out.
	gap := result.Gap
	gap.Optimal, gap.ShortfallBound = false, loose.ShortfallBound
	if p.Maximize == (loose.Bound > gap.Bound) {
		gap.Bound = loose.Bound
	}
	return result, nil
}

// solveUncrossed first finds limits that have no whole unit between them, which the solver takes for malformed.
func solveUncrossed(ctx context.Context, p *solver.Problem, opts solver.Options) (*solver.Result, error) {
	for i, load := range p.Loads {
		for point := range min(len(load.Min), len(load.Max)) {
			if load.Min[point] > load.Max[point] {
				return nil, &solver.LoadError{Fault: solver.PointBelowMin, Load: i, Side: load.Side, Point: point, Need: load.Min[point], Room: load.Max[point]}
			}
		}
	}
	return solver.Solve(ctx, p, opts)
}

// keptBy checks a matching against the loads whose amounts the solver saw rounded.
func (m *Model) keptBy(matches []solver.Match) bool {
	return !slices.ContainsFunc(m.parts, func(p part) bool {
		if !p.unit.rounded {
			return false
		}
		tally := p.newTally()
		for _, match := range matches {
			tally.add(match.Left, match.Right, p.at(match.Left, match.Right))
		}
		return slices.ContainsFunc(tally.usage().Points, func(point PointUsage) bool { return point.Broken })
	})
}
