package expression

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var (
	sides = Variables{Left: "left", Right: "right", Base: true}
	north = &Point{Name: "north", Labels: map[string]string{"zone": "a", "size": "2.5", "tags": "x,y"}, Coordinates: []float64{1, 4}}
	bare  = &Point{Name: "bare"}
)

func cost(text string) (float64, error) {
	e, err := CompileCost(text, sides)
	if err != nil {
		return 0, err
	}
	return e.Cost(north, bare, 10)
}

func TestCosts(t *testing.T) {
	for text, want := range map[string]float64{
		`3`:                               3,
		`3u`:                              3,
		`base * double(left.labels.size)`: 25,
		`base > 9 ? dyn(1) : dyn(0.5)`:    1,
		`size(left.name + right.name)`:    9,
		`math.abs(left.coordinates[0] - left.coordinates[1])`:         3,
		`has(right.labels.zone) || has(right.coordinates) ? 1 : 2`:    2,
		`int(right.labels[?"size"].orValue("7"))`:                     7,
		`size(left.labels.tags.split(",").filter(t, t in ["y"]))`:     1,
		`{"a": {"bare": 4.5}}[left.labels.zone][right.name]`:          4.5,
		`cel.bind(d, base - 7.0, d * d)`:                              9,
		`left.coordinates.map(right, right * 2.0)[1]`:                 8,
		`left.name.matches("^no") && size(right.labels) == 0 ? 1 : 0`: 1,
	} {
		if got, err := cost(text); err != nil || got != want {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		`base +`:                                 "line 1, column 7: Syntax error",
		`base * 2`:                               "write 2.0 for 2",
		`left.labels.size * 2.0`:                 "labels are text",
		`left.lables.size`:                       "a point has name, labels and coordinates",
		`pod.name`:                               "the points are left and right",
		`left.name`:                              "must give a number, not string",
		`dyn(left.name)`:                         "must give a number, not string",
		`left == right ? 1 : 0`:                  "uses a whole point",
		`cel.bind(p, left, size(p.name))`:        "uses a whole point",
		`base / 0.0`:                             "gives +Inf, not a finite number",
		`1 / size(right.labels)`:                 "division by zero",
		`left.coordinates[2]`:                    "index out of bounds",
		`double(right.labels.size)`:              "no such key: size; a label that some points lack",
		`size(left.labels["\u001b\n"])`:          `no such key: \x1b\n;`,
		`left.name.matches("(") ? 1 : 0`:         "missing closing )",
		`size(left.name.replace("", left.name))`: "replace is not available",

		"size([base]" + strings.Repeat(".map(x, [x, x])", 5) + ")": "only of numbers",
	} {
		if got, err := cost(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s = %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestConditionsAndOtherVariables(t *testing.T) {
	placement := Variables{Left: "pod", Right: "node"}
	e, err := CompileCondition(`pod.name < node.name`, placement)
	if err != nil {
		t.Fatal(err)
	}
	for want, points := range map[bool][2]*Point{true: {bare, north}, false: {north, bare}} {
		if got, err := e.Holds(points[0], points[1], 0); err != nil || got != want {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	for _, text := range []string{`1`, `base > 0.0`, `left.name == ""`} {
		if _, err := CompileCondition(text, placement); err == nil {
			t.Errorf("%s compiled", text)
		}
	}
}

func TestReads(t *testing.T) {
	for text, want := range map[string]Expression{
		`true`:                             {},
		`base > 1.0`:                       {ReadsBase: true},
		`left.name == right.labels.a`:      {Left: Reads{Name: true}, Right: Reads{Labels: []string{"a"}}},
		`size(right.coordinates) > 0`:      {Right: Reads{Coordinates: true}},
		`right.name in left.labels`:        {Left: Reads{AllLabels: true}, Right: Reads{Name: true}},
		`left.labels == right.labels`:      {Left: Reads{AllLabels: true}, Right: Reads{AllLabels: true}},
		`left.labels.all(k, k != "")`:      {Left: Reads{AllLabels: true}},
		`has(left.labels)`:                 {Left: Reads{AllLabels: true}},
		`[1].all(left, left > 0)`:          {},
		`[1].all(left, .left.name == "")`:  {Left: Reads{Name: true}},
		`[1].all(base, .base > 0.0)`:       {ReadsBase: true},
		`left.labels[left.labels.k] == ""`: {Left: Reads{Labels: []string{"k"}, AllLabels: true}},
		`has(left.labels.e) && "d" in left.labels && left.labels["c"] == left.labels.?b.orValue(left.labels[?"a"].orValue(left.labels.e))`: {
			Left: Reads{Labels: []string{"a", "b", "c", "d", "e"}},
		},
	} {
		got, err := CompileCondition(text, sides)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if diff := cmp.Diff(&want, got, cmpopts.IgnoreUnexported(want), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", text, diff)
		}
	}
}

func TestClassify(t *testing.T) {
	points := []Point{
		{Name: "0", Labels: map[string]string{"a": "x", "b": "y"}},
		{Name: "1", Labels: map[string]string{"a": "xy", "b": ""}},
		{Name: "2", Labels: map[string]string{"a": "xy"}, Coordinates: []float64{0}},
		{Name: "3", Labels: map[string]string{"a": "x", "b": "y", "c": "z"}},
		{Name: "4", Labels: map[string]string{"b": "y", "a": "x"}},
	}
	for _, tt := range []struct {
		reads Reads
		want  string
	}{
		{Reads{}, "{[0 0 0 0 0] [0]}"},
		{Reads{Name: true}, "{[0 1 2 3 4] [0 1 2 3 4]}"},
		{Reads{Coordinates: true}, "{[0 0 1 0 0] [0 2]}"},
		{Reads{Labels: []string{"a", "b"}}, "{[0 1 2 0 0] [0 1 2]}"},
		{Reads{AllLabels: true}, "{[0 1 2 3 0] [0 1 2 3]}"},
	} {
		if got := fmt.Sprint(tt.reads.Classify(points)); got != tt.want {
			t.Errorf("%+v: got %s, want %s", tt.reads, got, tt.want)
		}
	}
}

func BenchmarkCost(b *testing.B) {
	for _, tt := range []struct{ name, text string }{
		{"labels", `left.labels.zone == right.labels.zone ? base : base * 2.0`},
		{"number", `base * double(left.labels.size) + left.coordinates[0]`},
		{"contains", `left.labels.tags.contains(right.labels.zone) ? 1 : 2`},
		{"split", `right.labels.zone in left.labels.tags.split(",") ? 1 : 2`},
		{"pattern", `left.name.matches("^no.*h$") ? 1 : 2`},
		{"patternOfLabel", `left.name.matches(right.labels.tags) ? 1 : 2`},
		{"loop", `size(left.labels.tags.split(",").filter(t, t != right.name))`},
	} {
		b.Run(tt.name, func(b *testing.B) {
			e, err := CompileCost(tt.text, sides)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				if _, err := e.Cost(north, north, 1.5); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
