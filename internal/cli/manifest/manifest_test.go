package manifest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	header   = "apiVersion: mmdc.dev/v1alpha1\nkind: MatchingProblem\nmetadata: {name: m}\n"
	tinyYAML = header + "spec:\n  left: {demand: 2, points: [{name: é}]}\n  right: {}\n"
	tinyJSON = `{"apiVersion": "mmdc.dev/v1alpha1", "kind": "MatchingProblem", "metadata": {"name": "m"},
"spec": {"left": {"demand": 2, "points": [{"name": "é"}]}, "right": {}}}`
)

func readAll(text string) (problems []*v1alpha1.MatchingProblem, errs []string) {
	for object, err := range Objects([]byte(text)) {
		if err != nil {
			errs = append(errs, err.Error())
		} else if mp, ok := object.(*v1alpha1.MatchingProblem); ok {
			problems = append(problems, mp)
		}
	}
	return problems, errs
}

func TestForms(t *testing.T) {
	utf16 := func(order unicode.Endianness) string {
		text, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(tinyYAML)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	tests := map[string]struct {
		text string
		want int
	}{
		"YAML":                  {tinyYAML, 1},
		"JSON":                  {tinyJSON, 1},
		"byte-order mark":       {"\uFEFF" + tinyJSON, 1},
		"UTF-16LE":              {utf16(unicode.LittleEndian), 1},
		"UTF-16BE":              {utf16(unicode.BigEndian), 1},
		"CRLF":                  {strings.ReplaceAll(tinyYAML+"---\n"+tinyYAML, "\n", "\r\n"), 2},
		"empty documents":       {"---\n# nothing\n--- # more\n" + tinyYAML + "---\n---", 1},
		"JSON stream":           {tinyJSON + "\n" + tinyJSON, 2},
		"JSON among YAML":       {tinyYAML + "---\n" + tinyJSON + "\n---\n" + tinyYAML, 3},
		"JSON with a comment":   {tinyJSON + " # the end", 1},
		"list":                  {`{"apiVersion": "v1", "kind": "List", "items": [` + tinyJSON + "," + tinyJSON + "]}", 2},
		"other kinds":           {"apiVersion: v1\nkind: Namespace\nmetadata: {name: x}\n---\n" + tinyYAML, 1},
		"an old status":         {tinyYAML + "status: {totalCost: '9', matches: [{left: a}]}", 1},
		"a whole float":         {strings.Replace(tinyJSON, "2", "2.0", 1), 1},
		"an escaped field name": {strings.Replace(tinyJSON, "demand", `d\u0065mand`, 1), 1},
		"null fields":           {tinyYAML + "  cost:\n  forbid:\n  timeout:\n", 1},
		"a merged key":          {header + "spec:\n  left: {<<: {demand: 1}, demand: 2, points: [{name: é}]}\n  right: {}\n", 1},
		"nothing":               {"", 0},
	}
	want := v1alpha1.MatchingProblemSpec{
		Left:      v1alpha1.Side{Demand: new(int32(2)), Points: []v1alpha1.Point{{Name: "é"}}},
		Objective: v1alpha1.ObjectiveMinimize, OnInfeasible: v1alpha1.InfeasibleFail, Algorithm: v1alpha1.AlgorithmAuto,
	}
	for name, tt := range tests {
		problems, errs := readAll(tt.text)
		if len(problems) != tt.want || errs != nil {
			t.Errorf("%s: %d problems, want %d; errors: %q", name, len(problems), tt.want, errs)
		}
		for _, mp := range problems {
			if diff := cmp.Diff(want, mp.Spec); diff != "" || mp.Name != "m" || mp.Status.TotalCost != "" {
				t.Errorf("%s: %q with status %+v (-want +got):\n%s", name, mp.Name, mp.Status, diff)
			}
		}
	}
}

// afterSample is a left side whose last point lies beyond the sample.
func afterSample(point string) string {
	var text strings.Builder
	text.WriteString("left: {points: [")
	for i := range 70 {
		fmt.Fprintf(&text, "{name: p%d}, ", i)
	}
	return text.String() + point + "]}, right: {}"
}

func withSpec(fields string) string { return header + "spec: {" + fields + "}\n" }

func TestErrors(t *testing.T) {
	const sides = "left: {}, right: {}, "
	tests := []struct{ text, want string }{
		{withSpec("left: {demnd: 1}, right: {}"), "m: spec.left.demnd: unknown field; the fields here are balance, capacity, demand, groups, loads, points"},
		{withSpec("left: {pointsFrom: [{pods: {gracePeriod: 2d}}]}, right: {}"), "m: spec.left.pointsFrom[0].pods.gracePeriod: must be a duration"},
		{withSpec("left: {}"), "m: spec.right: is required"},
		{withSpec(afterSample("{name: off}")), "m: spec.left.points[70].name: must be text, not false; YAML reads an unquoted"},
		{withSpec(afterSample("{name: 7}")), "m: spec.left.points[70].name: must be text, not 7; quote it"},
		{withSpec(afterSample("{name: a, y: 1}")), "m: spec.left.points[70].true: unknown field (YAML reads a key such as y"},
		{withSpec(afterSample("{demand: 1}")), "m: spec.left.points[70].name: is required"},
		{withSpec(afterSample("{name: a, demand: 1.5}")), "m: spec.left.points[70].demand: must be a whole number, not 1.5"},
		{withSpec(afterSample("{name: a, coordinates: [1, '2']}")), `m: spec.left.points[70].coordinates[1]: must be a number, not "2"; remove the quotes`},
		{withSpec(sides + "cost: {matrix: [[1, null]]}"), "m: spec.cost.matrix[0][1]: must be a number, not null"},
		{withSpec(sides + "cost: {matrix: [[1, Infinity]]}"), `m: spec.cost.matrix[0][1]: must be a number, not "Infinity"; numbers must be finite`},
		{withSpec(sides + "cost: {matrix: [[1, .inf]]}"), "line 4: numbers must be finite"},
		{withSpec(sides + "cost: {matrix: [[a, b, c, d, e, f, g, h, i, j, k, l]]}"), "m: 12 faults:\n  spec.cost.matrix[0][0]"},
		{withSpec(sides + "cost: {metric: euclid}"), `m: spec.cost.metric: Unsupported value: "euclid"`},
		{"# one\n---\n" + withSpec(sides+"left: {}"), `line 6: key "left" already set`},
		{strings.Replace(tinyJSON, `"right": {}`, `"right": {}, "right": {}`, 1), "m: spec.right: is given twice"},
		{strings.Replace(tinyJSON, `"é"}`, `"é", "coordinates": [1e999]}`, 1), "m: spec.left.points[0].coordinates[0]: must fit in a 64-bit float"},
		{strings.TrimSuffix(tinyJSON, `]}, "right": {}}}`), "line 2: spec.left.points: the JSON ends too soon"},
		{strings.Replace(tinyYAML, "é", "\xe9", 1), "line 5: not UTF-8 text"},
		{strings.Replace(tinyYAML, "v1alpha1", "v1", 1), `m: apiVersion: must be mmdc.dev/v1alpha1, not "mmdc.dev/v1"`},
		{strings.Replace(tinyYAML, "Problem", "problem", 1), `m: kind: must be MatchingProblem, not "Matchingproblem"`},
		{withSpec(sides + "timeout: 5"), "m: spec.timeout: must be text, not 5; it should match"},
		{`{"a":` + strings.Repeat("[", 20_000), "[0]…: exceeded max depth"},
		{"left,right\na,b\n", "not a Kubernetes object"},
		{"[1, 2]", "not a Kubernetes object"},
	}
	for _, tt := range tests {
		if problems, errs := readAll(tt.text); len(problems) > 0 || len(errs) != 1 || !strings.Contains(errs[0], tt.want) {
			t.Errorf("got %d problems and %q\nwant %q", len(problems), errs, tt.want)
		}
	}
}

func TestBadDocumentDoesNotHideTheNext(t *testing.T) {
	if problems, errs := readAll("a: [\n---\n" + withSpec("left: 1") + "---\n" + tinyYAML); len(problems) != 1 || len(errs) != 2 {
		t.Errorf("got %d problems and %q", len(problems), errs)
	}
}

func randomProblem(rows, columns int) *v1alpha1.MatchingProblem {
	random := rand.New(rand.NewPCG(1, 2))
	mp := &v1alpha1.MatchingProblem{Spec: v1alpha1.MatchingProblemSpec{
		Objective: v1alpha1.ObjectiveMaximize, OnInfeasible: v1alpha1.InfeasibleFail, Algorithm: v1alpha1.AlgorithmAuto,
	}}
	mp.APIVersion, mp.Kind, mp.Name, mp.Generation = v1alpha1.GroupVersion.String(), v1alpha1.MatchingProblemKind, "m", 1
	for j := range columns {
		mp.Spec.Right.Points = append(mp.Spec.Right.Points, v1alpha1.Point{Name: fmt.Sprint("r", j), Capacity: new(int32(j))})
	}
	for i := range rows {
		mp.Spec.Left.Points = append(mp.Spec.Left.Points, v1alpha1.Point{Name: fmt.Sprint(i), Labels: map[string]string{"k": fmt.Sprint(i)}})
		row := make([]float64, columns)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		mp.Spec.Cost.Matrix = append(mp.Spec.Cost.Matrix, row)
	}
	return mp
}

func TestLongListsAreReadWhole(t *testing.T) {
	want := randomProblem(130, 70)
	text, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	problems, errs := readAll(string(text))
	if diff := cmp.Diff([]*v1alpha1.MatchingProblem{want}, problems); diff != "" {
		t.Errorf("errors %q (-want +got):\n%s", errs, diff)
	}
}

// The API server's validators see only the first items of a list, so the schema
// of an item must hold nothing that the screen does not check.
func TestScreenKnowsTheSchemaOfListItems(t *testing.T) {
	schema, err := problemSchema()
	if err != nil {
		t.Fatal(err)
	}
	repeatedInMatching := map[string]bool{
		"give exactly one of configMap, nodes, pods and objects": true, "must not exceed capacity": true, "give min, max or balance": true,
	}
	var visit func(path string, s *structural.Structural, inList bool)
	visit = func(path string, s *structural.Structural, inList bool) {
		var rest structural.ValueValidation
		if s.ValueValidation != nil && !s.XIntOrString {
			rest = *s.ValueValidation
			rest.Required, rest.Minimum, rest.Maximum, rest.MinLength, rest.MaxLength, rest.Format, rest.Pattern = nil, nil, nil, nil, nil, "", ""
		}
		if !inList && rest.MaxItems != nil && *rest.MaxItems < sampleLength {
			rest.MaxItems = nil // The sample of a list that is too long is too long itself.
		}
		if (inList || s.Items != nil) && (!reflect.ValueOf(rest).IsZero() || s.Default.Object != nil || s.Nullable) {
			t.Errorf("%s has a keyword that the screen does not know", path)
		}
		if s.XListType != nil && *s.XListType != "atomic" {
			t.Errorf("%s is not atomic", path)
		}
		for _, rule := range s.XValidations {
			if inList && !repeatedInMatching[rule.Message] {
				t.Errorf("%s has a rule that package engine must repeat: %s", path, rule.Rule)
			}
		}
		for name, property := range s.Properties {
			visit(path+"."+name, &property, inList)
		}
		if s.Items != nil {
			visit(path+"[]", s.Items, true)
		}
	}
	visit("", schema.structure, false)
}

func TestEmbeddedCRDIsCurrent(t *testing.T) {
	published, err := os.ReadFile("../../../config/crd/bases/mmdc.dev_matchingproblems.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(published, problemCRD) {
		t.Error("the embedded CRD is stale; run make manifests")
	}
}

func FuzzProblems(f *testing.F) {
	f.Add(tinyYAML)
	f.Add(tinyJSON)
	f.Add(withSpec("left: {points: [{name: a, labels: {k: v}}]}, right: {}, cost: {matrix: [[]]}, timeout: 1s"))
	f.Fuzz(func(t *testing.T, text string) {
		problems, _ := readAll(text)
		for _, mp := range problems {
			mp.Spec.Timeout = nil // Go writes short ones in units that the CRD does not take.
			again, err := json.Marshal(mp)
			if err != nil {
				t.Fatal(err)
			}
			if problems, errs := readAll(string(again)); len(problems) != 1 {
				t.Errorf("what was accepted is refused once written: %q", errs)
			}
		}
	})
}

func BenchmarkJSONMatrix(b *testing.B) {
	text, err := json.Marshal(randomProblem(2000, 2000))
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		for _, err := range Objects(text) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
