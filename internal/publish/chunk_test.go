package publish

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// The tests of Store and Read need an API server, and are in package controllers.

func TestRunsFitAndSurvivePacking(t *testing.T) {
	for _, text := range []string{"plain", "é世", `"\`, "<&>", "\x00\n\u2028"} {
		matches := make([]v1alpha1.Match, 3000)
		for i := range matches {
			matches[i] = v1alpha1.Match{Left: strings.Repeat(text, 100), Right: fmt.Sprint(i), Cost: "-1.5", Quantity: int32(i % 3 * 1e9)}
		}
		var joined []v1alpha1.Match
		for _, run := range split(matches) {
			if text, err := json.Marshal(run); err != nil || len(text) > Size(run)+1 || Size(run) > sliceBytes {
				t.Fatalf("a run of size %d takes %d bytes: %v", Size(run), len(text), err)
			}
			packed, err := pack(run)
			if err != nil {
				t.Fatal(err)
			}
			if run, err = unpack(packed); err != nil {
				t.Fatal(err)
			}
			joined = append(joined, run...)
		}
		if !slices.Equal(joined, matches) {
			t.Errorf("matches named %q came back changed", text)
		}
	}
}

func TestSliceNames(t *testing.T) {
	name := func(owner string, uid types.UID, left, right string) string {
		return sliceName(&metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Name: owner, UID: uid}}, []v1alpha1.Match{{Left: left, Right: right, Cost: "1"}})
	}
	// Slices in clusters have names like this, which later releases must accept.
	const stored = "m-19d9d3294282727b"
	if got := name("m", "u", "ab", "c"); got != stored {
		t.Errorf("got %s, want %s", got, stored)
	}
	if name("m", "v", "ab", "c") == stored || name("m", "u", "a", "bc") == stored {
		t.Error("another owner, or other matches, have the same name")
	}
	for _, owner := range []string{strings.Repeat("a", 253), strings.Repeat("a.", 126) + "a"} {
		if faults := validation.IsDNS1123Subdomain(name(owner, "u", "a", "b")); faults != nil {
			t.Error(faults)
		}
	}
}
