package flow

import (
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// Row 0 reaches column 0 for nothing, through column 1 and row 2, and from there its
// full limit at 10. Its own pair with column 0, which is not among its arcs, reaches that
// limit at 5. Beyond the limit, row 1 can move to column 2 for nothing.
func TestASettledColumnHidesNoLimit(t *testing.T) {
	const no = cost.Forbidden
	base, err := cost.NewMatrix(t.Context(), [][]int64{{-5, 0, no}, {-10, no, 0}, {0, 0, no}}, 3)
	if err != nil {
		t.Fatal(err)
	}
	ones := []int32{1, 1, 1}
	p := &Problem{
		Rows: Side{
			Points: slices.Repeat([]Bounds{{1, 1}}, 3), Weights: ones,
			GroupOf: []int32{0, 0, NoGroup}, Groups: []Bounds{{0, 2}},
		},
		Cols:  Side{Points: slices.Repeat([]Bounds{{0, 1}}, 3), Weights: ones, Limits: LimitBounds{Max: 1}},
		Costs: &cost.Table{Rows: 3, Cols: 3, Base: base}, PerPair: 1, Span: 100, MaxArcs: 9,
	}
	n := &network{meter: meter{ctx: t.Context()}}
	n.restart()
	err = n.load(p, &Solution{
		Flows: []Flow{{Row: 1, Col: 0, Amount: 1, Cost: -10}, {Row: 2, Col: 1, Amount: 1}},
		Cols:  Duals{Limits: []LimitDual{{Limit{Point: 0, Group: 0}, -10}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	n.balance()
	n.pricer = price.New(p.Costs, n.colPrices())
	source := n.rowNode(0)
	n.nodes[source].addArc(arc{to: 1, residual: 1})
	n.nodes[source].tied, n.floors[source] = true, 1

	if found, err := n.findPath(source, price.Infinity); !found || err != nil || n.search.sinkDist != 5 {
		t.Errorf("got %t, %v with the length %d; want a path of length 5", found, err, n.search.sinkDist)
	}
}
