package explain

import (
	"cmp"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/solver"
)

var seeds = flag.Int("seeds", 1500, "how many random problems to take advice on")

// mixedSpec leaves each field unset half of the time, so that defaults come into play.
func mixedSpec(random *rand.Rand) *v1alpha1.MatchingProblemSpec {
	coin := func() bool { return random.IntN(2) == 0 }
	maybe := func(from, to int32) *int32 {
		if coin() {
			return nil
		}
		return new(from + random.Int32N(to-from+1))
	}
	side := func(prefix string) v1alpha1.Side {
		s := v1alpha1.Side{Demand: maybe(0, 1), Capacity: maybe(1, 2)}
		for i := range 1 + random.IntN(4) {
			p := v1alpha1.Point{
				Name: fmt.Sprint(prefix, i), Coordinates: []float64{float64(random.IntN(30))}, Labels: map[string]string{"z": strconv.Itoa(random.IntN(2))},
			}
			if coin() {
				p.Demand, p.Capacity = maybe(0, 2), maybe(0, 3)
			}
			if random.IntN(8) > 0 {
				p.Labels["fee"] = strconv.Itoa(random.IntN(20) - 4)
			}
			s.Points = append(s.Points, p)
		}
		if random.IntN(3) == 0 {
			s.Groups = &v1alpha1.Groups{Label: "z", Demand: maybe(0, 1), Capacity: maybe(1, 2), MaxPerPartner: maybe(0, 2)}
			if coin() {
				s.Groups.Overrides = []v1alpha1.GroupOverride{{Value: "1", Demand: maybe(0, 2), Capacity: maybe(0, 3)}}
			}
		}
		return s
	}
	spec := &v1alpha1.MatchingProblemSpec{Left: side("l"), Right: side("r")}
	pairs := func(most int) (pairs []v1alpha1.Pair) {
		for range random.IntN(most + 1) {
			pairs = append(pairs, v1alpha1.Pair{Left: fmt.Sprint("l", random.IntN(len(spec.Left.Points))), Right: fmt.Sprint("r", random.IntN(len(spec.Right.Points)))})
		}
		return pairs
	}
	spec.Forbid, spec.Require = pairs(3), pairs(1)
	if coin() {
		spec.Cost.MaxDistance = new(float64(random.IntN(25)))
	}
	spec.Cost.Expression = []string{"", "", "base / 4.0 + double(right.labels.fee)"}[random.IntN(3)]
	spec.Objective = []v1alpha1.Objective{"", v1alpha1.ObjectiveMaximize}[random.IntN(2)]
	if random.IntN(4) == 0 {
		spec.OnInfeasible, spec.ChangeCost = v1alpha1.InfeasibleBestEffort, new(2.5)
	}
	if coin() {
		withAims(random, spec)
	}
	return spec
}

func withAims(random *rand.Rand, spec *v1alpha1.MatchingProblemSpec) {
	balances := []v1alpha1.Balance{"", "", v1alpha1.BalanceBeforeCost, v1alpha1.BalanceAfterCost}
	spec.Left.Balance, spec.Right.Balance = balances[random.IntN(4)], balances[random.IntN(4)]
	spec.MaxPerPair = []*intstr.IntOrString{nil, new(intstr.FromInt32(2)), new(intstr.FromString(v1alpha1.Unlimited))}[random.IntN(3)]
	if random.IntN(3) == 0 {
		spec.Objective = cmp.Or(spec.Objective, v1alpha1.ObjectiveMinimize) + "Worst"
	}
	if random.IntN(4) == 0 {
		spec.OnInfeasible = v1alpha1.InfeasibleFairShare
	}
}

var (
	subjectForm  = `(?:every|the) (left|right) (point|group)s?((?:(?:,| and)? "\w+")*)`
	boundForm    = regexp.MustCompile(`of ` + subjectForm + ` (?:by (\d+)|from \d+ to (\d+))`)
	settingForm  = regexp.MustCompile(`^Raise spec\.(\S+) from \S+ to (\S+)$`)
	droppingForm = regexp.MustCompile(`"(\w+)" with "(\w+)"`)
)

// follow returns a copy of the spec as a reader of the advice would edit it.
func follow(t *testing.T, original *v1alpha1.MatchingProblemSpec, advice string) *v1alpha1.MatchingProblemSpec {
	t.Helper()
	spec := original.DeepCopy()
	setting, bounds := settingForm.FindStringSubmatch(advice), boundForm.FindAllStringSubmatch(advice, -1)
	switch {
	case setting != nil:
		text := setting[2]
		for _, name := range slices.Backward(strings.Split(setting[1], ".")) {
			text = "{" + name + ": " + text + "}"
		}
		if err := yaml.UnmarshalStrict([]byte(text), spec); err != nil {
			t.Fatal(err)
		}
	case strings.HasPrefix(advice, "Take "):
		list := map[bool]*[]v1alpha1.Pair{true: &spec.Forbid, false: &spec.Require}[strings.HasSuffix(advice, "spec.forbid")]
		for _, m := range droppingForm.FindAllStringSubmatch(advice, -1) {
			*list = slices.DeleteFunc(*list, func(p v1alpha1.Pair) bool { return p.Left == m[1] && p.Right == m[2] })
		}
	case bounds != nil:
		for _, m := range bounds {
			side := map[string]*v1alpha1.Side{"left": &spec.Left, "right": &spec.Right}[m[1]]
			followBound(side, strings.HasPrefix(advice, "Lower"), m[2] == "group", m[3], m[4], m[5])
		}
	default:
		t.Fatalf("cannot follow %q", advice)
	}
	return spec
}

