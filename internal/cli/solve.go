package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"
	"k8s.io/cli-runtime/pkg/genericclioptions"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

type solveCommand struct {
	streams Streams
	local   localFlags
	output  formatFlag
	kubectl *genericclioptions.ConfigFlags
	usages  map[*v1alpha1.MatchingProblem][]loads.Usage
}

func newSolveCommand(streams Streams) *cobra.Command {
	c := &solveCommand{streams: streams, kubectl: genericclioptions.NewConfigFlags(true), usages: map[*v1alpha1.MatchingProblem][]loads.Usage{}}
	cmd := &cobra.Command{
		Use:   "solve (-f FILE... | --left FILE --right FILE | --matrix FILE | --pairs FILE | --choices FILE)",
		Short: "Solve MatchingProblems or tables without a cluster, or preview a PodPlacement",
		Long: `Validate MatchingProblems as the API server would, and solve them as the operator would.
ConfigMaps, nodes and pods among the files serve as sources.

Files with no MatchingProblem may hold PodPlacements, which are previewed: against the
nodes and pods in the files, or else read-only against the cluster, with nothing installed.

The exit code is 0 if all were solved, 1 after bad input or a failure, and
otherwise 3 if any was infeasible.`,
		Example: `  # Print the optimal matching
  kubectl matching solve -f problem.yaml

  # Give each site its nearest region, ten at most to one, and save it for a spreadsheet
  kubectl matching solve --left sites.csv --right regions.csv --metric Haversine \
    --right-demand 0 --right-capacity 10 -o csv > matching.csv

  # Give each shard one worker, and keep the sum of the shards' sizes within each worker's memory
  kubectl matching solve --left shards.csv --right workers.csv --default-cost 0 --left-capacity 1 \
    --right-demand 0 --right-load size --right-load-max memory --right-load-balance size

  # Keep to an earlier matching, as far as ties and spec.changeCost allow
  kubectl matching solve -f problem.yaml --previous matching.csv

  # Try a problem on the cluster's nodes
  kubectl get nodes -o json | kubectl matching solve -f problem.yaml -f -

  # See what a placement would change in the cluster
  kubectl matching solve -f placement.yaml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case !c.local.given():
				return errors.New("name a manifest with -f FILE, or tables with --left and --right, --matrix, --pairs or --choices")
			case len(c.local.files) > 0:
				// What a shell makes of -f *.yaml.
				c.local.files = append(c.local.files, args...)
			case len(args) > 0:
				return fmt.Errorf("%q follows no flag", args[0])
			}
			if err := c.local.check(cmd.Flags()); err != nil {
				return err
			}
			return c.run(cmd.Context())
		},
	}
	c.local.addTo(cmd.Flags())
	c.output.addTo(cmd.Flags())
	c.kubectl.AddFlags(cmd.Flags())
	return cmd
}

func (c *solveCommand) run(ctx context.Context) error {
	format, err := c.output.format()
	if err != nil {
		return err
	}
	useHugePages()
	inputs, errs := c.local.read(c.streams)
	if none, ok := errors.AsType[*noProblemError](errors.Join(errs...)); ok {
		return c.runPlacements(ctx, none.files)
	}
	for _, err := range errs {
		c.streams.report(err)
	}
	if err := c.local.previous.attach(c.streams, inputs); err != nil {
		return err
	}

	// The text of the files is garbage now, and the solver can reuse its memory.
	runtime.GC()
	tuneCollector(inputs)

	failed, infeasible := len(errs) > 0, false
	problems := make([]*v1alpha1.MatchingProblem, len(inputs))
	for i, in := range inputs {
		outcome, err := c.solve(ctx, in)
		if err != nil {
			return err
		}
		problems[i] = in.problem
		switch {
		case outcome.Reason == v1alpha1.ReasonInfeasible:
			infeasible = true
		case outcome.Answer == nil && in.tables != nil:
			return in.failure(outcome)
		case outcome.Answer == nil:
			failed = true
			c.streams.report(in.failure(outcome))
		}
	}

	if len(problems) > 0 {
		err := c.streams.write(func(out output) error {
			out.usages = c.usages
			return format(out, problems)
		})
		if err != nil {
			return err
		}
	}
	switch {
	case failed:
		return exitError(exitFailed)
	case infeasible:
		return exitError(exitInfeasible)
	default:
		return nil
	}
}

// solve gives the problem its status.
func (c *solveCommand) solve(ctx context.Context, in input) (*report.Outcome, error) {
	var line *progressLine
	var opts engine.Options
	terminal := isTerminal(c.streams.Err)
	if terminal {
		opts.Progress = func(progress solver.Progress) { line.update(progress) }
	}
	task, err := in.loadWithLast(ctx, c.streams, opts)
	if err != nil {
		return nil, err
	}
	if task.Fault() == nil {
		fmt.Fprint(c.streams.Err, in.describe(task.Problem, terminal))
	}
	if terminal {
		line = startProgress(c.streams.Err, in.problem.Name)
		defer line.stop()
	}
	outcome, err := task.Solve(ctx, in.last.matches())
	if err != nil {
		return nil, err
	}
	if outcome.Reason == v1alpha1.ReasonInfeasible || (outcome.Answer != nil && problem.HasLoads(task.Spec)) {
		outcome.Message = in.reword(outcome.Message)
	}
	report.MarkOutcome(in.problem, outcome)
	if outcome.Answer != nil && c.output.showsLoads(in.problem) {
		c.usages[in.problem], err = task.Usage(ctx, outcome.Answer.Matches)
	}
	return outcome, err
}
