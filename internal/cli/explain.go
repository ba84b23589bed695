package cli

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/explain"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// maxExplainedRows bounds each table of an explanation.
const maxExplainedRows = 20

type explainCommand struct {
	streams Streams
	subject subjectFlags
	pairs   []string
}

func newExplainCommand(streams Streams) *cobra.Command {
	c := &explainCommand{streams: streams}
	cmd := &cobra.Command{
		Use:   "explain (NAME | pp/NAME | -f FILE [NAME])",
		Short: "Say why a problem is infeasible, or which bounds cost the most",
		Long: `For a problem whose demands cannot all be met, show which points compete for what,
and the least changes that would end it. For one that is solved, show which bounds
cost the most. Every figure comes from solving the changed problem on this machine.
With loads, show the points that are nearest their limits, and the best total without loads.

For a PodPlacement, say why pods wait or minimums are short, and what would mend it.`,
		Example: `  kubectl matching explain on-call

  # What would it cost to require this pair, or to forbid it?
  kubectl matching explain -f couriers.yaml --pair van,florist`,
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args) },
	}
	cmd.Flags().StringArrayVar(&c.pairs, "pair", nil, "give the price of requiring or forbidding the pair `LEFT,RIGHT`; may be repeated")
	c.subject.addTo(cmd.Flags())
	cmd.ValidArgsFunction = completeProblems(c.subject.kubectl)
	return cmd
}

func (c *explainCommand) run(ctx context.Context, args []string) error {
	in, task, err := c.subject.load(ctx, c.streams, args)
	if wantsPlacement(err) {
		return c.runPlacement(ctx, args, err)
	}
	if err != nil {
		return err
	}
	mp := in.problem
	var e *explain.Explainer
	hasLoads := problem.HasLoads(task.Spec)
	if hasLoads {
		e, err = explainerWithLoads(ctx, mp, task)
	} else {
		e, err = explain.New(ctx, task, mp.Status.Matches)
	}
	if err != nil {
		return fmt.Errorf("%s: %s", mp.Name, in.reword(err.Error()))
	}
	pairs := make([]solver.Pair, len(c.pairs))
	for i, text := range c.pairs {
		if pairs[i], err = e.FindPair(text); err != nil {
			return fmt.Errorf("--pair: %w", err)
		}
	}

	err = c.streams.write(func(out output) error {
		fmt.Fprintf(out.data, "%s: %s: %s\n", words.Printable(mp.Name), e.Outcome.Reason, printableLines(in.reword(e.Outcome.Message)))
		if answer := e.Outcome.Answer; answer != nil && mp.Status.TotalCost != "" && mp.Status.TotalCost != answer.TotalCost {
			fmt.Fprintf(out.data, "The published matching costs %s: it keeps pairs under spec.changeCost, or answers an earlier problem.\n",
				words.Printable(mp.Status.TotalCost))
		}
		// What follows may take many solves.
		if err := out.data.Flush(); err != nil {
			return err
		}
		switch {
		case e.Outcome.Answer != nil && len(pairs) > 0:
			return printPrices(ctx, out.data, e, pairs, in.reword)
		case hasLoads:
			return printLoads(ctx, out.data, e, in.reword)
		case e.Outcome.Reason == v1alpha1.ReasonSolved:
			return printSavings(ctx, out.data, e, in.reword)
		default:
			return printConflict(ctx, out.data, e, in.reword)
		}
	})
	if err == nil && e.Outcome.Answer == nil {
		if len(pairs) > 0 {
			c.streams.warn("a pair has no price while there is no matching")
		}
		return exitWithout(e.Outcome)
	}
	return err
}

// exitWithout ends a run that has shown an outcome with no matching.
func exitWithout(outcome *report.Outcome) error {
	if outcome.Reason == v1alpha1.ReasonInfeasible {
		return exitError(exitInfeasible)
	}
	return exitError(exitFailed)
}

// printSome is printColumns for the first rows of a table that may be long.
func printSome(w io.Writer, header [3]string, rows int, row func(int) [3]string) {
	printColumns(w, header, min(rows, maxExplainedRows+1), func(i int) [3]string {
		if i == maxExplainedRows && rows > maxExplainedRows+1 {
			return [3]string{"...", fmt.Sprintf("and %d more", rows-i), "..."}
		}
		return row(i)
	})
}

