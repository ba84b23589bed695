package manifest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	yamlnode "go.yaml.in/yaml/v3"
	"sigs.k8s.io/yaml"
)

// convertFile returns the JSON of each document of a file, and its errors.
func convertFile(text string) (converted, faults []string) {
	for doc := range documents([]byte(text)) {
		if json, err := doc.yamlToJSON(); err != nil {
			faults = append(faults, err.Error())
		} else {
			converted = append(converted, string(json))
		}
	}
	return converted, faults
}

func checkRefused(t *testing.T, text, want string) {
	t.Helper()
	if _, faults := convertFile(text); len(faults) != 1 || !strings.Contains(faults[0], want) {
		t.Errorf("%.80q: got %.300q, want one error with %q", text, faults, want)
	}
}

var repeatedKeys = map[string]string{
	"# <<: is not used\na: 1\na: 2\n":               `line 3: key "a" already set`,
	"a: '<<: x'\na: 2\n":                            `line 2: key "a" already set`,
	"'<<': {}\na: 1\na: 2\n":                        `line 3: key "a" already set`,
	"d: &d {a: 1}\nm:\n  <<: *d\n  a: 2\n  a: 3\n":  `line 5: key "a" already set`,
	"m: {<<: {a: 1}}\nother:\n- {name: 1, name: 2}": `line 3: key "name" already set`,
	"<<: {a: 1, a: 2}\n":                            `line 1: key "a" already set`,
	"<<: {}\nname: 1\n\"name\": 2\n":                `line 3: key "name" already set`,
	"<<: {}\nyes: 1\ntrue: 2\n":                     `line 3: key "true" already set`,
	"<<: {}\n16: 1\n0x10: 2\n":                      `line 3: key "16" already set`,
	"<<: {}\n&k a: 1\n*k : 2\n":                     `line 3: key "a" already set`,
	"<<: {a: 1}\n<<: {a: 2}\n":                      `line 2: key "<<" already set`,
	"a: 1\n---\n<<: {}\nb: 1\nb: 2\n":               `line 5: key "b" already set`,
}

func TestRepeatedKeysAreRefused(t *testing.T) {
	for text, want := range repeatedKeys {
		checkRefused(t, text, want)
	}
	checkRefused(t, "m:\n"+strings.Repeat("- {<<: {a: 1}, a: 2}\n", 5000)+"- {<<: {}, b: 1, b: 2}\n", `line 5002: key "b" already set`)
}

var anchorsAndMerges = map[string]string{
	"d: &d {a: 1, b: 1}\nm: {<<: *d, a: 2}\n":              `{"d":{"a":1,"b":1},"m":{"a":2,"b":1}}`,
	"- &p {a: 1}\n- &q {a: 2, b: 2}\n- <<: [*p, *q]\n":     `[{"a":1},{"a":2,"b":2},{"a":1,"b":2}]`,
	"- &p {a: 1}\n- &q {<<: *p, a: 2}\n- {<<: *q, a: 3}\n": `[{"a":1},{"a":2},{"a":3}]`,
	"<< : {a: 1}\na: 2\n":                                  `{"a":2}`,
	"<<: {}\nyes: 1\n'yes': 2\n":                           `{"true":1,"yes":2}`,
	"[&v 1, *v, &v 2, *v]":                                 `[1,1,2,2]`,
}

