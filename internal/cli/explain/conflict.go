package explain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Conflict is why some demand cannot be met, and what would end that.
type Conflict struct {
	// Proof is by the problem's indices.
	Proof *solver.InfeasibleError
	// Remedies are changes, each of which alone lets every demand be met. Each
	// is the least of its kind.
	Remedies []string
}

// Conflict explains an outcome that is Infeasible or PartlyMatched. For any
// other it returns nil.
func (e *Explainer) Conflict(ctx context.Context) (*Conflict, error) {
	s := remedySearch{Explainer: e}
	failed, partial := e.Outcome, e.Outcome
	switch {
	case failed.Proof != nil:
		partial, s.err = e.solve(ctx, func(spec *v1alpha1.MatchingProblemSpec) { spec.OnInfeasible = v1alpha1.InfeasibleBestEffort }, nil)
	case partial.Answer.TotalShortfall > 0:
		failed = s.strictly(ctx, func(*v1alpha1.MatchingProblemSpec) {})
	}
	if s.err != nil || failed.Proof == nil {
		return nil, s.err
	}
	s.proof = failed.Proof
	s.raiseCapacities(ctx)
	s.raiseMaxPerPair(ctx)
	s.raiseMaxDistance(ctx)
	s.dropRules(ctx)
	s.lowerDemands(ctx, partial.Answer)
	return &Conflict{s.proof, s.remedies}, s.err
}

// remedySearch tries changes to an infeasible problem. After an error, it finds
// no more.
type remedySearch struct {
	*Explainer

	proof    *solver.InfeasibleError
	remedies []string
	err      error
}

// strictly solves for an edit with every demand to be met.
func (s *remedySearch) strictly(ctx context.Context, change edit) (outcome *report.Outcome) {
	if s.err == nil {
		outcome, s.err = s.solve(ctx, func(spec *v1alpha1.MatchingProblemSpec) {
			change(spec)
			spec.OnInfeasible = ""
		}, nil)
	}
	return cmp.Or(outcome, new(report.Outcome))
}

// enough holds for an edit that goes so far as to be feasible, or further and to be
// invalid. Unlike feasibility, that stays so as the edit grows.
func (s *remedySearch) enough(ctx context.Context, change edit) bool {
	return s.strictly(ctx, change).Proof == nil
}

// offer adds the advice if its edit solves the problem, and reports whether it does.
func (s *remedySearch) offer(ctx context.Context, change edit, advice string) bool {
	solved := s.strictly(ctx, change).Answer != nil
	if solved {
		s.remedies = append(s.remedies, advice)
	}
	return solved
}

// least returns the smallest positive number that works, given that most does.
func least(most int, works func(int) bool) int {
	fails, enough := 0, 1
	for enough < most && !works(enough) {
		fails, enough = enough, min(2*enough, most)
	}
	for enough-fails > 1 {
		if middle := (fails + enough) / 2; works(middle) {
			enough = middle
		} else {
			fails = middle
		}
	}
	return enough
}

// loosen offers the least change to a bound, of at most so much, and reports whether there is one.
func (s *remedySearch) loosen(ctx context.Context, b bound, most int) bool {
	enough := func(by int) bool { return s.enough(ctx, b.loosen(by)) }
	if most <= 0 || !b.loosenable() || !enough(most) {
		return false
	}
	by := least(most, enough)
	return s.offer(ctx, b.loosen(by), b.advice(by))
}

// raiseCapacities tries the fewest points first: one of those competed for, then
// all of those, then the whole side.
func (s *remedySearch) raiseCapacities(ctx context.Context) {
	const few = 3
	raise := func(b bound) bool { return s.loosen(ctx, b, solver.Unlimited) }
	partners, other := s.proof.Partners, s.Sides()[1-s.proof.Side]
	points, found := bound{side: other, field: capacity}, false
	for i := 0; len(partners) <= few && i < len(partners); i++ {
		found = raise(points.of(partners[i])) || found
	}
	if !found && len(partners) > 1 && len(partners) < len(other.Points) {
		found = raise(points.of(partners...))
	}
	if !found {
		raise(points)
	}
	if len(s.proof.Groups) > 0 {
		raise(bound{side: s.Sides()[s.proof.Side], field: capacity})
	}
	for i, side := range s.Sides() {
		groups := bound{side: side, groups: true, field: capacity}
		var capped []int
		for _, c := range s.proof.GroupCaps {
			if c.Side == solver.Side(i) && !c.PerPartner {
				capped = append(capped, c.Group)
			}
		}
		if capped == nil || !raise(groups.of(capped...)) {
			raise(groups)
		}
		raise(bound{side: side, groups: true, field: maxPerPartner})
	}
}

