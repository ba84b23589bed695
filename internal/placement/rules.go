package placement

import (
	"encoding/binary"
	"slices"

	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	scheduling "k8s.io/component-helpers/scheduling/corev1"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"
)

// refusal is why a node will not take a pod.
type refusal uint8

const (
	accepted refusal = iota
	notReady
	cordoned
	tainted
	keyless
	unmatched
	volumeElsewhere
	repelled
	unattracted
	tooSmall
	held
	// The rest depend on which pods the node has.
	atNodeMax
	atDomainMax
	noRoom
	refusalCount
)

// String completes "the node is …".
func (r refusal) String() string {
	return [...]string{
		accepted:        "free",
		notReady:        "not Ready",
		cordoned:        "cordoned",
		tainted:         "tainted against the pod",
		unmatched:       "outside the pod's node selector or affinity",
		volumeElsewhere: "out of reach of the pod's volumes",
		repelled:        "ruled out by pod anti-affinity",
		unattracted:     "away from the pods that the pod's affinity asks for",
		keyless:         "without the label that the pod's spread constraint needs",
		tooSmall:        "without the resources for the pod's replacement",
		held:            "of no use to the pod yet",
		atNodeMax:       "at the maximum of spec.perNode",
		atDomainMax:     "in a domain that is at its maximum",
		noRoom:          "without the resources or host ports for the pod",
	}[r]
}

// excuses reports whether the node is not meant to run such pods now, and so is
// not short of them.
func (r refusal) excuses() bool { return r >= notReady && r <= unmatched }

// rules say which nodes will take a pod, room aside.
type rules struct {
	// refusals has an entry for each node.
	refusals []refusal
	obstacle obstacle
	// partial, unless empty, names rules that only the scheduler knows in full, so a
	// node that is accepted here may still refuse the pod.
	partial string
	// opaque says that they could be of no help in choosing a node.
	opaque bool
	// implied are the bounds that the pod's rules put on its siblings.
	implied []impliedBound
}

// obstacle is what keeps a pod off every node, if anything.
type obstacle struct {
	// cause completes "the pod …".
	cause string
	// unsupported marks a rule that cannot be honoured, as against a wait.
	unsupported bool
}

// rulebook works out the rules once for all pods that have the same.
type rulebook struct {
	model      *model
	neighbours *neighbours
	known      map[string]*rules
	// needs and key are reused from pod to pod.
	needs needs
	key   []byte
}

func newRulebook(m *model) *rulebook {
	return &rulebook{model: m, neighbours: m.findNeighbours(), known: map[string]*rules{}}
}

// needs is all that a pod asks of a node, room aside.
type needs struct {
	// spec holds only the node selector, required node affinity and tolerations.
	spec     corev1.PodSpec
	volumes  []*corev1.NodeSelector
	ties     podTies
	partial  string
	obstacle obstacle
}

func (b *rulebook) of(pod *corev1.Pod, cohort string) *rules {
	n := &b.needs
	*n = needs{spec: corev1.PodSpec{NodeSelector: pod.Spec.NodeSelector, Tolerations: pod.Spec.Tolerations}}
	if required := requiredAffinity(ownAffinity(pod)); required != nil {
		n.spec.Affinity = &corev1.Affinity{NodeAffinity: &corev1.NodeAffinity{RequiredDuringSchedulingIgnoredDuringExecution: required}}
	}
	n.volumes, n.obstacle = b.model.volumeNeeds(pod)
	if pod.Spec.SchedulingGroup != nil {
		n.obstacle = obstacle{"has spec.schedulingGroup, whose pods are placed all at once or not at all", true}
	}
	n.ties = b.neighbours.tiesOf(pod, cohort)
	switch {
	case n.ties.rule != "":
		n.partial = n.ties.rule
	case b.model.snapshot.usesDevices(pod):
		n.partial = "devices"
	case len(pod.Spec.Volumes) > 0:
		n.partial = "volumes"
	}

	b.key = n.appendKey(b.key[:0])
	found := b.known[string(b.key)]
	if found == nil {
		found = b.apply(n)
		b.known[string(b.key)] = found
	}
	return found
}

