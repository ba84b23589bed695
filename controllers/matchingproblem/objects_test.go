package matchingproblem

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	rbacv1 "k8s.io/api/rbac/v1"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/envtest"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

const shardKey = "example.com/shard"

// tenants is a fixture with a kind of its own, which its operator may read and label.
type tenants struct {
	*fixture

	kind schema.GroupVersionKind
}

func newTenants(t *testing.T) tenants {
	t.Helper()
	f := tenants{newFixture(t), schema.GroupVersionKind{Version: "v1", Kind: "Tenant"}}
	f.kind.Group, f.options.Grants = f.namespace+".example.com", new(source.Grants)
	f.check(f.options.Grants.AddKinds(f.kind.GroupKind().String()))
	f.check(f.options.Grants.AddLabels(f.kind.GroupKind().String() + "=" + shardKey))
	f.stop()
	f.start()
	return f
}

func (f tenants) install(scope apiextensionsv1.ResourceScope) {
	f.t.Helper()
	_, err := envtest.InstallCRDs(testEnv.Config, envtest.CRDInstallOptions{CRDs: []*apiextensionsv1.CustomResourceDefinition{{
		ObjectMeta: metav1.ObjectMeta{Name: "tenants." + f.kind.Group},
		Spec: apiextensionsv1.CustomResourceDefinitionSpec{
			Group: f.kind.Group, Scope: scope, Names: apiextensionsv1.CustomResourceDefinitionNames{Kind: "Tenant", Plural: "tenants"},
			Versions: []apiextensionsv1.CustomResourceDefinitionVersion{{Name: "v1", Served: true, Storage: true, Schema: &apiextensionsv1.CustomResourceValidation{
				OpenAPIV3Schema: &apiextensionsv1.JSONSchemaProps{Type: "object", XPreserveUnknownFields: new(true)},
			}}},
		},
	}}})
	f.check(err)
}

func (f tenants) permit(verbs ...string) {
	f.t.Helper()
	name := metav1.ObjectMeta{Name: f.kind.Group + "-" + verbs[0]}
	f.check(admin.Create(f.t.Context(), &rbacv1.ClusterRole{
		ObjectMeta: name, Rules: []rbacv1.PolicyRule{{APIGroups: []string{f.kind.Group}, Resources: []string{"tenants"}, Verbs: verbs}},
	}))
	f.check(admin.Create(f.t.Context(), &rbacv1.ClusterRoleBinding{
		ObjectMeta: name, RoleRef: rbacv1.RoleRef{Kind: "ClusterRole", Name: name.Name}, Subjects: []rbacv1.Subject{{Kind: rbacv1.UserKind, Name: "matching-operator"}},
	}))
}

func (f tenants) object(namespace, name string) *unstructured.Unstructured {
	object := new(unstructured.Unstructured)
	object.SetGroupVersionKind(f.kind)
	object.SetNamespace(namespace)
	object.SetName(name)
	return object
}

func (f tenants) add(namespace, name, patch string) {
	f.t.Helper()
	f.check(admin.Create(f.t.Context(), f.object(namespace, name)))
	if patch != "" {
		f.patch(name, patch)
	}
}

func (f tenants) patch(name, patch string) {
	f.t.Helper()
	f.check(admin.Patch(f.t.Context(), f.object(f.namespace, name), client.RawPatch(types.MergePatchType, []byte(patch))))
}

// spec gives each tenant one of some shards.
func (f tenants) spec(shards int, edit func(*v1alpha1.ObjectSource)) v1alpha1.MatchingProblemSpec {
	spec, objects := sharded(shards, 1), &v1alpha1.KindSource{APIVersion: f.kind.GroupVersion().String(), Kind: f.kind.Kind}
	spec.Left.Points, spec.Left.PointsFrom = nil, []v1alpha1.PointsSource{{Objects: objects}}
	if edit != nil {
		edit(&objects.ObjectSource)
	}
	return spec
}

func labelled(spec v1alpha1.MatchingProblemSpec) v1alpha1.MatchingProblemSpec {
	spec.Output = &v1alpha1.Output{Label: &v1alpha1.LabelOutput{Key: shardKey, Side: v1alpha1.SideLeft}}
	return spec
}

