package main

import (
	"os"
	"path"
	"testing"

	rbacv1 "k8s.io/api/rbac/v1"
	"k8s.io/apimachinery/pkg/util/sets"
	"k8s.io/component-helpers/auth/rbac/validation"
	"sigs.k8s.io/yaml"
)

func granted(t *testing.T, file string) sets.Set[string] {
	t.Helper()
	text, err := os.ReadFile("../../config/" + file)
	if err != nil {
		t.Fatal(err)
	}
	var role rbacv1.ClusterRole
	if err := yaml.Unmarshal(text, &role); err != nil {
		t.Fatal(err)
	}
	all := sets.New[string]()
	for _, rule := range role.Rules {
		for _, one := range validation.BreakdownRule(rule) {
			all.Insert(one.Verbs[0] + " " + path.Join(one.APIGroups[0], one.Resources[0]))
		}
	}
	return all
}

// A new RBAC marker must go either into the rules of rights.go or into optional here.
func TestRightsToLeadFollowTheRoles(t *testing.T) {
	optional := sets.New("create configmaps", "update configmaps", "delete configmaps", "create pods/eviction", "patch pods/status",
		"create events.k8s.io/events", "patch events.k8s.io/events")
	leases := granted(t, "rbac/leader_election_role.yaml")
	for args, roles := range map[[2]string]sets.Set[string]{
		{"--enable-pod-placement=true", "--enable-node-sources=false"}:  granted(t, "rbac/role.yaml"),
		{"--enable-pod-placement=false", "--enable-node-sources=true"}:  granted(t, "chart/generated/rbac/matchingproblem/role.yaml"),
		{"--enable-pod-placement=false", "--enable-node-sources=false"}: granted(t, "chart/generated/rbac/matchingproblem/role.yaml").Delete("list nodes", "watch nodes"),
	} {
		s, _, err := parse(args[:]...)
		if err != nil {
			t.Fatal(err)
		}
		got := sets.New[string]()
		for _, r := range append(s.leaseRights("home"), s.controllerRights()...) {
			got.Insert(r.Verb + " " + path.Join(r.Group, r.Resource, r.Subresource))
		}
		if want := roles.Union(leases).Difference(optional); !got.Equal(want) {
			t.Errorf("%s: checked but not granted: %q; granted but not checked: %q", args, sets.List(got.Difference(want)), sets.List(want.Difference(got)))
		}
	}
}
