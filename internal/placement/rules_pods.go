package placement

import (
	"cmp"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
)

// Rules that tie a pod to other pods are of three kinds. Those between alike pods
// are bounds, and are planned as such. Those toward pods that are already on nodes
// close some nodes. The rest are left to the scheduler.

// impliedBound is what a pod's rules ask of its siblings in the domains of a label.
type impliedBound struct {
	label string
	// one is from anti-affinity, and the rest from a spread constraint.
	one              bool
	skew, minDomains int
	honorsTaints     bool
}

// impliedOn returns the strictest that any of the cohort's pods ask.
func (c *cohort) impliedOn(label string) (all impliedBound) {
	for _, k := range c.classes {
		for _, b := range k.rules.implied {
			if b.label != label {
				continue
			}
			if all.one = all.one || b.one; b.skew > 0 && b.skew < cmp.Or(all.skew, unbounded.max) {
				all.skew, all.minDomains, all.honorsTaints = b.skew, b.minDomains, b.honorsTaints
			}
		}
	}
	return all
}

// exclusion stands in for the protocol of a host port.
const exclusion corev1.Protocol = "anti-affinity "

// exclusions returns a host port for each term that keeps the pod off the nodes of
// its like, as a port has just that effect.
func exclusions(pod *corev1.Pod) (ports []hostPort) {
	for _, term := range antiAffinity(&pod.Spec) {
		if term.TopologyKey == corev1.LabelHostname && selectsItself(&term, pod) {
			ports = append(ports, hostPort{ip: anyAddress, protocol: exclusion + corev1.Protocol(termKey(&term, pod))})
		}
	}
	return ports
}

// allExclusive reports whether the cohort's pods all have one exclusion.
func (c *cohort) allExclusive() bool {
	first := c.classes[0].size
	return first != nil && slices.ContainsFunc(first.ports, func(port hostPort) bool {
		return port.number == 0 && !slices.ContainsFunc(c.classes, func(k *class) bool { return !slices.Contains(k.size.ports, port) })
	})
}

func antiAffinity(spec *corev1.PodSpec) []corev1.PodAffinityTerm {
	if spec.Affinity == nil || spec.Affinity.PodAntiAffinity == nil {
		return nil
	}
	return spec.Affinity.PodAntiAffinity.RequiredDuringSchedulingIgnoredDuringExecution
}

func podAffinity(spec *corev1.PodSpec) []corev1.PodAffinityTerm {
	if spec.Affinity == nil || spec.Affinity.PodAffinity == nil {
		return nil
	}
	return spec.Affinity.PodAffinity.RequiredDuringSchedulingIgnoredDuringExecution
}

func termKey(term *corev1.PodAffinityTerm, owner *corev1.Pod) string {
	return string(append(appendMessage(nil, term), owner.Namespace...))
}

// selectorOf takes a malformed selector to match nothing.
func selectorOf(selector *metav1.LabelSelector) labels.Selector {
	parsed, err := metav1.LabelSelectorAsSelector(selector)
	if err != nil {
		return labels.Nothing()
	}
	return parsed
}

func selectsItself(term *corev1.PodAffinityTerm, pod *corev1.Pod) bool {
	_, certainly := reaches(term, pod.Namespace, pod.Namespace)
	return certainly && selectorOf(term.LabelSelector).Matches(labels.Set(pod.Labels))
}

// reaches reports whether a term of a pod in one namespace applies in another.
// The labels of namespaces are not read.
func reaches(term *corev1.PodAffinityTerm, from, to string) (possibly, certainly bool) {
	selector := term.NamespaceSelector
	switch {
	case selector == nil && len(term.Namespaces) == 0:
		certainly = from == to
	case slices.Contains(term.Namespaces, to):
		certainly = true
	case selector != nil:
		return true, len(selector.MatchLabels)+len(selector.MatchExpressions) == 0
	}
	return certainly, certainly
}
