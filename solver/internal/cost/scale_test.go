package cost

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFloatRowsAgreeWithScale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	edges := []float64{0.5, -0.5, 2.5, 0.49999999999999994, 1 << 51, -1 << 51, 1<<52 + 1, 1e30, math.Inf(1), math.Inf(-1), math.NaN()}
	for range 3000 {
		cells, scale := make([]float64, random.IntN(20)), math.Pow10(random.IntN(2)*random.IntN(14))
		for i := range cells {
			if cells[i] = 100 * random.NormFloat64(); random.IntN(6) == 0 {
				cells[i] = edges[random.IntN(len(edges))]
			}
		}
		m, err := NewFloatMatrix(t.Context(), [][]float64{cells}, len(cells), scale)
		if err != nil {
			t.Fatal(err)
		}
		row := m.Row(0, make([]int64, len(cells)))
		if got, want := MagnitudeBound(row), plainMagnitudeBound(row); got != want {
			t.Fatalf("Reach(%v) = %d, want %d", row, got, want)
		}
		for i, got := range row {
			if want := Scale(cells[i], scale); got != want {
				t.Fatalf("%v × %g: got %d, want %d", cells[i], scale, got, want)
			}
		}
	}
}
