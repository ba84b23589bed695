package solver

// cut is a search's claim that a problem is infeasible: if flow runs from side
// to the other side, more must leave a certain set of bounds than can. A value is
// 1 where the set begins, on the way from a group down to a limit, and -1 where
// it ends.
type cut struct {
	side Side
	potentials
}

func (*cut) Error() string { return "infeasible, but not yet proven" }

func (m *model) newCut(side Side) *cut { return &cut{side, m.newPotentials()} }

// precheck finds what counting alone can show: that the answer is too large, or
// a cut. Such cuts are found at once and are the easiest to understand.
func (m *model) precheck(maxPairs int) error {
	if m.BestEffort {
		return nil
	}
	for _, find := range []func(Side) *cut{m.pointCut, m.groupCut, m.sideCut} {
		for _, side := range sides {
			c := find(side)
			if c != nil {
				return c
			}
		}
	}
	for _, side := range sides {
		demand := 0
		for _, b := range m.bounds(side) {
			demand += b.Demand
		}
		if demand/m.perPair > maxPairs {
			return ErrTooManyPairs
		}
	}
	return nil
}

// pointCut looks for a point that demands more partners than exist.
func (m *model) pointCut(side Side) *cut {
	for i, b := range m.bounds(side) {
		if b.Demand > len(m.bounds(side.other()))*m.perPair {
			c := m.newCut(side)
			c.points[side][i] = 1
			return c
		}
	}
	return nil
}

// groupCut looks for a group whose points demand more than its capacity.
func (m *model) groupCut(side Side) *cut {
	groups := m.groups(side)
	if groups == nil {
		return nil
	}
	demands := make([]int, len(groups.Bounds))
	for i, g := range groups.Of {
		if g != NoGroup {
			demands[g] += max(m.bounds(side)[i].Demand, m.fixed.points[side][i])
		}
	}
	for g, demand := range demands {
		if demand > groups.Bounds[g].Capacity {
			c := m.newCut(side)
			c.groups[side][g] = -1
			for i := range groups.Of {
				if groups.Of[i] == g {
					c.points[side][i] = 1
				}
			}
			return c
		}
	}
	return nil
}

// sideCut tests whether a side demands more than the other can give.
func (m *model) sideCut(side Side) *cut {
	other := side.other()
	wanting, demand := 0, 0
	for _, b := range m.bounds(side) {
		wanting, demand = wanting+min(b.Demand, 1), demand+b.Demand
	}
	wanting *= m.perPair
	for _, b := range m.bounds(other) {
		demand = max(0, demand-min(b.Capacity, wanting))
	}
	if demand == 0 {
		return nil
	}
	c := m.newCut(side)
	for i, b := range m.bounds(side) {
		c.points[side][i] = int64(min(b.Demand, 1))
	}
	for j, b := range m.bounds(other) {
		if b.Capacity < wanting {
			c.points[other][j] = -1
		}
	}
	return c
}
