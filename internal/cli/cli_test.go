package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/solver"
)

const samples = "../../config/samples"

func manifestOf(name, spec string) string {
	return "---\napiVersion: mmdc.dev/v1alpha1\nkind: MatchingProblem\nmetadata: {name: " + name + "}\nspec: {" + spec + "}\n"
}

const onePair = "left: {}, right: {}, cost: {pairs: [{left: a, right: p, cost: -1.5}]}"

var (
	good       = manifestOf("good", onePair)
	infeasible = manifestOf("none", "left: {points: [{name: a}]}, right: {}")
	partial    = manifestOf("some", "left: {points: [{name: a}]}, right: {}, onInfeasible: BestEffort")
	invalid    = manifestOf("bad", onePair+", forbid: [{left: b, right: p}]")
	misspelt   = manifestOf("typo", onePair+", forbids: []")
)

func run(t *testing.T, stdin string, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errOut strings.Builder
	code = Run(t.Context(), args, Streams{In: strings.NewReader(stdin), Out: &out, Err: &errOut})
	return code, out.String(), errOut.String()
}

func TestSolve(t *testing.T) {
	const (
		goodLine  = "good: Solved: Matched 1 pair at a total cost of -1.5.\n"
		goodTable = "LEFT   RIGHT   COST\na      p       -1.5\n\n" + goodLine
		noneLine  = `none: Infeasible: The left point "a" needs 1 partner, but spec.right has no points. ` +
			"Lower the demand in spec.left, add points to spec.right, or set spec.onInfeasible to BestEffort.\n"
	)
	awkward := manifestOf("odd", `left: {}, right: {}, cost: {pairs: [{left: "=1+1", right: "\e[2J,\n", cost: -1}, {left: "-4", right: "@é", cost: 2}]}`)
	tests := map[string]struct {
		stdin, args    string
		code           int
		stdout, stderr string
	}{
		"table":      {stdin: good, args: "-f -", stdout: goodTable},
		"infeasible": {stdin: good + infeasible, args: "-f -", code: 3, stdout: goodTable + "\n" + noneLine},
		"best effort": {stdin: partial, args: "-f -", stdout: "SIDE   POINT   MISSING\nleft   a       1\n\n" +
			"some: PartlyMatched: Matched 0 pairs at a total cost of 0. The demand of 1 point is unmet, by 1 partner in all.\n"},
		"suspended":      {stdin: manifestOf("good", onePair+", suspend: true"), args: "-f -", stdout: goodTable},
		"invalid":        {stdin: invalid + infeasible, args: "-f -", code: 1, stdout: noneLine, stderr: "error: standard input: bad: InvalidSpec: spec.forbid[0].left"},
		"rejected":       {stdin: misspelt + good, args: "-f -", code: 1, stdout: goodTable, stderr: "error: standard input: typo: spec.forbids: unknown field"},
		"csv":            {stdin: good, args: "-f - -o csv", stdout: "left,right,cost\na,p,-1.5\n", stderr: goodLine},
		"csv of several": {stdin: good + infeasible, args: "-f - -o csv", code: 3, stdout: "problem,left,right,cost\ngood,a,p,-1.5\n", stderr: goodLine + noneLine},
		"text in csv":    {stdin: awkward, args: "-f - -o csv", stdout: "left,right,cost\n'=1+1,\"\x1b[2J,\n\",-1\n-4,'@é,2\n", stderr: "odd: Solved"},
		"text in a table": {stdin: awkward, args: "-f -", stdout: "LEFT   RIGHT        COST\n" + `=1+1   \x1b[2J,\n   -1` + "\n-4     @é           2\n\n" +
			"odd: Solved: Matched 2 pairs at a total cost of 1.\n"},
		"text in an error": {stdin: manifestOf("odd", `"\e[2J": 1, `+onePair), args: "-f -", code: 1, stderr: `error: standard input: odd: spec.\x1b[2J: unknown field`},
		"no input":         {code: 1, stderr: "error: name a manifest with -f"},
		"empty input":      {args: "-f -", code: 1, stderr: "error: the input holds no MatchingProblem"},
		"missing file":     {args: "-f nowhere.yaml", code: 1, stderr: "error: open nowhere.yaml"},
		"unknown format":   {stdin: good, args: "-f - -o xml", code: 1, stderr: `error: unknown output format "xml"`},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			code, stdout, stderr := run(t, tt.stdin, strings.Fields("solve "+tt.args)...)
			if code != tt.code || !strings.HasPrefix(stderr, tt.stderr) || (tt.stderr == "" && stderr != "") {
				t.Errorf("got %d and %q, want %d and %q", code, stderr, tt.code, tt.stderr)
			}
			if diff := cmp.Diff(tt.stdout, stdout); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestPrintedObjectsSolveTheSameAgain(t *testing.T) {
	selfContained := []string{"-f"}
	for _, name := range []string{"couriers", "on-call", "regions", "reviewers", "shards"} {
		selfContained = append(selfContained, samples+"/"+name+".yaml")
	}
	for _, format := range []string{"json", "yaml"} {
		_, want, _ := run(t, "", append([]string{"solve"}, selfContained...)...)
		_, printed, _ := run(t, "", append([]string{"solve", "-o", format}, selfContained...)...)
		code, got, stderr := run(t, printed, "solve", "-f", "-")
		if diff := cmp.Diff(want, got); diff != "" || code != 3 || strings.Count(got, "Solved") != 4 {
			t.Errorf("%s: exit %d, %s (-want +got):\n%s", format, code, stderr, diff)
		}
	}
}

func TestPrintsTheStatus(t *testing.T) {
	for _, format := range []string{"json", "yaml"} {
		_, printed, _ := run(t, good, "solve", "-f", "-", "-o", format)
		var mp v1alpha1.MatchingProblem
		if err := yaml.UnmarshalStrict([]byte(printed), &mp); err != nil {
			t.Fatal(err)
		}
		if s := mp.Status; s.TotalCost != "-1.5" || len(s.Matches) != 1 || s.Solver.Duration.Duration <= 0 || s.SolvedGeneration != 1 {
			t.Errorf("%s: %+v", format, s)
		}
		if standard, err := json.MarshalIndent(&mp, "", "  "); format == "json" && (err != nil || printed != string(standard)+"\n") {
			t.Errorf("got %s\nencoding/json gives %s, %v", printed, standard, err)
		}
	}
}

func TestNoFormatSteersATerminal(t *testing.T) {
	mp := new(v1alpha1.MatchingProblem)
	mp.Status.Matches = []v1alpha1.Match{{Left: "é\x1b\x7f\u009b\u202e", Right: "p", Cost: "1"}}
	const escaped = `é\x1b\x7f\u009b\u202e`
	want := map[string]string{"table": escaped, "csv": escaped, "yaml": escaped, "json": `é\u001b\u007f\u009b\u202e`}
	for name, format := range formats {
		var got strings.Builder
		out := output{data: bufio.NewWriter(&got), notes: io.Discard, terminal: true}
		must(t, errors.Join(format(out, []*v1alpha1.MatchingProblem{mp}), out.data.Flush()))
		if want[name] == "" || !strings.Contains(got.String(), want[name]) {
			t.Errorf("%s: no %s in %q", name, want[name], got.String())
		}
	}
}

func TestFolders(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"a.yaml": good, "b.YML": good, "notes.txt": misspelt, "deep/c.yaml": good} {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	file := filepath.Join(dir, "a.yaml")
	for want, args := range map[int][]string{2: {"-f", dir}, 3: {"-R", "-f", dir}, 4: {"-f", dir, "-f", file, file}} {
		code, stdout, stderr := run(t, "", append([]string{"solve"}, args...)...)
		if got := strings.Count(stdout, "Solved"); got != want || code != 0 {
			t.Errorf("%v: %d solved, want %d; exit %d, %s", args, got, want, code, stderr)
		}
	}
}

func TestFailedWriteFails(t *testing.T) {
	reader, closed := io.Pipe()
	if err := reader.Close(); err != nil {
		t.Fatal(err)
	}
	for format := range formats {
		streams := Streams{In: strings.NewReader(good), Out: closed, Err: io.Discard}
		if code := Run(t.Context(), []string{"solve", "-f", "-", "-o", format}, streams); code != 1 {
			t.Errorf("%s: exit %d", format, code)
		}
	}
}

func TestProgress(t *testing.T) {
	for took, want := range map[time.Duration]string{
		progressInterval / 2:     "",
		progressInterval * 3 / 2: eraseLine + "m: 1s, pricing 25%" + eraseLine,
	} {
		synctest.Test(t, func(t *testing.T) {
			var terminal strings.Builder
			line := startProgress(&terminal, "m")
			line.update(solver.Progress{Stage: "pricing", Done: 1, Total: 4})
			time.Sleep(took)
			line.stop()
			if terminal.String() != want {
				t.Errorf("after %v: %q, want %q", took, terminal.String(), want)
			}
		})
	}
}

func TestREADMEShowsTheSampleAndItsResult(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	sample, err := os.ReadFile(samples + "/couriers.yaml")
	if err != nil {
		t.Fatal(err)
	}
	code, result, _ := run(t, string(sample), "solve", "-f", "-")
	if code != 0 || !strings.Contains(string(readme), string(sample)) || !strings.Contains(string(readme), result) {
		t.Errorf("the README should show\n%s\nand\n%s", sample, result)
	}
}
