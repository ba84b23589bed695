package placement

import (
	"maps"
	"strconv"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const revisionAnnotation = "deployment.kubernetes.io/revision"

// Workload is what a decision reads of a ReplicaSet, a StatefulSet or a Deployment.
type Workload struct {
	Name string
	// Owner is its own controller, if it has one.
	UID, Owner types.UID
	Created    time.Time
	Replicas   int

	// Labels are those of its pod template.
	Labels map[string]string
	// Template has the requests of a new pod, and Gated says that it has the gate.
	Template corev1.Container
	Gated    bool
	// Serial says that it makes each pod only once the last is Ready.
	Serial bool
	// Revision orders the ReplicaSets of a Deployment.
	Revision int64

	// Rolling says that a Deployment is replacing old pods as new ones turn Ready,
	// and MaxUnavailable how many of its replicas it may go without meanwhile.
	Rolling        bool
	MaxUnavailable int
}

func newWorkload(object metav1.Object, replicas *int32, template *corev1.PodTemplateSpec) *Workload {
	pod := &corev1.Pod{Spec: template.Spec}
	w := &Workload{
		Name: object.GetName(), UID: object.GetUID(), Created: object.GetCreationTimestamp().Time, Replicas: 1, Labels: template.Labels,
		Template: corev1.Container{Resources: corev1.ResourceRequirements{Requests: requests(pod)}},
		Gated:    Gated(pod) || template.Labels[v1alpha1.PlacementLabel] == "true",
	}
	if owner := metav1.GetControllerOfNoCopy(object); owner != nil {
		w.Owner = owner.UID
	}
	if replicas != nil {
		w.Replicas = int(*replicas)
	}
	return w
}

// WorkloadOf returns nil for an object of any other kind.
func WorkloadOf(object metav1.Object) (w *Workload) {
	switch o := object.(type) {
	case *appsv1.ReplicaSet:
		w = newWorkload(o, o.Spec.Replicas, &o.Spec.Template)
		w.Revision, _ = strconv.ParseInt(o.Annotations[revisionAnnotation], 10, 64) // Without one, it is the oldest.
	case *appsv1.StatefulSet:
		w = newWorkload(o, o.Spec.Replicas, &o.Spec.Template)
		w.Serial = o.Spec.PodManagementPolicy != appsv1.ParallelPodManagement
	case *appsv1.Deployment:
		w = newWorkload(o, o.Spec.Replicas, &o.Spec.Template)
		if update := o.Spec.Strategy.RollingUpdate; update != nil {
			w.Rolling, w.MaxUnavailable = !o.Spec.Paused, maxUnavailable(update, w.Replicas)
		}
	}
	return w
}

// maxUnavailable rounds as the Deployment controller does.
func maxUnavailable(update *appsv1.RollingUpdateDeployment, replicas int) int {
	scaled := func(value *intstr.IntOrString, roundUp bool) int {
		n, _ := intstr.GetScaledValueFromIntOrPercent(value, replicas, roundUp) // The API server has validated it.
		return n
	}
	unavailable := scaled(update.MaxUnavailable, false)
	if unavailable == 0 && scaled(update.MaxSurge, true) == 0 {
		unavailable = 1
	}
	return min(unavailable, replicas)
}

// trimWorkload cuts a ReplicaSet, a StatefulSet or a Deployment down, in place,
// to what WorkloadOf reads. It reports false for any other kind.
func trimWorkload(object runtime.Object) bool {
	switch o := object.(type) {
	case *appsv1.ReplicaSet:
		*o = appsv1.ReplicaSet{ObjectMeta: trimOwned(&o.ObjectMeta), Spec: appsv1.ReplicaSetSpec{
			Replicas: o.Spec.Replicas, Template: trimTemplate(&o.Spec.Template),
		}}
	case *appsv1.StatefulSet:
		*o = appsv1.StatefulSet{ObjectMeta: trimOwned(&o.ObjectMeta), Spec: appsv1.StatefulSetSpec{
			Replicas: o.Spec.Replicas, Template: trimTemplate(&o.Spec.Template), PodManagementPolicy: o.Spec.PodManagementPolicy,
		}}
	case *appsv1.Deployment:
		*o = appsv1.Deployment{ObjectMeta: trimOwned(&o.ObjectMeta), Spec: appsv1.DeploymentSpec{
			Replicas: o.Spec.Replicas, Strategy: o.Spec.Strategy, Paused: o.Spec.Paused,
			Template: corev1.PodTemplateSpec{ObjectMeta: metav1.ObjectMeta{Labels: o.Spec.Template.Labels}},
		}}
	default:
		return false
	}
	return true
}

func trimOwned(meta *metav1.ObjectMeta) metav1.ObjectMeta {
	trimmed := trimMeta(meta, revisionAnnotation)
	trimmed.Labels, trimmed.OwnerReferences = nil, meta.OwnerReferences
	return trimmed
}

// DefaultRequests does what the API server does to a pod, and not to a template: a
// limit without a request is the request.
func DefaultRequests(spec *corev1.PodSpec) {
	for _, containers := range [][]corev1.Container{spec.Containers, spec.InitContainers} {
		for i := range containers {
			r := &containers[i].Resources
			all := corev1.ResourceList{}
			maps.Copy(all, r.Limits)
			maps.Copy(all, r.Requests)
			r.Requests = all
		}
	}
}

func trimTemplate(template *corev1.PodTemplateSpec) corev1.PodTemplateSpec {
	DefaultRequests(&template.Spec)
	return corev1.PodTemplateSpec{ObjectMeta: metav1.ObjectMeta{Labels: template.Labels}, Spec: corev1.PodSpec{
		Containers:      []corev1.Container{{Resources: corev1.ResourceRequirements{Requests: requests(&corev1.Pod{Spec: template.Spec})}}},
		SchedulingGates: template.Spec.SchedulingGates,
	}}
}

// replaceable reports whether the pod's controller is known to replace an evicted
// pod with its like, and to hold the eviction against nobody. A Job counts it as
// a failure.
func replaceable(pod *corev1.Pod) bool {
	owner := metav1.GetControllerOfNoCopy(pod)
	return owner != nil && owner.APIVersion == "apps/v1" && (owner.Kind == "ReplicaSet" || owner.Kind == "StatefulSet")
}

func controllerOf(pod *corev1.Pod) types.UID {
	if owner := metav1.GetControllerOfNoCopy(pod); owner != nil {
		return owner.UID
	}
	return ""
}
