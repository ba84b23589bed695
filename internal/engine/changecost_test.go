package engine

import (
	"slices"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestChangeCost(t *testing.T) {
	last := []v1alpha1.Match{{Left: "a", Right: "q"}, {Left: "b", Right: "p"}, {Left: "gone", Right: "p"}}
	const near = oneToOne + "cost: {matrix: [[1, 2], [1, 1]]}\n" // To change both pairs saves 1.
	for spec, want := range map[string]string{
		oneToOne + "cost: {default: 1}": "a-q:1 b-p:1 |",
		near:                            "a-p:1 b-q:1 |",
		near + "changeCost: 0.499":      "a-p:1 b-q:1 |",
		near + "changeCost: 0.5":        "a-q:2 b-p:1 |",
		near + "changeCost: 1e12":       "a-q:2 b-p:1 |",
		near + "changeCost: 1e30":       "InvalidSpec: spec.changeCost: 1e+30 would force",

		oneToOne + "cost: {matrix: [[2, 1], [1, 1]]}\nobjective: Maximize\nchangeCost: 0.6": "a-q:1 b-p:1 |",
		oneToOne + "cost: {matrix: [[1, 2], [1, 1]], decimals: 0}\nchangeCost: 0.7":         "a-q:2 b-p:1 | spec.changeCost was rounded to 0 decimal places",

		teams + "changeCost: 8.9999999999":                        "a-p:1 b-q:3 |",
		teams + "changeCost: 9":                                   "a-q:13 b-p:9 |",
		teams + "changeCost: 1e30":                                "InvalidSpec: spec.changeCost:",
		teams + "changeCost: 0.9\ncost: {expression: base * 0.1}": "a-q:1.3 b-p:0.9 |",
	} {
		outcome, err := Load(t.Context(), parseSpec(t, spec), nil, Options{}).Solve(t.Context(), last)
		if err != nil || !strings.HasPrefix(summary(outcome), want) {
			t.Errorf("%s\ngot  %s, %v\nwant %s", spec, summary(outcome), err, want)
		}
	}
}

func TestANewReplicaMovesOnlyWhatTheBoundsForce(t *testing.T) {
	const shards = 1000
	place := func(replicas int, last []v1alpha1.Match) []v1alpha1.Match {
		spec := &v1alpha1.MatchingProblemSpec{Left: line(shards), Right: line(replicas), Cost: v1alpha1.Cost{Default: new(0.0)}}
		spec.Left.Capacity = new(int32(1))
		spec.Right.Demand, spec.Right.Capacity = new(int32(shards/replicas)), new(int32((shards+replicas-1)/replicas))
		if last != nil {
			slices.Reverse(spec.Right.Points) // So that the same answer is no accident.
		}
		outcome, err := Load(t.Context(), spec, nil, Options{}).Solve(t.Context(), last)
		if err != nil || outcome.Answer == nil {
			t.Fatal(outcome, err)
		}
		return outcome.Answer.Matches
	}
	before := place(20, nil)
	moved := 0
	for i, m := range place(21, before) {
		if m != before[i] {
			moved++
		}
	}
	if want := shards / 21; moved != want {
		t.Errorf("%d shards moved, and the new replica's demand is %d", moved, want)
	}
}
