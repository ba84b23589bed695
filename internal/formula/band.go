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

// set writes the fields one by one. A band is too large for registers, and the copy of one
// that was just built stalls.
func (b *band) set(lo, hi line) { b.lo, b.hi, b.reach = lo, hi, 1 }

func (b *band) setLevel(lo, hi float64) { b.set(line{lo, lo}, line{hi, hi}) }

func (b *band) setUnknown() { b.setLevel(math.NaN(), math.NaN()) }

func (l line) negated() line { return line{-l.near, -l.far} }

func (l line) plus(m line) line { return line{l.near + m.near, l.far + m.far} }

func (l line) times(x float64) line { return line{float64(l.near * x), float64(l.far * x)} }

func (l line) over(x float64) line { return line{l.near / x, l.far / x} }

// under returns a line that is nowhere above l or m, and above one that is nowhere below.
func under(l, m line) line { return line{min(l.near, m.near), min(l.far, m.far)} }

func above(l, m line) line { return line{max(l.near, m.near), max(l.far, m.far)} }

func (l line) isBelow(m line) bool { return l.near < m.near && l.far < m.far }

func (l line) isAtMost(m line) bool { return l.near <= m.near && l.far <= m.far }

// lower returns the line that is lower in the middle. Either is above the lesser of two values.
func lower(l, m line) line {
	if m.near+m.far < l.near+l.far {
		return m
	}
	return l
}

func higher(l, m line) line { return lower(l.negated(), m.negated()).negated() }

func (b *band) isUnknown() bool { return math.IsNaN(b.lo.near) }

func (b *band) isFalse() bool { return b.hi.near == 0 }

func (b *band) isTrue() bool { return b.lo.near == 1 }

func (b *band) magnitude() float64 { return max(max(-b.lo.near, -b.lo.far), max(b.hi.near, b.hi.far)) }

func (b *band) widen(by float64) { b.set(b.lo.plus(line{-by, -by}), b.hi.plus(line{by, by})) }

// round allows for the rounding of a step. Rounding is monotonic, so level lines need no margin.
func (b *band) round(sloped bool) {
	size := b.magnitude()
	if !isFinite(size) {
		b.setUnknown()
	} else if sloped {
		b.widen(float64(size*0x1p-50) + 1e-300)
	}
}

// bound sets b to the band of an operation in a formula that is not curved.
func (b *band) bound(s *step, bands []band) {
	x, y := &bands[s.operands[0]], &bands[s.operands[1]]
	switch {
	case s.op >= Not:
		b.decide(s.op, x, y, &bands[s.operands[2]])
	case x.isUnknown() || y.isUnknown():
		b.setUnknown()
	case s.op >= Less:
		b.compare(s.op, x, y)
	case s.op == lookup:
		b.setLevel(s.table.extent(x, y))
		b.round(false)
	case s.op <= Max:
		b.combine(s.op, x, y)
		b.round(s.sloped)
	default:
		b.transform(s.op, x, s.sloped)
		b.round(s.sloped)
	}
}

// maxScanned is the most cells of a table that are read for one band.
const maxScanned = 64

func (t *table) extent(rows, columns *band) (lo, hi float64) {
	top, bottom, first, last := int(rows.lo.near), int(rows.hi.near)+1, int(columns.lo.near), int(columns.hi.near)+1
	if (bottom-top)*(last-first) > maxScanned {
		return t.least, t.most
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, row := range t.cells[top:bottom] {
		for _, cell := range row[first:last] {
			lo, hi = min(lo, cell), max(hi, cell)
		}
	}
	return lo, hi
}

// combine takes y to be level if it multiplies or divides.
func (b *band) combine(op Op, x, y *band) {
	lo, hi := y.lo.near, y.hi.near
	switch {
	case op == Add:
		b.set(x.lo.plus(y.lo), x.hi.plus(y.hi))
	case op == Subtract:
		b.set(x.lo.plus(y.hi.negated()), x.hi.plus(y.lo.negated()))
	case op == Min:
		b.set(under(x.lo, y.lo), lower(x.hi, y.hi))
	case op == Max:
		b.set(higher(x.lo, y.lo), above(x.hi, y.hi))
	case op == Multiply && lo >= 0:
		b.set(under(x.lo.times(lo), x.lo.times(hi)), above(x.hi.times(lo), x.hi.times(hi)))
	case op == Multiply:
		b.enclose(x.lo.times(lo), x.lo.times(hi), x.hi.times(lo), x.hi.times(hi))
	case lo <= 0 && hi >= 0:
		b.setUnknown()
	case op == Divide:
		b.enclose(x.lo.over(lo), x.lo.over(hi), x.hi.over(lo), x.hi.over(hi))
	default:
		b.setLevel(-y.magnitude(), y.magnitude())
	}
}

func (b *band) enclose(l, m, n, o line) {
	b.set(under(under(l, m), under(n, o)), above(above(l, m), above(n, o)))
}

func (b *band) transform(op Op, x *band, sloped bool) {
	b.set(x.lo, x.hi)
	switch {
	case op == Negate:
		b.set(x.hi.negated(), x.lo.negated())
	case op == Abs:
		b.set(higher(higher(x.lo, x.hi.negated()), line{}), above(x.hi, x.lo.negated()))
	case op == Integer:
		if x.magnitude() >= integerLimit {
			b.setUnknown()
		}
	case sloped:
		b.widen(1)
	default:
		b.setLevel(rounding[op](x.lo.near), rounding[op](x.hi.near))
	}
}

func (b *band) setTruth(always, never bool) {
	switch {
	case always:
		b.setLevel(1, 1)
	case never:
		b.setLevel(0, 0)
	default:
		b.setLevel(0, 1)
	}
}

func (b *band) compare(op Op, x, y *band) {
	atMost, atLeast, below, beyond := x.hi.isAtMost(y.lo), y.hi.isAtMost(x.lo), x.hi.isBelow(y.lo), y.hi.isBelow(x.lo)
	switch op {
	case Equal:
		b.setTruth(atMost && atLeast, below || beyond)
	case NotEqual:
		b.setTruth(below || beyond, atMost && atLeast)
	case Less:
		b.setTruth(below, atLeast)
	default:
		b.setTruth(atMost, beyond)
	}
	excess := x.lo.plus(y.hi.negated())
	if op != NotEqual && excess.near <= 0 && excess.far > 0 {
		b.reach = min(1, excess.near/(excess.near-excess.far)+1e-15)
	}
}

// farthest is the reach, which is zero for what is false throughout.
func (b *band) farthest() float64 {
	if b.isFalse() {
		return 0
	}
	return b.reach
}

func (b *band) decide(op Op, x, y, z *band) {
	switch {
	case op == Not:
		b.setLevel(1-x.hi.near, 1-x.lo.near)
	case op == And && (x.isFalse() || y.isFalse()):
		b.setLevel(0, 0)
	case op == And:
		b.lo, b.hi, b.reach = under(x.lo, y.lo), under(x.hi, y.hi), min(x.reach, y.reach)
	case op == Or && (x.isTrue() || y.isTrue()):
		b.setLevel(1, 1)
	case op == Or:
		b.lo, b.hi, b.reach = above(x.lo, y.lo), above(x.hi, y.hi), max(x.farthest(), y.farthest())
	case x.isUnknown():
		b.setUnknown()
	case x.isTrue():
		*b = *y
	case x.isFalse():
		*b = *z
	default:
		b.lo, b.hi, b.reach = under(y.lo, z.lo), above(y.hi, z.hi), max(min(x.reach, y.farthest()), z.farthest())
	}
}
