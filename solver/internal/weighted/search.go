package weighted

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// ErrTooManyPairs reports a search that outgrew Problem.MaxPairs.
var ErrTooManyPairs = errors.New("too many pairs")

// Problem is a program whose rows are its larger side, with what is known of it.
type Problem struct {
	*linear.Program
	// Kept holds the allowed pairs of an earlier matching, with their costs. PricedMoves says
	// that those costs have a reward for keeping them.
	Kept        cost.List
	PricedMoves bool
	// Seed is the best matching without the loads, or nil if that is not known.
	Seed []cost.Entry
	// Flow returns the cheapest matching of the given pairs, without the loads.
	Flow     func(ctx context.Context, pairs []cost.Entry) ([]cost.Entry, error)
	Effort   float64
	MaxPairs int
	// Report is told of each stage.
	Report func(stage string)
}

// Outcome is a matching with its proofs or, unless Found, perhaps a proof that there is none.
type Outcome struct {
	Found bool
	Pairs []cost.Entry
	linear.Proofs
	Infeasible *linear.Proof
	// Err, unless nil, ended the search early. It is that of the context, or ErrTooManyPairs.
	Err error
}

const (
	// baseWork is the budget at an effort of one. A problem so large that this would not see it
	// through gets pairWork for each pair.
	baseWork = 5e9
	pairWork = 240

	// clearGain is the share of the total that must be saved to leave an earlier matching
	// without a proof, where moves have no price. A higher effort asks for less.
	clearGain = 0.01

	// brief and endless are numbers of descents without a gain.
	brief, endless = 100, math.MaxInt
)

type search struct {
	*Problem
	meter
	random      random
	anyMatching *linear.Aim
	bySize      []int32
	// complete says that every core has all the pairs.
	complete bool
	// seed is nil without a Seed, and best until a matching is found.
	kept, seed, best *matching
	proofs           linear.Proofs
	tableau          tableau
}

// Search meets the aims in turn: any matching, the shortfall, each peak, and the cost.
func Search(ctx context.Context, p *Problem) *Outcome {
	work := min(float64(p.Effort*max(baseWork, float64(pairWork*float64(p.Pairs())))), 1e18)
	s := &search{Problem: p, meter: meter{ctx: ctx, limit: int(work), reserve: int(work) / 2, err: ctx.Err()}, anyMatching: p.Aim(), complete: p.Pairs() <= maxBranched}
	s.bySize = largestFirst(p.Program)
	s.proofs.Peaks = make([]linear.PeakProof, len(p.Loads))
	if p.Seed != nil {
		s.seed = s.measure(p.Seed)
	}
	s.kept = s.measure(p.Kept.Entries())
	starts := []*matching{s.kept, s.seed}
	if len(p.Kept.Entries()) == 0 {
		starts[0], starts[1] = starts[1], starts[0]
	}
	for _, m := range starts {
		if s.best == nil && m != nil && m.keeps(s.anyMatching) {
			s.best = m
		}
	}
	if s.best == nil {
		p.Report("fitting loads")
		if _, proof := s.find(s.anyMatching, endless); s.best == nil {
			return &Outcome{Infeasible: proof, Err: s.err}
		}
	}
	aim := s.anyMatching
	if p.BestEffort {
		s.share(40, s.leastShortfall)
		aim = aim.WithShortfall(s.best.sums[p.Shortfall()])
	}
	s.share(50, func() { aim = s.balance(aim) })
	p.Report("lowering the cost within the loads")
	s.leastCost(aim.For(linear.Cost))
	return &Outcome{Found: true, Pairs: s.best.pairs, Proofs: s.proofs, Err: s.err}
}

// tieBreak is a reward for kept pairs, all of which together are worth less than one.
func (s *search) tieBreak() float64 {
	if len(s.Kept.Entries()) == 0 {
		return 0
	}
	return 0.5 / float64(len(s.Kept.Entries()))
}

// find looks for any matching of an aim, near the earlier one, or for a proof that there is none.
func (s *search) find(aim *linear.Aim, patience int) (found bool, proof *linear.Proof) {
	if s.spent += 1000 + 10*len(aim.Ranges); aim.IsEmpty() {
		return false, &linear.Proof{}
	}
	var m *matching
	if !slices.ContainsFunc(s.Loads, func(load linear.Load) bool { return load.Side == linear.Cols && load.Shares != nil }) {
		m = s.greedy(aim, s.Kept, style{})
	}
	if m == nil {
		m = s.greedy(aim, s.Kept, style{even: true})
	}
	if m != nil {
		s.best = m
		return true, nil
	}
	for load := range s.Loads {
		if group := smallestGroup(aim, load); group != linear.None {
			if a := s.pool(aim, load, group); a.bound > 0 {
				return false, a.proof
			}
		}
	}
	var a *attempt
	g := goal{keep: s.tieBreak()}
	s.share(40, func() { a = s.relax(aim, g, 0) })
	if a.bound > 0 {
		return false, a.proof
	}
	if s.complete {
		if s.share(20, func() { found = a.improve(g, math.MaxFloat64, brief) }); found {
			return true, nil
		}
		if s.share(50, func() { proof, found = a.branch(1) }); found {
			return true, nil
		} else if proof != nil {
			return false, proof
		}
	}
	return a.improve(g, math.MaxFloat64, patience), nil
}

