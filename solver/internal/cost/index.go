package cost

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Index is a tree of boxes over the columns of Points, which bounds the costs in each.
type Index struct {
	*geom.Boxes
	Points *Points
	// Negate says that the costs count with the opposite sign.
	Negate bool

	// Under a rule, each box has one of the ranges of attributes, which may be that of an
	// ancestor. A line under a row's costs goes with each range.
	ranges  [][2][]float64
	rangeOf []int32
	// mixed marks the boxes in which attributes that matter differ.
	mixed []bool
	// lines, unless they would be too many, holds them for one class of rows after another.
	lines []geom.Line
}

// NewIndex builds the tree, with leafSize columns in a leaf.
func NewIndex(p *Points, negate bool, leafSize int) *Index {
	x := &Index{Boxes: geom.NewBoxes(p.Cols, leafSize), Points: p, Negate: negate}
	if p.Ruling == nil {
		return x
	}
	x.findRanges(geom.NewBoxes(p.Ruling.cols.attributes, leafSize))
	if classes := p.Ruling.rows.classes; classes.Len()*len(x.ranges) <= p.maxLines() {
		for class := range classes.Len() {
			for _, cols := range x.ranges {
				x.lines = append(x.lines, p.Ruling.line(classes.At(class), cols, negate))
			}
		}
	}
	return x
}

// maxLines is the most lines that are worth computing ahead.
func (p *Points) maxLines() int { return 4096 + 2*(p.Rows.Len()+p.Cols.Len()) }

func (x *Index) findRanges(attributes *geom.Boxes) {
	weights := x.Points.Ruling.cols.weights
	x.rangeOf, x.mixed = make([]int32, 2*x.FirstLeaf), make([]bool, 2*x.FirstLeaf)
	hashes := make([]uint64, len(x.rangeOf))
	for v := range hashes {
		lo, hi := attributes.Box(v)
		for k, w := range weights {
			hashes[v] = Mix(Mix(hashes[v], math.Float64bits(lo[k])), math.Float64bits(hi[k]))
			x.mixed[v] = x.mixed[v] || lo[k] < hi[k] && (w.width > 0 || w.prices)
		}
	}
	firsts := Firsts(hashes, func(v, w int) bool {
		lo, hi := attributes.Box(v)
		otherLo, otherHi := attributes.Box(w)
		return slices.Equal(lo, otherLo) && slices.Equal(hi, otherHi)
	})
	// known holds, for the first of some equal boxes, their range plus one.
	known := make([]int32, len(firsts))
	for v := 1; v < len(x.rangeOf); v++ {
		lo, hi := attributes.Box(v)
		from, to := x.Span(v)
		if v > 1 && (from == to || !narrows(lo, hi, x.ranges[x.rangeOf[v/2]], weights)) {
			x.rangeOf[v] = x.rangeOf[v/2]
			continue
		}
		if known[firsts[v]] == 0 {
			x.ranges = append(x.ranges, [2][]float64{lo, hi})
			known[firsts[v]] = int32(len(x.ranges))
		}
		x.rangeOf[v] = known[firsts[v]] - 1
	}
}

// narrows holds if a range of attributes may give a better line than one around it.
func narrows(lo, hi []float64, around [2][]float64, weights []weight) bool {
	for k, w := range weights {
		width, outer := hi[k]-lo[k], around[1][k]-around[0][k]
		if width < outer && (w.width > 0 || width < outer/4) {
			return true
		}
	}
	return false
}

// RootLine returns the line under all the costs of a row. Only ruled points have one.
func (x *Index) RootLine(row int) geom.Line {
	if x.ranges == nil {
		return geom.Line{}
	}
	return x.line(row, 0)
}

func (x *Index) line(row int, of int32) geom.Line {
	r := x.Points.Ruling
	if x.lines != nil {
		return x.lines[int(r.rows.classOf[row])*len(x.ranges)+int(of)]
	}
	return r.line(r.rows.attributes.At(row), x.ranges[of], x.Negate)
}

// LowerBound returns a signed cost that no column in box v undercuts, or Forbidden if none
// of them is allowed. It takes the line of the parent, or RootLine for the root, and leaves
// that of the box, unless the first gives a bound of at least enough.
func (x *Index) LowerBound(row, v int, line *geom.Line, enough int64) int64 {
	p := x.Points
	lo, hi := x.Box(v)
	if x.ranges == nil {
		return p.LowerBound(row, lo, hi, x.Negate)
	}
	nearest := p.Metric.Nearest(p.Rows.At(row), lo, hi)
	if nearest > math.MaxFloat64 {
		return Forbidden
	}
	for refined := x.rangeOf[v] == x.rangeOf[v/2]; ; refined = true {
		distance := min(nearest, p.Ruling.longest)
		if distance > line.Reach {
			return Forbidden
		}
		if line.Slope < 0 {
			distance = min(p.Metric.Farthest(p.Rows.At(row), lo, hi), line.Reach, p.Ruling.longest)
		}
		bound := line.At(distance)
		if refined || bound >= enough {
			return bound
		}
		*line = x.line(row, x.rangeOf[v])
	}
}
