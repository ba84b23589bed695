package geom

import "math"

// arcSeries holds the Taylor coefficients of asin(x)/x in x², highest first. Up to
// x = 1/2, those left out come to less than 3 parts in 10^7.
var arcSeries = [8]float32{143.0 / 10240, 231.0 / 13312, 63.0 / 2816, 35.0 / 1152, 5.0 / 112, 3.0 / 40, 1.0 / 6, 1}

// arcError is the most relative error of an estimated arcsine.
const arcError = 2e-6

// plainArcs turns half chords into prices plus scale times their arcsines, after
// adding shift to them. Infinity stays as it is. It is the portable twin of arcs.
func plainArcs(values, prices []float32, shift, scale float32) {
	for i, given := range values {
		x := min(max(given+shift, 0), 1)
		// Beyond a half, asin(x) = π/2 - 2 asin(√((1-x)/2)).
		wide := x > 0.5
		if wide {
			x = float32(math.Sqrt(float64((1 - x) * 0.5)))
		}
		square, sum := float32(x*x), arcSeries[0]
		for _, coefficient := range arcSeries[1:] {
			sum = float32(sum*square) + coefficient
		}
		angle := float32(sum * x)
		if wide {
			angle = math.Pi/2 - (angle + angle)
		}
		if given <= math.MaxFloat32 {
			values[i] = float32(angle*scale) + prices[i]
		}
	}
}
