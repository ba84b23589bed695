//go:build !amd64 || purego

package flow

import "unsafe"

func shorterArcs(found []entry, arcs []arc, base, reach int64, prices, dists []int64) int {
	return plainShorterArcs(found, arcs, base, reach, prices, dists)
}

func prefetch(unsafe.Pointer) {}
