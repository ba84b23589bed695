package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/plot"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// newFigure has the points of a problem and the matches between them. It
// reports whether that is all of the matches.
func newFigure(p *problem.Problem, matches []v1alpha1.Match) (*plot.Figure, bool) {
	figure := new(plot.Figure)
	for s, side := range p.Sides() {
		figure.Sides[s] = make([]plot.Point, len(side.Points))
		for i, point := range side.Points {
			figure.Sides[s][i] = plot.Point{Name: point.Name, Coordinates: point.Coordinates}
		}
	}
	pairs, quantities := p.Pairs(matches)
	for _, pair := range pairs {
		figure.Pairs = append(figure.Pairs, [2]int{pair.Left, pair.Right})
	}
	figure.Quantities = quantities
	return figure, len(figure.Pairs) == len(matches)
}

func groupOf(side *problem.Side, point int) int {
	if side.GroupOf == nil {
		return solver.NoGroup
	}
	return side.GroupOf[point]
}

// markConflicts marks the points of a proof and those of its groups. A proof
// shows one conflict, so it also marks the points that a best effort leaves short.
func markConflicts(ctx context.Context, figure *plot.Figure, task *engine.Task, proof *solver.InfeasibleError) error {
	outcome, err := task.WhatIf(func(spec *v1alpha1.MatchingProblemSpec) {
		spec.OnInfeasible, spec.Left.Loads, spec.Right.Loads = v1alpha1.InfeasibleBestEffort, nil, nil
	}).Solve(ctx, nil)
	if err != nil {
		return err
	}
	if outcome.Answer != nil {
		partial, _ := newFigure(task.Problem, outcome.Answer.Matches)
		markUnmet(partial, task.Problem)
		figure.Sides = partial.Sides
	}
	side := task.Sides()[proof.Side]
	for i := range side.Points {
		_, short := slices.BinarySearch(proof.Points, i)
		if _, inShortGroup := slices.BinarySearch(proof.Groups, groupOf(side, i)); short || inShortGroup {
			figure.Sides[proof.Side][i].Mark = plot.Short
		}
	}
	for _, i := range proof.Partners {
		figure.Sides[1-proof.Side][i].Mark = plot.Contested
	}
	return nil
}

// markUnmet marks the points that have too few pairs, or whose group has.
func markUnmet(figure *plot.Figure, p *problem.Problem) {
	for s, side := range p.Sides() {
		pairs, groupPairs := make([]int, len(side.Points)), map[int]int{}
		for i, pair := range figure.Pairs {
			pairs[pair[s]] += figure.Quantities[i]
			groupPairs[groupOf(side, pair[s])] += figure.Quantities[i]
		}
		for i, bounds := range side.Bounds {
			if g := groupOf(side, i); pairs[i] < bounds.Demand || (g != solver.NoGroup && groupPairs[g] < side.Groups[g].Demand) {
				figure.Sides[s][i].Mark = plot.Short
			}
		}
	}
}

// markOverloaded marks the point of a proof, if it is about one.
func markOverloaded(figure *plot.Figure, proof *solver.LoadError) {
	if proof.Fault == solver.FitsNowhere || proof.Fault == solver.PointAboveMax || proof.Fault == solver.PointBelowMin {
		figure.Sides[proof.Side][proof.Point].Mark = plot.Short
	}
}

// addLoads gives the figure a chart of each load, with the points that are nearest a limit on top.
func addLoads(ctx context.Context, figure *plot.Figure, task *engine.Task, matches []v1alpha1.Match) error {
	usages, err := task.Usage(ctx, matches)
	for i := range usages {
		u := &usages[i]
		chart := plot.Chart{Title: fmt.Sprintf("%s of each %s point", u.Name, u.Side), Side: int(u.Side)}
		for _, p := range fullestFirst(u) {
			label := u.Brief(p.Load)
			if len(label) > 12 {
				label = strconv.FormatFloat(p.Load, 'g', 6, 64)
			}
			if u.HasMax {
				label += " of " + u.Brief(p.Max)
			}
			if u.HasMin {
				label += ", min " + u.Brief(p.Min)
			}
			chart.Bars = append(chart.Bars, plot.Bar{Name: p.Name, Label: label, Load: p.Load, Min: p.Min, Max: p.Max, Broken: p.Broken})
		}
		figure.Loads = append(figure.Loads, chart)
	}
	return err
}
