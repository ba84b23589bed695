package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

// oneToOne is two points a side, each to be matched once.
const oneToOne = `
left: {capacity: 1, points: [{name: a}, {name: b}]}
right: {capacity: 1, points: [{name: p}, {name: q}]}
`

func parseSpec(t *testing.T, text string) *v1alpha1.MatchingProblemSpec {
	t.Helper()
	spec := new(v1alpha1.MatchingProblemSpec)
	if err := yaml.UnmarshalStrict([]byte(text), spec); err != nil {
		t.Fatal(err)
	}
	return spec
}

func solve(t *testing.T, spec *v1alpha1.MatchingProblemSpec, opts Options) *report.Outcome {
	t.Helper()
	before := spec.DeepCopy()
	outcome, err := Solve(t.Context(), spec, opts)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(before, spec); diff != "" {
		t.Errorf("Solve changed the spec:\n%s", diff)
	}
	return outcome
}

// between is a problem with one pair, at the given coordinates.
func between(left, right, cost string) string {
	return fmt.Sprintf("left: {points: [{name: a, coordinates: %s}]}\nright: {points: [{name: p, coordinates: %s}]}\ncost: %s", left, right, cost)
}

func TestAnswers(t *testing.T) {
	tests := map[string]struct{ spec, matches, total, note string }{
		"matrix":            {spec: oneToOne + "cost: {matrix: [[4, 1.5], [2.25, 7]]}", matches: "a-q:1.5 b-p:2.25", total: "3.75"},
		"maximize":          {spec: oneToOne + "cost: {matrix: [[4, 1], [2, 7]]}\nobjective: Maximize", matches: "a-p:4 b-q:7", total: "11"},
		"forbid":            {spec: oneToOne + "cost: {matrix: [[4, 1], [2, 7]]}\nforbid: [{left: a, right: q}]", matches: "a-p:4 b-q:7", total: "11"},
		"require, repeated": {spec: oneToOne + "cost: {matrix: [[4, 1], [2, 7]]}\nrequire: [{left: b, right: q}, {left: b, right: q}]", matches: "a-p:4 b-q:7", total: "11"},
		"pairs and default": {spec: oneToOne + "cost: {pairs: [{left: a, right: p, cost: 9}], default: 0.5}", matches: "a-q:0.5 b-p:0.5", total: "1"},
		"points from pairs": {
			spec:    "left: {}\nright: {demand: 0}\ncost: {pairs: [{left: z, right: p, cost: 2}, {left: a, right: p, cost: 3}, {left: a, right: q, cost: 1}]}",
			matches: "z-p:2 a-q:1", total: "3",
		},
		"capacity 0 demands nothing": {
			spec:    "left: {points: [{name: a}]}\nright: {points: [{name: p, capacity: 0}, {name: q}]}\ncost: {matrix: [[1, 5]]}",
			matches: "a-q:5", total: "5",
		},
		"a point's bounds win": {
			spec:    "left: {capacity: 1, points: [{name: a, capacity: 3}]}\nright: {demand: 0, points: [{name: p, demand: 1}, {name: q}, {name: r}]}\ncost: {matrix: [[1, -2, 3]]}",
			matches: "a-p:1 a-q:-2", total: "-1",
		},
		"empty sides":    {spec: "left: {}\nright: {}", total: "0"},
		"one empty side": {spec: "left: {demand: 0, points: [{name: a}]}\nright: {}", total: "0"},

		"halves round away from zero": {spec: oneToOne + "cost: {matrix: [[1.005, 9], [9, -2.675]], decimals: 2}", matches: "a-p:1.01 b-q:-2.68", total: "-1.67"},
		"rounding decides":            {spec: oneToOne + "cost: {matrix: [[1.4, 1.5], [1, 1.4]], decimals: 0}", matches: "a-p:1 b-q:1", total: "2"},
		"more decimals than fit":      {spec: oneToOne + "cost: {matrix: [[400, 1], [2, 700]], decimals: 18}", matches: "a-q:1 b-p:2", total: "3"},
		"tiny costs":                  {spec: oneToOne + "cost: {matrix: [[4e-25, 1e-25], [3e-25, 1e-25]]}", matches: "a-q:0.0000000000000000000000001 b-p:0.0000000000000000000000003", total: "0.0000000000000000000000004"},
		"noise":                       {spec: oneToOne + "cost: {matrix: [[0.30000000000000004, 900], [900, 1]]}", matches: "a-p:0.3 b-q:1", total: "1.3", note: "Costs were rounded to 13 decimal places"},
		"past a float's whole numbers": {
			spec: oneToOne + "cost: {matrix: [[1e20, 3e20], [3e20, 2e20]]}", matches: "a-p:100000000000000000000 b-q:200000000000000000000",
			total: "300000000000000000000", note: "about 16 significant digits",
		},

		"Euclidean by default":      {spec: between("[0, 0]", "[1, 1]", "{}"), matches: "a-p:1.41421356", total: "1.41421356"},
		"short distances":           {spec: between("[0]", "[2.5e-12]", "{}"), matches: "a-p:0.0000000000025", total: "0.0000000000025"},
		"long distances":            {spec: between("[0]", "[123456789012]", "{}"), matches: "a-p:123456789012", total: "123456789012"},
		"one position":              {spec: between("[3, 3]", "[3, 3]", "{}"), matches: "a-p:0", total: "0"},
		"SquaredEuclidean":          {spec: between("[0, 0]", "[3, 4]", "{metric: SquaredEuclidean}"), matches: "a-p:25", total: "25"},
		"Manhattan":                 {spec: between("[0.1, 0]", "[0.3, -4]", "{metric: Manhattan}"), matches: "a-p:4.2", total: "4.2"},
		"Chebyshev":                 {spec: between("[0, 0]", "[3, -4]", "{metric: Chebyshev}"), matches: "a-p:4", total: "4"},
		"Cosine":                    {spec: between("[2, 0]", "[0, 5]", "{metric: Cosine}"), matches: "a-p:1", total: "1"},
		"Haversine":                 {spec: between("[0, 20]", "[90, 0]", "{metric: Haversine, decimals: 2}"), matches: "a-p:10007.56", total: "10007.56"},
		"parallel vectors":          {spec: between("[0.1, 0.2, 0.3]", "[0.3, 0.6, 0.9]", "{metric: Cosine}"), matches: "a-p:0", total: "0"},
		"one meridian by two names": {spec: between("[10, 180]", "[10, -180]", "{metric: Haversine}"), matches: "a-p:0", total: "0"},
		"a far-off point does not blur the rest": {
			spec: `
left: {points: [{name: a, coordinates: [0]}]}
right: {demand: 0, points: [{name: far, coordinates: [1e10]}, {name: p, coordinates: [0.4]}, {name: q, coordinates: [0.25]}]}`,
			matches: "a-q:0.25", total: "0.25",
		},
	}
	for name, tt := range tests {
		for _, algorithm := range []v1alpha1.Algorithm{v1alpha1.AlgorithmAuto, v1alpha1.AlgorithmHungarian} {
			t.Run(name+"/"+string(algorithm), func(t *testing.T) {
				spec := parseSpec(t, tt.spec)
				spec.Algorithm = algorithm
				got := solve(t, spec, Options{})
				if got.Reason != v1alpha1.ReasonSolved {
					t.Fatalf("%s: %s", got.Reason, got.Message)
				}
				var matches []string
				for _, m := range got.Answer.Matches {
					matches = append(matches, m.Left+"-"+m.Right+":"+m.Cost)
				}
				if joined := strings.Join(matches, " "); joined != tt.matches || got.Answer.TotalCost != tt.total {
					t.Errorf("got %s at %s, want %s at %s", joined, got.Answer.TotalCost, tt.matches, tt.total)
				}
				_, note, _ := strings.Cut(got.Message, ". ")
				if (note == "") != (tt.note == "") || !strings.Contains(note, tt.note) {
					t.Errorf("the message is %q, want the note %q", got.Message, tt.note)
				}
				if got.Answer.Solver.Algorithm != algorithm {
					t.Errorf("solved by %s", got.Answer.Solver.Algorithm)
				}
			})
		}
	}
}

