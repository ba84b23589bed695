package cli

import (
	"bufio"
	"errors"
	"io"
	"maps"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/mmdc-dev/matching-operator/internal/cli/diff"
)

func TestDiff(t *testing.T) {
	const (
		before  = "left,right,cost\nb,p,0.1\na,q,0.2\n"
		solved  = "x: Solved: Matched 2 pairs at a total cost of 2. "
		header  = "problem,change,left,right,cost,before,after\n"
		several = "problem,left,right,cost\nx,a,q,1\nnone,a,p,1\nbad,a,p,1\n"
	)
	inNamespace := func(namespace, manifest string) string {
		return strings.Replace(manifest, "{name: x}", "{name: x, namespace: "+namespace+"}", 1)
	}
	for name, tt := range map[string]struct {
		stdin, previous, format string
		code                    int
		stdout, stderr          string
	}{
		"changes": {stdin: straight("x", ""), previous: before, code: 4, stdout: "CHANGE   LEFT   RIGHT   COST\n" +
			"drop     a      q       0.2\nadd      a      p       1\ndrop     b      p       0.1\nadd      b      q       1\n\n" +
			solved + "This adds 2 pairs and drops 2. The total rises by 1.7, from 0.3.\n"},
		"only costs": {stdin: straight("x", "changeCost: 5"), previous: "left,right,cost\na,q,2\nb,p,3.5\n",
			stdout: "x: Solved: Matched 2 pairs at a total cost of 4. No pair changes. The total falls by 1.5, from 5.5.\n"},
		"no costs": {stdin: straight("x", ""), previous: "a,p\nb,q\ngone,q\n", code: 4,
			stdout: "CHANGE   LEFT   RIGHT   COST\ndrop     gone   q       ?\n\n" + solved + "This adds 0 pairs and drops 1. The last total is not known.\n"},
		"quantities": {
			stdin:    manifestOf("x", "maxPerPair: 9, left: {demand: 3}, right: {}, cost: {pairs: [{left: a, right: p, cost: 2}]}"),
			previous: "left,right,cost,quantity\na,p,2,5\n", code: 4,
			stdout: "CHANGE   LEFT   RIGHT   COST   BEFORE   AFTER\nresize   a      p       2      5        3\n\n" +
				"x: Solved: Matched 3 units in 1 pair at a total cost of 6. This adds 0 pairs, drops 0 and resizes 1. The total falls by 4, from 10.\n",
		},
		"text in csv": {stdin: straight("x", ""), previous: "left,right\na,p\nb,q\n'=A1,@b\n", format: "csv", code: 4, stdout: header + "x,drop,'=A1,'@b,,1,0\n", stderr: solved},
		"suspended":   {stdin: straight("x", "suspend: true"), previous: before, stdout: "x: Suspended: Nothing is solved while spec.suspend is true.\n"},
		"the later":   {stdin: straight("x", "") + crossed("x"), previous: before, format: "csv", stdout: header, stderr: "No pair changes"},
		"infeasible":  {stdin: crossed("x") + infeasible, previous: several, format: "csv", code: 3, stdout: header + "x,add,b,p,1,0,1\n", stderr: "none: Infeasible"},
		"invalid":     {stdin: invalid + infeasible, previous: several, format: "csv", code: 1, stdout: header, stderr: "error: standard input: bad: InvalidSpec"},
		"rejected":    {stdin: misspelt + good, previous: several, code: 1, stderr: "spec.forbids: unknown field"},
		"namesakes": {
			stdin: inNamespace("one", crossed("x")) + inNamespace("two", crossed("x")), format: "csv", code: 4,
			previous: printed(t, inNamespace("one", crossed("x")), "yaml"), stdout: header + "two/x,add,a,q,1,0,1\ntwo/x,add,b,p,1,0,1\n", stderr: "one/x: Solved",
		},
		"json": {stdin: good, previous: "left,right,cost\n", format: "json", code: 4, stdout: `{
  "problems": [
    {
      "name": "good",
      "reason": "Solved",
      "message": "Matched 1 pair at a total cost of -1.5.",
      "totalCostBefore": "0",
      "totalCostAfter": "-1.5",
      "totalCostChange": "-1.5",
      "changes": [
        {
          "change": "add",
          "left": "a",
          "right": "p",
          "cost": "-1.5",
          "before": 0,
          "after": 1
        }
      ]
    }
  ]
}
`},
	} {
		t.Run(name, func(t *testing.T) {
			if tt.format == "" {
				tt.format = "table"
			}
			code, stdout, stderr := run(t, tt.stdin, "diff", "-f", "-", "-o", tt.format, "--previous", tempFile(t, tt.previous))
			if code != tt.code || !strings.Contains(stderr, tt.stderr) || (tt.stderr == "" && stderr != "") {
				t.Errorf("got %d and %q, want %d and %q", code, stderr, tt.code, tt.stderr)
			}
			if diff := cmp.Diff(tt.stdout, stdout); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestNoDiffSteersATerminal(t *testing.T) {
	const text = "x\x1b\u009b\u202e"
	c := comparison{Message: text, solved: true, Changes: []diff.Change{{Kind: diff.Drop, Left: text, Right: text, Cost: text}}}
	for name, format := range diffFormats {
		var got strings.Builder
		out := output{data: bufio.NewWriter(&got), notes: io.Discard, terminal: true}
		must(t, errors.Join(format(out, []comparison{c}), out.data.Flush()))
		if strings.ContainsAny(got.String(), text[1:]) || strings.Count(got.String(), `\u202e`) < 3 {
			t.Errorf("%s: %q", name, got.String())
		}
	}
}

func configMapOf(name, text string) string {
	return "---\n{apiVersion: v1, kind: ConfigMap, metadata: {name: " + name + `}, data: {k: "` + strings.ReplaceAll(text, "\n", `\n`) + "\"}}\n"
}

// pairsOf returns the pairs in the CSV of get, as "left,right".
func pairsOf(csv string) map[string]bool {
	pairs := map[string]bool{}
	for _, row := range strings.Fields(csv)[1:] {
		pairs[row[:strings.LastIndex(row, ",")]] = true
	}
	return pairs
}

// applyAsForetold checks that the operator makes the changes that diff prints, and returns how many.
// Once it has a solve to start from it may break ties otherwise, so then only their numbers must agree.
func (c *testCluster) applyAsForetold(name, manifests string, pairs map[string]bool) int {
	c.t.Helper()
	path, foretold := c.write("next.yaml", manifests), maps.Clone(pairs)
	rows := strings.Fields(c.expect("diff -o csv -f "+path, 4))[1:]
	for _, row := range rows {
		cells := strings.Split(row, ",")
		if pair := cells[2] + "," + cells[3]; cells[1] == "add" {
			foretold[pair] = true
		} else {
			delete(foretold, pair)
		}
	}
	c.kubectl("apply", "-f", path)
	published := pairsOf(c.expect("get --wait -o csv "+name, 0))
	kept := func(next map[string]bool) (count int) {
		for pair := range next {
			if pairs[pair] {
				count++
			}
		}
		return count
	}
	if diff := cmp.Diff(foretold, published); diff != "" && (len(pairs) == 0 || len(foretold) != len(published) || kept(foretold) != kept(published)) {
		c.t.Errorf("(-foretold +published):\n%s", diff)
	}
	clear(pairs)
	maps.Copy(pairs, published)
	c.expect("diff -f "+path, 0, "No pair changes. The total is the same.")
	return len(rows)
}

func TestDiffForetellsTheOperator(t *testing.T) {
	c := startCluster(t)
	c.startOperator()
	shards := func(more string) string {
		return manifestOf("shards", "left: {capacity: 1, pointsFrom: [{configMap: {name: shards, key: k}}]}, "+
			"right: {demand: 0, balance: BeforeCost, pointsFrom: [{configMap: {name: workers, key: k}}, {nodes: {}}]}, "+
			"cost: {default: 1}, changeCost: 1, startFrom: {configMap: {name: start, key: k}}, "+more)
	}
	c.kubectl("apply", "-f", c.write("tables.yaml", configMapOf("shards", "name\na\nb\nc\nd\ne\nf")+configMapOf("workers", "name\np\nq")))
	c.expect("diff -f "+c.write("shards.yaml", shards("")), 1, "SourceNotFound: spec.startFrom")
	c.kubectl("apply", "-f", c.folder+"/shards.yaml")
	c.expect("get shards --wait", 1, "SourceNotFound: spec.startFrom")

	pairs, start := map[string]bool{}, "left,right,cost\na,q,0\nb,p,0\nc,p,0\nd,q,0\ne,q,0\nf,p,0\n"
	c.applyAsForetold("shards", shards("")+configMapOf("start", start), pairs)
	if diff := cmp.Diff(pairsOf(start), pairs); diff != "" {
		t.Errorf("(-startFrom +published):\n%s", diff)
	}
	version := c.kubectl("get", "mp/shards", "-o", "jsonpath={.metadata.resourceVersion}")
	c.kubectl("delete", "configmap/start")
	c.expect("get shards", 0)
	c.expect("diff -f "+c.write("full.yaml", strings.Replace(shards(""), "demand: 0", "demand: 9", 1)), 3, "shards: Infeasible")
	if now := c.kubectl("get", "mp/shards", "-o", "jsonpath={.metadata.resourceVersion}"); now != version {
		t.Error("the problem was written to")
	}

	if changes := c.applyAsForetold("shards", shards("")+"---\n{apiVersion: v1, kind: Node, metadata: {name: r}}\n", pairs); changes != 4 {
		t.Errorf("a third worker makes %d changes, not 4", changes)
	}
	c.applyAsForetold("shards", shards("forbid: [{left: g, right: p}]")+configMapOf("shards", "name\nb\nc\nd\ne\nf\ng\nh"), pairs)
	if added := c.applyAsForetold("new", crossed("new"), map[string]bool{}); added != 2 {
		t.Errorf("a new problem makes %d changes, not 2", added)
	}

	c.expect("diff -f "+c.write("other.yaml", strings.Replace(good, "{name: good}", "{name: good, namespace: other}", 1)), 1, `--namespace is "team"`)
	c.grant("ci", "matchingproblems")
	own := manifestOf("own", "left: {}, right: {}, cost: {pairsFrom: [{configMap: {name: costs, key: k}}]}")
	c.expect("diff --as ci -f "+c.write("own.yaml", own), 1, "forbidden")
	c.expect("diff --as ci -f "+c.write("own.yaml", own+configMapOf("costs", "a,p,1")), 4, "This adds 1 pair")
}
