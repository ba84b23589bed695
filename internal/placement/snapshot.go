package placement

import (
	"time"

	corev1 "k8s.io/api/core/v1"
	resourcev1 "k8s.io/api/resource/v1"
	storagev1 "k8s.io/api/storage/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Snapshot is the cluster at one time. Nothing in it is changed.
type Snapshot struct {
	Now time.Time
	// Placements are those of the namespace, which may compete for pods.
	Placements []v1alpha1.PodPlacement
	// Nodes holds every node.
	Nodes []*corev1.Node
	// Pods holds the pods of every namespace, as TrimPod returns them.
	Pods []*corev1.Pod

	// Claims are those of the namespace. These three are keyed by name.
	Claims         map[string]*corev1.PersistentVolumeClaim
	Volumes        map[string]*corev1.PersistentVolume
	StorageClasses map[string]*storagev1.StorageClass

	// Abandoned holds, for unbound pods, the last node that each was nominated for in vain.
	Abandoned map[types.UID]string

	// Workloads are the ReplicaSets, StatefulSets and Deployments of the namespace.
	Workloads map[types.UID]*Workload
	// DeviceResources are the extended resources that a DeviceClass backs.
	DeviceResources map[corev1.ResourceName]bool
}

// NewSnapshot returns an empty one.
func NewSnapshot(now time.Time) *Snapshot {
	return &Snapshot{
		Now: now, Claims: map[string]*corev1.PersistentVolumeClaim{}, Volumes: map[string]*corev1.PersistentVolume{},
		StorageClasses: map[string]*storagev1.StorageClass{}, Workloads: map[types.UID]*Workload{}, DeviceResources: map[corev1.ResourceName]bool{},
	}
}

// Add files an object under its kind, and passes over one that no decision reads.
// Pods, nodes and workloads must have been trimmed.
func (s *Snapshot) Add(object runtime.Object) {
	switch o := object.(type) {
	case *v1alpha1.PodPlacement:
		s.Placements = append(s.Placements, *o)
	case *corev1.Node:
		s.Nodes = append(s.Nodes, o)
	case *corev1.Pod:
		s.Pods = append(s.Pods, o)
	case *corev1.PersistentVolumeClaim:
		s.Claims[o.Name] = o
	case *corev1.PersistentVolume:
		s.Volumes[o.Name] = o
	case *storagev1.StorageClass:
		s.StorageClasses[o.Name] = o
	case *resourcev1.DeviceClass:
		s.DeviceResources[corev1.ResourceName(resourcev1.ResourceDeviceClassPrefix+o.Name)] = true
		if name := o.Spec.ExtendedResourceName; name != nil {
			s.DeviceResources[corev1.ResourceName(*name)] = true
		}
	case metav1.Object:
		if w := WorkloadOf(o); w != nil {
			s.Workloads[w.UID] = w
		}
	}
}
