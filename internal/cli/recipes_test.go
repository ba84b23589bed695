package cli

import (
	"errors"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/xuri/excelize/v2"

	"github.com/mmdc-dev/matching-operator/internal/engine"
)

var recipeFixtures = map[string]string{
	"wide.csv":     ",p,q,r\na,1,2,9\nb,1,7,8\n",
	"bare.txt":     "1 2\n1 7\n",
	"gaps.csv":     ",p,q\na,,NA\nb,busy,free\n",
	"scores.csv":   "a,p,9\na,q,1\n",
	"more.csv":     "b,p,8\nb,q,2\n",
	"log.csv":      "row,who,mail,what,score\n1,a,a@example.org,p,9\n2,a,a@example.org,q,1\n",
	"conflict.csv": "paper,reviewer\na,p\n",
	"swapped.csv":  "p,a\n",
	"headed.csv":   "who,what,cost\na,p,1\n",
	"turned.csv":   "what,who,cost\np,b,2\n",
	"ids.csv":      "id,name\np,Pat\nq,Quinn\nr,Rui\n",
	"blank.csv":    "a,p,\n",
	"choices.csv":  "a,p,q\nb,p,r\n",
	"seats.csv":    "name,seats\np,2\nq,1\nr,1\n",
	"only-a.csv":   "name\na\n",
	"cased.csv":    "Ana,p,1\nana,q,1\n",
	"towns.csv":    "town,state,x\nSalem,OR,1\nSalem,MA,5\nLost,MA,\n",
	"lanes.csv":    "left,right,cost,capacity\na,p,1,10\n",
	"orders.csv":   "left,right,quantity\na,p,10\n",
	"noise.csv":    ",p,q\na,1e-30,2e-30\nb,4e-30,900\n",
}

// Every case also goes through create, whose output must solve the same.
func TestWaysToStateAProblem(t *testing.T) {
	inFolderWith(t, recipeFixtures)
	book := excelize.NewFile()
	_, err := book.NewSheet("Costs")
	must(t, errors.Join(err, book.SetSheetRow("Costs", "A1", &[]int{4, 1}), book.SetSheetRow("Costs", "A2", &[]int{2, 7}), book.SaveAs("book.xlsx")))
	const scores = "--pairs scores.csv --pairs more.csv --one-to-one --maximize "
	for args, want := range map[string]string{
		"--matrix wide.csv --one-to-one":                                                                                            "a,q,2 b,p,1",
		"--matrix bare.txt --one-to-one --timeout 1m":                                                                               "1,2,2 2,1,1",
		"--matrix book.xlsx#Costs --one-to-one":                                                                                     "1,2,1 2,1,2",
		"--matrix book.xlsx --sheet Costs --one-to-one":                                                                             "1,2,1 2,1,2",
		"--matrix gaps.csv --cost-words busy=forbid,free=0 --default-cost -3":                                                       "a,p,-3 b,q,0",
		"--matrix wide.csv --left only-a.csv --ignore-unknown --right-demand 0":                                                     "a,p,1",
		"--matrix wide.csv --one-to-one --allow base>1.0 --cost-expression base*2.0":                                                "a,q,4 b,r,16",
		"--matrix wide.csv --left-capacity 1 --right-demand 0 --right-balance beforecost":                                           "a,q,2 b,p,1",
		"--matrix wide.csv --one-to-one --objective MaximizeWorst":                                                                  "a,r,9 b,q,7",
		"--matrix bare.txt --left-demand 2 --right-capacity 1 --fair-share":                                                         "1,2,2 2,1,1",
		"--matrix bare.txt --left-demand 5 --right-demand 0 --max-per-pair 4":                                                       "1,1,1,4 1,2,2,1 2,1,1,4 2,2,7,1",
		"--pairs headed.csv --pairs turned.csv":                                                                                     "a,p,1 b,p,2",
		scores + "--require conflict.csv":                                                                                           "a,p,9 b,q,2",
		scores + "--forbid conflict.csv":                                                                                            "a,q,1 b,p,8",
		"--pairs log.csv --pair-columns who,4,score --right-demand 0":                                                               "a,q,1",
		"--choices choices.csv --one-to-one --forbid conflict.csv":                                                                  "a,q,2 b,p,1",
		"--choices choices.csv --one-to-one --require conflict.csv --cost-words 2=5":                                                "a,p,1 b,r,5",
		"--choices choices.csv --one-to-one --default-cost 0":                                                                       "a,r,0 b,q,0",
		"--choices choices.csv --right seats.csv --right-capacity-column seats --right-demand 0":                                    "a,p,1 b,p,1",
		"--left towns.csv --left-name-columns town,state --right towns.csv --right-name-columns state,x --skip-missing-coordinates": `"Salem, OR","OR, 1",0 "Salem, MA","MA, 5",0`,
	} {
		pairs := func(csv string) string { return strings.Join(strings.Split(strings.TrimSpace(csv), "\n")[1:], " ") }
		code, got, stderr := run(t, "", strings.Fields("solve -o csv "+args)...)
		if code != 0 || pairs(got) != want || strings.Contains(stderr, "warning") {
			t.Errorf("%s: exit %d, %sgot  %s\nwant %s", args, code, stderr, pairs(got), want)
		}
		_, manifest, stderr := run(t, "", strings.Fields("create m "+args)...)
		if _, got, again := run(t, manifest, "solve", "-f", "-", "-o", "csv"); pairs(got) != want || strings.Contains(stderr+again, "warning") {
			t.Errorf("create %s: %s%s%s\n%s", args, stderr, again, got, manifest)
		}
	}
}

