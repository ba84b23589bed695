//go:build !purego

package cost

import "golang.org/x/sys/cpu"

// vectorScale does the work of plainScale for as many cells as it can: it stops
// near the end, and at a cost beyond 2^51.
func vectorScale(costs, cells []int64, scale float64) (done int) {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return scaleAVX2(costs[:len(cells)], cells, scale)
}

//go:noescape
func scaleAVX2(costs, cells []int64, scale float64) (done int)

// vectorReach does the work of plainReach for all but the last few costs.
func vectorReach(costs []int64) (bits uint64, done int) {
	if !cpu.X86.HasAVX2 || len(costs) < 4 {
		return 0, 0
	}
	done = len(costs) &^ 3
	return reachAVX2(costs[:done]), done
}

//go:noescape
func reachAVX2(costs []int64) uint64

// vectorLargestWhole does the work of plainLargestWhole for all but the last few cells.
func vectorLargestWhole(cells []int64, scale float64) (largest float64, done int) {
	if done = len(cells) &^ 3; !cpu.X86.HasAVX2 || done == 0 {
		return 0, 0
	}
	return largestWholeAVX2(cells[:done], scale), done
}

//go:noescape
func largestWholeAVX2(cells []int64, scale float64) float64

// vectorScaleWhole is vectorScale for cells that RequireWhole has accepted.
func vectorScaleWhole(costs, cells []int64, scale float64) (done int) {
	if done = len(cells) &^ 3; !cpu.X86.HasAVX2 || done == 0 {
		return 0
	}
	scaleWholeAVX2(costs[:done], cells, scale)
	return done
}

//go:noescape
func scaleWholeAVX2(costs, cells []int64, scale float64)
