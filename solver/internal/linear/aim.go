package linear

import (
	"cmp"
	"math/bits"
	"slices"
)

// Objective is what an aim minimises.
type Objective int

// The objectives. Under Nothing every matching has the value zero.
const (
	Nothing Objective = iota
	Shortfall
	Cost
)

// Aim is a program with an objective, and with the ranges that earlier aims have left it.
type Aim struct {
	*Program
	Objective Objective
	// Ranges are those of the listed constraints.
	Ranges []Range
}

// Aim returns the aim that only asks for a matching.
func (p *Program) Aim() *Aim {
	ranges := slices.Concat(p.Sides[Rows].Points, p.Sides[Cols].Points, p.Sides[Rows].Groups, p.Sides[Cols].Groups)
	for _, load := range p.Loads {
		ranges = append(ranges, load.Ranges...)
	}
	a := &Aim{Program: p, Ranges: append(ranges, Range{0, Endless})}
	for load := range p.Loads {
		a.tighten(load)
	}
	return a
}

// tighten narrows the ranges of a load to the sums that it can have, and the counts of its points to
// what fits. That loses no matching, and makes bounds closer.
func (a *Aim) tighten(k int) {
	load := &a.Loads[k]
	for point := range load.Ranges {
		r, count := &a.Ranges[a.Load(k, point)], &a.Ranges[a.Point(load.Side, point)]
		*r = load.whole(*r)
		// A count includes what is missing.
		if count.Hi = min(count.Hi, load.mostPartners(r.Hi)); a.BestEffort {
			count.Hi = max(count.Hi, count.Lo)
		}
	}
}

// Range returns the range of any constraint.
func (a *Aim) Range(constraint int) Range {
	if constraint < len(a.Ranges) {
		return a.Ranges[constraint]
	}
	side, _, _, _ := a.LimitOf(constraint)
	return Range{0, a.Sides[1-side].PerPartner}
}

// IsEmpty reports whether a range has no value, which leaves the aim no matching.
func (a *Aim) IsEmpty() bool {
	return slices.ContainsFunc(a.Ranges, func(r Range) bool { return r.Lo > r.Hi })
}

// MostShort returns how many partners a point or group may lack.
func (a *Aim) MostShort(constraint int) int64 {
	if !a.BestEffort {
		return 0
	}
	return min(a.Ranges[constraint].Lo, a.Ranges[a.shortfall].Hi)
}

// For returns the aim with another objective.
func (a *Aim) For(objective Objective) *Aim { return &Aim{a.Program, objective, a.Ranges} }

// WithShortfall returns the aim for matchings that lack at most so many partners.
func (a *Aim) WithShortfall(most int64) *Aim {
	b := &Aim{a.Program, a.Objective, slices.Clone(a.Ranges)}
	b.Ranges[a.shortfall].Hi = most
	return b
}

// WithPeak returns the aim for matchings in which a balanced load is nowhere above a level.
func (a *Aim) WithPeak(load int, most Level) *Aim { return a.capped(load, most, false) }

// BelowPeak is WithPeak, without the level itself.
func (a *Aim) BelowPeak(load int, level Level) *Aim { return a.capped(load, level, true) }

func (a *Aim) capped(load int, level Level, below bool) *Aim {
	b := &Aim{a.Program, a.Objective, slices.Clone(a.Ranges)}
	for point, share := range a.Loads[load].Shares {
		hi, lo := bits.Mul64(uint64(level.Load), uint64(share))
		if share == 0 || hi >= uint64(level.Share) {
			continue
		}
		most, rest := bits.Div64(hi, lo, uint64(level.Share))
		if r := &b.Ranges[a.Load(load, point)]; most < Endless && int64(most) <= r.Hi {
			r.Hi = int64(most)
			if below && rest == 0 {
				r.Hi--
			}
		}
	}
	b.tighten(load)
	return b
}

// Level is a load as a fraction of a share, which is positive.
type Level struct{ Load, Share int64 }

// Compare orders levels exactly.
func (l Level) Compare(m Level) int {
	aHi, aLo := bits.Mul64(uint64(l.Load), uint64(m.Share))
	bHi, bLo := bits.Mul64(uint64(m.Load), uint64(l.Share))
	return cmp.Or(cmp.Compare(aHi, bHi), cmp.Compare(aLo, bLo))
}

// Float returns the fraction.
func (l Level) Float() float64 { return float64(l.Load) / float64(l.Share) }

// Peak returns the highest level of a balanced load, given the load of each point.
func (l *Load) Peak(sums []int64) Level {
	peak := Level{0, 1}
	for point, share := range l.Shares {
		if own := (Level{sums[point], share}); share > 0 && own.Compare(peak) > 0 {
			peak = own
		}
	}
	return peak
}
