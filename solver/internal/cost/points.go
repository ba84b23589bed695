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
	return p.Offset + p.Metric.Cost(p.Metric.Norm.Gap(p.Rows.At(row), p.Cols.At(col)))
}

// Row implements Base.
func (p *Points) Row(row int, buf []int64) []int64 { return p.Run(row, 0, p.Cols.Len(), buf) }

// Run is Row for the columns [from, to). from is a multiple of geom.Block.
func (p *Points) Run(row, from, to int, buf []int64) []int64 {
	if p.Cols.Dims() == 0 {
		for i := range buf[:to-from] {
			buf[i] = p.Offset
		}
	} else {
		p.Metric.Costs(buf[:geom.Padded(to-from)], p.Rows.At(row), p.Cols, from)
	}
	return buf[:to-from]
}

// LowerBound returns a cost, negated if asked, that no column in the box undercuts,
// or Forbidden if none of them is allowed.
func (p *Points) LowerBound(row int, lo, hi []float64, negate bool) int64 {
	least := p.Offset + p.Metric.LowerBound(p.Rows.At(row), lo, hi)
	if negate && least != Forbidden {
		return -p.Offset - p.Metric.UpperBound(p.Rows.At(row), lo, hi)
	}
	return least
}

// Work implements Base.
func (p *Points) Work() int {
	if p.Metric.Curve == geom.Arc {
		return 60
	}
	return 4 + p.Cols.Dims()/2
}

func (p *Points) transposed() Base {
	return &Points{Rows: p.Cols, Cols: p.Rows, Metric: p.Metric, Offset: p.Offset}
}

func (p *Points) subset(rows, cols []int32) Base {
	return &Points{Rows: p.Rows.Subset(rows), Cols: p.Cols.Subset(cols), Metric: p.Metric, Offset: p.Offset}
}

// Pick implements Base.
func (p *Points) Pick(costs []int64, row int, cols []int32) {
	p.Metric.Pick(costs, p.Rows.At(row), p.Cols, cols)
	for i := 0; p.Offset != 0 && i < len(costs); i++ {
		costs[i] += p.Offset
	}
}
