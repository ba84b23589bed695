package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const twoByTwo = "left: {capacity: 1, points: [{name: a}, {name: b}]}, right: {capacity: 1, points: [{name: p}, {name: q}]}, "

// crossed is cheapest as a-q and b-p. straight is so as a-p and b-q, by 2.
func crossed(name string) string {
	return manifestOf(name, twoByTwo+"cost: {matrix: [[2, 1], [1, 2]]}")
}

func straight(name, more string) string {
	return manifestOf(name, twoByTwo+"cost: {matrix: [[1, 2], [2, 1]]}, "+more)
}

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "last")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func printed(t *testing.T, manifests, format string) string {
	t.Helper()
	_, stdout, _ := run(t, manifests, "solve", "-f", "-", "-o", format)
	return stdout
}

func TestSolveKeepsToWhatItPrinted(t *testing.T) {
	const want = "problem,left,right,cost\nx,a,q,2\nx,b,p,2\nz,a,p,1\nz,b,q,1\n"
	for _, format := range []string{"csv", "json", "yaml"} {
		text := printed(t, straight("z", "")+crossed("x"), format)
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		must(t, err)
		for _, saved := range []string{text, wide} {
			code, got, stderr := run(t, straight("x", "changeCost: 5")+straight("z", "changeCost: 5"), "solve", "-f", "-", "-o", "csv", "--previous", tempFile(t, saved))
			if code != 0 || got != want || strings.Contains(stderr, "warning") {
				t.Errorf("%s: exit %d:\n%s%s", format, code, got, stderr)
			}
		}
	}
}

func TestAwkwardNamesComeBackFromCSV(t *testing.T) {
	var pairs []string
	for _, name := range []string{`=1+1`, `'=2`, `-4`, `x;@y`, ` padded `, `\ttab`, `two\r\nlines`, `# 1`, `#two`, `left`, `a,\"b\"`, `e\u0301`, "```"} {
		pairs = append(pairs, `{left: "`+name+`", right: "`+name+`", cost: 0}`)
	}
	problem := manifestOf("odd", "left: {}, right: {}, cost: {pairs: ["+strings.Join(pairs, ", ")+"]}")
	code, stdout, stderr := run(t, problem, "diff", "-f", "-", "--previous", tempFile(t, printed(t, problem, "csv")))
	if code != 0 || !strings.Contains(stdout, "Matched 13 pairs") || stderr != "" {
		t.Errorf("exit %d:\n%s%s", code, stdout, stderr)
	}
}

