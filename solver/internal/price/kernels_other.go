//go:build !amd64 || purego

package price

func addPrices(values, costs, prices []int64, negate bool) {
	plainAddPrices(values, costs, prices, negate)
}

func laneMinima(lanes, values []int64) { plainLaneMinima(lanes, values) }

func markBelow(marks []uint32, values []int64, limit int64) { plainMarkBelow(marks, values, limit) }

func foldLeast(lanes, values []float32) { plainFoldLeast(lanes, values) }

func ranked(values *[sample]float32, rank int) float32 { return plainRanked(values, rank) }

func listAtMost(cols []int32, values []float32, limit float32, from int) int {
	return plainListAtMost(cols, values, limit, from)
}
