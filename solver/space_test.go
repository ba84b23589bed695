package solver_test

import (
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

func TestDistances(t *testing.T) {
	tests := []struct {
		name     string
		metric   solver.Metric
		a, b     []float64
		decimals int
		want     int64
	}{
		{"Euclidean", solver.Euclidean, []float64{0, 0}, []float64{3, 4}, 1, 50},
		{"squared", solver.SquaredEuclidean, []float64{0, 0}, []float64{3, 4}, 0, 25},
		{"Manhattan", solver.Manhattan, []float64{0, 0}, []float64{3, -4}, 0, 7},
		{"Chebyshev", solver.Chebyshev, []float64{0, 0}, []float64{3, -4}, 0, 4},
		{"opposite directions", solver.Cosine, []float64{1e-200, 0}, []float64{-1e200, 0}, 3, 2000},
		{"pole to pole", solver.Haversine, []float64{90, 0}, []float64{-90, 0}, 0, 20015},
		{"one degree over the date line", solver.Haversine, []float64{0, 179.5}, []float64{0, -179.5}, 3, 111195},
		{"a half rounds up", solver.Euclidean, []float64{0}, []float64{2.5}, 0, 3},
		{"tiny", solver.Euclidean, []float64{0, 0}, []float64{3e-200, 4e-200}, 200, 5},
		{"huge", solver.Euclidean, []float64{0, 0}, []float64{3e200, 4e200}, -200, 5},
	}
	for _, tt := range tests {
		costs := solver.Points{Left: [][]float64{tt.a}, Right: [][]float64{tt.b}, Metric: tt.metric, Decimals: tt.decimals}
		if got := mustSolve(t, &solver.Problem{Left: repeat(1, 1, 1), Right: repeat(1, 1, 1), Costs: costs}).Total; got != tt.want {
			t.Errorf("%s: got %d, want %d", tt.name, got, tt.want)
		}
	}
}

func TestMaxDistanceForgivesFloatNoise(t *testing.T) {
	costs := solver.Points{Left: [][]float64{{0.1}}, Right: [][]float64{{0.4}, {0.4000001}}, MaxDistance: new(0.3), Decimals: 9}
	got := mustSolve(t, &solver.Problem{Left: repeat(1, 0, 2), Right: repeat(2, 0, 1), Costs: costs, Maximize: true})
	if len(got.Matches) != 1 || got.Total != 300_000_000 {
		t.Errorf("got %v, want only the pair at 0.3", got.Matches)
	}
}

func TestLongestBracketsTheLongestDistance(t *testing.T) {
	for seed := range 200 {
		points := newDice(seed).points(20, 30)
		points.MaxDistance = nil
		want := 0.0
		for _, a := range points.Left {
			for _, b := range points.Right {
				want = max(want, distance(points.Metric, a, b))
			}
		}
		atLeast, atMost, err := points.Longest()
		if slack := 1e-9 * (1 + want); err != nil || atLeast > want+slack || atMost < want-slack || atLeast < want/9-slack {
			t.Errorf("seed %d: got %g to %g, %v; the longest is %g", seed, atLeast, atMost, err, want)
		}
	}
}

// Were all coordinates scaled to suit the largest, the squares of the differences
// that matter would underflow, and every near pair would cost nothing.
func TestAHugeCoordinateErasesNoDistance(t *testing.T) {
	tests := map[string]solver.Points{
		"beyond MaxDistance": {Left: [][]float64{{0, 0}}, Right: [][]float64{{6, 8}, {1e300, 0}, {3, 4}}, MaxDistance: new(20.0)},
		"shared by all":      {Left: [][]float64{{1e300, 0}}, Right: [][]float64{{1e300, 9}, {1e300, 7}, {1e300, 5}}},
	}
	for name, costs := range tests {
		got := mustSolve(t, &solver.Problem{Left: repeat(1, 1, 1), Right: repeat(3, 0, 1), Costs: costs}).Matches[0]
		if want := (solver.Match{Right: 2, Cost: 5}); got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
