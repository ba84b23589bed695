package geom

import "math"

// These are for a Metric whose Scale turns a length into a distance, which is not rounded.

// vanishing is the gap below which the squares in it may have vanished.
const vanishing = 1e-280

// Distance returns that between two points, or +Inf if their gap is above MaxGap.
func (m *Metric) Distance(a, b []float64) float64 { return m.distance(m.Norm.Gap(a, b), a, b) }

func (m *Metric) distance(gap float64, a, b []float64) (distance float64) {
	switch {
	case gap > m.MaxGap:
		return math.Inf(1)
	case m.Curve == Root && gap < vanishing:
		for k, x := range a {
			distance = math.Hypot(distance, (x-b[k])*m.Scale)
		}
		return distance
	default:
		return m.Curve.Length(gap) * m.Scale
	}
}

// Distances fills dst with those from p to the points of c that start at from, a multiple
// of Block. It may write on to the end of the last block.
func (m *Metric) Distances(dst, p []float64, c *Cloud, from int) {
	c.once.Do(c.layOutBlocks)
	padded := dst[:Padded(len(dst))]
	m.Norm.gaps(padded, p, c.blocks[from*c.dims:(from+len(padded))*c.dims])
	for i, gap := range dst {
		if m.Curve == Root && gap >= vanishing && gap <= m.MaxGap { // the usual case, without a call
			dst[i] = math.Sqrt(gap) * m.Scale
		} else {
			dst[i] = m.distance(gap, p, c.At(from+i))
		}
	}
}

// PickDistances fills dst with those from p to the listed points of c.
func (m *Metric) PickDistances(dst, p []float64, c *Cloud, indices []int32) {
	for ; len(indices) >= 4; dst, indices = dst[4:], indices[4:] {
		for i, gap := range m.Norm.fourGaps(p, c, indices) {
			dst[i] = m.distance(gap, p, c.At(int(indices[i])))
		}
	}
	for i, index := range indices {
		dst[i] = m.Distance(p, c.At(int(index)))
	}
}

// plainGaps is the portable twin of gaps.
func (n Norm) plainGaps(dst, p, blocks []float64) {
	clear(dst)
	for ; len(dst) > 0; dst = dst[Block:] {
		for _, x := range p {
			for i, y := range blocks[:Block] {
				dst[i] = n.Add(dst[i], x-y)
			}
			blocks = blocks[Block:]
		}
	}
}

// Nearest returns a distance that no point in the box [lo, hi] undercuts from p, or +Inf
// if all of the box is too far.
func (m *Metric) Nearest(p, lo, hi []float64) float64 {
	gap := m.Norm.toBox(p, lo, hi)
	if m.Curve == Arc {
		gap *= 1 - arcSlack
	}
	switch {
	case gap > m.MaxGap:
		return math.Inf(1)
	case gap < 2*vanishing:
		return 0
	case m.Curve == Arc && gap < shortArc:
		return underHalfAngle(gap) * m.Scale
	default:
		return m.Curve.Length(gap) * m.Scale
	}
}

// Farthest returns a distance that no allowed point in the box [lo, hi] exceeds from p.
func (m *Metric) Farthest(p, lo, hi []float64) float64 {
	gap := min(m.Norm.acrossBox(p, lo, hi), m.MaxGap)
	if m.Curve == Arc {
		gap *= 1 + arcSlack
	}
	return m.Curve.Length(max(gap, 1e10*vanishing)) * m.Scale
}

// Width is about the difference in one coordinate that makes a distance.
func (m *Metric) Width(distance float64) float64 {
	length := distance / m.Scale
	switch {
	case m.Curve == Arc:
		return 2 * length
	case m.Curve == Straight && m.Norm == SumSquares:
		return math.Sqrt(length)
	default:
		return length
	}
}

// Line bounds costs from below, by Offset + Slope × distance - 1/2. No pair is allowed
// at a distance above Reach.
type Line struct{ Slope, Offset, Reach float64 }

// At returns the least cost at a distance.
func (l *Line) At(distance float64) int64 {
	const limit = 1 << 60 // No cost comes near it.
	least := math.Ceil(l.Offset + float64(l.Slope*distance) - 0.5)
	switch {
	case least >= limit:
		return limit
	case least > -limit:
		return int64(least)
	default:
		return -limit
	}
}