func TestInvalidSpecs(t *testing.T) {
	const square = oneToOne + "cost: {matrix: [[1, 2], [3, 4]]}\n"
	tests := []struct{ spec, want string }{
		{"left: {points: [{name: a}, {name: b}, {name: a}]}", `spec.left.points[2].name: "a" is also the name of spec.left.points[0]`},
		{"right: {demand: 2, points: [{name: p, capacity: 1}]}", `spec.right.points[0]: "p" has demand 2 (from spec.right.demand), above its capacity 1`},
		{oneToOne + "cost: {matrix: [[1, 2]]}", "spec.cost.matrix: has 1 row, but spec.left has 2 points"},
		{oneToOne + "cost: {matrix: [[1, 2], [3]]}", `spec.cost.matrix[1]: the row of "b" has 1 cost, but spec.right has 2 points`},
		{oneToOne + "cost: {pairs: [{left: a, right: r, cost: 1}]}", `spec.cost.pairs[0].right: spec.right has no point named "r"`},
		{oneToOne + "cost: {pairs: [{left: a, right: p, cost: 1}, {left: a, right: p, cost: 2}]}", `spec.cost.pairs[1]: "a" with "p" already has a cost in spec.cost.pairs[0]`},
		{square + "forbid: [{left: p, right: a}]", `spec.forbid[0].left: spec.left has no point named "p"; it is a right point`},
		{square + "forbid: [{left: b, right: q}]\nrequire: [{left: a, right: p}, {left: a, right: p}, {left: b, right: q}]", `spec.require[2]: "b" with "q" is also in spec.forbid`},
		{square + "require: [{left: a, right: p}, {left: a, right: q}]", `spec.require[1]: "a" with "q"`},
		{oneToOne + "cost: {matrix: [[1e25, 2], [3, 4]]}", "spec.cost.matrix: a cost of magnitude 1e+25 would force costs such as 4 to be rounded to multiples of 1e9"},
		{oneToOne + "cost: {matrix: [[1e25, 2], [3, 4]], decimals: 1}", "spec.cost.decimals: a cost of magnitude 1e+25"},
		{oneToOne, `spec.left.points[0].coordinates: "a" has no coordinates`},
		{between("[1, 2]", "[1]", "{}"), `spec.right.points[0].coordinates: "p" has 1 coordinate, but "a" has 2 coordinates`},
		{between("[1, 2]", "[120, 2]", "{metric: Haversine}"), `spec.right.points[0].coordinates: "p" has a latitude outside`},
		{between("[1, 2]", "[0, 0]", "{metric: Cosine}"), `spec.right.points[0].coordinates: "p" is the zero vector`},
		{between("[0]", "[1e6]", "{decimals: 18}"), "spec.cost.decimals: distances of up to 1e+06 can be kept to 10 decimal places"},
		{between("[-1e308]", "[1e308]", "{}"), "spec."},
		{
			"left: {points: [{name: a, coordinates: [0]}]}\nright: {demand: 0, points: [{name: far, coordinates: [1e30]}, {name: p, coordinates: [2]}]}",
			"spec.cost.metric: distances of up to 1e+30 would force",
		},
		{`left: {points: [{name: "\e[2J\n"}, {name: "\e[2J\n"}]}`, `spec.left.points[1].name: "\x1b[2J\n" is`},
	}
	for _, tt := range tests {
		got := solve(t, parseSpec(t, tt.spec), Options{})
		if got.Reason != v1alpha1.ReasonInvalidSpec || !strings.HasPrefix(got.Message, tt.want) {
			t.Errorf("got  %s: %s\nwant InvalidSpec: %s", got.Reason, got.Message, tt.want)
		}
	}
}

