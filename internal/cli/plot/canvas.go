package plot

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const (
	fontSize   = 12
	lineHeight = 17
)

// xy is a position in pixels, with y growing downward.
type xy struct{ x, y float64 }

// canvas writes SVG. Errors surface when it is closed.
type canvas struct{ out *bufio.Writer }

func newCanvas(w io.Writer, title string, height float64) *canvas {
	c := &canvas{bufio.NewWriter(w)}
	height = math.Ceil(height)
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%g" viewBox="0 0 %[1]d %[2]g" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%d" fill="%s">`, pageWidth, height, fontSize, ink)
	c.printf(`<title>%s</title>`, escape(title))
	c.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	return c
}

func (c *canvas) close() error {
	c.printf("</svg>")
	return c.out.Flush()
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c.out, format+"\n", args...) }

func (c *canvas) group(attributes string, draw func()) {
	c.printf("<g %s>", attributes)
	draw()
	c.printf("</g>")
}

func (c *canvas) text(at xy, attributes, text string) {
	c.printf(`<text x="%.1f" y="%.1f" %s>%s</text>`, at.x, at.y, attributes, escape(text))
}

func (c *canvas) heading(title string, caption []string) {
	c.text(xy{margin, 32}, `font-size="18" font-weight="bold"`, shorten(title, 80))
	for i, line := range caption {
		c.text(xy{margin, 54 + lineHeight*float64(i)}, `font-size="13"`, line)
	}
}

// marker draws a left point as a disc, and a right point as a square.
func (c *canvas) marker(side int, at xy, radius float64, color, tooltip string) {
	element, shape := "circle", fmt.Sprintf(`cx="%.1f" cy="%.1f" r="%.2g"`, at.x, at.y, radius)
	if side == 1 {
		element, shape = "rect", fmt.Sprintf(`x="%.1f" y="%.1f" width="%.1f" height="%.1[3]f"`, at.x-radius, at.y-radius, 2*radius)
	}
	if tooltip == "" {
		c.printf(`<%s %s fill="%s"/>`, element, shape, color)
	} else {
		c.printf(`<%s %s fill="%s"><title>%s</title></%[1]s>`, element, shape, color, escape(tooltip))
	}
}

// line draws a path of its own width.
func (c *canvas) line(p path, color string, width float64, tooltip string) {
	if tooltip == "" {
		c.printf(`<path stroke="%s" stroke-width="%.2g" d="%s"/>`, color, width, p)
	} else {
		c.printf(`<path stroke="%s" stroke-width="%.2g" d="%s"><title>%s</title></path>`, color, width, p, escape(tooltip))
	}
}

// path is the data of an SVG path.
type path []byte

func (p *path) moveTo(at xy) { p.add('M', at) }

func (p *path) lineTo(at xy) { p.add('L', at) }

func (p *path) add(command byte, at xy) {
	*p = strconv.AppendFloat(append(*p, command), at.x, 'f', 1, 64)
	*p = strconv.AppendFloat(append(*p, ' '), at.y, 'f', 1, 64)
}

// escape makes a user's text inert, in the file and on a terminal that shows it.
func escape(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A Builder takes every write.
	return escaped.String()
}

// textWidth estimates the width of text in pixels.
func textWidth(text string) float64 {
	ems := 0.0
	for _, r := range text {
		switch {
		case width.LookupRune(r).Kind() == width.EastAsianWide:
			ems++
		case strings.ContainsRune("mwMW@", r):
			ems += 0.9
		case strings.ContainsRune(`ijlftrI .,:;'"()-`, r):
			ems += 0.36
		case unicode.IsUpper(r):
			ems += 0.72
		default:
			ems += 0.62
		}
	}
	return ems * fontSize
}

func shorten(text string, maxRunes int) string {
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes-1]) + "…"
	}
	return text
}

// wrap breaks a caption, whose type is a little larger, into lines that fit the page.
func wrap(text string, maxLines int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		switch last := len(lines) - 1; {
		case last >= 0 && textWidth(lines[last]+" "+word) < 0.94*(pageWidth-2*margin):
			lines[last] += " " + word
		case len(lines) == maxLines:
			lines[last] += "…"
			return lines
		default:
			lines = append(lines, word)
		}
	}
	return lines
}
