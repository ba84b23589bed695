package install

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	admissionv1 "k8s.io/api/admissionregistration/v1"
	appsv1 "k8s.io/api/apps/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	"k8s.io/apimachinery/pkg/util/sets"
	"k8s.io/component-helpers/auth/rbac/validation"
)

const (
	withKinds     = " -f test/install/testdata/kinds.yaml"
	deploymentKey = "Deployment/" + home + "/" + name
	policyKey     = "ValidatingAdmissionPolicy//" + name + "-access"
)

func rendered(t *testing.T, flags string) objects {
	t.Helper()
	return parse(t, helm(t, "template "+name+" config/chart "+flags))
}

// roleRights lists what the roles allow, as "namespace verb resource.group".
func roleRights(t *testing.T, all objects) sets.Set[string] {
	t.Helper()
	rights := sets.New[string]()
	for _, object := range all {
		for _, rule := range as[rbacv1.ClusterRole](t, object).Rules {
			for _, one := range validation.BreakdownRule(rule) {
				words := []string{object.GetNamespace(), one.Verbs[0], strings.Join(append(one.Resources, one.APIGroups...), ".")}
				rights.Insert(strings.Trim(strings.Join(words, " "), " ."))
			}
		}
	}
	return rights
}

func TestSourceKindsGrantJustWhatTheyNeed(t *testing.T) {
	clusterScoped := []string{"list ingressclasses.networking.k8s.io", "watch ingressclasses.networking.k8s.io", "patch ingressclasses.networking.k8s.io", "patch nodes"}
	namespaced := []string{"list deployments.apps", "watch deployments.apps", "patch deployments.apps", "list services", "watch services"}
	for namespaces, prefixes := range map[string][]string{"": {""}, ",namespaces={a,b}": {"a ", "b "}} {
		flags := "--set podPlacement.enabled=false" + namespaces
		want := sets.New(clusterScoped...)
		for _, prefix := range prefixes {
			for _, right := range namespaced {
				want.Insert(prefix + right)
			}
		}
		all := rendered(t, flags+withKinds)
		if diff := cmp.Diff(want, roleRights(t, all).SymmetricDifference(roleRights(t, rendered(t, flags)))); diff != "" {
			t.Errorf("%s: rights (-want +got):\n%s", flags, diff)
		}
		requireArgs(t, &as[appsv1.Deployment](t, all[deploymentKey]).Spec.Template.Spec,
			"--source-kinds=Deployment.apps,IngressClass.networking.k8s.io,Service",
			"--output-labels=Deployment.apps=example.com/shard,Deployment.apps=tier,IngressClass.networking.k8s.io=shard,Node=pool")
	}
}

// documentedFiles writes out the YAML blocks of a page whose first line names a file.
func documentedFiles(t *testing.T, page, dir string) {
	t.Helper()
	text, err := os.ReadFile(page)
	check(t, err)
	check(t, os.MkdirAll(dir, 0o700))
	for _, block := range regexp.MustCompile("(?s)```yaml\n# (\\w+\\.yaml)\n(.*?)```").FindAllSubmatch(text, -1) {
		check(t, os.WriteFile(filepath.Join(dir, string(block[1])), block[2], 0o600))
	}
}

func TestDocumentedOverlayDoesWhatTheChartValueDoes(t *testing.T) {
	clone := t.TempDir()
	check(t, os.CopyFS(filepath.Join(clone, "config"), os.DirFS("config")))
	overlay := filepath.Join(clone, "overlay")
	documentedFiles(t, "docs/install.md", overlay)
	got, want := parse(t, kubectl(t, "kustomize "+overlay)), rendered(t, "-f "+filepath.Join(overlay, "values.yaml"))

	settings := func(all objects) []string {
		kinds := as[admissionv1.ValidatingAdmissionPolicy](t, all[policyKey]).Spec.Variables[0].Expression
		args := as[appsv1.Deployment](t, all[deploymentKey]).Spec.Template.Spec.Containers[0].Args
		return slices.Concat(args, sets.List(roleRights(t, all)), []string{strings.Join(strings.Fields(kinds), "")})
	}
	if diff := cmp.Diff(settings(want), settings(got)); diff != "" {
		t.Errorf("(-Helm +kustomize):\n%s", diff)
	}
}

func TestChartRefusesBadKinds(t *testing.T) {
	const service = `{"kind":"Service","resource":"services","clusterScoped":false}`
	for kinds, want := range map[string]string{
		`{"kind":"Secret","resource":"things","clusterScoped":false}`:                   "/sourceKinds/0/kind",
		`{"group":"","kind":"Thing","resource":"secrets","clusterScoped":false}`:        "/sourceKinds/0/resource",
		`{"kind":"Thing","resource":"*","clusterScoped":false}`:                         "/sourceKinds/0/resource",
		`{"kind":"Thing","resource":"pods/exec","clusterScoped":false}`:                 "/sourceKinds/0/resource",
		`{"group":"*","kind":"Thing","resource":"secrets","clusterScoped":false}`:       "/sourceKinds/0/group",
		`{"kind":"Service","resource":"services"}`:                                      "clusterScoped",
		`{"kind":"Service","resource":"services","clusterScoped":false,"labels":["="]}`: "/sourceKinds/0/labels/0",
		`{"kind":"Pod","resource":"pods","clusterScoped":false}`:                        "labels",
		`{"kind":"Node","resource":"nodes","clusterScoped":false,"labels":["a"]}`:       "/sourceKinds/0/clusterScoped",
		`{"kind":"Node","resource":"nodes","clusterScoped":true,"labels":["a"]}`:        "needs nodeSources.enabled",
		service + "," + service: "lists Service twice",
	} {
		cmd := helmCommand("template config/chart --set nodeSources.enabled=false --set-json sourceKinds=[" + kinds + "]")
		if text, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(text), want) {
			t.Errorf("%s: want an error about %s, got %v: %.300s", kinds, want, err, text)
		}
	}
}

// An upgrade with --reuse-values gives the templates none of the values that are new.
func TestChartWithTheValuesOfAnOlderRelease(t *testing.T) {
	const monitor = "--set metrics.serviceMonitor.enabled=true"
	older := rendered(t, monitor+",sourceKinds=null,accessPolicy=null,metrics.prometheusRule=null,metrics.serviceMonitor.bearerTokenFile=null")
	if diff := cmp.Diff(rendered(t, monitor), older); diff != "" || older[policyKey] == nil {
		t.Errorf("want the defaults, with the access policy:\n%s", diff)
	}
}
