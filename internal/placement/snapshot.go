package placement

import (
	"time"

	corev1 "k8s.io/api/core/v1"
	storagev1 "k8s.io/api/storage/v1"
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
