package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/certify"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// loadProofs are what a Gap rests on.
type loadProofs struct {
	linear.Proofs
	// relaxed, unless nil, is the optimum without the loads.
	relaxed *Result
}

func verifyWithLoads(ctx context.Context, p *Problem, r *Result) error {
	l, err := newLoadModel(ctx, p)
	if err != nil {
		return err
	}
	if _, err := l.readAmounts(ctx); err != nil {
		return err
	}
	if r == nil || r.Gap == nil || r.Gap.proofs == nil || len(r.Gap.proofs.Peaks) != len(p.Loads) {
		return reject("there is no result with proofs for these loads")
	}
	if relaxed := r.Gap.proofs.relaxed; relaxed != nil {
		if err := Verify(ctx, l.withoutLoads(), relaxed); err != nil {
			return err
		}
	}
	loads, gap, err := l.assess(ctx, r, r.Gap.proofs)
	if err != nil {
		return err
	}
	gap.TimedOut = r.Gap.TimedOut
	same := func(a, b LoadResult) bool {
		return slices.Equal(a.Sums, b.Sums) && a.Peak == b.Peak && a.PeakBound == b.PeakBound
	}
	if *gap != *r.Gap || !slices.EqualFunc(loads, r.Loads, same) {
		return reject("the loads or the gap are not those of the matches and the proofs")
	}
	return nil
}

func rejected(claim string, err error) error {
	if errors.Is(err, certify.ErrRejected) {
		return reject("the proof " + claim + " does not hold")
	}
	return err
}

// assess checks that r is a matching within the loads, and returns what the proofs show of it.
// It trusts their relaxed result.
func (l *loadModel) assess(ctx context.Context, r *Result, proofs *loadProofs) ([]LoadResult, *Gap, error) {
	loads, err := l.verifyLoads(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	shortfall, aim := totalShortfall(r), l.program.Aim()
	leastShortfall, leastCost := int64(0), int64(math.MinInt64)
	if proofs.relaxed != nil {
		if leastShortfall = totalShortfall(proofs.relaxed); leastShortfall == shortfall {
			leastCost = l.objective(proofs.relaxed)
		}
	}
	if leastShortfall, err = bound(ctx, aim.For(linear.Shortfall), proofs.Shortfall, leastShortfall, shortfall); err != nil {
		return nil, nil, rejected("of the shortfall", err)
	}
	gap := &Gap{Optimal: leastShortfall == shortfall, ShortfallBound: int(leastShortfall), proofs: proofs}
	aim = aim.WithShortfall(shortfall)
	for k, own := range proofs.Peaks {
		if !l.Loads[k].Balance {
			continue
		}
		if own.Level.Load < 0 || own.Level.Share <= 0 {
			return nil, nil, reject("the bound on a peak is not a level")
		}
		if own.Level.Load > 0 {
			if err := certify.AtLeast(ctx, aim.BelowPeak(k, own.Level), own.Proof, 1); err != nil {
				return nil, nil, rejected("of a peak", err)
			}
		}
		peak := l.program.Loads[k].Peak(loads[k].Sums)
		loads[k].Peak, loads[k].PeakBound = peak.Float(), min(own.Level.Float(), peak.Float())
		gap.Optimal, aim = gap.Optimal && own.Level.Compare(peak) == 0, aim.WithPeak(k, peak)
	}
	value, costProof := l.objective(r), proofs.Cost
	if costProof == nil && leastCost == math.MinInt64 {
		costProof = &linear.Proof{}
	}
	if leastCost, err = bound(ctx, aim.For(linear.Cost), costProof, leastCost, value); err != nil {
		return nil, nil, rejected("of the cost", err)
	}
	// The costs of the model differ from the problem's by what keeping pairs saves, and in sign.
	gap.Optimal = gap.Optimal && leastCost == value
	gap.Bound = l.costs.Signed(max(leastCost, -math.MaxInt64) + (l.costs.Signed(r.Total) - value))
	return loads, gap, nil
}

// bound returns what a proof, which may be nil, raises a known bound to. value is that of the matching.
func bound(ctx context.Context, aim *linear.Aim, proof *linear.Proof, known, value int64) (int64, error) {
	proven, err := known, error(nil)
	switch {
	case proof == nil || known == value:
	case proof.Infers:
		proven, err = value, certify.AtLeast(ctx, aim, proof, value)
	default:
		proven, err = certify.Bound(ctx, aim, proof.Multipliers)
	}
	if err == nil && max(known, proven) > value {
		err = certify.ErrRejected
	}
	return max(known, proven), err
}

// objective is the sum of the model's costs.
func (l *loadModel) objective(r *Result) (sum int64) {
	for _, match := range r.Matches {
		sum += l.costs.At(match.Left, match.Right)
	}
	return sum
}

func totalShortfall(r *Result) (sum int64) {
	for _, s := range r.Shortfalls {
		sum += int64(s.Missing)
	}
	for _, s := range r.GroupShortfalls {
		sum += int64(s.Missing)
	}
	return sum
}

// verifyLoads checks the matches against every bound and load, in whole numbers.
func (l *loadModel) verifyLoads(ctx context.Context, r *Result) ([]LoadResult, error) {
	c, err := l.newChecker(ctx, r)
	if err != nil {
		return nil, err
	}
	for _, pair := range l.Require {
		if !c.isChosen(pair) {
			return nil, reject(fmt.Sprintf("pair %v must be chosen, but is missing", pair))
		}
	}
	for _, match := range r.Matches {
		if cost := l.costs.At(match.Left, match.Right); cost == Forbidden || l.problemCost(match.pair(), cost) != match.Cost {
			return nil, reject(fmt.Sprintf("match %v is not allowed, or does not cost %d", match.pair(), match.Cost))
		}
	}
	loads := make([]LoadResult, len(l.Loads))
	for k := range l.Loads {
		load, sums := &l.Loads[k], make([]int64, len(l.bounds(l.Loads[k].Side)))
		for _, match := range r.Matches {
			sums[match.pair().on(load.Side)] += load.amount(match.pair())
		}
		for point, sum := range sums {
			if limits := load.limits(point); sum < limits.Lo || sum > limits.Hi {
				return nil, reject(fmt.Sprintf("load %d of %s point %d is %d, which is beyond its limits", k, load.Side, point, sum))
			}
		}
		loads[k].Sums = sums
	}
	return loads, nil
}
