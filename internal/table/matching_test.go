package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func finder(names ...string) func(string) string {
	return func(cell string) string {
		if slices.Contains(names, cell) {
			return cell
		}
		return ""
	}
}

func TestMatchings(t *testing.T) {
	for name, tt := range map[string]struct {
		text          string
		opts          MatchingOptions
		want, warning string
	}{
		"two columns":         {text: "a,p\nb,q\na,p\n", want: "a/p//1 b/q//1"},
		"a header of its own": {text: "shard;worker\r\na;p\r\n", want: "a/p//1"},
		"as printed":          {text: "left,right,cost\na,p,0\nb,q,0.123456789012345678\n", want: "a/p/0/1 b/q/0.123456789012345678/1"},
		"printed, no header":  {text: "a,p,0\nb,q,1.5\n", want: "a/p//1 b/q//1"},
		"no pairs":            {text: "left,right,cost\n"},
		"quantities":          {text: "left,right,cost,quantity\na,p,1.250,3\na,q,1,0\nb,q,n/a,\n", want: "a/p/1.250/3 b/q//1"},
		"saved in German":     {text: "Right;Left;Cost;Quantity\np;a;1,5;1.200\n", want: "a/p/1.5/1200"},
		"formulas":            {text: "left,right\n'=1+1,x;'@y\n'tis,'-4\n", want: "=1+1/x;@y//1 'tis/'-4//1"},
		"like a comment":      {text: "left,right\n# 1,p\n# old,p\n#x,q\na,q\n", want: "# 1/p//1 #x/q//1 a/q//1"},
		"a point called left": {text: "left,right\nleft,p\n", want: "left/p//1"},
		"one of several":      {text: "problem,left,right,cost\nx,a,p,1\ny,a,p,2\n", opts: MatchingOptions{Problem: "y"}, want: "a/p/2/1"},
		"chosen columns":      {text: "to,quantity,from\np,2,a\n", opts: MatchingOptions{Columns: []string{"from", "1"}}, want: "a/p//2"},
		"unnamed quantities":  {text: "from,to,units\na,p,4\n", opts: MatchingOptions{Repeats: true}, want: "a/p//1", warning: `column "units": this was not read, so each pair counts once`},
		"a second partner":    {text: "a,p,q\n", want: "a/p//1", warning: "column 3: this names points but was not read"},
	} {
		t.Run(name, func(t *testing.T) {
			tt.opts.Find = [2]func(string) string{finder("a", "b", "left", "# 1", "#x"), finder("p", "q")}
			read, err := ReadMatching(file(tt.text), tt.opts, Limits{})
			if err != nil {
				t.Fatal(err)
			}
			var rows []string
			for _, m := range read.Matches {
				rows = append(rows, fmt.Sprintf("%s/%s/%s/%d", m.Left, m.Right, m.Cost, m.Quantity))
			}
			if got := strings.Join(rows, " "); got != tt.want {
				t.Errorf("got %q, want %q", got, tt.want)
			}
			if got := strings.Join(read.Warnings, "\n"); !strings.Contains(got, tt.warning) || (got == "") != (tt.warning == "") {
				t.Errorf("got the warnings %q, want %q", got, tt.warning)
			}
		})
	}
}

func TestMatchingFaults(t *testing.T) {
	for text, want := range map[string]string{
		"a\nb\n":                              "t.csv, row 1: a list of pairs has two columns",
		"left,right\na,\n":                    `t.csv, row 2, column "right": the name is missing`,
		"left,right,quantity\na,p,1.5\n":      `t.csv, row 2, column "quantity": "1.5" is not a whole number`,
		"left,right,quantity\na,p,-1\n":       `t.csv, row 2, column "quantity": "-1" is not a whole number`,
		"left,right,quantity\na,p,1\na,p,2\n": `t.csv, row 3, column "quantity": "a" with "p" has another quantity in row 2`,
		"left,right,quantity,Quantity\n":      `t.csv, row 1, column "Quantity": column 3, "quantity", means the same`,
		"left,right,cost\na,p\n":              `t.csv, row 2, column "cost": the row ends after 2`,
	} {
		_, err := ReadMatching(file(text), MatchingOptions{}, Limits{})
		wantError(t, err, want)
	}
	if _, err := ReadMatching(file("left,right\na,p\nb,q\n"), MatchingOptions{}, Limits{Rows: 1}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("past the limit on rows: %v", err)
	}
}

func TestGuardFormula(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "a-b;c": "a-b;c", "-1.5": "-1.5", "-1+1": "'-1+1", "＝A1": "'＝A1", "a;=A1": "a;'=A1", "\t@a": "'\t'@a", "'a": "'a",
	} {
		if got := GuardFormula(text); got != want || unguardFormula(got) != text {
			t.Errorf("%q: got %q and back %q, want %q", text, got, unguardFormula(got), want)
		}
	}
}
