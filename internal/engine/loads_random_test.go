package engine

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
)

func fraction(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

// hairlines are amounts whose sums fall on the limits, or within a last digit of them.
var hairlines = []string{"0", "0.1", "0.2", "0.3", "0.5", "0.20000000000000004", "0.29999999999999993", "0.3333333333333333", "0.6666666666666667"}

// assignment gives each job one agent. A job's labels hold its amount for each.
func assignment(random *rand.Rand, jobs, agents int) *v1alpha1.MatchingProblemSpec {
	spec := new(v1alpha1.MatchingProblemSpec)
	spec.Left.Capacity, spec.Right.Demand = new(int32(1)), new(int32(0))
	spec.Right.Loads = []v1alpha1.Load{{Name: "work", Amount: "left.labels[right.name]", Min: "right.labels.min", Max: "right.labels.max"}}
	for j := range agents {
		limits := map[string]string{"min": []string{"0", "0", "0.3"}[random.IntN(3)], "max": []string{"0.3", "0.5", "1"}[random.IntN(3)]}
		spec.Right.Points = append(spec.Right.Points, v1alpha1.Point{Name: strconv.Itoa(j), Labels: limits})
	}
	choices := hairlines[:5+random.IntN(len(hairlines)-4)]
	for i := range jobs {
		amounts, costs := map[string]string{}, make([]float64, agents)
		for j := range agents {
			amounts[strconv.Itoa(j)], costs[j] = choices[random.IntN(len(choices))], float64(random.IntN(20))
		}
		spec.Left.Points = append(spec.Left.Points, v1alpha1.Point{Name: strconv.Itoa(i), Labels: amounts})
		spec.Cost.Matrix = append(spec.Cost.Matrix, costs)
	}
	return spec
}

// judge returns the cost of giving each job an agent, and whether that keeps the limits as fractions.
func judge(spec *v1alpha1.MatchingProblemSpec, agentOf []int) (total float64, valid bool) {
	for j, agent := range spec.Right.Points {
		load := new(big.Rat)
		for i, job := range spec.Left.Points {
			if agentOf[i] == j {
				load.Add(load, fraction(job.Labels[agent.Name]))
				total += spec.Cost.Matrix[i][j]
			}
		}
		if load.Cmp(fraction(agent.Labels["min"])) < 0 || load.Cmp(fraction(agent.Labels["max"])) > 0 {
			return 0, false
		}
	}
	return total, true
}

func TestClaimsHoldForEveryDigit(t *testing.T) {
	const jobs, agents, assignments = 4, 3, 81
	random, reasons := rand.New(rand.NewPCG(1, 7)), map[string]int{}
	for round := range 400 {
		spec := assignment(random, jobs, agents)
		best, exists, agentOf := 0.0, false, make([]int, jobs)
		for code := range assignments {
			for i := range agentOf {
				agentOf[i], code = code%agents, code/agents
			}
			if total, valid := judge(spec, agentOf); valid && (!exists || total < best) {
				best, exists = total, true
			}
		}
		got := solve(t, spec, Options{})
		reasons[got.Reason]++
		if got.Answer == nil {
			if got.Reason != v1alpha1.ReasonNoMatchingFound && (exists || got.Reason != v1alpha1.ReasonInfeasible) {
				t.Fatalf("round %d: %s, and a matching exists: %v", round, summary(got), exists)
			}
			continue
		}
		for i, m := range got.Answer.Matches {
			agentOf[i], _ = strconv.Atoi(m.Right)
		}
		total, valid := judge(spec, agentOf)
		if bound, _ := fraction(got.Answer.Bound).Float64(); !valid || bound > best || (*got.Answer.Optimal && total != best) {
			t.Fatalf("round %d: %s is valid: %v, and the best total is %v", round, got.Message, valid, best)
		}
	}
	if reasons[v1alpha1.ReasonSolved] < 200 || reasons[v1alpha1.ReasonFeasible] == 0 || reasons[v1alpha1.ReasonInfeasible] == 0 {
		t.Errorf("the rounds ended in %v", reasons)
	}
}

// With little room, amounts come from their formula at each call. An integer past 2^53 takes the interpreter.
func TestAmountsAreTheSameStoredOrNot(t *testing.T) {
	const points = 40
	spec := parseSpec(t, "left: {capacity: 1}\nright: {demand: 0, loads: [{name: x, max: '9'}]}\ncost: {metric: Manhattan}\nallow: left.name != right.name")
	for i := range points {
		point := v1alpha1.Point{Name: strconv.Itoa(i), Coordinates: []float64{float64(i)}, Labels: map[string]string{"n": strconv.Itoa(i)}}
		spec.Left.Points, spec.Right.Points = append(spec.Left.Points, point), append(spec.Right.Points, point)
	}
	for amount, want := range map[string]func(left, right int) int{
		"base * 0.1 - 0.1": func(left, right int) int { return max(left-right, right-left) - 1 },
		"double(int(left.labels.n) * int(right.labels.n) * 6000000000000 % 7) / 10.0": func(left, right int) int { return left * right * 6000000000000 % 7 },
	} {
		spec.Right.Loads[0].Amount = amount
		for _, bytes := range []int{0, points * points * budget.Amount} {
			s, err := Load(t.Context(), spec, nil, Options{Limits: budget.Limits{MaxBytes: bytes}}).newSearch(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			for pair := range points * points {
				left, right := pair/points, pair%points
				if got := s.model.Loads[0].Amount(left, right); left != right && got != int64(want(left, right)) {
					t.Fatalf("%s in %d bytes: got %d for (%d, %d), want %d", amount, bytes, got, left, right, want(left, right))
				}
			}
		}
	}
}

func TestAmountsOfThePartnerAloneAreSizes(t *testing.T) {
	s, err := Load(t.Context(), parseSpec(t, sized("0.94", "1500m", "2.555", "1e30", bySize)), nil, Options{}).newSearch(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if load := s.model.Loads[0]; load.Amount != nil || fmt.Sprint(load.Sizes, load.Max) != "[94 150] [255 9223372036854775807]" {
		t.Errorf("got %+v", load)
	}
}
