package manifest

import (
	"bytes"
	"fmt"
	"iter"
	"strings"

	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/pruning"
	"k8s.io/apimachinery/pkg/runtime"
	runtimeschema "k8s.io/apimachinery/pkg/runtime/schema"
	utiljson "k8s.io/apimachinery/pkg/util/json"
	"k8s.io/client-go/kubernetes/scheme"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// ClusterObjects yields each PodPlacement in the contents of a file, and each
// object of a kind that Kubernetes itself has, whole.
func ClusterObjects(data []byte) iter.Seq2[runtime.Object, error] {
	kindOf := func(o *object) runtimeschema.GroupVersionKind {
		return runtimeschema.FromAPIVersionAndKind(o.APIVersion, o.Kind)
	}
	wanted := func(o *object) bool {
		return o.Kind == v1alpha1.PodPlacementKind || scheme.Scheme.Recognizes(kindOf(o))
	}
	return decodeEach(data, wanted, func(o *object) (decoded runtime.Object, err error) {
		if o.Kind == v1alpha1.PodPlacementKind {
			decoded, err = o.decodePlacement()
		} else if decoded, err = scheme.Scheme.New(kindOf(o)); err == nil {
			err = utiljson.Unmarshal(o.json, decoded)
		}
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", o.Kind, bytes.Trim(o.Metadata.Name, `"`), err)
		}
		return decoded, nil
	})
}

func (o *object) decodePlacement() (*v1alpha1.PodPlacement, error) {
	if want := v1alpha1.GroupVersion.String(); o.APIVersion != want {
		return nil, fmt.Errorf("apiVersion: must be %s, not %q", want, o.APIVersion)
	}
	schema, err := placementSchema()
	if err != nil {
		return nil, err
	}
	var content map[string]any
	if err := utiljson.Unmarshal(o.json, &content); err != nil {
		return nil, err
	}
	delete(content, "status")
	if unknown := pruning.PruneWithOptions(content, schema.structure, true, structural.UnknownFieldPathOptions{TrackUnknownFieldPaths: true}); len(unknown) > 0 {
		return nil, fmt.Errorf("%s: unknown field", strings.Join(unknown, ", "))
	}
	defaulting.PruneNonNullableNullsWithoutDefaults(content, schema.structure)
	meta, err := schema.admit(content)
	if err != nil {
		return nil, err
	}
	pp := new(v1alpha1.PodPlacement)
	if err := runtime.DefaultUnstructuredConverter.FromUnstructured(content, pp); err != nil {
		return nil, err
	}
	pp.ObjectMeta = *meta
	return pp, nil
}
