package install

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	authorizationv1 "k8s.io/api/authorization/v1"
)

const operator = "system:serviceaccount:" + home + ":" + name

// awaitRights asks the API server about rights, written "namespace verb
// resource.group/subresource". The namespace "*" is the whole cluster.
func awaitRights(t *testing.T, user string, want map[string]bool) {
	t.Helper()
	eventually(t, func() (err error) {
		for right, allowed := range want {
			words := strings.Fields(right)
			asked := &authorizationv1.ResourceAttributes{Namespace: strings.Trim(words[0], "*"), Verb: words[1]}
			asked.Resource, asked.Subresource, _ = strings.Cut(words[2], "/")
			asked.Resource, asked.Group, _ = strings.Cut(asked.Resource, ".")
			review := &authorizationv1.SubjectAccessReview{Spec: authorizationv1.SubjectAccessReviewSpec{User: user, ResourceAttributes: asked}}
			check(t, cluster.Admin.Create(t.Context(), review))
			if review.Status.Allowed != allowed {
				err = errors.Join(err, fmt.Errorf("%s: %s: allowed is %v", user, right, !allowed))
			}
		}
		return err
	})
}

func checkDefaultRights(t *testing.T) {
	t.Helper()
	awaitRights(t, operator, map[string]bool{
		"* watch matchingproblems.mmdc.dev":           true,
		"* patch pods":                                true,
		"* create pods/eviction":                      true,
		"* update configmaps":                         true,
		"* watch statefulsets.apps":                   true,
		"* list nodes":                                true,
		"* create tokenreviews.authentication.k8s.io": true,
		home + " update leases.coordination.k8s.io":   true,

		"kube-system update leases.coordination.k8s.io": false,
		"default update matchingproblems.mmdc.dev":      false,
		home + " get secrets":                           false,
		"default create pods":                           false,
		"default delete pods":                           false,
		"default patch deployments.apps":                false,
		"* patch nodes":                                 false,
	})
}

// checkUserRights binds Kubernetes' own roles, to which ours are aggregated, and
// the role for reading metrics.
func checkUserRights(t *testing.T, namespace string) {
	t.Helper()
	for role, writes := range map[string]bool{"view": false, "edit": true, "admin": true} {
		kubectl(t, fmt.Sprintf("-n %s create rolebinding %s --clusterrole=%[2]s --user=%[2]s", namespace, role))
		awaitRights(t, role, map[string]bool{
			namespace + " list matchingproblems.mmdc.dev":         true,
			namespace + " get matchingslices.mmdc.dev":            true,
			namespace + " watch podplacements.mmdc.dev":           true,
			namespace + " create matchingproblems.mmdc.dev":       writes,
			namespace + " delete podplacements.mmdc.dev":          writes,
			namespace + " patch matchingproblems.mmdc.dev/status": false,
			namespace + " update matchingslices.mmdc.dev":         false,
		})
	}

	kubectl(t, fmt.Sprintf("create clusterrolebinding %s --clusterrole=%s-metrics-reader --user=%[1]s", namespace, name))
	eventually(t, func() error {
		_, err := output(kubectlCommand("auth can-i get /metrics --as=" + namespace))
		return err
	})
}
