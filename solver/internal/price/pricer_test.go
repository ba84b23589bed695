package price

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

func TestKernelsAgreeWithTheirPlainTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		n, negate := 64+random.IntN(200), random.IntN(2) == 0
		costs, prices := make([]int64, n), make([]int64, n)
		for i := range n {
			if costs[i], prices[i] = random.Int64N(2000)-1000, random.Int64N(1000); random.IntN(9) == 0 {
				costs[i] = cost.Forbidden
			}
		}
		got, want := make([]int64, n), make([]int64, n)
		addPrices(got, costs, prices, negate)
		plainAddPrices(want, costs, prices, negate)

		lanes := 16 * (1 + random.IntN(3))
		gotLanes, wantLanes := make([]int64, lanes), make([]int64, lanes)
		laneMinima(gotLanes, want[:n&^15])
		plainLaneMinima(wantLanes, want[:n&^15])

		gotMarks, wantMarks, limit := make([]uint32, n/markBits), make([]uint32, n/markBits), random.Int64N(1000)
		markBelow(gotMarks, want, limit)
		plainMarkBelow(wantMarks, want, limit)
		if !slices.Equal(got, want) || !slices.Equal(gotLanes, wantLanes) || !slices.Equal(gotMarks, wantMarks) {
			t.Fatalf("the kernels differ on %v and %v", costs, prices)
		}
	}
}

func TestFilterKernelsAgreeWithTheirPlainTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		values := make([]float32, markBits*(1+random.IntN(8)))
		for i := range values {
			values[i] = []float32{infinity, float32(random.IntN(40) - 20), random.Float32()}[random.IntN(3)]
		}
		gotLanes := slices.Repeat([]float32{float32(random.IntN(30))}, sample*(1+random.IntN(3)))
		wantLanes := slices.Clone(gotLanes)
		foldLeast(gotLanes, values)
		plainFoldLeast(wantLanes, values)

		room, limit := random.IntN(150), float32(random.IntN(40)-20)
		got, want := make([]int32, room), make([]int32, room)
		got, want = got[:listAtMost(got, values, limit, 64)], want[:plainListAtMost(want, values, limit, 64)]

		rank, first := 1+random.IntN(sample), (*[sample]float32)(values)
		if !slices.Equal(gotLanes, wantLanes) || !slices.Equal(got, want) || ranked(first, rank) != plainRanked(first, rank) {
			t.Fatalf("the kernels differ on %v", values)
		}
	}
}

// sphere returns unit vectors about a centre, which suit every metric.
func sphere(t *testing.T, random *rand.Rand, n int) *geom.Cloud {
	t.Helper()
	c, centre := geom.NewCloud(n, 3), []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	for i := range n {
		for k := range centre {
			c.At(i)[k] = centre[k] + 0.3*random.NormFloat64()
		}
		length := math.Sqrt(geom.SumSquares.Gap(c.At(i), make([]float64, 3)))
		for k := range centre {
			c.At(i)[k] /= length
		}
	}
	order, err := c.Order(t.Context(), 4)
	if err != nil {
		t.Fatal(err)
	}
	return c.Subset(order)
}

// Prices that cancel the distance from one row are what make planes matter, and
// leave values far smaller than the errors of single precision.
func TestNoPointUndercutsTheFloor(t *testing.T) {
	const rows = 30
	random := rand.New(rand.NewPCG(1, 1))
	metrics := []geom.Metric{{Curve: geom.Root}, {Curve: geom.Arc}, {}, {Norm: geom.SumAbs}, {Norm: geom.MaxAbs}}
	for round := range 60 {
		metric, cols := metrics[round%len(metrics)], []int{200, 1500, planeCols + 100}[round%3]
		metric.Scale, metric.MaxGap = math.Pow10(1+random.IntN(9)), math.Inf(1)
		checkQueries(t, random, &cost.Table{
			Rows: rows, Cols: cols, Negate: round%4 == 0,
			Base: &cost.Points{Rows: sphere(t, random, rows), Cols: sphere(t, random, cols), Metric: &metric},
		})
	}
}