func printConflict(ctx context.Context, w io.Writer, e *explain.Explainer, reword func(string) string) error {
	conflict, err := e.Conflict(ctx)
	if err != nil || conflict == nil {
		return err
	}
	proof := conflict.Proof
	own, other := e.Sides()[proof.Side], e.Sides()[1-proof.Side]
	fmt.Fprintf(w, "\nThese demand %d in all, and can have %d:\n", proof.Demand, proof.Available)
	printSome(w, [3]string{"SIDE", "NAME", "DEMAND"}, len(proof.Groups)+len(proof.Points), func(i int) [3]string {
		if i < len(proof.Groups) {
			group := own.Groups[proof.Groups[i]]
			return [3]string{string(own.Name) + " group", words.Printable(group.Value), strconv.Itoa(group.Demand)}
		}
		point := proof.Points[i-len(proof.Groups)]
		return [3]string{string(own.Name), words.Printable(own.Points[point].Name), strconv.Itoa(own.Bounds[point].Demand)}
	})
	switch most := problem.MaxPerPair(e.Spec); {
	case len(proof.Partners) == 0:
	case most == 1:
		fmt.Fprintln(w, "They compete for these, and can have each partner only once:")
	case most < solver.Unlimited:
		fmt.Fprintf(w, "They compete for these, and can have each partner at most %d times:\n", most)
	default:
		fmt.Fprintln(w, "They compete for these:")
	}
	printSome(w, [3]string{"SIDE", "NAME", "CAPACITY"}, len(proof.Partners), func(i int) [3]string {
		point, capacity := proof.Partners[i], "any"
		if most := other.Bounds[point].Capacity; most != solver.Unlimited {
			capacity = strconv.Itoa(most)
		}
		return [3]string{string(other.Name), words.Printable(other.Points[point].Name), capacity}
	})
	if len(conflict.Remedies) > 0 {
		fmt.Fprintln(w, "Any one of these changes lets every demand be met:")
	}
	for _, remedy := range conflict.Remedies {
		fmt.Fprintf(w, "- %s.\n", reword(remedy))
	}
	return nil
}

func printSavings(ctx context.Context, w io.Writer, e *explain.Explainer, reword func(string) string) error {
	savings, err := e.Savings(ctx)
	if err != nil {
		return err
	}
	heading := "SAVES"
	if problem.Maximizes(e.Spec) {
		heading = "GAINS"
	}
	if len(savings.Changes) == 0 {
		fmt.Fprintln(w, "\nNo bound was found that improves the total when it alone is loosened by 1.")
	} else {
		width := len(heading)
		for _, s := range savings.Changes {
			width = max(width, len(s.Amount))
		}
		fmt.Fprintf(w, "\nThe bounds that cost the most, each loosened by 1 on its own:\n%-*s   CHANGE\n", width, heading)
		for _, s := range savings.Changes {
			change := reword(s.Change)
			if len(s.Effects) > 0 {
				change += ", which would " + strings.Join(s.Effects, " and ")
			}
			fmt.Fprintf(w, "%-*s   %s\n", width, s.Amount, change)
		}
	}
	if savings.Untried != "" {
		fmt.Fprintf(w, "\nNot every point was tried. None of the others could improve the total by more than %s.\n", savings.Untried)
	}
	if savings.Incomplete {
		fmt.Fprintln(w, "\nNot every point was tried.")
	}
	return nil
}

func printPrices(ctx context.Context, w io.Writer, e *explain.Explainer, pairs []solver.Pair, reword func(string) string) error {
	for _, pair := range pairs {
		price, err := e.Price(ctx, pair)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "\n%s\n%s\n", reword(price.Now), reword(price.Then))
		for i, matches := range [][]v1alpha1.Match{price.Dropped, price.Added} {
			for _, m := range matches[:min(len(matches), maxExplainedRows)] {
				units := ""
				if problem.MaxPerPair(e.Spec) > 1 {
					units = words.Count(m.Units(), "unit") + " of "
				}
				fmt.Fprintf(w, "%c %s%q with %q, at %s\n", "-+"[i], units, m.Left, m.Right, m.Cost)
			}
			if more := len(matches) - maxExplainedRows; more > 0 {
				fmt.Fprintf(w, "%c and %d more\n", "-+"[i], more)
			}
		}
	}
	return nil
}
