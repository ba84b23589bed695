package matchingproblem

import (
	"fmt"
	"testing"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
)

// onALine has n points a side, each next to its best partner.
func onALine(n int) (spec v1alpha1.MatchingProblemSpec) {
	for i := range n {
		spec.Left.Points = append(spec.Left.Points, v1alpha1.Point{Name: fmt.Sprint("l", i), Coordinates: []float64{float64(10 * i)}})
		spec.Right.Points = append(spec.Right.Points, v1alpha1.Point{Name: fmt.Sprint("r", i), Coordinates: []float64{float64(10*i + 1)}})
	}
	return spec
}

func TestASolveStartsFromTheLastUntilTheProblemIsGone(t *testing.T) {
	f := newFixture(t)
	expect := func(mp *v1alpha1.MatchingProblem, total string, repairs int32) {
		t.Helper()
		f.await(mp, solved)
		if mp.Status.TotalCost != total || f.repairs.Load() != repairs {
			t.Fatalf("got a total of %s after %d repairs, want %s after %d", mp.Status.TotalCost, f.repairs.Load(), total, repairs)
		}
	}
	mp := f.create("m", onALine(20))
	expect(mp, "20", 0)
	f.edit(mp, func() { mp.Spec.Left.Points, mp.Spec.Right.Points = mp.Spec.Left.Points[1:], mp.Spec.Right.Points[1:] })
	expect(mp, "19", 1)

	// An edit that fails leaves the basis for the next.
	f.edit(mp, func() { mp.Spec.Cost.MaxDistance = new(0.5) })
	f.await(mp, stalled(v1alpha1.ReasonInfeasible))
	f.edit(mp, func() { mp.Spec.Cost.MaxDistance, mp.Spec.Left.Points[3].Coordinates = nil, []float64{38} })
	expect(mp, "21", 2)

	f.check(admin.Delete(t.Context(), mp))
	f.drain()
	expect(f.create("m", onALine(20)), "20", 2)
}

func TestBasesDropTheOldestToFit(t *testing.T) {
	basisOf := func(points int) *engine.Basis {
		task := engine.Load(t.Context(), new(onALine(points)), nil, engine.Options{})
		if _, err := task.Solve(t.Context(), nil); err != nil {
			t.Fatal(err)
		}
		return task.Basis()
	}
	small, large := basisOf(10), basisOf(1000)
	held := bases{maxBytes: 2 * small.Bytes()}
	for _, step := range []struct {
		name  string
		basis *engine.Basis
		want  string
	}{{"a", small, "a"}, {"b", small, "ab"}, {"a", small, "ab"}, {"c", small, "ac"}, {"a", large, "c"}, {"c", nil, ""}} {
		held.put(client.ObjectKey{Name: step.name}, step.basis)
		got := ""
		for _, name := range []string{"a", "b", "c"} {
			if held.get(client.ObjectKey{Name: name}) != nil {
				got += name
			}
		}
		if got != step.want || held.bytes != len(got)*small.Bytes() {
			t.Fatalf("after %s: holding %q in %d bytes, want %q", step.name, got, held.bytes, step.want)
		}
	}
}
