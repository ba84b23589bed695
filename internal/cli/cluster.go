package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/cli-runtime/pkg/genericclioptions"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// cluster reads from the namespace that kubectl's flags choose.
type cluster struct {
	reader    client.Reader
	namespace string
}

func connect(flags *genericclioptions.ConfigFlags, streams Streams) (*cluster, error) {
	config, err := flags.ToRESTConfig()
	if err != nil {
		return nil, err
	}
	config.QPS = -1 // Requests go one at a time, and a large answer takes many.
	config.WarningHandler = rest.NewWarningWriter(streams.Err, rest.WarningWriterOptions{Deduplicate: true})
	c := new(cluster)
	if c.namespace, _, err = flags.ToRawKubeConfigLoader().Namespace(); err != nil {
		return nil, err
	}
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	c.reader, err = client.New(config, client.Options{Scheme: scheme})
	return c, err
}

// hasCluster reports false where client-go would only fall back on its default address.
func hasCluster(flags *genericclioptions.ConfigFlags) bool {
	config, err := flags.ToRawKubeConfigLoader().RawConfig()
	return err != nil || len(config.Clusters) > 0 || *flags.APIServer != "" || os.Getenv("KUBERNETES_SERVICE_HOST") != ""
}

// oneName checks that a command has a single argument.
func oneName(cmd *cobra.Command, args []string) error {
	if _, placement := placementName(args); len(args) != 1 && !placement {
		return fmt.Errorf("give the name of one problem, as in: kubectl matching %s NAME", cmd.Name())
	}
	return nil
}

// problemName also takes a name as kubectl prints it, after its kind.
func problemName(arg string) string {
	kind, name, _ := strings.Cut(arg, "/")
	switch strings.ToLower(strings.TrimSuffix(kind, "."+v1alpha1.GroupVersion.Group)) {
	case "mp", "matchingproblem", "matchingproblems":
		return cmp.Or(name, arg)
	default:
		return arg
	}
}

// problem returns a problem with all of its published matching in its status.
func (c *cluster) problem(ctx context.Context, name string) (*v1alpha1.MatchingProblem, error) {
	mp := new(v1alpha1.MatchingProblem)
	switch err := c.reader.Get(ctx, client.ObjectKey{Namespace: c.namespace, Name: name}, mp); {
	case meta.IsNoMatchError(err):
		return nil, errors.New("this cluster does not know MatchingProblems; install the operator")
	case apierrors.IsNotFound(err):
		return nil, fmt.Errorf("there is no MatchingProblem %q in namespace %q", name, c.namespace)
	case err != nil:
		return nil, err
	}
	matches, err := publish.Read(ctx, c.reader, mp, func() []string { return mp.Status.Slices })
	if err != nil {
		return nil, err
	}
	if len(mp.Status.Slices) > 0 {
		mp.Status.Matches, mp.Status.Slices = matches, nil
	}
	mp.APIVersion, mp.Kind, mp.ManagedFields = v1alpha1.GroupVersion.String(), v1alpha1.MatchingProblemKind, nil
	return mp, nil
}

// input returns a problem with its sources as they are now. A missing ConfigMap
// is left for package engine to report.
func (c *cluster) input(ctx context.Context, name string) (input, error) {
	mp, err := c.problem(ctx, name)
	if err != nil {
		return input{}, err
	}
	found, err := source.Reader{ConfigMaps: c.reader, Objects: c.reader}.Read(ctx, mp)
	return input{origin: "namespace " + c.namespace, problem: mp, sources: found}, err
}
