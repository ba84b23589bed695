package matchingproblem

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const feasible = "Ready=True/Feasible"

// hardAssignment has costs that fall as amounts rise, which leaves a gap that no short search closes.
func hardAssignment() v1alpha1.MatchingProblemSpec {
	const jobs, agents = 200, 20
	random := rand.New(rand.NewPCG(1, 2))
	spec := v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{Capacity: new(int32(1))},
		Right: v1alpha1.Side{Demand: new(int32(0)), Loads: []v1alpha1.Load{{Name: "work", Amount: "left.coordinates[int(right.name)]", Max: "400"}}},
	}
	for j := range agents {
		spec.Right.Points = append(spec.Right.Points, v1alpha1.Point{Name: strconv.Itoa(j)})
	}
	for i := range jobs {
		amounts, costs := make([]float64, agents), make([]float64, agents)
		for j := range agents {
			amounts[j] = float64(1 + random.IntN(100))
			costs[j] = 101 - amounts[j] + float64(random.IntN(21))
		}
		spec.Left.Points = append(spec.Left.Points, v1alpha1.Point{Name: strconv.Itoa(i), Coordinates: amounts})
		spec.Cost.Matrix = append(spec.Cost.Matrix, costs)
	}
	return spec
}

// wantGap checks a matching of hardAssignment, and returns its total.
func (f *fixture) wantGap(mp *v1alpha1.MatchingProblem) int {
	f.t.Helper()
	f.await(mp, feasible)
	f.wantMessage(mp, "No matching totals less than "+mp.Status.Bound+", a gap of ")
	loads := make([]float64, len(mp.Spec.Right.Points))
	for i, m := range mp.Status.Matches {
		agent, _ := strconv.Atoi(m.Right)
		loads[agent] += mp.Spec.Left.Points[i].Coordinates[agent]
	}
	total, _ := strconv.Atoi(mp.Status.TotalCost)
	bound, _ := strconv.Atoi(mp.Status.Bound)
	if s := mp.Status; s.Optimal == nil || *s.Optimal || bound <= 0 || bound >= total || len(s.Matches) != len(mp.Spec.Left.Points) || slices.Max(loads) > 400 {
		f.t.Fatalf("a total of %d, a bound of %d and the loads %v", total, bound, loads)
	}
	return total
}

func TestFeasibleStandsUntilTheEffortChanges(t *testing.T) {
	f := newFixture(t)
	spec := hardAssignment()
	spec.Effort = new(0.05)
	mp := f.create("m", spec)
	first := f.wantGap(mp)
	f.awaitEvents("Normal/Feasible")
	f.expectNoSolve(mp, func() {
		f.stop()
		f.start()
	})

	solves := f.solves.Load()
	f.edit(mp, func() { mp.Spec.Effort = new(0.01) })
	if second := f.wantGap(mp); second > first || f.solves.Load() != solves+1 {
		t.Errorf("the total went from %d to %d in %d solves", first, second, f.solves.Load()-solves)
	}

	// The published matching is valid, so there is one to publish however little the search gets done.
	f.edit(mp, func() { mp.Spec.Effort, mp.Spec.Timeout = new(1e6), &metav1.Duration{Duration: 3 * time.Second} })
	if third := f.wantGap(mp); third > first {
		t.Errorf("the total went from %d to %d", first, third)
	}
	f.wantMessage(mp, "The search was ended after 3s by spec.timeout.")
	f.expectNoSolve(mp, func() {})
}

func TestFewShardsMoveWhenOneGrows(t *testing.T) {
	const shards, workers = 120, 10
	table := func(first string) string {
		text := "name,size\ns0," + first
		for i := 1; i < shards; i++ {
			text += fmt.Sprintf("\ns%d,%dMi", i, 256*(1+i%7))
		}
		return text
	}
	f := newFixture(t)
	sizes := f.createTable(f.namespace, "shards", table("256Mi"))
	spec := v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{Capacity: new(int32(1)), PointsFrom: tableOfPoints("shards")},
		Right: v1alpha1.Side{Demand: new(int32(0)), Loads: []v1alpha1.Load{{Name: "memory", Amount: "quantity(left.labels.size)", Max: "13Gi"}}},
		Cost:  v1alpha1.Cost{Default: new(0.0)},
	}
	for j := range workers {
		spec.Right.Points = append(spec.Right.Points, v1alpha1.Point{Name: fmt.Sprint("w", j)})
	}
	mp := f.create("m", spec)
	f.await(mp, solved)
	resize := func(size, conditions string) {
		digest := mp.Status.SourceDigest
		f.change(sizes, func() { sizes.Data[tableKey] = table(size) })
		f.eventually("true", func() string {
			f.refresh(mp)
			return fmt.Sprint(mp.Status.SourceDigest != digest)
		})
		f.await(mp, conditions)
	}

	before := mp.Status.Matches
	resize("4Gi", solved)
	moved := slices.DeleteFunc(slices.Clone(mp.Status.Matches), func(m v1alpha1.Match) bool { return slices.Contains(before, m) })
	if len(moved) > 6 || len(mp.Status.Matches) != shards {
		t.Errorf("%d of %d shards moved: %v", len(moved), len(mp.Status.Matches), moved)
	}

	revision := mp.Status.Revision
	resize("14Gi", stalled("Infeasible"))
	f.wantMessage(mp, `The left point "s0" needs 1 partner, but the max of the load "memory" leaves it none: it adds 14Gi, and the highest max is 13Gi.`)
	if s := mp.Status; s.Revision != revision || s.Bound != "0" || !slices.Equal(s.Infeasibility.Points, []string{"s0"}) {
		t.Errorf("the revision %s became %s, with the bound %q and %+v", revision, s.Revision, s.Bound, s.Infeasibility)
	}
}

func TestFieldsSupplyAmounts(t *testing.T) {
	f := newTenants(t)
	f.install(apiextensionsv1.ClusterScoped)
	f.permit("list", "watch")
	f.add("", "a", `{"spec":{"memory":"512Mi"}}`)
	f.add("", "b", `{"spec":{"memory":536870912}}`)
	spec := f.spec(2, func(s *v1alpha1.ObjectSource) { s.Fields = &v1alpha1.Fields{"memory": "quantity(object.spec.memory)"} })
	spec.Right.Balance, spec.Cost.Expression = "", `double(right.name) * (left.name == "a" ? 1.0 : 2.0)`
	spec.Right.Loads = []v1alpha1.Load{{Name: "memory", Amount: "left.labels.memory", Max: "1Gi"}}
	mp := f.create("m", spec)
	f.awaitMatches(mp, "a-0:0 b-0:0")
	f.patch("b", `{"spec":{"memory":"513Mi"}}`)
	f.awaitMatches(mp, "a-1:1 b-0:0")
}

func TestAPIServerRefusesBadLoads(t *testing.T) {
	f := newFixture(t)
	for want, edit := range map[string]func(*v1alpha1.MatchingProblemSpec){
		"spec.effort":               func(s *v1alpha1.MatchingProblemSpec) { s.Effort = new(0.0) },
		"give min, max or balance":  func(s *v1alpha1.MatchingProblemSpec) { s.Left.Loads = []v1alpha1.Load{{Name: "x", Amount: "1"}} },
		"spec.left.loads[0].amount": func(s *v1alpha1.MatchingProblemSpec) { s.Left.Loads = []v1alpha1.Load{{Name: "x", Max: "1"}} },
	} {
		mp := &v1alpha1.MatchingProblem{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: "m"}, Spec: cheapest(1)}
		edit(&mp.Spec)
		if err := admin.Create(t.Context(), mp); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