// shards returns the label and the resource version of each tenant.
func (f tenants) shards() (labels, versions map[string]string) {
	f.t.Helper()
	var all metav1.PartialObjectMetadataList
	all.SetGroupVersionKind(f.kind.GroupVersion().WithKind("TenantList"))
	f.check(admin.List(f.t.Context(), &all))
	labels, versions = map[string]string{}, map[string]string{}
	for _, tenant := range all.Items {
		labels[tenant.Name], versions[tenant.Name] = tenant.Labels[shardKey], tenant.ResourceVersion
	}
	return labels, versions
}

func (f tenants) awaitShards(want string) {
	f.t.Helper()
	f.eventually("map["+want+"]", func() string {
		labels, _ := f.shards()
		return fmt.Sprint(labels)
	})
}

func TestKindsNeedAGrantACRDAndRights(t *testing.T) {
	f := newTenants(t)
	for kind, want := range map[string]string{"Service": "is not among the operator's --source-kinds", "Secret": "Secrets cannot be points"} {
		spec := f.spec(1, nil)
		spec.Left.PointsFrom[0].Objects = &v1alpha1.KindSource{APIVersion: "v1", Kind: kind}
		mp := f.create(strings.ToLower(kind), spec)
		f.await(mp, stalled("InvalidSpec"))
		f.wantMessage(mp, want)
	}

	mp := f.create("m", f.spec(1, nil))
	f.await(mp, stalled("SourceNotFound"))
	f.install(apiextensionsv1.NamespaceScoped)
	f.await(mp, stalled("SourceForbidden"))
	f.add(f.namespace, "ours", "")
	f.add("default", "theirs", "")
	f.permit("list", "watch")
	f.awaitMatches(mp, "ours-0:0")

	f.edit(mp, func() {
		mp.Spec.Output = &v1alpha1.Output{Label: &v1alpha1.LabelOutput{Key: "admin", Side: v1alpha1.SideLeft}}
	})
	f.await(mp, stalled("InvalidSpec"))
	f.wantMessage(mp, `=admin" is not among the operator's --output-labels`)
	f.edit(mp, func() { mp.Spec = labelled(mp.Spec) })
	f.await(mp, "Ready=Unknown/Publishing Reconciling=True/Publishing")
	f.permit("patch")
	f.await(mp, solved)
	f.awaitShards("ours:0 theirs:")
}

func TestFieldsAndReadiness(t *testing.T) {
	const ready = `"status":{"conditions":[{"type":"Ready","status":"True"}]}`
	f := newTenants(t)
	f.install(apiextensionsv1.ClusterScoped)
	f.permit("list", "watch")
	f.add("", "a", `{"spec":{"size":2.5,"copies":2},`+ready+`}`)
	f.add("", "b", `{"spec":{"size":7},"status":{"conditions":[{"type":"Available","status":"True"},{"type":"Ready","status":"False"}]}}`)
	spec := f.spec(2, func(s *v1alpha1.ObjectSource) {
		s.ReadyOnly, s.Fields = true, &v1alpha1.Fields{"size": "object.spec.size", "demand": "object.spec.?copies", "capacity": "object.spec.?copies"}
	})
	spec.Right.Balance, spec.Cost.Expression = "", "double(left.labels.size) + double(right.name)"
	mp := f.create("m", spec)
	f.awaitMatches(mp, "a-0:2.5 a-1:3.5")

	f.expectNoSolve(mp, func() { f.patch("a", `{"spec":{"note":"unread"}}`) })
	f.patch("b", `{`+ready+`}`)
	f.awaitMatches(mp, "a-0:2.5 a-1:3.5 b-0:7")
	for patch, want := range map[string]string{
		`{"spec":{"size":null,"copies":1}}`: `objects.fields[size]: for "b": no such key: size`,
		`{"spec":{"size":1,"copies":-1}}`:   `objects.fields[capacity]: for "b": must give a whole number`,
		`{"spec":{"size":[1],"copies":1}}`:  "must give text, a number, or true or false, not list",
	} {
		f.patch("b", patch)
		f.eventually("true", func() string {
			f.await(mp, stalled("InvalidSpec"))
			return fmt.Sprint(strings.Contains(mp.Status.Conditions[0].Message, want))
		})
	}
	f.edit(mp, func() { (*mp.Spec.Left.PointsFrom[0].Objects.Fields)["size"] = "obj.spec" })
	f.await(mp, stalled("InvalidSpec"))
	f.wantMessage(mp, "fields[size]: line 1, column 1: undeclared reference to 'obj'; the variable is object")
}

