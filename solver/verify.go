package solver

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Verify returns nil only if r is an optimal matching of p: its pairs are
// allowed, its costs, total and shortfalls are right, every bound holds, and its duals
// prove it the best for each of the problem's aims in turn. Otherwise the error wraps
// ErrNotOptimal, unless the problem is malformed or the context is done.
//
// With Loads, r need not be optimal. Its loads must hold, and its Gap must be what the
// proofs that Solve put there show.
//
// With the searches it shares the reading of p, the step from one aim to the next, the
// computation of costs and, for Points, the bounds on the costs within a box. It uses
// none of their estimates.
func Verify(ctx context.Context, p *Problem, r *Result) error {
	if p == nil {
		return &InputError{"Problem", -1, "is nil"}
	}
	if len(p.Loads) > 0 {
		return verifyWithLoads(ctx, p, r)
	}
	m, err := newModel(ctx, p)
	if err != nil {
		return err
	}
	if r == nil {
		return reject("there is no result")
	}
	c, err := m.newChecker(ctx, r)
	if err != nil {
		return err
	}
	return m.meetAims(ctx, c)
}

func reject(reason string) error { return fmt.Errorf("%w: %s", ErrNotOptimal, reason) }

// checker is the prover that takes its proofs from a result, and tests each.
type checker struct {
	result *Result
	counts *tally
	// starts holds the first match of each left point.
	starts []int
	// unread are the AimDuals that no aim has taken yet.
	unread []Duals
}

// newChecker checks that r is a matching of the model.
func (m *model) newChecker(ctx context.Context, r *Result) (*checker, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	counts, err := m.verifyMatches(r)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if err := m.verifyDemands(r, &counts); err != nil {
		return nil, err
	}
	c := &checker{result: r, counts: &counts, starts: make([]int, len(m.Left)+1), unread: r.AimDuals}
	for _, match := range r.Matches {
		c.starts[match.Left+1]++
	}
	for i := range m.Left {
		c.starts[i+1] += c.starts[i]
	}
	return c, nil
}

func (c *checker) latest() *Result { return c.result }

func (c *checker) optimum(ctx context.Context, aim *model) (*Duals, error) {
	d, err := c.dualsFor(aim)
	if err != nil {
		return nil, err
	}
	return d, c.verifyOptimum(ctx, aim, d)
}

func (c *checker) worst(ctx context.Context, face *model) (int64, error) {
	d, err := c.dualsFor(face)
	if err != nil {
		return 0, err
	}
	return c.worstOf(face), c.verifyWorst(ctx, face, d)
}

// dualsFor also gives the aim the weight that the duals are for.
func (c *checker) dualsFor(aim *model) (d *Duals, _ error) {
	switch {
	case aim.purpose == forCost:
		d = &c.result.Duals
	case aim.purpose == forKeep && c.result.KeepDuals == nil:
		return nil, reject("pairs of Keep are dropped, with no proof that they must be")
	case aim.purpose == forKeep:
		d = c.result.KeepDuals
	case len(c.unread) == 0:
		return nil, reject("an aim has no proof")
	default:
		d, c.unread = &c.unread[0], c.unread[1:]
	}
	if aim.levels != nil {
		if d.Penalty < 0 || d.Penalty > maxDual/aim.levels.count {
			return nil, reject("the weight of the earlier aims is out of range")
		}
		aim.weight = d.Penalty
	}
	return d, nil
}

func (c *checker) isChosen(pair Pair) bool {
	_, chosen := slices.BinarySearchFunc(c.result.Matches[c.starts[pair.Left]:c.starts[pair.Left+1]], pair.Right,
		func(m Match, right int) int { return m.Right - right })
	return chosen
}

func comparePairs(a, b Pair) int {
	return cmp.Or(cmp.Compare(a.Left, b.Left), cmp.Compare(a.Right, b.Right))
}

// verifyMatches checks that the matches are a set of pairs within the capacities.
func (m *model) verifyMatches(r *Result) (tally, error) {
	counts := m.newTally()
	if r.Quantities != nil && len(r.Quantities) != len(r.Matches) {
		return counts, reject(fmt.Sprintf("there are %d quantities for %d matches", len(r.Quantities), len(r.Matches)))
	}
	var total int64
	for i, match := range r.Matches {
		var fault string
		switch {
		case !match.pair().within(len(m.Left), len(m.Right)):
			fault = noSuchPoint
		case i > 0 && comparePairs(r.Matches[i-1].pair(), match.pair()) >= 0:
			fault = "is repeated or out of order"
		case r.Quantity(i) < 1 || r.Quantity(i) > m.perPair:
			fault = "has a quantity that is out of range"
		default:
			fault = m.count(&counts, match.pair(), r.Quantity(i))
		}
		if fault != "" {
			return counts, reject(fmt.Sprintf("match %v %s", match.pair(), fault))
		}
		total += match.Cost * int64(r.Quantity(i))
	}
	if total != r.Total {
		return counts, reject(fmt.Sprintf("the total is %d, not %d", total, r.Total))
	}
	return counts, nil
}

func (m *model) verifyDemands(r *Result, counts *tally) error {
	points, groups := m.shortfalls(counts)
	switch {
	case !m.BestEffort && len(points)+len(groups) > 0:
		return reject("a demand is not met")
	case !slices.Equal(points, r.Shortfalls) || !slices.Equal(groups, r.GroupShortfalls):
		return reject("the shortfalls are not those of the matches")
	}
	return nil
}
