//go:build !purego

package geom

import "golang.org/x/sys/cpu"

// vectorCosts is plainCosts in AVX2. It returns false, with dst undefined, if
// it cannot do the work: it has no arcsine, and converts only costs below 2^52.
func (m *Metric) vectorCosts(dst []int64, p, blocks []float64) bool {
	return cpu.X86.HasAVX2 && m.Curve != Arc && len(dst) > 0 && len(p) > 0 &&
		costsAVX2(m, dst, p, blocks)
}

//go:noescape
func costsAVX2(r *Metric, dst []int64, p, blocks []float64) (ok bool)

// gaps fills dst, which is full blocks, with the gaps from p to their points.
func (n Norm) gaps(dst, p, blocks []float64) {
	if cpu.X86.HasAVX2 && len(dst) > 0 && len(p) > 0 {
		gapsAVX2(n, dst, p, blocks)
	} else {
		n.plainGaps(dst, p, blocks)
	}
}

//go:noescape
func gapsAVX2(n Norm, dst, p, blocks []float64)

func (s *Sketch) estimate(values, prices, p, blocks []float32) {
	if cpu.X86.HasAVX2 && len(values) > 0 {
		estimateAVX2(s, values, prices, p, blocks)
	} else {
		s.plainEstimate(values, prices, p, blocks)
	}
}

//go:noescape
func estimateAVX2(s *Sketch, values, prices, p, blocks []float32)

func arcs(values, prices []float32, shift, scale float32) {
	if cpu.X86.HasAVX2 && len(values) > 0 {
		arcsAVX2(values, prices[:len(values)], shift, scale, &arcSeries)
	} else {
		plainArcs(values, prices, shift, scale)
	}
}

//go:noescape
func arcsAVX2(values, prices []float32, shift, scale float32, series *[8]float32)

func (s *Sketch) bound(r *quantisedRow, values, prices []float32, row []uint8, cols []int8, blocks []quantisedBlock) {
	if cpu.X86.HasAVX2 && len(values) > 0 {
		boundAVX2(s, r, values, prices, row, cols, blocks)
	} else {
		s.plainBound(r, values, prices, row, cols, blocks)
	}
}

//go:noescape
func boundAVX2(s *Sketch, r *quantisedRow, values, prices []float32, row []uint8, cols []int8, blocks []quantisedBlock)
