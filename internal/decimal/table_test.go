package decimal

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func matrix(rows, columns int, cost func(i, j int) float64) [][]float64 {
	costs := make([][]float64, rows)
	for i := range costs {
		costs[i] = make([]float64, columns)
		for j := range costs[i] {
			costs[i][j] = cost(i, j)
		}
	}
	return costs
}

func TestFit(t *testing.T) {
	tests := map[string]struct {
		costs [][]float64
		limit int64
		want  Table
	}{
		"no costs":      {[][]float64{{}}, 100, Table{Rows: [][]int64{{}}}},
		"whole numbers": {[][]float64{{100, -300}}, 1e6, Table{Rows: [][]int64{{100, -300}}, Largest: 300}},
		"fractions":     {[][]float64{{1.5}, {0.125}}, 1e6, Table{Rows: [][]int64{{1500}, {125}}, Places: 3, Largest: 1.5}},
		"tiny":          {[][]float64{{1e-40, 25e-41}}, 1e6, Table{Rows: [][]int64{{10, 25}}, Places: 41, Largest: 25e-41}},
		"huge":          {[][]float64{{1e40, 3e39}}, 1000, Table{Rows: [][]int64{{1000, 300}}, Places: -37, Largest: 1e40}},
		"noise": {
			[][]float64{{0.30000000000000004, 2}}, 1e6,
			Table{Rows: [][]int64{{30000, 200000}}, Places: 5, Rounded: true, Largest: 2},
		},
	}
	for name, tt := range tests {
		got, err := Fit(tt.costs, tt.limit)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if diff := cmp.Diff(&tt.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestFitSeesEveryCost(t *testing.T) {
	const n, limit = 40, int64(1e12)
	for _, odd := range []struct {
		cost   float64
		places int
		units  int64
	}{{0.0625, 4, 625}, {4e14, -3, 4e11}} {
		for cell := 0; cell < n*n; cell += 7 {
			costs := matrix(n, n, func(int, int) float64 { return 2000 })
			costs[cell/n][cell%n] = odd.cost
			got, err := Fit(costs, limit)
			if err != nil {
				t.Fatal(err)
			}
			if units := got.Rows[cell/n][cell%n]; got.Places != odd.places || got.Rounded || units != odd.units {
				t.Fatalf("%v in cell %d: %d units at %d places, rounded: %t", odd.cost, cell, units, got.Places, got.Rounded)
			}
		}
	}
}

func TestFitRefusesWhatIsNotFinite(t *testing.T) {
	for _, v := range []float64{math.NaN(), math.Inf(-1)} {
		if _, err := Fit([][]float64{{1, 2}, {v, 3}}, 100); !errors.Is(err, ErrNotFinite) {
			t.Errorf("Fit with %v: %v", v, err)
		}
	}
}

func TestErased(t *testing.T) {
	const n = 60
	random := rand.New(rand.NewPCG(3, 4))
	// blocked puts a large cost on most pairs, and random ones on the rest.
	blocked := func(large float64) [][]float64 {
		return matrix(n, n, func(i, j int) float64 {
			if (i+j)%5 > 0 {
				return large
			}
			return random.Float64()
		})
	}
	tests := map[string]struct {
		costs [][]float64
		want  bool
	}{
		"a huge cost beside small ones":      {[][]float64{{2, 1e30}, {3, 1}}, true},
		"a huge reward beside small ones":    {[][]float64{{2, -1e30}, {3, 1}}, true},
		"a large cost that takes one digit":  {[][]float64{{1e12, 1000.001}, {1000.002, 1000.004}}, true},
		"two tiers of large costs":           {[][]float64{{1e15, 1e9}, {0.25, 0.75}}, true},
		"one beside tiny costs":              {[][]float64{{1, 1e-20}, {2e-20, 5e-20}}, true},
		"huge costs among computed ones":     {blocked(1e12), true},
		"large costs among computed ones":    {blocked(1e5), false},
		"a large cost that takes no digit":   {[][]float64{{1e12, 0.5}, {0.25, 0.75}}, false},
		"only huge costs":                    {[][]float64{{1e30, 2e30}, {3e30, 1.2345678901234567e30}}, false},
		"noise in last digits":               {[][]float64{{0.30000000000000004, 1e6}, {0.7, 1}}, false},
		"noise around zero":                  {[][]float64{{5.551115123125783e-17, 1}, {1.1102230246251565e-16, 2.220446049250313e-16}}, false},
		"a tiny diagonal":                    {[][]float64{{1e-17, 1}, {2, 2e-17}}, false},
		"a range of many orders with no gap": {matrix(n, n, func(int, int) float64 { return math.Exp(-80 * random.Float64()) }), false},
	}
	for name, tt := range tests {
		table, err := Fit(tt.costs, 1e14)
		if err != nil {
			t.Fatal(err)
		}
		if _, got := table.Erased(tt.costs, len(tt.costs), len(tt.costs[0])); got != tt.want {
			t.Errorf("%s: erased = %t, want %t", name, got, tt.want)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	for name, cost := range map[string]func(int, int) float64{
		"whole":  func(int, int) float64 { return float64(random.IntN(1e6)) },
		"cents":  func(int, int) float64 { return float64(random.IntN(1e6)) / 100 },
		"floats": func(int, int) float64 { return random.Float64() },
	} {
		costs := matrix(2000, 2000, cost)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				table, err := Fit(costs, 1e13)
				if err != nil {
					b.Fatal(err)
				}
				table.Erased(costs, len(costs), len(costs))
			}
		})
	}
}

func TestInfinityHasNoSayInTheUnit(t *testing.T) {
	// The sample that guesses the places misses the fraction in the long row.
	long := make([]float64, 40)
	long[1], long[2] = 0.25, math.Inf(1)
	table, err := Fit([][]float64{{math.Inf(1), 3}, long}, 1e15)
	if err != nil || table.Places != 2 || table.Largest != 3 || table.Rounded {
		t.Fatalf("got %+v, %v", table, err)
	}
	if got, want := [4]int64{table.Rows[0][0], table.Rows[0][1], table.Rows[1][1], table.Rows[1][2]}, [4]int64{math.MaxInt64, 300, 25, math.MaxInt64}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryPartOfALargeTableIsConverted(t *testing.T) {
	const rows, columns = 7, partCells/2 + 1
	table, err := Fit(matrix(rows, columns, func(i, j int) float64 { return float64(i*columns+j) / 2 }), 1e12)
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range table.Rows {
		if got, want := row[columns-1], int64(5*((i+1)*columns-1)); got != want {
			t.Errorf("row %d ends in %d, want %d", i, got, want)
		}
	}
}
