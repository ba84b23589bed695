package solver

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// tightPairs are the pairs of a model with a negative reduced cost under some duals, and
// perhaps those with zero. One sweep finds them, for the next aim and for the check of those duals.
type tightPairs struct {
	duals *Duals
	cost.List
}

// sweepTight fails with errTooManyTies if more than most pairs have a reduced cost of zero.
func (m *model) sweepTight(ctx context.Context, d *Duals, pr *pricing, most int) (*tightPairs, error) {
	return m.sweepBelow(ctx, d, pr, 1, most)
}

func (m *model) sweepNegative(ctx context.Context, d *Duals, pr *pricing) (*tightPairs, error) {
	return m.sweepBelow(ctx, d, pr, 0, 0)
}

func (m *model) sweepBelow(ctx context.Context, d *Duals, pr *pricing, bound int64, most int) (*tightPairs, error) {
	// Each core has a run of rows, so they seldom meet at a shard.
	const shardRows = 64
	shards := make([]struct {
		sync.Mutex
		entries []cost.Entry
	}, len(m.Left)/shardRows+1)
	atMost := slices.Clone(pr.sums[Left])
	for i := range atMost {
		atMost[i] += bound
	}
	var ties atomic.Int64
	err := sweep.Below(ctx, m.costs, atMost, pr.sums[Right], func(left, right int, c int64) error {
		pair, shard := Pair{left, right}, &shards[left/shardRows]
		reducedCost := pr.reducedCost(pair, c)
		if reducedCost >= bound {
			return nil
		}
		shard.Lock()
		defer shard.Unlock()
		if shard.entries == nil {
			shard.entries = make([]cost.Entry, 0, 3*shardRows)
		}
		shard.entries = append(shard.entries, pair.entry(c))
		if reducedCost == 0 && ties.Add(1) > int64(most) {
			return errTooManyTies
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	count := 0
	for i := range shards {
		count += len(shards[i].entries)
	}
	entries := make([]cost.Entry, 0, count)
	for i := range shards {
		entries = append(entries, shards[i].entries...)
	}
	return &tightPairs{d, cost.NewList(len(m.Left), len(m.Right), entries)}, nil
}

// eachNegative visits every allowed pair with a negative reduced cost, on any goroutine.
func (m *model) eachNegative(ctx context.Context, d *Duals, pr *pricing, visit func(Pair) error) error {
	ifNegative := func(left, right int, c int64) error {
		if pr.reducedCost(Pair{left, right}, c) < 0 {
			return visit(Pair{left, right})
		}
		return nil
	}
	if m.tight == nil || m.tight.duals != d {
		// Limits only lower a price, so the sums find every such pair.
		return sweep.Below(ctx, m.costs, pr.sums[Left], pr.sums[Right], ifNegative)
	}
	for _, e := range m.tight.Entries() {
		if err := ifNegative(int(e.Row), int(e.Col), e.Cost); err != nil {
			return err
		}
	}
	return ctx.Err()
}
