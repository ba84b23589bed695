package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// keep lists the pairs of Keep that are allowed, and takes ChangeCost off their
// costs: a reward for choosing one comes to the same as a charge for not doing so.
func (m *model) keep() error {
	var entries []cost.Entry
	for i, pair := range m.Keep {
		if !pair.within(len(m.Left), len(m.Right)) {
			return &InputError{"Keep", i, noSuchPoint}
		}
		c := m.costs.At(pair.Left, pair.Right)
		if c != Forbidden {
			entries = append(entries, pair.entry(c-m.ChangeCost))
		}
	}
	m.kept = cost.List{}.With(len(m.Left), len(m.Right), entries)
	if m.ChangeCost > 0 {
		m.costs.Listed = m.costs.Listed.With(len(m.Left), len(m.Right), entries)
	}
	return nil
}

func (m *model) isKept(pair Pair) bool {
	_, kept := m.kept.Find(pair.Left, pair.Right)
	return kept
}

// problemCost turns the model's cost of an allowed pair into the problem's.
func (m *model) problemCost(pair Pair, c int64) int64 {
	if m.ChangeCost > 0 && m.isKept(pair) {
		c += m.ChangeCost
	}
	return m.costs.Signed(c)
}

// dropsKept holds if r lacks an allowed pair of Keep.
func (m *model) dropsKept(r *Result) bool {
	missing := len(m.kept.Entries())
	for i := 0; missing > 0 && i < len(r.Matches); i++ {
		if m.isKept(r.Matches[i].pair()) {
			missing--
		}
	}
	return missing > 0
}

// keepMost replaces the matching of r by the optimal one with the most pairs of
// Keep. That last claim is verified; the rest is still to be.
func (m *model) keepMost(ctx context.Context, r *Result, opts Options) (*Result, error) {
	ties, err := m.ties(ctx, &r.Duals)
	if err != nil {
		return nil, err
	}
	best, err := Solve(ctx, &ties.Problem, opts)
	if err != nil {
		if ctx.Err() == nil && !errors.Is(err, ErrTooManyPairs) {
			// Not wrapped, since it does not speak of the caller's problem.
			err = reject("choosing among equal matchings: " + err.Error())
		}
		return nil, err
	}
	a := &answer{duals: r.Duals.potentials()}
	for _, match := range best.Matches {
		if _, required := m.required.Find(match.Left, match.Right); !required {
			a.pairs = append(a.pairs, match.pair().entry(m.costs.At(match.Left, match.Right)))
		}
	}
	r = m.result(a)
	r.KeepDuals = &best.Duals
	return r, nil
}

// verifyKept checks that no optimal matching has more pairs of Keep than r, which
// is known to be optimal.
func (m *model) verifyKept(ctx context.Context, r *Result) error {
	if r.KeepDuals == nil {
		return reject("pairs of Keep are dropped, with no proof that they must be")
	}
	ties, err := m.ties(ctx, &r.Duals)
	if err != nil {
		return err
	}
	tied := &Result{Matches: slices.Clone(r.Matches), Duals: *r.KeepDuals}
	for i, match := range tied.Matches {
		tied.Matches[i].Cost = ties.cost(match.Left, match.Right)
		tied.Total += tied.Matches[i].Cost
	}
	if err := Verify(ctx, &ties.Problem, tied); err != nil {
		return fmt.Errorf("among equal matchings: %w", err)
	}
	return nil
}
