package engine

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// tables returns sources with a ConfigMap "t" that has the given texts under the
// keys a, b and so on, and with some nodes and pods.
func tables(texts ...string) *source.Set {
	cm := &corev1.ConfigMap{ObjectMeta: metav1.ObjectMeta{Name: "t"}, Data: map[string]string{}}
	for i, text := range texts {
		cm.Data[string(rune('a'+i))] = text
	}
	in := func(name, zone string) metav1.ObjectMeta {
		return metav1.ObjectMeta{Name: name, Labels: map[string]string{"zone": zone}}
	}
	sources := new(source.Set)
	sources.Add(cm)
	sources.Add(&corev1.Node{ObjectMeta: in("n2", "w")})
	sources.Add(&corev1.Node{ObjectMeta: in("n1", "e")})
	sources.Add(&corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: "going", DeletionTimestamp: new(metav1.Now())}})
	sources.Add(&corev1.Pod{ObjectMeta: in("web", "w")})
	sources.Add(&corev1.Pod{ObjectMeta: in("done", "w"), Status: corev1.PodStatus{Phase: corev1.PodFailed}})
	return sources
}

// refs writes out $a and $b as references to the tables of that key.
var refs = strings.NewReplacer("$a", "{configMap: {name: t, key: a}}", "$b", "{configMap: {name: t, key: b}}")

// outcomeCase is a spec, and the start of its summary.
type outcomeCase struct {
	spec   string
	tables []string
	want   string
}

// summary is the matches and the notes of an answer, or else the reason and the message.
func summary(o *report.Outcome) string {
	if o.Answer == nil {
		return o.Reason + ": " + o.Message
	}
	var parts []string
	for _, m := range o.Answer.Matches {
		parts = append(parts, m.Left+"-"+m.Right+":"+m.Cost)
	}
	_, notes, _ := strings.Cut(o.Message, ". ")
	return strings.TrimSpace(strings.Join(parts, " ") + " | " + notes)
}

func checkOutcomes(t *testing.T, tests map[string]outcomeCase) {
	t.Helper()
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			outcome, err := Load(t.Context(), parseSpec(t, refs.Replace(tt.spec)), tables(tt.tables...), Options{}).Solve(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			if got := summary(outcome); got != tt.want && (outcome.Answer != nil || !strings.HasPrefix(got, tt.want)) {
				t.Errorf("got  %s\nwant %s", got, tt.want)
			}
		})
	}
}

