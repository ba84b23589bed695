package table

import (
	"errors"
	"iter"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// FuzzRead checks that any bytes give a table or an *Error, and that a table
// reads the same once it is written out clean.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"name,x,y,capacity,Zone\na,1.5,2,3,b\n\"b;\"\"\",,,,\n",
		"Title\r\n;p;q\r\na;1,5;\r\nb;1.234,5;-2e3\r\n",
		"left\tright\tcost\na\tp\t1\nb\tp\t\n",
		"\xff\xfen\x00a\x00m\x00e\x00\n\x00\xe4\x00",
		"when,name,choice 2,choice 1\n1/2/2030,a,p,q\n1/3/2030,b,q\n",
		"1 2.5\ninf 4\n",
		"sep=|\nid|lat|lng\nG\xe4vle|1|2\n# end",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(readEveryWay)
}

// A fuzzer that changes bytes seldom spells the words that a header is known by.
func TestRandomTablesOfKnownWords(t *testing.T) {
	cells := []string{"", "", "left", "right", "cost", "name", "id", "x", "lat", "lon", "demand", "total", "a", "b", "#", "# a", "#a", "0", "1", "2", "3", "1.5", "NA", "choice", "max", "problem", "quantity"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		var text []byte
		width := 1 + random.IntN(5)
		for range 1 + random.IntN(4) {
			row := make([]string, max(1, width+random.IntN(5)/4-random.IntN(8)/7*random.IntN(width)))
			for i := range row {
				row[i] = cells[random.IntN(len(cells))]
			}
			text = append(text, strings.Join(row, ",")+"\n"...)
		}
		readEveryWay(t, text)
	}
}

func readEveryWay(t *testing.T, data []byte) {
	t.Helper()
	limits := Limits{Bytes: 1 << 16}
	var opts PointOptions
	roundTrip(t, data, func(f File) (*Points, error) {
		table, err := ReadPoints(f, opts, limits)
		if err == nil {
			opts = PointOptions{NameColumns: []string{table.NameColumn}, CoordinateColumns: table.CoordinateColumns}
		}
		return table, err
	})
	roundTrip(t, data, func(f File) (*Matrix, error) { return ReadMatrix(f, CostOptions{}, limits) })
	roundTrip(t, data, func(f File) (*Pairs, error) { return ReadPairs(f, CostOptions{Headings: [2]string{"id", "x"}}, limits) })
	isPoint := oneOf("a", "b")
	roundTrip(t, data, func(f File) (*Choices, error) { return ReadChoices(f, CostOptions{}, isPoint, limits) })
	roundTrip(t, data, func(f File) (*PairList, error) {
		return ReadPairList(f, CostOptions{Headings: [2]string{"id", "x"}}, isPoint, limits)
	})
	for _, columns := range [][]string{nil, {"2", "1"}, {"a", "cost"}} {
		opts := MatchingOptions{Columns: columns, Find: [2]func(string) string{finder("a"), finder("b")}, Repeats: true}
		if _, err := ReadMatching(File{Data: data}, opts, limits); err != nil {
			wantError(t, err, "")
		}
	}
	for _, columns := range [][]string{{"3", "1", "2"}, {"a", "2", "cost"}} {
		if _, err := ReadPairs(File{Data: data}, CostOptions{Columns: columns}, limits); err != nil {
			wantError(t, err, "")
		}
	}
}

func roundTrip[T interface{ Lines() iter.Seq[[]byte] }](t *testing.T, data []byte, read func(File) (T, error)) {
	t.Helper()
	first, err := read(File{Data: data})
	if err != nil {
		if _, ok := errors.AsType[*Error](err); !ok || !utf8.ValidString(err.Error()) {
			t.Fatalf("bad error: %q", err)
		}
		return
	}
	var clean []byte
	for line := range first.Lines() {
		clean = append(clean, line...)
	}
	second, err := read(File{Data: clean})
	if errors.Is(err, ErrTooLarge) {
		return
	}
	if diff := cmp.Diff(first, second, cmpopts.EquateNaNs(), cmpopts.IgnoreFields(Point{}, "Row"), cmpopts.IgnoreTypes(Reading{}), cmpopts.IgnoreFields(Pairs{}, "Rows"),
		cmpopts.IgnoreFields(Pair{}, "Row"), cmpopts.IgnoreFields(Matrix{}, "Rows", "HeaderRow")); err != nil || diff != "" {
		t.Fatalf("%q was written as %q: %v (-first +second):\n%s", data, clean, err, diff)
	}
}
