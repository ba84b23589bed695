package engine

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// zoned is a point that needs so many partners, from two in the zone e, one in w and one in none.
func zoned(demand, groups string) string {
	return `
left: {demand: ` + demand + `, points: [{name: a}]}
right:
  demand: 0
  points: [{name: p, labels: {zone: e}}, {name: q, labels: {zone: e}}, {name: r, labels: {zone: w}}, {name: s}]
  groups: {` + groups + `}
cost: {matrix: [[1, 2, 3, 4]]}
`
}

func TestGroups(t *testing.T) {
	checkOutcomes(t, map[string]outcomeCase{
		"maxPerPartner":      {spec: zoned("2", "label: zone, maxPerPartner: 1"), want: "a-p:1 a-r:3 |"},
		"maxPerPartner of 0": {spec: zoned("1", "label: zone, maxPerPartner: 0"), want: "a-s:4 |"},
		"demand":             {spec: zoned("0", "label: zone, demand: 1"), want: "a-p:1 a-r:3 |"},
		"overrides":          {spec: zoned("2", "label: zone, capacity: 0, overrides: [{value: e, capacity: 1}]"), want: "a-p:1 a-s:4 |"},
		"a misspelt label":   {spec: zoned("1", "label: zome, demand: 1"), want: `a-p:1 | No right point has the label "zome" of spec.right.groups.`},

		"too few groups": {
			spec: zoned("4", "label: zone, maxPerPartner: 1"),
			want: `Infeasible: The left point "a" needs 4 partners, but can have only 3 under maxPerPartner of the right group`,
		},
		"a group that demands too much": {
			spec: zoned("0", "label: zone, demand: 2"),
			want: `Infeasible: The right group "zone=w" needs 2 partners, but the left point "a" can give it only 1. Lower the demand in spec.right.groups,`,
		},
		"a group without points": {
			spec: zoned("0", "label: zone, overrides: [{value: south, demand: 1}]"),
			want: `Infeasible: The right group "zone=south" needs 1 partner, but no right point is in it.`,
		},
		"points that demand more than their group holds": {
			spec: "left: {points: [{name: a, labels: {k: v}}, {name: b, labels: {k: v}}], groups: {label: k, capacity: 1}}\nright: {points: [{name: p}]}\ncost: {default: 1}",
			want: `Infeasible: The left points "a" and "b" need 2 partners in all, but can have only 1 under the capacity of the left group "k=v". ` +
				"Lower the demand in spec.left, raise the capacity in spec.left.groups,",
		},

		"crossed bounds": {
			spec: zoned("0", "label: zone, demand: 2, overrides: [{value: w, capacity: 1}]"),
			want: `InvalidSpec: spec.right.groups.overrides[0]: "w" has demand 2 (from spec.right.groups.demand), above its capacity 1`,
		},
		"an override twice":   {spec: zoned("0", "label: zone, overrides: [{value: w}, {value: w}]"), want: `InvalidSpec: spec.right.groups.overrides[1].value: "w" is also`},
		"a demand but no way": {spec: zoned("0", "label: zone, demand: 1, maxPerPartner: 0"), want: "InvalidSpec: spec.right.groups.maxPerPartner: is 0, but"},
		"Hungarian":           {spec: zoned("0", "label: zone") + "algorithm: Hungarian", want: "InvalidSpec: spec.algorithm:"},
	})
}

func TestGroupsInTheStatus(t *testing.T) {
	spec := parseSpec(t, zoned("0", "label: zone, demand: 2"))
	want := &v1alpha1.Infeasibility{Side: v1alpha1.SideRight, Points: []string{}, Groups: []string{"w"}, GroupCount: 1, Demand: 2, Available: 1}
	if diff := cmp.Diff(want, solve(t, spec, Options{}).Infeasibility); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}

	spec.OnInfeasible, spec.Left.Demand = v1alpha1.InfeasibleBestEffort, new(int32(6))
	got := solve(t, spec, Options{})
	shortfalls := []v1alpha1.Shortfall{{Side: v1alpha1.SideLeft, Name: "a", Missing: 2}, {Side: v1alpha1.SideRight, Name: "w", Group: true, Missing: 1}}
	if diff := cmp.Diff(shortfalls, got.Answer.Shortfalls); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if want := "Matched 4 pairs at a total cost of 10. The demand of 1 point and 1 group is unmet, by 3 partners in all."; got.Message != want {
		t.Errorf("got  %s\nwant %s", got.Message, want)
	}
}

func TestSideAndDuals(t *testing.T) {
	spec := parseSpec(t, zoned("0", "label: zone, overrides: [{value: w, demand: 1}]"))
	spec.Cost.Matrix[0][2] = 2.5
	p := Load(t.Context(), spec, nil, Options{})
	right := p.Right
	if len(right.Points) != 4 || right.GroupOf[2] != 1 || right.GroupOf[3] != solver.NoGroup ||
		right.Groups[1] != (problem.Group{Bounds: solver.Bounds{Demand: 1, Capacity: solver.Unlimited}, Value: "w"}) {
		t.Errorf("the right side is %+v", right)
	}
	outcome, err := p.Solve(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if duals := outcome.Answer.Duals; duals.RightGroups[1] < 25 || outcome.Answer.Places != 1 {
		t.Errorf("the demand of w costs 2.5, but the duals are %+v", duals)
	}
}

func TestEveryInfeasibilityWithGroupsNamesItsCause(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	maybe := func(from, to int32) *int32 {
		if random.IntN(2) == 0 {
			return nil
		}
		return new(from + random.Int32N(to-from+1))
	}
	grouped := func(prefix string) v1alpha1.Side {
		side := scattered(random, prefix, 1+random.IntN(5))
		side.Demand, side.Capacity = maybe(0, 1), maybe(1, 3)
		if random.IntN(4) > 0 {
			side.Groups = &v1alpha1.Groups{Label: "zone", Demand: maybe(0, 2), Capacity: maybe(2, 3), MaxPerPartner: maybe(1, 2)}
		}
		return side
	}
	infeasible := 0
	for trial := range 2000 {
		spec := &v1alpha1.MatchingProblemSpec{Left: grouped("l"), Right: grouped("r"), Cost: v1alpha1.Cost{MaxDistance: new(250.0)}}
		if random.IntN(2) == 0 {
			spec.Require = []v1alpha1.Pair{{Left: "l0", Right: "r0"}}
		}
		got := solve(t, spec, Options{})
		if got.Reason == v1alpha1.ReasonInternalError {
			t.Fatalf("trial %d: %s", trial, got.Message)
		}
		i := got.Infeasibility
		if i == nil {
			continue
		}
		infeasible++
		names := i.Points
		for _, value := range i.Groups {
			names = append(names, "zone="+value)
		}
		for _, name := range names {
			if !strings.Contains(got.Message, words.Quote(name)) {
				t.Errorf("trial %d: %s is not in: %s", trial, name, got.Message)
			}
		}
		if len(names) == 0 || i.Available < 0 || i.Available >= i.Demand || (len(got.Proof.GroupCaps) > 0 && !strings.Contains(got.Message, ".groups")) {
			t.Errorf("trial %d: %+v: %s", trial, i, got.Message)
		}
	}
	if infeasible < 200 {
		t.Errorf("only %d problems were infeasible", infeasible)
	}
}
