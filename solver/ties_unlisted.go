package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// Where too many pairs tie to list, the aim that keeps pairs lists only those that are kept
// or chosen. An optimum of that list is one of all the ties unless an unlisted pair has a
// negative reduced cost under its duals. The search adds such pairs until none is left
// (column generation), and the checker sweeps for them.

// block holds left points and right points. Its costs are those of the aim before.
type block struct {
	costs       *cost.Table
	left, right []int32
	// A pair of the block can tie only if it costs less than the sum of its bounds.
	leftBounds, rightBounds []int64
}

// maxBlocks bounds the number of indexes that one look at the unlisted pairs builds.
const maxBlocks = 16

// eachBlock covers the pairs that may be worth more than they cost under the aim's duals,
// which take few different values.
func (t *ties) eachBlock(own *pricing, visit func(*block) error) error {
	worth := t.mostWorth(own)
	left := cost.All(len(t.Left))
	slices.SortStableFunc(left, func(a, b int32) int { return cmp.Compare(worth[Left][b], worth[Left][a]) })
	for blocks := 1; len(left) > 0; blocks++ {
		highest := worth[Left][left[0]]
		size := slices.IndexFunc(left, func(i int32) bool { return worth[Left][i] < highest })
		if size < 0 || blocks == maxBlocks {
			size = len(left)
		}
		b := t.newBlock(left[:size], func(right int) bool { return highest+worth[Right][right] > 0 })
		if b == nil {
			return nil
		}
		if err := visit(b); err != nil {
			return err
		}
		left = left[size:]
	}
	return nil
}

// mostWorth bounds each point's share of the price of a pair, less the pair's cost in the aim.
func (t *ties) mostWorth(own *pricing) [2][]int64 {
	worth := [2][]int64{slices.Clone(own.sums[Left]), slices.Clone(own.sums[Right])}
	for limit, value := range t.limits {
		if value != 0 {
			most := &worth[limit.Side][limit.Point]
			*most = max(*most, own.sums[limit.Side][limit.Point]+own.limits[limit]+t.limitReward)
		}
	}
	return worth
}

// newBlock returns nil if no right point is wanted.
func (t *ties) newBlock(left []int32, wanted func(right int) bool) *block {
	// Other costs than distances would be copied to leave columns out.
	_, isPoints := t.of.costs.Base.(*cost.Points)
	b, empty := &block{left: left}, true
	for right, sum := range t.sums[Right] {
		if wanted(right) {
			b.right, b.rightBounds, empty = append(b.right, int32(right)), append(b.rightBounds, sum+1), false
		} else if !isPoints {
			b.right, b.rightBounds = append(b.right, int32(right)), append(b.rightBounds, sum)
		}
	}
	if empty {
		return nil
	}
	for _, i := range left {
		b.leftBounds = append(b.leftBounds, t.sums[Left][i])
	}
	b.costs = t.of.costs.Subset(b.left, b.right)
	return b
}

// improves holds if a pair, which costs c in the aim before, ties, is not in the list,
// and has a negative reduced cost under the aim's duals.
func (t *ties) improves(listed cost.List, own *pricing, pair Pair, c int64) bool {
	if c = t.plainCost(pair, c); c == Forbidden || own.reducedCost(pair, c) >= 0 {
		return false
	}
	_, isListed := listed.Find(pair.Left, pair.Right)
	return !isListed
}

// eachImproving visits every such pair, on any goroutine.
func (t *ties) eachImproving(ctx context.Context, listed cost.List, own *pricing, visit func(Pair) error) error {
	return t.eachBlock(own, func(b *block) error {
		return sweep.Below(ctx, b.costs, b.leftBounds, b.rightBounds, func(row, col int, c int64) error {
			if pair := (Pair{int(b.left[row]), int(b.right[col])}); t.improves(listed, own, pair, c) {
				return visit(pair)
			}
			return nil
		})
	})
}

// someImproving returns up to about want such pairs for each left point, with their costs in the aim.
func (t *ties) someImproving(ctx context.Context, listed cost.List, own *pricing, want int) ([]cost.Entry, error) {
	found := make([][]cost.Entry, len(t.Left))
	err := t.eachBlock(own, func(b *block) error {
		prices := make([]int64, len(b.right))
		for col, bound := range b.rightBounds {
			prices[col] = -bound
		}
		pricer := price.New(b.costs, prices)
		return par.For(ctx, len(b.left), pricer.QueryWork(), func() func(from, to int) error {
			q := price.Query{Prices: prices, Want: want}
			pairAt := func(col int32) Pair { return Pair{int(b.left[q.Row]), int(b.right[col])} }
			q.Surcharge = func(col int32) int64 {
				c := b.costs.At(q.Row, int(col))
				if !t.improves(listed, own, pairAt(col), c) {
					return price.Closed
				}
				return 0
			}
			return func(from, to int) error {
				for q.Row = from; q.Row < to; q.Row++ {
					left := b.left[q.Row]
					q.Floor, q.Skip, q.Salt = b.leftBounds[q.Row], q.Skip[:0], cost.Mix(uint64(left), uint64(len(listed.Entries())))
					pricer.Cheapest(&q)
					for _, c := range q.Found {
						pair := pairAt(c.Index)
						found[left] = append(found[left], pair.entry(t.cost(pair.Left, pair.Right)))
					}
				}
				return nil
			}
		})
	})
	return slices.Concat(found...), err
}
