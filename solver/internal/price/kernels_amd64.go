//go:build !purego

package price

import "golang.org/x/sys/cpu"

func addPrices(values, costs, prices []int64, negate bool) {
	done := 0
	if cpu.X86.HasAVX2 && len(costs) >= 4 {
		done = len(costs) &^ 3
		addPricesAVX2(values[:done], costs[:done], prices[:done], negate)
	}
	plainAddPrices(values[done:], costs[done:], prices[done:], negate)
}

func laneMinima(lanes, values []int64) {
	if cpu.X86.HasAVX2 {
		laneMinimaAVX2(lanes, values)
	} else {
		plainLaneMinima(lanes, values)
	}
}

func markBelow(marks []uint32, values []int64, limit int64) {
	if cpu.X86.HasAVX2 && len(marks) > 0 {
		markBelowAVX2(marks, values[:len(marks)*markBits], limit)
	} else {
		plainMarkBelow(marks, values, limit)
	}
}

//go:noescape
func addPricesAVX2(values, costs, prices []int64, negate bool)

//go:noescape
func laneMinimaAVX2(lanes, values []int64)

//go:noescape
func markBelowAVX2(marks []uint32, values []int64, limit int64)

func foldLeast(lanes, values []float32) {
	if cpu.X86.HasAVX2 {
		foldLeastAVX2(lanes, values)
	} else {
		plainFoldLeast(lanes, values)
	}
}

func ranked(values *[sample]float32, rank int) float32 {
	if cpu.X86.HasAVX2 {
		return rankedAVX2(values, rank)
	}
	return plainRanked(values, rank)
}

func listAtMost(cols []int32, values []float32, limit float32, from int) int {
	if cpu.X86.HasAVX2 {
		return listAtMostAVX2(cols, values, limit, from)
	}
	return plainListAtMost(cols, values, limit, from)
}

//go:noescape
func foldLeastAVX2(lanes, values []float32)

//go:noescape
func rankedAVX2(values *[sample]float32, rank int) float32

//go:noescape
func listAtMostAVX2(cols []int32, values []float32, limit float32, from int) int
