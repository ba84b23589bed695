package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// twoZonesEach gives each left point two right points, in different zones.
func twoZonesEach(cost func(l, r int) float64, left, right []int) *v1alpha1.MatchingProblemSpec {
	spec := &v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{Demand: new(int32(2)), Capacity: new(int32(2))},
		Right: v1alpha1.Side{Capacity: new(int32(7)), Groups: &v1alpha1.Groups{Label: "zone", MaxPerPartner: new(int32(1))}},
	}
	for _, r := range right {
		spec.Right.Points = append(spec.Right.Points, v1alpha1.Point{Name: fmt.Sprint("r", r), Labels: map[string]string{"zone": fmt.Sprint(r % 4)}})
	}
	for _, l := range left {
		spec.Left.Points = append(spec.Left.Points, v1alpha1.Point{Name: fmt.Sprint("l", l)})
		var row []float64
		for _, r := range right {
			row = append(row, cost(l, r))
		}
		spec.Cost.Matrix = append(spec.Cost.Matrix, row)
	}
	return spec
}

func TestABasisFollowsNamesAndTheUnit(t *testing.T) {
	solve := func(spec *v1alpha1.MatchingProblemSpec, last []v1alpha1.Match, basis *Basis) (_ *Task, _ []v1alpha1.Match, summary string) {
		task := Load(t.Context(), spec, nil, Options{})
		task.StartAt(basis)
		outcome, err := task.Solve(t.Context(), last)
		if err != nil || outcome.Answer == nil {
			t.Fatal(outcome, err)
		}
		dropped := slices.DeleteFunc(slices.Clone(last), func(m v1alpha1.Match) bool { return slices.Contains(outcome.Answer.Matches, m) })
		return task, outcome.Answer.Matches, fmt.Sprintf("%s with %d dropped", outcome.Answer.TotalCost, len(dropped))
	}
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		// Only left point 40 has halves, so the unit changes as it comes and goes.
		cost := func(l, r int) float64 {
			return float64(rand.New(rand.NewPCG(seed, uint64(12*l+r))).IntN(30)) + float64(l/40)/2
		}
		task, last, _ := solve(twoZonesEach(cost, random.Perm(40), random.Perm(12)), nil, nil)
		for _, count := range []int{41, 39, 40} {
			spec := twoZonesEach(cost, random.Perm(count), random.Perm(12))
			_, _, want := solve(spec, last, nil)
			var got string
			if task, last, got = solve(spec, last, task.Basis()); got != want || !task.Repaired() {
				t.Fatalf("seed %d, %d points: got %s, want %s; repaired is %t", seed, count, got, want, task.Repaired())
			}
		}
	}
}
