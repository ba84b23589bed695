package plot

import (
	"math"
	"slices"
	"strconv"
)

const (
	frameLeft      = 72
	frameWidth     = pageWidth - frameLeft - margin
	frameTop       = 4
	minFrameHeight = 280
	maxFrameHeight = 760
	// inset keeps the outermost points, and their names, off the frame.
	inset = 36
)

// axis maps a coordinate to pixels. It works in halves, whose differences are
// finite for any coordinates.
type axis struct {
	// middle is the coordinate at the pixel center.
	middle, center float64
	// halfUnit is half of the change in the coordinate from one pixel to the next.
	halfUnit float64
}

func (a axis) pixel(v float64) float64 { return a.center + (v/2-a.middle/2)/a.halfUnit }

func (a axis) value(pixel float64) float64 { return a.middle + 2*(pixel-a.center)*a.halfUnit }

// scatter is the layout for points with coordinates, at one scale on both axes.
type scatter struct {
	*Figure

	x, y        axis
	frameHeight float64
	// west is the longitude at which a map is cut open.
	west float64
}

func newScatter(f *Figure) *scatter {
	l := &scatter{Figure: f}
	if f.Geographic {
		l.west = cutLongitude(f)
	}
	low, high := xy{math.Inf(1), math.Inf(1)}, xy{math.Inf(-1), math.Inf(-1)}
	for _, points := range f.Sides {
		for _, p := range points {
			v := l.plane(p.Coordinates)
			low, high = xy{min(low.x, v.x), min(low.y, v.y)}, xy{max(high.x, v.x), max(high.y, v.y)}
		}
	}
	middle, half := xy{low.x/2 + high.x/2, low.y/2 + high.y/2}, xy{high.x/2 - low.x/2, high.y/2 - low.y/2}
	squeeze := 1.0
	if f.Geographic {
		squeeze = max(math.Cos(middle.y*degree), 0.2) // Meridians draw together toward the poles.
	}
	halfUnit := max(half.x*squeeze/(frameWidth-2*inset), half.y/(maxFrameHeight-2*inset))
	if halfUnit < 1e-300 {
		halfUnit = max(math.Abs(middle.x)*1e-6, math.Abs(middle.y)*1e-6, 1e-3) // All points coincide.
	}
	l.frameHeight = max(half.y/halfUnit+2*inset, minFrameHeight)
	l.x = axis{middle.x, frameLeft + frameWidth/2, halfUnit / squeeze}
	l.y = axis{middle.y, frameTop + l.frameHeight/2, -halfUnit}
	return l
}

// plane returns the coordinates that go across and up.
func (l *scatter) plane(coordinates []float64) xy {
	if l.Geographic {
		return xy{l.west + eastOf(l.west, coordinates[1]), coordinates[0]}
	}
	return xy{coordinates[0], coordinates[1]}
}

func (l *scatter) pixel(v xy) xy { return xy{l.x.pixel(v.x), l.y.pixel(v.y)} }

func (l *scatter) height() float64 { return frameTop + l.frameHeight + 20 + margin }

func (l *scatter) at(side, i int) xy { return l.pixel(l.plane(l.Sides[side][i].Coordinates)) }

func (l *scatter) pair(p *path, pair [2]int) {
	if l.Geographic {
		l.route(p, l.plane(l.Sides[0][pair[0]].Coordinates), l.plane(l.Sides[1][pair[1]].Coordinates))
		return
	}
	p.moveTo(l.at(0, pair[0]))
	p.lineTo(l.at(1, pair[1]))
}

func (l *scatter) frame(c *canvas) {
	bottom := frameTop + l.frameHeight
	across, up := number, number
	if l.Geographic {
		across, up = longitude, latitude
	}
	var grid path
	c.group(`class="axes" font-size="11" fill="`+faintInk+`"`, func() {
		for _, v := range l.ticks(l.x, frameLeft, frameLeft+frameWidth) {
			x := l.x.pixel(v)
			grid.moveTo(xy{x, frameTop})
			grid.lineTo(xy{x, bottom})
			c.text(xy{x, bottom + 16}, `text-anchor="middle"`, across(v))
		}
		for _, v := range l.ticks(l.y, frameTop, bottom) {
			if y := l.y.pixel(v); !l.Geographic || math.Abs(v) <= 90 {
				grid.moveTo(xy{frameLeft, y})
				grid.lineTo(xy{frameLeft + frameWidth, y})
				c.text(xy{frameLeft - 6, y + 4}, `text-anchor="end"`, up(v))
			}
		}
		c.printf(`<path stroke="%s" d="%sM%d %dh%dv%.1fH%[3]dz" fill="none"/>`, gridColor, grid, frameLeft, frameTop, frameWidth, l.frameHeight)
	})
}

// ticks returns the round values between two pixels of an axis.
func (l *scatter) ticks(a axis, from, to float64) []float64 {
	const leastGap, maxTicks = 60, 20
	least := 2 * leastGap * math.Abs(a.halfUnit)
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	steps := []float64{power, 2 * power, 5 * power, 10 * power}
	if l.Geographic && least > 10 {
		steps = []float64{15, 30, 60, 90}
	}
	step := steps[len(steps)-1]
	if i := slices.IndexFunc(steps, func(step float64) bool { return step >= least }); i >= 0 {
		step = steps[i]
	}
	low, high := min(a.value(from), a.value(to)), max(a.value(from), a.value(to))
	var values []float64
	for i := range maxTicks {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high && !math.IsInf(v, 0) {
			values = append(values, v)
		}
	}
	return values
}

// number writes a tick without the noise of its last digits.
func number(v float64) string {
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'g', 9, 64)
}
