package flow

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

func TestShorterArcsAgreesWithItsPlainTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		prices, dists, arcs := make([]int64, 30), make([]int64, 30), make([]arc, random.IntN(20))
		for v := range prices {
			prices[v], dists[v] = random.Int64N(20)-10, []int64{random.Int64N(20), price.Infinity}[random.IntN(2)]
		}
		for at := range arcs {
			arcs[at] = arc{to: random.Int32N(30), residual: 1, cost: random.Int64N(20) - 10}
		}
		base, sinkDist := random.Int64N(20), []int64{random.Int64N(20), price.Infinity}[random.IntN(2)]
		got, want := make([]entry, len(arcs)), make([]entry, len(arcs))
		got, want = got[:shorterArcs(got, arcs, base, sinkDist, prices, dists)], want[:plainShorterArcs(want, arcs, base, sinkDist, prices, dists)]
		if !slices.Equal(got, want) {
			t.Fatalf("%v: got %v, want %v", arcs, got, want)
		}
	}
}
