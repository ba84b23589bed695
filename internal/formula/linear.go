package formula

import (
	"math"
	"slices"
)

// Linear is a formula that is about linear in the base, and is proven to give a finite
// cost to every pair that it allows.
type Linear struct {
	*Formula

	// Attributes holds, for each side and point, the finite numbers that Line takes ranges of.
	Attributes [2][][]float64
	// Least and Most bound the costs.
	Least, Most float64

	longest float64
}

// maxPatterns bounds the kinds of point on a side that the proof takes one by one.
const maxPatterns = 64

// Linear returns nil unless the formula is Linear for bases from zero to longest.
func (f *Formula) Linear(longest float64, left, right int) *Linear {
	if f.curved || max(len(f.columns[0]), len(f.columns[1])) > 32 {
		return nil
	}
	l := &Linear{Formula: f, longest: longest}
	lefts, rights := f.patterns(0, left), f.patterns(1, right)
	if lefts == nil || rights == nil {
		return nil
	}
	l.Least, l.Most = math.Inf(1), math.Inf(-1)
	bands := make([]band, len(f.steps))
	for _, a := range lefts {
		for _, b := range rights {
			allow, cost := l.bands(bands, &a, &b)
			if allow.isFalse() {
				continue
			}
			if allow.isUnknown() || cost.isUnknown() {
				return nil
			}
			l.Least, l.Most = min(l.Least, cost.lo.near, cost.lo.far), max(l.Most, cost.hi.near, cost.hi.far)
		}
	}
	if l.Least > l.Most {
		l.Least, l.Most = 0, 0
	}
	l.Attributes = [2][][]float64{f.finiteAttributes(0, left), f.finiteAttributes(1, right)}
	return l
}

func isFinite(x float64) bool { return math.Abs(x) < 1e300 }

// patterns returns the ranges of the attributes among points that agree in their truth
// values and in which attributes they lack, since those guard against errors.
func (f *Formula) patterns(side, points int) (ranges [][2][]float64) {
	columns, keys := f.columns[side], make([]uint64, points)
	for k, column := range columns {
		isTruth := !slices.ContainsFunc(column, func(x float64) bool { return x != 0 && x != 1 && isFinite(x) })
		for i, x := range column {
			if !isFinite(x) {
				keys[i] |= 2 << (2 * k)
			} else if isTruth && x == 1 {
				keys[i] |= 1 << (2 * k)
			}
		}
	}
	var known []uint64
	for i, key := range keys {
		at := slices.Index(known, key)
		if at < 0 {
			if len(known) == maxPatterns {
				return nil
			}
			at, known = len(known), append(known, key)
			ranges = append(ranges, [2][]float64{slices.Repeat([]float64{math.Inf(1)}, len(columns)), slices.Repeat([]float64{math.Inf(-1)}, len(columns))})
		}
		lo, hi := ranges[at][0], ranges[at][1]
		for k, column := range columns {
			x := column[i]
			if !isFinite(x) {
				x = math.NaN()
			}
			lo[k], hi[k] = min(lo[k], x), max(hi[k], x)
		}
	}
	return ranges
}

// finiteAttributes puts another point's value where one is not finite. The proof has shown
// that no result depends on it.
func (f *Formula) finiteAttributes(side, points int) [][]float64 {
	width := len(f.columns[side])
	flat, all := make([]float64, points*width), make([][]float64, points)
	for k, column := range f.columns[side] {
		spare := 0.0
		if at := slices.IndexFunc(column, isFinite); at >= 0 {
			spare = column[at]
		}
		for i, x := range column {
			if !isFinite(x) {
				x = spare
			}
			flat[i*width+k] = x
		}
	}
	for i := range all {
		all[i] = flat[i*width : (i+1)*width]
	}
	return all
}

// bands fills one for each step, and returns those of the results.
func (l *Linear) bands(bands []band, left, right *[2][]float64) (allow, cost *band) {
	for i := range l.steps {
		s, b := &l.steps[i], &bands[i]
		switch {
		case s.op > attribute:
			b.bound(s, bands)
		case s.op == base:
			b.set(line{0, l.longest}, line{0, l.longest})
		case s.op == attribute && s.side == 0:
			b.setLevel(left[0][s.column], left[1][s.column])
		case s.op == attribute:
			b.setLevel(right[0][s.column], right[1][s.column])
		case isFinite(s.number):
			b.setLevel(s.number, s.number)
		default:
			b.setUnknown()
		}
	}
	return &bands[l.Allow], &bands[l.Cost]
}

// Line bounds the pairs whose attributes are between those in [0] and [1] on each side.
// None is allowed if its base is above reach. The cost of the others, negated if asked,
// is at least offset + slope × base.
func (l *Linear) Line(left, right [2][]float64, negate bool) (slope, offset, reach float64) {
	var few [12]band
	bands := few[:]
	if len(l.steps) > len(few) {
		bands = make([]band, len(l.steps))
	}
	allow, cost := l.bands(bands, &left, &right)
	if allow.isFalse() {
		return 0, 0, -1
	}
	if cost.isUnknown() {
		cost.setLevel(l.Least, l.Most)
	}
	floor := cost.lo
	if negate {
		floor = cost.hi.negated()
	}
	reach = math.Inf(1)
	if allow.reach < 1 {
		reach = allow.reach * l.longest * (1 + 1e-15)
	}
	// The margin also covers a cost's distance from the decimal that it stands for.
	margin := float64(cost.magnitude() * 0x1p-48)
	return (floor.far - floor.near) / l.longest, floor.near - margin, reach
}
