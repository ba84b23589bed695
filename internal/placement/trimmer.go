package placement

import (
	"maps"
	"reflect"
	"sync"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
)

// maxExamples bounds what a Trimmer keeps of controllers that may be long gone.
const maxExamples = 1024

// Trimmer trims pods, and lets those of one controller share the parts that are
// equal, which halves their memory. The zero value is ready to use, by any number
// of goroutines.
type Trimmer struct {
	mu       sync.Mutex
	examples map[types.UID]*corev1.Pod
}

// Object trims a pod, a node or a workload, and reports false for any other kind.
func (t *Trimmer) Object(object runtime.Object) (_ runtime.Object, trimmed bool) {
	switch o := object.(type) {
	case *corev1.Pod:
		return t.Pod(o), true
	case *corev1.Node:
		return TrimNode(o), true
	default:
		return object, trimWorkload(object)
	}
}

// Pod is TrimPod.
func (t *Trimmer) Pod(pod *corev1.Pod) *corev1.Pod {
	trimmed, controller := TrimPod(pod), controllerOf(pod)
	if controller == "" {
		return trimmed
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if example := t.examples[controller]; example != nil {
		if maps.Equal(trimmed.Labels, example.Labels) {
			trimmed.Labels = example.Labels
		}
		shareIfEqual(&trimmed.OwnerReferences, example.OwnerReferences)
		shareIfEqual(&trimmed.Spec.Containers, example.Spec.Containers)
		shareIfEqual(&trimmed.Spec.NodeSelector, example.Spec.NodeSelector)
		shareIfEqual(&trimmed.Spec.Affinity, example.Spec.Affinity)
		shareIfEqual(&trimmed.Spec.Tolerations, example.Spec.Tolerations)
		shareIfEqual(&trimmed.Spec.TopologySpreadConstraints, example.Spec.TopologySpreadConstraints)
	} else if t.examples == nil || len(t.examples) >= maxExamples {
		t.examples = map[types.UID]*corev1.Pod{}
	}
	// A copy, since the cache may still write to what it is given.
	t.examples[controller] = new(*trimmed)
	return trimmed
}

func shareIfEqual[T any](part *T, example T) {
	if reflect.DeepEqual(*part, example) {
		*part = example
	}
}

// parts are the addresses of what a Trimmer shares. Pods with the same parts, and
// with nothing of their own that bears on their nodes, need be read only once.
type parts struct {
	labels, nodeSelector uintptr
	affinity             *corev1.Affinity
	container            *corev1.Container
	owner                *metav1.OwnerReference
	toleration           *corev1.Toleration
	spread               *corev1.TopologySpreadConstraint
	bound                bool
}

// partsOf reports false for a pod that must be read by itself.
func partsOf(pod *corev1.Pod) (parts, bool) {
	spec := &pod.Spec
	bound := spec.NodeName != ""
	return parts{
		reflect.ValueOf(pod.Labels).Pointer(), reflect.ValueOf(spec.NodeSelector).Pointer(), spec.Affinity,
		addressOf(spec.Containers), addressOf(pod.OwnerReferences), addressOf(spec.Tolerations), addressOf(spec.TopologySpreadConstraints), bound,
	}, (bound || Gated(pod)) && len(spec.Volumes)+len(spec.ResourceClaims) == 0 && spec.SchedulingGroup == nil
}

func addressOf[T any](items []T) *T {
	if len(items) == 0 {
		return nil
	}
	return &items[0]
}

// twin holds what has been worked out for pods with the same parts.
type twin struct {
	size  *size
	class *class
}
