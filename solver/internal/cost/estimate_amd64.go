//go:build !purego

package cost

import "golang.org/x/sys/cpu"

// vectorEstimate does the work of plainEstimate for all but the last few cells.
func vectorEstimate(values, prices []float32, cells []int64, scale float64, negate bool) (done int) {
	done = len(cells) &^ 7
	if !cpu.X86.HasAVX2 || done == 0 {
		return 0
	}
	estimateAVX2(values[:done], prices[:done], cells, scale, negate)
	return done
}

//go:noescape
func estimateAVX2(values, prices []float32, cells []int64, scale float64, negate bool)

// vectorAdd sets values to prices plus costs, for all but the last few costs.
func vectorAdd(values, prices, costs []float32) (done int) {
	done = len(costs) &^ 7
	if !cpu.X86.HasAVX2 || done == 0 {
		return 0
	}
	addAVX2(values[:done], prices[:done], costs)
	return done
}

//go:noescape
func addAVX2(values, prices, costs []float32)