func TestPrevious(t *testing.T) {
	const (
		kept    = "total cost of 4."
		fresh   = "total cost of 2."
		object  = "apiVersion: mmdc.dev/v1alpha1\nkind: MatchingProblem\nmetadata: {name: x}\n"
		slice   = "---\napiVersion: mmdc.dev/v1alpha1\nkind: MatchingSlice\nmetadata: {name: s}\nmatches: [{left: a, right: q, cost: '1'}]\n"
		start   = "changeCost: 5, startFrom: {configMap: {name: start, key: k}}"
		startCM = "---\n{apiVersion: v1, kind: ConfigMap, metadata: {name: start}, data: {k: 'a,q'}}\n"
	)
	sticky := straight("x", "changeCost: 5")
	for name, tt := range map[string]struct {
		command, stdin, previous string
		code                     int
		stdout, stderr           string
	}{
		"two columns":      {stdin: sticky, previous: "a,q\nb,p\n", stdout: kept},
		"swapped":          {stdin: sticky, previous: "q,a\n", stdout: fresh, stderr: "x: no pair is kept, as the right point comes first"},
		"bad table":        {stdin: sticky, previous: "a,q\nb,\n", code: 1, stderr: "last, row 2, column 2: the name is missing"},
		"empty file":       {stdin: sticky, code: 1, stderr: "the table is empty"},
		"for which":        {stdin: sticky + good, previous: "a,q\n", code: 1, stderr: `has no column "problem"`},
		"another's rows":   {stdin: sticky, previous: "problem,left,right\ny,a,q\n", stdout: fresh, stderr: "has no matching of x"},
		"another's object": {stdin: sticky, previous: printed(t, crossed("z"), "json"), stdout: fresh, stderr: "has no matching of x"},
		"twice":            {stdin: sticky, previous: printed(t, crossed("x")+crossed("x"), "json"), code: 1, stderr: "2 problems are named x"},
		"a manifest":       {stdin: sticky, previous: sticky, code: 1, stderr: "x has no status"},
		"other objects":    {stdin: sticky, previous: startCM, code: 1, stderr: "holds no MatchingProblem"},
		"slices":           {stdin: sticky, previous: object + "status: {pairCount: 1, slices: [s]}\n" + slice, stdout: kept},
		"missing slice":    {stdin: sticky, previous: object + "status: {pairCount: 2, slices: [s, t]}\n" + slice, code: 1, stderr: `"t" is not in the file`},
		"cut short":        {stdin: sticky, previous: object + "status: {pairCount: 2}\n", code: 1, stderr: "the file has 0 of its pairs"},
		"before startFrom": {stdin: straight("x", start), previous: "left,right\n", stdout: fresh},
		"never solved":     {stdin: straight("x", start) + startCM, previous: object + "status: {observedGeneration: -1}\n", stdout: kept, stderr: "has no matching of x"},
		"no stale pairs":   {command: "solve -o csv", stdin: infeasible, previous: "a,q\n", code: 3, stdout: "left,right,cost\n", stderr: "Infeasible"},
		"plot":             {command: "plot", stdin: sticky, previous: "a,q\n", stdout: kept},
		"explain": {
			command: "explain --pair b,p", stdin: manifestOf("x", twoByTwo+"cost: {default: 1}"), previous: "a,q\n", stdout: `"b" with "p" is in the matching`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			if tt.command == "" {
				tt.command = "solve"
			}
			code, stdout, stderr := run(t, tt.stdin, append(strings.Fields(tt.command), "-f", "-", "--previous", tempFile(t, tt.previous))...)
			if code != tt.code || !strings.Contains(stdout, tt.stdout) || !strings.Contains(stderr, tt.stderr) || (tt.stderr == "" && stderr != "") || strings.Contains(stdout, "a,q") {
				t.Errorf("exit %d:\n%s%s", code, stdout, stderr)
			}
		})
	}
}

func TestPreviousWithTables(t *testing.T) {
	matrix := tempFile(t, ",p,q\na,1,1\nb,1,1\n")
	for problem, want := range map[string]string{crossed("x"): "a,q,1\nb,p,1\n", straight("x", ""): "a,p,1\nb,q,1\n"} {
		_, got, stderr := run(t, printed(t, problem, "yaml"), "solve", "--matrix", matrix, "--one-to-one", "--previous", "-", "-o", "csv")
		if got != "left,right,cost\n"+want {
			t.Errorf("got %s%s\nwant %s", got, stderr, want)
		}
	}
}

func TestFlagsThatDoNotGoTogether(t *testing.T) {
	for args, want := range map[string]string{
		"solve -f - --previous -":        "only one of the input and --previous",
		"solve --matrix - --previous -":  "only one of the input and --previous",
		"solve -f - --previous last.csv": "--previous is for MatchingProblems",
		"diff -f - --previous=":          "--previous needs the name of a file",
		"diff --previous last.csv":       "name a manifest with -f",
		"diff -f - --previous x -o yaml": "use table, csv or json",
		"explain x --previous last.csv":  "--previous goes with -f",
		"get x --timeout 1s":             "--timeout goes with --wait",
		"get x --wait --timeout 0s":      "--timeout must be above zero",
		"get pp/x --wait":                "--wait is for MatchingProblems",
	} {
		// A kubeconfig that is not there keeps a slip from reaching any cluster.
		code, _, stderr := run(t, "", append(strings.Fields(args), "--kubeconfig", filepath.Join(t.TempDir(), "none"))...)
		if code != 1 || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, %s", args, code, stderr)
		}
	}
}