func TestAdviceIsInTheWordsOfTheFlags(t *testing.T) {
	inFolderWith(t, recipeFixtures)
	for args, want := range map[string]string{
		"solve --choices choices.csv --right seats.csv":                        `warning: seats.csv, row 1, column "seats": this is not used; if it is the most partners, name it with --right-capacity-column`,
		"create m --pairs log.csv":                                             "name the columns of left, right and cost with --pair-columns",
		"solve --pairs log.csv --pair-columns who,what":                        "error: --pair-columns needs 3 columns, not 2",
		"create m --pairs scores.csv --pairs blank.csv":                        "to rule out a pair that has a cost, list it in --forbid",
		"solve --matrix wide.csv --forbid swapped.csv":                         "the right point comes first; name the columns of left and right with --forbid-columns",
		"solve --matrix wide.csv --right ids.csv":                              `it is in the column "id", which --right-name-column can make the names`,
		"solve --pairs cased.csv":                                              `warning: "ana" and "Ana" were read as two left points`,
		"solve --left towns.csv --right towns.csv":                             "or from several with --left-name-columns",
		"solve --left towns.csv --right towns.csv --name-column x":             "cannot hold both",
		"solve --matrix noise.csv":                                             "set --decimals to",
		"solve --matrix bare.txt":                                              "hint: a point may have any number of partners here; for one each, add --one-to-one",
		"solve --matrix wide.csv --left-capacity 1":                            "Lower --right-demand, raise --left-capacity, add to --matrix, or add --best-effort.",
		"solve --pairs lanes.csv --max-per-pair 30":                            `column "capacity": this is not used, as a pair has no bounds of its own; to go on without it, name the other columns with --pair-columns`,
		"solve --matrix wide.csv --require orders.csv --max-per-pair 30":       `column "quantity": this is not used`,
		"solve --matrix bare.txt --left-demand 5":                              "a higher --max-per-pair would meet them all",
		"solve --matrix bare.txt --maximize --max-per-pair unlimited":          "error: --max-per-pair: has no limit",
		"solve --choices choices.csv --maximize":                               "to maximize favours the last",
		"solve --matrix wide.csv --allow left.nom":                             "error: --allow: line 1",
		"solve --matrix wide.csv --forbid conflict.csv --require conflict.csv": `error: conflict.csv, row 2: "a" with "p" is also in --forbid`,
		"explain --pairs scores.csv --forbid conflict.csv":                     `- Take "a" with "p" out of --forbid.`,
	} {
		_, stdout, stderr := run(t, "", strings.Fields(args)...)
		if got := stdout + stderr; !strings.Contains(got, want) || (!strings.HasPrefix(args, "create") && strings.Contains(got, "spec.")) {
			t.Errorf("%s:\ngot  %swant %s", args, got, want)
		}
	}
}

func TestTerminalIsToldWhatWasRead(t *testing.T) {
	inFolderWith(t, recipeFixtures)
	var tables tableFlags
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	tables.addTo(flags)
	must(t, flags.Parse(strings.Fields("--choices choices.csv --left-capacity 1 --right seats.csv --right-capacity-column seats --right-demand 0")))
	in, err := tables.read(Streams{}, "m")
	must(t, err)
	const want = `Read seats.csv (columns "name" and "seats"); choices.csv (columns 1, 2 and 3).
Matching 2 left points with 1 partner each, to 3 right points with bounds of their own, within 0 to 2 partners.
`
	if got := in.describe(in.load(t.Context(), Streams{}, engine.Options{}).Problem, true); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}
