package solver

// tally counts pairs at every bound.
type tally struct {
	points, groups [2][]int
	limits         map[Limit]int
}

func (p *Problem) newTally() tally {
	t := tally{limits: map[Limit]int{}}
	for _, side := range sides {
		t.points[side] = make([]int, len(p.bounds(side)))
		t.groups[side] = make([]int, len(p.groups(side).bounds()))
	}
	return t
}

// count adds some units of a pair to t, and says which capacity that breaks, if any.
func (p *Problem) count(t *tally, pair Pair, units int) (fault string) {
	for _, side := range sides {
		point := pair.on(side)
		t.points[side][point] += units
		if t.points[side][point] > p.bounds(side)[point].Capacity {
			fault = "takes its " + side.String() + " point past its capacity"
		}
		g := p.groups(side).of(point)
		if g != NoGroup {
			t.groups[side][g] += units
			if t.groups[side][g] > p.groups(side).Bounds[g].Capacity {
				fault = "takes its " + side.String() + " group past its capacity"
			}
		}
		if limit, ok := p.limit(side, pair); ok {
			t.limits[limit] += units
			if t.limits[limit] > p.groups(side.other()).MaxPerPartner {
				fault = "gives its " + side.String() + " point too many partners in one group"
			}
		}
	}
	return fault
}

func (p *Problem) tallyOf(r *Result) *tally {
	t := p.newTally()
	for i, match := range r.Matches {
		p.count(&t, match.pair(), r.Quantity(i))
	}
	return &t
}

// shortfalls lists the demands that t leaves unmet.
func (p *Problem) shortfalls(t *tally) (points []Shortfall, groups []GroupShortfall) {
	for _, side := range sides {
		for i, b := range p.bounds(side) {
			if t.points[side][i] < b.Demand {
				points = append(points, Shortfall{side, i, b.Demand - t.points[side][i]})
			}
		}
		for g, b := range p.groups(side).bounds() {
			if t.groups[side][g] < b.Demand {
				groups = append(groups, GroupShortfall{side, g, b.Demand - t.groups[side][g]})
			}
		}
	}
	return points, groups
}
