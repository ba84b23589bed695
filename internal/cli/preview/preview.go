// Package preview takes the snapshot for a PodPlacement without the operator:
// from a cluster, which it only reads, or from objects in files.
package preview

import (
	"context"
	"fmt"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	resourcev1 "k8s.io/api/resource/v1"
	storagev1 "k8s.io/api/storage/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// pageSize bounds the untrimmed objects in memory.
const pageSize = 1000

// FromCluster needs the right to list nodes, and the pods of the namespace. It
// warns of whatever else it may not read.
func FromCluster(ctx context.Context, reader client.Reader, namespace string, warn func(string)) (*placement.Snapshot, error) {
	r := &lister{reader: reader, snapshot: placement.NewSnapshot(time.Now())}
	if err := r.read(ctx, new(corev1.NodeList), ""); err != nil {
		return nil, err
	}
	err := r.read(ctx, new(corev1.PodList), "")
	if apierrors.IsForbidden(err) {
		warn("you may not list the pods of other namespaces, so the room that they take is not counted")
		err = r.read(ctx, new(corev1.PodList), namespace)
	}
	if err != nil {
		return nil, err
	}
	for _, kind := range []struct {
		name, namespace string
		list            client.ObjectList
		forClaims       bool
	}{
		{"PodPlacements", namespace, new(v1alpha1.PodPlacementList), false},
		{"Deployments", namespace, new(appsv1.DeploymentList), false},
		{"ReplicaSets", namespace, new(appsv1.ReplicaSetList), false},
		{"StatefulSets", namespace, new(appsv1.StatefulSetList), false},
		{"DeviceClasses", "", new(resourcev1.DeviceClassList), false},
		{"PersistentVolumeClaims", namespace, new(corev1.PersistentVolumeClaimList), false},
		{"PersistentVolumes", "", new(corev1.PersistentVolumeList), true},
		{"StorageClasses", "", new(storagev1.StorageClassList), true},
	} {
		if kind.forClaims && len(r.snapshot.Claims) == 0 {
			continue
		}
		switch err := r.read(ctx, kind.list, kind.namespace); {
		case apierrors.IsForbidden(err):
			warn(fmt.Sprintf("you may not list %s, so they are left out", kind.name))
		case err != nil && !meta.IsNoMatchError(err):
			return nil, err
		}
	}
	return r.snapshot, nil
}

type lister struct {
	reader   client.Reader
	snapshot *placement.Snapshot
	trimmer  placement.Trimmer
}

func (r *lister) read(ctx context.Context, empty client.ObjectList, namespace string) error {
	for next := ""; ; {
		page := empty.DeepCopyObject().(client.ObjectList)
		if err := r.reader.List(ctx, page, client.InNamespace(namespace), client.Limit(pageSize), client.Continue(next)); err != nil {
			return err
		}
		err := meta.EachListItem(page, func(object runtime.Object) error {
			trimmed, _ := r.trimmer.Object(object)
			r.snapshot.Add(trimmed)
			return nil
		})
		if next = page.GetContinue(); err != nil || next == "" {
			return err
		}
	}
}
