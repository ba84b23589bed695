package solver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

const earthRadiusKm = 6371.0088

// space is Points in the form that geom measures. A distance is the length of a
// gap times unit.
type space struct {
	clouds [2]*geom.Cloud
	metric geom.Metric
	unit   float64
}

func (p Points) space() (*space, error) {
	s := &space{unit: 1, metric: geom.Metric{Norm: geom.SumSquares, MaxGap: math.Inf(1)}}
	place := func(dst, src []float64) string { copy(dst, src); return "" }
	switch p.Metric {
	case Euclidean:
		s.metric.Curve = geom.Root
	case SquaredEuclidean:
	case Manhattan:
		s.metric.Norm = geom.SumAbs
	case Chebyshev:
		s.metric.Norm = geom.MaxAbs
	case Cosine:
		s.unit, place = 0.5, placeDirection
	case Haversine:
		s.metric.Curve, s.unit, place = geom.Arc, 2*earthRadiusKm, placeOnGlobe
	default:
		return nil, &InputError{"Costs.Metric", -1, fmt.Sprintf("%d is not a metric", p.Metric)}
	}
	if err := s.place(p, place); err != nil {
		return nil, err
	}
	if p.Metric == Euclidean {
		s.rescale(p.MaxDistance)
	}
	if p.MaxDistance != nil {
		if !(*p.MaxDistance >= 0) {
			return nil, &InputError{"Costs.MaxDistance", -1, "must be zero or more"}
		}
		s.metric.MaxGap = s.metric.Curve.WidestGap(*p.MaxDistance / s.unit * (1 + 1e-12))
	}
	s.metric.Scale = s.unit * math.Pow10(p.Decimals)
	return s, nil
}

// place fills the clouds. Its function returns what is wrong with a point, if anything.
func (s *space) place(p Points, place func(dst, src []float64) string) error {
	given := 0
	for _, points := range [][][]float64{p.Right, p.Left} {
		if len(points) > 0 {
			given = len(points[0])
		}
	}
	dims := given
	if p.Metric == Haversine {
		given, dims = 2, 3
	}
	for side, points := range [][][]float64{p.Left, p.Right} {
		field := [2]string{"Costs.Left", "Costs.Right"}[side]
		for i, point := range points {
			if len(point) != given {
				return &InputError{field, i, fmt.Sprintf("has %d coordinates, not %d", len(point), given)}
			}
		}
		s.clouds[side] = geom.NewCloud(len(points), dims)
		for i, point := range points {
			for _, x := range point {
				if math.IsNaN(x) || math.IsInf(x, 0) {
					return &InputError{field, i, "has a coordinate that is not a finite number"}
				}
			}
			fault := place(s.clouds[side].At(i), point)
			if fault != "" {
				return &InputError{field, i, fault}
			}
		}
	}
	return nil
}

// placeDirection scales a vector to length one. Half the squared distance
// between two such vectors is their cosine distance.
func placeDirection(dst, src []float64) string {
	largest := 0.0
	for _, x := range src {
		if math.Abs(x) > largest {
			largest = math.Abs(x)
		}
	}
	if largest == 0 {
		return "is all zeros, and so has no direction"
	}
	sum := 0.0
	for _, x := range src {
		sum = geom.SumSquares.Add(sum, x/largest)
	}
	length := math.Sqrt(sum)
	for k, x := range src {
		dst[k] = x / largest / length
	}
	return ""
}

func placeOnGlobe(dst, src []float64) string {
	if math.Abs(src[0]) > 90 {
		return "has a latitude outside -90 to 90"
	}
	sinLat, cosLat := math.Sincos(src[0] * (math.Pi / 180))
	sinLon, cosLon := math.Sincos(math.Mod(src[1], 360) * (math.Pi / 180))
	dst[0], dst[1], dst[2] = cosLat*cosLon, cosLat*sinLon, sinLat
	return ""
}

