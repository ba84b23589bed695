package gitops

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// answered returns every problem and placement, once the operator is done with it.
func answered(t *testing.T) (objects []unstructured.Unstructured) {
	t.Helper()
	for _, kind := range []string{problemKind, placementKind} {
		var list unstructured.UnstructuredList
		list.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(kind + "List"))
		check(t, admin.List(t.Context(), &list, client.InNamespace(served)))
		if len(list.Items) == 0 {
			t.Fatalf("there is no %s", kind)
		}
		objects = append(objects, list.Items...)
	}
	for i := range objects {
		await(t, &objects[i])
	}
	return objects
}

// A solve writes its duration to the status, so an object that has kept its
// resource version has not been solved again.
func TestApplyingAgainChangesNothing(t *testing.T) {
	const manifests = " -f config/samples/couriers.yaml -f config/samples/on-call.yaml -f config/samples/papers.yaml -f config/samples/regions.yaml" +
		" -f config/samples/reviewers.yaml -f config/samples/shards.yaml -f config/samples/transport.yaml -f config/samples/placement -f test/gitops/testdata"
	for _, side := range []string{"--server-side=false", "--server-side=true"} {
		t.Run(side, func(t *testing.T) {
			kubectl(t, "apply "+side+manifests)
			defer kubectl(t, "delete"+manifests)
			before := answered(t)

			kubectl(t, "diff "+side+manifests) // It fails if there is a difference.
			kubectl(t, "apply "+side+manifests)
			// The operator has seen any change by the time that it answers later ones.
			for kind, spec := range validSpecs {
				later := create(t, served, kind, spec)
				await(t, later)
				check(t, admin.Delete(t.Context(), later))
			}
			if diff := cmp.Diff(before, answered(t)); diff != "" {
				t.Errorf("(-before +after):\n%s", diff)
			}
		})
	}
}
