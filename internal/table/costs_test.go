package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var none = math.NaN()

func TestMatrix(t *testing.T) {
	want := &Matrix{Left: []string{"a", "b", "c"}, Right: []string{"1", "2"}, Costs: [][]float64{{1.25, none}, {none, none}, {-3, 0.5}}}
	for _, text := range []string{
		",1,2\na,1.25,\nb,,\nc,-3,0.5",
		"team,1,2\na,1.25,\nb,,\nc,-3,.5",
		"Costs,,\n,,\n,1,2\na,1.25,\nb,,\nc,-3,0.5",
		"Costs\n;1;2;\na;1,250;;\nb;;;\nc;-3;0,5;",
		"Team,Shift,\n,1,2\na,1.25,\nb,,\nc,-3,0.5",
		"\t1\t2\na\t1,250\t\nb\t\t\nc\t-3\t0,5",
	} {
		got, err := ReadMatrix(file(text), CostOptions{}, Limits{})
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.IgnoreFields(Matrix{}, "Rows", "HeaderRow", "Layout")); err != nil || diff != "" {
			t.Errorf("%q: %v (-want +got):\n%s", text, err, diff)
		}
	}
}

func TestMatrixFaults(t *testing.T) {
	for text, want := range map[string]string{
		",p,,r\na,1,2,3\nb,4,5,6":    "t.csv, row 1, column 3: the name is missing",
		",p,\na,1,2\nb,3,4":          "t.csv, row 2: the row has 3 cells",
		",p\na,-inf":                 `t.csv, row 2, column "p": "-inf" would be better than any other cost`,
		"a\nb":                       "t.csv, row 1: there is only one column",
		`[[1, 2], [3, 4]]`:           "t.csv: this is JSON",
		",p,p\na,1,2":                `t.csv, row 1, column "p": columns 2 and 3 have the same name`,
		",p\na,1\na,2":               `t.csv, row 3, column 1: every point needs a name of its own`,
		",p,q\na,1":                  `t.csv, row 2, column "q": the row ends after 2`,
		",p\na,1\nb,2\nTotal,3":      `t.csv, row 4, column 1: this looks like a row of totals`,
		",p,q,Sum\na,1,2,3\nb,1,1,2": `t.csv, row 1, column "Sum": this looks like a column of totals`,
	} {
		_, err := ReadMatrix(file(text), CostOptions{}, Limits{})
		wantError(t, err, want)
	}
}

func TestPairs(t *testing.T) {
	want := &Pairs{Left: []string{"a", "b"}, Right: []string{"7", "8"}, Pairs: []Pair{{0, 0, NotAllowed, 0}, {1, 0, 1.5, 0}, {0, 1, 2, 0}}}
	words := CostOptions{Words: map[string]float64{"conflict": NotAllowed, "yes": 2}}
	for _, text := range []string{
		"left,right,cost\na,7,\nb,7,1.5\na,8,2",
		"a,7,\nb,7,1.5\na,8,2",
		"Bids, by paper\na,7,\nb,7,1.5\na,8,2",
		"a,7,conflict\nb,7,1.5\na,8,YES",
		"Bids;;\nBidder;Paper;Bid\na;7;\nb;7;1,5\na;8;2",
		"Cost,Right,Left,Year\n,7,a,2030\n1.5,7,b,2030\n2,8,a,2030",
		",from,to,km,note\n0,a,7,,x\n1,b,7,1.5,\n2,a,8,2,",
	} {
		got, err := ReadPairs(file(text), words, Limits{})
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.IgnoreFields(Pair{}, "Row"), cmpopts.IgnoreFields(Reading{}, "Layout", "Headings")); err != nil || diff != "" {
			t.Errorf("%q: %v (-want +got):\n%s", text, err, diff)
		}
	}
}

func TestPairFaults(t *testing.T) {
	for text, want := range map[string]string{
		"km,to,from\n1,p,a":                 `t.csv, row 2, column "from": "a" is not a number; name the columns of left, right and cost`,
		"right,cost,Cost\np,1,2":            `t.csv, row 1, column "Cost": column 2, "cost", means the same`,
		"a,p\na,q,1":                        "t.csv, row 1, column 3: this names a point, so it is no title",
		"a,p\nb,q":                          "t.csv, row 1: a table of pairs has three columns",
		"a,p,about 2\nb,q,1":                `t.csv, row 1, column 3: "about 2" is not a number`,
		"a,p,high\na,q,1":                   "t.csv, row 1: this names a point, so it is no header",
		"from,to,km,hours\na,p,1,2":         `t.csv, row 1, column "hours": the costs could be here or in "km"`,
		"from,to,km,hours\na,p,1,\nb,p,1,2": `t.csv, row 1, column "hours": the costs could be here or in "km"`,
		"left,right,cost\na,p,1\nb,,1":      `t.csv, row 3, column "right": the name is missing`,
	} {
		_, err := ReadPairs(file(text), CostOptions{}, Limits{})
		wantError(t, err, want)
	}
}

func TestShortNumbersAgreeWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		text := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(12)), 'f', random.IntN(12), 64)
		want, err := strconv.ParseFloat(text, 64)
		if got, _, ok := parseShort(text); err != nil || (ok && got != want) || (!ok && len(text) <= 15) {
			t.Fatalf("%s: got %v, %v", text, got, ok)
		}
	}
}

func BenchmarkMillionCells(b *testing.B) {
	const side = 1000
	var matrix, pairs []byte
	for j := range side {
		matrix = fmt.Appendf(matrix, ",r%d", j)
	}
	for i := range side {
		matrix = fmt.Appendf(matrix, "\nl%d", i)
		for j := range side {
			cost := float64(i*j%9973) / 100
			matrix, pairs = fmt.Appendf(matrix, ",%g", cost), fmt.Appendf(pairs, "l%d,r%d,%g\n", i, j, cost)
		}
	}
	b.Run("matrix", func(b *testing.B) {
		for b.Loop() {
			if _, err := ReadMatrix(File{Data: matrix}, CostOptions{}, Limits{}); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("pairs", func(b *testing.B) {
		for b.Loop() {
			if _, err := ReadPairs(File{Data: pairs}, CostOptions{}, Limits{}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
