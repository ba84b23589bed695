package plot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

const degree = math.Pi / 180

// eastOf returns how far east of a meridian a longitude is, from 0 up to 360.
func eastOf(meridian, longitude float64) float64 {
	east := math.Mod(longitude-meridian, 360)
	if east < 0 {
		east += 360
	}
	return east
}

// cutLongitude chooses where to cut the globe open: at the date line for points
// all over the world, and otherwise in the widest gap between them.
func cutLongitude(f *Figure) float64 {
	var east []float64
	for _, points := range f.Sides {
		for _, p := range points {
			east = append(east, eastOf(-180, p.Coordinates[1]))
		}
	}
	slices.Sort(east)
	const wide = 150
	cut, widest := -180.0, max(east[0]+360-east[len(east)-1], wide)
	for i := 1; i < len(east); i++ {
		if gap := east[i] - east[i-1]; gap > widest {
			cut, widest = east[i]-gap/2-180, gap
		}
	}
	return cut
}

// route adds the shortest way between two places, each a longitude and a
// latitude. What lies outside the frame is left out, so a way across the cut
// leaves by one edge and comes back by the other.
func (l *scatter) route(p *path, from, to xy) {
	const maxDegrees, maxPixels = 4, 30
	step := min(maxDegrees, 2*maxPixels*l.x.halfUnit) * degree
	a, b := toSphere(from), toSphere(to)
	angle := math.Atan2(r3.Norm(r3.Cross(a, b)), r3.Dot(a, b))
	if math.Pi-angle < 1e-6 { // Between antipodes, no way is the shortest.
		p.moveTo(l.pixel(from))
		p.lineTo(l.pixel(to))
		return
	}
	steps := max(int(math.Ceil(angle/step)), 1)
	last, drawing := from, false
	for i := 1; i <= steps; i++ {
		next := to
		if t := float64(i) / float64(steps); i < steps {
			v := r3.Add(r3.Scale(math.Sin((1-t)*angle), a), r3.Scale(math.Sin(t*angle), b))
			next = l.plane([]float64{math.Atan2(v.Z, math.Hypot(v.X, v.Y)) / degree, math.Atan2(v.Y, v.X) / degree})
		}
		start, end := l.pixel(last), l.pixel(next)
		visible := math.Abs(next.x-last.x) <= 180 && l.inside(start) && l.inside(end)
		if visible && !drawing {
			p.moveTo(start)
		}
		if visible {
			p.lineTo(end)
		} else if math.Abs(next.x-last.x) > 180 {
			l.acrossCut(p, last, next)
		}
		last, drawing = next, visible
	}
}

// acrossCut draws a short step over the cut twice, once at each edge.
func (l *scatter) acrossCut(p *path, from, to xy) {
	turn := math.Copysign(360, from.x-to.x)
	for _, ends := range [][2]xy{{from, {to.x + turn, to.y}}, {{from.x - turn, from.y}, to}} {
		if start, end := l.pixel(ends[0]), l.pixel(ends[1]); l.inside(start) && l.inside(end) {
			p.moveTo(start)
			p.lineTo(end)
		}
	}
}

func (l *scatter) inside(at xy) bool {
	return frameLeft <= at.x && at.x <= frameLeft+frameWidth && frameTop <= at.y && at.y <= frameTop+l.frameHeight
}

func toSphere(place xy) r3.Vec {
	sinLon, cosLon := math.Sincos(place.x * degree)
	sinLat, cosLat := math.Sincos(place.y * degree)
	return r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
}

func longitude(v float64) string {
	if v = math.Remainder(v, 360); math.Abs(v) == 180 {
		return "180°"
	}
	return bearing(v, "E", "W")
}

func latitude(v float64) string { return bearing(v, "N", "S") }

func bearing(v float64, positive, negative string) string {
	switch {
	case v > 0:
		return number(v) + "°" + positive
	case v < 0:
		return number(-v) + "°" + negative
	default:
		return "0°"
	}
}
