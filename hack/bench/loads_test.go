package main

import (
	"reflect"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

func solveHere(t *testing.T, mp *v1alpha1.MatchingProblem) *loadAnswer {
	t.Helper()
	outcome, err := engine.Solve(t.Context(), &mp.Spec, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	report.MarkOutcome(mp, outcome)
	answer, err := readLoadAnswer(&mp.Status, measurement{})
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestShufflingKeepsTheOptimumOfAGapInstance(t *testing.T) {
	// The first agent is cheaper for every job, and does best with the first and the third.
	const text = "2 3\n1 2 3\n9 5 8\n4 3 2\n1 1 1\n6 3"
	var tables []*loadTable
	for seed := range uint64(4) {
		table, err := parseGap(text, newSource(seed, "test"))
		if err != nil {
			t.Fatal(err)
		}
		answer := solveHere(t, table.object("test"))
		if err := table.check(answer); err != nil || answer.total != 9 || !answer.optimal {
			t.Errorf("seed %d: got %+v, %v; want an optimal 9", seed, answer, err)
		}
		if table.Max = []float64{1, 1}; table.check(answer) == nil {
			t.Errorf("seed %d: a load above its max passed the check", seed)
		}
		tables = append(tables, table)
	}
	if reflect.DeepEqual(tables[:3], tables[1:]) {
		t.Error("every seed gives the same order")
	}
	if _, err := parseGap(text+" 7", newSource(1, "test")); err == nil {
		t.Error("a spare number was accepted")
	}
}

func TestAFloorOnScores(t *testing.T) {
	table := &loadTable{Costs: [][]float64{{1, 0.5}, {0.6, 0.05}, {-1, 0.2}}, Partners: [2][2]int{{0, 1}, {1, 1}}, Min: 0.5, Maximize: true}
	answer := solveHere(t, table.object("test"))
	if err := table.check(answer); err != nil || answer.total != 1.1 {
		t.Errorf("got %+v, %v; want a total of 1.1", answer, err)
	}
}

func TestClaimsAreHeldAgainstPublishedValues(t *testing.T) {
	for name, c := range map[string]struct {
		answer loadAnswer
		fails  bool
	}{
		"a gap":                 {loadAnswer{total: 105, bound: 102}, false},
		"a new best":            {loadAnswer{total: 100, bound: 100, optimal: true}, false},
		"bound above the best":  {loadAnswer{total: 105, bound: 103}, true},
		"total below the bound": {loadAnswer{total: 99, bound: 90}, true},
		"falsely optimal":       {loadAnswer{total: 103, bound: 101, optimal: true}, true},
	} {
		if err := (published{bound: 100, best: 102}).check(&c.answer); (err != nil) != c.fails {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestShardsAreCheckedAndTheirPeakIsRead(t *testing.T) {
	mp := shardVariant(fleet{shards: 600, workers: 10}.generate(newSource(1, shardsPlain)), shardsBalanced)
	mp.Spec.Effort = new(0.05)
	answer := solveHere(t, mp)
	if peak, err := checkShards(&mp.Spec, answer.matches); err != nil || peak < shardFill-0.001 || peakBound(answer.message) == missing {
		t.Errorf("got a peak of %v and %v, with %q", peak, err, answer.message)
	}
	fewer := answer.matches[1:]
	if _, err := checkShards(&mp.Spec, fewer); err == nil {
		t.Error("a missing copy passed the check")
	}
	if moved := movedPairs(answer.matches, fewer); moved != 1 {
		t.Errorf("got %d pairs moved, want 1", moved)
	}
}
