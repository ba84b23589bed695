package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func file(text string) File { return File{Name: "t.csv", Data: []byte(text)} }

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func zip(t *testing.T, text string) string {
	t.Helper()
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write([]byte(text))
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return zipped.String()
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got  %v\nwant %s", err, want)
	}
}

func TestPointsAsPeopleSaveThem(t *testing.T) {
	const clean = "name,x,y,capacity,weight\nZürich,1.125,1234.5,1200,0.5\nb,-2,3,,\n"
	want := []Point{
		{Name: "Zürich", Coordinates: []float64{1.125, 1234.5}, Capacity: new(int32(1200)), Labels: map[string]string{"weight": "0.5"}},
		{Name: "b", Coordinates: []float64{-2, 3}},
	}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":                  clean,
		"gzip":                   zip(t, clean),
		"byte-order mark":        "\uFEFF" + clean,
		"UTF-16 with tabs":       encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(",", "\t", "\n", "\r\n")),
		"UTF-16 without a mark":  encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":                 encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":           encode(t, charmap.Windows1252, clean),
		"decomposed accents":     swap("ü", "u\u0308"),
		"carriage returns":       swap("\n", "\r"),
		"no last line end":       strings.TrimSpace(clean),
		"semicolons":             swap(",", ";"),
		"bars":                   swap(",", "|"),
		"decimal commas":         swap(",", ";", ".", ","),
		"thousands points":       swap("1234.5", "1.234,5", "1200", "1.200", ",", ";", ".", ","),
		"thousands commas":       swap("1234.5", `"1,234.5"`, "1200", `"1,200"`),
		"thousands spaces":       swap("1234.5", "1\u00a0234.5", "1200", "1 200"),
		"spaces":                 swap(",", " ,\u00a0", "\n", " \n"),
		"spaces around quotes":   swap("Zürich", ` "Zürich" `),
		"other spellings":        swap("1200", "1.2E+3", "-2", "\u22122.0", ",3", ",３"),
		"empty rows":             swap("\n", "\n\n ,,\n"),
		"empty last column":      swap("\n", ",\n"),
		"title":                  "Sites, by size\n\n" + clean,
		"title in a sheet":       "Sites,,,,\n,,,,\n" + clean,
		"title and commas":       "Sites, by size\nJune 1, 2030\n" + swap(",", ";", ".", ","),
		"facts above":            "Name,Sites\nRows,2\n" + clean,
		"two rows of header":     "Site,Position,,,\n" + clean,
		"comments":               "# from the survey\n" + clean + "# end\n",
		"code fence":             "```csv\n" + clean + "```\n",
		"separator line":         "sep=:\n" + swap(",", ":"),
		"letter case":            swap("name,x,y,capacity", "NAME,X,Y,Capacity"),
		"index of a data frame":  ",name,x,y,capacity,weight\n0,Zürich,1.125,1234.5,1200,0.5\n1,b,-2,3,,\n",
		"columns in other order": "weight,y,capacity,x,name\n0.5,1234.5,1200,1.125,Zürich\n,3,,-2,b\n",
		"names in first column":  swap("name", "site"),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := ReadPoints(file(text), PointOptions{}, Limits{})
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(want, got.Points, cmpopts.IgnoreFields(Point{}, "Row")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestPointColumns(t *testing.T) {
	for name, tt := range map[string]struct {
		text string
		opts PointOptions
		want Point
	}{
		"latitude first": {"id,Lng,Lat\na,1,2", PointOptions{}, Point{Name: "a", Coordinates: []float64{2, 1}, Row: 2}},
		"named columns": {"name,x,u,Code\nn,1,2,a", PointOptions{NameColumns: []string{"code"}, CoordinateColumns: []string{"u"}},
			Point{Name: "a", Coordinates: []float64{2}, Labels: map[string]string{"name": "n", "x": "1"}, Row: 2}},
		"label in both cases":  {"name,Zone\na,B", PointOptions{}, Point{Name: "a", Labels: map[string]string{"Zone": "B", "zone": "B"}, Row: 2}},
		"list under a title":   {"Team\n\nname\n#1", PointOptions{}, Point{Name: "#1", Row: 4}},
		"quotes and breaks":    {"name,demand\n\"a,\"\"\nb\",0", PointOptions{}, Point{Name: "a,\"\nb", Demand: new(int32(0)), Row: 2}},
		"a cell like a header": {"site,code\na,id", PointOptions{}, Point{Name: "a", Labels: map[string]string{"code": "id"}, Row: 2}},
		"unused coordinates":   {"name,x\na,", PointOptions{}, Point{Name: "a", Row: 2}},
		"comma by custom":      {"name;x\na;1,250", PointOptions{}, Point{Name: "a", Coordinates: []float64{1.25}, Row: 2}},
	} {
		got, err := ReadPoints(file(tt.text), tt.opts, Limits{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff([]Point{tt.want}, got.Points); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestPointFaults(t *testing.T) {
	for _, tt := range []struct {
		text string
		opts PointOptions
		want string
	}{
		{text: " \n,,\n", want: "t.csv: the table is empty"},
		{text: "PK\x03\x04...", want: "t.csv: this is a workbook"},
		{text: zip(t, "name\na\n")[:20], want: "t.csv: the gzip data is damaged"},
		{text: encode(t, charmap.Windows1251, "name\na\nОмск"), want: "t.csv, row 3: the text is neither UTF-8 nor Windows-1252"},
		{text: encode(t, japanese.ShiftJIS, "name\n東京"), want: "t.csv, row 2: the text is neither"},
		{text: "name\nZürich\nG\xe4vle", want: "t.csv, row 3: a character here is not UTF-8"},
		{text: "a,1,2\nb,3,4", want: "t.csv, row 1: the table has no header"},
		{text: "a\nb", want: `t.csv, row 1: "a" could be a header or a point`},
		{text: "x,y\n1,2", want: `t.csv, row 1: there is no "name" among "x" and "y"`},
		{text: "name,x", opts: PointOptions{NameColumns: []string{"id"}}, want: `t.csv, row 1: there is no name column "id" among "name" and "x"`},
		{text: "name,lat,latitude,lon", want: `t.csv, row 1, column "latitude": column 2, "lat", means the same`},
		{text: "name,lat,lon,x,y", want: `t.csv, row 1, column "x": the coordinates could start here or at "lat"`},
		{text: "name,x,y", opts: PointOptions{Geographic: true}, want: `t.csv, row 1, column "x": this could be the latitude or the longitude`},
		{text: "name,u,v", opts: PointOptions{NeedCoordinates: true}, want: "t.csv, row 1: distances need coordinates"},
		{text: "name,x,y\na,,\nb,1,2\n\nc,,", opts: PointOptions{NeedCoordinates: true},
			want: `t.csv, column "x": coordinates are missing in row 2 ("a") and row 5 ("c")`},
		{text: "name,x,y\na,1,", want: `t.csv, row 2, column "y": the coordinate is missing`},
		{text: "name,x\n\"a\nb\",1\nc,NaN", want: `t.csv, row 4, column "x": "NaN" is not a number`},
		{text: "name,x\na,1e999", want: `t.csv, row 2, column "x": "1e999" does not fit`},
		{text: "name,x\na,\"1,250\"", want: `t.csv, row 2, column "x": "1,250" could be 1250 or 1.250`},
		{text: "name;x\na;1.250", want: `t.csv, row 2, column "x": "1.250" could be 1250 or 1.250`},
		{text: "name;x\na;1.5\nb;2,5", want: `t.csv, row 3, column "x": "2,5" and "1.5" in row 2 disagree`},
		{text: "name,x\na,1,5\nb,2,5", want: "t.csv, row 2: the row has 3 cells, but the table has 2 columns"},
		{text: "site,u\na,1,5\nb,2,5", want: "t.csv, row 2: the"},
		{text: "site,town\na,Paris, Texas\nb,Rome, Ohio", want: "t.csv, row 2: the row has 3 cells"},
		{text: "name\nDoe, J\nRoe, R", want: "t.csv, row 2: the row has 2 cells"},
		{text: "name,x,y\na,1", want: `t.csv, row 2, column "y": the row ends after 2`},
		{text: "name,x\n\"a,1\nb,2", want: `t.csv, row 2, column 1: a quote opens here and never closes`},
		{text: "name,x\n,1", want: `t.csv, row 2, column "name": the name is missing`},
		{text: "name\n" + strings.Repeat("é", 1025), want: `t.csv, row 2, column "name": the name has more than 1024 characters`},
		{text: "name,demand\na,1.5", want: `t.csv, row 2, column "demand": "1.5" is not a whole number`},
		{text: "name,demand,capacity\na,2,1", want: `t.csv, row 2, column "demand": "a" has demand 2, above its capacity 1`},
		{text: "name,capacity\na,1\nb,2\nTotal,3", want: `t.csv, row 4, column "name": this looks like a row of totals`},
		{text: "name\na\nb\na\nb\na", want: `t.csv, row 4, column "name": every point needs a name of its own, ` +
			`but these repeat: "a" (rows 2, 4 and 6) and "b" (rows 3 and 5)`},
	} {
		_, err := ReadPoints(file(tt.text), tt.opts, Limits{})
		wantError(t, err, tt.want)
	}
}

func TestLimits(t *testing.T) {
	const text = "name,x\na,1\nb,2\n"
	for limits, tooLarge := range map[Limits]bool{
		{Bytes: len(text), Rows: 2, Cells: 4}: false,
		{Bytes: len(text) - 1}:                true,
		{Rows: 1}:                             true,
		{Cells: 3}:                            true,
	} {
		for _, data := range []string{text, zip(t, text)} {
			if _, err := ReadPoints(file(data), PointOptions{}, limits); errors.Is(err, ErrTooLarge) != tooLarge || (err != nil) != tooLarge {
				t.Errorf("%+v: %v", limits, err)
			}
		}
	}
}
