package sweep

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

// Equal rows are compared once for all, though their values differ.
func TestBelowVisitsEveryPairOfRepeatedRows(t *testing.T) {
	const rows, cols = 12, 9
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(n int, least, most int64) (values []int64) {
		for range n {
			values = append(values, least+random.Int64N(most-least+1))
		}
		return values
	}
	for range 500 {
		kinds, cells := [][]int64{draw(cols, 5, 20), draw(cols, 5, 20), draw(cols, 5, 20)}, make([][]int64, rows)
		for row := range cells {
			cells[row] = kinds[random.IntN(len(kinds))]
		}
		base, err := cost.NewMatrix(t.Context(), cells, cols)
		if err != nil {
			t.Fatal(err)
		}
		rowValues, colValues := draw(rows, 0, 6), draw(cols, 0, 2)
		var visited [rows][cols]atomic.Int32
		err = Below(t.Context(), &cost.Table{Rows: rows, Cols: cols, Base: base}, rowValues, colValues, func(row, col int, _ int64) error {
			visited[row][col].Add(1)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for row := range rows {
			for col, c := range cells[row] {
				if below := c < rowValues[row]+colValues[col]; below != (visited[row][col].Load() == 1) {
					t.Fatalf("pair (%d, %d) is below: %t, and was visited %d times", row, col, below, visited[row][col].Load())
				}
			}
		}
	}
}
