package engine

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/costs"
)

// teams is one to one, and b is of no team.
const teams = `
left: {capacity: 1, points: [{name: a, coordinates: [0], labels: {team: t}}, {name: b, coordinates: [10]}]}
right: {capacity: 1, points: [{name: p, coordinates: [1], labels: {team: t}}, {name: q, coordinates: [13], labels: {team: u}}]}
`

func TestRules(t *testing.T) {
	const otherTeam = "allow: left.labels[?'team'] != right.labels[?'team']\n"
	checkOutcomes(t, map[string]outcomeCase{
		"allow with a metric":       {spec: teams + otherTeam, want: "a-q:13 b-p:9 |"},
		"allow with a matrix":       {spec: teams + otherTeam + "cost: {matrix: [[1, 2.5], [3, 1]]}", want: "a-q:2.5 b-p:3 |"},
		"allow with a default":      {spec: teams + otherTeam + "cost: {default: 2, pairs: [{left: b, right: p, cost: 7}]}", want: "a-q:2 b-p:7 |"},
		"allow that reads base":     {spec: teams + "allow: base >= 3", want: "a-q:13 b-p:9 |"},
		"base is Euclidean":         {spec: teams + "cost: {expression: -base * base}", want: "a-q:-169 b-p:-81 |"},
		"no base needs no position": {spec: oneToOne + "cost: {expression: 'left.name + right.name in [\"aq\", \"bp\"] ? 1 : 2'}", want: "a-q:1 b-p:1 |"},
		"maxDistance still holds":   {spec: teams + "cost: {expression: -base, maxDistance: 9}", want: "a-p:-1 b-q:-3 |"},
		"unlisted pairs stay out":   {spec: oneToOne + "cost: {expression: -base, pairs: [{left: a, right: q, cost: -1}, {left: b, right: p, cost: -2}]}", want: "a-q:1 b-p:2 |"},
		"decimals":                  {spec: teams + "cost: {expression: base / 8.0, decimals: 2}", want: "a-p:0.13 b-q:0.38 |"},
		"noise is dropped":          {spec: teams + "cost: {expression: base * 0.1}", want: "a-p:0.1 b-q:0.3 |"},
		"short decimals are kept":   {spec: teams + "cost: {expression: base / 4.0 + 1e12}", want: "a-p:1000000000000.25 b-q:1000000000000.75 |"},
		"a point behind a local of its name": {
			spec: oneToOne + `cost: {expression: 'cel.bind(left, 1, .left.name + right.name in ["aq", "bp"] ? left : 2)'}`,
			want: "a-q:1 b-p:1 |",
		},
		"a penalty blurs nothing": {
			spec: teams + "cost: {expression: 'base > 5.0 ? 1e9 : base / 7.0'}",
			want: "a-p:0.1428571 b-q:0.4285714 | Costs were rounded to 7 decimal places, the finest that fit in 64-bit sums.",
		},
		"allow guards the cost": {
			spec: "left: {demand: 0, points: [{name: a, labels: {w: '-2'}}, {name: b}]}\nright: {points: [{name: p}]}\nallow: has(left.labels.w)\ncost: {expression: double(left.labels.w)}",
			want: "a-p:-2 |",
		},
		"so does forbid": {
			spec: teams + "cost: {expression: 1.0 / (base - 1.0)}\nforbid: [{left: a, right: p}]",
			want: "a-q:0.0833333333333 b-p:0.125 |",
		},
		"but not for the rest of a class": {
			spec: oneToOne + "cost: {expression: double(left.labels.w)}\nforbid: [{left: a, right: p}, {left: a, right: q}]",
			want: `InvalidSpec: spec.cost.expression: for "b" with "p": no such key: w`,
		},

		"a fault names the pair": {spec: teams + "allow: left.labels.team != right.labels.team", want: `InvalidSpec: spec.allow: for "b" with "p": no such key: team`},
		"a syntax error":         {spec: teams + "allow: left.name ==", want: "InvalidSpec: spec.allow: line 1, column 13: Syntax error"},
		"an outsized cost":       {spec: teams + "cost: {expression: 'base > 5.0 ? 1e32 : base'}", want: "InvalidSpec: spec.cost.expression: a cost of magnitude 1e+32"},
		"a required pair":        {spec: teams + otherTeam + "require: [{left: a, right: p}]", want: `InvalidSpec: spec.require[0]: "a" with "p" is a pair that is not allowed`},
		"a pair twice": {
			spec: oneToOne + "cost: {expression: base, default: 1, pairs: [{left: a, right: q, cost: 1}, {left: a, right: q, cost: 2}]}",
			want: `InvalidSpec: spec.cost.pairs[1]: "a" with "q" already has a cost`,
		},
		"nothing allowed": {
			spec: teams + "allow: left.name != 'b'",
			want: `Infeasible: The left point "b" needs 1 partner, but no right point is open to it. Lower the demand in spec.left, add points to spec.right, loosen spec.allow,`,
		},
	})
}