func followBound(side *v1alpha1.Side, lower, groups bool, names, by, to string) {
	change := func(name string, demand, capacity **int32, usualDemand, usualCapacity *int32) {
		own, usual, sign := capacity, usualCapacity, int32(1)
		if lower {
			own, usual, sign = demand, usualDemand, -1
		}
		now := cmp.Or(*own, usual)
		amount, _ := strconv.Atoi(by + to)
		switch {
		case names != "" && !strings.Contains(names, strconv.Quote(name)):
		case to != "":
			*own = new(int32(amount))
		case now != nil:
			*own = new(max(0, *now+sign*int32(amount)))
		}
	}
	if !groups {
		for i := range side.Points {
			p := &side.Points[i]
			byDefault := min(1, *cmp.Or(p.Capacity, side.Capacity, new(int32(1))))
			change(p.Name, &p.Demand, &p.Capacity, cmp.Or(side.Demand, &byDefault), side.Capacity)
		}
		return
	}
	g := side.Groups
	for _, p := range side.Points {
		if !slices.ContainsFunc(g.Overrides, func(o v1alpha1.GroupOverride) bool { return o.Value == p.Labels["z"] }) {
			g.Overrides = append(g.Overrides, v1alpha1.GroupOverride{Value: p.Labels["z"]})
		}
	}
	for i := range g.Overrides {
		change(g.Overrides[i].Value, &g.Overrides[i].Demand, &g.Overrides[i].Capacity, g.Demand, g.Capacity)
	}
}

func solveSpec(t *testing.T, spec *v1alpha1.MatchingProblemSpec) *report.Outcome {
	t.Helper()
	outcome, err := engine.Solve(t.Context(), spec, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func followRemedies(t *testing.T, seed int, spec *v1alpha1.MatchingProblemSpec) int {
	t.Helper()
	conflict, err := explainSpec(t, spec).Conflict(t.Context())
	// Where pairs repeat without limit, the only remedy may leave the total unbounded.
	if err != nil || len(conflict.Remedies) == 0 && problem.MaxPerPair(spec) < solver.Unlimited {
		t.Fatalf("seed %d: got %v and %v", seed, conflict, err)
	}
	named := slices.DeleteFunc(conflict.Remedies, func(advice string) bool { return strings.HasPrefix(advice, "Lower demands by") })
	for _, advice := range named {
		if after := solveSpec(t, follow(t, spec, advice)); after.Reason != v1alpha1.ReasonSolved {
			t.Errorf("seed %d: %s: %s", seed, advice, after.Message)
		}
	}
	return len(named)
}

func followSavings(t *testing.T, seed int, spec *v1alpha1.MatchingProblemSpec, before *report.Answer) int {
	t.Helper()
	savings, err := explainSpec(t, spec).Savings(t.Context())
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	for _, s := range savings.Changes {
		after := solveSpec(t, follow(t, spec, s.Change))
		if after.Reason != v1alpha1.ReasonSolved {
			t.Fatalf("seed %d: %s: %s", seed, s.Change, after.Message)
		}
		saved := new(big.Rat).Sub(exact(before.TotalCost), exact(after.Answer.TotalCost))
		if problem.Maximizes(spec) {
			saved.Neg(saved)
		}
		if saved.Cmp(exact(s.Amount)) != 0 {
			t.Errorf("seed %d: %s saves %s, not %s", seed, s.Change, saved.FloatString(3), s.Amount)
		}
		worst := fmt.Sprintf("take the worst pair from %s to %s", before.WorstCost, after.Answer.WorstCost)
		if changed := after.Answer.WorstCost != "" && before.WorstCost != after.Answer.WorstCost; changed != slices.Contains(s.Effects, worst) {
			t.Errorf("seed %d: %s would %s, but says %q", seed, s.Change, worst, s.Effects)
		}
	}
	return len(savings.Changes)
}

func TestAdviceDoesWhatItSays(t *testing.T) {
	remedies, savings := 0, 0
	for seed := range *seeds {
		spec := mixedSpec(rand.New(rand.NewPCG(uint64(seed), 1)))
		outcome := solveSpec(t, spec)
		if outcome.Reason == v1alpha1.ReasonSolved {
			savings += followSavings(t, seed, spec, outcome.Answer)
		} else if outcome.Reason != v1alpha1.ReasonInvalidSpec {
			remedies += followRemedies(t, seed, spec)
		}
	}
	if min(remedies, savings) < *seeds/10 {
		t.Errorf("only %d remedies and %d savings were tried", remedies, savings)
	}
}

func TestNodesAreAdvisedOnAsASide(t *testing.T) {
	spec := &v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{Points: []v1alpha1.Point{{Name: "a"}, {Name: "b"}}},
		Right: v1alpha1.Side{Capacity: new(int32(1)), PointsFrom: []v1alpha1.PointsSource{{Nodes: new(v1alpha1.ObjectSource)}}},
		Cost:  v1alpha1.Cost{Default: new(1.0)},
	}
	nodes := new(source.Set)
	nodes.Add(&corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: "n"}})
	e, err := New(t.Context(), engine.Load(t.Context(), spec, nodes, engine.Options{}), nil)
	if err != nil {
		t.Fatal(err)
	}
	conflict, err := e.Conflict(t.Context())
	if err != nil || conflict.Remedies[0] != "Raise the capacity of every right point from 1 to 2" {
		t.Errorf("got %v and %v", conflict, err)
	}
}
