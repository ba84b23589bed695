package plot

import (
	"fmt"
	"slices"
	"strconv"
)

const (
	// widestLine is the width of the largest quantity, in ordinary lines.
	widestLine = 6
	// The most pairs whose quantities are written on their lines, and given as tooltips.
	maxLabelled, maxWithTooltips = 40, 2000
)

func (f *Figure) largestQuantity() int {
	if len(f.Quantities) == 0 {
		return 1
	}
	return slices.Max(f.Quantities)
}

// drawQuantities is drawPairs for pairs that repeat. Each has a line of its own width.
func (f *Figure) drawQuantities(c *canvas, l layout, s *style, stride int) {
	width, opacity := f.lineStyle(l, stride)
	perUnit := widestLine * width / float64(f.largestQuantity())
	c.group(fmt.Sprintf(`class="pairs" fill="none" stroke-opacity="%.2g"`, opacity), func() {
		for i := 0; i < len(f.Pairs); i += stride {
			pair, tooltip := f.Pairs[i], ""
			if len(f.Pairs) <= maxWithTooltips {
				tooltip = fmt.Sprintf("%s with %s: %d", f.Sides[0][pair[0]].Name, f.Sides[1][pair[1]].Name, f.Quantities[i])
			}
			var p path
			l.pair(&p, pair)
			c.line(p, s.pairColor(pair), max(perUnit*float64(f.Quantities[i]), width/2), tooltip)
		}
	})
	if len(f.Pairs) > maxLabelled || f.Geographic { // On a map, lines curve away from where the labels would be.
		return
	}
	c.group(`class="quantities" text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke"`, func() {
		// Lines cross at their middles, so each label is nearer the side with more points.
		const share = 0.3
		for i, pair := range f.Pairs {
			from, to := l.at(1-s.hub, pair[1-s.hub]), l.at(s.hub, pair[s.hub])
			c.text(xy{from.x + share*(to.x-from.x), from.y + share*(to.y-from.y) + 4}, `fill="`+ink+`"`, strconv.Itoa(f.Quantities[i]))
		}
	})
}
