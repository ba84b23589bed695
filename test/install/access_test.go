package install

import (
	"fmt"
	"strings"
	"testing"

	rbacv1 "k8s.io/api/rbac/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/tools/clientcmd"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

const (
	admitted = ""

	deployments    = "{objects: {apiVersion: apps/v1, kind: Deployment}}"
	services       = "{objects: {apiVersion: v1, kind: Service}}"
	ingressClasses = "{objects: {apiVersion: networking.k8s.io/v1, kind: IngressClass}}"
	labelLeft      = ", output: {label: {key: shard, side: left}}"
	toConfigMap    = ", output: {configMap: {name: out, by: left}}"
)

// author may write the problems of a namespace, and at first do nothing else.
type author struct {
	client.Client

	account   *controlplane.Account
	namespace string
}

func newAuthor(t *testing.T, namespace, name string) *author {
	t.Helper()
	account, err := cluster.AddAccount(t.Context(), namespace, name)
	check(t, err)
	config, err := clientcmd.BuildConfigFromFlags("", account.Kubeconfig)
	check(t, err)
	config.QPS = -1
	c, err := client.New(config, client.Options{Mapper: cluster.Admin.RESTMapper()})
	check(t, err)
	grant(t, account, namespace, "create patch", "matchingproblems.mmdc.dev", "matchingproblems/status.mmdc.dev")
	return &author{c, account, namespace}
}

// grant gives rights to resources, written resource.group, in a namespace or else everywhere.
func grant(t *testing.T, account *controlplane.Account, namespace, verbs string, resources ...string) {
	t.Helper()
	var rules []rbacv1.PolicyRule
	for _, text := range resources {
		resource, group, _ := strings.Cut(text, ".")
		rules = append(rules, rbacv1.PolicyRule{APIGroups: []string{group}, Resources: []string{resource}, Verbs: strings.Fields(verbs)})
	}
	check(t, cluster.Grant(t.Context(), account, namespace, rules...))
}

func sides(left, right string) string {
	return fmt.Sprintf("left: {pointsFrom: [%s]}, right: {pointsFrom: [%s]}", left, right)
}

func newProblem(t *testing.T, namespace, spec string) *unstructured.Unstructured {
	t.Helper()
	object := new(unstructured.Unstructured)
	check(t, yaml.Unmarshal(fmt.Appendf(nil, "{apiVersion: %s, kind: MatchingProblem, metadata: {generateName: p-, namespace: %s}, spec: {%s}}",
		v1alpha1.GroupVersion, namespace, spec), object))
	return object
}

// awaitVerdict repeats a write, since new rights and policies take a moment.
func awaitVerdict(t *testing.T, want string, write func() error) {
	t.Helper()
	eventually(t, func() error {
		err := write()
		if want == admitted {
			return err
		}
		if err == nil || !strings.HasSuffix(err.Error(), want) {
			return fmt.Errorf("got %q, want %q", fmt.Sprint(err), want)
		}
		return nil
	})
}

func (a *author) creates(t *testing.T, spec, want string) {
	t.Helper()
	object := newProblem(t, a.namespace, spec)
	awaitVerdict(t, want, func() error { return a.Create(t.Context(), object.DeepCopy(), client.DryRunAll) })
}

func TestAccessPolicy(t *testing.T) {
	const (
		team       = "authors"
		here       = " in the namespace " + team
		everywhere = " across the cluster"
		need       = ": you need the right to "
	)
	removeAll(t)
	kubectl(t, "create namespace "+team)
	helm(t, "install "+name+" config/chart --create-namespace --set replicas=0"+withKinds)
	defer helm(t, "uninstall "+name)
	nobody := newAuthor(t, team, "nobody")
	nobody.creates(t, sides("", "")+toConfigMap, "spec.output.configMap"+need+"create configmaps"+here)

	for i, test := range []struct {
		spec, field, verb, resource, scope string
		// given may be listed everywhere from the start.
		given []string
	}{
		{sides(deployments, ""), "spec.left.pointsFrom[].objects", "list", "deployments.apps", here, nil},
		{sides(deployments, services), "spec.right.pointsFrom[].objects", "list", "services", here, []string{"deployments.apps"}},
		{sides(ingressClasses, ""), "spec.left.pointsFrom[].objects", "list", "ingressclasses.networking.k8s.io", everywhere, nil},
		{sides("{pods: {}}, {pods: {fields: {a: '1'}}}", ""), "spec.left.pointsFrom[].pods.fields", "list", "pods", here, nil},
		{sides("", "{nodes: {fields: {a: '1'}}}"), "spec.right.pointsFrom[].nodes.fields", "list", "nodes", everywhere, nil},
		{sides("{pods: {}}, {configMap: {name: a, key: b}}", "{nodes: {}}") + labelLeft, "spec.output.label", "patch", "pods", here, nil},
		{sides("{pods: {}}", "{nodes: {}}") + ", output: {label: {key: pool, side: right}}", "spec.output.label", "patch", "nodes", everywhere, nil},
		{sides(deployments, services) + labelLeft, "spec.output.label", "patch", "deployments.apps", here, []string{"deployments.apps", "services"}},
		{sides("", "") + toConfigMap, "spec.output.configMap", "create", "configmaps", here, nil},
	} {
		t.Run(test.verb+" "+test.resource, func(t *testing.T) {
			a := newAuthor(t, team, fmt.Sprint("author-", i))
			grant(t, a.account, "", "list", test.given...)
			right := test.verb + " " + test.resource
			// A RoleBinding in the wrong place must not do.
			wrong, proper := "default", team
			if test.scope == everywhere {
				wrong, proper = team, ""
			}
			grant(t, a.account, wrong, test.verb, test.resource)
			awaitRights(t, "system:serviceaccount:"+team+":"+a.account.Name, map[string]bool{wrong + " " + right: true})
			a.creates(t, test.spec, test.field+need+right+test.scope)
			grant(t, a.account, proper, test.verb, test.resource)
			a.creates(t, test.spec, admitted)
		})
	}

	t.Run("a kind that is not listed", func(t *testing.T) {
		a, spec := newAuthor(t, team, "unlisted"), sides("{objects: {apiVersion: batch/v1, kind: Job}}", "")
		grant(t, a.account, "", "list", "jobs.batch")
		grant(t, a.account, team, "list", "*.batch")
		awaitRights(t, "system:serviceaccount:"+team+":unlisted", map[string]bool{"* list jobs.batch": true, team + " list cronjobs.batch": true})
		a.creates(t, spec, need+"list *.batch"+everywhere+", as this policy does not list the kind Job.batch")
		grant(t, a.account, "", "list", "*.batch")
		a.creates(t, spec, admitted)
	})

	t.Run("each of ten rights, among many sources", func(t *testing.T) {
		a, sources := newAuthor(t, team, "many"), ""
		grant(t, a.account, team, "create", "configmaps")
		for i := range 10 {
			sources += fmt.Sprintf("{objects: {apiVersion: g%d.example.com/v1, kind: Thing}},", i)
		}
		for i := range 10 {
			a.creates(t, sides(sources, ""), fmt.Sprintf("the kind Thing.g%d.example.com", i))
			grant(t, a.account, "", "list", fmt.Sprintf("*.g%d.example.com", i))
		}
		a.creates(t, sides(strings.Repeat(sources, 100), strings.Repeat(sources, 100))+toConfigMap, admitted)
		a.creates(t, sides(strings.Repeat("{pods: {}},", 2000), services), "pointsFrom may have 2000 entries in all")
		a.creates(t, sides(strings.Repeat("{pods: {}},", 2001), "")+labelLeft, "pointsFrom may have 2000 entries in all")
		a.creates(t, sides(sources, services), "more than 10 different rights, which is more than this policy can check")
	})

	t.Run("specs that need no right", func(t *testing.T) {
		nobody.creates(t, "left: {}, right: {}", admitted)
		nobody.creates(t, sides("{pods: {readyOnly: true, gracePeriod: 1m}}", "{nodes: {}}")+", startFrom: {configMap: {name: a, key: b}}, output: {}", admitted)
		// As many sources as etcd takes, with names that look like the fields that need rights.
		lookalikes := `{configMap: {name: objects, key: 'fields":{'}}, {pods: {selector: {matchLabels: {objects: '{', fields: x}}}}`
		full := newProblem(t, team, sides(strings.Repeat("{pods: {}},", 120_000), lookalikes))
		check(t, nobody.Create(t.Context(), full))
		check(t, nobody.Patch(t.Context(), full, client.RawPatch(types.MergePatchType, []byte(`{"spec":{"suspend":true}}`))))
		check(t, cluster.Admin.Delete(t.Context(), full))
	})

	t.Run("only a change of the spec is checked", func(t *testing.T) {
		object := newProblem(t, team, sides(deployments, "")+labelLeft)
		check(t, cluster.Admin.Create(t.Context(), object))
		patch := func(text string) client.Patch { return client.RawPatch(types.MergePatchType, []byte(text)) }
		check(t, nobody.Patch(t.Context(), object, patch(`{"metadata":{"labels":{"a":"b"}}}`)))
		check(t, nobody.Status().Patch(t.Context(), object, patch(`{"status":{"revision":"1"}}`)))
		awaitVerdict(t, need+"list deployments.apps"+here, func() error { return nobody.Patch(t.Context(), object, patch(`{"spec":{"changeCost":1}}`)) })
		check(t, nobody.Patch(t.Context(), object, patch(`{"spec":{"output":null,"left":{"pointsFrom":null}}}`)))
	})

	t.Run("its expressions fit the CRD", func(t *testing.T) {
		policy := "validatingadmissionpolicy/" + name + "-access"
		kubectl(t, "wait --for=jsonpath={.status.observedGeneration}=1 --timeout=3m "+policy)
		if warnings := kubectl(t, "get -o jsonpath={.status.typeChecking.expressionWarnings} "+policy); warnings != "" {
			t.Error(warnings)
		}
	})

	t.Run("other values", func(t *testing.T) {
		for _, step := range [][2]string{
			{"namespaces={default}", admitted}, {"namespaces={" + team + "}", "create configmaps" + here}, {"accessPolicy.enabled=false", admitted},
		} {
			helm(t, "upgrade "+name+" config/chart --set replicas=0,"+step[0])
			nobody.creates(t, sides("", "")+toConfigMap, step[1])
		}
	})
}
