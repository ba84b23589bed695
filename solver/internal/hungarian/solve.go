// Package hungarian solves many-to-many matching with demands and capacities by
// the Hungarian method, after F. Rajabi-Alni, "A new algorithm for Many to Many
// Matching with Demands and Capacities". docs/algorithm.md lists the departures
// from that paper, and paper_test.go checks a counterexample for each.
//
// Every point has a label. Four conditions together prove a matching optimal:
//
//  1. A chosen pair costs at most the sum of its two labels.
//  2. Any other allowed pair costs at least that sum.
//  3. A point with a positive label has no more partners than its demand.
//  4. No point is free: each has met its demand (or its label has reached the
//     penalty), and one with a negative label is filled to its capacity.
//
// The first three hold from the start, and capacities are never exceeded. The
// method takes the free points in turn and grows alternating trees from each
// until the fourth holds too.
package hungarian

import (
	"context"
	"slices"
)

// Solve returns a matching of least cost. It fails with a *Stuck if there is
// none, with ErrTooManyPairs, or with the error of ctx.
//
// For n points it grows O(n²) trees in O(n²) time each, and needs O(n) memory
// beside the matching. The same problem always gives the same solution.
//
// With B the penalty plus the largest cost of an alternating path, no number
// computed exceeds 8B in magnitude. The caller keeps that within 64 bits.
func Solve(ctx context.Context, p Problem) (*Solution, error) {
	left, right := newSide(p.Left), newSide(p.Right)
	if err := setFirstLabels(ctx, left, p); err != nil {
		return nil, err
	}

	fromLeft := &tree{near: left, far: right, cost: p.Cost, penalty: p.Penalty}
	fromRight := &tree{near: right, far: left, cost: transposed(p.Cost), penalty: p.Penalty}

	// A point that has stopped being free never becomes free again, so one pass
	// over each side is enough.
	for _, t := range []*tree{fromLeft, fromRight} {
		for root := range t.near.points {
			for t.near.points[root].isFree(p.Penalty) {
				end, found, err := t.grow(ctx, root)
				if err != nil {
					return nil, err
				}
				if !found {
					return nil, &HallViolator{Right: t == fromRight, Points: t.near.treePoints()}
				}
				t.augment(end)
				if p.MaxPairs > 0 && left.pairs > p.MaxPairs {
					return nil, ErrTooManyPairs
				}
			}
		}
	}
	return newSolution(left, right), nil
}

// setFirstLabels lowers each left label from zero to the point's cheapest cost,
// if that is negative, so that the empty matching meets condition 2.
func setFirstLabels(ctx context.Context, left *side, p Problem) error {
	for l := range left.points {
		for r := range p.Right {
			if err := poll(ctx, r); err != nil {
				return err
			}
			if cost, allowed := p.Cost(l, r); allowed {
				left.points[l].label = min(left.points[l].label, cost)
			}
		}
	}
	return nil
}

func newSolution(left, right *side) *Solution {
	partners := make([][]int, len(left.points))
	for l, p := range left.points {
		partners[l] = slices.Clip(p.partners)
	}
	return &Solution{Partners: partners, Left: left.labels(), Right: right.labels()}
}

// costFunc is Problem.Cost, or its transpose.
type costFunc func(from, to int) (cost int64, allowed bool)

func transposed(cost costFunc) costFunc {
	return func(from, to int) (int64, bool) { return cost(to, from) }
}

// poll returns the error of ctx on the first step of a loop over costs, and
// often enough after it that a slow cost function does not delay cancellation.
func poll(ctx context.Context, step int) error {
	if step%64 != 0 {
		return nil
	}
	return ctx.Err()
}
