package cli

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/diff"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

var diffFormats = map[string]func(output, []comparison) error{
	"table": printDiffTable,
	"csv":   printDiffCSV,
	"json":  printDiffJSON,
}

func printDiffTable(out output, comparisons []comparison) error {
	gap := ""
	for _, c := range comparisons {
		if line, ok := c.summary(); ok {
			fmt.Fprint(out.data, gap)
			printChanges(out.data, c.Changes)
			fmt.Fprintln(out.data, line)
			gap = "\n"
		}
	}
	return nil
}

func printChanges(w io.Writer, changes []diff.Change) {
	row := func(i int) [6]string {
		c := changes[i]
		cost := words.Printable(c.Cost)
		if cost == "" {
			cost = "?"
		}
		return [6]string{string(c.Kind), words.Printable(c.Left), words.Printable(c.Right), cost, strconv.Itoa(c.Before), strconv.Itoa(c.After)}
	}
	if slices.ContainsFunc(changes, func(c diff.Change) bool { return max(c.Before, c.After) > 1 }) {
		printColumns(w, [6]string{"CHANGE", "LEFT", "RIGHT", "COST", "BEFORE", "AFTER"}, len(changes), row)
		return
	}
	printColumns(w, [4]string{"CHANGE", "LEFT", "RIGHT", "COST"}, len(changes), func(i int) [4]string {
		cells := row(i)
		return [4]string(cells[:4])
	})
}

// printDiffCSV always has the same columns, which a script can count on.
func printDiffCSV(out output, comparisons []comparison) error {
	w, cell := csv.NewWriter(out.data), out.csvCell
	if err := w.Write([]string{"problem", "change", "left", "right", "cost", "before", "after"}); err != nil {
		return err
	}
	for _, c := range comparisons {
		for _, p := range c.Changes {
			if err := w.Write([]string{c.label, string(p.Kind), cell(p.Left), cell(p.Right), cell(p.Cost), strconv.Itoa(p.Before), strconv.Itoa(p.After)}); err != nil {
				return err
			}
		}
		if w.Flush(); w.Error() != nil {
			return w.Error()
		}
		if line, ok := c.summary(); ok {
			fmt.Fprintln(out.notes, line)
		}
	}
	return nil
}

func printDiffJSON(out output, comparisons []comparison) error {
	type document struct {
		Problems []comparison `json:"problems"`
	}
	return printJSON(out, []document{{comparisons}})
}

// summary returns a line on what would happen, or false after an error, which is reported apart.
func (c comparison) summary() (string, bool) {
	line := fmt.Sprintf("%s: %s: %s", c.label, c.Reason, c.Message)
	if !c.solved {
		return words.Printable(line), c.Reason == v1alpha1.ReasonInfeasible || c.Reason == v1alpha1.ReasonSuspended
	}
	return words.Printable(fmt.Sprintf("%s %s %s", line, c.pairsSentence(), c.totalSentence())), true
}

func (c comparison) pairsSentence() string {
	counts := map[diff.Kind]int{}
	for _, change := range c.Changes {
		counts[change.Kind]++
	}
	switch added := words.Count(counts[diff.Add], "pair"); {
	case len(c.Changes) == 0:
		return "No pair changes."
	case counts[diff.Resize] == 0:
		return fmt.Sprintf("This adds %s and drops %d.", added, counts[diff.Drop])
	default:
		return fmt.Sprintf("This adds %s, drops %d and resizes %d.", added, counts[diff.Drop], counts[diff.Resize])
	}
}

func (c comparison) totalSentence() string {
	fall, falls := strings.CutPrefix(c.TotalChange, "-")
	switch {
	case c.TotalChange == "":
		return "The last total is not known."
	case c.TotalChange == "0":
		return "The total is the same."
	case falls:
		return fmt.Sprintf("The total falls by %s, from %s.", fall, c.TotalBefore)
	default:
		return fmt.Sprintf("The total rises by %s, from %s.", c.TotalChange, c.TotalBefore)
	}
}
