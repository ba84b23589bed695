package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/internal/cli/create"
	"github.com/mmdc-dev/matching-operator/internal/engine"
)

type createCommand struct {
	streams   Streams
	tables    tableFlags
	namespace string
}

func newCreateCommand(streams Streams) *cobra.Command {
	c := &createCommand{streams: streams}
	cmd := &cobra.Command{
		Use:   "create NAME (--left FILE --right FILE | --matrix FILE | --pairs FILE | --choices FILE)",
		Short: "Print a MatchingProblem and its ConfigMaps, from tables",
		Long: `Check tables, and print them as ConfigMaps with the MatchingProblem that reads them.
Large tables are compressed and split to fit kubectl apply. No cluster is needed.`,
		Example: `  # Give every site two regions
  kubectl matching create sites --left sites.csv --right regions.csv \
    --metric Haversine --left-demand 2 --left-capacity 2 | kubectl apply -f -`,
		Args: oneName,
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0]) },
	}
	c.tables.addTo(cmd.Flags())
	cmd.Flags().StringVarP(&c.namespace, "namespace", "n", "", "the namespace to write into the objects (default none)")
	return cmd
}

func (c *createCommand) run(ctx context.Context, name string) error {
	if faults := slices.Concat(validation.IsDNS1123Subdomain(name), validation.IsValidLabelValue(name)); len(faults) > 0 {
		return fmt.Errorf("the name %q is not valid: %s", name, faults[0])
	}
	if faults := validation.IsDNS1123Label(c.namespace); c.namespace != "" && len(faults) > 0 {
		return fmt.Errorf("the namespace %q is not valid: %s", c.namespace, strings.Join(faults, "; "))
	}
	c.tables.keep = true
	in, err := c.tables.read(c.streams, name)
	if err != nil {
		return err
	}
	mp := in.problem
	if fault := in.load(ctx, c.streams, engine.Options{}).Check(ctx); fault != nil {
		return in.failure(fault)
	}
	mp.Namespace, mp.Generation = c.namespace, 0
	configMaps, err := create.Attach(mp, in.tables.kept)
	if err != nil {
		return err
	}
	if create.NeedsServerSide(mp) || slices.ContainsFunc(configMaps, func(c *corev1.ConfigMap) bool { return create.NeedsServerSide(c) }) {
		c.streams.warn("the rows are too long for client-side apply; use kubectl apply --server-side")
	}

	// The problem comes last, so that its sources are there when it is applied.
	return c.streams.write(func(out output) error {
		for _, configMap := range configMaps {
			text, err := yaml.Marshal(configMap)
			if err != nil {
				return err
			}
			fmt.Fprintf(out.data, "%s---\n", text)
		}
		text, err := json.Marshal(mp, standardJSON)
		if err != nil {
			return err
		}
		return writeYAML(out.data, text)
	})
}
