package main

import (
	"errors"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/mmdc-dev/matching-operator/internal/manager/rights"
)

// rule holds resources and verbs, each separated by spaces.
type rule struct {
	group, resources, verbs string
	clusterScoped           bool
}

// What the controllers cannot work without. A right that only some objects need, such
// as that to an output or a listed kind, is left to those objects to report.
var (
	problemRules = []rule{
		{group: "mmdc.dev", resources: "matchingproblems", verbs: "get list watch"},
		{group: "mmdc.dev", resources: "matchingproblems/status", verbs: "patch"},
		{group: "mmdc.dev", resources: "matchingslices", verbs: "get list watch create update delete"},
		{resources: "configmaps", verbs: "get list watch"},
		{resources: "pods", verbs: "list watch"},
		{group: "apps", resources: "statefulsets", verbs: "list watch"},
	}
	nodeRule       = rule{resources: "nodes", verbs: "list watch", clusterScoped: true}
	placementRules = []rule{
		{group: "mmdc.dev", resources: "podplacements", verbs: "get list watch"},
		{group: "mmdc.dev", resources: "podplacements/status", verbs: "patch"},
		{resources: "pods", verbs: "patch"},
		{resources: "persistentvolumeclaims", verbs: "list watch"},
		{group: "apps", resources: "deployments replicasets", verbs: "list watch"},
		{resources: "persistentvolumes", verbs: "list watch", clusterScoped: true},
		{group: "storage.k8s.io", resources: "storageclasses", verbs: "list watch", clusterScoped: true},
		{group: "resource.k8s.io", resources: "deviceclasses", verbs: "list watch", clusterScoped: true},
	}
)

// addRightsProbe keeps a standby from being ready while it could not lead, or a
// rolling update would replace a working leader with it.
func (s *settings) addRightsProbe(mgr ctrl.Manager) error {
	if !s.leaderElect {
		return nil
	}
	namespace, err := s.namespaceOfLeases()
	if err != nil {
		return err
	}
	monitor, err := rights.NewMonitor(mgr.GetConfig(), slices.Concat(s.leaseRights(namespace), s.controllerRights()))
	if err != nil {
		return err
	}
	return errors.Join(mgr.Add(monitor), mgr.AddReadyzCheck("rights", monitor.Ready))
}

// leaseRights names each lease, since a role may be limited to them. A right to create cannot be.
func (s *settings) leaseRights(namespace string) []rights.Right {
	right := func(verb, name string) rights.Right {
		return rights.Right{Namespace: namespace, Verb: verb, Group: "coordination.k8s.io", Resource: "leases", Name: name}
	}
	all := []rights.Right{right("get", s.shardLease()), right("update", s.shardLease()), right("create", "")}
	if s.podPlacement {
		all = append(all, right("get", placementLease), right("update", placementLease))
	}
	return all
}

func (s *settings) controllerRights() (all []rights.Right) {
	rules := slices.Clone(problemRules)
	if s.nodeSources || s.podPlacement {
		rules = append(rules, nodeRule)
	}
	if s.podPlacement {
		rules = append(rules, placementRules...)
	}
	for _, r := range rules {
		namespaces := s.namespaces
		if r.clusterScoped || len(namespaces) == 0 {
			namespaces = []string{metav1.NamespaceAll}
		}
		for _, namespace := range namespaces {
			all = append(all, r.in(namespace)...)
		}
	}
	return all
}

func (r rule) in(namespace string) (all []rights.Right) {
	for path := range strings.FieldsSeq(r.resources) {
		resource, subresource, _ := strings.Cut(path, "/")
		for verb := range strings.FieldsSeq(r.verbs) {
			all = append(all, rights.Right{Namespace: namespace, Verb: verb, Group: r.group, Resource: resource, Subresource: subresource})
		}
	}
	return all
}
