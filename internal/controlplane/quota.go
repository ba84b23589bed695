package controlplane

import (
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// LimitSlices lets a namespace create so many more slices, with a quota named
// "slices". With no quota controller, one that is deleted gives nothing back.
func LimitSlices(ctx context.Context, admin client.Client, namespace string, most int64) (*corev1.ResourceQuota, error) {
	count := func(n int64) corev1.ResourceList {
		return corev1.ResourceList{"count/matchingslices.mmdc.dev": *resource.NewQuantity(n, resource.DecimalSI)}
	}
	quota := &corev1.ResourceQuota{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: "slices"}, Spec: corev1.ResourceQuotaSpec{Hard: count(most)}}
	if err := admin.Create(ctx, quota); err != nil {
		return nil, err
	}
	quota.Status = corev1.ResourceQuotaStatus{Hard: count(most), Used: count(0)}
	return quota, admin.Status().Update(ctx, quota)
}

// AwaitSlicesRefused waits until the API server knows that the quota is used up.
func AwaitSlicesRefused(ctx context.Context, admin client.Client, namespace string) error {
	return wait.PollUntilContextTimeout(ctx, 25*time.Millisecond, 2*time.Minute, true, func(ctx context.Context) (bool, error) {
		probe := &v1alpha1.MatchingSlice{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: "probe"}}
		return apierrors.IsForbidden(admin.Create(ctx, probe, client.DryRunAll)), nil
	})
}
