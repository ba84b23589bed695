package simplex

import (
	"math"
	"math/rand/v2"
	"testing"
)

// checkTree holds the ring, the sizes and the ends of the runs against the parents.
func checkTree(t *testing.T, n *Network) {
	t.Helper()
	isBelow := func(v, ancestor int32) bool {
		for v >= 0 && v != ancestor {
			v = n.nodes[v].parent
		}
		return v == ancestor
	}
	for v := range int32(len(n.nodes)) {
		size, last := int32(0), n.previous[v]
		for u := range int32(len(n.nodes)) {
			if isBelow(u, v) {
				size, last = size+1, n.next[last]
				if !isBelow(last, v) || n.previous[n.next[last]] != last {
					t.Fatalf("the run of %d is broken at %d", v, last)
				}
			}
		}
		if size != n.nodes[v].size || last != n.last[v] {
			t.Fatalf("node %d has size %d and ends at %d, want %d and %d", v, n.nodes[v].size, n.last[v], size, last)
		}
		if v != Root && n.edges[v].up <= 0 {
			t.Fatalf("node %d cannot send flow to the root", v)
		}
	}
}

// checkOptimal holds if the residual arcs are those of a circulation on the given arcs,
// and none has a negative reduced cost. No two given arcs may join the same nodes.
func checkOptimal(t *testing.T, n *Network, given []Arc) {
	t.Helper()
	residual := map[[2]int32]Arc{}
	for a := range n.Residual() {
		if n.ReducedCost(a) < 0 || a.Room <= 0 {
			t.Fatalf("%+v has the reduced cost %d", a, n.ReducedCost(a))
		}
		residual[[2]int32{a.From, a.To}] = a
	}
	excess := make([]int, len(n.Prices))
	for _, a := range given {
		forth, back := residual[[2]int32{a.From, a.To}], residual[[2]int32{a.To, a.From}]
		if forth.Room+back.Room != a.Room || forth.Room > 0 && forth.Cost != a.Cost || back.Room > 0 && back.Cost != -a.Cost {
			t.Fatalf("%+v has become %+v and %+v", a, forth, back)
		}
		excess[a.From] -= back.Room
		excess[a.To] += back.Room
	}
	for v, flow := range excess {
		if flow != 0 {
			t.Fatalf("node %d has the excess %d", v, flow)
		}
	}
}

func TestAGrowingNetworkStaysOptimal(t *testing.T) {
	for seed := range uint64(300) {
		r, n := rand.New(rand.NewPCG(seed, 1)), New(0, 0)
		var given []Arc
		joined, costs := map[[2]int32]bool{}, 1+r.Int64N(20)
		draw := func(from, to int32) Arc {
			joined[[2]int32{from, to}], joined[[2]int32{to, from}] = true, true
			given = append(given, Arc{from, to, r.Int64N(2*costs) - costs, 1 + r.IntN(3)})
			return given[len(given)-1]
		}
		for range 4 {
			for range 6 {
				a := draw(int32(len(n.Prices)), r.Int32N(int32(len(n.Prices))))
				n.AddNode(a.To, a.Cost, a.Room, 0)
			}
			for range 30 {
				from, to := r.Int32N(int32(len(n.Prices))), r.Int32N(int32(len(n.Prices)))
				if from != to && !joined[[2]int32{from, to}] {
					n.AddArc(draw(from, to))
					checkTree(t, n)
				}
			}
			by := func(a Arc) int64 { return int64((a.From - a.To) % 3) }
			n.Lengthen(by)
			for i, a := range given {
				given[i].Cost += by(a)
			}
			if !n.Improve(math.MaxInt) || n.Prices[Root] != 0 {
				t.Fatalf("seed %d: not optimal, or the root has the price %d", seed, n.Prices[Root])
			}
			checkTree(t, n)
			checkOptimal(t, n, given)
		}
	}
}
