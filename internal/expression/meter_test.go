package expression

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/cel-go/common/types"
)

// large has labels and coordinates about as large as an object can hold.
var large = func() *Point {
	p := &Point{Name: "large", Coordinates: make([]float64, 200_000), Labels: map[string]string{
		"s":       strings.Repeat("a", 1_000_000),
		"copy":    strings.Repeat("a", 1_000_000),
		"near":    strings.Repeat("a", 500_000) + "b",
		"greek":   strings.Repeat("ω", 500_000),
		"tags":    strings.Repeat("tag,", 10_000) + "last",
		"repeats": strings.Repeat("[ab]{1,1000}", 1000),
		"classes": strings.Repeat(`[\pL\pN]`, 20_000),
		"folds":   "(?i)" + strings.Repeat(`[B-\x{1E942}]`, 5000),
		"onePass": `^a?b?c?d?e?f?g?h?(){300}\pN$`,
	}}
	for i := range 20_000 {
		p.Labels[fmt.Sprint("key", i)] = ""
	}
	return p
}()

func holdsOfLarge(text string) (bool, error) {
	e, err := CompileCondition(text, sides)
	if err != nil {
		return false, err
	}
	return e.Holds(large, large, 0)
}

func repeated(text, between string, n int) string {
	return strings.Repeat(text+between, n-1) + text
}

// endlessly evaluates a condition 40 billion times, whatever it gives.
func endlessly(condition string) string {
	return "left.coordinates.exists(i, left.coordinates.exists(j, (" + condition + ") && base > 0.0))"
}

func doubled(start, double string, n int) string {
	return "cel.bind(v, " + start + ", " + strings.Repeat("cel.bind(v, "+double+", ", n) + "size(v) > 0" + strings.Repeat(")", n+1)
}