func (s *search) leastShortfall() {
	var least int64
	if s.seed != nil {
		least = s.seed.sums[s.Shortfall()]
	}
	shortfall := func() int64 { return s.best.sums[s.Shortfall()] }
	if shortfall() == least {
		return
	}
	s.Report("meeting demands within the loads")
	var a *attempt
	g := goal{shortfall: 1, keep: s.tieBreak()}
	s.share(40, func() { a = s.relax(s.anyMatching.For(linear.Shortfall), goals[linear.Shortfall], math.Inf(1)) })
	if proof := a.settle(g, max(float64(least), math.Ceil(a.bound)), shortfall); proof != nil {
		a.proof = proof
	}
	s.proofs.Shortfall = a.proof
}

// settle alternates the local search with branching, until the value of the best matching is at
// the bound or there is a proof that it cannot be lower.
func (a *attempt) settle(g goal, bound float64, value func() int64) (proof *linear.Proof) {
	open := func() bool { return proof == nil && float64(value()) > bound }
	round := func(patience, searching, branching int) {
		if open() {
			a.share(searching, func() { a.improve(g, bound+0.25, patience) })
		}
		if open() && branching > 0 {
			a.share(branching, func() { proof, _ = a.branch(value()) })
		}
	}
	if a.complete {
		round(brief, 5, 10)
	}
	if a.complete && !a.hopeless {
		round(endless, 50, 100)
	} else {
		round(endless, 100, 0)
	}
	return proof
}

func (s *search) leastCost(aim *linear.Aim) {
	if s.seed != nil && s.seed.keeps(aim) {
		s.best = s.seed
		return
	}
	var nearest *matching
	if len(s.Kept.Entries()) > 0 {
		s.share(40, func() { s.keepMost(aim) })
		nearest = s.best
	}
	var a *attempt
	s.share(50, func() { a = s.relax(aim, goals[linear.Cost], math.Inf(1)) })
	s.proofs.Cost = a.proof
	bound, g := math.Ceil(a.bound), goal{cost: 1, keep: s.tieBreak()}
	if s.seed != nil && s.seed.sums[s.Shortfall()] == s.best.sums[s.Shortfall()] {
		bound = max(bound, float64(s.seed.cost))
	}
	wanted := float64(s.best.cost)
	if nearest != nil && !s.PricedMoves {
		size, gain := nearest.size(), clearGain/max(s.Effort, 1)
		wanted -= float64(gain * size)
		if g.keep += 2 * gain * size / float64(len(nearest.pairs)+1); wanted < bound && !s.complete {
			return
		}
	}
	proof := a.settle(g, bound, func() int64 { return s.best.cost })
	if proof != nil {
		s.proofs.Cost = proof
	}
	switch proven := proof != nil || float64(s.best.cost) <= bound; {
	case nearest == nil:
	case s.best.cost >= nearest.cost, !proven && float64(s.best.cost) > wanted:
		s.best = nearest
	case proven:
		optimum := s.best
		if s.share(20, func() { a.improve(goal{cost: 1, keep: s.tieBreak()}, math.Inf(-1), brief) }); s.best.cost > optimum.cost {
			s.best = optimum
		}
	}
}

// keepMost finds a matching with as many of the earlier pairs as it can, and a low cost for the others.
func (s *search) keepMost(aim *linear.Aim) {
	lowest, highest := 0.0, 0.0
	for _, pairs := range [][]cost.Entry{s.best.pairs, s.Kept.Entries()} {
		for _, e := range pairs {
			lowest, highest = min(lowest, float64(e.Cost)), max(highest, float64(e.Cost))
		}
	}
	var a *attempt
	g := goal{cost: 1, keep: float64(4*(highest-lowest)) + 1}
	s.share(50, func() { a = s.relax(aim, g, math.Inf(1)) })
	before := s.best
	a.improve(g, a.bound+0.5, brief)
	// An earlier matching that still holds gives way only to a cheaper one.
	if before.kept == len(before.pairs) && before.kept == len(s.Kept.Entries()) && s.best.cost >= before.cost {
		s.best = before
	}
}

// size is the sum of the magnitudes of the costs.
func (m *matching) size() (size float64) {
	for _, e := range m.pairs {
		size += math.Abs(float64(e.Cost))
	}
	return size
}
