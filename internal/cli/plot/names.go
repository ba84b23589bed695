package plot

import (
	"cmp"
	"math"
	"slices"
)

// maxNamed is the most points of one kind that get their names on a scatter plot.
const maxNamed = 80

// box is a rectangle of pixels.
type box struct{ low, high xy }

func (b box) overlaps(other box) bool {
	return b.low.x < other.high.x && other.low.x < b.high.x && b.low.y < other.high.y && other.low.y < b.high.y
}

// label is a name that looks for a place.
type label struct {
	text  string
	bold  bool
	point xy
	// lines are the directions, as angles, in which the point's pairs leave it.
	lines []float64
}

// names puts each name beside its point where it covers no other. Marked points
// go first, then the smaller side.
func (l *scatter) names(c *canvas, s *style) {
	var labels []label
	var taken []box
	for _, mark := range []Mark{Short, Contested, Plain} {
		for _, side := range []int{s.hub, 1 - s.hub} {
			for i, p := range l.Sides[side] {
				if at, r := l.at(side, i), s.radius(side, mark); p.Mark == mark && s.counts[side][mark] <= maxNamed {
					labels = append(labels, label{shorten(p.Name, 28), side == s.hub || mark != Plain, at, l.lines(side, i)})
					taken = append(taken, box{xy{at.x - r, at.y - r}, xy{at.x + r, at.y + r}})
				}
			}
		}
	}
	for _, name := range labels {
		if place, toward, ok := l.room(name, taken); ok {
			taken = append(taken, place)
			name.draw(c, place, toward)
		}
	}
}

func (l *scatter) lines(side, i int) (angles []float64) {
	from := l.at(side, i)
	for _, pair := range l.Pairs {
		if pair[side] == i {
			to := l.at(1-side, pair[1-side])
			angles = append(angles, math.Atan2(to.y-from.y, to.x-from.x))
		}
	}
	return angles
}

// room finds a free place for a label, in a direction clear of its lines if it can.
func (l *scatter) room(name label, taken []box) (place box, toward xy, ok bool) {
	const gap, height, ample = 8, fontSize, math.Pi / 4
	width := textWidth(name.text)
	if name.bold {
		width *= 1.08
	}
	clearance := func(toward xy) float64 {
		least := ample
		for _, line := range name.lines {
			least = min(least, math.Abs(math.Remainder(line-math.Atan2(toward.y, toward.x), 2*math.Pi)))
		}
		if toward.x == 0 {
			return least / 2 // A name above or below spreads to both sides.
		}
		return least
	}
	directions := []xy{{1, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, -1}, {1, 1}, {-1, -1}, {-1, 1}}
	slices.SortStableFunc(directions, func(a, b xy) int { return cmp.Compare(clearance(b), clearance(a)) })
	for _, toward := range directions {
		reach := gap / max(1, 0.9*math.Hypot(toward.x, toward.y))
		low := xy{name.point.x + toward.x*reach + (toward.x-1)*width/2, name.point.y + toward.y*reach + (toward.y-1)*height/2}
		place := box{low, xy{low.x + width, low.y + height}}
		if l.inside(place.low) && l.inside(place.high) && !slices.ContainsFunc(taken, place.overlaps) {
			return place, toward, true
		}
	}
	return box{}, xy{}, false
}

// draw anchors the text at the end next to its point, since its width is a guess.
func (name label) draw(c *canvas, place box, toward xy) {
	at := xy{place.low.x + (1-toward.x)/2*(place.high.x-place.low.x), place.high.y - 2.5}
	font := `font-size="11" text-anchor="` + [3]string{"end", "middle", "start"}[int(toward.x)+1] + `"`
	if name.bold {
		font += ` font-weight="bold"`
	}
	c.text(at, font+` stroke="#fff" stroke-width="3" stroke-linejoin="round" opacity="0.85"`, name.text)
	c.text(at, font, name.text)
}
