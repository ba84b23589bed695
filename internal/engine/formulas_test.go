package engine

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

func oneOf[T int | float64 | string | v1alpha1.Metric](random *rand.Rand, options ...T) T {
	return options[random.IntN(len(options))]
}

// labelled is a side with labels of few and of many values, and one that some points lack.
func labelled(random *rand.Rand, prefix string, n int, whole bool) v1alpha1.Side {
	side := scattered(random, prefix, n)
	for i := range side.Points {
		p := &side.Points[i]
		p.Labels["rate"] = fmt.Sprint(1 + float64(random.IntN(500))/256)
		if random.IntN(4) > 0 {
			p.Labels["team"] = fmt.Sprint(random.IntN(n))
		}
		if whole {
			p.Coordinates = []float64{float64(1 + random.IntN(40)), float64(random.IntN(40))}
		}
	}
	return side
}

var shorthand = strings.NewReplacer("L.", "left.labels.", "R.", "right.labels.")

// verdict is all of an outcome that does not depend on ties.
func verdict(o *report.Outcome) string {
	if o.Answer == nil {
		return fmt.Sprint(o.Reason, o.Message)
	}
	return fmt.Sprint(o.Answer.TotalCost, " ", o.Answer.TotalShortfall, " ", o.Answer.Solver.Decimals, " ", strings.Contains(o.Message, "rounded"))
}

// A rule inside dyn() has no formula, so the interpreter prices all its pairs.
func TestFormulasGiveTheInterpretersOutcomes(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 5))
		left, right, whole := oneOf(random, 3, 40, 40, 300), oneOf(random, 3, 50, 50, 250), random.IntN(3) == 0
		spec := &v1alpha1.MatchingProblemSpec{
			Left: labelled(random, "l", left, whole), Right: labelled(random, "r", right, whole), OnInfeasible: v1alpha1.InfeasibleBestEffort,
			Allow: shorthand.Replace(oneOf(random, "", "", "", "L.zone != R.zone", "L.?team == R.?team", "base <= 40.0 * double(L.rate)", "L.rate < R.rate",
				"!has(L.team) || !has(R.team) || L.team != R.team", "L.team != R.team", "R.rate.contains(L.zone)")),
			Cost: v1alpha1.Cost{
				Metric: oneOf(random, costs.Metrics...),
				Expression: shorthand.Replace(oneOf(random, "", "L.zone == R.zone ? base : base + 50.0", "base * double(L.rate) + double(R.rate)",
					"20.0 - base * 1.1", "base * 0.5", "L.zone == R.zone ? base : 1e12", "L.name == 'l1' && R.zone == '0' ? base * 1e4 : base / 3.0",
					"base < 3.0 ? base * 1e-9 : base", "math.least(base, 30.0)", "math.ceil(base / 7.0)", "base * base", "base / double(R.zone)")),
			},
		}
		spec.Cost.Expression = strings.ReplaceAll(spec.Cost.Expression, "labels.name", "name")
		spec.Left.Capacity, spec.Right.Capacity = new(int32(2)), new(int32(3))
		switch random.IntN(8) {
		case 0, 1:
			spec.Cost.Decimals = new(int32(oneOf(random, 0, 2, 13)))
		case 2:
			spec.ChangeCost = new(oneOf(random, 0.125, 1e6))
		case 3:
			spec.Cost.MaxDistance = new(oneOf(random, 1.0, 30, 5000))
		case 4:
			spec.Objective = v1alpha1.ObjectiveMaximize
		case 5: // This leaves the costs as few digits as a large problem has.
			spec.Right.Balance = v1alpha1.BalanceBeforeCost
		}
		interpreted := spec.DeepCopy()
		for _, rule := range []*string{&interpreted.Allow, &interpreted.Cost.Expression} {
			if *rule != "" {
				*rule = "dyn(" + *rule + ")"
			}
		}
		if got, want := verdict(solve(t, spec, Options{})), verdict(solve(t, interpreted, Options{})); got != want {
			t.Errorf("seed %d, allow %q, cost %+v:\ngot  %s\nwant %s", seed, spec.Allow, spec.Cost, got, want)
		}
	}
}

func TestLinearRulesStoreNoPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	for _, cost := range []v1alpha1.Cost{
		{Expression: "L.zone == R.zone ? base : base + 50.0", Metric: v1alpha1.MetricHaversine, Decimals: new(int32(2))},
		{Expression: "L.zone == R.zone ? base : base + 50.0", Metric: v1alpha1.MetricManhattan},
		{Expression: "base * double(L.rate) - double(R.rate)"},
	} {
		cost.Expression = shorthand.Replace(cost.Expression)
		spec := &v1alpha1.MatchingProblemSpec{Left: labelled(random, "l", 400, true), Right: labelled(random, "r", 400, true), Cost: cost}
		if outcome := solve(t, spec, Options{Limits: budget.Limits{MaxBytes: 1000}}); outcome.Answer == nil {
			t.Errorf("%s: %s", cost.Expression, outcome.Message)
		}
	}
}
