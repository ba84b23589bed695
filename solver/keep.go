package solver

import (
	"context"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// published holds each allowed pair of Keep once, with its quantity in place of a cost.
type published struct{ cost.List }

// quantity is zero for a pair that is not there.
func (p published) quantity(pair Pair) int {
	quantity, _ := p.Find(pair.Left, pair.Right)
	return int(quantity)
}

// keep lists the pairs of Keep that are allowed, and takes ChangeCost off their
// costs: a reward for choosing one comes to the same as a charge for not doing so.
func (m *model) keep() error {
	entries := make([]cost.Entry, 0, len(m.Keep))
	for i, pair := range m.Keep {
		quantity := 1
		if m.KeepQuantities != nil {
			quantity = m.KeepQuantities[i]
		}
		switch {
		case !pair.within(len(m.Left), len(m.Right)):
			return &InputError{"Keep", i, noSuchPoint}
		case quantity < 1:
			return &InputError{"KeepQuantities", i, "must be one or more"}
		case m.costs.At(pair.Left, pair.Right) != Forbidden:
			entries = append(entries, pair.entry(int64(min(quantity, m.perPair))))
		}
	}
	m.kept.List = cost.List{}.With(len(m.Left), len(m.Right), entries)
	if m.ChangeCost == 0 {
		return nil
	}
	entries = entries[:0]
	for _, e := range m.kept.Entries() {
		pair := pairOf(e)
		entries = append(entries, pair.entry(m.costs.At(pair.Left, pair.Right)-m.ChangeCost))
		if int(e.Cost) < m.perPair {
			m.ranges[pair] = pairRange{0, int(e.Cost), m.perPair}
		}
	}
	m.costs.Listed = m.costs.Listed.With(len(m.Left), len(m.Right), entries)
	return nil
}

// problemCost turns the model's cost of an allowed pair into the problem's.
func (m *model) problemCost(pair Pair, c int64) int64 {
	if m.ChangeCost > 0 && m.kept.quantity(pair) > 0 {
		c += m.ChangeCost
	}
	return m.costs.Signed(c)
}

// dropsKept holds if r lacks a unit of an allowed pair of Keep.
func (m *model) dropsKept(r *Result) bool {
	missing := len(m.kept.Entries())
	for i := 0; missing > 0 && i < len(r.Matches); i++ {
		if quantity := m.kept.quantity(r.Matches[i].pair()); quantity > 0 && quantity <= r.Quantity(i) {
			missing--
		}
	}
	return missing > 0
}

// keepMost finds the matching with the most units of Keep, among those that are optimal
// under the duals of the aim before.
func (m *model) keepMost(ctx context.Context, by prover, before *model, duals *Duals) error {
	// A cycle passes each kept pair once at most.
	t := before.tiesOf(duals, m.kept, int64(len(m.kept.Entries()))+1)
	if err := t.setKeepCosts(ctx, by.latest()); err != nil {
		return err
	}
	aim, err := t.model(ctx, forKeep)
	if err != nil {
		return err
	}
	_, err = by.optimum(ctx, aim)
	return err
}
