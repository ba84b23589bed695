package geom

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCostsAgreeWithTheirPlainTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		r := &Metric{Norm: Norm(random.IntN(3)), Curve: Curve(random.IntN(3)), Scale: math.Pow10(random.IntN(17)), MaxGap: 60 * random.Float64()}
		c := NewCloud(1+random.IntN(50), 1+random.IntN(5))
		for i := range c.flat {
			// Eighths make costs that end in a half.
			c.flat[i] = float64(random.IntN(32))/8 + float64(random.IntN(2))*random.Float64()
		}
		p := c.At(0)
		got, plain := make([]int64, Padded(c.n)), make([]int64, Padded(c.n))
		r.Costs(got, p, c, 0)
		r.plainCosts(plain, p, c.blocks)
		if !slices.Equal(got, plain) {
			t.Fatalf("%+v: got %v, want %v", r, got, plain)
		}
		picks, picked := make([]int32, random.IntN(40)), make([]int64, 40)
		for i := range picks {
			picks[i] = random.Int32N(int32(c.n))
		}
		r.Pick(picked, p, c, picks)
		for i, pick := range picks {
			if picked[i] != plain[pick] {
				t.Fatalf("%+v: picked %d, want %d", r, picked[i], plain[pick])
			}
		}
		lo, hi := make([]float64, c.dims), make([]float64, c.dims)
		from := random.IntN(c.n)
		c.Box(from, c.n, lo, hi)
		for i := from; i < c.n; i++ {
			want := r.Cost(r.Norm.Gap(p, c.At(i)))
			if got[i] != want || r.LowerBound(p, lo, hi) > want || want != Forbidden && r.UpperBound(p, lo, hi) < want {
				t.Fatalf("%+v: got %d in a box from %d to %d, want %d", r, got[i], r.LowerBound(p, lo, hi), r.UpperBound(p, lo, hi), want)
			}
		}
	}
}

func TestVectorGapsAreThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for round := range 300 {
		c, norm := scatter(random, 2*Block, make([]float64, 1+random.IntN(20))), Norm(round%3)
		c.layOutBlocks()
		got := make([]float64, c.n)
		norm.gaps(got, c.At(0), c.blocks)
		for i, gap := range got {
			if want := norm.Gap(c.At(0), c.At(i)); gap != want {
				t.Fatalf("norm %d: got %v, want %v", norm, gap, want)
			}
		}
	}
}
