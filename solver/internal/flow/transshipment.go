package flow

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// viaTransshipment solves a list with a default cost. It starts from the prices of a
// plain list in which the unlisted pairs pass through a transshipment node: one more
// column that takes any row at the default cost, and one more row that gives as
// much to any column for nothing.
func (n *network) viaTransshipment(p *Problem, fallback int64) (*Solution, error) {
	return oriented(p, p.startsAtCols(), func(p *Problem) (*Solution, error) {
		rows, cols := p.Costs.Rows, p.Costs.Cols
		entries := make([]cost.Entry, 0, len(p.Costs.Listed.Entries())+rows+cols+1)
		for row := range rows {
			entries = append(append(entries, p.Costs.Listed.Row(row)...), cost.Entry{Row: int32(row), Col: int32(cols), Cost: fallback})
		}
		// The last of these joins the two, and carries the volume that no pair uses.
		for col := range cols + 1 {
			entries = append(entries, cost.Entry{Row: int32(rows), Col: int32(col)})
		}
		volume := min(p.Rows.capacity(), p.Cols.capacity(), math.MaxInt32)
		list := p.clone()
		list.Rows, list.Cols, list.pricesOnly = p.Rows.withTransshipment(volume), p.Cols.withTransshipment(volume), true
		list.Costs = &cost.Table{Rows: rows + 1, Cols: cols + 1, Listed: cost.NewList(rows+1, cols+1, entries)}
		n.minWant = listWant
		guess, err := n.direct(list, noBudget)
		n.minWant = 0
		if err != nil {
			return nil, err
		}
		guess.Cols.Points = guess.Cols.Points[:cols]
		return n.solveFrom(p, guess.ofColumns(), noBudget)
	})
}

func (s *Side) withTransshipment(volume int) Side {
	with := Side{Points: append(slices.Clip(s.Points), Bounds{volume, volume}), Weights: append(slices.Clip(s.Weights), int32(s.weight())), Groups: s.Groups}
	if s.Terms != nil {
		with.Terms = append(slices.Clip(s.Terms), Term{})
	}
	if s.GroupOf != nil {
		with.GroupOf = append(slices.Clip(s.GroupOf), NoGroup)
	}
	return with
}

func (s *Side) capacity() (sum int) {
	for _, b := range s.Points {
		sum += b.Hi
	}
	return sum
}
