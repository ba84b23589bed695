// Package geom defines the cost of a pair of points, and lays points out so
// that many such costs can be computed at once.
package geom

import "math"

// Forbidden is the cost of a pair that is too far apart.
const Forbidden int64 = math.MaxInt64

// Norm combines the differences between coordinates into a gap.
type Norm int

// The norms.
const (
	SumSquares Norm = iota
	SumAbs
	MaxAbs
)

// Add returns gap with one more coordinate's difference taken in.
func (n Norm) Add(gap, diff float64) float64 {
	switch n {
	case SumSquares:
		// The conversion forbids a fused multiply-add, which rounds differently.
		return gap + float64(diff*diff)
	case SumAbs:
		return gap + math.Abs(diff)
	default:
		return max(gap, math.Abs(diff))
	}
}

// Gap returns the gap between two points.
func (n Norm) Gap(a, b []float64) float64 {
	gap, b := 0.0, b[:len(a)]
	for k, x := range a {
		gap = n.Add(gap, x-b[k])
	}
	return gap
}

// toBox returns the gap from p to the nearest point of the box [lo, hi].
func (n Norm) toBox(p, lo, hi []float64) (gap float64) {
	lo, hi = lo[:len(p)], hi[:len(p)]
	for k, x := range p {
		if x < lo[k] {
			gap = n.Add(gap, lo[k]-x)
		} else if x > hi[k] {
			gap = n.Add(gap, x-hi[k])
		}
	}
	return gap
}

// acrossBox returns the gap from p to the farthest corner of the box [lo, hi].
func (n Norm) acrossBox(p, lo, hi []float64) (gap float64) {
	for k, x := range p {
		gap = n.Add(gap, max(hi[k]-x, x-lo[k]))
	}
	return gap
}

// Curve turns a gap into a length. Every curve rises with the gap.
type Curve int

// The curves.
const (
	Straight Curve = iota
	Root
	// Arc gives half the angle between unit vectors, from their squared chord.
	Arc
)

// Length applies the curve.
func (c Curve) Length(gap float64) float64 {
	if c == Root {
		return math.Sqrt(gap)
	}
	if c == Straight {
		return gap
	}
	return halfAngle(gap)
}

//go:noinline
func halfAngle(gap float64) float64 { return math.Asin(min(1, math.Sqrt(gap)/2)) }

// shortArc is the gap up to which underHalfAngle is right to eight digits.
const shortArc = 1.0 / 64

// underHalfAngle sums the first terms of the arcsine's series, all of whose terms are positive.
func underHalfAngle(gap float64) float64 {
	return math.Sqrt(gap) * (0.5 + float64(gap*(1.0/48+float64(gap*(3.0/1280)))))
}

// Metric defines the cost of a pair of points: its length times Scale, rounded.
type Metric struct {
	Norm  Norm
	Curve Curve
	Scale float64
	// MaxGap is the widest gap of an allowed pair.
	MaxGap float64
}

// almostHalf, added before truncating, rounds halves up and nothing less.
const almostHalf = 0.49999999999999994

// Cost returns the cost of a pair with the given gap.
func (m *Metric) Cost(gap float64) int64 {
	if gap > m.MaxGap {
		return Forbidden
	}
	return m.round(m.Curve.Length(gap))
}

func (m *Metric) round(length float64) int64 { return int64(float64(length*m.Scale) + almostHalf) }

// arcSlack covers the arcsine, which need not be monotonic in its last digits.
const arcSlack = 1e-14

// LowerBound returns a cost that no point in the box [lo, hi] undercuts from p, or
// Forbidden if all of the box is too far. It rounds at the same steps as Cost,
// and rounding is monotonic, so only an Arc needs a margin.
func (m *Metric) LowerBound(p, lo, hi []float64) int64 {
	gap := m.Norm.toBox(p, lo, hi)
	switch {
	case m.Curve == Root && gap <= m.MaxGap: // the usual case, without a call
		return m.round(math.Sqrt(gap))
	case m.Curve == Arc && gap < shortArc && gap <= m.MaxGap:
		return m.round(underHalfAngle(gap * (1 - arcSlack)))
	case m.Curve == Arc:
		gap *= 1 - arcSlack
	}
	return m.Cost(gap)
}

// UpperBound returns a cost that no allowed point in the box [lo, hi] exceeds from p.
func (m *Metric) UpperBound(p, lo, hi []float64) int64 {
	gap := m.Norm.acrossBox(p, lo, hi)
	if m.Curve == Arc {
		gap *= 1 + arcSlack
	}
	return m.Cost(min(gap, m.MaxGap))
}

// WidestGap returns the widest gap whose length on the curve is within limit.
func (c Curve) WidestGap(limit float64) float64 {
	return widest(func(gap float64) bool { return c.Length(gap) <= limit })
}

// WidestGap returns the widest allowed gap that costs no more than most.
func (m *Metric) WidestGap(most int64) float64 {
	return min(m.MaxGap, widest(func(gap float64) bool {
		length := m.Curve.Length(gap)
		return length*m.Scale < 1<<62 && m.round(length) <= most
	}))
}

// widest returns the last finite gap that is within, as zero is.
func widest(isWithin func(gap float64) bool) float64 {
	// Non-negative floats are ordered like their bits.
	within, beyond := uint64(0), math.Float64bits(math.Inf(1))
	for beyond-within > 1 {
		mid := within + (beyond-within)/2
		if isWithin(math.Float64frombits(mid)) {
			within = mid
		} else {
			beyond = mid
		}
	}
	return math.Float64frombits(within)
}
