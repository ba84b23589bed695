package flow

import (
	"cmp"
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// priceColumns gives each unpriced column the potential at which the rows that would
// rather have it are within its bounds. At a higher one, far more rows would give up their pairs.
func (s *Start) priceColumns(ctx context.Context, p *Problem) error {
	if len(s.UnpricedCols) == 0 {
		return nil
	}
	prices := make([]int64, len(s.Rows.Points))
	for row, potential := range s.Rows.Points {
		prices[row] = -potential
	}
	for _, row := range s.UnpricedRows {
		prices[row] = p.Span // too dear to have a say
	}
	surcharges := make(map[Limit]int64, len(s.Rows.Limits))
	for _, limit := range s.Rows.Limits {
		surcharges[limit.Limit] = s.Rows.Points[limit.Point] - limit.Value
	}
	pricer := price.New(p.transposed().Costs, prices)
	return par.For(ctx, len(s.UnpricedCols), pricer.QueryWork(), func() func(from, to int) error {
		q := price.Query{Prices: prices}
		return func(from, to int) error {
			for _, col := range s.UnpricedCols[from:to] {
				group := p.Cols.group(col)
				q.Row, q.Salt = int(col), uint64(col)
				if len(surcharges) > 0 {
					q.Surcharge = func(row int32) int64 { return surcharges[Limit{row, group}] }
				}
				s.Cols.Points[col] = p.clearingPotential(pricer, &q, s.slackPotential(p, col))
			}
			return nil
		}
	})
}

// slackPotential is that of a column whose bounds do not bind.
func (s *Start) slackPotential(p *Problem, col int32) (potential int64) {
	if g := p.Cols.group(col); g != NoGroup {
		potential = s.Cols.Groups[g]
	}
	if p.Cols.Terms != nil {
		potential -= p.Cols.Terms[col].Slope
	}
	return potential
}

// clearingPotential runs q for its column, and returns the potential nearest to slack
// at which the column's bounds hold.
func (p *Problem) clearingPotential(pricer *price.Pricer, q *price.Query, slack int64) int64 {
	const mostWanted = 1 << 14
	b, perRow := p.Cols.Points[q.Row], product(p.Cols.Weights[q.Row], p.PerPair)
	highest := slack
	if b.Lo > 0 {
		highest += cmp.Or(p.Penalty, p.Span/2)
	}
	// A query may find fewer rows than it wants, and then says by its floor that there are more.
	for q.Want = min(2*(b.Hi/int(perRow))+2, manyCandidates*4); q.Want <= mostWanted; q.Want *= 4 {
		q.Floor, q.Skip = highest, q.Skip[:0]
		pricer.Cheapest(q)
		slices.SortFunc(q.Found, func(a, b nth.Item[int64]) int { return cmp.Compare(a.Key, b.Key) })
		flow := 0
		for _, c := range q.Found {
			if c.Key > q.Floor {
				break // rows that were not found may come before it
			}
			if c.Key >= slack && flow >= b.Lo {
				return slack
			}
			flow += min(int(product(perRow, p.Rows.Weights[c.Index])), p.Rows.Points[c.Index].Hi)
			if c.Key < slack && flow >= b.Hi || c.Key >= slack && flow >= b.Lo {
				return c.Key
			}
		}
		if q.Floor == highest || q.Floor >= slack && flow >= b.Lo {
			break
		}
	}
	return slack
}
