package plot

import (
	"fmt"
	"io"
	"strconv"
)

// Pool is nodes by domain, with the pods on each.
type Pool struct {
	Title, Caption string
	Domains        []Domain
}

// Domain is a band of nodes.
type Domain struct {
	Load
	Nodes []Load
}

// Load is the pods of a node or a domain, beside its bounds.
type Load struct {
	Name string
	// Max is negative if there is none.
	Pods, Min, Max int
}

const (
	tileWidth, tileHeight, tileGap = 144.0, 58.0, 9.6
	tilesInRow                     = 6
	bandHeading                    = 34.0
	// maxDots is the most pods that a tile shows one by one, and maxTiles keeps the
	// file small enough for a browser to open.
	maxDots, maxTiles = 11, 6000

	withinColor, shortColor, overColor = "#2166ac", "#b35806", "#b2182b"
)

// state says in words what the color does.
func (l Load) state() (text, color string) {
	switch {
	case l.Max < 0 && l.Min == 0:
		text = strconv.Itoa(l.Pods)
	case l.Max < 0:
		text = fmt.Sprintf("%d, min %d", l.Pods, l.Min)
	default:
		text = fmt.Sprintf("%d of %d–%d", l.Pods, l.Min, l.Max)
	}
	switch {
	case l.Pods < l.Min:
		return fmt.Sprintf("%s: %d short", text, l.Min-l.Pods), shortColor
	case l.Max >= 0 && l.Pods > l.Max:
		return fmt.Sprintf("%s: %d over", text, l.Pods-l.Max), overColor
	default:
		return text, withinColor
	}
}

// WritePool draws each domain as a band, with a tile for each node and a dot for each pod.
func WritePool(w io.Writer, p *Pool) error {
	caption := wrap(p.Caption, 6)
	domains := p.Domains[:min(len(p.Domains), maxTiles)]
	shown := func(d Domain) []Load { return d.Nodes[:min(len(d.Nodes), max(1, maxTiles/len(domains)))] }
	bandHeight := func(d Domain) float64 {
		return bandHeading + float64((len(shown(d))+tilesInRow-1)/tilesInRow)*(tileHeight+tileGap)
	}
	height, hidden := 0.0, len(domains) < len(p.Domains)
	for _, d := range domains {
		height, hidden = height+bandHeight(d), hidden || len(shown(d)) < len(d.Nodes)
	}
	if hidden {
		caption = append(caption, "Not every node is drawn.")
	}
	y := 50 + lineHeight*float64(len(caption))

	c := newCanvas(w, p.Title, y+height+margin)
	c.heading(p.Title, caption)
	for _, d := range domains {
		state, color := d.state()
		c.text(xy{margin, y + 24}, `font-size="14" font-weight="bold"`, shorten(d.Name, 70))
		c.text(xy{pageWidth - margin, y + 24}, fmt.Sprintf(`font-size="14" text-anchor="end" fill="%s"`, color), state)
		for i, node := range shown(d) {
			c.tile(xy{margin + float64(i%tilesInRow)*(tileWidth+tileGap), y + bandHeading + float64(i/tilesInRow)*(tileHeight+tileGap)}, node)
		}
		y += bandHeight(d)
	}
	return c.close()
}

func (c *canvas) tile(at xy, node Load) {
	state, color := node.state()
	c.printf(`<rect class="node" x="%.1f" y="%.1f" width="%g" height="%g" rx="4" fill="#f6f7f9" stroke="%s"><title>%s</title></rect>`,
		at.x, at.y, tileWidth, tileHeight, color, escape(node.Name))
	// The names of a pool's nodes differ at their ends.
	name := []rune(node.Name)
	for textWidth(string(name)) > tileWidth-14 {
		name = append([]rune("…"), name[2:]...)
	}
	c.text(xy{at.x + 7, at.y + 16}, "", string(name))
	for i := range min(max(node.Pods, node.Min), maxDots) {
		fill := color
		if i >= node.Pods {
			fill = "none"
		}
		c.printf(`<circle cx="%.1f" cy="%.1f" r="4" fill="%s" stroke="%s"/>`, at.x+12+12*float64(i), at.y+29, fill, color)
	}
	c.text(xy{at.x + 7, at.y + 50}, fmt.Sprintf(`fill="%s"`, color), state)
}
