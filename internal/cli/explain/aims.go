package explain

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

// hasPrices holds if the duals of a solved problem bound what a change can save. They do
// not where another aim comes before the cost, as the change moves that aim too.
func (e *Explainer) hasPrices() bool {
	return !problem.WeighsWorst(e.Spec) && e.Spec.Left.Balance != v1alpha1.BalanceBeforeCost && e.Spec.Right.Balance != v1alpha1.BalanceBeforeCost
}

// reached returns the members that the matching takes to a bound, each with no price.
func (e *Explainer) reached(b bound) (members []price) {
	if b.field == maxPerPartner {
		return nil
	}
	loads := map[int]int{}
	pairs, quantities := e.Pairs(e.Outcome.Answer.Matches)
	for i, pair := range pairs {
		member := pair.Left
		if b.side == e.Right {
			member = pair.Right
		}
		if b.groups && b.side.GroupOf == nil {
			return nil
		} else if b.groups {
			member = b.side.GroupOf[member]
		}
		loads[member] += quantities[i]
	}
	for member, value := range b.values {
		if loads[member] == value && value < solver.Unlimited {
			members = append(members, price{member: member})
		}
	}
	return members
}

// worstFirst puts ahead the points of the worst pairs, which are the likeliest to matter.
func (e *Explainer) worstFirst(b bound, members []price) {
	answer, ofWorst := e.Outcome.Answer, map[int]int{}
	for _, m := range answer.Matches {
		if m.Cost == answer.WorstCost && !b.groups {
			ofWorst[b.side.Find(map[bool]string{true: m.Left, false: m.Right}[b.side == e.Left])] = 1
		}
	}
	slices.SortStableFunc(members, func(a, b price) int { return ofWorst[b.member] - ofWorst[a.member] })
}

// worstGain returns how much better the worst pair of another answer is. It is zero
// if either has none.
func (e *Explainer) worstGain(other *report.Answer) *big.Rat {
	base := e.Outcome.Answer
	if base.WorstCost == "" || other.WorstCost == "" {
		return new(big.Rat)
	}
	d := difference{new(big.Rat).Sub(exact(base.WorstCost), exact(other.WorstCost)), int(min(base.Solver.Decimals, other.Solver.Decimals))}
	if base.Solver.Decimals != other.Solver.Decimals {
		d.places-- // Each was rounded in its own way.
		d.value = exact(d.String())
	}
	if e.maximizes() {
		d.value.Neg(d.value)
	}
	return d.value
}

// aimEffects words how another answer differs in the aims that come before the cost, in their order.
func (e *Explainer) aimEffects(other *report.Answer) (effects []string) {
	base, evenness := e.Outcome.Answer, map[int]string{-1: "more", 1: "less"}
	if base.TotalShortfall != other.TotalShortfall {
		effects = append(effects, fmt.Sprintf("take the unmet demand from %d to %d", base.TotalShortfall, other.TotalShortfall))
	} else if by := other.Squares.Shortfalls.Cmp(&base.Squares.Shortfalls); by != 0 {
		effects = append(effects, "share the unmet demand "+evenness[by]+" evenly")
	}
	if e.worstGain(other).Sign() != 0 {
		effects = append(effects, fmt.Sprintf("take the worst pair from %s to %s", base.WorstCost, other.WorstCost))
	}
	switch by := other.Squares.Loads.Cmp(&base.Squares.Loads); {
	case by == 0:
	case base.Units == other.Units:
		effects = append(effects, "make the loads "+evenness[by]+" even")
	default:
		effects = append(effects, fmt.Sprintf("take the sum of the squares of the loads from %v to %v", &base.Squares.Loads, &other.Squares.Loads))
	}
	return effects
}
