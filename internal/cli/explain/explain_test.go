package explain

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/solver"
)

func explainSpec(t *testing.T, spec *v1alpha1.MatchingProblemSpec) *Explainer {
	t.Helper()
	e, err := New(t.Context(), engine.Load(t.Context(), spec, nil, engine.Options{}), nil)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func explainYAML(t *testing.T, fields string) *Explainer {
	t.Helper()
	var spec v1alpha1.MatchingProblemSpec
	if err := yaml.UnmarshalStrict([]byte("{"+fields+"}"), &spec); err != nil {
		t.Fatal(err)
	}
	return explainSpec(t, &spec)
}

func TestRemedies(t *testing.T) {
	const (
		free  = "cost: {default: 0}, "
		zones = "points: [{name: p, labels: {z: u}}, {name: q, labels: {z: u}}, {name: r, labels: {z: u}}]"
	)
	for name, tt := range map[string]struct {
		spec string
		want []string
	}{
		"capacity": {
			free + "left: {points: [{name: a}, {name: b}, {name: c}, {name: d}, {name: e}, {name: f}, {name: g}]}, right: {points: [{name: p, capacity: 1}]}",
			[]string{`Raise the capacity of the right point "p" from 1 to 7`,
				"Lower demands by 6 in all; with spec.onInfeasible set to BestEffort, status.shortfalls says whose"},
		},
		"too few partners, in a best effort": {
			free + "onInfeasible: BestEffort, left: {points: [{name: a, demand: 3}]}, right: {points: [{name: p}]}",
			[]string{"Raise spec.maxPerPair from 1 to 3", `Lower the demand of the left point "a" by 2`},
		},
		"per partner": {
			free + "left: {points: [{name: a, demand: 3}]}, right: {demand: 0, groups: {label: z, maxPerPartner: 1}, " + zones + "}",
			[]string{"Raise spec.right.groups.maxPerPartner from 1 to 3", `Lower the demand of the left point "a" by 2`},
		},
		"group capacity": {
			free + "left: {points: [{name: a, demand: 2}]}, right: {demand: 0, groups: {label: z, capacity: 1}, " + zones + "}",
			[]string{`Raise the capacity of the right group "u" from 1 to 2`, `Lower the demand of the left point "a" by 1`},
		},
		"group demand": {
			free + "left: {points: [{name: a, capacity: 1}]}, right: {demand: 0, groups: {label: z, demand: 3}, " + zones + "}",
			[]string{`Raise the capacity of the left point "a" from 1 to 3`, `Lower the demand of the right group "u" by 2`},
		},
		"closed groups": {
			free + "left: {points: [{name: a}, {name: b}]}, right: {demand: 0, groups: {label: z, maxPerPartner: 0}, " + zones + "}",
			[]string{"Raise spec.right.groups.maxPerPartner from 0 to 1", `Lower the demand of the left point "a" by 1 and of the left point "b" by 1`},
		},
		"a distance short of one for which the expression fails": {
			"cost: {maxDistance: 1, expression: double(right.labels.fee)}, left: {points: [{name: a, coordinates: [0]}]}, " +
				"right: {demand: 0, points: [{name: p, coordinates: [5], labels: {fee: '2'}}, {name: q, coordinates: [900]}]}",
			[]string{"Raise spec.cost.maxDistance from 1 to 5", `Lower the demand of the left point "a" by 1`},
		},
		"distance": {
			"cost: {maxDistance: 0}, left: {points: [{name: a, coordinates: [0]}]}, right: {demand: 0, points: [{name: p, coordinates: [0.04321]}]}",
			[]string{"Raise spec.cost.maxDistance from 0 to 0.0433", `Lower the demand of the left point "a" by 1`},
		},
		"forbid and require": {
			free + "left: {points: [{name: a}, {name: b}]}, right: {demand: 0, capacity: 1, points: [{name: p}, {name: q}]}, " +
				"forbid: [{left: a, right: q}], require: [{left: b, right: p}]",
			[]string{`Raise the capacity of the right point "p" from 1 to 2`, `Take "a" with "q" out of spec.forbid`,
				`Take "b" with "p" out of spec.require`, `Lower the demand of the left point "a" by 1`},
		},
	} {
		t.Run(name, func(t *testing.T) {
			conflict, err := explainYAML(t, tt.spec).Conflict(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(tt.want, conflict.Remedies); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

// bruteForce returns the best total of a problem of 3 by 3 points, negated if it
// is a maximum, over the sets of pairs that keep accepts. It is +Inf if there is none.
func bruteForce(spec *v1alpha1.MatchingProblemSpec, keep func(set uint) bool) float64 {
	best := math.Inf(1)
	for set := range uint(1 << 9) {
		within := func(p v1alpha1.Point, mask uint) bool {
			n := int32(bits.OnesCount(set & mask))
			return *p.Demand <= n && n <= *p.Capacity
		}
		total, ok := 0.0, keep(set)
		for i := range 3 {
			ok = ok && within(spec.Left.Points[i], 0b111<<(3*i)) && within(spec.Right.Points[i], 0b001001001<<i)
			for j := range 3 {
				total += float64(set>>(3*i+j)&1) * spec.Cost.Matrix[i][j]
			}
		}
		if spec.Objective == v1alpha1.ObjectiveMaximize {
			total = -total
		}
		if ok {
			best = min(best, total)
		}
	}
	return best
}

func anySet(uint) bool { return true }

func randomSpec(random *rand.Rand) *v1alpha1.MatchingProblemSpec {
	spec := &v1alpha1.MatchingProblemSpec{Objective: []v1alpha1.Objective{v1alpha1.ObjectiveMinimize, v1alpha1.ObjectiveMaximize}[random.IntN(2)]}
	for i := range 3 {
		for _, side := range []*v1alpha1.Side{&spec.Left, &spec.Right} {
			least := random.Int32N(3)
			side.Points = append(side.Points, v1alpha1.Point{Name: strconv.Itoa(i), Demand: &least, Capacity: new(least + random.Int32N(3))})
		}
		cost := func() float64 { return float64(random.IntN(40)-15) / 4 }
		spec.Cost.Matrix = append(spec.Cost.Matrix, []float64{cost(), cost(), cost()})
	}
	return spec
}

// singleSavings tries every bound of every point.
func singleSavings(spec *v1alpha1.MatchingProblemSpec) (savings []float64) {
	base := bruteForce(spec, anySet)
	for _, p := range slices.Concat(spec.Left.Points, spec.Right.Points) {
		for bound, by := range map[*int32]int32{p.Demand: -1, p.Capacity: 1} {
			*bound += by
			if saving := base - bruteForce(spec, anySet); saving > 0 {
				savings = append(savings, saving)
			}
			*bound -= by
		}
	}
	slices.Sort(savings)
	slices.Reverse(savings)
	return savings
}

func TestFiguresAgreeWithBruteForce(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(5, 6)), 0
	for range 150 {
		spec := randomSpec(random)
		e := explainSpec(t, spec)
		if e.Outcome.Answer == nil {
			continue
		}
		checked++
		savings, err := e.Savings(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for _, s := range savings.Changes {
			if amount, _ := strconv.ParseFloat(s.Amount, 64); !strings.Contains(s.Change, "every") {
				got = append(got, amount)
			}
		}
		if want := singleSavings(spec); !slices.Equal(got, want) {
			t.Fatalf("savings %v, want %v, for %+v", got, want, spec)
		}

		pair := solver.Pair{Left: random.IntN(3), Right: random.IntN(3)}
		with := func(bit uint) float64 {
			return bruteForce(spec, func(set uint) bool { return set>>(3*pair.Left+pair.Right)&1 == bit })
		}
		want := " by " + strconv.FormatFloat(math.Abs(with(0)-with(1)), 'f', -1, 64) + ","
		switch want {
		case " by 0,":
			want = "leave the total"
		case " by +Inf,":
			want = "no matching"
		}
		price, err := e.Price(t.Context(), pair)
		if err != nil || !strings.Contains(strings.Replace(price.Then, "not possible", "no matching", 1), want) {
			t.Fatalf("got %+v and %v, want %q, for %+v", price, err, want, spec)
		}
	}
	if checked < 30 {
		t.Errorf("only %d problems were feasible", checked)
	}
}

func TestPrice(t *testing.T) {
	const sides = "left: {capacity: 1}, right: {demand: 0}, changeCost: 100, " +
		`cost: {pairs: [{left: "a,b", right: p, cost: 1}, {left: "a,b", right: q, cost: 1.5}, {left: c, right: p, cost: 2}]}, `
	p, q := []v1alpha1.Match{{Left: "a,b", Right: "p", Cost: "1"}}, []v1alpha1.Match{{Left: "a,b", Right: "q", Cost: "1.5"}}
	for _, tt := range []struct {
		rule, pair string
		want       PairPrice
	}{
		{"", "a,b, q", PairPrice{`"a,b" with "q" is not in the matching.`, "Requiring it would raise the total cost by 0.5, from 3 to 3.5.", p, q}},
		{`forbid: [{left: "a,b", right: p}]`, "a,b,p", PairPrice{`"a,b" with "p" is not in the matching, as spec.forbid lists it.`,
			"Requiring it instead would lower the total cost by 0.5, from 3.5 to 3.", q, p}},
		{"onInfeasible: BestEffort", "c,p", PairPrice{`"c" with "p" is in the matching, at a cost of 2.`,
			"Forbidding it would take the unmet demand from 0 to 1, and lower the total cost by 2, from 3 to 1.",
			[]v1alpha1.Match{{Left: "c", Right: "p", Cost: "2"}}, []v1alpha1.Match{}}},
	} {
		e := explainYAML(t, sides+tt.rule)
		pair, err := e.FindPair(tt.pair)
		if err != nil {
			t.Fatal(err)
		}
		got, err := e.Price(t.Context(), pair)
		if diff := cmp.Diff(&tt.want, got); err != nil || diff != "" {
			t.Errorf("%v (-want +got):\n%s", err, diff)
		}
	}
	for text, want := range map[string]string{"c": "comma", "c,z": `no right point "z"`, "z,p": `no left point "z"`, "p,c": "left one comes first"} {
		if _, err := explainYAML(t, sides).FindPair(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestSavingsAllowForDefaults(t *testing.T) {
	// To raise every capacity would open r, which then demands a partner.
	savings, err := explainYAML(t, "left: {capacity: 1, points: [{name: a}, {name: b}, {name: c}]}, cost: {matrix: [[1, 5, 99], [1, 5, 99], [1, 5, 99]]}, "+
		"right: {points: [{name: p, capacity: 1}, {name: q, capacity: 2}, {name: r, capacity: 0}]}").Savings(t.Context())
	if err != nil || len(savings.Changes) == 0 || slices.ContainsFunc(savings.Changes, func(s Saving) bool { return strings.Contains(s.Change, "every") }) {
		t.Errorf("got %v and %v", savings, err)
	}
}
