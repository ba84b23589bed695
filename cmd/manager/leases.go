package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/manager/election"
)

// Releases that run side by side during an upgrade must agree on these names.
const (
	problemsLease  = "matching-operator-problems"
	placementLease = "matching-operator-placement"
)

const podNamespaceFile = "/var/run/secrets/kubernetes.io/serviceaccount/namespace"

// shardLease names the lease of the selector, whatever the order of its terms.
func (s *settings) shardLease() string {
	if s.shard.Empty() {
		return problemsLease
	}
	sum := sha256.Sum256([]byte(s.shard.String()))
	return fmt.Sprintf("%s-%x", problemsLease, sum[:5])
}

// under returns the manager for controllers that need the named lease.
func (s *settings) under(mgr ctrl.Manager, lease string) (ctrl.Manager, error) {
	if !s.leaderElect {
		return mgr, nil
	}
	namespace, err := s.namespaceOfLeases()
	if err != nil {
		return nil, err
	}
	return election.Under(mgr, client.ObjectKey{Namespace: namespace, Name: lease})
}

func (s *settings) namespaceOfLeases() (string, error) {
	if s.leaseNamespace != "" {
		return s.leaseNamespace, nil
	}
	text, err := os.ReadFile(podNamespaceFile)
	if err != nil {
		return "", fmt.Errorf("outside a pod, --leader-elect needs --leader-election-namespace: %w", err)
	}
	return strings.TrimSpace(string(text)), nil
}