func TestAnchorsAndMergeKeys(t *testing.T) {
	for text, want := range anchorsAndMerges {
		if got, err := convertText(text); err != nil || string(got) != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
	shared := "- &l {zone: a, rack: b, team: c}\n" + strings.Repeat("- {name: p, labels: *l}\n", 20_000)
	if got, err := convertText(shared); err != nil || strings.Count(string(got), `"zone":"a"`) != 20_001 {
		t.Errorf("labels that many points share: got %.80s, %v", got, err)
	}
}

func TestAliasesAreBounded(t *testing.T) {
	long := strings.Repeat("x", 1<<20)
	nested := func(first, next string) string {
		text := "- &a0 " + first + "\n"
		for i := range 70 {
			text += fmt.Sprintf("- &a%d "+next+"\n", i+1, i)
		}
		return text
	}
	for text, want := range map[string]string{
		"- &s " + long + "\n" + strings.Repeat("- *s\n", 1000):                        "line 26: with *s, aliases add more than the limit of 24 MiB",
		"- &s " + long + "\n" + strings.Repeat("- {*s : 1}\n", 1000):                  "line 26: with *s",
		"- &s " + long + "\n" + strings.Repeat("- {\"k\":*s}\n", 1000):                "line 26: with *s",
		"- &m {k: " + long + "}\n" + strings.Repeat("- <<: *m\n", 1000):               "line 26: with *m",
		nested("[x]", "[*a%d, *a%[2]d]"):                                              "line 18: with *a16",
		nested("{k: x}", "{<<: [*a%d, *a%[2]d]}"):                                     "line 17: with *a15",
		strings.Repeat("---\n[&s "+long[:1<<14]+strings.Repeat(",*s", 500)+"]\n", 20): "line 6: with *s",
		"a: 1\nb: &v [*v]\n": "line 2: the alias *v is part of its own value",
		"- &r [" + strings.Repeat("1,", 500) + "]\n" + strings.Repeat("- *r\n", 500): "line 501: the aliases up to here",
	} {
		checkRefused(t, text, want)
	}
}

func TestOperatorsAreNotTakenForAliases(t *testing.T) {
	const text = "allow: a &&base *base > 0.0 && b\nm:\n- [1]\n- [2]\n"
	if !checkBatches(t, text) {
		t.Error("not converted in batches")
	}
}

// mayOverflow finds numbers past the range of a float. In a row they stay
// numbers and to the parser they are text, and neither is a valid cost.
var mayOverflow = regexp.MustCompile(`[eE]\+?\d{3}|\d{200}`)

// FuzzYAML holds the batches against the plain conversion, and the search for
// repeated keys against that of kubectl's strict parser.
func FuzzYAML(f *testing.F) {
	for _, seeds := range []map[string]string{repeatedKeys, anchorsAndMerges} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Add("m:\n- [1, 2.5]\n- [-3e2, 4]\nz: 1\n")
	f.Add("a:\n  p:\n  - name: x\n    c: |\n      - 1\n  - {<<: {k: 1}, k: 2}\n")
	f.Add("a:\n- k: 1\n  k: 2\n- \"x\n- y\"\n")
	f.Add("m:\n-\v[]")
	f.Fuzz(func(t *testing.T, text string) {
		decoded, err := toUTF8([]byte(text))
		if err != nil || mayOverflow.Match(decoded) {
			t.Skip()
		}
		for doc := range documents(withLineFeeds(decoded)) {
			checkDocument(t, string(doc.text()))
		}
	})
}

func checkDocument(t *testing.T, text string) {
	t.Helper()
	var root yamlnode.Node
	if yamlnode.Unmarshal([]byte(text), &root) != nil {
		checkBatches(t, text)
		return
	}
	if lastNode(&root, func(n *yamlnode.Node) bool { return n.Kind == yamlnode.AliasNode }) != nil && !mayAlias([]byte(text)) {
		t.Fatalf("the alias in %q goes unseen", text)
	}
	repeat := keyNames{}.refuseRepeats(&root)
	_, err := convertText(text)
	// Of 1 and "1" in one mapping, the strict parser keeps either.
	if repeat == nil || err != nil {
		checkBatches(t, text)
	}
	if lastNode(&root, isMergeKey) != nil || newExpansion(nil).add(&root) != nil {
		return
	}
	_, lax := yaml.YAMLToJSON([]byte(text))
	if _, strict := yaml.YAMLToJSONStrict([]byte(text)); lax != nil || strict == nil {
		return
	}
	if _, mentioned := convertText(text + "\n# <<:\n"); err == nil || mentioned == nil || repeat == nil {
		t.Fatalf("%q repeats a key: got %v, with a comment %v, and in the tree %v", text, err, mentioned, repeat)
	}
}
