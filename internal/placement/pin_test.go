package placement

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestPinAdmitsOneNodeAndCanBeTakenOff(t *testing.T) {
	zones := []corev1.NodeSelectorTerm{selecting(in("zone", "y")).NodeSelectorTerms[0], {}, selecting(in("zone", "x")).NodeSelectorTerms[0]}
	byName := []corev1.NodeSelectorTerm{{MatchFields: []corev1.NodeSelectorRequirement{in("metadata.name", "a")}}}
	for name, own := range map[string]*corev1.NodeSelector{"none": nil, "several terms": {NodeSelectorTerms: zones}, "a pin of its own": {NodeSelectorTerms: byName}} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p := w.pod()
			p.Spec.Affinity = requiring(own)
			before := p.DeepCopy()
			pinned := pin(new(*p), "a")
			if diff := cmp.Diff(before, p); diff != "" {
				t.Errorf("the original changed:\n%s", diff)
			}
			for _, n := range []*corev1.Node{w.node("a", 1, "zone=x"), w.node("b", 1, "zone=x"), w.node("c", 1, "zone=y")} {
				if misses(nodeaffinity.GetRequiredNodeAffinity(pinned), n) == (n.Name == "a") {
					t.Errorf("the pin is wrong about node %s", n.Name)
				}
			}
			// The first release wrote the same pin, and no record.
			old := pinned.DeepCopy()
			delete(old.Annotations, PinAnnotation)
			for _, p := range []*corev1.Pod{pinned, old, TrimPod(bind(pinned.DeepCopy(), "a")), TrimPod(bind(old.DeepCopy(), "a"))} {
				_, ours := pinOf(p)
				if diff := cmp.Diff(own, requiredAffinity(ownAffinity(p)), cmpopts.EquateEmpty()); diff != "" || !ours || Occupies(p) != "a" {
					t.Errorf("ours: %v, on %q; own affinity (-want +got):\n%s", ours, Occupies(p), diff)
				}
			}
		})
	}
}

func TestAnnotationAloneIsNoPin(t *testing.T) {
	p := bind(newWorld(t).pod(), "a")
	p.Annotations = map[string]string{v1alpha1.PinnedToAnnotation: "a"}
	if record, ours := pinOf(p); ours {
		t.Errorf("pinned: %v", record)
	}
}

func TestEditedRecordDoesNoHarm(t *testing.T) {
	for _, text := range []string{"", "=,=", "fields=99,expressions=-1,preferred=9223372036854775807,planned=nowhere,at=x"} {
		w := newWorld(t)
		w.perNode(0, 1)
		w.node("a", 8)
		w.node("b", 8)
		pin(w.pod(), "a").Annotations[PinAnnotation] = text
		w.pod()
		w.wantSets("b")
	}
}
