package install

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/sets"
	"k8s.io/apimachinery/pkg/util/yaml"
	"k8s.io/component-helpers/auth/rbac/validation"
)

// objects are keyed by kind, namespace and name.
type objects map[string]*unstructured.Unstructured

func parse(t *testing.T, manifests string) objects {
	t.Helper()
	all, decoder := objects{}, yaml.NewYAMLToJSONDecoder(strings.NewReader(manifests))
	for {
		var object *unstructured.Unstructured
		err := decoder.Decode(&object)
		if errors.Is(err, io.EOF) {
			return all
		}
		check(t, err)
		if object != nil {
			all[fmt.Sprintf("%s/%s/%s", object.GetKind(), object.GetNamespace(), object.GetName())] = object
		}
	}
}

func as[T any](t *testing.T, object *unstructured.Unstructured) *T {
	t.Helper()
	typed := new(T)
	check(t, runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, typed))
	return typed
}

func kustomized(t *testing.T) objects {
	t.Helper()
	return parse(t, kubectl(t, "kustomize config/default")+"\n---\n"+kubectl(t, "kustomize config/prometheus")+
		"\n---\n"+kubectl(t, "kustomize config/gate"))
}

// essence drops what may differ between the two ways to install: who manages an
// object, and how a role's rules are grouped.
func essence(t *testing.T, all objects) (rights map[string][]string) {
	t.Helper()
	rights = map[string][]string{}
	for key, object := range all {
		object.SetAnnotations(nil)
		for _, label := range []string{"instance", "managed-by", "version"} {
			unstructured.RemoveNestedField(object.Object, "metadata", "labels", "app.kubernetes.io/"+label)
		}
		single := sets.New[string]()
		for _, rule := range as[rbacv1.ClusterRole](t, object).Rules {
			for _, part := range validation.BreakdownRule(rule) {
				single.Insert(part.String())
			}
		}
		rights[key] = sets.List(single)
		delete(object.Object, "rules")
	}
	return rights
}

func TestChartInstallsWhatKustomizeDoes(t *testing.T) {
	helm(t, "lint --strict config/chart")
	want, got := kustomized(t), parse(t, helm(t, "template "+name+" config/chart --set metrics.serviceMonitor.enabled=true,metrics.prometheusRule.enabled=true,gatePolicy.enabled=true"))
	delete(want, "Namespace//"+home)
	if diff := cmp.Diff(essence(t, want), essence(t, got)); diff != "" {
		t.Errorf("rights (-kustomize +Helm):\n%s", diff)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("objects (-kustomize +Helm):\n%s", diff)
	}
}

func TestServiceMonitorLeadsToTheMetricsPort(t *testing.T) {
	type serviceMonitor struct {
		Spec struct {
			Selector  metav1.LabelSelector `json:"selector"`
			Endpoints []struct {
				Port string `json:"port"`
			} `json:"endpoints"`
		} `json:"spec"`
	}
	all := kustomized(t)
	monitor := as[serviceMonitor](t, all["ServiceMonitor/"+home+"/"+name]).Spec
	service := as[corev1.Service](t, all["Service/"+home+"/"+name+"-metrics"])
	pod := as[appsv1.Deployment](t, all["Deployment/"+home+"/"+name]).Spec.Template

	port := service.Spec.Ports[0]
	if !labels.SelectorFromSet(monitor.Selector.MatchLabels).Matches(labels.Set(service.Labels)) || monitor.Endpoints[0].Port != port.Name {
		t.Errorf("the ServiceMonitor %+v misses the Service", monitor)
	}
	ports := pod.Spec.Containers[0].Ports
	i := slices.IndexFunc(ports, func(p corev1.ContainerPort) bool { return p.Name == port.TargetPort.StrVal })
	if i < 0 || !labels.SelectorFromSet(service.Spec.Selector).Matches(labels.Set(pod.Labels)) {
		t.Fatalf("the Service %+v misses the pod", service.Spec)
	}
	requireArgs(t, &pod.Spec, fmt.Sprintf("--metrics-bind-address=:%d", ports[i].ContainerPort))
}

func TestChartRefusesBadValues(t *testing.T) {
	for values, want := range map[string]string{
		"podplacement.enabled=false": "podplacement",
		"podPlacement.enabled=no":    "/podPlacement/enabled",
		"namespaces=team":            "/namespaces",
		"namespaces={a,a}":           "/namespaces",
		"limits.maxPair=5":           "maxPair",
		"limits.memoryBudget=2GB":    "/limits/memoryBudget",
		"metrics.enabled=false,metrics.serviceMonitor.enabled=true": "needs metrics.enabled",
		"metrics.enabled=false,metrics.prometheusRule.enabled=true": "needs metrics.enabled",
		"gatePolicy.enabled=true,podPlacement.enabled=false":        "needs podPlacement.enabled",
	} {
		cmd := helmCommand("template config/chart --set " + values)
		if text, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(text), want) {
			t.Errorf("%s: want an error about %s, got %v: %.300s", values, want, err, text)
		}
	}
}
