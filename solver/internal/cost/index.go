package cost

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Index is a tree of boxes over the columns of Points, which bounds the costs in each.
type Index struct {
	*geom.Boxes
	Points *Points

	// Under a rule, attributes has the range of those in each box. A box takes its line
	// from its source: itself, or an ancestor whose range is as good.
	attributes *geom.Boxes
	sources    []int32
}

// NewIndex builds the tree, with leafSize columns in a leaf.
func NewIndex(p *Points, leafSize int) *Index {
	x := &Index{Boxes: geom.NewBoxes(p.Cols, leafSize), Points: p}
	if p.Ruling == nil {
		return x
	}
	x.attributes = geom.NewBoxes(p.Ruling.cols.attributes, leafSize)
	x.sources = make([]int32, 2*x.FirstLeaf)
	for v := 1; v < len(x.sources); v++ {
		x.sources[v] = int32(v)
		if v > 1 && !x.narrows(v, int(x.sources[v/2])) {
			x.sources[v] = x.sources[v/2]
		}
	}
	return x
}

// narrows holds if the attributes of box v may give a better line than those of an ancestor.
func (x *Index) narrows(v, ancestor int) bool {
	lo, hi := x.attributes.Box(v)
	outerLo, outerHi := x.attributes.Box(ancestor)
	for k, w := range x.Points.Ruling.cols.weights {
		width, outer := hi[k]-lo[k], outerHi[k]-outerLo[k]
		if width < outer && (w.width > 0 || width == 0 || width < outer/4) {
			return true
		}
	}
	return false
}

// isMixed holds if attributes that matter differ within box v.
func (x *Index) isMixed(v int) bool {
	lo, hi := x.attributes.Box(v)
	for k, w := range x.Points.Ruling.cols.weights {
		if w.width > 0 && lo[k] < hi[k] {
			return true
		}
	}
	return false
}

// isLike holds if two boxes have the same range of attributes.
func (x *Index) isLike(v, w int) bool {
	lo, hi := x.attributes.Box(v)
	otherLo, otherHi := x.attributes.Box(w)
	return slices.Equal(lo, otherLo) && slices.Equal(hi, otherHi)
}

// Line returns the line under a row's costs in box v, negated if asked, given that of its
// parent. Only ruled points have one.
func (x *Index) Line(row, v int, negate bool, parent geom.Line) geom.Line {
	if x.sources == nil || int(x.sources[v]) != v {
		return parent
	}
	return x.line(row, v, negate)
}

func (x *Index) line(row, v int, negate bool) geom.Line {
	if from, to := x.Span(v); from == to {
		return geom.Line{Reach: -1}
	}
	lo, hi := x.attributes.Box(v)
	return x.Points.Ruling.line(row, [2][]float64{lo, hi}, negate)
}

// LowerBound returns a cost, negated if asked, that no column in box v undercuts, or
// Forbidden if none of them is allowed. line is that of the box.
func (x *Index) LowerBound(row, v int, negate bool, line *geom.Line) int64 {
	lo, hi := x.Box(v)
	if x.sources != nil {
		return x.Points.ruledBound(row, lo, hi, line)
	}
	return x.Points.LowerBound(row, lo, hi, negate)
}
