package podplacement

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	resourcev1 "k8s.io/api/resource/v1"
	storagev1 "k8s.io/api/storage/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/resourceversion"
	toolscache "k8s.io/client-go/tools/cache"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// Trim returns the transform for the manager's cache. It cuts pods, nodes and
// workloads down to what the operator reads, and drops the managed fields of the rest.
// Objects that are watched by metadata also lose their annotations, where
// client-side apply keeps a copy of a ConfigMap's data.
func Trim() toolscache.TransformFunc {
	strip, trimmer := cache.TransformStripManagedFields(), new(placement.Trimmer)
	return func(object any) (any, error) {
		switch o := object.(type) {
		case *corev1.Pod:
			return trimmer.Pod(o), nil
		case *corev1.Node:
			return placement.TrimNode(o), nil
		case *appsv1.Deployment, *appsv1.ReplicaSet, *appsv1.StatefulSet:
			placement.TrimWorkload(object.(metav1.Object))
			return object, nil
		case *metav1.PartialObjectMetadata:
			o.Annotations = nil
			return strip(o)
		default:
			return strip(object)
		}
	}
}

func (p *pass) snapshot(ctx context.Context) (*placement.Snapshot, error) {
	var (
		placements   v1alpha1.PodPlacementList
		nodes        corev1.NodeList
		claims       corev1.PersistentVolumeClaimList
		volumes      corev1.PersistentVolumeList
		classes      storagev1.StorageClassList
		devices      resourcev1.DeviceClassList
		deployments  appsv1.DeploymentList
		replicaSets  appsv1.ReplicaSetList
		statefulSets appsv1.StatefulSetList
	)
	shared, local := client.UnsafeDisableDeepCopy, client.InNamespace(p.key.Namespace)
	err := errors.Join(
		p.client.List(ctx, &placements, shared, local),
		p.client.List(ctx, &nodes, shared),
		p.client.List(ctx, &claims, shared, local),
		p.client.List(ctx, &deployments, shared, local),
		p.client.List(ctx, &replicaSets, shared, local),
		p.client.List(ctx, &statefulSets, shared, local),
	)
	if err == nil && p.devices {
		err = p.client.List(ctx, &devices, shared)
	}
	if err == nil && len(claims.Items) > 0 {
		err = errors.Join(p.client.List(ctx, &volumes, shared), p.client.List(ctx, &classes, shared))
	}
	if err != nil {
		return nil, fmt.Errorf("reading the cache: %w", err)
	}

	s := &placement.Snapshot{
		Now:             time.Now(),
		Placements:      placements.Items,
		Claims:          byName(claims.Items),
		Volumes:         byName(volumes.Items),
		StorageClasses:  byName(classes.Items),
		Workloads:       map[types.UID]*placement.Workload{},
		DeviceResources: map[corev1.ResourceName]bool{},
	}
	for i := range nodes.Items {
		s.Nodes = append(s.Nodes, &nodes.Items[i])
	}
	addWorkloads(s, deployments.Items)
	addWorkloads(s, replicaSets.Items)
	addWorkloads(s, statefulSets.Items)
	for _, class := range devices.Items {
		s.DeviceResources[corev1.ResourceName(resourcev1.ResourceDeviceClassPrefix+class.Name)] = true
		if name := class.Spec.ExtendedResourceName; name != nil {
			s.DeviceResources[corev1.ResourceName(*name)] = true
		}
	}
	p.pods.fill(s)
	return s, nil
}

func addWorkloads[T any, P interface {
	*T
	metav1.Object
}](s *placement.Snapshot, items []T) {
	for i := range items {
		w := placement.WorkloadOf(P(&items[i]))
		s.Workloads[w.UID] = w
	}
}

func byName[T any, P interface {
	*T
	metav1.Object
}](items []T) map[string]*T {
	index := make(map[string]*T, len(items))
	for i := range items {
		index[P(&items[i]).GetName()] = &items[i]
	}
	return index
}

// viewIsCurrent reports whether the view shows the pins that an earlier process
// made. A new cache may start behind them, if its API server is. It asks the
// API server until the answer is yes once.
func (p *pass) viewIsCurrent(ctx context.Context) (bool, error) {
	selector, invalid := metav1.LabelSelectorAsSelector(&p.pp.Spec.PodSelector)
	if p.caughtUp || invalid != nil || p.pp.Spec.Mode != v1alpha1.ModeEnforce {
		return true, nil //nolint:nilerr // The decision reports an invalid selector.
	}
	var pods metav1.PartialObjectMetadataList
	pods.SetGroupVersionKind(corev1.SchemeGroupVersion.WithKind("PodList"))
	if err := p.live.List(ctx, &pods, client.InNamespace(p.key.Namespace), client.MatchingLabelsSelector{Selector: selector}); err != nil {
		return false, fmt.Errorf("listing pods: %w", err)
	}
	p.caughtUp = !slices.ContainsFunc(pods.Items, func(live metav1.PartialObjectMetadata) bool {
		if live.Annotations[placement.PinAnnotation] == "" && live.Annotations[v1alpha1.PinnedToAnnotation] == "" {
			return false
		}
		seen := p.pods.get(client.ObjectKeyFromObject(&live))
		if seen == nil || seen.UID != live.UID {
			return true
		}
		// A copy of a pinned pod has the annotations while it is gated.
		order, err := resourceversion.CompareResourceVersion(seen.ResourceVersion, live.ResourceVersion)
		return placement.Gated(seen) && (err != nil || order < 0)
	})
	return p.caughtUp, nil
}

// nodesAreKnown reports whether the nodes of some pods, which the cache lacks, are
// really gone. If one is new instead, its pods count toward no maximum yet.
func (p *pass) nodesAreKnown(ctx context.Context, strays []*corev1.Pod) (bool, error) {
	lost, gone := map[types.UID]bool{}, map[string]bool{}
	for _, pod := range strays {
		if name := pod.Spec.NodeName; !p.lost[pod.UID] && !gone[name] {
			var nodes metav1.PartialObjectMetadataList
			nodes.SetGroupVersionKind(corev1.SchemeGroupVersion.WithKind("NodeList"))
			if err := p.live.List(ctx, &nodes, client.MatchingFields{metav1.ObjectNameField: name}); err != nil {
				return false, fmt.Errorf("looking for node %q: %w", name, err)
			}
			if len(nodes.Items) > 0 {
				return false, nil
			}
			gone[name] = true
		}
		lost[pod.UID] = true
	}
	p.lost = lost
	return true, nil
}
