package placement

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	// PinAnnotation holds a pinRecord.
	PinAnnotation = "mmdc.dev/pin"
	// spentPin is all that TrimPod keeps of the record once the pod is bound.
	spentPin = "bound"
)

// Pin confines a pod to some nodes. It can never be changed, since the API
// server allows node affinity only to be narrowed, and only behind a gate.
type Pin struct {
	// required is added to each of the pod's required terms, as a node need match
	// only one of them.
	required  corev1.NodeSelectorTerm
	preferred []corev1.PreferredSchedulingTerm
	kind      pinKind
	planned   string
	at        time.Time
}

type pinKind string

const (
	// bestNodes are those that are equally good.
	bestNodes pinKind = "best"
	// safeNodes are all that the maximums allow, with a preference for the better.
	safeNodes pinKind = "safe"
	// anyNode is no pin at all, as under whenFull: Release.
	anyNode pinKind = "none"
)

// Released reports whether the pod goes to the scheduler with no bound on it.
func (p *Pin) Released() bool { return p.kind == anyNode }

// pinRecord says what a Pin added to a pod.
type pinRecord struct {
	kind pinKind
	// planned is the node that the pod is expected on, if any.
	planned string
	at      time.Time
	// These count the last entries of each required term, and the last preferred terms.
	expressions, fields, preferred int
}

func (p *Pin) record() pinRecord {
	return pinRecord{p.kind, p.planned, p.at, len(p.required.MatchExpressions), len(p.required.MatchFields), len(p.preferred)}
}

func (r pinRecord) String() string {
	return fmt.Sprintf("nodes=%s,planned=%s,at=%d,expressions=%d,fields=%d,preferred=%d",
		r.kind, r.planned, r.at.UnixMilli(), r.expressions, r.fields, r.preferred)
}

// recordOf reads the pod's record. A pod without one may have a pin of the first
// release: one node's name at the end of each term, and in PinnedToAnnotation.
func recordOf(pod *corev1.Pod) (r pinRecord, found bool) {
	text, found := pod.Annotations[PinAnnotation]
	switch {
	case Gated(pod):
		return r, false
	case text == spentPin:
		return r, true
	case !found:
		node, required := pod.Annotations[v1alpha1.PinnedToAnnotation], requiredAffinity(pod.Spec.Affinity)
		if node == "" || required == nil ||
			!slices.ContainsFunc(required.NodeSelectorTerms, func(term corev1.NodeSelectorTerm) bool { return endsInName(term, node) }) {
			return r, false
		}
		return pinRecord{kind: bestNodes, planned: node, at: pod.CreationTimestamp.Time, fields: 1}, true
	}
	for entry := range strings.SplitSeq(text, ",") {
		key, value, _ := strings.Cut(entry, "=")
		switch key {
		case "nodes":
			r.kind = pinKind(value)
		case "planned":
			r.planned = value
		case "at":
			r.at = time.UnixMilli(wholeNumber(value))
		case "expressions":
			r.expressions = int(wholeNumber(value))
		case "fields":
			r.fields = int(wholeNumber(value))
		case "preferred":
			r.preferred = int(wholeNumber(value))
		}
	}
	return r, true
}

// wholeNumber reads anything else as zero, since users can edit annotations.
func wholeNumber(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0
	}
	return max(0, n)
}

// pinOf returns the record of a pod that the operator has pinned.
func pinOf(pod *corev1.Pod) (_ pinRecord, pinned bool) {
	if r, found := recordOf(pod); found && r.kind != anyNode {
		return r, true
	}
	return pinRecord{}, false
}

func endsInName(term corev1.NodeSelectorTerm, node string) bool {
	if len(term.MatchFields) == 0 {
		return false
	}
	last := term.MatchFields[len(term.MatchFields)-1]
	return last.Key == metav1.ObjectNameField && last.Operator == corev1.NodeSelectorOpIn && len(last.Values) == 1 && last.Values[0] == node
}

func requiredAffinity(affinity *corev1.Affinity) *corev1.NodeSelector {
	if affinity == nil || affinity.NodeAffinity == nil {
		return nil
	}
	return affinity.NodeAffinity.RequiredDuringSchedulingIgnoredDuringExecution
}

// matchesNothing is the meaning of an empty term.
func matchesNothing(term corev1.NodeSelectorTerm) bool {
	return len(term.MatchExpressions)+len(term.MatchFields) == 0
}

func (p *Pin) addTo(affinity *corev1.Affinity) *corev1.Affinity {
	if matchesNothing(p.required) && len(p.preferred) == 0 {
		return affinity
	}
	if affinity = affinity.DeepCopy(); affinity == nil {
		affinity = new(corev1.Affinity)
	}
	if affinity.NodeAffinity == nil {
		affinity.NodeAffinity = new(corev1.NodeAffinity)
	}
	nodes := affinity.NodeAffinity
	nodes.PreferredDuringSchedulingIgnoredDuringExecution = append(nodes.PreferredDuringSchedulingIgnoredDuringExecution, p.preferred...)
	required := requiredAffinity(affinity)
	if required == nil {
		if !matchesNothing(p.required) {
			nodes.RequiredDuringSchedulingIgnoredDuringExecution = &corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{p.required}}
		}
		return affinity
	}
	for i := range required.NodeSelectorTerms {
		if term := &required.NodeSelectorTerms[i]; !matchesNothing(*term) {
			term.MatchExpressions = append(term.MatchExpressions, p.required.MatchExpressions...)
			term.MatchFields = append(term.MatchFields, p.required.MatchFields...)
		}
	}
	return affinity
}

// ownAffinity returns the affinity that the pod had before it was pinned, which
// is what its replacement will have.
func ownAffinity(pod *corev1.Pod) *corev1.Affinity {
	affinity := pod.Spec.Affinity
	if affinity == nil || affinity.NodeAffinity == nil {
		return affinity
	}
	r, _ := pinOf(pod)
	if r.expressions == 0 && r.fields == 0 && r.preferred == 0 {
		return affinity
	}
	nodes := &corev1.NodeAffinity{
		PreferredDuringSchedulingIgnoredDuringExecution: withoutLast(affinity.NodeAffinity.PreferredDuringSchedulingIgnoredDuringExecution, r.preferred),
	}
	if required := requiredAffinity(affinity); required != nil {
		terms := slices.Clone(required.NodeSelectorTerms)
		for i, term := range terms {
			terms[i].MatchExpressions = withoutLast(term.MatchExpressions, r.expressions)
			terms[i].MatchFields = withoutLast(term.MatchFields, r.fields)
		}
		if len(terms) != 1 || !matchesNothing(terms[0]) || matchesNothing(required.NodeSelectorTerms[0]) {
			nodes.RequiredDuringSchedulingIgnoredDuringExecution = &corev1.NodeSelector{NodeSelectorTerms: terms}
		}
	}
	own := *affinity
	if own.NodeAffinity = nodes; requiredAffinity(&own) == nil && len(nodes.PreferredDuringSchedulingIgnoredDuringExecution) == 0 {
		own.NodeAffinity = nil
	}
	if own == (corev1.Affinity{}) {
		return nil
	}
	return &own
}

// withoutLast returns a copy, so that the cache can let go of the rest.
func withoutLast[T any](items []T, count int) []T {
	if count >= len(items) {
		return nil
	}
	return slices.Clone(items[:len(items)-count])
}
