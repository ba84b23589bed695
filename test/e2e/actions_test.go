package e2e

import (
	"context"
	"fmt"
	"slices"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"
)

// apply creates objects from YAML, in which NAME stands for the fixture's name.
func (f *fixture) apply(documents string) {
	f.t.Helper()
	for document := range strings.SplitSeq(strings.ReplaceAll(documents, "NAME", f.name), "\n---\n") {
		object := new(unstructured.Unstructured)
		f.check(yaml.Unmarshal([]byte(document), object))
		f.create(object)
	}
}

// restart starts a rollout, as kubectl rollout restart does.
func (f *fixture) restart(web *appsv1.Deployment) {
	f.t.Helper()
	f.patch(web, `{"spec":{"template":{"metadata":{"annotations":{"restarted":"%d"}}}}}`, web.Generation)
}

// rolledOut reports whether every pod is of the newest revision, and Ready.
func (f *fixture) rolledOut(web *appsv1.Deployment) bool {
	f.t.Helper()
	latest := new(appsv1.Deployment)
	f.check(cluster.Admin.Get(f.t.Context(), client.ObjectKeyFromObject(web), latest))
	s, want := latest.Status, *latest.Spec.Replicas
	return s.ObservedGeneration == latest.Generation && s.UpdatedReplicas == want && s.ReadyReplicas == want && len(f.pods()) == int(want)
}

func (f *fixture) awaitRollout(web *appsv1.Deployment) {
	f.t.Helper()
	f.eventually("rolled out", "true", func() string { return fmt.Sprint(f.rolledOut(web)) })
}

func strategy(surge, unavailable int32) func(*appsv1.DeploymentSpec) {
	return func(spec *appsv1.DeploymentSpec) {
		spec.Strategy.RollingUpdate = &appsv1.RollingUpdateDeployment{MaxSurge: new(intstr.FromInt32(surge)), MaxUnavailable: new(intstr.FromInt32(unavailable))}
	}
}

func (f *fixture) setReady(pod *corev1.Pod, status corev1.ConditionStatus) {
	f.t.Helper()
	patch := fmt.Appendf(nil, `{"status":{"conditions":[{"type":"Ready","status":%q}]}}`, status)
	f.check(client.IgnoreNotFound(cluster.Admin.Status().Patch(f.t.Context(), pod, client.RawPatch(types.StrategicMergePatchType, patch))))
}

func isReady(pod *corev1.Pod) bool {
	return pod.DeletionTimestamp == nil &&
		slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool { return c.Type == corev1.PodReady && c.Status == corev1.ConditionTrue })
}

// remove also works in a test's cleanup.
func (f *fixture) remove(object client.Object) {
	f.t.Helper()
	f.check(client.IgnoreNotFound(cluster.Admin.Delete(context.WithoutCancel(f.t.Context()), object)))
}
