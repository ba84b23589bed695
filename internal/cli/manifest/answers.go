package manifest

import (
	"bytes"
	"fmt"
	"iter"
	"regexp"

	"github.com/go-json-experiment/json"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Answer is what a printed MatchingProblem or MatchingSlice says of a matching.
type Answer struct {
	Kind     string            `json:"kind"`
	Metadata metav1.ObjectMeta `json:"metadata"`
	// Status is a problem's, and nil if it has none.
	Status *v1alpha1.MatchingProblemStatus `json:"status"`
	// Matches are a slice's.
	Matches []v1alpha1.Match `json:"matches"`
}

// Answers yields the problems and slices in the contents of a file. Their specs are not read.
func Answers(data []byte) iter.Seq2[*Answer, error] {
	wanted := func(o *object) bool {
		return o.APIVersion == v1alpha1.GroupVersion.String() && (o.Kind == v1alpha1.MatchingProblemKind || o.Kind == v1alpha1.MatchingSliceKind)
	}
	return decodeEach(data, wanted, func(o *object) (*Answer, error) {
		answer := new(Answer)
		if err := json.Unmarshal(o.json, answer); err != nil {
			return nil, fmt.Errorf("%s: %w", bytes.Trim(o.Metadata.Name, `"`), describeJSONError(err))
		}
		return answer, nil
	})
}

var objectStart = regexp.MustCompile(`\A(\s|#.*\n|---\s)*(\{\s*)?"?(apiVersion|kind|metadata|items|spec|status)"?\s*:`)

// HasObjects tells the YAML or JSON of Kubernetes objects from a table, by how it starts.
func HasObjects(data []byte) bool {
	text, err := toUTF8(data)
	return err == nil && objectStart.Match(text)
}
