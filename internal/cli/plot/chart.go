package plot

import "fmt"

// Chart shows one load, with a bar for each point.
type Chart struct {
	Title string
	Side  int
	// Bars are drawn from the top down.
	Bars []Bar
}

// Bar is the load of a point against its limits. A limit of zero is not drawn.
type Bar struct {
	Name, Label    string
	Load, Min, Max float64
	// Broken says that the load is outside the limits.
	Broken bool
}

const (
	// Up to maxNamedBars have a row each. Of more, up to maxBars share profileHeight.
	maxNamedBars  = 40
	maxBars       = 240
	profileHeight = 240
	barsWidth     = pageWidth - 2*nameWidth
	chartHeading  = 28
)

func (l *Chart) rowHeight() float64 {
	if len(l.Bars) <= maxNamedBars {
		return lineHeight
	}
	return profileHeight / float64(min(len(l.Bars), maxBars))
}

func (l *Chart) height() float64 {
	return chartHeading + l.rowHeight()*float64(min(len(l.Bars), maxBars)) + margin
}

// shown returns bars at even steps from the first to the last.
func (l *Chart) shown() []Bar {
	if len(l.Bars) <= maxBars {
		return l.Bars
	}
	bars := make([]Bar, maxBars)
	for i := range bars {
		bars[i] = l.Bars[i*(len(l.Bars)-1)/(maxBars-1)]
	}
	return bars
}

// draw shows the max as a track behind the bar, and the min as a tick across it.
func (l *Chart) draw(c *canvas, top float64) {
	bars, row, title := l.shown(), l.rowHeight(), l.Title
	if len(bars) < len(l.Bars) {
		title += fmt.Sprintf(" (%d of %d points, at even steps)", len(bars), len(l.Bars))
	}
	longest := 0.0
	for _, b := range bars {
		longest = max(longest, b.Load, b.Min, b.Max)
	}
	length := func(v float64) float64 {
		if v == 0 {
			return 0
		}
		return v / longest * barsWidth
	}
	thickness := row
	if len(bars) <= maxNamedBars {
		thickness -= 4
	}
	c.group(fmt.Sprintf(`class="load" transform="translate(0 %.1f)"`, top), func() {
		c.text(xy{margin, 14}, `font-size="13" font-weight="bold"`, title)
		free := 0.0
		for i, b := range bars {
			y := chartHeading + row*float64(i)
			box := func(x, width float64, color string) {
				c.printf(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`, nameWidth+x, y, width, thickness, color)
			}
			color := sideColors[l.Side]
			if b.Broken {
				color = markColors[Short]
			}
			if b.Max > 0 {
				box(0, length(b.Max), gridColor)
			}
			box(0, length(b.Load), color)
			if b.Min > 0 {
				box(length(b.Min)-1, 2, ink)
			}
			if y >= free {
				c.text(xy{nameWidth - 12, y + thickness/2 + 4}, `text-anchor="end"`, shorten(b.Name, 30))
				c.text(xy{nameWidth + barsWidth + 12, y + thickness/2 + 4}, `fill="`+faintInk+`"`, shorten(b.Label, 34))
				free = y + rowHeight
			}
		}
	})
}
