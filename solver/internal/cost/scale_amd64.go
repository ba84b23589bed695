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

// vectorMagnitudeBound does the work of plainMagnitudeBound for all but the last few costs.
func vectorMagnitudeBound(costs []int64) (bits uint64, done int) {
	if !cpu.X86.HasAVX2 || len(costs) < 4 {
		return 0, 0
	}
	done = len(costs) &^ 3
	return magnitudeBoundAVX2(costs[:done]), done
}

//go:noescape
func magnitudeBoundAVX2(costs []int64) uint64

// vectorLargestIntegral does the work of plainLargestIntegral for all but the last few cells.
func vectorLargestIntegral(cells []int64, scale float64) (largest float64, done int) {
	done = len(cells) &^ 3
	if !cpu.X86.HasAVX2 || done == 0 {
		return 0, 0
	}
	return largestIntegralAVX2(cells[:done], scale), done
}

//go:noescape
func largestIntegralAVX2(cells []int64, scale float64) float64

// vectorScaleIntegral is vectorScale for cells that RequireIntegral has accepted.
func vectorScaleIntegral(costs, cells []int64, scale float64) (done int) {
	done = len(cells) &^ 3
	if !cpu.X86.HasAVX2 || done == 0 {
		return 0
	}
	scaleIntegralAVX2(costs[:done], cells, scale)
	return done
}

//go:noescape
func scaleIntegralAVX2(costs, cells []int64, scale float64)
