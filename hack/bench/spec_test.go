package main

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
	"time"
)

// Our solver, given the spec, must find the optimum of the file that the peers
// are given. Enumeration stands in for the peers.
func TestSpecAndPeerInputAreOneProblem(t *testing.T) {
	const n = 3
	s := newSource(1, "test")
	points := func(m metric, decimals int) geometry {
		place := func(int) point { return point{180*s.Float64() - 90, 360*s.Float64() - 180} }
		return geometry{metric: m, left: repeat(n, place), right: repeat(n, place), decimals: decimals}
	}
	near := geometry{metric: euclidean, left: []point{{0}, {1}, {9}}, right: []point{{0}, {8}, {9}}, maxDistance: 6}
	tight := side{n, 1, 1}

	for name, in := range map[string]instance{
		"Euclidean":        square(n, 1, 2, points(euclidean, 0)),
		"SquaredEuclidean": square(n, 1, 2, points(squaredEuclidean, 1)),
		"Manhattan":        square(n, 1, 2, points(manhattan, 2)),
		"Chebyshev":        square(n, 1, 2, points(chebyshev, 3)),
		"Cosine":           square(n, 1, 2, points(cosine, 6)),
		"Haversine":        square(n, 1, 2, points(haversine, 2)),
		"unlimited":        square(n, 1, unlimited, matrix{{-1, -2, -3}, {4, -5, 6}, {7, 8, 9}}),
		"pairs":            square(n, 1, 1, pairList{pairs: s.sparsePairs(n, 2)}),
		"default":          square(n, 2, 2, pairList{pairs: s.sparsePairs(n, 1), fallback: new(int64(7))}),
		"infeasible":       square(n, 1, 1, near),
		"best effort":      {left: tight, right: tight, costs: near, bestEffort: true},
		"maximize":         {left: tight, right: side{n, 0, 2}, costs: s.randomMatrix(n, n), maximize: true},
		"groups":           grouped(n, matrix{{1, 9, 2}, {1, 8, 2}, {1, 7, 2}}, group{0, 2}, group{1, unlimited}),
		"Hungarian":        hungarianAssign(n)(s),
	} {
		t.Run(name, func(t *testing.T) {
			var file bytes.Buffer
			if err := writePeerInput(&file, in); err != nil {
				t.Fatal(err)
			}
			want := enumerate(t, &file)
			if in.maximize {
				want.Cost = -want.Cost
			}
			b := benchmark{options: options{runs: 1, timeout: time.Minute}}
			if got, err := b.measureInProcess(t.Context(), newObject("test", in)); err != nil || got.Optimum != want {
				t.Errorf("got %v, %v; want %v", got.Optimum, err, want)
			}
		})
	}
}

// enumerate reads a peer's input and tries every set of its pairs.
func enumerate(t *testing.T, file *bytes.Buffer) optimum {
	t.Helper()
	var header struct {
		Sides              [2]struct{ Count, Demand, Capacity int32 }
		BestEffort, Groups int32
	}
	if err := binary.Read(file, binary.NativeEndian, &header); err != nil {
		t.Fatal(err)
	}
	groups := make([]struct{ Demand, Capacity int32 }, header.Groups)
	if err := binary.Read(file, binary.NativeEndian, groups); err != nil {
		t.Fatal(err)
	}
	pairs := make([]struct {
		Ends [2]int32
		Cost int64
	}, file.Len()/16)
	if err := binary.Read(file, binary.NativeEndian, pairs); err != nil {
		t.Fatal(err)
	}

	best := optimum{Shortfall: math.MaxInt64}
	for set := range 1 << len(pairs) {
		var o optimum
		partners := [2]map[int32]int32{{}, {}}
		for i, p := range pairs {
			if set>>i&1 == 1 {
				o.Cost += p.Cost
				partners[0][p.Ends[0]]++
				partners[1][p.Ends[1]]++
			}
		}
		fits := true
		for i, s := range header.Sides {
			for p := range s.Count {
				fits = fits && partners[i][p] <= s.Capacity
				o.Shortfall += int64(max(s.Demand-partners[i][p], 0))
			}
		}
		for g, bounds := range groups {
			var count int32
			for p := int32(g); p < header.Sides[1].Count; p += header.Groups {
				count += partners[1][p]
			}
			fits = fits && count <= bounds.Capacity
			o.Shortfall += int64(max(bounds.Demand-count, 0))
		}
		if fits && (o.Shortfall < best.Shortfall || o.Shortfall == best.Shortfall && o.Cost < best.Cost) {
			best = o
		}
	}
	if best.Shortfall > 0 && header.BestEffort == 0 {
		return optimum{Infeasible: true}
	}
	return best
}
