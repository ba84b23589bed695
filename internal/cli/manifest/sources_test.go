package manifest

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/internal/source"
)

const configMapYAML = "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: c, creationTimestamp: null}\ndata: {a: text}\nbinaryData: {b: AAE=}\n"

func TestSources(t *testing.T) {
	text := configMapYAML + `---
apiVersion: v1
kind: List
items:
- {apiVersion: v1, kind: Node, metadata: {name: node, labels: {zone: a}}, spec: {fromTheFuture: 1}}
- {apiVersion: v1, kind: Pod, metadata: {name: pod, namespace: team}, status: {phase: Failed}}
- {apiVersion: mmdc.dev/v1alpha1, kind: PodPlacement, metadata: {name: dns}}
- {apiVersion: example.com/v1, kind: Node, metadata: {name: other}, status: {phase: 3}}
- {apiVersion: example.com/v1, kind: Broken, metadata: {labels: 3}}
`
	document := func(version, kind string, meta metav1.ObjectMeta, phase corev1.PodPhase) metav1.Object {
		head := metav1.PartialObjectMetadata{TypeMeta: metav1.TypeMeta{APIVersion: version, Kind: kind}, ObjectMeta: meta}
		return &source.Document{PartialObjectMetadata: head, Phase: phase}
	}
	want := []metav1.Object{
		&corev1.ConfigMap{
			TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "ConfigMap"}, ObjectMeta: metav1.ObjectMeta{Name: "c"},
			Data: map[string]string{"a": "text"}, BinaryData: map[string][]byte{"b": {0, 1}},
		},
		document("v1", "Node", metav1.ObjectMeta{Name: "node", Labels: map[string]string{"zone": "a"}}, ""),
		document("v1", "Pod", metav1.ObjectMeta{Name: "pod", Namespace: "team"}, corev1.PodFailed),
		document("mmdc.dev/v1alpha1", "PodPlacement", metav1.ObjectMeta{Name: "dns"}, ""),
		document("example.com/v1", "Node", metav1.ObjectMeta{Name: "other"}, ""),
	}
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		var got []metav1.Object
		for object, err := range Objects([]byte(strings.ReplaceAll(text, "\n", lineEnd))) {
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, object)
		}
		if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(source.Document{}, "JSON")); diff != "" {
			t.Errorf("%q (-want +got):\n%s", lineEnd, diff)
		}
	}
}

func TestSlipsAreNamed(t *testing.T) {
	for _, tt := range []struct{ old, new, want string }{
		{"a: text", "a: 1", "ConfigMap c: data.a: has the wrong type; if it is text, quote it"},
		{"a: text", "b: text", `ConfigMap c: the key "b" is in both data and binaryData`},
		{"\ndata", "\ndate", "ConfigMap c: date: unknown"},
		{"AAE=", "'a,b'", "ConfigMap c: binaryData.b: illegal base64"},
		{"ConfigMap", "configmap", `must be v1 and ConfigMap, not "v1" and "configmap"`},
		{"apiVersion", "```yaml\napiVersion", "(line 1 is a Markdown code fence"},
		{" {a: text}", "\n\ta: text", "(line 5 is indented with a tab"},
		{"kind: ", "kind:\u00a0", "(line 2 has a no-break space"},
	} {
		if _, errs := readAll(strings.Replace(configMapYAML, tt.old, tt.new, 1)); len(errs) != 1 || !strings.Contains(errs[0], tt.want) {
			t.Errorf("got %q, want %q", errs, tt.want)
		}
	}
}
