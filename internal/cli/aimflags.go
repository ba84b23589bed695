package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

var (
	objectives = []v1alpha1.Objective{v1alpha1.ObjectiveMinimize, v1alpha1.ObjectiveMaximize, v1alpha1.ObjectiveMinimizeWorst, v1alpha1.ObjectiveMaximizeWorst}
	balances   = []v1alpha1.Balance{v1alpha1.BalanceBeforeCost, v1alpha1.BalanceAfterCost}
)

// aimFlags say what to optimise.
type aimFlags struct {
	maximize, bestEffort, fairShare bool
}

func (f *aimFlags) addTo(set *pflag.FlagSet, spec *v1alpha1.MatchingProblemSpec) {
	set.Func("objective", "the `aim`: the total, by Minimize (default) or Maximize, or first the worst pair, by MinimizeWorst or MaximizeWorst",
		setChoice(&spec.Objective, objectives))
	set.BoolVar(&f.maximize, "maximize", false, "find the greatest total instead of the least")
	set.BoolVar(&f.bestEffort, "best-effort", false, "meet as much demand as can be met, instead of failing")
	set.BoolVar(&f.fairShare, "fair-share", false, "as --best-effort, and share what is missing evenly")
	set.Func("left-balance", "`when` to even out the partners of the left points: BeforeCost or AfterCost", setChoice(&spec.Left.Balance, balances))
	set.Func("right-balance", "`when` to even out the partners of the right points: BeforeCost or AfterCost", setChoice(&spec.Right.Balance, balances))
	set.Func("max-per-pair", "how often a pair may be used, a `number` or Unlimited (default 1)", func(text string) error {
		n, err := strconv.ParseUint(text, 10, 31)
		switch {
		case strings.EqualFold(text, v1alpha1.Unlimited):
			spec.MaxPerPair = new(intstr.FromString(v1alpha1.Unlimited))
		case err == nil && n > 0:
			spec.MaxPerPair = new(intstr.FromInt32(int32(n)))
		default:
			return fmt.Errorf("must be a whole number from 1 to %d, or %s", math.MaxInt32, v1alpha1.Unlimited)
		}
		return nil
	})
}

func (f *aimFlags) applyTo(spec *v1alpha1.MatchingProblemSpec) {
	if f.maximize {
		spec.Objective = v1alpha1.ObjectiveMaximize
	}
	if f.bestEffort {
		spec.OnInfeasible = v1alpha1.InfeasibleBestEffort
	}
	if f.fairShare {
		spec.OnInfeasible = v1alpha1.InfeasibleFairShare
	}
}

// setChoice takes one of some words, in any letter case.
func setChoice[T ~string](field *T, choices []T) func(string) error {
	return func(text string) error {
		for _, choice := range choices {
			if strings.EqualFold(text, string(choice)) {
				*field = choice
				return nil
			}
		}
		return fmt.Errorf("must be one of %v", choices)
	}
}
