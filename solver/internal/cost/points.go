package cost

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Points is a base of distances.
type Points struct {
	Rows, Cols *geom.Cloud
	Metric     *geom.Metric
	// Offset is added to every cost. Only Constant sets it.
	Offset int64
	// Ruling, unless nil, gives the costs. The Metric then gives plain distances.
	Ruling *Ruling
}

// Constant returns a base in which every pair costs c: points with no
// coordinates, so that all that serves distances serves it too.
func Constant(rows, cols int, c int64) *Points {
	return &Points{
		Rows: geom.NewCloud(rows, 0), Cols: geom.NewCloud(cols, 0),
		Metric: &geom.Metric{MaxGap: math.Inf(1)}, Offset: c,
	}
}

// At implements Base.
func (p *Points) At(row, col int) int64 {
	if p.Ruling != nil {
		var c [1]int64
		p.ruledPick(c[:], row, []int32{int32(col)})
		return c[0]
	}
	return p.Offset + p.Metric.Cost(p.Metric.Norm.Gap(p.Rows.At(row), p.Cols.At(col)))
}

// Row implements Base.
func (p *Points) Row(row int, buf []int64) []int64 { return p.Run(row, 0, p.Cols.Len(), buf) }

// Run is Row for the columns [from, to). from is a multiple of geom.Block.
func (p *Points) Run(row, from, to int, buf []int64) []int64 {
	switch {
	case p.Ruling != nil:
		p.ruledRun(buf[:to-from], row, from)
	case p.Cols.Dims() == 0:
		for i := range buf[:to-from] {
			buf[i] = p.Offset
		}
	default:
		p.Metric.Costs(buf[:geom.Padded(to-from)], p.Rows.At(row), p.Cols, from)
	}
	return buf[:to-from]
}

// LowerBound returns a cost, negated if asked, that no column in the box undercuts,
// or Forbidden if none of them is allowed. Ruled points need an Index for that.
func (p *Points) LowerBound(row int, lo, hi []float64, negate bool) int64 {
	least := p.Offset + p.Metric.LowerBound(p.Rows.At(row), lo, hi)
	if negate && least != Forbidden {
		return -p.Offset - p.Metric.UpperBound(p.Rows.At(row), lo, hi)
	}
	return least
}

// ruleWork is the Work that a rule adds.
const ruleWork = 24

// Work implements Base.
func (p *Points) Work() int {
	work := 4 + p.Cols.Dims()/2
	if p.Metric.Curve == geom.Arc {
		work = 60
	}
	if p.Ruling != nil {
		work += ruleWork
	}
	return work
}

func (p *Points) transposed() Base { return p.Transposed() }

// Transposed returns the points with rows and columns exchanged.
func (p *Points) Transposed() *Points {
	return &Points{Rows: p.Cols, Cols: p.Rows, Metric: p.Metric, Offset: p.Offset, Ruling: p.Ruling.transposed()}
}

func (p *Points) subset(rows, cols []int32) Base {
	return &Points{Rows: p.Rows.Subset(rows), Cols: p.Cols.Subset(cols), Metric: p.Metric, Offset: p.Offset, Ruling: p.Ruling.subset(rows, cols)}
}

// WithCols returns the points with the given columns, in that order.
func (p *Points) WithCols(cols []int32) *Points {
	return &Points{Rows: p.Rows, Cols: p.Cols.Subset(cols), Metric: p.Metric, Offset: p.Offset, Ruling: p.Ruling.subset(nil, cols)}
}

// Pick implements Base.
func (p *Points) Pick(costs []int64, row int, cols []int32) {
	if p.Ruling != nil {
		p.ruledPick(costs, row, cols)
		return
	}
	p.Metric.Pick(costs, p.Rows.At(row), p.Cols, cols)
	for i := 0; p.Offset != 0 && i < len(costs); i++ {
		costs[i] += p.Offset
	}
}
