package cost

import (
	"context"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Coarsen gathers the rows into runs of up to size similar rows, a power of two.
// Rows with different keys stay apart; keys may be nil. It returns a table with one
// row for each run, and the rows of each run. The table must have a base, whose
// points, if it has any, are in geom's order.
func (t *Table) Coarsen(ctx context.Context, size int, keys []int32) (*Table, [][]int32, error) {
	if p, ok := t.Base.(*Points); ok {
		runs := runsOf(All(t.Rows), size, keys)
		if separated := p.Ruling.separated(keys); separated != nil {
			if apart := runsOf(All(t.Rows), size, separated); 4*len(apart) <= 3*t.Rows {
				runs = apart
			}
		}
		base := &Points{Rows: centres(p.Rows, runs), Cols: p.Cols, Metric: p.Metric, Offset: p.Offset, Ruling: p.Ruling.subset(middles(runs), nil)}
		return &Table{Rows: len(runs), Cols: t.Cols, Base: base, Negate: t.Negate}, runs, nil
	}
	order, err := t.features().Order(ctx, size)
	if err != nil {
		return nil, nil, err
	}
	runs := runsOf(order, size, keys)
	return t.Subset(middles(runs), All(t.Cols)), runs, nil
}

// Sample is Coarsen for any costs, with runs of rows that are merely next to each other.
func (t *Table) Sample(size int, keys []int32) (*Table, [][]int32) {
	runs := runsOf(All(t.Rows), size, keys)
	return t.Subset(middles(runs), All(t.Cols)), runs
}

func middles(runs [][]int32) []int32 {
	rows := make([]int32, len(runs))
	for i, run := range runs {
		rows[i] = run[len(run)/2]
	}
	return rows
}

func runsOf(order []int32, size int, keys []int32) (runs [][]int32) {
	if keys == nil {
		return slices.Collect(slices.Chunk(order, size))
	}
	filling := map[int32]int{}
	for _, row := range order {
		at, ok := filling[keys[row]]
		if !ok || len(runs[at]) == size {
			at, runs = len(runs), append(runs, make([]int32, 0, size))
			filling[keys[row]] = at
		}
		runs[at] = append(runs[at], row)
	}
	return runs
}

func centres(c *geom.Cloud, runs [][]int32) *geom.Cloud {
	centres := geom.NewCloud(len(runs), c.Dims())
	for i, run := range runs {
		for _, member := range run {
			for k, x := range c.At(int(member)) {
				centres.At(i)[k] += x / float64(len(run))
			}
		}
	}
	return centres
}

// features describes each row by its costs to a few columns, less their mean:
// rows that differ by a constant want the same partners.
func (t *Table) features() *geom.Cloud {
	features := geom.NewCloud(t.Rows, min(t.Cols, 16))
	cols, costs := make([]int32, features.Dims()), make([]int64, features.Dims())
	for k := range cols {
		cols[k] = int32(k * t.Cols / len(cols))
	}
	for row := range t.Rows {
		t.Base.Pick(costs, row, cols)
		sum, allowed := 0.0, 0.0
		for _, c := range costs {
			if c != Forbidden {
				sum, allowed = sum+float64(c), allowed+1
			}
		}
		for k, c := range costs {
			if c != Forbidden {
				features.At(row)[k] = float64(c) - sum/allowed
			}
		}
	}
	return features
}
