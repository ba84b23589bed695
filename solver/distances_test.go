package solver

import (
	"math"
	"testing"
)

func TestDistancesAreUnrounded(t *testing.T) {
	far := [][]float64{{3e-9, 4e-9}, {1e300, 0}}
	for _, tt := range []struct {
		points Points
		want   [2]float64
	}{
		{Points{Right: far}, [2]float64{5e-9, 1e300}},
		{Points{Right: far, MaxDistance: new(1.0)}, [2]float64{5e-9, math.Inf(1)}},
		{Points{Right: far, Metric: Chebyshev}, [2]float64{4e-9, 1e300}},
		{Points{Right: [][]float64{{90, 0}, {0, 0}}, Metric: Haversine}, [2]float64{earthRadiusKm * math.Pi / 2, 0}},
	} {
		tt.points.Left = [][]float64{{0, 0}}
		distance, err := tt.points.Distances()
		if err != nil {
			t.Fatal(err)
		}
		for right, want := range tt.want {
			if got := distance(0, right); got != want && !(math.Abs(got/want-1) < 1e-15) {
				t.Errorf("%+v: got %g, want %g", tt.points, got, want)
			}
		}
	}
}
