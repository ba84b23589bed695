// Command manager runs the matching operator.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"time"

	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/klog/v2"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log/zap"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/controllers"
	"github.com/mmdc-dev/matching-operator/controllers/podplacement"
	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
	"github.com/mmdc-dev/matching-operator/internal/version"
)

// shutdownTimeout is within a pod's default grace period.
const shutdownTimeout = 20 * time.Second

func main() {
	s, err := parseFlags(flag.CommandLine, os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	if s.version {
		fmt.Println(version.String())
		return
	}
	logger := zap.New(zap.UseFlagOptions(&s.logging))
	ctrl.SetLogger(logger)
	klog.SetLogger(logger)

	if err := run(s); err != nil {
		logger.Error(err, "The manager stopped")
		os.Exit(1)
	}
}

func run(s *settings) error {
	ctx := ctrl.SetupSignalHandler()
	ctrl.Log.Info("Starting", "version", version.String(), "shard", s.shard.String(), "namespaces", s.namespaces)
	keepThreadsSpare(s.limits.ConcurrentSolves)
	mgr, err := newManager(s)
	if err != nil {
		return fmt.Errorf("creating the manager: %w", err)
	}
	if err := setupProblems(mgr, s); err != nil {
		return fmt.Errorf("setting up the MatchingProblem controller: %w", err)
	}
	if err := setupPlacement(mgr, s); err != nil {
		return fmt.Errorf("setting up the PodPlacement controller: %w", err)
	}
	return mgr.Start(ctx)
}

func newManager(s *settings) (ctrl.Manager, error) {
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	config, err := ctrl.GetConfig()
	if err != nil {
		return nil, fmt.Errorf("finding the cluster: %w", err)
	}
	mgr, err := ctrl.NewManager(config, ctrl.Options{
		Scheme:                  scheme,
		Cache:                   s.cacheOptions(),
		Metrics:                 s.metricsOptions(),
		HealthProbeBindAddress:  s.probeAddress,
		GracefulShutdownTimeout: new(shutdownTimeout),
	})
	if err != nil {
		return nil, err
	}
	return mgr, errors.Join(addProbes(mgr), s.addRightsProbe(mgr))
}

func (s *settings) cacheOptions() cache.Options {
	options := cache.Options{
		DefaultTransform: podplacement.Trim(),
		ByObject:         map[client.Object]cache.ByObject{&v1alpha1.MatchingProblem{}: {Label: s.shard}},
	}
	if len(s.namespaces) > 0 {
		options.DefaultNamespaces = map[string]cache.Config{}
	}
	for _, name := range s.namespaces {
		options.DefaultNamespaces[name] = cache.Config{}
	}
	return options
}

func setupProblems(mgr ctrl.Manager, s *settings) error {
	mgr, err := s.under(mgr, s.shardLease())
	if err != nil {
		return err
	}
	if err := mgr.Add(metrics.ProblemStates(mgr.GetCache())); err != nil {
		return err
	}
	return controllers.Options{Limits: s.limits, Shard: s.shard, NoNodes: !s.nodeSources, Grants: &s.grants}.Setup(mgr)
}

// setupPlacement uses one lease for all shards, since two managers that placed
// pods at once could break a maximum.
func setupPlacement(mgr ctrl.Manager, s *settings) error {
	if !s.podPlacement {
		return nil
	}
	if s.loneShard() {
		ctrl.Log.Info("Pod placement is off, as a shard needs --leader-elect for it")
		return nil
	}
	mgr, err := s.under(mgr, placementLease)
	if err != nil {
		return err
	}
	if err := mgr.Add(metrics.PlacementStates(mgr.GetCache())); err != nil {
		return err
	}
	return podplacement.Setup(mgr)
}
