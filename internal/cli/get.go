package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericclioptions"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

type getCommand struct {
	streams Streams
	kubectl *genericclioptions.ConfigFlags
	output  formatFlag
}

func newGetCommand(streams Streams) *cobra.Command {
	c := &getCommand{streams: streams, kubectl: genericclioptions.NewConfigFlags(true)}
	cmd := &cobra.Command{
		Use:   "get (NAME | pp/NAME)",
		Short: "Print the whole matching of a problem in the cluster, or the counts of a placement",
		Long: `Print the matching that the operator has published, with its slices joined.

The exit code is 0 if it answers the problem as that is now. Otherwise the last good
matching, if any, is printed, and the code is 3 for an infeasible problem or else 1.

For a PodPlacement, print the pods of each domain and node beside their bounds.`,
		Example: `  kubectl wait --for=condition=Ready mp/sites
  kubectl matching get sites -o csv > matching.csv
  kubectl matching get pp/dns`,
		Args: oneName,
		RunE: func(cmd *cobra.Command, args []string) error {
			if name, placement := placementName(args); placement {
				return c.runPlacement(cmd.Context(), name)
			}
			return c.run(cmd.Context(), problemName(args[0]))
		},
	}
	c.output.addTo(cmd.Flags())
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
	mp, err := cluster.problem(ctx, name)
	if err != nil {
		return err
	}
	if err := c.streams.write(func(out output) error { return format(out, []*v1alpha1.MatchingProblem{mp}) }); err != nil {
		return err
	}
	ready := currentOutcome(mp)
	if mp.Status.PairCount != nil && (ready == nil || ready.Status != metav1.ConditionTrue) {
		c.streams.warn(fmt.Sprintf("these pairs are the last good matching, from generation %d", mp.Status.SolvedGeneration))
	}
	switch {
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

// currentOutcome returns the Ready condition, unless a solve is still to come.
func currentOutcome(mp *v1alpha1.MatchingProblem) *metav1.Condition {
	ready := meta.FindStatusCondition(mp.Status.Conditions, v1alpha1.ConditionReady)
	if !report.Settled(mp) || ready.Status == metav1.ConditionUnknown {
		return nil
	}
	return ready
}
