package cost

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// ruledEstimator estimates each block of columns along the line of its attributes. Where
// those are mixed, the line would be far too low, and it computes the costs.
type ruledEstimator struct {
	index  *Index
	sketch *geom.Sketch
	negate bool
	// margin is by how much an estimate may exceed a line.
	margin float64
	// stretches holds, for each block, the run of blocks from it on that can be taken together.
	stretches []stretch
}

type stretch struct {
	end int32
	// source is the box whose line serves, or zero if the costs are computed.
	source int32
}

func newRuledEstimator(p *Points, negate bool) (Estimator, float64) {
	sketch := geom.NewSketch(p.Metric, p.Rows, p.Cols, false)
	if sketch == nil || p.Rows.Len() == 0 {
		return nil, 0
	}
	x := NewIndex(p, geom.SketchBlock)
	e := &ruledEstimator{index: x, sketch: sketch, negate: negate}
	e.stretches = make([]stretch, (p.Cols.Len()+geom.SketchBlock-1)/geom.SketchBlock)
	for block := len(e.stretches) - 1; block >= 0; block-- {
		s := stretch{end: int32(block+1) * geom.SketchBlock}
		if !x.isMixed(x.FirstLeaf + block) {
			s.source = x.sources[x.FirstLeaf+block]
		}
		if block+1 < len(e.stretches) {
			next := e.stretches[block+1]
			if s.source == next.source || s.source > 0 && next.source > 0 && x.isLike(int(s.source), int(next.source)) {
				s.end = next.end
			}
		}
		e.stretches[block] = s
	}
	e.margin = 3 * sketch.LineError(x.line(0, 1, negate).Slope)
	if !(e.margin < 1e18) {
		return nil, 0
	}
	return e, 0.5 + e.margin
}

func (e *ruledEstimator) Estimate(values, prices []float32, row, from int) {
	for len(values) > 0 {
		s := e.stretches[from/geom.SketchBlock]
		some := values[:min(len(values), int(s.end)-from)]
		if s.source == 0 || !e.sketch.EstimateLine(some, prices, row, from, e.index.line(row, int(s.source), e.negate), e.margin) {
			e.compute(some, prices, row, from)
		}
		values, prices, from = values[len(some):], prices[len(some):], from+len(some)
	}
}

func (e *ruledEstimator) compute(values, prices []float32, row, from int) {
	var costs [geom.SketchBlock]int64
	p, sign := e.index.Points, float32(1)
	if e.negate {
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
