package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestAims(t *testing.T) {
	const (
		three   = "left: {capacity: 1, points: [{name: a}, {name: b}, {name: c}]}\n"
		workers = "right: {demand: 0, balance: %s, points: [{name: p}, {name: q}, {name: r}]}\ncost: {matrix: [[1, 5, 9], [1, 1, 9], [1, 2, 7]]}"
		scarce  = "left: {demand: 2, points: [{name: a}, {name: b}]}\nright: {capacity: 1, points: [{name: p}, {name: q}]}\ncost: {matrix: [[1, 2], [5, 7]]}\n"
	)
	for name, tt := range map[string]struct{ spec, matches, message string }{
		"before cost": {three + fmt.Sprintf(workers, "BeforeCost"), "a-p b-q c-r", "total cost of 9. Each right point has 1 partner."},
		"after cost":  {three + fmt.Sprintf(workers, "AfterCost"), "a-p b-q c-p", "total cost of 3. Each right point has 0 to 2 partners."},
		"best effort": {scarce + "onInfeasible: BestEffort", "a-p a-q", "total cost of 3"},
		"fair share":  {scarce + "onInfeasible: FairShare", "a-q b-p", "total cost of 7"},
		"least worst": {oneToOne + "cost: {matrix: [[0, 4.5], [4, 6]]}\nobjective: MinimizeWorst", "a-q b-p", "The worst pair costs 4.5."},
		"best worst":  {oneToOne + "cost: {matrix: [[1, 4.5], [4, 60]]}\nobjective: MaximizeWorst", "a-q b-p", "The worst pair costs 4."},
		"required once": {
			"left: {demand: 9, points: [{name: a}]}\nright: {demand: 0, points: [{name: p}, {name: q}, {name: r}]}\n" +
				"cost: {matrix: [[1, 2, 3]]}\nmaxPerPair: 5\nrequire: [{left: a, right: r}]",
			"a-p×5 a-q×3 a-r", "total cost of 14",
		},
		"more units than 32 bits hold": {
			"left: {demand: 2000000000, points: [{name: a}, {name: b}, {name: c}]}\nright: {points: [{name: p}]}\ncost: {default: 1.5}\nmaxPerPair: Unlimited",
			"a-p×2000000000 b-p×2000000000 c-p×2000000000", "total cost of 9000000000",
		},
	} {
		got := solve(t, parseSpec(t, tt.spec), Options{})
		if got.Answer == nil {
			t.Fatalf("%s: %s", name, got.Message)
		}
		var matches []string
		for _, m := range got.Answer.Matches {
			matches = append(matches, strings.TrimSuffix(fmt.Sprintf("%s-%s×%d", m.Left, m.Right, m.Quantity), "×0"))
		}
		if joined := strings.Join(matches, " "); joined != tt.matches || !strings.Contains(got.Message, tt.message) {
			t.Errorf("%s: got %s (%s), want %s (%s)", name, joined, got.Message, tt.matches, tt.message)
		}
	}
}

func TestRefusalsOfAimsNameTheirFields(t *testing.T) {
	const (
		pair      = "left: {points: [{name: a}]}\nright: {points: [{name: p}]}\n"
		hungarian = "cost: {default: 1}\nalgorithm: Hungarian\n"
	)
	for spec, want := range map[string][]string{
		pair + "cost: {default: -1}\nmaxPerPair: Unlimited":                     {"InvalidSpec: spec.maxPerPair: has no limit", `"a" with "p"`},
		pair + "cost: {default: 1}\nmaxPerPair: Unlimited\nobjective: Maximize": {"InvalidSpec: spec.maxPerPair: has no limit"},
		pair + "cost: {default: 1}\nmaxPerPair: many":                           {"InvalidSpec: spec.maxPerPair: must be a number"},
		pair + hungarian + "maxPerPair: 2":                                      {"InvalidSpec: spec.algorithm", "spec.maxPerPair"},
		pair + hungarian + "onInfeasible: FairShare":                            {"InvalidSpec: spec.algorithm", "spec.onInfeasible FairShare"},
		pair + hungarian + "objective: MaximizeWorst":                           {"InvalidSpec: spec.algorithm", "spec.objective MaximizeWorst"},

		"left: {points: [{name: a}]}\nright: {balance: AfterCost, points: [{name: p}]}\n" + hungarian: {"InvalidSpec: spec.algorithm", "spec.right.balance"},
		"left: {demand: 30, points: [{name: a}]}\nright: {points: [{name: p}]}\ncost: {default: 1}":   {"Infeasible", "only because a pair counts once", "spec.maxPerPair"},

		"left: {demand: 2000000000, points: [{name: a}]}\nright: {points: [{name: p}]}\ncost: {default: 123456789012345}\nmaxPerPair: Unlimited": {
			"InvalidSpec: spec.maxPerPair", "could overflow",
		},
	} {
		got := solve(t, parseSpec(t, spec), Options{})
		text := got.Reason + ": " + got.Message
		if slices.ContainsFunc(want, func(part string) bool { return !strings.Contains(text, part) }) {
			t.Errorf("got  %s\nwant %q", text, want)
		}
	}
}

func TestBalanceGivesANewWorkerOnlyItsShare(t *testing.T) {
	const shards = 1000
	place := func(workers int, last []v1alpha1.Match) (matches []v1alpha1.Match, loads map[string]int) {
		spec := &v1alpha1.MatchingProblemSpec{Left: line(shards), Right: line(workers), Cost: v1alpha1.Cost{Default: new(0.0)}}
		spec.Left.Capacity, spec.Right.Demand, spec.Right.Balance = new(int32(1)), new(int32(0)), v1alpha1.BalanceBeforeCost
		if last != nil {
			slices.Reverse(spec.Right.Points) // So that the same answer is no accident.
		}
		outcome, err := Load(t.Context(), spec, nil, Options{}).Solve(t.Context(), last)
		if err != nil || outcome.Answer == nil {
			t.Fatal(outcome, err)
		}
		loads = map[string]int{}
		for _, m := range outcome.Answer.Matches {
			loads[m.Right]++
		}
		return outcome.Answer.Matches, loads
	}
	before, loads := place(20, nil)
	for worker, load := range loads {
		if load != 50 {
			t.Errorf("%s has %d shards", worker, load)
		}
	}
	after, loads := place(21, before)
	newcomer := line(21).Points[20].Name
	for i, m := range after {
		if m != before[i] && m.Right != newcomer {
			t.Errorf("%s moved from %s to %s", m.Left, before[i].Right, m.Right)
		}
	}
	if loads[newcomer] != 47 {
		t.Errorf("the new worker has %d shards", loads[newcomer])
	}
}