// contested has two left points that can only go to one right point.
const contested = `
left: {points: [{name: a}, {name: b}, {name: c}]}
right: {demand: 0, capacity: 1, points: [{name: p}, {name: q}, {name: r}]}
cost:
  pairs:
  - {left: a, right: p, cost: 1}
  - {left: b, right: q, cost: 5}
  - {left: c, right: q, cost: 3}
`

func TestInfeasible(t *testing.T) {
	want := &report.Outcome{
		Reason: v1alpha1.ReasonInfeasible,
		Message: `The left points "b" and "c" need 2 partners in all, but the right point "q" can give them only 1. ` +
			"Lower the demand in spec.left, raise the capacity in spec.right, add to spec.cost.pairs, or set spec.onInfeasible to BestEffort.",
		LeftCount: 3, RightCount: 3,
		Infeasibility: &v1alpha1.Infeasibility{Side: v1alpha1.SideLeft, Points: []string{"b", "c"}, PointCount: 2, Demand: 2, Available: 1},
	}
	if diff := cmp.Diff(want, solve(t, parseSpec(t, contested), Options{}), cmpopts.IgnoreFields(*want, "Proof")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}

	for spec, want := range map[string]string{
		between("[0]", "[2]", "{maxDistance: 1}"): "raise spec.cost.maxDistance",
		"left: {}\nright: {points: [{name: p}]}":  `The right point "p" needs 1 partner, but spec.left has no points.`,
		oneToOne + "cost: {pairs: []}":            "point is open to",
	} {
		if got := solve(t, parseSpec(t, spec), Options{}); got.Reason != v1alpha1.ReasonInfeasible || !strings.Contains(got.Message, want) {
			t.Errorf("got %s: %s\nwant Infeasible with %q", got.Reason, got.Message, want)
		}
	}
}

