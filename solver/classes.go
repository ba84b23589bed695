package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/flow"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// classes divide a side into points that nothing tells apart. The search takes
// each class as one point.
type classes struct {
	of []int32
	// points holds the members of one class after another, from starts.
	points, starts []int32
}

func (c *classes) count() int { return len(c.starts) - 1 }

func (c *classes) members(class int32) []int32 { return c.points[c.starts[class]:c.starts[class+1]] }

func (c *classes) firsts() []int32 {
	firsts := make([]int32, c.count())
	for class := range firsts {
		firsts[class] = c.points[c.starts[class]]
	}
	return firsts
}

// classify finds the classes of both sides. Those of points in space are
// numbered in geom's order, which keeps neighbours close in memory as well.
func (m *model) classify(ctx context.Context, costs *cost.Table, merge bool) (found [2]classes, err error) {
	if m.scope != nil {
		return m.scope.classes(), nil
	}
	var duplicates [2][]int32
	if merge {
		duplicates[Left], duplicates[Right], err = costs.Duplicates(ctx)
	} else {
		duplicates = [2][]int32{cost.All(costs.Rows), cost.All(costs.Cols)}
	}
	if err != nil {
		return found, err
	}
	if _, stored := costs.Base.(*cost.Matrix); stored && mostlyDistinct(duplicates[Right]) {
		duplicates[Right] = cost.All(costs.Cols) // To merge them would take a copy of the matrix.
	}
	err = par.Each(ctx, 2, 100*(costs.Rows+costs.Cols), func(s int) error {
		side := Side(s)
		representatives := m.representatives(side, duplicates[side], costs.Listed)
		if err := ctx.Err(); err != nil {
			return err
		}
		firsts := make([]int32, 0, len(representatives))
		for i, representative := range representatives {
			if int(representative) == i {
				firsts = append(firsts, representative)
			}
		}
		if points, ok := costs.Base.(*cost.Points); ok {
			if side == Left {
				points = points.Transposed()
			}
			order, err := points.OrderCols(ctx, firsts, 4)
			if err != nil {
				return err
			}
			for at, i := range order {
				order[at] = firsts[i]
			}
			firsts = order
		}
		found[side] = newClasses(representatives, firsts)
		return ctx.Err()
	})
	return found, err
}

func mostlyDistinct(firsts []int32) bool {
	repeats := 0
	for i, first := range firsts {
		if int(first) != i {
			repeats++
		}
	}
	return 3*repeats < len(firsts)
}

// representatives returns, for each point, the first with the same costs, bounds, term and
// group. A point with listed costs is like no other.
func (m *model) representatives(side Side, duplicates []int32, listed cost.List) []int32 {
	if cost.IsAll(duplicates, len(duplicates)) {
		return duplicates
	}
	type key struct {
		original int32
		group    int
		bounds   Bounds
		term     flow.Term
	}
	for _, e := range listed.Entries() {
		i := pairOf(e).on(side)
		duplicates[i] = ^int32(i)
	}
	keyOf := func(i int) key {
		return key{duplicates[i], m.groups(side).of(i), m.bounds(side)[i], m.pointTerm(side, i)}
	}
	hashes := make([]uint64, len(duplicates))
	for i := range hashes {
		k := keyOf(i)
		for _, part := range [...]int{int(k.original), k.group, k.bounds.Demand, k.bounds.Capacity, int(k.term.Slope) + k.term.Centre} {
			hashes[i] = cost.Mix(hashes[i], uint64(part))
		}
	}
	return cost.Firsts(hashes, func(a, b int) bool { return keyOf(a) == keyOf(b) })
}

func newClasses(representatives, firsts []int32) classes {
	c := classes{of: make([]int32, len(representatives)), points: make([]int32, len(representatives)), starts: make([]int32, len(firsts)+2)}
	for class, first := range firsts {
		c.of[first] = int32(class)
	}
	for i, representative := range representatives {
		c.of[i] = c.of[representative]
		c.starts[c.of[i]+2]++
	}
	for class := range firsts {
		c.starts[class+2] += c.starts[class+1]
	}
	for i, class := range c.of {
		c.points[c.starts[class+1]] = int32(i)
		c.starts[class+1]++
	}
	c.starts = c.starts[:len(firsts)+1]
	return c
}

// expandFlows turns flows between classes into pairs of points. It assigns them
// round-robin within each class, so the members' counts differ by one at most, in
// all and in each group of the other side.
func (m *model) expandFlows(flows []flow.Flow, classes *[2]classes, maxPairs int) ([]cost.Entry, error) {
	total := 0
	for _, f := range flows {
		total += int(f.Amount)
	}
	if total > maxPairs {
		return nil, ErrTooManyPairs
	}
	var firstRows, firstCols []int
	if classes[Left].count() < len(classes[Left].points) || classes[Right].count() < len(classes[Right].points) {
		firstRows, firstCols = m.roundRobinOffsets(Left, flows, classes), m.roundRobinOffsets(Right, flows, classes)
	}
	pairs := make([]cost.Entry, 0, total+len(m.required.Entries()))
	for i, f := range flows {
		rows, cols := classes[Left].members(f.Row), classes[Right].members(f.Col)
		if len(rows) == 1 && len(cols) == 1 {
			pairs = append(pairs, cost.Entry{Row: rows[0], Col: cols[0], Cost: f.Cost})
			continue
		}
		// Stepping through both classes together would repeat a pair after a
		// cycle, so each cycle has its own shift. The last, unfinished one has none.
		cycle := len(rows) / gcd(len(rows), len(cols)) * len(cols)
		for t := range int(f.Amount) {
			shift := int(f.Amount)/cycle - t/cycle
			pairs = append(pairs, cost.Entry{
				Row: rows[(firstRows[i]+t)%len(rows)], Col: cols[(firstCols[i]+t+shift)%len(cols)], Cost: f.Cost,
			})
		}
	}
	return pairs, nil
}

// roundRobinOffsets returns, for each flow, the pairs that its class on one side has
// been assigned before it.
func (m *model) roundRobinOffsets(side Side, flows []flow.Flow, classes *[2]classes) []int {
	ends := func(i int32) Pair { return Pair{int(flows[i].Row), int(flows[i].Col)} }
	order, other := cost.All(len(flows)), side.other()
	groups := m.groups(other)
	if groups.perPartner() > 0 {
		group := func(i int32) int { return groups.Of[classes[other].members(int32(ends(i).on(other)))[0]] }
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(group(a), group(b)) })
	}
	first, assigned := make([]int, len(flows)), make([]int, classes[side].count())
	for _, i := range order {
		class := ends(i).on(side)
		first[i] = assigned[class]
		assigned[class] += int(flows[i].Amount)
	}
	return first
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
