package cost

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// ruledEstimator estimates each block of columns along the line of its attributes. Where
// those are mixed, the line would be far too low. It then goes by the class of each column
// or, if classes are many, computes the costs.
type ruledEstimator struct {
	index  *Index
	sketch *geom.Sketch
	// classes is nil if no block needs it.
	classes *classLines
	// margin is by how much an estimate may exceed a line.
	margin float64
	// stretches holds, for each block, the run of blocks from it on that can be taken together.
	stretches []stretch
}

type stretch struct {
	end int32
	// ranged is the index's range of the attributes, or mixed.
	ranged int32
}

const mixed = -1

func newRuledEstimator(p *Points, sketch *geom.Sketch, negate bool) (Estimator, float64) {
	if p.Rows.Len() == 0 || p.Cols.Len() == 0 {
		return nil, 0
	}
	x := NewIndex(p, negate, geom.SketchBlock)
	e := &ruledEstimator{index: x, sketch: sketch}
	e.stretches = make([]stretch, (p.Cols.Len()+geom.SketchBlock-1)/geom.SketchBlock)
	for block := len(e.stretches) - 1; block >= 0; block-- {
		s := stretch{int32(block+1) * geom.SketchBlock, x.rangeOf[x.FirstLeaf+block]}
		if x.mixed[x.FirstLeaf+block] {
			s.ranged = mixed
		}
		if block+1 < len(e.stretches) && e.stretches[block+1].ranged == s.ranged {
			s = e.stretches[block+1]
		}
		e.stretches[block] = s
	}
	if slices.ContainsFunc(e.stretches, func(s stretch) bool { return s.ranged == mixed }) {
		e.classes = newClassLines(p, sketch, negate)
	}
	e.margin = 3 * sketch.LineError(x.RootLine(0).Slope)
	if !(e.margin < 1e18) {
		return nil, 0
	}
	return e, 0.5 + e.margin
}

func (e *ruledEstimator) Estimate(values, prices []float32, row, from int) {
	for len(values) > 0 {
		s := e.stretches[from/geom.SketchBlock]
		some := values[:min(len(values), int(s.end)-from)]
		done := false
		if s.ranged != mixed {
			done = e.sketch.EstimateLine(some, prices, row, from, e.index.line(row, s.ranged), e.margin)
		} else if e.classes != nil {
			done = e.classes.estimate(some, prices, row, from)
		}
		if !done {
			e.compute(some, prices, row, from)
		}
		values, prices, from = values[len(some):], prices[len(some):], from+len(some)
	}
}

func (e *ruledEstimator) compute(values, prices []float32, row, from int) {
	var costs [geom.SketchBlock]int64
	p, sign := e.index.Points, float32(1)
	if e.index.Negate {
		sign = -1
	}
	copy(values, prices)
	for at := 0; at < len(values); at += len(costs) {
		some := costs[:min(len(costs), p.Cols.Len()-from-at)]
		p.ruledRun(some, row, from+at)
		for i, c := range some {
			values[at+i] += float32(sign * float32(c))
			if c == Forbidden {
				values[at+i] = float32(math.Inf(1))
			}
		}
	}
}
