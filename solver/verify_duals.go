package solver

import (
	"context"
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// maxDual lets six dual values and a cost be added in 64 bits.
const maxDual = 1 << 60

// verifyOptimum checks that the result is a matching of an aim, and meets the conditions on Duals.
func (c *checker) verifyOptimum(ctx context.Context, aim *model, d *Duals) error {
	if aim.BestEffort && d.Penalty < aim.span {
		return reject("the penalty is low enough for a saving in cost to pay")
	}
	if err := aim.verifyShape(d, func(magnitude int64) bool { return magnitude <= maxDual }); err != nil {
		return err
	}
	for _, e := range aim.required.Entries() {
		if !c.isChosen(pairOf(e)) {
			return reject(fmt.Sprintf("pair %v must be chosen, but is missing", pairOf(e)))
		}
	}
	if err := aim.verifyBoundDuals(d, c.counts); err != nil {
		return err
	}
	return c.verifyPairDuals(ctx, aim, d)
}

// verifyShape checks that there is a value for each bound, of a magnitude that fits, and
// that limits exist and have no demand.
func (m *model) verifyShape(d *Duals, fits func(magnitude int64) bool) error {
	tooLarge := func(value int64) bool { return value < -maxDual || value > maxDual || !fits(max(value, -value)) }
	v := d.potentials()
	for _, s := range sides {
		if len(v.points[s]) != len(m.bounds(s)) || len(v.groups[s]) != len(m.groups(s).bounds()) {
			return reject(fmt.Sprintf("the %s side does not have one dual value for each point and group", s))
		}
		if slices.ContainsFunc(v.points[s], tooLarge) || slices.ContainsFunc(v.groups[s], tooLarge) {
			return reject("a dual value is out of range")
		}
	}
	for limit, value := range v.limits {
		groups := m.groups(limit.Side.other())
		exists := (limit.Side == Left || limit.Side == Right) && groups.perPartner() > 0 &&
			Pair{limit.Point, limit.Group}.within(len(m.bounds(limit.Side)), len(groups.Bounds))
		if !exists || value > 0 || tooLarge(value) {
			return reject("a limit has a dual value that it cannot have")
		}
	}
	return nil
}

// verifyBoundDuals checks that no bound would gain from one pair more, or one fewer.
func (m *model) verifyBoundDuals(d *Duals, counts *tally) error {
	holds := func(value int64, b Bounds, t flow.Term, count, fixed int) bool {
		switch {
		case count > b.Capacity || m.BestEffort && value > d.Penalty:
			return false
		case count < b.Demand:
			return m.BestEffort && value == d.Penalty
		}
		last, next := value+t.Slope, value+t.Slope
		if t.Squared {
			last, next = last+int64(2*(count-t.Centre)-1), next+int64(2*(count-t.Centre)+1)
		}
		return (last <= 0 || count == max(b.Demand, fixed)) && (next >= 0 || count == b.Capacity)
	}
	fault := func(s Side, name string, i, count int, value int64) error {
		return reject(fmt.Sprintf("%s %s %d has %d pairs, which rules out its dual value %d", s, name, i, count, value))
	}
	v := d.potentials()
	for _, s := range sides {
		for i, b := range m.bounds(s) {
			if !holds(v.points[s][i], b, m.pointTerm(s, i), counts.points[s][i], m.fixed.points[s][i]) {
				return fault(s, "point", i, counts.points[s][i], v.points[s][i])
			}
		}
		for g, b := range m.groups(s).bounds() {
			if !holds(v.groups[s][g], b, m.groupTerm(s, g), counts.groups[s][g], m.fixed.groups[s][g]) {
				return fault(s, "group", g, counts.groups[s][g], v.groups[s][g])
			}
		}
	}
	for limit, value := range v.limits {
		if value < 0 && counts.limits[limit] != m.groups(limit.Side.other()).MaxPerPartner {
			return reject("a limit has a dual value that its pairs rule out")
		}
	}
	return nil
}

// verifyPairDuals checks the sign of the reduced cost of every pair.
func (c *checker) verifyPairDuals(ctx context.Context, m *model, d *Duals) error {
	r, pr := c.result, m.pricing(d.potentials())
	err := par.Each(ctx, len(r.Matches), 30, func(i int) error {
		match, quantity := r.Matches[i], r.Quantity(i)
		cost, own, price := m.costs.At(match.Left, match.Right), m.pairRange(match.pair()), pr.price(match.pair())
		switch {
		case cost == Forbidden || quantity < own.least || quantity > own.most:
			return reject(fmt.Sprintf("match %v is not allowed, or an earlier aim rules it out", match.pair()))
		case m.purpose == forCost && m.problemCost(match.pair(), cost) != match.Cost:
			return reject(fmt.Sprintf("match %v does not cost %d", match.pair(), match.Cost))
		case quantity > own.least && m.unitCost(own, quantity, cost) > price:
			return reject(fmt.Sprintf("match %v costs more than its price", match.pair()))
		case quantity < own.most && m.unitCost(own, quantity+1, cost) < price:
			return reject(fmt.Sprintf("one more unit of match %v costs less than its price", match.pair()))
		}
		return nil
	})
	if err != nil {
		return err
	}
	mustBeChosen := func(pair Pair) error {
		if !c.isChosen(pair) {
			return reject(fmt.Sprintf("pair %v is not chosen, but costs less than its price", pair))
		}
		return nil
	}
	if err := m.eachNegative(ctx, d, pr, mustBeChosen); err != nil || m.ties == nil || !m.ties.partial {
		return err
	}
	return m.ties.eachImproving(ctx, m.costs.Listed, pr, mustBeChosen)
}
