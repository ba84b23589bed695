package solver

import (
	"context"
	"math/big"
	"slices"
	"sync"

	"github.com/mmdc-dev/matching-operator/solver/internal/sweep"
)

// worstOf returns the highest cost in the model of a pair of the result.
func (c *checker) worstOf(m *model) int64 {
	worst := m.noWorst()
	for _, match := range c.result.Matches {
		worst = max(worst, m.costs.At(match.Left, match.Right))
	}
	return worst
}

// verifyWorst checks that no matching of the face has a better worst pair.
//
// Take one within the face's bounds whose pairs are all better. What it pays for the
// levels is the sum over its bounds of count × (slope + value), less the prices of its
// pairs. Let each bound and pair take the count that makes its own part least. If the sum
// is still more than the result pays, no such matching is on the face.
func (c *checker) verifyWorst(ctx context.Context, face *model, d *Duals) error {
	worst := c.worstOf(face)
	if worst == Forbidden {
		return reject("a match is not allowed")
	}
	if len(c.result.Matches) == 0 {
		return nil
	}
	for _, e := range face.required.Entries() {
		if face.costs.At(int(e.Row), int(e.Col)) == worst {
			return nil
		}
	}
	if err := face.verifyShape(d, face.fitsLevels); err != nil {
		return err
	}
	var lead exactSum
	c.addBoundLeads(&lead, face, d)
	if err := c.addPairLeads(ctx, &lead, face, d, worst); err != nil {
		return err
	}
	if lead.Sign() <= 0 {
		return reject("the worst pair could be better")
	}
	return nil
}

func (c *checker) addBoundLeads(lead *exactSum, face *model, d *Duals) {
	add := func(value int64, b Bounds, count, fixed int) {
		if value > 0 {
			lead.add(value, max(b.Demand, fixed)-count)
		} else {
			lead.add(value, b.Capacity-count)
		}
	}
	v := d.potentials()
	for _, side := range sides {
		for i, b := range face.bounds(side) {
			add(v.points[side][i]+face.pointTerm(side, i).Slope, b, c.counts.points[side][i], face.fixed.points[side][i])
		}
		for g, b := range face.groups(side).bounds() {
			add(v.groups[side][g], b, c.counts.groups[side][g], face.fixed.groups[side][g])
		}
	}
	for limit, value := range v.limits {
		add(value, Bounds{0, face.groups(limit.Side.other()).MaxPerPartner}, c.counts.limits[limit], 0)
	}
}

func (c *checker) addPairLeads(ctx context.Context, lead *exactSum, face *model, d *Duals, worst int64) error {
	pr := face.pricing(d.potentials())
	for i, match := range c.result.Matches {
		price, own := pr.price(match.pair()), face.pairRange(match.pair())
		best := own.least
		if price > 0 && face.costs.At(match.Left, match.Right) < worst {
			best = own.most
		}
		lead.add(price, c.result.Quantity(i)-best)
	}
	// Scaled like this, sums of one are above the better costs, and lower sums above none.
	scale := 2*face.largest + 2
	left, right := slices.Clone(pr.sums[Left]), slices.Clone(pr.sums[Right])
	for i, sum := range left {
		left[i] = (sum-1)*scale + worst
	}
	for j, sum := range right {
		right[j] = sum * scale
	}
	return sweep.Below(ctx, face.costs, left, right, func(left, right int, cost int64) error {
		pair := Pair{left, right}
		if price := pr.price(pair); cost < worst && price > 0 && !c.isChosen(pair) {
			lead.add(price, -face.pairRange(pair).most)
		}
		return nil
	})
}

// exactSum adds up products, from any goroutine.
type exactSum struct {
	big.Int

	mu sync.Mutex
}

func (s *exactSum) add(value int64, count int) {
	if value == 0 || count == 0 {
		return
	}
	product := big.NewInt(value)
	product.Mul(product, big.NewInt(int64(count)))
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Add(&s.Int, product)
}
