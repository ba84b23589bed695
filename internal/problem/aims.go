package problem

import (
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/solver"
)

// MaxPerPairPath is that of spec.maxPerPair.
var MaxPerPairPath = SpecPath.Child("maxPerPair")

// Maximizes reports whether higher costs are better.
func Maximizes(spec *v1alpha1.MatchingProblemSpec) bool {
	return spec.Objective == v1alpha1.ObjectiveMaximize || spec.Objective == v1alpha1.ObjectiveMaximizeWorst
}

// WeighsWorst reports whether the worst pair comes before the total.
func WeighsWorst(spec *v1alpha1.MatchingProblemSpec) bool {
	return spec.Objective == v1alpha1.ObjectiveMinimizeWorst || spec.Objective == v1alpha1.ObjectiveMaximizeWorst
}

// HasLoads reports whether either side has weighted loads.
func HasLoads(spec *v1alpha1.MatchingProblemSpec) bool {
	return len(spec.Left.Loads)+len(spec.Right.Loads) > 0
}

// MaxPerPair returns how often a pair may be used, which may be solver.Unlimited. It
// is below one for a value that is not valid.
func MaxPerPair(spec *v1alpha1.MatchingProblemSpec) int {
	switch most := spec.MaxPerPair; {
	case most == nil:
		return 1
	case most.Type == intstr.Int:
		return int(most.IntVal)
	case most.StrVal == v1alpha1.Unlimited:
		return solver.Unlimited
	default:
		return 0
	}
}

// Unit is the noun for what the bounds count.
func Unit(spec *v1alpha1.MatchingProblemSpec) string {
	if MaxPerPair(spec) > 1 {
		return "unit"
	}
	return "partner"
}

var balances = map[v1alpha1.Balance]solver.Balance{
	v1alpha1.BalanceBeforeCost: solver.BalanceBeforeCost, v1alpha1.BalanceAfterCost: solver.BalanceAfterCost,
}

func (p *Problem) checkMaxPerPair() error {
	if MaxPerPair(p.Spec) < 1 {
		return Invalid(MaxPerPairPath, "must be a number from 1 to %d, or %s", solver.Unlimited, v1alpha1.Unlimited)
	}
	return nil
}

// Loads counts the units of each point, by side.
func (p *Problem) Loads(r *solver.Result) [2][]int {
	loads := [2][]int{make([]int, len(p.Left.Points)), make([]int, len(p.Right.Points))}
	for i, m := range r.Matches {
		loads[solver.Left][m.Left] += r.Quantity(i)
		loads[solver.Right][m.Right] += r.Quantity(i)
	}
	return loads
}
