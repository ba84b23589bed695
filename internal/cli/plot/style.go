package plot

import (
	"fmt"
	"math"
)

const (
	ink       = "#1f2328"
	faintInk  = "#59636e"
	gridColor = "#dfe3e8"
	lineColor = "#57606a"
	// dimColor is for plain points, beside the marked ones of a problem with no matching.
	dimColor = "#aab2bb"
)

var (
	sideNames  = [2]string{"left", "right"}
	sideColors = [2]string{"#0072b2", "#e08a00"}
	markColors = [...]string{Short: "#d1242f", Contested: "#e69f00"}
	markNames  = [...]string{Short: "demand cannot be met", Contested: "competed for"}
	// hubColors have no red, which is for faults.
	hubColors = []string{"#0072b2", "#e08a00", "#009e73", "#b8529c", "#6f4bd8", "#8c5a2b", "#1aa7c9", "#7a8c00", "#243b7a", "#e377a8", "#0b6b5a"}
)

// style holds the colours and sizes, which follow how crowded the figure is.
type style struct {
	*Figure

	// hub is the side with fewer points.
	hub int
	// byHub gives each of its points a colour, shared by its pairs.
	byHub bool
	// counts are the points of each side that have each mark.
	counts [2][3]int
}

func newStyle(f *Figure) *style {
	const maxHubs = 200
	s := &style{Figure: f, hub: 1}
	if len(f.Sides[0]) < len(f.Sides[1]) {
		s.hub = 0
	}
	s.byHub = len(f.Pairs) > 0 && len(f.Sides[s.hub]) <= maxHubs
	for side, points := range f.Sides {
		for _, p := range points {
			s.counts[side][p.Mark]++
		}
	}
	return s
}

func (s *style) pairColor(pair [2]int) string {
	if s.byHub {
		return hubColors[pair[s.hub]%len(hubColors)]
	}
	return lineColor
}

func (s *style) pointColor(side, i int) string {
	switch mark := s.Sides[side][i].Mark; {
	case mark != Plain:
		return markColors[mark]
	case s.byHub && side == s.hub:
		return hubColors[i%len(hubColors)]
	default:
		return s.sideColor(side)
	}
}

func (s *style) sideColor(side int) string {
	switch {
	case len(s.Pairs) == 0 && s.counts[0][Short]+s.counts[1][Short] > 0:
		return dimColor
	case s.byHub:
		return faintInk
	default:
		return sideColors[side]
	}
}

// radius shrinks with the number of points, but keeps a few marked ones large.
func (s *style) radius(side int, mark Mark) float64 {
	crowd := len(s.Sides[side])
	if mark != Plain {
		crowd = s.counts[side][mark]
	}
	largest := 5.5
	if side != s.hub && mark == Plain && s.byHub {
		largest = 4
	}
	return min(max(60/math.Sqrt(float64(crowd)), 0.7), largest)
}

func (s *style) outline(side int) float64 {
	if s.radius(side, Plain) < 2.5 {
		return 0
	}
	return 1
}

// lineStyle makes lines thinner the more there are, and fainter the more pixels
// they would cover.
func (f *Figure) lineStyle(l layout, stride int) (width, opacity float64) {
	lines, length := 0, 0.0
	for i := 0; i < len(f.Pairs); i += stride {
		from, to := l.at(0, f.Pairs[i][0]), l.at(1, f.Pairs[i][1])
		lines, length = lines+1, length+math.Hypot(to.x-from.x, to.y-from.y)
	}
	return min(max(20/math.Sqrt(float64(lines)), 0.5), 1.6), min(max(250/math.Sqrt(length), 0.1), 0.8)
}

func (s *style) legend(c *canvas, y float64) {
	x := float64(margin)
	label := func(text string) {
		c.text(xy{x + 16, y + 4}, `fill="`+faintInk+`"`, text)
		x += 34 + textWidth(text)
	}
	for side, points := range s.Sides {
		c.marker(side, xy{x + 5, y}, 5, s.sideColor(side), "")
		label(fmt.Sprintf("%s (%d)", sideNames[side], len(points)))
	}
	if len(s.Pairs) > 0 {
		c.printf(`<path d="M%.1f %.1fh12" stroke="%s" stroke-width="1.6"/>`, x, y, lineColor)
		label(fmt.Sprintf("pairs (%d)", len(s.Pairs)))
	}
	for _, mark := range []Mark{Short, Contested} {
		for side := range s.Sides {
			if n := s.counts[side][mark]; n > 0 {
				c.marker(side, xy{x + 5, y}, 5, markColors[mark], "")
				label(fmt.Sprintf("%s (%d)", markNames[mark], n))
			}
		}
	}
}
