package cost

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// weight says how much an attribute matters beside the coordinates. It decides the order
// of the points, and so the speed, but no cost or bound.
type weight struct {
	// width is the difference in a coordinate that costs as much as one of 1 in the attribute.
	width float64
	// separates says that any other value rules a good pair out.
	separates bool
	// prices says that it changes costs, and not only which pairs are allowed.
	prices bool
}

// Weighed returns ruled points that know which attributes matter to the cheapest pairs
// or, with negate, to the dearest.
func (p *Points) Weighed(negate bool) *Points {
	u, ruling := *p, *p.Ruling
	if p.Rows.Len() > 0 && p.Cols.Len() > 0 {
		ruling.cols.weights, ruling.rows.weights = p.columnWeights(negate), p.Transposed().columnWeights(negate)
	}
	u.Ruling = &ruling
	return &u
}

// spread returns at most count of the indices below n, in no regular steps.
func spread(n, count int) []int32 {
	if n <= count {
		return All(n)
	}
	indices := make([]int32, count)
	for i := range indices {
		indices[i] = int32((i*n + int(Mix(0, uint64(i))%uint64(n))) / count)
	}
	return indices
}

// columnWeights takes the best partners of a few rows, and sees what they would cost with
// each attribute changed to some other column's, and to the next value that there is.
func (p *Points) columnWeights(negate bool) []weight {
	r, t := p.Ruling, &Table{Negate: negate}
	weights := make([]weight, r.cols.attributes.Dims())
	if len(weights) == 0 {
		return weights
	}
	cols := spread(p.Cols.Len(), max(2048, p.Cols.Len()/8))
	costs := make([]int64, len(cols))
	toAny, toNext := make([][]change, len(weights)), make([][]change, len(weights))
	for _, row := range spread(p.Rows.Len(), 24) {
		p.Pick(costs, int(row), cols)
		for i, c := range costs {
			costs[i] = t.Signed(c)
		}
		least := slices.Min(costs)
		if least == Forbidden {
			continue
		}
		best := int(cols[slices.Index(costs, least)])
		for k, own := range r.cols.attributes.At(best) {
			next := math.Inf(1)
			for _, col := range cols {
				x := r.cols.attributes.At(int(col))[k]
				if x != own && math.Abs(x-own) < math.Abs(next-own) {
					next = x
				}
			}
			other := r.cols.attributes.At(int(Mix(uint64(k), uint64(row)) % uint64(p.Cols.Len())))[k]
			toAny[k] = append(toAny[k], p.change(int(row), best, k, other, negate))
			toNext[k] = append(toNext[k], p.change(int(row), best, k, next, negate))
		}
	}
	for k := range weights {
		weights[k] = weight{width: p.Metric.Width(r.longest), separates: true}
		if len(toAny[k]) > 0 {
			next := typical(toNext[k])
			weights[k] = weight{width: max(typical(toAny[k]).width, next.width), separates: next.forbids}
		}
		weights[k].prices = p.isPricedBy(k)
	}
	return weights
}

// isPricedBy holds if the range of an attribute of the columns parts the lines under and over some costs.
func (p *Points) isPricedBy(k int) bool {
	attributes := p.Ruling.cols.attributes
	least, most := make([]float64, attributes.Dims()), make([]float64, attributes.Dims())
	attributes.Box(0, attributes.Len(), least, most)
	for _, row := range spread(p.Rows.Len(), 24) {
		own := attributes.At(int(Mix(0, uint64(row)) % uint64(attributes.Len())))
		lo, hi := slices.Clone(own), slices.Clone(own)
		lo[k], hi[k] = least[k], most[k]
		ofRow := p.Ruling.rows.attributes.At(int(row))
		under, over := p.Ruling.line(ofRow, [2][]float64{lo, hi}, false), p.Ruling.line(ofRow, [2][]float64{lo, hi}, true)
		apart := math.Abs(under.Offset+over.Offset) + math.Abs(under.Slope+over.Slope)*p.Ruling.longest
		if apart > 0.5+1e-9*(math.Abs(under.Offset)+math.Abs(under.Slope)*p.Ruling.longest) {
			return true
		}
	}
	return false
}

// AttributesMatter holds if the costs of neighbouring columns may differ by more than their distances do.
func (p *Points) AttributesMatter() bool {
	return p.Ruling != nil && slices.ContainsFunc(p.Ruling.cols.weights, func(w weight) bool { return w.width > 0 || w.prices })
}

// change is the effect of another value for an attribute.
type change struct {
	width   float64
	forbids bool
}

// typical returns a change a little above the median.
func typical(changes []change) change {
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.width, b.width) })
	return changes[len(changes)*5/8]
}

func (p *Points) change(row, col, k int, value float64, negate bool) change {
	r := p.Ruling
	own := r.cols.attributes.At(col)
	if value == own[k] || math.IsInf(value, 0) {
		return change{}
	}
	changed := slices.Clone(own)
	changed[k] = value
	ofRow := r.rows.attributes.At(row)
	before, after := r.line(ofRow, [2][]float64{own, own}, negate), r.line(ofRow, [2][]float64{changed, changed}, negate)
	distance := p.Metric.Distance(p.Rows.At(row), p.Cols.At(col))
	rise := math.Abs(after.Offset - before.Offset + float64((after.Slope-before.Slope)*distance))
	detour, forbids := 0.0, after.Reach < distance
	if forbids {
		detour = r.longest
	} else if rise >= 0.5 {
		detour = min(r.longest, rise/math.Abs(before.Slope))
	}
	width := p.Metric.Width(detour) / math.Abs(value-own[k])
	if !(width < 1e100) {
		return change{}
	}
	return change{width, forbids}
}

// OrderCols returns the places of the given columns in the order of geom's k-d tree. Under
// a rule, the attributes that matter count as further coordinates.
func (p *Points) OrderCols(ctx context.Context, cols []int32, cell int) ([]int32, error) {
	if p.Ruling == nil || !slices.ContainsFunc(p.Ruling.cols.weights, func(w weight) bool { return w.width > 0 }) {
		if IsAll(cols, p.Cols.Len()) {
			return p.Cols.Order(ctx, cell)
		}
		return p.Cols.Subset(cols).Order(ctx, cell)
	}
	side, dims := p.Ruling.cols, p.Cols.Dims()
	cloud := geom.NewCloud(len(cols), dims+len(side.weights))
	for i, col := range cols {
		point := cloud.At(i)
		copy(point, p.Cols.At(int(col)))
		for k, x := range side.attributes.At(int(col)) {
			// A trace of a coordinate makes a cut through equal values a cut in space.
			point[dims+k] = max(-1e200, min(float64((x-side.attributes.At(0)[k])*side.weights[k].width), 1e200)) + float64(point[0]*1e-6)
		}
	}
	return cloud.Order(ctx, cell)
}

// separated refines keys, which may be nil, by the attributes of the rows that separate.
// It returns nil if there are none.
func (r *Ruling) separated(keys []int32) []int32 {
	if r == nil || !slices.ContainsFunc(r.rows.weights, func(w weight) bool { return w.separates }) {
		return nil
	}
	hashes := make([]uint64, len(r.rows.points))
	for row := range hashes {
		for k, x := range r.rows.attributes.At(row) {
			if r.rows.weights[k].separates {
				hashes[row] = Mix(hashes[row], math.Float64bits(x))
			}
		}
	}
	return Firsts(hashes, func(a, b int) bool { return keys == nil || keys[a] == keys[b] })
}
