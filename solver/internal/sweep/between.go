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
	index, order, err := sortedIndex(ctx, p)
	if err != nil {
		return err
	}
	buf := make([]int64, leafSize)
	var descend func(row, v int, under, over geom.Line) bool
	descend = func(row, v int, under, over geom.Line) bool {
		from, to := index.Span(v)
		under = index.Line(row, v, false, under)
		if from == to || index.LowerBound(row, v, false, &under) > most {
			return true
		}
		over = index.Line(row, v, true, over)
		if -index.LowerBound(row, v, true, &over) < least {
			return true
		}
		if v < index.FirstLeaf {
			return descend(row, 2*v, under, over) && descend(row, 2*v+1, under, over)
		}
		for i, c := range index.Points.Run(row, from, to, buf) {
			if c >= least && c <= most && c != cost.Forbidden && !visit(row, int(order[from+i])) {
				return false
			}
		}
		return true
	}
	for row := range p.Rows.Len() {
		if ctx.Err() != nil || !descend(row, 1, geom.Line{}, geom.Line{}) {
			break
		}
	}
	return ctx.Err()
}
