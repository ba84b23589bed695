package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericclioptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/costs"
)

// completionTimeout bounds each request that a press of Tab makes.
const completionTimeout = 5 * time.Second

// Arguments returns the arguments for Run from a whole command line. kubectl
// completes a plugin by running kubectl_complete-NAME, which may be a link to it.
func Arguments(commandLine []string) []string {
	if strings.HasPrefix(filepath.Base(commandLine[0]), "kubectl_complete-") {
		return append([]string{cobra.ShellCompRequestCmd}, commandLine[1:]...)
	}
	return commandLine[1:]
}

func newCompletionCommand(streams Streams) *cobra.Command {
	shells := []string{"bash", "fish", "powershell", "zsh"}
	return &cobra.Command{
		Use:   "completion (" + strings.Join(shells, " | ") + ")",
		Short: "Print a shell's completion script",
		Long: `Print a script that completes kubectl-matching. For "kubectl matching", kubectl's own
completion does it, given a link to this program on the PATH named kubectl_complete-matching.`,
		Example: `  source <(kubectl-matching completion bash)
  ln -s "$(command -v kubectl-matching)" ~/.local/bin/kubectl_complete-matching`,
		ValidArgs: shells,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch root := cmd.Root(); strings.Join(args, " ") {
			case "bash":
				return root.GenBashCompletionV2(streams.Out, true)
			case "fish":
				return root.GenFishCompletion(streams.Out, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(streams.Out)
			case "zsh":
				return root.GenZshCompletion(streams.Out)
			default:
				return fmt.Errorf("name one shell: %s", strings.Join(shells, ", "))
			}
		},
	}
}

// completeFlags offers the values of the flags that have few.
func completeFlags(root *cobra.Command) (err error) {
	choices := map[string][]string{
		"metric": texts(costs.Metrics), "objective": texts(objectives), "left-balance": texts(balances), "right-balance": texts(balances),
	}
	for _, cmd := range root.Commands() {
		offer := func(flag string, values []string) {
			err = errors.Join(err, cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
		}
		for flag, values := range choices {
			if cmd.Flag(flag) != nil {
				offer(flag, values)
			}
		}
		// The -o of plot is a file.
		if output := cmd.Flag("output"); cmd.Name() == "diff" {
			offer("output", slices.Sorted(maps.Keys(diffFormats)))
		} else if output != nil && formats[output.DefValue] != nil {
			offer("output", slices.Sorted(maps.Keys(formats)))
		}
	}
	return err
}

func texts[T ~string](values []T) (all []string) {
	for _, value := range values {
		all = append(all, string(value))
	}
	return all
}

// completeProblems offers the names of the problems in the cluster, or nothing
// if they cannot be listed.
func completeProblems(flags *genericclioptions.ConfigFlags) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 || cmd.Flags().Changed("filename") {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		*flags.Timeout = completionTimeout.String()
		names, err := problemNames(cmd.Context(), flags)
		if err != nil {
			cobra.CompDebugln(err.Error(), false)
		}
		return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, prefix) }), cobra.ShellCompDirectiveNoFileComp
	}
}

func problemNames(ctx context.Context, flags *genericclioptions.ConfigFlags) (names []string, err error) {
	cluster, err := connect(flags, Streams{Err: io.Discard})
	if err != nil {
		return nil, err
	}
	var list metav1.PartialObjectMetadataList
	list.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(v1alpha1.MatchingProblemKind + "List"))
	err = cluster.reader.List(ctx, &list, client.InNamespace(cluster.namespace))
	for i := range list.Items {
		names = append(names, list.Items[i].Name)
	}
	return names, err
}
