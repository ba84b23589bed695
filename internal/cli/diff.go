package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"k8s.io/cli-runtime/pkg/genericclioptions"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/diff"
	"github.com/mmdc-dev/matching-operator/internal/engine"
)

type diffCommand struct {
	streams  Streams
	manifest manifestFlags
	previous previousFlag
	output   string
	kubectl  *genericclioptions.ConfigFlags
}

// comparison is what applying a problem would do to its matching.
type comparison struct {
	Name      string `json:"name"`
	Namespace string `json:"namespace,omitempty"`
	// Reason and Message are those of the solve.
	Reason  string `json:"reason"`
	Message string `json:"message"`
	// The totals are empty where they are not known.
	TotalBefore string        `json:"totalCostBefore,omitempty"`
	TotalAfter  string        `json:"totalCostAfter,omitempty"`
	TotalChange string        `json:"totalCostChange,omitempty"`
	Changes     []diff.Change `json:"changes"`

	// label is the name, after the namespace if another problem has the same.
	label string
	// solved is false if the last matching would stay for want of a new one.
	solved bool
}

func newDiffCommand(streams Streams) *cobra.Command {
	c := &diffCommand{streams: streams, kubectl: genericclioptions.NewConfigFlags(true)}
	cmd := &cobra.Command{
		Use:   "diff -f FILE... [--previous FILE]",
		Short: "Print the pairs that applying manifests would add and drop",
		Long: `Solve the MatchingProblems in the files as the operator would, and compare each with the
matching that the cluster has published. Sources that the files lack are read from the
cluster, and nothing is written. With --previous, no cluster is used.

The exit code is 1 after bad input or a failure, or else 3 if a problem would be
infeasible, or else 4 if a pair would change, or else 0.`,
		Example: `  kubectl matching diff -f shards.yaml

  # Compare with the matching that is kept in the repository
  kubectl matching diff -f shards.yaml --previous shards.csv -o json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(c.manifest.files) == 0 {
				return errors.New("name a manifest with -f FILE")
			}
			// What a shell makes of -f *.yaml.
			c.manifest.files = append(c.manifest.files, args...)
			if err := c.previous.check(cmd.Flags(), c.manifest.files); err != nil {
				return err
			}
			return c.run(cmd.Context())
		},
	}
	c.manifest.addTo(cmd.Flags())
	c.previous.addTo(cmd.Flags())
	cmd.Flags().StringVarP(&c.output, "output", "o", "table", "the output format: table, csv or json")
	c.kubectl.AddFlags(cmd.Flags())
	return cmd
}

func (c *diffCommand) run(ctx context.Context) error {
	format := diffFormats[c.output]
	if format == nil {
		return fmt.Errorf("unknown output format %q; use table, csv or json", c.output)
	}
	useHugePages()
	inputs, err := c.read(ctx)
	if err != nil {
		return err
	}
	tuneCollector(inputs)

	var failed, infeasible, changed bool
	comparisons := make([]comparison, len(inputs))
	for i, in := range inputs {
		result, failure, err := c.compare(ctx, in)
		if err != nil {
			return err
		}
		if failure != nil {
			c.streams.report(failure)
		}
		if hasNamesake(inputs, in) {
			result.label = result.Namespace + "/" + result.Name
		}
		comparisons[i] = result
		failed = failed || failure != nil
		infeasible = infeasible || result.Reason == v1alpha1.ReasonInfeasible
		changed = changed || len(result.Changes) > 0
	}
	if err := c.streams.write(func(out output) error { return format(out, comparisons) }); err != nil {
		return err
	}
	switch {
	case failed:
		return exitError(exitFailed)
	case infeasible:
		return exitError(exitInfeasible)
	case changed:
		return exitError(exitChanged)
	default:
		return nil
	}
}

// read returns the problems with their sources and last matchings. A bad document
// stops it, or the cluster's copy of a ConfigMap could stand in for a broken one.
func (c *diffCommand) read(ctx context.Context) ([]input, error) {
	files := readManifests(c.manifest.files, c.manifest.recursive, c.streams.In)
	switch {
	case len(files.errs) > 0:
		return nil, errors.Join(files.errs...)
	case len(files.inputs) == 0:
		return nil, new(noProblemError)
	case c.previous.given():
		inputs := latestOfEach(files.inputs)
		return inputs, c.previous.attach(c.streams, inputs)
	case !hasCluster(c.kubectl):
		return nil, errors.New("there is no cluster to compare with; give a kubeconfig, or the last matching with --previous FILE")
	}
	cluster, err := connect(c.kubectl, c.streams)
	if err != nil {
		return nil, err
	}
	if err := files.setNamespace(cluster.namespace, *c.kubectl.Namespace != ""); err != nil {
		return nil, err
	}
	inputs := latestOfEach(files.inputs)
	for i, in := range inputs {
		if inputs[i], err = cluster.asApplied(ctx, c.streams, in, files.sources); err != nil {
			return nil, fmt.Errorf("%s: %s: %w", in.origin, in.problem.Name, err)
		}
	}
	return inputs, nil
}

// latestOfEach leaves out a problem that a later document would overwrite.
func latestOfEach(inputs []input) (latest []input) {
	for i, in := range inputs {
		same := func(later input) bool {
			return later.problem.Name == in.problem.Name && later.problem.Namespace == in.problem.Namespace
		}
		if !slices.ContainsFunc(inputs[i+1:], same) {
			latest = append(latest, in)
		}
	}
	return latest
}

// compare solves one problem. A failure is that problem's alone, and an error ends the run.
func (c *diffCommand) compare(ctx context.Context, in input) (_ comparison, failure, err error) {
	mp := in.problem
	result := comparison{Name: mp.Name, Namespace: mp.Namespace, label: mp.Name, Changes: []diff.Change{}}
	if mp.Spec.Suspend {
		result.Reason, result.Message = v1alpha1.ReasonSuspended, "Nothing is solved while spec.suspend is true."
		return result, nil, nil
	}
	task, err := in.loadWithLast(ctx, c.streams, engine.Options{})
	if err != nil {
		return result, nil, err
	}
	outcome := standingOutcome(mp, task)
	if outcome == nil || c.previous.given() {
		if outcome, err = task.Solve(ctx, in.last.matches()); err != nil {
			return result, nil, err
		}
	}
	result.Reason, result.Message = outcome.Reason, outcome.Message
	if outcome.Reason == v1alpha1.ReasonInfeasible {
		return result, nil, nil
	}
	if outcome.Answer == nil {
		return result, in.failure(outcome), nil
	}
	result.solved, result.TotalBefore, result.TotalAfter = true, "0", outcome.Answer.TotalCost
	if in.last != nil {
		result.TotalBefore = in.last.Total
	}
	result.TotalChange = diff.TotalChange(result.TotalBefore, result.TotalAfter)
	result.Changes = diff.Changes(in.last.matches(), outcome.Answer.Matches)
	return result, nil, nil
}
