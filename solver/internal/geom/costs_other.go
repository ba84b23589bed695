//go:build !amd64 || purego

package geom

func (*Metric) vectorCosts([]int64, []float64, []float64) bool { return false }

func (n Norm) gaps(dst, p, blocks []float64) { n.plainGaps(dst, p, blocks) }

func (s *Sketch) estimate(values, prices, p, blocks []float32) {
	s.plainEstimate(values, prices, p, blocks)
}

func arcs(values, prices []float32, shift, scale float32) { plainArcs(values, prices, shift, scale) }

func (s *Sketch) bound(r *quantisedRow, values, prices []float32, row []uint8, cols []int8, blocks []quantisedBlock) {
	s.plainBound(r, values, prices, row, cols, blocks)
}
