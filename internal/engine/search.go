package engine

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Method is one way to solve. It returns only what a checker has confirmed.
type Method func(context.Context, *solver.Problem, solver.Options) (*solver.Result, error)

func methodFor(spec *v1alpha1.MatchingProblemSpec) Method {
	if spec.Algorithm == v1alpha1.AlgorithmHungarian {
		return hungarian
	}
	return solver.Solve
}

func hungarian(ctx context.Context, p *solver.Problem, opts solver.Options) (*solver.Result, error) {
	opts.Algorithm = solver.Hungarian
	return solver.Solve(ctx, p, opts)
}

// search runs a method within a budget. Where memory is reserved, opts.MaxPairs
// starts at a guess and rises toward maxPairs.
type search struct {
	method       Method
	model        solver.Problem
	opts         solver.Options
	budget       budget.Budget
	maxPairs     int
	hypothetical bool
	problem      *problem.Problem
	basis        *Basis
	// loads is nil for a problem without any.
	loads *loads.Model
	// pairBytes is what each chosen pair takes.
	pairBytes int
}

// newSearch reserves what the solver takes, with room for the answer that the demands make likely.
func (t *Task) newSearch(ctx context.Context, last []v1alpha1.Match) (*search, error) {
	s := &search{
		method: methodFor(t.Spec), model: t.Model(last), opts: solver.Options{MaxPairs: t.opts.MaxPairs, Progress: t.opts.Progress},
		budget: t.budget, maxPairs: cmp.Or(t.opts.MaxPairs, math.MaxInt32), hypothetical: t.hypothetical,
		problem: t.Problem, basis: t.basis, pairBytes: budget.ChosenPair,
	}
	if problem.HasLoads(t.Spec) {
		if err := s.addLoads(ctx, t); err != nil {
			return nil, err
		}
	}
	if s.budget.Reserve == nil {
		return s, nil
	}
	points := (len(t.Left.Points) + len(t.Right.Points)) * budget.SolverPoint
	costs := t.costs.SolverBytes(t.Problem)
	if m := &s.model; m.FairShare || m.WorstPair || m.LeftBalance != solver.BalanceNone || m.RightBalance != solver.BalanceNone {
		costs *= 2 // These aims restate the costs.
	}
	if err := s.budget.Hold(problem.SpecPath, points+costs, points); err != nil {
		return nil, err
	}
	s.opts.MaxPairs = 0
	likely, possible := answerSize(&s.model)
	return s, s.allowPairs(min(likely, possible))
}

// addLoads turns to the method for loads, which starts from the last matching and not from a basis.
func (s *search) addLoads(ctx context.Context, t *Task) (err error) {
	points := max(len(t.Left.Points), len(t.Right.Points))
	if err := s.budget.Hold(problem.SpecPath, budget.LoadSearch+points*budget.LoadPoint, 0); err != nil {
		return err
	}
	if s.loads, err = t.loads.Model(ctx, t.Problem, t.costs, &s.budget, s.model.MaxAmount()); err != nil {
		return err
	}
	s.method, s.model.Loads, s.basis = s.loads.Solve, s.loads.Loads(), nil
	s.pairBytes += budget.LoadPair
	if t.Spec.Effort != nil {
		s.opts.Effort = *t.Spec.Effort
	}
	return nil
}

// answerSize guesses how many pairs are chosen, and bounds how many can be.
func answerSize(m *solver.Problem) (likely, possible int) {
	const margin = 4096
	// A point has one pair that is not full, beside those that its units fill.
	perPair := max(m.MaxPerPair, 1)
	sum := func(side []solver.Bounds, partners int) (demand, full, capacity int) {
		pairs := func(units int) int { return min((units+perPair-1)/perPair, partners) }
		for _, b := range side {
			demand, full, capacity = demand+pairs(b.Demand), full+pairs(b.Capacity), capacity+min(b.Capacity, partners)
		}
		return demand, full, capacity
	}
	leftDemand, leftFull, leftCapacity := sum(m.Left, len(m.Right))
	rightDemand, rightFull, rightCapacity := sum(m.Right, len(m.Left))
	possible = max(1, min(leftCapacity, rightCapacity))
	if m.Maximize {
		return min(leftFull, rightFull) + len(m.Left) + len(m.Right), possible
	}
	return leftDemand + rightDemand + len(m.Require) + len(m.Keep) + margin, possible
}

// allowPairs raises the limit on pairs toward wanted, as far as
// Options.MaxPairs and the memory let it, and by one at the least.
func (s *search) allowPairs(wanted int) error {
	more := max(1, min(min(wanted, s.maxPairs)-s.opts.MaxPairs, s.budget.Fitting(s.pairBytes)))
	s.opts.MaxPairs += more
	return s.budget.Hold(problem.SpecPath, more*s.pairBytes, 0)
}

// run solves, and again with more memory if the answer outgrows the guess.
func (s *search) run(ctx context.Context, costs solver.Costs, changeCost int64, places int) (*solver.Result, error) {
	s.model.Costs, s.opts.Start = costs, s.basis.start(s.problem, places)
	if !s.hypothetical {
		s.model.ChangeCost = changeCost
	}
	for {
		result, err := s.method(ctx, &s.model, s.opts)
		if s.budget.Reserve == nil || !errors.Is(err, solver.ErrTooManyPairs) || s.opts.MaxPairs >= s.maxPairs {
			return result, err
		}
		if s.budget.Fitting(s.pairBytes) == 0 {
			return nil, problem.TooLarge(problem.SpecPath, "the matching has more than %d pairs, which is all that the operator's --memory-budget has room for", s.opts.MaxPairs)
		}
		_, wanted := answerSize(&s.model)
		if wanted <= s.opts.MaxPairs {
			wanted = math.MaxInt
		}
		if err := s.allowPairs(wanted); err != nil {
			return nil, err
		}
	}
}