// rescale divides the coordinates by a power of two, which is exact, so that the
// squares of allowed distances neither overflow nor vanish. It goes by those distances
// and not by the largest coordinate, beside which all of them may be tiny.
func (s *space) rescale(maxDistance *float64) {
	longest, largest := s.boxGap(geom.MaxAbs)
	longest = min(longest, largest) // a difference may overflow
	if maxDistance != nil {
		longest = min(longest, cmp.Or(*maxDistance, 1))
	}
	_, exponent := math.Frexp(longest)
	if exponent > -300 && exponent < 300 {
		return
	}
	// No coordinate may become infinite.
	s.unit = max(math.Ldexp(1, exponent-1), math.Ldexp(1, math.Ilogb(largest)-1020))
	for _, c := range s.clouds {
		for i := range c.Len() {
			for k := range c.At(i) {
				c.At(i)[k] /= s.unit
			}
		}
	}
}

// longest brackets the longest allowed distance. The lower end comes from
// walking to the farthest point of the other side, twice.
func (s *space) longest() (atLeast, atMost float64) {
	if s.clouds[Left].Len() == 0 || s.clouds[Right].Len() == 0 {
		return 0, 0
	}
	from, widest := s.clouds[Left].At(0), 0.0
	for _, side := range []Side{Right, Left} {
		to := s.clouds[side].At(0)
		for i := range s.clouds[side].Len() {
			gap := s.metric.Norm.Gap(from, s.clouds[side].At(i))
			if gap >= widest {
				to, widest = s.clouds[side].At(i), gap
			}
		}
		from = to
	}
	gap, _ := s.boxGap(s.metric.Norm)
	return s.distance(widest), s.distance(gap)
}

func (s *space) distance(gap float64) float64 {
	return s.metric.Curve.Length(min(gap, s.metric.MaxGap)) * s.unit
}

// boxGap returns the widest gap between the boxes around the two sides, and the
// largest magnitude of a coordinate.
func (s *space) boxGap(norm geom.Norm) (gap, largest float64) {
	var lo, hi [2][]float64
	for side, c := range s.clouds {
		if c.Len() == 0 {
			return 0, 0
		}
		lo[side], hi[side] = make([]float64, c.Dims()), make([]float64, c.Dims())
		c.Box(0, c.Len(), lo[side], hi[side])
	}
	for k := range lo[Left] {
		gap = norm.Add(gap, max(hi[Left][k]-lo[Right][k], hi[Right][k]-lo[Left][k]))
		largest = max(largest, hi[Left][k], hi[Right][k], -lo[Left][k], -lo[Right][k])
	}
	return gap, largest
}

// base returns the costs, and a number that none of them exceeds.
func (s *space) base(limit int64) (cost.Base, int64, error) {
	gap, _ := s.boxGap(s.metric.Norm)
	if gap == 0 || s.metric.MaxGap == 0 {
		s.metric.Scale = 0 // all costs are zero, even at a scale too large for a float
	}
	largest := s.metric.Curve.Length(min(gap, s.metric.MaxGap)) * s.metric.Scale
	if !(largest <= float64(limit)*(1+1e-12)) {
		return nil, 0, fmt.Errorf("%w: distances up to %g are above the limit of %d at this Decimals", ErrOverflow, s.distance(gap), limit)
	}
	return &cost.Points{Rows: s.clouds[Left], Cols: s.clouds[Right], Metric: &s.metric}, int64(largest*(1+1e-12)) + 1, nil
}

// Distances returns a function that gives the distance of a pair before it is
// rounded, or +Inf beyond MaxDistance. The function is safe for concurrent use.
func (p Points) Distances() (func(left, right int) float64, error) {
	s, err := p.space()
	if err != nil {
		return nil, err
	}
	return func(left, right int) (distance float64) {
		gap := s.metric.Norm.Gap(s.clouds[Left].At(left), s.clouds[Right].At(right))
		switch {
		case gap > s.metric.MaxGap:
			return math.Inf(1)
		case p.Metric == Euclidean && gap < 1e-280: // The squares may have vanished.
			for k, x := range p.Left[left] {
				distance = math.Hypot(distance, x-p.Right[right][k])
			}
			return distance
		default:
			return s.distance(gap)
		}
	}, nil
}
