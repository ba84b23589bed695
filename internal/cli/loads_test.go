package cli

import (
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

var loadFixtures = map[string]string{
	"shards.csv":  "name,Size,cpu\na,1Gi,0.1\nb,512Mi,0.2\n",
	"workers.csv": "name,memory,cores\np,1Gi,0.3\nq,2Gi,0.1\n",
	"costs.csv":   ",p,q\na,1,2\nb,1,3\n",
	"signed.csv":  ",p,q\na,1,-2\n",
}

const loadTables = "--left shards.csv --right workers.csv --matrix costs.csv --left-capacity 1 --right-demand 0 "

// Every case also goes through create, whose output must solve the same.
func TestLoadFlags(t *testing.T) {
	inFolderWith(t, loadFixtures)
	const together, apart = "a,p,1\nb,p,1\n", "a,q,2\nb,p,1\n"
	for args, want := range map[string]string{
		"--right-load Size --right-load-max memory":                                                              apart,
		"--right-load size --right-load-max 1.5Gi --effort 0.5":                                                  together,
		"--right-load cpu --right-load-max cores":                                                                together,
		"--right-load cpu --right-load mem=size --right-load-max mem=1Gi --right-load-max cpu=cores":             apart,
		"--right-load size --right-load-balance size":                                                            apart,
		"--left-load base --left-load-min left.name=='b'?3:0":                                                    "a,p,1\nb,q,3\n",
		"--right-load left.name=='a'?2:1 --right-load-max 2":                                                     apart,
		"--right-load size --right-load-max right.name=='p'?quantity('1Gi'):0.0 --best-effort --require req.csv": "b,p,1\n",
	} {
		args, want = strings.Replace(loadTables+args, "req.csv", "-", 1), "left,right,cost\n"+want
		if code, got, stderr := run(t, "left,right\nb,p", strings.Fields("solve -o csv "+args)...); code != 0 || got != want || strings.Contains(stderr, "warning") {
			t.Errorf("%s: exit %d, %s%s", args, code, stderr, got)
		}
		_, manifest, stderr := run(t, "left,right\nb,p", strings.Fields("create m "+args)...)
		if _, got, again := run(t, manifest, "solve", "-f", "-", "-o", "csv"); got != want {
			t.Errorf("create %s: %s%s%s\n%s", args, stderr, again, got, manifest)
		}
	}
}

func TestLoadFlagFaults(t *testing.T) {
	inFolderWith(t, loadFixtures)
	const valid = "--right-load size --right-load-max memory "
	for args, want := range map[string]string{
		"--right-load size":                           `--right-load "size" needs --right-load-min, --right-load-max or --right-load-balance`,
		"--right-load-max 1":                          "--right-load-max needs --right-load",
		"--right-load x=":                             `--right-load "x=" has no amount`,
		"--effort 2":                                  "--effort needs --left-load or --right-load",
		valid + "--effort 0":                          "must be a number above zero",
		valid + "--effort 1e9":                        "--effort: must be at most",
		valid + "--right-load cpu":                    `--right-load-max must say which of "size" and "cpu" it is for`,
		valid + "--right-load size":                   `--right-load has two loads named "size"`,
		valid + "--right-load-max 1":                  `--right-load-max is given twice for "size"`,
		valid + "--right-load-balance cpu":            `there is no --right-load named "cpu", only "size"`,
		valid + "--right-load-min 1.5Gi":              `--right-load-min: for "p": gives 1.5Gi, which is above its max of 1Gi`,
		valid + "--fair-share":                        "--fair-share does not go with loads; add --best-effort",
		valid + "--left-balance AfterCost":            "--left-balance: evens out",
		valid + "--objective MinimizeWorst":           "--objective: MinimizeWorst does not go with loads",
		valid + "--max-per-pair 2":                    "--max-per-pair: a value above 1",
		"--right-load gb --right-load-max memory":     `--right-load: for "a" with "p": no such key: gb`,
		"--right-load size --right-load-max 1+":       "--right-load-max: line 1",
		"--right-load base-2.0 --right-load-max 1000": `--right-load: for "a" with "p": gives -1`,
	} {
		for _, command := range []string{"solve ", "create m "} {
			code, stdout, stderr := run(t, "", strings.Fields(command+loadTables+args)...)
			if code != 1 || stdout != "" || !strings.Contains(stderr, want) {
				t.Errorf("%s%s: exit %d, %q\ngot  %swant %s", command, args, code, stdout, stderr, want)
			}
		}
	}
}

func TestCommandsWithLoads(t *testing.T) {
	inFolderWith(t, loadFixtures)
	const (
		fits     = loadTables + "--right-load size --right-load-max memory"
		tooLarge = loadTables + "--right-load size --right-load-max 768Mi"
		hairline = loadTables + "--right-load 0.30000000000000004 --right-load-max "
	)
	for _, tt := range []struct {
		args string
		code int
		want string
	}{
		{"solve " + fits, 0, "right   p       size   512Mi   -     1Gi   50%\nright   q       size   1Gi     -     2Gi   50%\n"},
		{"solve " + tooLarge, 3, "Raise --right-load-max, or add --best-effort."},
		{"solve " + hairline + "0.6", 0, "tables: Feasible: Matched 2 pairs at a total cost of 3. No matching totals less than 2, a gap of 34%."},
		{"solve " + hairline + "0.3", 1, "error: --right-load: amounts are counted to"},
		{"solve --matrix signed.csv --left-load base --left-load-min 1", 1, "set --allow to 'base >= 0.0'"},
		{"explain " + fits, 0, "50%\n\nWithout the loads, every demand can be met, and the best total is 2.\n"},
		{"explain " + fits + " --pair a,p", 0, "Requiring it, a new search ends in Solved: Matched 2 pairs at a total cost of 4.\n- \"a\" with \"q\", at 2\n"},
		{"explain " + loadTables + "--right-load cpu --right-load-max cores --pair b,q", 0, "Requiring it would leave no matching."},
		{"explain " + tooLarge, 3, "Without the loads, every demand can be met"},
		{"explain " + tooLarge + " --best-effort", 0, "PartlyMatched"},
		{"explain " + fits + " --right-capacity 0", 3, "What follows leaves them aside"},
		{"explain " + hairline + "0.3", 1, "tables: NoMatchingFound"},
		{"plot " + fits, 0, ">512Mi of 1Gi<"},
		{"plot " + tooLarge, 3, "demand cannot be met (1)"},
		{"plot " + fits + " --right-capacity 0", 3, "demand cannot be met (2)"},
	} {
		if code, stdout, stderr := run(t, "", strings.Fields(tt.args)...); code != tt.code || !strings.Contains(stdout+stderr, tt.want) {
			t.Errorf("%s: exit %d, want %d and %q in:\n%s%s", tt.args, code, tt.code, tt.want, stdout, stderr)
		}
	}
}

func TestNamesOfLoadsStayText(t *testing.T) {
	manifest := manifestOf("odd", `left: {}, right: {loads: [{name: "\e[2J<b>", amount: "1", balance: true}]}, cost: {pairs: [{left: a, right: "\e[1m", cost: 1}]}`)
	for _, command := range []string{"solve", "explain", "plot"} {
		code, stdout, stderr := run(t, manifest, command, "-f", "-")
		if code != 0 || !strings.Contains(stdout, "[2J") || strings.Contains(stdout, "\x1b") || (command == "plot" && strings.Contains(stdout, "<b>")) {
			t.Errorf("%s: exit %d, %q %q", command, code, stdout, stderr)
		}
	}
}

func TestLoadsInACluster(t *testing.T) {
	c := startCluster(t)
	stop := c.startOperator()
	manifests := func(size string) string {
		return configMapOf("sizes", "name,size\na,1Gi\nb,"+size) + manifestOf("x", `left: {capacity: 1, pointsFrom: [{configMap: {name: sizes, key: k}}]},
  right: {demand: 0, points: [{name: p}, {name: q}], loads: [{name: disk, amount: left.labels.size, max: 2Gi}]}, cost: {matrix: [[1, 2], [1, 3]]}`)
	}
	c.apply(manifests("512Mi"))
	c.expect("get x --wait", 0, "right   p       disk   1.5Gi   -     2Gi   75%", "x: Solved")
	c.expect("diff -f "+c.write("grown.yaml", manifests("1.5Gi")), 4, "This adds 1 pair and drops 1.")
	c.grant("reader", "matchingproblems")
	c.expect("get x --as reader", 0, "x: Solved", "note: could not work out the loads")

	// A matching that a new search would better stands, as the operator starts none.
	stop()
	c.kubectl("patch", "mp/x", "--subresource=status", "--type=json", "-p", `[{"op": "replace", "path": "/status/matches/0", "value": {"left": "a", "right": "q", "cost": "2"}},
		{"op": "replace", "path": "/status/totalCost", "value": "3"}, {"op": "replace", "path": "/status/conditions/0/reason", "value": "Feasible"}]`)
	c.expect("get x", 0, "x: Feasible")
	c.expect("diff -f "+c.write("same.yaml", manifests("512Mi")), 0, "No pair changes.")
	c.expect("explain x", 0, "x: Feasible", "right   q       disk   1Gi ")
	c.expect("plot x", 0, "x: Feasible", ">512Mi of 2Gi<")

	c.apply(manifests("3Gi"))
	c.expect("get x", 1, "150% (outside its limits)", lastGood)
	c.expect("explain x", 3, `The left point "b" needs 1 partner`)
}

const oneShard = `apiVersion: mmdc.dev/v1alpha1
kind: MatchingProblem
metadata: {name: m}
spec:
  left: {points: [{name: a}]}
  right: {points: [{name: p}], loads: [{name: disk, amount: "1000000000", max: 2Gi}]}
  cost: {default: 0}
`

func TestOddSizesAreShownInTheUnitsOfTheirLimits(t *testing.T) {
	if _, got, stderr := run(t, oneShard, "solve", "-f", "-"); !strings.Contains(got, "~953.67Mi   -     2Gi") {
		t.Errorf("got %s%s", stderr, got)
	}
}

func TestEffortMustBeAboveZero(t *testing.T) {
	for _, effort := range []string{"0", "-1"} {
		code, _, stderr := run(t, oneShard+"  effort: "+effort, "solve", "-f", "-")
		if code != 1 || !strings.Contains(stderr, "spec.effort: must be above 0, not "+effort) {
			t.Errorf("%s: exit %d, %s", effort, code, stderr)
		}
	}
}

func TestAnEditThatSuspendsAndBreaksALoadIsSeen(t *testing.T) {
	mp := new(v1alpha1.MatchingProblem)
	if err := yaml.Unmarshal([]byte(oneShard), mp); err != nil {
		t.Fatal(err)
	}
	outcome, err := engine.Solve(t.Context(), &mp.Spec, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	report.MarkOutcome(mp, outcome)
	for limit, edited := range map[string]bool{"2Gi": false, "1Mi": true, "1 +": true} {
		mp.Spec.Right.Loads[0].Max = limit
		got, err := judgeSuspended(t.Context(), mp, engine.Load(t.Context(), &mp.Spec, nil, engine.Options{}))
		if err != nil || (got.freshness == editedSpec) != edited {
			t.Errorf("max %s: got %+v, %v", limit, got, err)
		}
	}
}

func TestLoadsFromColumnsWithPunctuation(t *testing.T) {
	inFolderWith(t, map[string]string{
		"shards.csv":  "name,CPU (cores),mem.gb\na,2,1\nb,1,1\n",
		"workers.csv": "name,req/s\np,2\nq,2\n",
		"costs.csv":   loadFixtures["costs.csv"],
	})
	for _, loads := range [][]string{
		{"--right-load", "CPU (cores)", "--right-load-max", "req/s"},
		{"--right-load", "CPU (cores)", "--right-load", "mem.gb", "--right-load-max", "CPU (cores)=2", "--right-load-max", "mem.gb=math.ceil(1.5)"},
	} {
		code, got, stderr := run(t, "", append(strings.Fields("solve -o csv "+loadTables), loads...)...)
		if code != 0 || got != "left,right,cost\na,q,2\nb,p,1\n" {
			t.Errorf("%q: exit %d, %s%s", loads, code, stderr, got)
		}
	}
}

func TestExplainHasNoHeadingForLoadsWithoutPoints(t *testing.T) {
	empty := strings.NewReplacer("{points: [{name: a}]}", "{demand: 0, points: [{name: a}]}", "points: [{name: p}], ", "").Replace(oneShard)
	if code, got, stderr := run(t, empty, "explain", "-f", "-"); code != 0 || strings.Contains(got, "nearest a limit") {
		t.Errorf("exit %d, %s%s", code, stderr, got)
	}
}
