package report

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Squares are the sums that a problem makes least before its cost, and zero where it has no such aim.
type Squares struct {
	Shortfalls, Loads big.Int
}

func addSquare(sum *big.Int, n int) {
	square := big.NewInt(int64(n))
	sum.Add(sum, square.Mul(square, square))
}

// measureAims fills in how the answer does on the aims beside cost, and returns a sentence for each.
func (a *Answer) measureAims(p *problem.Problem, solved *solver.Result) (notes []string) {
	if problem.WeighsWorst(p.Spec) && len(solved.Matches) > 0 {
		extreme := slices.MaxFunc[[]solver.Match]
		if problem.Maximizes(p.Spec) {
			extreme = slices.MinFunc[[]solver.Match]
		}
		worst := extreme(solved.Matches, func(a, b solver.Match) int { return cmp.Compare(a.Cost, b.Cost) })
		a.WorstCost = decimal.Format(worst.Cost, a.Places)
		notes = append(notes, fmt.Sprintf("The worst pair costs %s.", a.WorstCost))
	}
	if p.Spec.OnInfeasible == v1alpha1.InfeasibleFairShare {
		for _, short := range solved.Shortfalls {
			addSquare(&a.Squares.Shortfalls, short.Missing)
		}
		for _, short := range solved.GroupShortfalls {
			addSquare(&a.Squares.Shortfalls, short.Missing)
		}
	}
	for i, s := range p.Sides() {
		if s.Spec.Balance == "" || len(s.Points) == 0 {
			continue
		}
		loads := p.Loads(solved)[i]
		for j := 0; s.Spec.Balance == v1alpha1.BalanceBeforeCost && j < len(loads); j++ {
			addSquare(&a.Squares.Loads, loads[j])
		}
		least, most := slices.Min(loads), slices.Max(loads)
		count := words.Count(most, problem.Unit(p.Spec))
		if least < most {
			count = fmt.Sprintf("%d to %s", least, count)
		}
		notes = append(notes, fmt.Sprintf("Each %s point has %s.", s.Name, count))
	}
	return notes
}
