package publish

import (
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Own marks an object as made for an owner of a kind in this API group. uid goes in its label.
func Own(kind string, owner metav1.Object, object metav1.ObjectMetaAccessor, uid types.UID) {
	meta := object.GetObjectMeta().(*metav1.ObjectMeta)
	metav1.SetMetaDataLabel(meta, v1alpha1.OwnerUIDLabel, string(uid))
	metav1.SetMetaDataAnnotation(meta, v1alpha1.OwnerAnnotation, kind+"/"+owner.GetName())
	if metav1.IsControlledBy(meta, owner) {
		return
	}
	others := slices.DeleteFunc(meta.OwnerReferences, func(ref metav1.OwnerReference) bool { return ref.Controller != nil && *ref.Controller })
	// No blockOwnerDeletion, which would need rights over the owner's finalizers.
	meta.OwnerReferences = slices.Concat([]metav1.OwnerReference{{
		APIVersion: v1alpha1.GroupVersion.String(), Kind: kind, Name: owner.GetName(), UID: owner.GetUID(), Controller: new(true),
	}}, others)
}

// MadeFor reports whether an object was made for an owner of this kind and name, under any UID.
func MadeFor(kind string, owner, object metav1.Object) bool {
	if ref := metav1.GetControllerOfNoCopy(object); ref != nil {
		return ref.APIVersion == v1alpha1.GroupVersion.String() && ref.Kind == kind && ref.Name == owner.GetName()
	}
	return object.GetAnnotations()[v1alpha1.OwnerAnnotation] == kind+"/"+owner.GetName()
}

func madeFor(slice metav1.Object) types.UID {
	return types.UID(slice.GetLabels()[v1alpha1.OwnerUIDLabel])
}
