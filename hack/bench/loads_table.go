package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// tolerance covers the noise of adding decimals as floats.
const tolerance = 1e-9

// loadTable is a problem with one load on the right side, and a cost and an amount for every
// pair. A pair with a negative amount is not allowed. HiGHS gets it as JSON.
type loadTable struct {
	// Costs and Amounts have a row for each left point. Without Amounts, the costs are the amounts.
	Costs   [][]float64 `json:"costs"`
	Amounts [][]float64 `json:"amounts,omitempty"`
	// Partners holds the demand and the capacity of each side.
	Partners [2][2]int `json:"partners"`
	// Min holds for every right point. Max has an entry for each, or is nil.
	Min      float64   `json:"min"`
	Max      []float64 `json:"max,omitempty"`
	Maximize bool      `json:"maximize"`
}

func (t *loadTable) amount(left, right int) float64 {
	if t.Amounts == nil {
		return t.Costs[left][right]
	}
	return t.Amounts[left][right]
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func (t *loadTable) object(name string) *v1alpha1.MatchingProblem {
	mp := newObject(name, instance{
		left:  side{len(t.Costs), t.Partners[0][0], t.Partners[0][1]},
		right: side{len(t.Costs[0]), t.Partners[1][0], t.Partners[1][1]},
		costs: matrix{}, maximize: t.Maximize,
	})
	spec, load := &mp.Spec, v1alpha1.Load{Name: "load", Amount: "left.labels[right.name]"}
	spec.Cost.Matrix = t.Costs
	if t.Amounts == nil {
		load.Amount, spec.Allow = "base", "base >= 0.0"
	}
	for l, row := range t.Amounts {
		labels := make(map[string]string, len(row))
		for r, amount := range row {
			labels[spec.Right.Points[r].Name] = formatNumber(amount)
		}
		spec.Left.Points[l].Labels = labels
	}
	if t.Min > 0 {
		load.Min = formatNumber(t.Min)
	}
	for r, most := range t.Max {
		load.Max, spec.Right.Points[r].Labels = "right.labels.room", map[string]string{"room": formatNumber(most)}
	}
	spec.Right.Loads = []v1alpha1.Load{load}
	return mp
}

// check holds an answer's pairs against the table, apart from the solver's own checker.
func (t *loadTable) check(a *loadAnswer) error {
	counts := [2][]int{make([]int, len(t.Costs)), make([]int, len(t.Costs[0]))}
	loads, total := make([]float64, len(counts[1])), 0.0
	for _, m := range a.matches {
		l, r := pointIndex(m.Left), pointIndex(m.Right)
		if t.amount(l, r) < 0 {
			return fmt.Errorf("the pair %s, %s is not allowed", m.Left, m.Right)
		}
		counts[0][l]++
		counts[1][r]++
		loads[r] += t.amount(l, r)
		total += t.Costs[l][r]
	}
	for s, bounds := range t.Partners {
		for i, count := range counts[s] {
			if count < bounds[0] || count > bounds[1] {
				return fmt.Errorf("point %c%d has %d partners", "lr"[s], i, count)
			}
		}
	}
	for r, load := range loads {
		if load < t.Min-tolerance || (t.Max != nil && load > t.Max[r]+tolerance) {
			return fmt.Errorf("point r%d has a load of %v", r, load)
		}
	}
	if math.Abs(relativeTo(total, a.total)) > tolerance {
		return fmt.Errorf("the pairs total %v, but the status says %v", total, a.total)
	}
	return nil
}
