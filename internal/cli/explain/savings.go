package explain

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Savings say what the bounds of a solved problem cost.
type Savings struct {
	// Changes each loosen a bound by one: first on a whole side, then on one
	// point or group. Within each, the best come first.
	Changes []Saving
	// Untried, unless empty, is the most that a bound which was not tried could save.
	Untried string
	// Incomplete says that some bounds were not tried, and what they could save is not known.
	Incomplete bool
}

// Saving is a change and by how much it improves the total. One that improves the worst
// pair may cost more in total, and so have a negative Amount.
type Saving struct {
	Change, Amount string
	// Effects are what the change does to the aims that come before the cost.
	Effects []string

	worst, amount *big.Rat
}

func (s Saving) compare(other Saving) int {
	return cmp.Or(s.worst.Cmp(other.worst), s.amount.Cmp(other.amount))
}

var noSaving = Saving{worst: new(big.Rat), amount: new(big.Rat)}

const (
	// keptPerKind is how many points are listed for each kind of bound.
	keptPerKind = 3
	// effort, divided by the size of the problem, is how many are tried.
	effort = 50_000
)

// Savings explains an outcome that is Solved.
func (e *Explainer) Savings(ctx context.Context) (*Savings, error) {
	var sideWide, single []Saving
	var untried []price
	if most := problem.MaxPerPair(e.Spec); most > 1 && most < solver.Unlimited {
		change, advice := e.raisePerPair(1)
		saving, err := e.tryEdit(ctx, change, advice)
		if err != nil {
			return nil, err
		}
		sideWide = append(sideWide, saving)
	}
	for _, b := range e.bounds() {
		prices := e.prices(b)
		if b.worthTryingOnAll(prices) {
			saving, err := e.try(ctx, b)
			if err != nil {
				return nil, err
			}
			sideWide = append(sideWide, saving)
		}
		best, rest, err := e.bestMembers(ctx, b, slices.DeleteFunc(prices, func(p price) bool { return !b.of(p.member).loosenable() }))
		if err != nil {
			return nil, err
		}
		single, untried = append(single, best...), append(untried, rest...)
	}
	savings := &Savings{Changes: append(ranked(sideWide), ranked(single)...)}
	if len(untried) > 0 && e.hasPrices() {
		savings.Untried = decimal.Format(slices.MinFunc(untried, highestFirst).value, e.Outcome.Answer.Places)
	}
	savings.Incomplete = len(untried) > 0 && !e.hasPrices()
	return savings, nil
}

// worthTryingOnAll is false where one member's own advice says the same, and for a
// cut that leaves the side no demand, which only drops the problem.
func (b bound) worthTryingOnAll(prices []price) bool {
	if !b.loosenable() || b.field == maxPerPartner {
		return b.loosenable()
	}
	members := len(b.side.Points)
	if b.groups {
		members = len(b.side.Groups)
	}
	_, most := b.span()
	return len(prices) > 0 && (members > 1 || !b.of(0).loosenable()) && (b.field != demand || most > 1)
}

func (e *Explainer) bounds() (all []bound) {
	for _, side := range e.Sides() {
		all = append(all, bound{side: side, field: demand}, bound{side: side, field: capacity})
		for _, f := range []field{demand, capacity, maxPerPartner} {
			all = append(all, bound{side: side, groups: true, field: f})
		}
	}
	return all
}

// price is the size of a bound's dual value. By weak duality, loosening the
// bound by one saves no more than that.
type price struct {
	member int
	value  int64
}

func highestFirst(a, b price) int { return cmp.Compare(b.value, a.value) }

// prices returns those of a kind of bound that are not zero, the highest first. Where
// there are no prices, any bound that is reached may be worth something.
func (e *Explainer) prices(b bound) (prices []price) {
	if !e.hasPrices() {
		prices = e.reached(b)
		e.worstFirst(b, prices)
		return prices
	}
	duals := e.Outcome.Answer.Duals
	values, ofGroups := duals.Left, duals.LeftGroups
	if b.side == e.Right {
		values, ofGroups = duals.Right, duals.RightGroups
	}
	if b.groups {
		values = ofGroups
	}
	for i, value := range values {
		if (b.field == demand && value > 0) || (b.field == capacity && value < 0) {
			prices = append(prices, price{i, max(value, -value)})
		}
	}
	slices.SortStableFunc(prices, highestFirst)
	return prices
}

// bestMembers tries the members in order of price, until none of the rest could
// be among the best or the effort is spent. Then it returns the rest too.
func (e *Explainer) bestMembers(ctx context.Context, b bound, prices []price) (best []Saving, untried []price, err error) {
	answer := e.Outcome.Answer
	tries := max(keptPerKind, effort/(len(e.Left.Points)+len(e.Right.Points)+len(answer.Matches)+1))
	for i, p := range prices {
		if e.hasPrices() && len(best) == keptPerKind && best[keptPerKind-1].amount.Cmp(exact(decimal.Format(p.value, answer.Places))) >= 0 {
			break
		}
		if i == tries {
			return best, prices[i:], nil
		}
		saving, err := e.try(ctx, b.of(p.member))
		if err != nil {
			return nil, nil, err
		}
		best = ranked(append(best, saving))
		best = best[:min(len(best), keptPerKind)]
	}
	return best, nil, nil
}

func (e *Explainer) try(ctx context.Context, b bound) (Saving, error) {
	return e.tryEdit(ctx, b.loosen(1), b.advice(1))
}

// tryEdit saves nothing by a change that leaves a demand unmet, as one that opens a point
// can: with a capacity above 0, its demand defaults to 1.
func (e *Explainer) tryEdit(ctx context.Context, change edit, advice string) (Saving, error) {
	outcome, err := e.solve(ctx, change, nil)
	if err != nil || outcome.Reason != v1alpha1.ReasonSolved {
		return noSaving, err
	}
	gain := e.worsening(outcome.Answer)
	gain.value.Neg(gain.value)
	return Saving{advice, gain.String(), e.aimEffects(outcome.Answer), e.worstGain(outcome.Answer), gain.value}, nil
}

// ranked sorts savings, and drops those of nothing.
func ranked(savings []Saving) []Saving {
	slices.SortStableFunc(savings, func(a, b Saving) int { return b.compare(a) })
	return slices.DeleteFunc(savings, func(s Saving) bool { return s.compare(noSaving) <= 0 })
}
