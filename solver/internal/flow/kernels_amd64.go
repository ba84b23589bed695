//go:build !purego

package flow

import "unsafe"

// shorterArcs checks no index. Every head must be an index of prices and dists.
//
//go:noescape
func shorterArcs(found []entry, arcs []arc, base, sinkDist int64, prices, dists []int64) (count int)

// prefetch starts to load two cache lines. The address need not be valid.
//
//go:noescape
func prefetch(address unsafe.Pointer)
