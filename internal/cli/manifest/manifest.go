// Package manifest reads MatchingProblems, PodPlacements and what they draw on from
// YAML and JSON. It accepts just the ones that the API server would, size apart.
//
// The API server's validators are far too slow for millions of costs, so a
// document goes through three steps. The screen streams over all of it and
// checks types, fields and ranges against the CRD. The API server's own code
// then defaults and validates a sample in which long lists are cut short.
// Meanwhile, the whole spec is decoded straight into its Go types.
package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Objects yields each object in the contents of a file, or the error that keeps a document
// from being one. It opens lists. What is neither a MatchingProblem nor a ConfigMap is a
// source.Document. Faults in kinds other than those, Node and Pod are passed over.
func Objects(data []byte) iter.Seq2[metav1.Object, error] {
	wanted := func(o *object) bool {
		if !o.foreign() {
			return true
		}
		_, err := decodeDocument(o.json)
		return err == nil
	}
	return decodeEach(data, wanted, (*object).decode)
}

// decodeEach yields the wanted objects in the contents of a file, and its errors.
func decodeEach[T any](data []byte, wanted func(*object) bool, decode func(*object) (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		text, err := toUTF8(data)
		if err != nil {
			yield(none, err)
			return
		}
		for doc := range documents(withLineFeeds(text)) {
			objects, err := doc.objects()
			if err != nil && !yield(none, err) {
				return
			}
			for _, o := range objects {
				if wanted(&o) && !yield(decode(&o)) {
					return
				}
			}
		}
	}
}

// object is a Kubernetes object as JSON, with the fields that identify it.
type object struct {
	APIVersion string `json:"apiVersion"`
	Kind       string `json:"kind"`
	Metadata   struct {
		Name jsontext.Value `json:"name"`
	} `json:"metadata"`
	Items jsontext.Value `json:"items"`

	json []byte
}

// splitObjects reads a stream of JSON objects, with lists replaced by their items.
func splitObjects(text []byte) ([]object, error) {
	var objects []object
	// Duplicates are left to the screen, which knows their paths.
	dec := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true))
	for {
		start, kind := dec.InputOffset(), dec.PeekKind()
		if strings.ContainsRune(`["0tf`, rune(kind)) {
			return nil, errors.New("not a Kubernetes object: expected apiVersion, kind, metadata and spec")
		}
		var o object
		switch err := json.UnmarshalDecode(dec, &o); {
		case errors.Is(err, io.EOF):
			return objects, nil
		case err != nil:
			return nil, describeJSONError(err)
		case kind == 'n':
			continue // An empty YAML document.
		}
		o.json = text[start:dec.InputOffset()]
		items, err := o.open()
		if err != nil {
			return nil, err
		}
		objects = append(objects, items...)
	}
}

// open returns the items of a list, and any other object as it is.
func (o *object) open() ([]object, error) {
	if !strings.HasSuffix(o.Kind, "List") || o.Items == nil {
		return []object{*o}, nil
	}
	var raw []jsontext.Value
	if err := json.Unmarshal(o.Items, &raw); err != nil {
		return nil, fmt.Errorf("items: %w", describeJSONError(err))
	}
	items := make([]object, len(raw))
	for i := range raw {
		if err := json.Unmarshal(raw[i], &items[i]); err != nil {
			return nil, fmt.Errorf("items[%d]: %w", i, describeJSONError(err))
		}
		items[i].json = raw[i]
	}
	return items, nil
}

// otherKinds are the kinds of this API group that state no problem.
var otherKinds = []string{v1alpha1.MatchingSliceKind, v1alpha1.PodPlacementKind}

// foreign reports whether the object is plainly meant neither as a
// MatchingProblem nor as a source.
func (o *object) foreign() bool {
	if o.APIVersion == "" || o.Kind == "" || o.sourceKind() != "" || strings.EqualFold(o.Kind, v1alpha1.MatchingProblemKind) {
		return false
	}
	group, _, _ := strings.Cut(o.APIVersion, "/")
	return group != v1alpha1.GroupVersion.Group || slices.Contains(otherKinds, o.Kind)
}

func (o *object) decode() (decoded metav1.Object, err error) {
	prefix := ""
	switch kind := o.sourceKind(); {
	case o.foreign():
		decoded, err = decodeDocument(o.json)
	case kind == "":
		decoded, err = o.decodeProblem()
	case o.APIVersion != "v1" || o.Kind != kind:
		err = fmt.Errorf("apiVersion and kind: must be v1 and %s, not %q and %q", kind, o.APIVersion, o.Kind)
	default:
		prefix = kind + " "
		decoded, err = sourceKinds[kind](o.json)
	}
	switch {
	case err == nil:
		return decoded, nil
	case o.Metadata.Name.Kind() == '"':
		return nil, fmt.Errorf("%s%s: %w", prefix, bytes.Trim(o.Metadata.Name, `"`), err)
	default:
		return nil, err
	}
}

func (o *object) decodeProblem() (*v1alpha1.MatchingProblem, error) {
	if want := v1alpha1.GroupVersion.String(); o.APIVersion != want {
		return nil, fmt.Errorf("apiVersion: must be %s, not %q", want, o.APIVersion)
	}
	if o.Kind != v1alpha1.MatchingProblemKind {
		return nil, fmt.Errorf("kind: must be %s, not %q", v1alpha1.MatchingProblemKind, o.Kind)
	}
	schema, err := problemSchema()
	if err != nil {
		return nil, err
	}

	var whole struct {
		Spec v1alpha1.MatchingProblemSpec `json:"spec"`
	}
	decoded := make(chan error, 1)
	go func() { decoded <- json.Unmarshal(o.json, &whole, jsontext.AllowDuplicateNames(true), wholeNumbers) }()

	sample, err := screen(o.json, schema.shape)
	if err != nil {
		return nil, err
	}
	meta, err := schema.admit(sample)
	if err != nil {
		return nil, err
	}
	if err := <-decoded; err != nil {
		return nil, describeJSONError(err)
	}

	mp := &v1alpha1.MatchingProblem{ObjectMeta: *meta, Spec: whole.Spec}
	mp.APIVersion, mp.Kind = o.APIVersion, o.Kind
	// The sample now has the CRD's defaults, none of which is inside a list.
	defaults, err := json.Marshal(withoutLists(sample["spec"]))
	if err != nil {
		return nil, err
	}
	return mp, json.Unmarshal(defaults, &mp.Spec)
}

// withoutLists deletes the lists from an unstructured value.
func withoutLists(value any) any {
	fields, _ := value.(map[string]any)
	for name, field := range fields {
		if _, isList := withoutLists(field).([]any); isList {
			delete(fields, name)
		}
	}
	return value
}

// wholeNumbers lets 2.0 and 2e0 stand for 2, as kubectl does. The screen
// checks that they are whole and in range.
var wholeNumbers = json.WithUnmarshalers(json.UnmarshalFromFunc(func(dec *jsontext.Decoder, n *int32) error {
	var number float64
	err := json.UnmarshalDecode(dec, &number)
	*n = int32(number)
	return err
}))
