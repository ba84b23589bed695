package cli

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// printPlacements needs the decisions only for a table.
func printPlacements(out output, format string, placements []*v1alpha1.PodPlacement, decisions []decided) error {
	switch format {
	case "json":
		return printJSON(out, placements)
	case "yaml":
		return printYAML(out, placements)
	case "csv":
		return printAssignments(out, placements)
	}
	for i, pp := range placements {
		if i > 0 {
			fmt.Fprintln(out.data)
		}
		counts := decisions[i].Counts()
		for _, count := range counts {
			if len(counts) > 1 {
				fmt.Fprintf(out.data, "Pods with %s:\n", words.Printable(cmp.Or(count.Pods, "none of spec.matchLabelKeys")))
			}
			if err := printCount(out.data, count); err != nil {
				return err
			}
		}
		fmt.Fprintln(out.data, placementSummary(pp))
		if moved := decisions[i].Misplaced(); moved > 0 {
			fmt.Fprintf(out.data, "The best assignment moves %s.\n", words.Count(moved, "pod"))
		}
		printLapse(out.data, pp)
	}
	return nil
}

func placementSummary(pp *v1alpha1.PodPlacement) string {
	ready := meta.FindStatusCondition(pp.Status.Conditions, v1alpha1.ConditionReady)
	if ready == nil || ready.ObservedGeneration != pp.Generation {
		return fmt.Sprintf("%s: the operator has not decided on generation %d", pp.Name, pp.Generation)
	}
	return words.Printable(fmt.Sprintf("%s: %s: %s", pp.Name, ready.Reason, ready.Message))
}

func printLapse(w io.Writer, pp *v1alpha1.PodPlacement) {
	if enforced := meta.FindStatusCondition(pp.Status.Conditions, v1alpha1.ConditionEnforced); enforced != nil && enforced.Status == metav1.ConditionFalse {
		fmt.Fprintf(w, "%s: %s\n", enforced.Reason, words.Printable(enforced.Message))
	}
}

func printCount(w io.Writer, count placement.Count) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	row := func(name string, p placement.Place) {
		most, note := "any", ""
		if p.Max != placement.NoMax {
			most = strconv.Itoa(p.Max)
		}
		if p.Now < p.Min {
			note = fmt.Sprintf("%d short", p.Min-p.Now)
		} else if p.Now > p.Max {
			note = fmt.Sprintf("%d over", p.Now-p.Max)
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%s\t%s\n", words.Printable(name), p.Now, p.Best, p.Min, most, note)
	}
	for i, domain := range count.Domains {
		if i == 0 {
			fmt.Fprintln(table, "DOMAIN\tNOW\tBEST\tMIN\tMAX\t")
		}
		row(domain.Key+"="+domain.Name, domain)
	}
	for _, s := range count.Skews {
		row("skew of "+s.Key, placement.Place{Now: s.Now, Best: s.Best, Max: s.Max})
	}
	for i, node := range count.Nodes {
		if i == 0 {
			fmt.Fprintln(table, "\nNODE\tNOW\tBEST\tMIN\tMAX\t")
		}
		row(node.Name, node)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for line := range strings.Lines(strings.TrimLeft(text.String()+"\n", "\n")) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
	return nil
}

func printAssignments(out output, placements []*v1alpha1.PodPlacement) error {
	// The first column is there only to tell several placements apart.
	from := 0
	if len(placements) == 1 {
		from = 1
	}
	rows := [][]string{[]string{"placement", "pod", "node"}[from:]}
	for _, pp := range placements {
		for _, a := range pp.Status.Assignments {
			rows = append(rows, []string{pp.Name, table.GuardFormula(words.Printable(a.Pod)), table.GuardFormula(words.Printable(a.Node))}[from:])
		}
		fmt.Fprintln(out.notes, placementSummary(pp))
	}
	return csv.NewWriter(out.data).WriteAll(rows)
}