func TestGracePeriodKeepsWhatWasReadOfAPoint(t *testing.T) {
	f := newTenants(t)
	f.install(apiextensionsv1.NamespaceScoped)
	f.permit("list", "watch")
	f.add(f.namespace, "a", `{"metadata":{"labels":{"fee":"3","unread":"x"}},"spec":{"copies":2}}`)
	spec := f.spec(2, func(s *v1alpha1.ObjectSource) {
		s.GracePeriod, s.Fields = &metav1.Duration{Duration: time.Hour}, &v1alpha1.Fields{"demand": "object.spec.copies", "capacity": "2"}
	})
	spec.Cost.Expression = "double(left.labels.fee)"
	mp := f.create("m", spec)
	f.awaitMatches(mp, "a-0:3 a-1:3")

	f.stop()
	f.check(admin.Delete(t.Context(), f.object(f.namespace, "a")))
	f.add(f.namespace, "b", `{"metadata":{"labels":{"fee":"4"}},"spec":{"copies":2}}`)
	f.start()
	f.awaitMatches(mp, "a-0:3 a-1:3 b-0:4 b-1:4")
	if held := mp.Status.RememberedPoints[0]; held.AbsentSince == nil || !maps.Equal(held.Labels, map[string]string{"fee": "3"}) {
		t.Errorf("remembered %+v", held)
	}
	f.edit(mp, func() {
		mp.Spec.Left.PointsFrom = append([]v1alpha1.PointsSource{{Pods: new(v1alpha1.ObjectSource)}}, mp.Spec.Left.PointsFrom...)
	})
	if f.await(mp, solved); *mp.Status.LeftCount != 2 {
		t.Error("another source ended the grace period")
	}
	f.edit(mp, func() { mp.Spec.Left.PointsFrom[1].Objects.GracePeriod.Duration = 3 * time.Second })
	f.awaitMatches(mp, "b-0:4 b-1:4")
	f.check(admin.Delete(t.Context(), f.object(f.namespace, "b")))
	f.awaitMatches(mp, "")

	f.add(f.namespace, "c", `{"metadata":{"labels":{"fee":"5"}},"spec":{"copies":2}}`)
	f.awaitMatches(mp, "c-0:5 c-1:5")
	f.edit(mp, func() {
		objects := mp.Spec.Left.PointsFrom[1].Objects
		objects.GracePeriod.Duration, objects.Selector = time.Hour, &metav1.LabelSelector{MatchLabels: map[string]string{"fee": "6"}}
	})
	f.awaitMatches(mp, "")
}

func TestLabelsAreEvenAndMoveLittle(t *testing.T) {
	const count = 2000
	f := newTenants(t)
	f.install(apiextensionsv1.NamespaceScoped)
	f.permit("list", "watch", "patch")
	for i := range count {
		f.add(f.namespace, fmt.Sprint("t", i), "")
	}
	loads := func(labels map[string]string) string {
		counts := map[string]int{}
		for _, shard := range labels {
			counts[shard]++
		}
		return fmt.Sprint(slices.Sorted(maps.Values(counts)), counts[""])
	}
	mp := f.create("m", labelled(f.spec(5, nil)))
	f.await(mp, solved)
	labels, before := f.shards()
	if got := loads(labels); got != "[400 400 400 400 400] 0" {
		t.Fatalf("the loads are %s", got)
	}

	f.edit(mp, func() { mp.Spec = labelled(f.spec(6, nil)) })
	f.await(mp, solved)
	labels, after := f.shards()
	for name, shard := range labels {
		if written := before[name] != after[name]; written != (shard == "5") {
			t.Fatalf("%s is on shard %s; written: %t", name, shard, written)
		}
	}
	if got := loads(labels); got != "[333 333 333 333 334 334] 0" {
		t.Errorf("the loads are %s", got)
	}

	// Neither a restart nor a problem made anew beside the labels writes anything.
	f.expectNoSolve(mp, func() {
		f.stop()
		f.start()
	})
	f.stop()
	f.check(admin.Delete(t.Context(), mp))
	f.recreate(mp)
	f.start()
	f.await(mp, solved)
	if _, last := f.shards(); !maps.Equal(last, after) {
		t.Error("some tenants were written again")
	}
}

