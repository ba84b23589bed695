package cli

import (
	"os"
	"strings"
	"testing"
)

func TestExplainAndPlot(t *testing.T) {
	inFolderWith(t, nil)
	const short, contested = "demand cannot be met (", "competed for ("
	twoConflicts := manifestOf("two", "left: {points: [{name: a}, {name: b}, {name: c}]}, right: {demand: 0}, cost: {pairs: [{left: a, right: p, cost: 1}]}")
	for _, tt := range []struct {
		stdin, args string
		code        int
		want        string
	}{
		{good + infeasible, "explain -f -", 1, "name one of the problems in the input: good, none"},
		{good + infeasible, "explain -f - mp/none", 3, `- Lower the demand of the left point "a" by 1.`},
		{good + infeasible, "explain -f - good", 0, "No bound was found"},
		{partial, "explain -f -", 0, "These demand 1 in all, and can have 0"},
		{good, "explain -f - --pair a,p", 0, "Forbidding it would leave no matching."},
		{good, "explain -f - --pair a,z", 1, `--pair: there is no right point "z"`},
		{invalid, "explain -f -", 1, "InvalidSpec: spec.forbid[0].left"},
		{manifestOf("odd", `left: {points: [{name: "\e[2J"}]}, right: {}`), "explain -f -", 3, `left   \x1b[2J   1`},
		{"", "explain", 1, "give the name of one problem"},
		{good, "explain -f - --maximize", 1, "--maximize is for tables"},
		{good, "plot -f -", 0, "pairs (1)"},
		{partial, "plot -f -", 0, short + "1)"},
		{twoConflicts, "plot -f -", 3, short + "2)"},
		{manifestOf("m", "left: {}, right: {capacity: 1}, cost: {pairs: [{left: a, right: p, cost: 1}, {left: b, right: p, cost: 1}]}"), "plot -f -", 3, contested + "1)"},
		{good, "plot -f - -o png", 1, "a plot is SVG"},
		{invalid, "plot -f - -o never.svg", 1, "InvalidSpec"},
	} {
		code, stdout, stderr := run(t, tt.stdin, strings.Fields(tt.args)...)
		if code != tt.code || !strings.Contains(stdout+stderr, tt.want) || strings.Contains(stdout, "\x1b") {
			t.Errorf("%s: exit %d, want %d and %q in:\n%s%s", tt.args, code, tt.code, tt.want, stdout, stderr)
		}
	}

	_, want, _ := run(t, good, "plot", "-f", "-")
	run(t, good, "plot", "-f", "-", "-o", "good.svg")
	if got, err := os.ReadFile("good.svg"); err != nil || string(got) != want {
		t.Errorf("the file has %s, %v", got, err)
	}
	if _, err := os.Stat("never.svg"); err == nil {
		t.Error("a failed plot left a file")
	}
}
