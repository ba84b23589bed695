package plot

import (
	"encoding/xml"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// element is a node of an SVG document.
type element struct {
	XMLName  xml.Name
	Class    string    `xml:"class,attr"`
	Fill     string    `xml:"fill,attr"`
	D        string    `xml:"d,attr"`
	X        float64   `xml:"cx,attr"`
	Y        float64   `xml:"cy,attr"`
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

func (e element) all(match func(element) bool) (found []element) {
	if match(e) {
		found = append(found, e)
	}
	for _, child := range e.Children {
		found = append(found, child.all(match)...)
	}
	return found
}

func (e element) group(class string) []element {
	return e.all(func(e element) bool { return e.Class == class })[0].Children
}

func (e element) says(text string) bool {
	return e.all(func(e element) bool { return e.XMLName.Local == "text" && e.Text == text }) != nil
}

func draw(t *testing.T, f *Figure) (svg element) {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, f); err != nil {
		t.Fatal(err)
	}
	if bad := regexp.MustCompile(`.*(NaN|Inf\b|%!).*`).FindString(text.String()); bad != "" {
		t.Errorf("not a number in %s", bad)
	}
	if err := xml.Unmarshal([]byte(text.String()), &svg); err != nil {
		t.Fatal(err)
	}
	return svg
}

func at(coordinates ...[]float64) (points []Point) {
	for i, c := range coordinates {
		points = append(points, Point{Name: "p" + strconv.Itoa(i), Coordinates: c})
	}
	return points
}

func TestTextStaysText(t *testing.T) {
	const name = `</text><script>&"`
	for _, coordinates := range [][]float64{nil, {1, 2}} {
		points := []Point{{Name: name, Coordinates: coordinates}}
		svg := draw(t, &Figure{Title: "\x1b\xff" + name, Caption: name, Sides: [2][]Point{points, points}})
		if !svg.says(name) || !svg.says("\uFFFD\uFFFD"+name) || svg.all(func(e element) bool { return e.XMLName.Local == "script" }) != nil {
			t.Errorf("got %+v", svg)
		}
	}
}

func TestBothAxesHaveOneScale(t *testing.T) {
	left := draw(t, &Figure{Sides: [2][]Point{at([]float64{0, 0}, []float64{4, 0}, []float64{0, 1})}}).group("left")
	if across, up := left[1].X-left[0].X, left[0].Y-left[2].Y; up <= 0 || math.Abs(across-4*up) > 0.5 {
		t.Errorf("4 across is %g pixels, and 1 up is %g", across, up)
	}
}

func TestAwkwardCoordinatesStayOnThePage(t *testing.T) {
	for _, f := range []Figure{
		{Sides: [2][]Point{at([]float64{3, 3}), at([]float64{3, 3})}},
		{Sides: [2][]Point{at([]float64{-1e308, 1e308}), at([]float64{1e308, -1e308})}},
		{Sides: [2][]Point{at([]float64{0, 0}), at([]float64{5e-324, 0})}},
		{Sides: [2][]Point{at([]float64{1e15, 0, 7}), at([]float64{1e15 + 1, 0, 8})}},
		{Sides: [2][]Point{at([]float64{1}), at([]float64{2})}},
		{Sides: [2][]Point{at([]float64{90, 0}), at([]float64{-90, 0})}, Geographic: true},
		{Sides: [2][]Point{at([]float64{1, -360}), at([]float64{1, 360})}, Geographic: true},
		{Sides: [2][]Point{at([]float64{1e300, 0}), at([]float64{0, 1e300})}, Geographic: true},
	} {
		f.Pairs = [][2]int{{0, 0}}
		if p := draw(t, &f).group("left")[0]; p.X < 0 || p.X > pageWidth || p.Y < 0 || p.Y > maxColumnHeight {
			t.Errorf("%v is drawn at %g, %g", f.Sides, p.X, p.Y)
		}
	}
	if !draw(t, &Figure{}).says("left (0)") {
		t.Error("an empty figure has no legend")
	}
}

func TestDateLine(t *testing.T) {
	f := &Figure{Geographic: true, Pairs: [][2]int{{0, 0}}, Sides: [2][]Point{at([]float64{-17, 175}), at([]float64{-14, -172})}}
	if svg := draw(t, f); !svg.says("180°") || !svg.says("176°W") || !svg.says("16°S") || strings.Count(svg.group("pairs")[0].D, "M") != 1 {
		t.Errorf("a map of the Pacific should be whole: %+v", svg)
	}
	f.Sides[0] = at([]float64{-17, 175}, []float64{0, 60}, []float64{0, -60})
	if line := draw(t, f).group("pairs")[0].D; strings.Count(line, "M") < 2 {
		t.Errorf("on a map of the world, the pair should leave by one edge and return by the other: %s", line)
	}
}

func TestAMarkedPointStandsOutOfACrowd(t *testing.T) {
	for _, dimensions := range []int{0, 2} {
		points := make([]Point, 5000)
		for i := range points {
			points[i] = Point{Name: "p" + strconv.Itoa(i), Coordinates: []float64{float64(i % 70), float64(i / 70)}[:dimensions]}
		}
		points[2525].Mark = Short
		svg := draw(t, &Figure{Sides: [2][]Point{points}})
		left := svg.group("left")
		marked := slices.IndexFunc(left, func(e element) bool { return e.Fill == markColors[Short] })
		if len(left) != len(points) || marked != len(left)-1 || !svg.says("p2525") {
			t.Errorf("%d dimensions: %d points, of which number %d is marked", dimensions, len(left), marked)
		}
	}
}

func TestQuantitiesAreShown(t *testing.T) {
	sides := [2][]Point{at([]float64{0, 0}), at([]float64{1, 0}, []float64{0, 1})}
	sides[0][0].Name = "<a>"
	svg := draw(t, &Figure{Sides: sides, Pairs: [][2]int{{0, 0}, {0, 1}}, Quantities: []int{300, 17}})
	if lines := svg.group("pairs"); len(lines) != 2 || lines[1].Children[0].Text != "<a> with p1: 17" {
		t.Errorf("the lines are %v", lines)
	}
	if !svg.says("300") || !svg.says("17") {
		t.Error("a quantity is not written on its line")
	}
}

func TestChartsOfLoads(t *testing.T) {
	const name = `</text><script>&"`
	few := Chart{Title: name, Bars: []Bar{{Name: name, Label: "5 of 4", Load: 5, Min: 1, Max: 4, Broken: true}, {Name: "idle"}}}
	many := Chart{Title: "many", Side: 1, Bars: make([]Bar, 5000)}
	many.Bars[0] = Bar{Name: "fullest", Load: 1e308}
	svg := draw(t, &Figure{Loads: []Chart{few, many, {Title: "empty"}}})
	if !svg.says(name) || !svg.says("5 of 4") || !svg.says("fullest") || !svg.says("many (240 of 5000 points, at even steps)") {
		t.Errorf("got %+v", svg)
	}
	for color, want := range map[string]int{markColors[Short]: 1, gridColor: 1, sideColors[1]: maxBars} {
		got := 0
		for _, chart := range svg.all(func(e element) bool { return e.Class == "load" }) {
			got += len(chart.all(func(e element) bool { return e.XMLName.Local == "rect" && e.Fill == color }))
		}
		if got != want {
			t.Errorf("%d bars of the colour %s, want %d", got, color, want)
		}
	}
}
