package cli

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
	"github.com/spf13/pflag"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// output is where a format writes. Errors on data surface when it is flushed.
type output struct {
	data *bufio.Writer
	// notes takes what the format has no room for.
	notes io.Writer
	// terminal says that data goes to a terminal.
	terminal bool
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
		matches, shortfalls := mp.Status.Matches, mp.Status.Shortfalls
		printColumns(out.data, [3]string{"LEFT", "RIGHT", "COST"}, len(matches), func(i int) [3]string {
			return [3]string{words.Printable(matches[i].Left), words.Printable(matches[i].Right), words.Printable(matches[i].Cost)}
		})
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

// printColumns prints a table and an empty line, or nothing if it has no rows.
// Unlike a tabwriter, it does not hold the rows in memory.
func printColumns(w io.Writer, header [3]string, rows int, row func(int) [3]string) {
	if rows == 0 {
		return
	}
	first, second := len(header[0]), len(header[1])
	for i := range rows {
		cells := row(i)
		first, second = max(first, utf8.RuneCountInString(cells[0])), max(second, utf8.RuneCountInString(cells[1]))
	}
	line := func(cells [3]string) {
		fmt.Fprintf(w, "%-*s   %-*s   %s\n", first, cells[0], second, cells[1], cells[2])
	}
	line(header)
	for i := range rows {
		line(row(i))
	}
	fmt.Fprintln(w)
}

func printCSV(out output, problems []*v1alpha1.MatchingProblem) error {
	cell := spreadsheetText
	if out.terminal {
		cell = func(text string) string { return spreadsheetText(words.Printable(text)) }
	}
	// The first column is there only to tell several problems apart.
	from := 0
	if len(problems) == 1 {
		from = 1
	}
	w := csv.NewWriter(out.data)
	if err := w.Write([]string{"problem", "left", "right", "cost"}[from:]); err != nil {
		return err
	}
	for _, mp := range problems {
		for _, m := range mp.Status.Matches {
			if err := w.Write([]string{mp.Name, cell(m.Left), cell(m.Right), cell(m.Cost)}[from:]); err != nil {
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