// scattered is a side of n points in the plane, in three zones.
func scattered(random *rand.Rand, prefix string, n int) v1alpha1.Side {
	side := v1alpha1.Side{Points: make([]v1alpha1.Point, n)}
	for i := range side.Points {
		side.Points[i] = v1alpha1.Point{
			Name:        fmt.Sprint(prefix, i),
			Coordinates: []float64{random.Float64()*160 - 80, random.Float64()*360 - 180},
			Labels:      map[string]string{"zone": fmt.Sprint(random.IntN(3))},
		}
	}
	return side
}

func TestRulesSeeTheSolversDistances(t *testing.T) {
	for seed, metric := range costs.Metrics {
		random := rand.New(rand.NewPCG(1, uint64(seed)))
		plain := &v1alpha1.MatchingProblemSpec{
			Left: scattered(random, "l", 20), Right: scattered(random, "r", 20),
			Cost: v1alpha1.Cost{Metric: metric, Decimals: new(int32(6))}, Objective: v1alpha1.ObjectiveMaximize,
		}
		plain.Left.Demand = new(int32(20)) // Even a pair whose cost rounds to zero.
		filtered, computed := plain.DeepCopy(), plain.DeepCopy()
		filtered.Allow, computed.Cost.Expression = "true", "base"
		want := summary(solve(t, plain, Options{}))
		for i, spec := range []*v1alpha1.MatchingProblemSpec{filtered, computed, filtered} {
			// The last has no room to store its distances.
			if got := summary(solve(t, spec, Options{Limits: budget.Limits{MaxBytes: i / 2 * budget.Cell}})); got != want || strings.Count(got, ":") != 400 {
				t.Errorf("%s:\ngot  %.200s\nwant %.200s", metric, got, want)
			}
		}
	}
}

// Rules must give what a plain list of their costs does, whichever way they are stored.
func TestRulesAgreeWithAListOfPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	zone := func(p v1alpha1.Point) float64 { return float64(p.Labels["zone"][0] - '0') }
	for trial := range 120 {
		ruled := &v1alpha1.MatchingProblemSpec{
			Left: scattered(random, "l", 1+random.IntN(12)), Right: scattered(random, "r", 1+random.IntN(30)),
			Allow:        "left.labels.zone != right.labels.zone",
			Cost:         v1alpha1.Cost{Expression: "double(left.labels.zone) - 0.5 * double(right.labels.zone)"},
			OnInfeasible: v1alpha1.InfeasibleBestEffort,
		}
		ruled.Left.Capacity = new(int32(3))
		listed := ruled.DeepCopy()
		listed.Allow, listed.Cost = "", v1alpha1.Cost{Pairs: []v1alpha1.PairCost{}}

		var opts Options
		way := trial % 4
		if way == 0 {
			opts.MaxBytes = 9 * budget.Cell // Room for the classes, and not for rows.
		} else if way > 1 {
			ruled.Cost.Expression += " + base"
		}
		for _, l := range ruled.Left.Points {
			row := make([]float64, len(ruled.Right.Points))
			for j, r := range ruled.Right.Points {
				if way > 1 {
					row[j] = float64(random.IntN(4))
				}
				if way == 3 {
					ruled.Cost.Pairs = append(ruled.Cost.Pairs, v1alpha1.PairCost{Left: l.Name, Right: r.Name, Cost: row[j]})
				}
				if zone(l) != zone(r) {
					listed.Cost.Pairs = append(listed.Cost.Pairs, v1alpha1.PairCost{Left: l.Name, Right: r.Name, Cost: zone(l) - zone(r)/2 + row[j]})
				}
			}
			if way == 2 {
				ruled.Cost.Matrix = append(ruled.Cost.Matrix, row)
			}
		}
		got, want := solve(t, ruled, opts), solve(t, listed, Options{})
		if got.Answer == nil || got.Answer.TotalCost != want.Answer.TotalCost || got.Answer.TotalShortfall != want.Answer.TotalShortfall {
			t.Fatalf("trial %d:\ngot  %s\nwant %s", trial, got.Message, want.Message)
		}
	}
}
