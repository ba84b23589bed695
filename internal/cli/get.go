package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericclioptions"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

type getCommand struct {
	streams Streams
	kubectl *genericclioptions.ConfigFlags
	output  formatFlag
	wait    bool
	timeout time.Duration
}

func newGetCommand(streams Streams) *cobra.Command {
	c := &getCommand{streams: streams, kubectl: genericclioptions.NewConfigFlags(true)}
	cmd := &cobra.Command{
		Use:   "get (NAME | pp/NAME)",
		Short: "Print the whole matching of a problem in the cluster, or the counts of a placement",
		Long: `Print the matching that the operator has published, with its slices joined.

The exit code is 0 if it answers the spec and the sources as they are now. Otherwise the
last good matching, if any, is printed, and the code is 3 for an infeasible problem or else 1.

For a PodPlacement, print the pods of each domain and node beside their bounds.`,
		Example: `  kubectl matching get sites --wait -o csv > matching.csv
  kubectl matching get pp/dns`,
		Args: oneName,
		RunE: func(cmd *cobra.Command, args []string) error {
			name, placement := placementName(args)
			switch {
			case cmd.Flags().Changed("timeout") && !c.wait:
				return errors.New("--timeout goes with --wait")
			case c.timeout <= 0:
				return errors.New("--timeout must be above zero")
			case placement && c.wait:
				return fmt.Errorf("--wait is for MatchingProblems; use: kubectl wait --for=condition=Ready pp/%s", name)
			case placement:
				return c.runPlacement(cmd.Context(), name)
			default:
				return c.run(cmd.Context(), problemName(args[0]))
			}
		},
	}
	c.output.addTo(cmd.Flags())
	cmd.Flags().BoolVar(&c.wait, "wait", false, "wait for the outcome for the spec and the sources as they are now")
	cmd.Flags().DurationVar(&c.timeout, "timeout", 10*time.Minute, "the longest that --wait waits")
	c.kubectl.AddFlags(cmd.Flags())
	cmd.ValidArgsFunction = completeProblems(c.kubectl)
	return cmd
}

func (c *getCommand) run(ctx context.Context, name string) error {
	format, err := c.output.format()
	if err != nil {
		return err
	}
	cluster, err := connect(c.kubectl, c.streams)
	if err != nil {
		return err
	}
	f := cluster.follow(name)
	timedOut, err := c.read(ctx, f)
	if err != nil {
		return err
	}
	mp := f.problem
	var usages []loads.Usage
	var unmeasured error
	if c.output.showsLoads(mp) {
		usages, unmeasured = cluster.usage(ctx, mp)
	}
	err = c.streams.write(func(out output) error {
		out.usages = map[*v1alpha1.MatchingProblem][]loads.Usage{mp: usages}
		return format(out, []*v1alpha1.MatchingProblem{mp})
	})
	if err != nil {
		return err
	}
	if unmeasured != nil {
		c.streams.note("could not work out the loads: " + unmeasured.Error())
	}
	ready := currentOutcome(mp)
	if mp.Status.PairCount != nil && (f.verdict.freshness != current || ready.Status != metav1.ConditionTrue) {
		c.streams.warn(fmt.Sprintf("these pairs are the last good matching, from generation %d", mp.Status.SolvedGeneration))
	}
	if cause := f.verdict.unchecked; cause != "" {
		c.streams.note("could not check that this outcome is current: " + cause)
	}
	if timedOut {
		return fmt.Errorf("gave up on %s after %v: %s", name, c.timeout, whyWaiting(f))
	}
	return exitOfGet(mp, f.verdict.freshness)
}

// read leaves the follower with a problem, unless it fails.
func (c *getCommand) read(ctx context.Context, f *follower) (timedOut bool, _ error) {
	if !c.wait {
		return false, f.once(ctx)
	}
	limited, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	err := f.wait(limited)
	switch {
	case err == nil || limited.Err() == nil || ctx.Err() != nil:
		return false, err
	case f.problem == nil || errors.Is(err, publish.ErrIncomplete):
		return false, fmt.Errorf("gave up on %s after %v: %w", f.name, c.timeout, err)
	default:
		return true, nil
	}
}

func whyWaiting(f *follower) string {
	mp := f.problem
	ready := report.OfProblem(mp).Ready()
	switch {
	case f.verdict.freshness == restored:
		return "its status is from a backup, and no operator has taken it up"
	case f.verdict.freshness == unknown:
		return "its sources cannot be read"
	case mp.Status.ObservedGeneration != mp.Generation || ready == nil:
		return fmt.Sprintf("no operator has taken up generation %d", mp.Generation)
	case f.check.churned():
		return "its sources keep changing, and no outcome has caught up with them"
	case f.verdict.freshness == unsolved || f.verdict.freshness == unconfirmed:
		return fmt.Sprintf("%s: %s", ready.Reason, ready.Message)
	default:
		return "its sources have changed, and the operator has not solved it again"
	}
}

func exitOfGet(mp *v1alpha1.MatchingProblem, freshness freshness) error {
	name, ready := mp.Name, currentOutcome(mp)
	remedy := "wait with: kubectl matching get --wait " + name
	if mp.Spec.Suspend {
		remedy = "it is not solved while spec.suspend is true"
	}
	switch {
	case freshness == restored:
		return fmt.Errorf("the status of %s was restored from a backup; %s", name, remedy)
	case freshness == unknown:
		return fmt.Errorf("the sources of %s cannot be read", name)
	case freshness == editedSpec:
		return fmt.Errorf("the spec of %s has changed since its last solve; %s", name, remedy)
	case freshness == editedSources:
		return fmt.Errorf("the sources of %s have changed since its last solve; %s", name, remedy)
	case ready == nil && mp.Spec.Suspend:
		return fmt.Errorf("%s has not been solved, as spec.suspend is true", name)
	case ready == nil:
		return fmt.Errorf("generation %d of %s is not solved yet; wait with: kubectl wait --for=condition=Ready mp/%[2]s", mp.Generation, name)
	case ready.Status == metav1.ConditionTrue:
		return nil
	case ready.Reason == v1alpha1.ReasonInfeasible:
		return exitError(exitInfeasible)
	default:
		return fmt.Errorf("%s: %s: %s", name, ready.Reason, ready.Message)
	}
}