func TestLabelsAreRestoredAndHaveOneWriter(t *testing.T) {
	f := newTenants(t)
	f.install(apiextensionsv1.NamespaceScoped)
	f.permit("list", "watch", "patch")
	f.add(f.namespace, "a", "")
	first := f.create("first", labelled(f.spec(1, nil)))
	f.awaitShards("a:0")
	f.patch("a", `{"metadata":{"labels":{"example.com/shard":"9"}}}`)
	f.awaitShards("a:0")

	for want, edit := range map[string]func(*v1alpha1.MatchingProblemSpec){
		`"a" has both "0" and "1"`:                func(s *v1alpha1.MatchingProblemSpec) { s.Left.Demand, s.Left.Capacity = new(int32(2)), nil },
		`"no way" cannot be the value of a label`: func(s *v1alpha1.MatchingProblemSpec) { s.Right.Points = []v1alpha1.Point{{Name: "no way"}} },
	} {
		f.edit(first, func() {
			first.Spec = labelled(f.spec(2, nil))
			edit(&first.Spec)
		})
		f.await(first, stalled("InvalidOutput"))
		f.wantMessage(first, want)
		f.patch("a", `{"metadata":{"labels":null}}`)
		f.awaitShards("a:0")
	}

	spec := labelled(f.spec(0, nil))
	spec.Left.Demand = new(int32(0))
	second := f.create("second", spec)
	f.await(second, stalled("OutputConflict"))
	f.wantMessage(second, `the problem "first" already writes this label on Tenant "a"`)
	f.check(admin.Delete(t.Context(), first))
	f.await(second, solved)
	f.awaitShards("a:")
}

func TestObjectsThatComeLaterKeepTheirLabels(t *testing.T) {
	f := newTenants(t)
	f.install(apiextensionsv1.NamespaceScoped)
	f.permit("list", "watch", "patch")
	broken := labelled(f.spec(9, nil))
	broken.Allow = "nonsense"
	f.await(f.create("broken", broken), stalled("InvalidSpec"))
	spec := labelled(f.spec(9, func(s *v1alpha1.ObjectSource) {
		s.ReadyOnly, s.Fields = true, &v1alpha1.Fields{"now": `object.metadata.labels[?"example.com/shard"].orValue("hidden")`}
	}))
	spec.Allow = `left.labels.now == "hidden"`
	mp := f.create("m", spec)
	f.await(mp, solved)
	f.add(f.namespace, "unready", `{"metadata":{"labels":{"example.com/shard":"2"}}}`)
	f.add(f.namespace, "ready", `{"metadata":{"labels":{"example.com/shard":"7"}},"status":{"conditions":[{"type":"Ready","status":"True"}]}}`)
	f.awaitMatches(mp, "ready-7:0")
	f.awaitShards("ready:7 unready:2")
}

func TestKindThatComesBackWithAnotherScope(t *testing.T) {
	f := newTenants(t)
	f.install(apiextensionsv1.NamespaceScoped)
	f.permit("list", "watch")
	mp := f.create("m", f.spec(1, nil))
	f.await(mp, solved)
	crd := &metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Name: "tenants." + f.kind.Group}}
	crd.SetGroupVersionKind(apiextensionsv1.SchemeGroupVersion.WithKind("CustomResourceDefinition"))
	f.check(admin.Delete(t.Context(), crd))
	f.await(mp, stalled("SourceNotFound"))
	f.install(apiextensionsv1.ClusterScoped)
	f.await(mp, solved)
}