func TestNoCellUndercutsTheFloor(t *testing.T) {
	const rows, cols = 30, 500
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 200 {
		cells, spread, level := make([][]float64, rows), math.Pow10(random.IntN(10)), math.Pow10(random.IntN(13))
		var listed []cost.Entry
		for row := range cells {
			for col := range cols {
				cells[row] = append(cells[row], level+spread*random.Float64())
				if random.IntN(10) < round%3 {
					listed = append(listed, cost.Entry{Row: int32(row), Col: int32(col), Cost: int64(level + 2*spread*random.Float64())})
				}
			}
		}
		base, err := cost.NewFloatMatrix(t.Context(), cells, cols, 1)
		if err != nil {
			t.Fatal(err)
		}
		checkQueries(t, random, &cost.Table{Rows: rows, Cols: cols, Base: base, Negate: round%4 == 0, Listed: cost.NewList(rows, cols, listed)})
	}
}

// checkQueries asks for the cheapest columns of each row, as prices rise.
func checkQueries(t *testing.T, random *rand.Rand, table *cost.Table) {
	t.Helper()
	prices := make([]int64, table.Cols)
	for col := range prices {
		prices[col] = random.Int64N(3) - table.At(0, col)
	}
	pricer := New(table, prices)
	for row := range table.Rows {
		q := Query{Row: row, Want: 1 + random.IntN(40), Prices: prices, Floor: Infinity, Skip: []int32{7}}
		pricer.Cheapest(&q)
		found := map[int]int64{7: table.At(row, 7) + prices[7]}
		for _, c := range q.Found {
			found[int(c.Index)] = c.Key
		}
		if len(q.Found) == 0 || len(found) != len(q.Found)+1 {
			t.Fatalf("found %v", q.Found)
		}
		for col := range table.Cols {
			value := table.At(row, col) + prices[col]
			if key, ok := found[col]; ok && key != value || !ok && value < q.Floor {
				t.Fatalf("column %d has the value %d; found %t at %d, floor %d", col, value, ok, key, q.Floor)
			}
		}
		col := q.Found[0].Index
		prices[col] += random.Int64N(1000)
		pricer.Raise(col, prices[col])
	}
}

// One far-off point leaves single precision nothing to tell the others apart by.
func TestAnOutlierDoesNotMakeQueriesReadEveryColumn(t *testing.T) {
	const cols = 50_000
	random := rand.New(rand.NewPCG(1, 1))
	points := &cost.Points{
		Rows: geom.NewCloud(2, 3), Cols: sphere(t, random, cols),
		Metric: &geom.Metric{Curve: geom.Root, Scale: 1e6, MaxGap: math.Inf(1)},
	}
	copy(points.Rows.At(0), points.Cols.At(0))
	points.Rows.At(1)[0] = 1e7
	table := &cost.Table{Rows: 2, Cols: cols, Base: points}
	q := Query{Want: 6, Prices: make([]int64, cols), Floor: Infinity}
	if New(table, q.Prices).Cheapest(&q); len(q.Found) == 0 || q.Work > table.RowWork()/10 {
		t.Errorf("found %d columns for the work %d, where a whole row takes %d", len(q.Found), q.Work, table.RowWork())
	}
}

// The search relies on this to end.
func TestWantingEveryColumnFindsThemAll(t *testing.T) {
	for cols := 1; cols < 200; cols++ {
		table := &cost.Table{Rows: 1, Cols: cols, Base: &cost.Func{Rows: 1, Cols: cols, Cost: func(_, col int) int64 { return int64(col) }}}
		q := Query{Want: cols + 1, Prices: make([]int64, cols), Floor: Infinity}
		if New(table, q.Prices).Cheapest(&q); len(q.Found) != cols || q.Floor != Infinity {
			t.Fatalf("found %d of %d columns, with the floor %d", len(q.Found), cols, q.Floor)
		}
	}
}
