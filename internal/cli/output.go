package cli

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
	"github.com/spf13/pflag"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// output is where a format writes. Errors on data surface when it is flushed.
type output struct {
	data *bufio.Writer
	// notes takes what the format has no room for.
	notes io.Writer
	// terminal says that data goes to a terminal.
	terminal bool
	// usages are the loads of the problems' points, which only a table shows.
	usages map[*v1alpha1.MatchingProblem][]loads.Usage
}

type format func(output, []*v1alpha1.MatchingProblem) error

var formats = map[string]format{
	"table": printTable,
	"csv":   printCSV,
	"json":  printJSON[*v1alpha1.MatchingProblem],
	"yaml":  printYAML[*v1alpha1.MatchingProblem],
}

// formatFlag is -o.
type formatFlag struct{ name string }

func (f *formatFlag) addTo(flags *pflag.FlagSet) {
	flags.StringVarP(&f.name, "output", "o", "table", "the output format: table, csv, json or yaml")
}

func (f *formatFlag) format() (format, error) {
	if known := formats[f.name]; known != nil {
		return known, nil
	}
	return nil, fmt.Errorf("unknown output format %q; use table, csv, json or yaml", f.name)
}

// showsLoads holds if the format has a place for the loads of a problem's matching.
func (f *formatFlag) showsLoads(mp *v1alpha1.MatchingProblem) bool {
	return f.name == "table" && problem.HasLoads(&mp.Spec) && mp.Status.PairCount != nil
}

// summary returns a line on how a problem ended, or false if it has not ended
// or ended in an error, which is reported apart.
func summary(mp *v1alpha1.MatchingProblem) (string, bool) {
	ready := currentOutcome(mp)
	if ready == nil {
		return "", false
	}
	return words.Printable(fmt.Sprintf("%s: %s: %s", mp.Name, ready.Reason, ready.Message)),
		ready.Status == metav1.ConditionTrue || ready.Reason == v1alpha1.ReasonInfeasible
}

func printTable(out output, problems []*v1alpha1.MatchingProblem) error {
	gap := ""
	for _, mp := range problems {
		line, ok := summary(mp)
		if !ok && len(mp.Status.Matches) == 0 {
			continue
		}
		fmt.Fprint(out.data, gap)
		shortfalls := mp.Status.Shortfalls
		printMatches(out.data, mp)
		printUsage(out.data, out.usages[mp], allPoints)
		printColumns(out.data, [3]string{"SIDE", "POINT", "MISSING"}, len(shortfalls), func(i int) [3]string {
			side := string(shortfalls[i].Side)
			if shortfalls[i].Group {
				side += " group"
			}
			return [3]string{side, words.Printable(shortfalls[i].Name), fmt.Sprint(shortfalls[i].Missing)}
		})
		if ok {
			fmt.Fprintln(out.data, line)
		}
		gap = "\n"
	}
	return nil
}

// hasQuantities holds if pairs may repeat, or did in the last good matching.
func hasQuantities(mp *v1alpha1.MatchingProblem) bool {
	return problem.MaxPerPair(&mp.Spec) > 1 || slices.ContainsFunc(mp.Status.Matches, func(m v1alpha1.Match) bool { return m.Units() > 1 })
}

func printMatches(w io.Writer, mp *v1alpha1.MatchingProblem) {
	matches := mp.Status.Matches
	row := func(i int) [4]string {
		m := matches[i]
		return [4]string{words.Printable(m.Left), words.Printable(m.Right), words.Printable(m.Cost), strconv.Itoa(m.Units())}
	}
	if hasQuantities(mp) {
		printColumns(w, [4]string{"LEFT", "RIGHT", "COST", "QUANTITY"}, len(matches), row)
		return
	}
	printColumns(w, [3]string{"LEFT", "RIGHT", "COST"}, len(matches), func(i int) [3]string {
		cells := row(i)
		return [3]string(cells[:3])
	})
}

// printColumns prints a table and an empty line, or nothing if it has no rows.
// Unlike a tabwriter, it does not hold the rows in memory.
func printColumns[Row [3]string | [4]string | [6]string | [7]string](w io.Writer, header Row, rows int, row func(int) Row) {
	if rows == 0 {
		return
	}
	widths := make([]int, len(header)-1)
	measure := func(cells Row) {
		for c, width := range widths {
			widths[c] = max(width, utf8.RuneCountInString(cells[c]))
		}
	}
	line := func(cells Row) {
		for c, width := range widths {
			fmt.Fprintf(w, "%-*s   ", width, cells[c])
		}
		fmt.Fprintln(w, cells[len(widths)])
	}
	measure(header)
	for i := range rows {
		measure(row(i))
	}
	line(header)
	for i := range rows {
		line(row(i))
	}
	fmt.Fprintln(w)
}

// csvCell keeps a user's text from acting on a spreadsheet or a terminal.
func (out output) csvCell(text string) string {
	if out.terminal {
		text = words.Printable(text)
	}
	return table.GuardFormula(text)
}

func printCSV(out output, problems []*v1alpha1.MatchingProblem) error {
	cell := out.csvCell
	// The first column is there only to tell several problems apart.
	from := 0
	if len(problems) == 1 {
		from = 1
	}
	to := 4
	if slices.ContainsFunc(problems, hasQuantities) {
		to++
	}
	w := csv.NewWriter(out.data)
	if err := w.Write([]string{"problem", "left", "right", "cost", "quantity"}[from:to]); err != nil {
		return err
	}
	for _, mp := range problems {
		for _, m := range mp.Status.Matches {
			if err := w.Write([]string{mp.Name, cell(m.Left), cell(m.Right), cell(m.Cost), strconv.Itoa(m.Units())}[from:to]); err != nil {
				return err
			}
		}
		if w.Flush(); w.Error() != nil {
			return w.Error()
		}
		if line, ok := summary(mp); ok {
			fmt.Fprintln(out.notes, line)
		}
	}
	return nil
}

// standardJSON gives the fields, and the order, that encoding/json would.
var standardJSON = json.JoinOptions(json.Deterministic(true), jsonv1.OmitEmptyWithLegacySemantics(true))

func printJSON[T any](out output, objects []T) error {
	if !out.terminal {
		return writeJSON(out.data, objects)
	}
	var text strings.Builder
	if err := writeJSON(&text, objects); err != nil {
		return err
	}
	fmt.Fprint(out.data, printableJSON(text.String()))
	return nil
}

func writeJSON[T any](w io.Writer, objects []T) error {
	enc := jsontext.NewEncoder(w, jsontext.WithIndent("  "), standardJSON)
	if len(objects) == 1 {
		return json.MarshalEncode(enc, objects[0])
	}
	return json.MarshalEncode(enc, struct {
		APIVersion string `json:"apiVersion"`
		Kind       string `json:"kind"`
		Items      []T    `json:"items"`
	}{"v1", "List", objects})
}

func printYAML[T any](out output, objects []T) error {
	separator := ""
	for _, object := range objects {
		text, err := json.Marshal(object, standardJSON)
		if err != nil {
			return err
		}
		fmt.Fprint(out.data, separator)
		if err := writeYAML(out.data, text); err != nil {
			return err
		}
		separator = "---\n"
	}
	return nil
}
