package sweep

import (
	"context"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Between visits the allowed pairs that cost from least to most, until visit returns false.
func Between(ctx context.Context, p *cost.Points, least, most int64, visit func(row, col int) bool) error {
	if p.Cols.Len() == 0 {
		return nil
	}
	least, most = max(least, -cost.Forbidden+1), min(most, cost.Forbidden-1)
	p, order, size, err := sorted(ctx, p)
	if err != nil {
		return err
	}
	index, negated, buf := cost.NewIndex(p, false, size), cost.NewIndex(p, true, size), make([]int64, size)
	var descend func(row, v int, under, over geom.Line) bool
	descend = func(row, v int, under, over geom.Line) bool {
		from, to := index.Span(v)
		if from == to || index.LowerBound(row, v, &under, most+1) > most || negated.LowerBound(row, v, &over, 1-least) > -least {
			return true
		}
		if v < index.FirstLeaf {
			return descend(row, 2*v, under, over) && descend(row, 2*v+1, under, over)
		}
		for i, c := range p.Run(row, from, to, buf) {
			if c >= least && c <= most && !visit(row, int(order[from+i])) {
				return false
			}
		}
		return true
	}
	for row := range p.Rows.Len() {
		if ctx.Err() != nil || !descend(row, 1, index.RootLine(row), negated.RootLine(row)) {
			break
		}
	}
	return ctx.Err()
}
