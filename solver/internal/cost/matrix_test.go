package cost

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

func TestRequireIntegralAcceptsShortDecimalsOnly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		places, want, largest := random.IntN(8), make([]int64, 1+random.IntN(40)), int64(0)
		cells := make([]float64, len(want))
		for i := range cells {
			want[i], cells[i] = Forbidden, math.Inf(1)
			if random.IntN(9) > 0 {
				want[i] = (random.Int64N(2*integralLimit-1) - integralLimit + 1) >> (30 * random.IntN(2))
				cells[i], _ = strconv.ParseFloat(fmt.Sprintf("%de-%d", want[i], places), 64)
				largest = max(largest, want[i], -want[i])
			}
		}
		spoilt := random.IntN(2) == 0
		if spoilt {
			cells[random.IntN(len(cells))] = []float64{0.1 + 2e-17, math.Pi, math.Inf(-1), math.NaN(), 1e-30, 1e15, 1e308}[random.IntN(7)]
		}
		m, err := NewFloatMatrix(t.Context(), [][]float64{cells}, len(cells), math.Pow10(places))
		if err != nil {
			t.Fatal(err)
		}
		got, err := m.RequireIntegral(t.Context())
		if spoilt != errors.Is(err, ErrNotIntegral) {
			t.Fatalf("%v at %d places: got %v", cells, places, err)
		}
		if row := m.Row(0, make([]int64, len(cells))); !spoilt && (got != largest || !slices.Equal(row, want)) {
			t.Fatalf("got %v with the largest %d, want %v with %d", row, got, want, largest)
		}
	}
}

// The first columns that are read are gathered, and the rest come from a copy.
func TestEveryWayToReadAMatrixAgreesWithAt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for round := range 40 {
		cells, cols := make([][]float64, 1+random.IntN(300)), 1+random.IntN(300)
		for i := range cells {
			for range cols {
				cells[i] = append(cells[i], []float64{math.Inf(1), 1e6 * random.NormFloat64(), random.Float64()}[random.IntN(3)])
			}
		}
		m, err := NewFloatMatrix(t.Context(), cells, cols, 100)
		if err != nil {
			t.Fatal(err)
		}
		table := &Table{Rows: len(cells), Cols: cols, Base: m, Negate: round%4 < 2}
		if round%2 == 0 {
			table = table.Transposed()
		}
		checkReads(t, table)
	}
}

func checkReads(t *testing.T, table *Table) {
	t.Helper()
	estimator, margin := table.Estimator()
	prices := slices.Repeat([]float32{float32(math.Inf(1))}, (table.Cols/geom.SketchBlock+1)*geom.SketchBlock)
	clear(prices[:table.Cols])
	values, picked := make([]float32, len(prices)), make([]int64, table.Cols)
	for row := range table.Rows {
		estimator.Estimate(values, prices, row, 0)
		table.Base.Pick(picked, row, All(table.Cols))
		for col, c := range table.Base.Row(row, table.NewRow()) {
			exact, estimate := float64(table.Signed(c)), float64(values[col])
			near := math.Abs(estimate-exact) <= margin+math.Abs(exact)*0x1p-23 || c == Forbidden && math.IsInf(estimate, 1)
			if want := table.Base.At(row, col); c != want || picked[col] != want || !near {
				t.Fatalf("read %d, picked %d and estimated %g, want %d", c, picked[col], estimate, want)
			}
		}
		if !slices.Equal(values[table.Cols:], prices[table.Cols:]) {
			t.Fatalf("the padding has the values %v", values[table.Cols:])
		}
	}
}