func TestBestEffort(t *testing.T) {
	got := solve(t, parseSpec(t, contested+"onInfeasible: BestEffort"), Options{})
	if got.Reason != v1alpha1.ReasonPartlyMatched {
		t.Fatalf("%s: %s", got.Reason, got.Message)
	}
	want := &report.Answer{
		Matches:        []v1alpha1.Match{{Left: "a", Right: "p", Cost: "1"}, {Left: "c", Right: "q", Cost: "3"}},
		TotalCost:      "4",
		Shortfalls:     []v1alpha1.Shortfall{{Side: v1alpha1.SideLeft, Name: "b", Missing: 1}},
		TotalShortfall: 1,
		Units:          2,
		Solver:         v1alpha1.SolverStatus{Algorithm: v1alpha1.AlgorithmAuto, Duration: got.Answer.Solver.Duration},
	}
	if diff := cmp.Diff(want, got.Answer, cmpopts.IgnoreTypes(solver.Duals{}, &report.Squares{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// line is a side of n points in a row.
func line(n int) v1alpha1.Side {
	side := v1alpha1.Side{Points: make([]v1alpha1.Point, n)}
	for i := range side.Points {
		side.Points[i] = v1alpha1.Point{Name: fmt.Sprint(i), Coordinates: []float64{float64(i)}}
	}
	return side
}

func TestListsInTheStatusAreBounded(t *testing.T) {
	spec := &v1alpha1.MatchingProblemSpec{Left: line(900), Right: line(1)}
	spec.Right.Capacity = new(int32(1))
	got := solve(t, spec, Options{})
	if i := got.Infeasibility; i == nil || len(i.Points) != 100 || i.PointCount != 900 || !strings.Contains(got.Message, "and 895 more") {
		t.Errorf("got %s and %+v", got.Message, i)
	}

	spec.OnInfeasible = v1alpha1.InfeasibleBestEffort
	if a := solve(t, spec, Options{}).Answer; len(a.Shortfalls) != 500 || a.TotalShortfall != 899 {
		t.Errorf("got %d shortfalls that add up to %d", len(a.Shortfalls), a.TotalShortfall)
	}
}

func TestLongListOfPairsKeepsItsCosts(t *testing.T) {
	const n = 9000
	spec := &v1alpha1.MatchingProblemSpec{Cost: v1alpha1.Cost{Default: new(1e6)}}
	for i := range n {
		spec.Cost.Pairs = append(spec.Cost.Pairs, v1alpha1.PairCost{Left: fmt.Sprint(i), Right: "hub", Cost: float64(i) + 0.5})
	}
	got := solve(t, spec, Options{})
	if got.Answer == nil || len(got.Answer.Matches) != n {
		t.Fatal(got.Message)
	}
	for _, m := range got.Answer.Matches {
		if m.Cost != m.Left+".5" {
			t.Fatalf("%s costs %s", m.Left, m.Cost)
		}
	}
}

func TestLimits(t *testing.T) {
	spec := &v1alpha1.MatchingProblemSpec{Left: line(200), Right: line(200), Objective: v1alpha1.ObjectiveMaximize}
	if got := solve(t, spec, Options{Limits: budget.Limits{MaxPairs: 1000}}); got.Reason != v1alpha1.ReasonTooLarge {
		t.Errorf("past MaxPairs: %s: %s", got.Reason, got.Message)
	}
	if got := solve(t, spec, Options{DefaultTimeout: time.Nanosecond}); got.Reason != v1alpha1.ReasonTimeout {
		t.Errorf("past the default timeout: %s: %s", got.Reason, got.Message)
	}
	spec.Timeout = &metav1.Duration{Duration: time.Nanosecond}
	if got := solve(t, spec, Options{DefaultTimeout: time.Hour}); got.Reason != v1alpha1.ReasonTimeout {
		t.Errorf("past spec.timeout: %s: %s", got.Reason, got.Message)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got, err := Solve(ctx, spec, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %+v, %v", got, err)
	}
}

// panickingContext panics when the solver asks whether to go on.
type panickingContext struct {
	context.Context

	asked *bool
}

func (c panickingContext) Err() error {
	if !*c.asked {
		*c.asked = true
		panic("out of order")
	}
	return nil
}

func TestPanicFailsOneProblem(t *testing.T) {
	spec := &v1alpha1.MatchingProblemSpec{Left: line(2), Right: line(2)}
	got, err := Solve(panickingContext{t.Context(), new(false)}, spec, Options{})
	if err != nil || got.Reason != v1alpha1.ReasonInternalError || !strings.Contains(got.Message, "out of order") || got.Stack == nil {
		t.Errorf("got %+v, %v", got, err)
	}
}
