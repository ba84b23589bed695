//go:build !amd64 || purego

package cost

func vectorScale(_, _ []int64, _ float64) (done int) { return 0 }

func vectorMagnitudeBound([]int64) (bits uint64, done int) { return 0, 0 }

func vectorEstimate(_, _ []float32, _ []int64, _ float64, _ bool) (done int) { return 0 }

func vectorAdd(_, _, _ []float32) (done int) { return 0 }

func vectorLargestIntegral([]int64, float64) (largest float64, done int) { return 0, 0 }

func vectorScaleIntegral(_, _ []int64, _ float64) (done int) { return 0 }
