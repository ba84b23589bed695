//go:build !amd64 || purego

package flow

import "unsafe"

func shorterArcs(found []entry, arcs []arc, base, sinkDist int64, prices, dists []int64) int {
	return plainShorterArcs(found, arcs, base, sinkDist, prices, dists)
}

func prefetch(unsafe.Pointer) {}
