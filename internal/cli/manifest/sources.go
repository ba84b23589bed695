package manifest

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"golang.org/x/text/unicode/norm"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/internal/source"
)

// sourceKinds decode the kinds of API version v1 that a problem can draw on.
var sourceKinds = map[string]func([]byte) (metav1.Object, error){
	"ConfigMap": decodeConfigMap,
	"Node":      decodeDocument,
	"Pod":       decodeDocument,
}

// sourceKind returns the kind of source that the object is, or is a slip away
// from being. It is empty for any other object.
func (o *object) sourceKind() string {
	tidy := func(text string) string { return strings.Trim(norm.NFKC.String(text), " .") }
	for kind := range sourceKinds {
		if strings.EqualFold(tidy(o.APIVersion), "v1") && strings.EqualFold(tidy(o.Kind), kind) {
			return kind
		}
	}
	return ""
}

func decodeConfigMap(text []byte) (metav1.Object, error) {
	configMap := new(corev1.ConfigMap)
	if err := unmarshal(text, configMap, json.RejectUnknownMembers(true)); err != nil {
		return nil, err
	}
	for key := range configMap.BinaryData {
		if _, twice := configMap.Data[key]; twice {
			return nil, fmt.Errorf("the key %q is in both data and binaryData", key)
		}
	}
	return configMap, nil
}

// decodeDocument leaves all but the metadata of a live object for later, as few problems read more.
func decodeDocument(text []byte) (metav1.Object, error) {
	var head struct {
		metav1.TypeMeta `json:",inline"`

		Metadata metav1.ObjectMeta `json:"metadata"`
	}
	var pod struct {
		Status struct {
			Phase corev1.PodPhase `json:"phase"`
		} `json:"status"`
	}
	err := unmarshal(text, &head)
	if err == nil && head.APIVersion == "v1" && head.Kind == "Pod" {
		err = unmarshal(text, &pod)
	}
	return &source.Document{
		PartialObjectMetadata: metav1.PartialObjectMetadata{TypeMeta: head.TypeMeta, ObjectMeta: head.Metadata}, Phase: pod.Status.Phase, JSON: text,
	}, err
}

func unmarshal[T any](text []byte, into *T, opts ...json.Options) error {
	err := json.Unmarshal(text, into, opts...)
	if e, ok := errors.AsType[*json.SemanticError](err); ok && e.Err == nil && (e.JSONKind == '0' || e.JSONKind == 't' || e.JSONKind == 'f') {
		return fmt.Errorf("%w; if it is text, quote it", describeJSONError(err))
	}
	return describeJSONError(err)
}
