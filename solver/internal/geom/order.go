package geom

import (
	"context"
	"math/bits"

	"github.com/mmdc-dev/matching-operator/solver/internal/nth"
)

// Order returns the indices of the points in the order of a k-d tree: every run
// of 2^k of them that starts at a multiple of 2^k is one cell of the tree. It
// stops splitting at cells of the given size.
func (c *Cloud) Order(ctx context.Context, cell int) ([]int32, error) {
	items := make([]nth.Item[float64], c.n)
	for i := range items {
		items[i].Index = int32(i)
	}
	if err := c.split(ctx, items, cell); err != nil {
		return nil, err
	}
	order := make([]int32, c.n)
	for i, item := range items {
		order[i] = item.Index
	}
	return order, nil
}

func (c *Cloud) split(ctx context.Context, items []nth.Item[float64], cell int) error {
	if len(items) <= cell || c.dims == 0 {
		return nil
	}
	if len(items) >= 1024 && ctx.Err() != nil {
		return ctx.Err()
	}
	axis := c.widestAxis(items)
	for i, keys, dims := 0, c.flat[axis:], c.dims; i < len(items); i++ {
		items[i].Key = keys[int(items[i].Index)*dims]
	}
	half := 1 << (bits.Len(uint(len(items)-1)) - 1)
	nth.Select(items, half)
	if err := c.split(ctx, items[:half], cell); err != nil {
		return err
	}
	return c.split(ctx, items[half:], cell)
}

// widestAxis judges by a sample of the points.
func (c *Cloud) widestAxis(items []nth.Item[float64]) int {
	step := 1 + len(items)/16
	axis, widest := 0, 0.0
	for k := range c.dims {
		lo := c.flat[int(items[0].Index)*c.dims+k]
		hi := lo
		for i := step; i < len(items); i += step {
			x := c.flat[int(items[i].Index)*c.dims+k]
			lo, hi = min(lo, x), max(hi, x)
		}
		if hi-lo > widest {
			axis, widest = k, hi-lo
		}
	}
	return axis
}
