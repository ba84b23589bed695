package solver

import (
	"context"
	"fmt"
)

// searcher is the prover that finds the proofs. What it claims is checked at the end,
// for the last matching.
type searcher struct {
	root   *model
	search searchFunc
	opts   Options

	result *Result
	proofs Result
	claims []func(*checker) error
}

func (s *searcher) latest() *Result { return s.result }

func (s *searcher) optimum(ctx context.Context, aim *model) (*Duals, error) {
	solve := s.solve
	switch {
	case aim.purpose == forKeep:
		solve = s.solveKeep
	case aim.levels != nil:
		solve = s.solveOnFace
	}
	result, err := solve(ctx, aim)
	if err != nil {
		return nil, err
	}
	s.result = result
	switch aim.purpose {
	case forCost:
		s.proofs.Duals = result.Duals
	case forKeep:
		s.proofs.KeepDuals = new(result.Duals)
	case forOtherAim:
		s.proofs.AimDuals = append(s.proofs.AimDuals, result.Duals)
	}
	duals := new(result.Duals)
	s.claims = append(s.claims, func(c *checker) error { return c.verifyOptimum(ctx, aim, duals) })
	return duals, nil
}

func (s *searcher) solve(ctx context.Context, aim *model) (*Result, error) {
	if aim.purpose == forCost {
		aim.guess = s.root.guessFrom(s.opts.Start, aim)
	}
	found, err := s.search(aim, ctx, s.opts)
	if err != nil {
		return nil, err
	}
	if aim.purpose == forCost {
		s.proofs.Repaired, s.proofs.coldWork = found.repaired, found.work
		if found.repaired {
			s.proofs.coldWork = aim.guess.work
		}
	}
	aim.guess = nil
	result := s.root.result(aim, found)
	if len(result.Matches) > s.opts.MaxPairs {
		return nil, ErrTooManyPairs
	}
	return result, nil
}

// weightRatio is the factor by which the weight of the levels grows. It starts low,
// since prices far above the costs are slow to search with.
const weightRatio = 256

// firstWeight is that of the start's potentials, if it is near one that would be tried anyway.
func (s *searcher) firstWeight(aim *model) int64 {
	weight, start := 4*aim.largest+4, s.opts.Start
	if aim.purpose != forCost || start == nil || start.Result == nil {
		return weight
	}
	if earlier := start.Result.Duals.Penalty; earlier > weight/2 && earlier/(2*weightRatio) < weight {
		return earlier
	}
	return weight
}

// solveOnFace raises the weight of the aim's levels until the optimum is on the face.
func (s *searcher) solveOnFace(ctx context.Context, aim *model) (*Result, error) {
	onFace, most := s.root.tallyOf(s.result), maxSpan/aim.levels.count
	for aim.weight = min(s.firstWeight(aim), most); ; aim.weight = int64(min(times(int(aim.weight), weightRatio), int(most))) {
		result, err := s.solve(ctx, aim)
		if err != nil {
			return nil, err
		}
		if aim.levels.agree(onFace, s.root.tallyOf(result)) {
			// With any more weight, no matching off the face can tie.
			aim.levels.addTo(&result.Duals)
			aim.weight++
			result.Duals.Penalty = aim.weight
			return result, nil
		}
		if aim.weight == most {
			return nil, fmt.Errorf("%w: they leave no room for the aims that come before cost", ErrOverflow)
		}
	}
}

// verified returns the last matching with all the proofs, once the checker has passed them.
func (s *searcher) verified(ctx context.Context) (*Result, error) {
	r := s.result
	r.Duals, r.KeepDuals, r.AimDuals = s.proofs.Duals, s.proofs.KeepDuals, s.proofs.AimDuals
	r.Repaired, r.coldWork = s.proofs.Repaired, s.proofs.coldWork
	c, err := s.root.newChecker(ctx, r)
	for i := 0; err == nil && i < len(s.claims); i++ {
		err = s.claims[i](c)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}
