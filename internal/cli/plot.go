package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/plot"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

type plotCommand struct {
	streams Streams
	subject subjectFlags
	output  string
}

func newPlotCommand(streams Streams) *cobra.Command {
	c := &plotCommand{streams: streams}
	cmd := &cobra.Command{
		Use:   "plot (NAME | pp/NAME | -f FILE [NAME])",
		Short: "Draw the points and pairs as SVG",
		Long: `Draw the points where they lie, on a map's axes for Haversine, or in two columns if
they have no coordinates. Points whose demand cannot be met are marked. Each load gets a
chart of its points against their limits.

For a PodPlacement, draw the nodes by domain, with their pods.`,
		Example: `  kubectl matching plot sites > sites.svg
  kubectl matching plot -f couriers.yaml -o couriers.svg`,
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args) },
	}
	cmd.Flags().StringVarP(&c.output, "output", "o", "-", "the .svg `file` to write, or - for standard output")
	c.subject.addTo(cmd.Flags())
	cmd.ValidArgsFunction = completeProblems(c.subject.kubectl)
	return cmd
}

func (c *plotCommand) run(ctx context.Context, args []string) error {
	// To kubectl's users, -o names a format, so "svg" and "png" are no files.
	if !c.toFile() && c.output != "-" && c.output != "svg" {
		return fmt.Errorf("a plot is SVG, so -o takes the name of an .svg file, not %q", c.output)
	}
	in, task, err := c.subject.load(ctx, c.streams, args)
	if wantsPlacement(err) {
		return c.runPlacement(ctx, args, err)
	}
	if err != nil {
		return err
	}
	mp := in.problem

	// The published matching is drawn if it is current, and else the one to come.
	var solved report.Outcome
	figure, current := newFigure(task.Problem, mp.Status.Matches)
	if problem.HasLoads(task.Spec) {
		current = standingOutcome(mp, task) != nil
	}
	if ready := currentOutcome(mp); !current || ready == nil || ready.Status != metav1.ConditionTrue {
		outcome, err := task.Solve(ctx, mp.Status.Matches)
		if err != nil {
			return err
		}
		if outcome.Reason != v1alpha1.ReasonInfeasible && outcome.Answer == nil {
			return in.failure(outcome)
		}
		solved, mp.Status = *outcome, v1alpha1.MatchingProblemStatus{}
		report.MarkOutcome(mp, outcome)
		figure, _ = newFigure(task.Problem, mp.Status.Matches)
	}
	ready := currentOutcome(mp)
	figure.Title, figure.Caption = mp.Name+": "+ready.Reason, in.reword(ready.Message)
	figure.Geographic = mp.Spec.Cost.Metric == v1alpha1.MetricHaversine
	switch {
	case solved.Proof != nil:
		err = markConflicts(ctx, figure, task, solved.Proof)
	case solved.LoadProof != nil:
		markOverloaded(figure, solved.LoadProof)
	case solved.Reason != v1alpha1.ReasonInfeasible:
		markUnmet(figure, task.Problem)
		err = addLoads(ctx, figure, task, mp.Status.Matches)
	}
	if err != nil {
		return err
	}

	err = c.write(func(w io.Writer) error { return plot.Write(w, figure) })
	if err == nil && solved.Reason == v1alpha1.ReasonInfeasible {
		return exitError(exitInfeasible)
	}
	return err
}

func (c *plotCommand) toFile() bool { return strings.EqualFold(filepath.Ext(c.output), ".svg") }

func (c *plotCommand) write(draw func(io.Writer) error) error {
	if !c.toFile() {
		return draw(c.streams.Out)
	}
	var svg bytes.Buffer
	if err := draw(&svg); err != nil {
		return err
	}
	return os.WriteFile(c.output, svg.Bytes(), 0o666)
}
