package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// inFolderWith makes the test run in a new folder that holds the given files.
func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

var tableFixtures = map[string]string{
	"towns.csv":   "Towns\r\n\r\ntown;code;east;north\r\nSpringfield;a;0;1,5\r\nSpringfield;b;4;0\r\n",
	"depots.csv":  "depot,x,y,capacity\np,0,0,1\nq,9,0,\n",
	"places.csv":  "name,lat,lon\ns,0,179.5\n",
	"gaps.csv":    "name,lat,lon\nu,,\nv,0,-179.5\nw,,\n",
	"matrix.csv":  ",p,q\na,1,\nb,2,5\n",
	"bids.csv":    "Bids\nwho,what,bid\n\na,p,Conflict\na,q,yes\nb,p,maybe\n",
	"twice.csv":   "a,p,yes\n\na,p,yes\n",
	"strange.csv": "left,right,cost\na,p,1\n\nb,z,2\n",
	"header.csv":  "left,right,cost\n",
}

// Every case also goes through create, whose output must solve the same.
func TestTables(t *testing.T) {
	inFolderWith(t, tableFixtures)
	const (
		towns = "--left towns.csv --right depots.csv --coordinate-columns east,north "
		bids  = "--pairs bids.csv --cost-words yes=0,maybe=1,conflict=forbid "
	)
	for args, want := range map[string]string{
		towns + "--name-column code":                                           "a,p,1.5\nb,q,5\n",
		towns + "--left-name-column code --metric manhattan --maximize":        "a,q,10.5\nb,p,4\nb,q,5\n",
		towns + "--name-column code --max-distance 2 --best-effort":            "a,p,1.5\n",
		"--matrix matrix.csv":                                                  "a,p,1\nb,q,5\n",
		"--matrix matrix.csv --right depots.csv --right-demand 0":              "a,p,1\nb,q,5\n",
		"--matrix matrix.csv --right-demand 0":                                 "a,p,1\nb,p,2\n",
		bids + "--default-cost -1":                                             "a,q,0\nb,p,1\nb,q,-1\n",
		"--left places.csv --right places.csv --metric Haversine --decimals 1": "s,s,0\n",
	} {
		want = "left,right,cost\n" + want
		code, got, stderr := run(t, "", strings.Fields("solve -o csv "+args)...)
		if diff := cmp.Diff(want, got); code != 0 || diff != "" {
			t.Errorf("%s: exit %d, %s (-want +got):\n%s", args, code, stderr, diff)
		}
		_, manifest, stderr := run(t, "", strings.Fields("create m -n team "+args)...)
		if _, got, again := run(t, manifest, "solve", "-f", "-", "-o", "csv"); got != want {
			t.Errorf("create %s: %s%s%s\n%s", args, stderr, again, got, manifest)
		}
	}
}

func TestTableFaults(t *testing.T) {
	inFolderWith(t, tableFixtures)
	for args, want := range map[string]string{
		"--left towns.csv --matrix matrix.csv":                    `error: towns.csv, row 5, column "town": every point needs a name of its own, but these repeat: "Springfield" (rows 4 and 5)`,
		"--left places.csv --right gaps.csv --metric Haversine":   `error: gaps.csv, column "lat": coordinates are missing in row 2 ("u") and row 4 ("w")`,
		"--left depots.csv --right depots.csv --name-column nome": `error: depots.csv, row 1: there is no name column "nome"`,
		"--pairs strange.csv --right depots.csv":                  `error: strange.csv, row 4: the right side has no point named "z"; to leave such pairs out, add --ignore-unknown`,
		"--pairs twice.csv --cost-words yes=1":                    `twice.csv, row 3: "a" with "p" already has a cost in`,
		"--pairs bids.csv":                                        "use --cost-words",
		"--pairs bids.csv --cost-words yes=no":                    `error: --cost-words: the cost of "yes" must be a finite number, or forbid`,
		"--pairs bids.csv --cost-words yes=0,Yes=1":               `error: --cost-words: "yes" has two costs`,
		"--pairs header.csv":                                      "error: header.csv: the table has a header but no costs",
		"--left depots.csv":                                       "error: give the points with both --left and --right",
		"--matrix matrix.csv --metric Cosine":                     "error: --matrix does not go with --metric",
		"--matrix matrix.csv --right-demand 2 --right-capacity 1": "error: --right-demand is above --right-capacity",
		"--matrix matrix.csv --left-capacity -1":                  "must be a whole number",
		"--matrix matrix.csv --decimals 40":                       "error: --decimals: must be at most 18",
		"--left - --right -":                                      "error: only one table can come from standard input",
	} {
		for _, command := range []string{"solve ", "create m "} {
			code, stdout, stderr := run(t, "name,x\na,1", strings.Fields(command+args)...)
			if code != 1 || stdout != "" || !strings.Contains(stderr, want) {
				t.Errorf("%s%s: exit %d, %q\ngot  %swant %s", command, args, code, stdout, stderr, want)
			}
		}
	}
}

func TestLatitudesWithoutAMetricGetAWarning(t *testing.T) {
	inFolderWith(t, tableFixtures)
	for columns, want := range map[string]bool{"lat,lon": true, "Latitude_deg,Longitude_deg": true, "latency,load": false} {
		code, _, stderr := run(t, "name,"+columns+"\na,1,2", "solve", "--left", "-", "--left-coordinate-columns", columns, "--right", "depots.csv")
		if code != 0 || strings.Contains(stderr, "--metric Haversine") != want {
			t.Errorf("%s: exit %d, %q; want a warning: %t", columns, code, stderr, want)
		}
	}
}

func TestSourcesAmongTheManifests(t *testing.T) {
	object := func(kind, metadata, rest string) string {
		return "---\n{apiVersion: v1, kind: " + kind + ", metadata: {" + metadata + "}" + rest + "}\n"
	}
	input := manifestOf("m, namespace: ours", "cost: {default: 1}, "+
		"left: {pointsFrom: [{pods: {}}, {configMap: {name: c, key: k}}]}, right: {pointsFrom: [{nodes: {selector: {matchLabels: {pool: edge}}}}]}") +
		object("ConfigMap", "name: c", `, data: {k: "name\nrow"}`) +
		object("ConfigMap", "name: c, namespace: theirs", `, data: {k: "name\nsecret"}`) +
		object("Pod", "name: web, namespace: ours", "") +
		object("Pod", "name: other, namespace: theirs", "") +
		object("Pod", "name: done", ", status: {phase: Succeeded}") +
		object("Node", "name: edge, labels: {pool: edge}", "") +
		object("Node", "name: core", "")
	if _, got, stderr := run(t, input, "solve", "-f", "-", "-o", "csv"); got != "left,right,cost\nweb,edge,1\nrow,edge,1\n" {
		t.Errorf("got %s%s", got, stderr)
	}
}
