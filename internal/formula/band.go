package formula

import "math"

// line is linear in the base: near is its value at zero, and far at the longest base.
type line struct{ near, far float64 }

// band holds a value between two lines, as it is computed in floating point. Those of a
// value that is not sloped are level. A band is all NaN if the value may not be finite.
type band struct {
	lo, hi line
	// reach is the part of the longest base beyond which a truth value is false.
	reach float64
}

var unknown = level(math.NaN(), math.NaN())

func level(lo, hi float64) band { return band{line{lo, lo}, line{hi, hi}, 1} }

func (l line) negated() line { return line{-l.near, -l.far} }

func (l line) plus(m line) line { return line{l.near + m.near, l.far + m.far} }

func (l line) times(x float64) line { return line{float64(l.near * x), float64(l.far * x)} }

func (l line) over(x float64) line { return line{l.near / x, l.far / x} }

// under returns a line that is nowhere above l or m, and above one that is nowhere below.
func under(l, m line) line { return line{min(l.near, m.near), min(l.far, m.far)} }

func above(l, m line) line { return line{max(l.near, m.near), max(l.far, m.far)} }

func (b band) isUnknown() bool { return math.IsNaN(b.lo.near) }

func (b band) negated() band { return band{b.hi.negated(), b.lo.negated(), 1} }

func (b band) magnitude() float64 { return max(-b.lo.near, -b.lo.far, b.hi.near, b.hi.far) }

func (b band) widened(by float64) band {
	return band{b.lo.plus(line{-by, -by}), b.hi.plus(line{by, by}), 1}
}

// rounded allows for the rounding of a step. Rounding is monotonic, so level lines need no margin.
func (b band) rounded(sloped bool) band {
	size := b.magnitude()
	switch {
	case !(size < 1e300):
		return unknown
	case sloped:
		return b.widened(float64(size*0x1p-50) + 1e-300)
	default:
		return b
	}
}

func hull(l, m, n, o line) band {
	return band{under(under(l, m), under(n, o)), above(above(l, m), above(n, o)), 1}
}

// maxScanned is the most cells of a table that are read for one band.
const maxScanned = 64

func (t *table) band(rows, columns band) band {
	top, bottom, first, last := int(rows.lo.near), int(rows.hi.near)+1, int(columns.lo.near), int(columns.hi.near)+1
	if (bottom-top)*(last-first) > maxScanned {
		return level(t.least, t.most).rounded(false)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, row := range t.cells[top:bottom] {
		for _, cell := range row[first:last] {
			lo, hi = min(lo, cell), max(hi, cell)
		}
	}
	return level(lo, hi).rounded(false)
}

// band bounds an operation of a formula that is not curved.
func (s *step) band(bands []band) band {
	a, b := &bands[s.operands[0]], &bands[s.operands[1]]
	switch {
	case s.op >= Not:
		return decided(s.op, a, b, &bands[s.operands[2]])
	case a.isUnknown() || b.isUnknown():
		return unknown
	case s.op == lookup:
		return s.table.band(*a, *b)
	case s.op <= Max:
		return combined(s.op, a, b).rounded(s.sloped)
	case s.op <= Integer:
		return transformed(s.op, *a, s.sloped).rounded(s.sloped)
	default:
		return comparison(s.op, a, b)
	}
}

func combined(op Op, a, b *band) band {
	lo, hi := b.lo.near, b.hi.near
	switch {
	case op == Add:
		return band{a.lo.plus(b.lo), a.hi.plus(b.hi), 1}
	case op == Subtract:
		return band{a.lo.plus(b.hi.negated()), a.hi.plus(b.lo.negated()), 1}
	case op == Min:
		return least(*a, *b)
	case op == Max:
		return least(a.negated(), b.negated()).negated()
	case op == Multiply:
		return hull(a.lo.times(lo), a.lo.times(hi), a.hi.times(lo), a.hi.times(hi))
	case lo <= 0 && hi >= 0:
		return unknown
	case op == Divide:
		return hull(a.lo.over(lo), a.lo.over(hi), a.hi.over(lo), a.hi.over(hi))
	default:
		return level(-b.magnitude(), b.magnitude())
	}
}

// least bounds the lesser of two values. Either upper line would do.
func least(a, b band) band {
	if b.hi.near+b.hi.far < a.hi.near+a.hi.far {
		a.hi = b.hi
	}
	return band{under(a.lo, b.lo), a.hi, 1}
}

func transformed(op Op, a band, sloped bool) band {
	switch {
	case op == Negate:
		return a.negated()
	case op == Abs:
		return least(least(a, a.negated()), level(0, 0)).negated()
	case op == Integer && a.magnitude() >= integerLimit:
		return unknown
	case op == Integer:
		return a
	case sloped:
		return a.widened(1)
	default:
		return level(rounding[op](a.lo.near), rounding[op](a.hi.near))
	}
}

func truth(always, never bool) band {
	b := level(0, 1)
	if always {
		b.lo = b.hi
	}
	if never {
		b.hi = b.lo
	}
	return b
}

func (l line) isBelow(m line) bool { return l.near < m.near && l.far < m.far }

func (l line) isAtMost(m line) bool { return l.near <= m.near && l.far <= m.far }

func comparison(op Op, a, b *band) band {
	if op == Equal || op == NotEqual {
		same, apart := a.hi.isAtMost(b.lo) && b.hi.isAtMost(a.lo), a.hi.isBelow(b.lo) || b.hi.isBelow(a.lo)
		if op == NotEqual {
			return truth(apart, same)
		}
		return truth(same, apart)
	}
	result := truth(a.hi.isBelow(b.lo), b.hi.isAtMost(a.lo))
	if op == LessOrEqual {
		result = truth(a.hi.isAtMost(b.lo), b.hi.isBelow(a.lo))
	}
	excess := a.lo.plus(b.hi.negated())
	if excess.near <= 0 && excess.far > 0 {
		result.reach = min(1, excess.near/(excess.near-excess.far)+1e-15)
	}
	return result
}

func (b *band) isFalse() bool { return b.hi.near == 0 }

func (b *band) isTrue() bool { return b.lo.near == 1 }

// farthest is the reach, which is zero for what is false throughout.
func (b *band) farthest() float64 {
	if b.isFalse() {
		return 0
	}
	return b.reach
}

func decided(op Op, a, b, c *band) band {
	switch {
	case op == Not:
		return level(1-a.hi.near, 1-a.lo.near)
	case op == And && (a.isFalse() || b.isFalse()):
		return level(0, 0)
	case op == And:
		return band{under(a.lo, b.lo), under(a.hi, b.hi), min(a.reach, b.reach)}
	case op == Or && (a.isTrue() || b.isTrue()):
		return level(1, 1)
	case op == Or:
		return band{above(a.lo, b.lo), above(a.hi, b.hi), max(a.farthest(), b.farthest())}
	case a.isUnknown():
		return unknown
	case a.isTrue():
		return *b
	case a.isFalse():
		return *c
	default:
		return band{under(b.lo, c.lo), above(b.hi, c.hi), max(min(a.reach, b.farthest()), c.farthest())}
	}
}