func TestSources(t *testing.T) {
	const (
		origin = "left: {points: [{name: o, coordinates: [0, 0]}]}\n"
		keyA   = `ConfigMap "t", key "a"`
	)
	checkOutcomes(t, map[string]outcomeCase{
		"points follow the inline ones": {
			origin + "right: {points: [{name: r, coordinates: [0, 1]}], pointsFrom: [$b, $a]}",
			[]string{"name,x,y\np,3,4\n", "name,x,y,demand\nq,0,2,\nunused,9,9,0\n"}, "o-r:1 o-q:2 o-p:5 |",
		},
		"named columns": {
			origin + "right: {pointsFrom: [{configMap: {name: t, key: a, nameColumn: code, coordinateColumns: [u, v]}}]}",
			[]string{"name,code,u,v,x\np,P,3,4,100\n"}, "o-P:5 |",
		},
		"a matrix in parts names the points": {
			"left: {capacity: 1}\nright: {capacity: 1}\ncost: {matrixFrom: [$a, $b]}",
			[]string{",p,q\na,1,2.5\n", ",q,p\nb,,7\n"}, "a-q:2.5 b-p:7 |",
		},
		"a matrix goes by names": {oneToOne + "cost: {matrixFrom: [$a]}", []string{",q,p\nb,1,5\na,5,2\n"}, "a-p:2 b-q:1 |"},
		"pairs inline and from tables": {
			oneToOne + "cost: {pairs: [{left: a, right: q, cost: 9}], pairsFrom: [$a], default: 1}",
			[]string{"left,right,cost\nb,q,\n"}, "a-q:9 b-p:1 |",
		},
		"live objects, each once": {
			"left: {pointsFrom: [{pods: {}}]}\nright: {pointsFrom: [{nodes: {selector: {matchLabels: {zone: w}}}}, {nodes: {}}]}\ncost: {default: 1}",
			nil, "web-n2:1 web-n1:1 |",
		},
		"costs and forbid may name an absent node": {
			"left: {}\nright: {demand: 0, pointsFrom: [{nodes: {}}]}\ncost: {pairsFrom: [$a]}\nforbid: [{left: a, right: gone}]",
			[]string{"left,right,cost\na,gone,1\na,n2,2\n"}, "a-n2:2 |",
		},

		"accents in either form": {
			"left: {points: [{name: \"e\\u0301\"}]}\nright: {demand: 0}\ncost: {pairsFrom: [$a]}\nforbid: [{left: é, right: \"o\\u0308\"}]",
			[]string{"é,ö,1\né,p,2\n"}, "e\u0301-p:2 |",
		},
		"columns by name and number": {"cost: {pairsFrom: [{configMap: {name: t, key: a, columns: [3, b, 1]}}]}", []string{"a,b,c\n1,p,l\n"}, "l-p:1 |"},
		"columns of a matrix":        {"cost: {matrixFrom: [{configMap: {name: t, key: a, columns: [1]}}]}", nil, "InvalidSpec: spec.cost.matrixFrom[0].configMap.columns: does not apply"},
		"a name that looks like a point's": {
			"left: {points: [{name: Ana Berg}]}\ncost: {pairsFrom: [$a]}", []string{"ana\u00a0berg,p,1\n"},
			"InvalidSpec: spec.cost.pairsFrom[0]: " + keyA + `, row 1: spec.left has no point named "ana\u00a0berg"; it has "Ana Berg"`,
		},

		"require may not": {
			origin + "right: {pointsFrom: [{nodes: {}}]}\ncost: {default: 1}\nrequire: [{left: o, right: gone}]",
			nil, `InvalidSpec: spec.require[0].right: spec.right has no point named "gone"`,
		},
		"no ConfigMap": {"cost: {pairsFrom: [{configMap: {name: u, key: a}}]}", nil, `SourceNotFound: spec.cost.pairsFrom[0].configMap.name: there is no ConfigMap "u"`},
		"no key":       {"left: {pointsFrom: [$a]}", nil, `SourceNotFound: spec.left.pointsFrom[0].configMap.key: ConfigMap "t" has no key "a"`},
		"two kinds":    {"left: {pointsFrom: [{nodes: {}, pods: {}}]}", nil, "InvalidSpec: spec.left.pointsFrom[0]: give exactly one"},
		"bad selector": {
			"left: {pointsFrom: [{nodes: {selector: {matchExpressions: [{key: a, operator: Is}]}}}]}",
			nil, `InvalidSpec: spec.left.pointsFrom[0].nodes.selector: "Is" is not a valid`,
		},
		"nodes have no coordinates": {origin + "right: {pointsFrom: [{nodes: {}}]}", nil, `InvalidSpec: spec.right.pointsFrom[0].nodes: "n1" has no coordinates`},
		"a name in two tables": {
			"left: {pointsFrom: [$a, $b]}", []string{"name,x\np,1\n", "name,x\nq,1\np,2\n"},
			`InvalidSpec: spec.left.pointsFrom[1]: ConfigMap "t", key "b", row 3: "p" is also the name of ` + keyA + ", row 2",
		},
		"a row against the side's bounds": {
			"left: {demand: 2, pointsFrom: [$a]}", []string{"name,x,capacity\np,1,1\n"},
			"InvalidSpec: spec.left.pointsFrom[0]: " + keyA + `, row 2: "p" has demand 2 (from spec.left.demand), above its capacity 1`,
		},
		"an unknown column": {oneToOne + "cost: {matrixFrom: [$a]}", []string{",p,r\na,1,2\n"}, "InvalidSpec: spec.cost.matrixFrom[0]: " + keyA + `, row 1: spec.right has no point named "r"`},
		"an unknown row":    {oneToOne + "cost: {pairsFrom: [$a]}", []string{"l,r,c\na,p,1\nq,b,1\n"}, "InvalidSpec: spec.cost.pairsFrom[0]: " + keyA + `, row 3: spec.left has no point named "q"; it is a right point`},
		"a cell twice":      {"cost: {matrixFrom: [$a, $a]}", []string{",p\na,1\n"}, "InvalidSpec: spec.cost.matrixFrom[1]: " + keyA + `, row 2: "a" with "p" already has a cost`},
		"a pair twice": {
			"cost: {pairs: [{left: b, right: p, cost: 1}, {left: a, right: q, cost: 1}], pairsFrom: [$a]}", []string{"l,r,c\na,q,1\n"},
			"InvalidSpec: spec.cost.pairsFrom[0]: " + keyA + `, row 2: "a" with "q" already has a cost in spec.cost.pairs[1]`,
		},
	})
}

