package publish

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// ErrTooLarge reports a status that the object has no room for.
var ErrTooLarge = errors.New("the object would be too large")

// Metadata returns an object of a kind in this API group, for a reply that leaves out the large parts.
func Metadata(kind string, owner metav1.Object) *metav1.PartialObjectMetadata {
	object := &metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Namespace: owner.GetNamespace(), Name: owner.GetName()}}
	object.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(kind))
	return object
}

// PatchStatus replaces the owner's status, provided that it still has the UID and
// the generation that were read. Unlike a resourceVersion, that lets its metadata
// change meanwhile. tests are more JSON patch operations, each followed by a comma.
func PatchStatus[S v1alpha1.MatchingProblemStatus | v1alpha1.PodPlacementStatus](
	ctx context.Context, store *Store, owner client.Object, status S, tests string,
) error {
	text, err := json.Marshal(status)
	if err != nil {
		return err
	}
	patch := fmt.Appendf(nil, `[{"op":"test","path":"/metadata/uid","value":%q},`+
		`{"op":"test","path":"/metadata/generation","value":%d},%s`+
		`{"op":"add","path":"/status","value":%s}]`, owner.GetUID(), owner.GetGeneration(), tests, text)
	reply := Metadata(store.kind, owner)
	if err = store.client.Status().Patch(ctx, reply, client.RawPatch(types.JSONPatchType, patch)); err != nil {
		if RefusedForSize(err) {
			err = errors.Join(ErrTooLarge, err)
		}
		return fmt.Errorf("writing the status: %w", err)
	}
	// Events about one resourceVersion are folded into a series.
	owner.SetResourceVersion(reply.ResourceVersion)
	return nil
}

// RefusedForSize knows the limits of the API server, of etcd, and of the gRPC
// between them. The last two reach a client as text only.
func RefusedForSize(err error) bool {
	return apierrors.IsRequestEntityTooLargeError(err) ||
		strings.Contains(err.Error(), "etcdserver: request is too large") ||
		strings.Contains(err.Error(), "message larger than max")
}
