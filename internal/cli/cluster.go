package cli

import (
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
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/loads"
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

// nameOfKind returns what follows a kind, in any form that kubectl takes, and a slash.
func nameOfKind(arg, kind, short string) (name string, found bool) {
	given, name, _ := strings.Cut(arg, "/")
	given = strings.ToLower(strings.TrimSuffix(given, "."+v1alpha1.GroupVersion.Group))
	return name, name != "" && (given == short || strings.EqualFold(strings.TrimSuffix(given, "s"), kind))
}

// problemName also takes a name as kubectl prints it, after its kind.
func problemName(arg string) string {
	if name, found := nameOfKind(arg, v1alpha1.MatchingProblemKind, "mp"); found {
		return name
	}
	return arg
}

// absentError reports an object that the cluster does not have.
type absentError struct{ kind, name, namespace string }

func (e *absentError) Error() string {
	return fmt.Sprintf("there is no %s %q in namespace %q", e.kind, e.name, e.namespace)
}

// get reads an object of this API group, and returns the matches in the slices that it names.
func (c *cluster) get(ctx context.Context, kind, name string, object client.Object, slices *[]string) ([]v1alpha1.Match, error) {
	switch err := c.reader.Get(ctx, client.ObjectKey{Namespace: c.namespace, Name: name}, object); {
	case meta.IsNoMatchError(err):
		return nil, fmt.Errorf("this cluster does not know %ss; install the operator", kind)
	case apierrors.IsNotFound(err):
		return nil, &absentError{kind, name, c.namespace}
	case err != nil:
		return nil, err
	}
	matches, err := publish.Read(ctx, c.reader, object, func() []string { return *slices })
	object.GetObjectKind().SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(kind))
	object.SetManagedFields(nil)
	return matches, err
}

// problem returns a problem with all of its published matching in its status.
func (c *cluster) problem(ctx context.Context, name string) (*v1alpha1.MatchingProblem, error) {
	mp := new(v1alpha1.MatchingProblem)
	matches, err := c.get(ctx, v1alpha1.MatchingProblemKind, name, mp, &mp.Status.Slices)
	if errors.Is(err, publish.ErrIncomplete) && isRestored(mp) {
		err = fmt.Errorf("the status of %s was restored from a backup, and the operator has yet to take it up: %w", name, err)
	}
	if len(mp.Status.Slices) > 0 {
		mp.Status.Matches, mp.Status.Slices = matches, nil
	}
	return mp, err
}

// input returns a problem with its sources as they are now. A missing ConfigMap
// is left for package engine to report.
func (c *cluster) input(ctx context.Context, name string) (input, error) {
	mp, err := c.problem(ctx, name)
	if err != nil {
		return input{}, err
	}
	found, err := c.sources(ctx, mp)
	return input{origin: "namespace " + c.namespace, problem: mp, sources: found}, err
}

// usage measures the published matching by the loads and the sources as they are now.
func (c *cluster) usage(ctx context.Context, mp *v1alpha1.MatchingProblem) ([]loads.Usage, error) {
	ctx, cancel := context.WithTimeout(ctx, maxCheckTime)
	defer cancel()
	sources, err := c.sources(ctx, mp)
	if err != nil {
		return nil, err
	}
	task := engine.Load(ctx, &mp.Spec, sources, engine.Options{})
	if fault := task.Fault(); fault != nil {
		return nil, errors.New(fault.Message)
	}
	return task.Usage(ctx, mp.Status.Matches)
}

// sources is the one place that reads a problem's sources from a cluster.
func (c *cluster) sources(ctx context.Context, mp *v1alpha1.MatchingProblem) (*source.Set, error) {
	return source.Reader{ConfigMaps: c.reader, Objects: c.reader}.Read(ctx, mp)
}
