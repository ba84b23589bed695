// Package plot draws a matching as SVG: where its points lie if they have
// coordinates, and otherwise in two columns. It also draws a placement's nodes.
package plot

import (
	"fmt"
	"io"
	"slices"
)

// Figure is what to draw.
type Figure struct {
	Title, Caption string
	// Sides are the left points, then the right points.
	Sides [2][]Point
	// Pairs hold an index into each side.
	Pairs [][2]int
	// Quantities, unless nil, says how often each pair is used.
	Quantities []int
	// Geographic says that coordinates are [latitude, longitude] in degrees.
	Geographic bool
	// Loads are drawn below the pairs.
	Loads []Chart
}

// Point is a point of either side.
type Point struct {
	Name        string
	Coordinates []float64
	Mark        Mark
}

// Mark sets a point apart.
type Mark int

// The marks.
const (
	Plain Mark = iota
	// Short is for a point whose demand cannot be met.
	Short
	// Contested is for a point that the short ones compete for.
	Contested
)

const (
	pageWidth = 960
	margin    = 24
	// maxPairs keeps the file small enough for a browser to open.
	maxPairs = 100_000
)

// layout says where things go, below the heading.
type layout interface {
	height() float64
	// at returns the position of a point.
	at(side, i int) xy
	// frame draws what lies behind the pairs.
	frame(c *canvas)
	// pair adds the line of a pair to a path.
	pair(p *path, pair [2]int)
	// names draws as many names as there is room for.
	names(c *canvas, s *style)
}

// Write draws the figure.
func Write(w io.Writer, f *Figure) error {
	var l layout
	var notes []string
	if dimensions := f.dimensions(); dimensions >= 2 {
		l = newScatter(f)
		if dimensions > 2 {
			notes = append(notes, fmt.Sprintf("The first 2 of %d coordinates are shown.", dimensions))
		}
	} else {
		l = newColumns(f)
	}
	stride := (len(f.Pairs) + maxPairs - 1) / maxPairs
	if stride > 1 {
		notes = append(notes, fmt.Sprintf("One pair in %d is drawn.", stride))
	}
	if f.largestQuantity() > 1 {
		notes = append(notes, fmt.Sprintf("A line is wider for more units, up to %d.", f.largestQuantity()))
	}
	s := newStyle(f)
	caption := append(wrap(f.Caption, 6), notes...)
	top := 76 + lineHeight*float64(len(caption))

	bottom := top + l.height()
	height := bottom
	for i := range f.Loads {
		height += f.Loads[i].height()
	}

	c := newCanvas(w, f.Title, height)
	c.heading(f.Title, caption)
	s.legend(c, top-16)
	c.group(fmt.Sprintf(`transform="translate(0 %g)"`, top), func() {
		l.frame(c)
		if f.largestQuantity() > 1 {
			f.drawQuantities(c, l, s, stride)
		} else {
			f.drawPairs(c, l, s, stride)
		}
		f.drawPoints(c, l, s)
		l.names(c, s)
	})
	for i := range f.Loads {
		f.Loads[i].draw(c, bottom)
		bottom += f.Loads[i].height()
	}
	return c.close()
}

// dimensions returns the number of coordinates that every point has.
func (f *Figure) dimensions() int {
	least := -1
	for _, points := range f.Sides {
		for _, p := range points {
			if least < 0 || len(p.Coordinates) < least {
				least = len(p.Coordinates)
			}
		}
	}
	return least
}

// drawPairs draws short runs of pairs as one path each. Within a path, lines
// that cross do not darken one another, and a path for each would be too many.
func (f *Figure) drawPairs(c *canvas, l layout, s *style, stride int) {
	var pairs [][2]int
	for i := 0; i < len(f.Pairs); i += stride {
		pairs = append(pairs, f.Pairs[i])
	}
	slices.SortStableFunc(pairs, func(a, b [2]int) int { return a[s.hub] - b[s.hub] })
	run := 1 + len(pairs)/4000
	width, opacity := f.lineStyle(l, stride)
	c.group(fmt.Sprintf(`class="pairs" fill="none" stroke-width="%.2g" stroke-opacity="%.2g"`, width, opacity), func() {
		var p path
		for i, pair := range pairs {
			l.pair(&p, pair)
			if i+1 == len(pairs) || (i+1)%run == 0 || s.pairColor(pairs[i+1]) != s.pairColor(pair) {
				c.printf(`<path stroke="%s" d="%s"/>`, s.pairColor(pair), p)
				p = p[:0]
			}
		}
	})
}

// drawPoints draws the smaller side over the larger, and marked points over the rest.
func (f *Figure) drawPoints(c *canvas, l layout, s *style) {
	const maxTooltips = 2000
	for _, side := range []int{1 - s.hub, s.hub} {
		c.group(fmt.Sprintf(`class="%s" stroke="#fff" stroke-width="%.2g"`, sideNames[side], s.outline(side)), func() {
			for _, mark := range []Mark{Plain, Contested, Short} {
				for i, p := range f.Sides[side] {
					if p.Mark != mark {
						continue
					}
					tooltip := ""
					if s.counts[side][mark] <= maxTooltips {
						tooltip = p.Name
					}
					c.marker(side, l.at(side, i), s.radius(side, mark), s.pointColor(side, i), tooltip)
				}
			}
		})
	}
}