func TestDigest(t *testing.T) {
	const points = "name,x,zone,size,note\np,1,e,2,a\nq,2,w,3,b\n"
	spec := parseSpec(t, refs.Replace(`
left: {points: [{name: a, coordinates: [0]}]}
right: {pointsFrom: [$a], groups: {label: zone}}
allow: right.labels.size != ""`))
	digest := func(spec *v1alpha1.MatchingProblemSpec, text string) string {
		return Load(t.Context(), spec, tables(text), Options{}).Digest()
	}
	for edit, alters := range map[[2]string]bool{
		{",", ";"}: false, {"\n", "\r\n"}: false, {"p,1", "p,1.00"}: false, {"2,a", "2,c"}: false,
		{"p,", "r,"}: true, {"p,1", "p,7"}: true, {",e,", ",w,"}: true, {"2,a", "4,a"}: true, {"size,note", "capacity,size"}: true, {"p,1", "p,?"}: true,
	} {
		if same := digest(spec, points) == digest(spec, strings.ReplaceAll(points, edit[0], edit[1])); same == alters {
			t.Errorf("%q: the digest is the same: %v", edit, same)
		}
	}
	for field, text := range map[string]string{"matrixFrom": ",p\na,1\n", "pairsFrom": "l,r,c\na,p,1\n"} {
		spec := parseSpec(t, refs.Replace("cost: {"+field+": [$a]}"))
		if digest(spec, text) == digest(spec, strings.Replace(text, "1", "2", 1)) {
			t.Errorf("a cost in %s does not count", field)
		}
	}
	for _, field := range []string{"forbidFrom", "requireFrom"} {
		spec := parseSpec(t, refs.Replace(oneToOne+"cost: {default: 1}\n"+field+": [$a]"))
		if digest(spec, "a,p") == digest(spec, "a,q") {
			t.Errorf("a pair in %s does not count", field)
		}
	}
	if got := digest(parseSpec(t, oneToOne), points); got != "" {
		t.Errorf("a spec without sources has the digest %s", got)
	}
}

func TestSmallInputsCannotTakeMuchMemory(t *testing.T) {
	var bomb bytes.Buffer
	w := gzip.NewWriter(&bomb)
	fmt.Fprint(w, "name,x\n", strings.Repeat(" ", 4<<20))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	var tall, wide, names strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&tall, "l%d,1\n", i)
		fmt.Fprintf(&wide, ",r%d", i)
		fmt.Fprintf(&names, "p%d,%d\n", i, i)
	}
	const sides = "left: {pointsFrom: [$a]}\nright: {pointsFrom: [$a]}\n"
	points := []string{"name,x\n" + names.String()}
	for name, tt := range map[string]outcomeCase{
		"points bomb":     {"left: {pointsFrom: [$a]}", []string{bomb.String()}, "spec.left.pointsFrom[0]"},
		"matrix bomb":     {"cost: {matrixFrom: [$a]}", []string{bomb.String()}, "spec.cost.matrixFrom[0]"},
		"pairs bomb":      {"cost: {pairsFrom: [$a]}", []string{bomb.String()}, "spec.cost.pairsFrom[0]"},
		"one table often": {"cost: {pairsFrom: [$a" + strings.Repeat(", $a", 29) + "]}", []string{strings.ReplaceAll(tall.String(), ",", ",p,")}, "spec.cost.pairsFrom["},
		"a row and a column": {
			"cost: {matrixFrom: [$a, $b]}", []string{",p\n" + tall.String(), wide.String() + "\na" + strings.Repeat(",1", 1000)}, "spec.cost.matrixFrom:",
		},
		"expression": {sides + "cost: {expression: 'size(left.name + right.name)'}", points, "spec.cost.expression: would have to be worked out for 1000 × 1000"},
		"allow":      {sides + "allow: size(left.name + right.name) > 4", points, "spec.allow:"},
	} {
		outcome, err := Load(t.Context(), parseSpec(t, refs.Replace(tt.spec)), tables(tt.tables...), Options{Limits: budget.Limits{MaxBytes: 2 << 20}}).Solve(t.Context(), nil)
		if err != nil || !strings.HasPrefix(summary(outcome), "TooLarge: "+tt.want) {
			t.Errorf("%s: got %.300s, %v", name, summary(outcome), err)
		}
	}
}

// Stored statuses hold these digests.
func TestDigestsAreAsReleased(t *testing.T) {
	for _, tt := range []struct{ spec, table, want string }{
		{"left: {pointsFrom: [$a], groups: {label: z}}\nright: {pointsFrom: [$a]}\nallow: left.labels.k != ''", "name,x,z,k,capacity\np,1,e,f,2\n", "b33b624d63150b476ab58f87c287ca59"},
		{"left: {pointsFrom: [{pods: {}}]}\nright: {pointsFrom: [{nodes: {}}]}\ncost: {expression: size(right.labels)}", "", "293a1ddb9ac2ab65998ac4e4a5902392"},
		{"cost: {matrixFrom: [$a]}", ",p,q\na,1.5,\n", "fe0d4ed2f00e67ff3133611b1ff85f11"},
		{"cost: {pairsFrom: [$a], default: 2}", "l,r,c\na,p,1\n", "e6f6f4ea6102b033f4a7e8bb30653bfd"},
		{"cost: {pairsFrom: [$b]}", "", "a3683e60d535da58419abe47c84a158f"},
	} {
		if got := Load(t.Context(), parseSpec(t, refs.Replace(tt.spec)), tables(tt.table), Options{}).Digest(); got != tt.want {
			t.Errorf("got %s, want %s, for %s", got, tt.want, tt.spec)
		}
	}
}