// costly holds expressions that would take long, with a part of their refusal.
var costly = map[string]struct{ text, want string }{
	"wide pattern":           {`left.labels.s.matches("[ab]{1,1000}c")`, "ran out on regular expressions"},
	"pattern as a function":  {`matches(dyn(left.labels.s), "[ab]{1000}c") || true`, "regular expressions"},
	"pattern of classes":     {`left.labels.greek.matches("\\pL{1000}c")`, "regular expressions"},
	"pattern without case":   {`left.labels.greek.matches("(?i)Ω{1000}c")`, "regular expressions"},
	"many patterns":          {repeated(`left.labels.s.matches("a*[bc]")`, "||", 100), "regular expressions"},
	"long pattern":           {`left.labels.s.matches(right.labels.near)`, "regular expressions"},
	"repeats in a label":     {`left.name.matches(right.labels.repeats)`, "regular expressions"},
	"classes in a label":     {`left.name.matches(right.labels.classes)`, "regular expressions"},
	"folds in a label":       {`left.name.matches(right.labels.folds)`, "regular expressions"},
	"compiling in a loop":    {endlessly(`left.name.matches(right.labels.onePass)`), "regular expressions"},
	"constant repeats":       {repeated(`left.name.matches("(`+strings.Repeat("a?", 100)+`){1000}")`, "||", 15), "to compile"},
	"constant folds":         {`left.name.matches("(?i)[` + strings.Repeat("B-\U0001E942", 1000) + `]")`, "to compile"},
	"contains":               {`left.labels.s.contains(right.labels.near)`, "searching text"},
	"indexOf":                {`left.labels.s.indexOf(right.labels.near) > 0`, "searching text"},
	"lastIndexOf":            {`left.labels.s.lastIndexOf(right.labels.near, 900000) > 0`, "searching text"},
	"split":                  {repeated(`left.labels.s.split("") == []`, "||", 100), "long text"},
	"split by long text":     {`left.labels.s.split(right.labels.near) == []`, "searching text"},
	"sum of text":            {"size(" + repeated("left.labels.s", "+", 200) + ") > 0", "long text"},
	"sum of lists":           {"1.0 in " + repeated("left.coordinates", "+", 200), "long text"},
	"doubled text":           {doubled("left.name", "v + v", 60), "long text"},
	"doubled bytes":          {doubled("bytes(left.name)", "v + v", 60), "long text"},
	"doubled list":           {doubled("[base]", "v + v", 60), "long text"},
	"doubled dyn":            {doubled("dyn([1])", "v + v", 60), "long text"},
	"doubled quotes":         {doubled("left.name", "strings.quote(v)", 60), "long text"},
	"doubled type":           {doubled("1", "{v: v}", 60), "at most 4 maps"},
	"unknown types":          {repeated("[]+[]==[]", "||", 300), "empty lists"},
	"deep type":              {"size(" + strings.Repeat("[", 200) + strings.Repeat("]", 200) + ") > 0", "more than 10 deep"},
	"type deepened by loops": {"size([1]" + strings.Repeat(".map(x, [[x]])", 100) + ") > 0", "more than 10 deep"},
	"type deepened by names": {doubled("1", "optional.of(v)", 50), "more than 10 deep"},
	"chain of optMap":        {"optional.of(1)" + strings.Repeat(".optMap(x, x)", 40) + ".hasValue()", "too long a chain"},
	"many chains of optMap":  {repeated("left.labels.?s"+strings.Repeat(".optMap(x, x)", 6)+".hasValue()", "||", 35), "macros are expanded"},
	"chain of conversions":   {"left.labels.greek" + strings.Repeat(".reverse()", 100) + ` == ""`, "long text"},
	"nested lists":           {repeated("["+repeated("left.coordinates", ",", 100)+"]", "==", 2), "long text"},
	"nested maps":            {repeated("["+repeated("left.labels", ",", 100)+"]", "==", 2), "long text"},
	"optional lists":         {endlessly("optional.of(left.coordinates) == optional.of(right.coordinates)"), "long text"},
	"greatest":               {repeated("math.greatest(left.coordinates) > 0.0", "||", 90), "long text"},
	"search of a list":       {endlessly("1.0 in left.coordinates"), "long text"},
	"comparison":             {endlessly("left.labels.s == right.labels.copy"), "long text"},
	"size":                   {endlessly("size(left.labels.greek) > 0"), "long text"},
	"missing key":            {endlessly(`left.labels[right.labels.s] == ""`), "long text"},
	"key of a map":           {endlessly("size({left.labels.s: 1}) > 0"), "long text"},
	"number":                 {endlessly("double(left.labels.s) > 0.0"), "long text"},
	"timestamp":              {endlessly("int(timestamp(left.labels.greek)) > 0"), "long text"},
	"message":                {endlessly("size(google.protobuf.ListValue{values: left.coordinates}) > 0"), "long text"},
	"start of a loop":        {endlessly("left.labels.exists(k, true)"), "long text"},
	"loops":                  {endlessly("i == j"), "ran out on loops"},
	"errors":                 {endlessly("int(left.name) > 0"), "loops"},
	"time zones":             {endlessly("timestamp(0).getHours(left.name) > 0"), "loops"},
	"long constant":          {endlessly(`"` + strings.Repeat("a", 3000) + `".upperAscii() == ""`), "loops"},
	"deep sum":               {"cel.bind(l, " + repeated("[base]", "+", 200) + ", " + endlessly("l[0] == i") + ")", "loops"},
	"deep scopes":            {strings.Repeat("cel.bind(v, 1, ", 100) + endlessly("base == base") + strings.Repeat(")", 100), "loops"},
}

func TestCostlyExpressionsAreRefused(t *testing.T) {
	for name, tt := range costly {
		if got, err := holdsOfLarge(tt.text); err == nil || !strings.Contains(err.Error(), tt.want) {
			t.Errorf("%s: got %v, %v; want an error with %q", name, got, err, tt.want)
		}
	}
}

func BenchmarkRefusal(b *testing.B) {
	for name, tt := range costly {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := holdsOfLarge(tt.text); err == nil {
					b.Fatal("not refused")
				}
			}
		})
	}
}

