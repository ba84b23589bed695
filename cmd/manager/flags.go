package main

import (
	"errors"
	"flag"
	"fmt"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/log/zap"

	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

const (
	minMemoryBudget = 16 << 20
	// maxConcurrentSolves is far above any number of cores. Each costs a goroutine.
	maxConcurrentSolves = 1024
)

// settings are the flags.
type settings struct {
	version bool
	logging zap.Options

	leaderElect    bool
	leaseNamespace string
	probeAddress   string
	metricsAddress string
	metricsSecure  bool

	namespaces   []string
	podPlacement bool
	nodeSources  bool
	grants       source.Grants
	shard        labels.Selector
	limits       limits.Limits
}

func parseFlags(flags *flag.FlagSet, args []string) (*settings, error) {
	s := &settings{shard: labels.Everything(), limits: limits.Default()}
	s.logging.BindFlags(flags)
	flags.BoolVar(&s.version, "version", false, "Print the version and exit.")

	flags.BoolVar(&s.leaderElect, "leader-elect", false, "Work only while holding a lease, so that replicas can stand by.")
	flags.StringVar(&s.leaseNamespace, "leader-election-namespace", "", "The `namespace` of the leases. Default: that of the pod.")
	flags.StringVar(&s.probeAddress, "health-probe-bind-address", "0", "The `address` of /healthz and /readyz, such as :8081. 0 is off.")
	flags.StringVar(&s.metricsAddress, "metrics-bind-address", "0", "The `address` of /metrics, such as :8443. 0 is off.")
	flags.BoolVar(&s.metricsSecure, "metrics-secure", true, "Serve metrics over HTTPS, and only to those whom the API server authorizes.")

	flags.Func("namespaces", "The `names` of the namespaces to work in, separated by commas. Default: all.", s.setNamespaces)
	flags.BoolVar(&s.podPlacement, "enable-pod-placement", true, "Run PodPlacements.")
	flags.BoolVar(&s.nodeSources, "enable-node-sources", true, "Let MatchingProblems take points from nodes.")
	flags.Func("source-kinds", "More `kinds` that MatchingProblems may take points from, as in Kustomization.kustomize.toolkit.fluxcd.io,Service.", s.grants.AddKinds)
	flags.Func("output-labels", "The `labels` that MatchingProblems may write, each as kind=key, as in Deployment.apps=example.com/shard.", s.grants.AddLabels)
	flags.Func("shard-selector", "Solve only the MatchingProblems that match this label `selector`.", func(text string) (err error) {
		s.shard, err = labels.Parse(text)
		return err
	})

	l := &s.limits
	flags.Var(quantity{&l.MaxPoints, resource.DecimalSI}, "max-points", "The most points on one side, as a `quantity`.")
	flags.Var(quantity{&l.MaxDimensions, resource.DecimalSI}, "max-dimensions", "The most coordinates of one point, as a `quantity`.")
	flags.Var(quantity{&l.MaxPairs, resource.DecimalSI}, "max-pairs", "The most pairs in one matching, as a `quantity`.")
	flags.Var(quantity{&l.MaxInputSize, resource.BinarySI}, "max-input-size",
		"The `quantity` of memory for one problem's decompressed tables and computed costs, up to a quarter of the budget.")
	flags.Var(quantity{&l.MemoryBudget, resource.BinarySI}, "memory-budget", "The `quantity` of memory that all solves share.")
	flags.DurationVar(&l.MaxTimeout, "max-timeout", l.MaxTimeout, "The longest solve, whatever spec.timeout says.")
	flags.IntVar(&l.ConcurrentSolves, "concurrent-solves", l.ConcurrentSolves, "The most large solves at once. Small ones run beside them.")

	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	return s, s.check(flags)
}

func (s *settings) check(flags *flag.FlagSet) error {
	placementAsked := false
	flags.Visit(func(f *flag.Flag) {
		placementAsked = placementAsked || (f.Name == "enable-pod-placement" && s.podPlacement)
	})
	switch l := s.limits; {
	case flags.NArg() > 0:
		return fmt.Errorf("%q is not a flag; write a value as in --leader-elect=true", flags.Arg(0))
	case l.MemoryBudget < minMemoryBudget:
		return fmt.Errorf("--memory-budget must be at least %dMi", minMemoryBudget>>20)
	case l.MaxTimeout <= 0:
		return errors.New("--max-timeout must be above zero")
	case l.ConcurrentSolves < 1 || l.ConcurrentSolves > maxConcurrentSolves:
		return fmt.Errorf("--concurrent-solves must be from 1 to %d", maxConcurrentSolves)
	case placementAsked && s.loneShard():
		return errors.New("--enable-pod-placement with --shard-selector needs --leader-elect, so that only one shard places pods")
	default:
		return nil
	}
}

// loneShard reports whether there may be other shards, and no lease to agree on.
func (s *settings) loneShard() bool { return !s.shard.Empty() && !s.leaderElect }

func (s *settings) setNamespaces(text string) error {
	if text == "" {
		return nil
	}
	for name := range strings.SplitSeq(text, ",") {
		name = strings.TrimSpace(name)
		if len(validation.IsDNS1123Label(name)) > 0 {
			return fmt.Errorf("%q is not the name of a namespace", name)
		}
		s.namespaces = append(s.namespaces, name)
	}
	return nil
}

// quantity is a flag for a positive whole number, written as Kubernetes writes them.
type quantity struct {
	value  *int
	format resource.Format
}

func (q quantity) String() string {
	if q.value == nil {
		return ""
	}
	return resource.NewQuantity(int64(*q.value), q.format).String()
}

func (q quantity) Set(text string) error {
	const most = 1 << 50 // Sums of these cannot overflow.
	parsed, err := resource.ParseQuantity(text)
	if err != nil || parsed.Sign() <= 0 || parsed.AsApproximateFloat64() > most || parsed.CmpInt64(parsed.Value()) != 0 {
		return errors.New("want a whole number from 1 to 1Pi, such as 5000, 250k or 2Gi")
	}
	*q.value = int(parsed.Value())
	return nil
}
