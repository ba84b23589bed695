package costs

import (
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Bases are the costs that expressions see as base, for those that are not rules.
type Bases struct {
	// At is +Inf for a pair that has no cost. It is safe for concurrent use.
	At func(left, right int) float64

	// listed holds the partners of each left point, if the costs list them. Otherwise they are all.
	listed [][]int32
	all    []int32
	pricer *pricer
}

// Bases returns those of a problem, which may be an edit of the one that was read.
func (c *Costs) Bases(p *problem.Problem) (*Bases, error) {
	b, err := c.kind.bases(p)
	if err != nil {
		return nil, err
	}
	b.pricer, b.all = newPricer(p, rules{allow: c.rules.allow}), make([]int32, len(p.Right.Points))
	for right := range b.all {
		b.all[right] = int32(right)
	}
	return b, nil
}

// Partners returns, in rising order, right points among which are all that have a cost with left.
func (b *Bases) Partners(left int) []int32 {
	if b.listed != nil {
		return b.listed[left]
	}
	return b.all
}

// Position returns the index of a right point among the partners of left, if it is one.
func (b *Bases) Position(left, right int) (int, bool) {
	if b.listed != nil {
		return slices.BinarySearch(b.listed[left], int32(right))
	}
	return right, true
}

// Allows reports whether a pair may be chosen. One for which allow fails may not: Solve
// reports that. It is not safe for concurrent use.
func (b *Bases) Allows(ctx context.Context, left, right int) bool {
	cost, _ := b.pricer.price(ctx, left, right, b.At(left, right))
	return cost != notAllowed && !b.pricer.forbidden[solver.Pair{Left: left, Right: right}]
}