func (s *Snapshot) usesDevices(pod *corev1.Pod) bool {
	if len(s.DeviceResources) > 0 && len(pod.Spec.Containers) > 0 {
		for name := range pod.Spec.Containers[0].Resources.Requests {
			if s.DeviceResources[name] {
				return true
			}
		}
	}
	return len(pod.Spec.ResourceClaims) > 0
}

func (n *needs) appendKey(key []byte) []byte {
	key = appendMessage(key, &n.spec)
	key = binary.AppendUvarint(key, uint64(len(n.volumes)))
	for _, selector := range n.volumes {
		key = appendMessage(key, selector)
	}
	return append(append(n.ties.appendKey(key), n.partial...), n.obstacle.cause...)
}

// message is a Kubernetes type, whose protobuf form is the same for equal values.
type message interface {
	Size() int
	MarshalToSizedBuffer([]byte) (int, error)
}

func appendMessage(key []byte, m message) []byte {
	size := m.Size()
	key = binary.AppendUvarint(key, uint64(size))
	key = slices.Grow(key, size)[:len(key)+size]
	_, _ = m.MarshalToSizedBuffer(key[len(key)-size:]) // The types used here cannot fail.
	return key
}

func (b *rulebook) apply(n *needs) *rules {
	affinity := nodeaffinity.NewRequiredNodeAffinity(n.spec.NodeSelector, n.spec.Affinity)
	volumes := make([]*nodeaffinity.LazyErrorNodeSelector, len(n.volumes))
	for i, selector := range n.volumes {
		volumes[i] = nodeaffinity.NewLazyErrorNodeSelector(selector)
	}
	// The API server admits Gt and Lt in tolerations only where they are enabled.
	untolerated := func(taint corev1.Taint) bool {
		return taint.Effect != corev1.TaintEffectPreferNoSchedule &&
			!scheduling.TolerationsTolerateTaint(logr.Discard(), n.spec.Tolerations, &taint, true)
	}
	cordon := corev1.Taint{Key: corev1.TaintNodeUnschedulable, Effect: corev1.TaintEffectNoSchedule}

	judge := func(node *corev1.Node) refusal {
		switch {
		case misses(affinity, node):
			return unmatched
		case !nodeReady(node):
			return notReady
		case node.Spec.Unschedulable && untolerated(cordon):
			return cordoned
		case slices.ContainsFunc(node.Spec.Taints, untolerated):
			return tainted
		case slices.ContainsFunc(n.ties.implied, func(b impliedBound) bool { _, has := node.Labels[b.label]; return b.skew > 0 && !has }):
			return keyless
		case slices.ContainsFunc(volumes, func(v *nodeaffinity.LazyErrorNodeSelector) bool { return misses(v, node) }):
			return volumeElsewhere
		case slices.ContainsFunc(n.ties.avoid, func(r *region) bool { return r.covers(node) }):
			return repelled
		case slices.ContainsFunc(n.ties.join, func(r *region) bool { return !r.covers(node) }):
			return unattracted
		case n.obstacle.cause != "":
			return held
		default:
			return accepted
		}
	}
	r := &rules{refusals: make([]refusal, len(b.model.nodes)), obstacle: n.obstacle, partial: n.partial, opaque: n.ties.opaque, implied: n.ties.implied}
	for i, node := range b.model.nodes {
		r.refusals[i] = judge(node.Node)
	}
	return r
}

type nodeMatcher interface {
	Match(*corev1.Node) (bool, error)
}

// misses takes a malformed term to match nothing, as the scheduler does.
func misses(matcher nodeMatcher, node *corev1.Node) bool {
	matches, _ := matcher.Match(node)
	return !matches
}