func (s *remedySearch) raiseMaxPerPair(ctx context.Context) {
	if !s.proof.NeedsMorePerPair {
		return
	}
	change, advice := s.raisePerPair(least(solver.Unlimited, func(by int) bool {
		change, _ := s.raisePerPair(by)
		return s.enough(ctx, change)
	}))
	s.offer(ctx, change, advice)
}

// raiseMaxDistance finds the least distance of three significant digits.
func (s *remedySearch) raiseMaxDistance(ctx context.Context) {
	to := func(distance *float64) edit {
		return func(spec *v1alpha1.MatchingProblemSpec) { spec.Cost.MaxDistance = distance }
	}
	now := s.Spec.Cost.MaxDistance
	if now == nil || !s.enough(ctx, to(nil)) {
		return
	}
	// The distances of three digits are numbered in order, with 1.00 as number 0.
	const perDecade, smallest, largest = 900, 1e-12, 1e300
	number := func(d float64) int { return perDecade * int(math.Floor(math.Log10(min(max(d, smallest), largest)))) }
	first := number(*now) - 1
	distance := func(n int) float64 {
		decade := int(math.Floor(float64(first+n) / perDecade))
		d, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", 100+first+n-perDecade*decade, decade-2), 64)
		return d
	}
	n := least(number(largest)-first, func(n int) bool {
		return distance(n) > *now && s.enough(ctx, to(new(distance(n))))
	})
	s.offer(ctx, to(new(distance(n))), fmt.Sprintf("Raise spec.cost.maxDistance from %g to %g", *now, distance(n)))
}

// dropRules tries without the forbidden pairs of the points at fault, and
// without the required pairs: one at a time if they are few.
func (s *remedySearch) dropRules(ctx context.Context) {
	const few = 8
	forbidden := slices.DeleteFunc(slices.Clone(s.Forbid), func(pair solver.Pair) bool {
		_, short := slices.BinarySearch(s.proof.Points, [2]int{pair.Left, pair.Right}[s.proof.Side])
		return !short && len(s.proof.Groups) == 0
	})
	for i, pairs := range [][]solver.Pair{forbidden, s.Require} {
		try := func(dropped []solver.Pair) bool {
			names := list(len(dropped), func(j int) string { return s.quotePair(dropped[j]) })
			return s.offer(ctx, s.without(dropped...), fmt.Sprintf("Take %s out of %s", names, s.ListFields(i == 1)))
		}
		found := false
		for j := 0; len(pairs) <= few && j < len(pairs); j++ {
			found = try(pairs[j:j+1]) || found
		}
		if !found && len(pairs) > 1 {
			try(pairs)
		}
	}
}

// lowerDemands gives up what a best effort leaves unmet. If that is spread over
// several points, it also tries a cut across the side, short of one to nothing.
func (s *remedySearch) lowerDemands(ctx context.Context, partial *report.Answer) {
	if partial == nil {
		return
	}
	short := partial.Shortfalls
	if len(short) > maxListed {
		s.remedies = append(s.remedies, fmt.Sprintf("Lower demands by %d in all; with spec.onInfeasible set to BestEffort, status.shortfalls says whose",
			partial.TotalShortfall))
	} else {
		s.giveUp(ctx, short)
	}
	all := bound{side: s.Sides()[s.proof.Side], field: demand, groups: len(s.proof.Points) == 0}
	if _, most := all.span(); len(short) > 1 {
		s.loosen(ctx, all, most-1)
	}
}

func (s *remedySearch) giveUp(ctx context.Context, shortfalls []v1alpha1.Shortfall) {
	bounds := make([]bound, len(shortfalls))
	for i, short := range shortfalls {
		side := s.Left
		if short.Side == v1alpha1.SideRight {
			side = s.Right
		}
		member := side.Find(short.Name)
		if short.Group {
			member = slices.IndexFunc(side.Groups, func(g problem.Group) bool { return g.Value == short.Name })
		}
		bounds[i] = bound{side, short.Group, demand, []int{member}}
		if !bounds[i].loosenable() {
			return
		}
	}
	s.offer(ctx, func(spec *v1alpha1.MatchingProblemSpec) {
		for i, b := range bounds {
			b.loosen(int(shortfalls[i].Missing))(spec)
		}
	}, "Lower the demand "+list(len(bounds), func(i int) string { return fmt.Sprintf("of %s by %d", bounds[i].subject(), shortfalls[i].Missing) }))
}
