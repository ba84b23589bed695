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
	rulers := []Ruler{{Curve: Root}, {}, {Norm: SumAbs}, {Norm: MaxAbs}}
	cut := 0
	for round := range 2000 {
		centre := slices.Repeat([]float64{math.Pow10(random.IntN(12))}, 1+random.IntN([]int{3, 100}[round/4%2]))
		rows, cols := scatter(random, 3, centre), scatter(random, SketchBlock*(1+random.IntN(3)), centre)
		r, negate := rulers[round%4], random.IntN(2) == 0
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
