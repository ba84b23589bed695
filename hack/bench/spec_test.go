package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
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

	instances := map[string]instance{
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
	}
	for i := range 200 {
		if in := s.mix(40); in.left.count+in.right.count < 30 && in.perPair < 1000 {
			instances[fmt.Sprint(i, " ", in.describe())] = in
		}
	}
	for name, in := range instances {
		t.Run(name, func(t *testing.T) {
			var file bytes.Buffer
			if err := writePeerInput(&file, in); err != nil {
				t.Fatal(err)
			}
			want := solveNetwork(t, &file)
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

// solveNetwork reads a peer's input, and sends one unit at a time along a cheapest path.
func solveNetwork(t *testing.T, file *bytes.Buffer) (found optimum) {
	t.Helper()
	var header struct{ Nodes, Scale int64 }
	err := binary.Read(file, binary.NativeEndian, &header)
	excess := make([]int64, header.Nodes)
	err = errors.Join(err, binary.Read(file, binary.NativeEndian, excess))
	arcs := make([]struct {
		From, To, Capacity int32
		Kind               arcKind
		Cost               int64
	}, file.Len()/24)
	if err := errors.Join(err, binary.Read(file, binary.NativeEndian, arcs)); err != nil {
		t.Fatal(err)
	}
	flows := make([]int32, len(arcs))
	push := func(i int, amount int32) {
		flows[i] += amount
		excess[arcs[i].From] -= int64(amount)
		excess[arcs[i].To] += int64(amount)
	}
	for i, a := range arcs {
		push(i, a.Capacity*int32(oneIf(a.Cost < 0)))
	}
	for source := 0; source < len(excess); source += oneIf(excess[source] <= 0) {
		dist, via := map[int32]int64{int32(source): 0}, map[int32]int{}
		for changed := excess[source] > 0; changed; {
			changed = false
			relax := func(from, to int32, cost int64, arc int, open bool) {
				old, reached := dist[to]
				if d, ok := dist[from]; open && ok && (!reached || d+cost < old) {
					dist[to], via[to], changed = d+cost, arc, true
				}
			}
			for i, a := range arcs {
				relax(a.From, a.To, a.Cost, i, flows[i] < a.Capacity)
				relax(a.To, a.From, -a.Cost, i, flows[i] > 0)
			}
		}
		sinks := slices.DeleteFunc(slices.Sorted(maps.Keys(dist)), func(v int32) bool { return excess[v] >= 0 })
		if excess[source] <= 0 {
			continue
		} else if len(sinks) == 0 {
			return optimum{Infeasible: true}
		}
		for v := sinks[0]; int(v) != source; {
			a := arcs[via[v]]
			push(via[v], int32(2*oneIf(a.To == v)-1))
			v = a.From + a.To - v
		}
	}
	for i, a := range arcs {
		found.Cost += int64(flows[i]) * (a.Cost / header.Scale) * int64(oneIf(a.Kind == pairArc))
		found.Shortfall += int64(flows[i]) * int64(oneIf(a.Kind == unmetArc))
	}
	return found
}