func TestPlainWorkOnLargeValuesIsAllowed(t *testing.T) {
	for _, text := range []string{
		`left.labels.s == right.labels.copy && left.labels.s < right.labels.near`,
		`size(left.labels.s + right.labels.greek) == 1500000`,
		`left.labels.s.upperAscii().lowerAscii().trim().endsWith("aa")`,
		`left.labels.s.matches("^a+$") && !left.labels.s.matches("b|cd")`,
		`left.labels.s.matches("^[a-z]{1,63}") && !left.labels.s.matches("^b[a-z]{1,63}")`,
		`left.labels.near.matches("` + strings.Repeat("a", 100) + `b") && !left.labels.near.matches("^aaaaaaaaab$")`,
		`left.labels.near.indexOf("ab") == 499999 && left.labels.near.lastIndexOf("a") == 499999`,
		repeated(`!left.labels.s.contains("word")`, "&&", 100),
		`"last" in left.labels.tags.split(",")`,
		`left.labels.tags.split(",").exists(t, t == right.labels.s || t in right.labels || t.matches("^l"))`,
		`size(left.labels.tags.split(",").map(t, t + right.name)) == 10001`,
		`left.coordinates == right.coordinates && left.labels == right.labels`,
		`math.greatest(left.coordinates + right.coordinates + [1.0]) == 1.0`,
		`left.labels.all(k, left.labels[k] == right.labels[k])`,
	} {
		if got, err := holdsOfLarge(text); err != nil || !got {
			t.Errorf("%.100s = %v, %v; want true", text, got, err)
		}
	}
}

func TestEachPairHasItsOwnSteps(t *testing.T) {
	e, err := CompileCost(`size(left.labels.s + right.labels.s)`, sides)
	if err != nil {
		t.Fatal(err)
	}
	for range 2 * stepLimit / len(large.Labels["s"]) {
		if got, err := e.Cost(large, large, 0); err != nil || got != 2e6 {
			t.Fatalf("got %v, %v; want 2000000", got, err)
		}
	}
}

func TestMeteringKeepsResults(t *testing.T) {
	env, err := newEnv(sides)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		`(base > 1.0 ? left.name : right.name) + left.labels[base > 1.0 ? "zone" : "size"]`,
		`(left.coordinates + [7.0] + right.coordinates)[2]`,
		`[?left.labels.?zone, ?right.labels.?zone] + [left.name]`,
		`{left.name: left.coordinates, ?right.name: optional.none()}[left.name][1]`,
		`left.labels[?right.name].or(left.labels.?zone).optMap(z, z + z).value()`,
		`left.labels.tags.split(",", 1) + left.labels.tags.split(dyn(""))`,
		`[left.name.indexOf("r"), left.name.indexOf("o", 2), left.name.lastIndexOf("t", 4)]`,
		`left.name.indexOf("r", -1)`,
		`left.name.contains(right.labels.zone)`,
		`left.name.contains(dyn(1))`,
		`dyn(1).indexOf("a")`,
		`[dyn(1) == 1.0, base != base, 0.0 / 0.0 != 0.0 / 0.0, dyn(left.name) != null, left.coordinates == dyn([1, 4]), left.labels != {}]`,
		`left.name != right.labels.zone`,
		`right.labels.zone.matches("a") || left.name.matches("(?i)^NO")`,
		`["^n|x", "x|h$", "", "(?i)N", "\\Qor", "^o"].map(p, left.name.matches(p))`,
		`left.name.matches("*" + left.name)`,
		`strings.quote(left.name) + string(bytes(left.name) + b"!")`,
		`math.least(left.coordinates) + math.greatest(base, 1.0, 2.0)`,
		`left.coordinates.exists_one(x, x > 2.0) && left.labels.zone in ["a", "b"]`,
		`left.coordinates.filter(x, [1.0, 2.0].exists(left, left == x && .left.name != ""))`,
		`cel.bind(s, left.name + right.name, s.substring(size(s) - 2) + s.charAt(0))`,
		`type(left.name) == string && has(left.labels.zone) != has(right.labels.zone)`,
		`google.protobuf.StringValue{value: left.name} + "x"`,
		`timestamp("2024-01-01T00:00:00Z") + duration(left.labels.size + "h")`,
	} {
		checked, issues := env.Compile(text)
		if issues.Err() != nil {
			t.Fatal(issues.Err())
		}
		variables := &pair{variables: &sides, left: north, right: bare, base: 10}
		plain, err := env.Program(checked)
		if err != nil {
			t.Fatal(err)
		}
		want, _, wantErr := plain.Eval(variables)
		metered, err := meteredProgram(env, checked.NativeRep())
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		got, _, err := metered.Eval(variables)
		if fmt.Sprint(err) != fmt.Sprint(wantErr) || (err == nil && got.Equal(want) != types.True) {
			t.Errorf("%s = %v, %v; want %v, %v", text, got, err, want, wantErr)
		}
	}
}
