package source_test

import (
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// The cheapest matching is a-p and b-q, which saves less than two changes cost.
const startSpec = `
left: {capacity: 1, points: [{name: a}, {name: b}]}
right: {capacity: 1, points: [{name: p}, {name: q}]}
cost: {matrix: [[1, 2], [2, 1]]}
changeCost: 5
startFrom: {configMap: {name: start, key: pairs.csv}}`

// loadStart leaves the ConfigMap out if its text is empty.
func loadStart(t *testing.T, text string, hasLast bool, limits budget.Limits) *engine.Task {
	t.Helper()
	spec := new(v1alpha1.MatchingProblemSpec)
	if err := yaml.UnmarshalStrict([]byte(startSpec), spec); err != nil {
		t.Fatal(err)
	}
	set := &source.Set{HasLast: hasLast}
	if text != "" {
		set.AddFile(spec.StartFrom.ConfigMap, table.File{Name: "start.csv", Data: []byte(text)})
	}
	return engine.Load(t.Context(), spec, set, engine.Options{Limits: limits})
}

func solved(t *testing.T, task *engine.Task, last ...v1alpha1.Match) string {
	t.Helper()
	outcome, err := task.Solve(t.Context(), last)
	if err != nil {
		t.Fatal(err)
	}
	if outcome.Answer == nil {
		return outcome.Reason + ": " + outcome.Message
	}
	var parts []string
	for _, m := range outcome.Answer.Matches {
		parts = append(parts, m.Left+"-"+m.Right)
	}
	return strings.Join(append(parts, outcome.Warnings...), " ")
}

func TestStartFrom(t *testing.T) {
	published := loadStart(t, "", true, budget.Limits{}).Digest()
	for text, want := range map[string]string{
		"a,q\nb,p\n":                          "a-q b-p",
		"left,right,cost,quantity\na,q,2,7\n": "a-q b-p",
		"a,q\nb,gone\n":                       "a-q b-p",
		"left,right\n":                        "a-p b-q",
		"q,a\np,b\n":                          `a-p b-q spec.startFrom: start.csv: no pair is kept, as the right point comes first; swap the columns, or call them "right" and "left" in a header`,
		"left,right\nx,p\n":                   `a-p b-q spec.startFrom: start.csv: no pair is kept, as none has a point of each side; the first is "x" with "p"`,
		"":                                    `SourceNotFound: spec.startFrom.configMap.name: there is no ConfigMap "start" in the problem's namespace`,
		"a,q\nb,\n":                           "InvalidSpec: spec.startFrom: start.csv, row 2, column 2: the name is missing",
		"problem,left,right\nx,a,q\ny,a,p\n":  `InvalidSpec: spec.startFrom: start.csv has the pairs of the problems "x" and "y"; keep the rows of one`,
	} {
		task := loadStart(t, text, false, budget.Limits{})
		if got := solved(t, task); got != want {
			t.Errorf("%q:\ngot  %s\nwant %s", text, got, want)
		}
		if good := task.Fault() == nil; good != (task.Digest() == published) {
			t.Errorf("%q: the digest is %q, and %q once a matching is published", text, task.Digest(), published)
		}
		unneeded := loadStart(t, text, true, budget.Limits{})
		if got := solved(t, unneeded); got != "a-p b-q" || unneeded.Digest() != published {
			t.Errorf("%q with a last matching: %s, and the digest %q", text, got, unneeded.Digest())
		}
	}
}

func TestAGivenMatchingComesBeforeStartFrom(t *testing.T) {
	task := loadStart(t, "a,q\nb,p\n", false, budget.Limits{})
	if got := solved(t, task, v1alpha1.Match{Left: "a", Right: "p"}); got != "a-p b-q" {
		t.Errorf("got %s", got)
	}
}

func TestStartFromIsASource(t *testing.T) {
	spec := loadStart(t, "", true, budget.Limits{}).Spec
	if names := source.ConfigMapNames(spec); !source.Any(spec) || !slices.Equal(names, []string{"start"}) {
		t.Errorf("the spec refers to %q", names)
	}
}

func TestStartFromIsWithinTheBudget(t *testing.T) {
	text := "left,right\n"
	for i := range 100 {
		text += strings.Repeat("x", i+1) + ",p\n"
	}
	task := loadStart(t, text, false, budget.Limits{MaxBytes: 4 * len(text)})
	if got := solved(t, task); !strings.HasPrefix(got, "TooLarge: spec.startFrom: ") {
		t.Errorf("got %s", got)
	}
}
