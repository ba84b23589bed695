package price

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

const (
	planeDims = 3
	// A filter finishes planeCols columns before planes could save it much.
	planeCols = 4096
	// planeSample is about the number of prices that give the slope.
	planeSample = 32
)

// plane is a sloping floor under the prices of a cell. Where partners are far
// apart, prices fall about as fast as distance grows, so a level floor is too
// low by the cell's width and prunes little. A plane's error is second order.
type plane struct {
	fitted                   bool
	centre, halfWidth, slope [planeDims]float64
	// height is the floor at the centre, above the cell's least price.
	height float64
}

// fit takes the slope from least squares on a sample, and then lowers the plane
// until no price is under it. prices belong to the columns that start at from.
func (p *plane) fit(cols *geom.Cloud, from int, prices []int64, least int64, lo, hi []float64) {
	dims := len(lo)
	for k := range dims {
		p.centre[k] = lo[k]/2 + hi[k]/2
		p.halfWidth[k] = max(hi[k]-p.centre[k], p.centre[k]-lo[k])
	}
	// Sums of products of the offsets, a constant one, and the price.
	var sums [planeDims + 1][planeDims + 2]float64
	for i := 0; i < len(prices); i += 1 + len(prices)/planeSample {
		var term [planeDims + 2]float64
		for k, x := range cols.At(from + i) {
			term[k] = x - p.centre[k]
		}
		term[dims], term[dims+1] = 1, float64(prices[i]-least)
		for a := range dims + 1 {
			for b := a; b < dims+2; b++ {
				sums[a][b] += float64(term[a] * term[b])
			}
		}
	}
	var solution [planeDims + 1]float64
	for range 6 { // Gauss-Seidel: an approximate slope will do
		for a := dims; a >= 0; a-- {
			rest := sums[a][dims+1]
			for b := range dims + 1 {
				rest -= float64(sums[min(a, b)][max(a, b)] * solution[b])
			}
			if sums[a][a] > 0 {
				solution[a] += rest / sums[a][a]
			}
		}
	}
	copy(p.slope[:dims], solution[:])

	p.height = math.Inf(1)
	for i, price := range prices {
		height := float64(price - least)
		for k, x := range cols.At(from + i) {
			height -= float64(p.slope[k] * (x - p.centre[k]))
		}
		if height < p.height {
			p.height = height
		}
	}
	// Among prices with no trend, the plane is lower than the level floor.
	p.fitted = p.height > 0
}

// bound returns a floor under cost plus price, above the cell's least price. A cost
// is offset plus the metric's, negated if asked.
func (p *plane) bound(r *geom.Metric, from []float64, negate bool, offset float64) int64 {
	var floor, size float64
	if negate {
		floor, size = p.lowestCorner(r, from)
	} else {
		floor, size = p.underTangent(r, from)
	}
	for k := range from {
		size += float64(math.Abs(p.slope[k]) * p.halfWidth[k])
	}
	// A cost may be rounded down by a half, and floats err by a part of size.
	floor += offset + p.height - 0.5 - float64(1e-12*(size+math.Abs(p.height)+math.Abs(offset)))
	if !(math.Abs(floor) < float64(Infinity)) {
		return -Infinity
	}
	return int64(math.Ceil(floor))
}

// underTangent uses that the cost is convex, and so lies above its tangent at
// the centre. size is the magnitude of the terms.
func (p *plane) underTangent(r *geom.Metric, from []float64) (floor, size float64) {
	var gradient [planeDims]float64
	gap := 0.0
	for k, x := range from {
		gradient[k] = p.centre[k] - x
		gap = r.Norm.Add(gap, gradient[k])
	}
	length := r.Curve.Length(gap)
	steepness := r.Scale
	switch {
	case gap == 0 || r.Curve == geom.Arc && gap > 3.99:
		return math.NaN(), 0
	case r.Norm == geom.SumAbs:
		for k := range from {
			gradient[k] = math.Copysign(1, gradient[k])
		}
	case r.Norm == geom.MaxAbs:
		for k, widest := 0, gap; k < len(from); k++ {
			if math.Abs(gradient[k]) == widest {
				gradient[k], widest = math.Copysign(1, gradient[k]), -1
			} else {
				gradient[k] = 0
			}
		}
	case r.Curve == geom.Straight:
		steepness *= 2
	case r.Curve == geom.Root:
		steepness /= length
	default:
		steepness /= math.Sqrt(gap * (4 - gap))
	}
	floor = float64(length * r.Scale)
	size = floor
	for k := range from {
		rise := float64(steepness * gradient[k])
		floor -= float64(math.Abs(rise+p.slope[k]) * p.halfWidth[k])
		size += float64(math.Abs(rise) * p.halfWidth[k])
	}
	return floor, size
}

// lowestCorner uses that a negated cost is concave, and so is least at a corner.
func (p *plane) lowestCorner(r *geom.Metric, from []float64) (floor, size float64) {
	if r.Curve == geom.Arc {
		return math.NaN(), 0 // corners leave the sphere, where Arc is not convex
	}
	floor = math.Inf(1)
	for corner := range 1 << len(from) {
		gap, rise := 0.0, 0.0
		for k, x := range from {
			offset := float64(p.halfWidth[k] * float64(corner>>k&1*2-1))
			gap = r.Norm.Add(gap, p.centre[k]-x+offset)
			rise += float64(p.slope[k] * offset)
		}
		cost := float64(r.Curve.Length(gap) * r.Scale)
		floor, size = min(floor, rise-cost), max(size, cost)
	}
	return floor, size
}
