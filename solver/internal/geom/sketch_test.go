package geom

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// scatter returns points around a centre, with a spread of its own in each coordinate.
func scatter(random *rand.Rand, n int, centre []float64) *Cloud {
	c := NewCloud(n, len(centre))
	for k, middle := range centre {
		spread := math.Pow10(random.IntN(3))
		for i := range n {
			c.At(i)[k] = middle + spread*random.NormFloat64()
		}
	}
	return c
}

func TestEstimatesAreWithinTheMargin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	metrics := []Metric{{Curve: Root}, {}, {Norm: SumAbs}, {Norm: MaxAbs}}
	cut := 0
	for round := range 2000 {
		centre := slices.Repeat([]float64{math.Pow10(random.IntN(12))}, 1+random.IntN([]int{3, 100}[round/4%2]))
		rows, cols := scatter(random, 3, centre), scatter(random, SketchBlock*(1+random.IntN(3)), centre)
		r, negate := metrics[round%4], random.IntN(2) == 0
		r.Scale = math.Pow10(random.IntN(10))
		// A pair at the very limit is allowed.
		r.MaxGap = []float64{math.Inf(1), r.Norm.Gap(rows.At(1), cols.At(0))}[random.IntN(2)]

		s := NewSketch(&r, rows, cols, negate)
		got, plain, prices := make([]float32, cols.n), make([]float32, cols.n), make([]float32, cols.n)
		s.Estimate(got, prices, 1, 0)
		s.plainEstimate(plain, prices, s.rows[s.dims:][:s.dims], s.cols)
		if !slices.Equal(got, plain) {
			t.Fatalf("%+v: got %v, want %v", r, got, plain)
		}
		for i, estimate := range got {
			want := r.Cost(r.Norm.Gap(rows.At(1), cols.At(i)))
			if want == Forbidden {
				if estimate > math.MaxFloat32 {
					cut++
				}
				continue
			}
			if negate {
				want = -want
			}
			if !(math.Abs(float64(estimate)-float64(want)) <= s.Margin) {
				t.Fatalf("%+v: estimated %g for %d, with a margin of %g", r, estimate, want, s.Margin)
			}
		}
	}
	if cut == 0 {
		t.Error("no pair beyond MaxGap was estimated at infinity")
	}
}

func TestNoArcIsEstimatedAboveItsCost(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 3000 {
		// The columns lie around the row, or around its antipode.
		spread, side, negate := math.Pow10(1-random.IntN(6)), float64(1-round%2*2), random.IntN(2) == 0
		rows, cols := NewCloud(1, 3), NewCloud(SketchBlock, 3)
		copy(rows.At(0), []float64{0.6, 0, 0.8})
		for i := range cols.n {
			p := cols.At(i)
			for k, x := range rows.At(0) {
				p[k] = side*x + spread*random.NormFloat64()
			}
			length := math.Sqrt(SumSquares.Gap(p, make([]float64, 3)))
			p[0], p[1], p[2] = p[0]/length, p[1]/length, p[2]/length
		}
		r := &Metric{Curve: Arc, Scale: math.Pow10(random.IntN(14))}
		r.MaxGap = []float64{math.Inf(1), r.Norm.Gap(rows.At(0), cols.At(0))}[random.IntN(2)]

		s := NewSketch(r, rows, cols, negate)
		got, plain, prices := make([]float32, cols.n), make([]float32, cols.n), make([]float32, cols.n)
		s.Estimate(got, prices, 0, 0)
		s.plainEstimate(plain, prices, s.rows, s.cols)
		plainArcs(plain, prices, s.arc.shift, s.arc.scale)
		if !slices.Equal(got, plain) {
			t.Fatalf("%+v: got %v, want %v", r, got, plain)
		}
		for i, estimate := range got {
			cost := r.Cost(r.Norm.Gap(rows.At(0), cols.At(i)))
			want := math.Copysign(float64(cost), float64(s.arc.scale))
			if over := float64(estimate) - want; cost != Forbidden && !(over <= s.Margin && over > -1-0.01*r.Scale) {
				t.Fatalf("%+v: estimated %g for %g, with a margin of %g", r, estimate, want, s.Margin)
			}
		}
	}
}

func TestNoCoarseEstimateIsAboveItsCost(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 60 {
		centre := slices.Repeat([]float64{math.Pow10(random.IntN(12))}, minQuantisedDims+random.IntN(40))
		rows, cols := scatter(random, 3, centre), scatter(random, minQuantisedCols, centre)
		for k := range centre {
			// Some columns are the row, or next to it, and whole numbers may have exact bytes.
			rows.At(1)[k] = centre[k] + float64(random.IntN(2)*2-1)
			cols.At(1)[k], cols.At(2)[k], cols.At(3)[k] = rows.At(1)[k], rows.At(1)[k]+1e-3, 2*centre[k]-rows.At(1)[k]
		}
		r, negate := &Metric{Curve: Curve(round % 2), Scale: math.Pow10(random.IntN(10))}, random.IntN(2) == 0
		r.MaxGap = []float64{math.Inf(1), r.Norm.Gap(rows.At(1), cols.At(0))}[random.IntN(2)]

		s := NewCoarseSketch(r, rows, cols, negate)
		got, prices := make([]float32, cols.n), make([]float32, cols.n)
		s.Estimate(got, prices, 1, 0)
		plain, q := make([]float32, cols.n), s.quantised
		s.plainBound(s.quantisedRow(1), plain, prices, q.rowBytes[4*q.quads:][:4*q.quads], q.colBytes, q.cols)
		if !slices.Equal(got, plain) {
			t.Fatalf("%+v: got %v, want %v", r, got, plain)
		}
		for i, estimate := range got {
			cost := r.Cost(r.Norm.Gap(rows.At(1), cols.At(i)))
			over := float64(estimate) - math.Copysign(float64(cost), float64(s.factor))
			if cost != Forbidden && !(over <= s.Margin && over > -1-0.02*s.widest) {
				t.Fatalf("%+v: estimated %g for %d, with a margin of %g", r, estimate, cost, s.Margin)
			}
		}
	}
}
