package solver_test

import (
	"errors"
	"math"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

// scattered returns enough points a side for the search and the checker to use boxes.
func (d dice) scattered(metric solver.Metric) solver.Points {
	cloud := func(n int) (points [][]float64) {
		for range n {
			point := []float64{180*d.Float64() - 90, 360*d.Float64() - 180}
			if metric == solver.Cosine {
				point = append(point, 200*d.Float64()-100)
			}
			points = append(points, point)
		}
		return points
	}
	p := solver.Points{Metric: metric, Left: cloud(1100), Right: cloud(1300), Decimals: 2}
	if metric == solver.Cosine {
		p.Decimals = 6
	}
	return p
}

func stripes(points, groups, demand, capacity, perPartner int) *solver.Groups {
	g := &solver.Groups{Bounds: repeat(groups, demand, capacity), MaxPerPartner: perPartner}
	for i := range points {
		g.Of = append(g.Of, i%(groups+1)-1)
	}
	return g
}

// options each change a problem in which every left point takes one partner. best is
// that problem's optimum.
var options = map[string]func(p *solver.Problem, best []solver.Pair){
	"none":     func(*solver.Problem, []solver.Pair) {},
	"maximize": func(p *solver.Problem, _ []solver.Pair) { p.Maximize = true },
	"many to many": func(p *solver.Problem, _ []solver.Pair) {
		p.Left, p.Right = repeat(len(p.Left), 2, 4), repeat(len(p.Right), 1, 3)
	},
	"forbid": func(p *solver.Problem, best []solver.Pair) { p.Forbid = best[:500] },
	"require": func(p *solver.Problem, _ []solver.Pair) {
		for i := range 100 {
			p.Require = append(p.Require, solver.Pair{Left: i, Right: 2 * i})
		}
	},
	"groups": func(p *solver.Problem, _ []solver.Pair) { p.RightGroups = stripes(len(p.Right), 3, 280, 285, 0) },
	"maxPerPartner": func(p *solver.Problem, _ []solver.Pair) {
		p.Left, p.Right = repeat(len(p.Left), 2, 2), repeat(len(p.Right), 0, 3)
		p.LeftGroups, p.RightGroups = stripes(len(p.Left), 4, 0, solver.Unlimited, 1), stripes(len(p.Right), 3, 0, solver.Unlimited, 1)
	},
	"best effort": func(p *solver.Problem, _ []solver.Pair) { p.Right, p.BestEffort = repeat(len(p.Right), 1, 1), true },
	"keep":        func(p *solver.Problem, best []solver.Pair) { p.Keep, p.Forbid = best, best[:50] },
	"change cost": func(p *solver.Problem, best []solver.Pair) { p.Keep, p.Forbid, p.ChangeCost = best, best[:200], 300 },
}

// optionsWithin are those for a problem with a MaxDistance that leaves some points
// without a partner.
var optionsWithin = map[string]func(p *solver.Problem, best []solver.Pair){
	"max distance, best effort": func(p *solver.Problem, _ []solver.Pair) { p.BestEffort = true },
	"max distance, maximize":    func(p *solver.Problem, _ []solver.Pair) { p.Left, p.Maximize = repeat(len(p.Left), 0, 2), true },
	"max distance, infeasible":  func(*solver.Problem, []solver.Pair) {},
	"all at once": func(p *solver.Problem, best []solver.Pair) {
		p.Left, p.RightGroups = repeat(len(p.Left), 1, 2), stripes(len(p.Right), 3, 100, 250, 1)
		p.BestEffort, p.Maximize, p.Keep, p.Forbid, p.ChangeCost = true, true, best, best[:200], 30
	},
}

func TestLargeResultsHoldWithoutBoxes(t *testing.T) {
	for name, metric := range metrics {
		points := newDice(int(metric)).scattered(metric)
		base := solver.Problem{Left: repeat(len(points.Left), 1, 1), Right: repeat(len(points.Right), 0, 1), Costs: points}
		best := mustSolve(t, &base)
		run := func(options map[string]func(*solver.Problem, []solver.Pair)) {
			costs := plainCosts(&base)
			for option, apply := range options {
				t.Run(name+"/"+option, func(t *testing.T) {
					p := base
					apply(&p, pairsOf(best))
					solveAndRecheck(t, &p, costs, option == "max distance, infeasible")
				})
			}
		}
		run(options)
		points.MaxDistance = new(2 * float64(best.Total) / float64(len(best.Matches)) / math.Pow10(points.Decimals))
		base.Costs = points
		run(optionsWithin)
	}
}

func solveAndRecheck(t *testing.T, p *solver.Problem, costs [][]costRange, infeasible bool) {
	t.Helper()
	result, err := solver.Solve(t.Context(), p, solver.Options{})
	if e, ok := errors.AsType[*solver.InfeasibleError](err); ok && infeasible {
		if open := openTo(p, costs, e.Points); e.Side != solver.Left || open >= len(e.Points) {
			t.Errorf("%v, but %d pairs are open to them", e, open)
		}
		return
	}
	if err != nil || infeasible {
		t.Fatalf("got the error %v; want infeasible: %t", err, infeasible)
	}
	if err := recheck(p, costs, result); err != nil {
		t.Fatal(err)
	}
	if len(p.Keep) == 0 {
		return
	}
	// Duals do not show that the most pairs are kept. A function has no boxes.
	plain := *p
	plain.Costs = solver.Func(func(l, r int) int64 { return costs[l][r].lo })
	if got, want := countKept(p, pairsOf(result)), countKept(p, pairsOf(mustSolve(t, &plain))); got != want {
		t.Errorf("%d pairs are kept, want %d", got, want)
	}
}

// openTo counts the pairs that the right side can give to some left points.
func openTo(p *solver.Problem, costs [][]costRange, points []int) (open int) {
	for r, b := range p.Right {
		allowed := 0
		for _, l := range points {
			if costs[l][r].lo != solver.Forbidden {
				allowed++
			}
		}
		open += min(allowed, b.Capacity)
	}
	return open
}
