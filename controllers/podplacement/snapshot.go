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
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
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
// Objects that are watched by metadata also lose others' annotations, where
// client-side apply keeps a copy of a ConfigMap's data.
func Trim() toolscache.TransformFunc {
	strip, trimmer := cache.TransformStripManagedFields(), new(placement.Trimmer)
	return func(object any) (any, error) {
		switch o := object.(type) {
		case *metav1.PartialObjectMetadata:
			owner, marked := o.Annotations[v1alpha1.OwnerAnnotation]
			if o.Annotations = nil; marked {
				o.Annotations = map[string]string{v1alpha1.OwnerAnnotation: owner}
			}
		case runtime.Object:
			if trimmed, ok := trimmer.Object(o); ok {
				return trimmed, nil
			}
		}
		return strip(object)
	}
}

func (p *pass) snapshot(ctx context.Context) (*placement.Snapshot, error) {
	s := placement.NewSnapshot(time.Now())
	read := func(list client.ObjectList, options ...client.ListOption) error {
		if err := p.client.List(ctx, list, append(options, client.UnsafeDisableDeepCopy)...); err != nil {
			return fmt.Errorf("reading the cache: %w", err)
		}
		return meta.EachListItem(list, func(object runtime.Object) error { s.Add(object); return nil })
	}
	local := client.InNamespace(p.key.Namespace)
	err := errors.Join(
		read(new(v1alpha1.PodPlacementList), local), read(new(corev1.NodeList)), read(new(corev1.PersistentVolumeClaimList), local),
		read(new(appsv1.DeploymentList), local), read(new(appsv1.ReplicaSetList), local), read(new(appsv1.StatefulSetList), local),
	)
	if len(s.Claims) > 0 {
		err = errors.Join(err, read(new(corev1.PersistentVolumeList)), read(new(storagev1.StorageClassList)))
	}
	if p.devices {
		err = errors.Join(err, read(new(resourcev1.DeviceClassList)))
	}
	p.pods.fill(s)
	return s, err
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
