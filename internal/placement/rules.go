package placement

import (
	"encoding/binary"
	"slices"
	"strconv"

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
	unmatched
	volumeElsewhere
	repelled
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
		repelled:        "ruled out by another pod's anti-affinity",
		tooSmall:        "without the resources for the pod's replacement",
		held:            "of no use to the pod yet",
		atNodeMax:       "at the maximum of spec.perNode",
		atDomainMax:     "at the maximum of spec.perDomain",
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
	// partial says that the scheduler applies more rules than these, so a node that
	// they accept may still refuse the pod.
	partial bool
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
	model     *model
	repellers []repeller
	known     map[string]*rules
	// needs and key are reused from pod to pod.
	needs needs
	key   []byte
}

func newRulebook(m *model) *rulebook {
	return &rulebook{model: m, repellers: m.findRepellers(), known: map[string]*rules{}}
}

// needs is all that a pod asks of a node, room aside.
type needs struct {
	// spec holds only the node selector, required node affinity and tolerations.
	spec      corev1.PodSpec
	volumes   []*corev1.NodeSelector
	repellers []int
	partial   bool
	obstacle  obstacle
}

func (b *rulebook) of(pod *corev1.Pod) *rules {
	n := &b.needs
	*n = needs{spec: corev1.PodSpec{NodeSelector: pod.Spec.NodeSelector, Tolerations: pod.Spec.Tolerations}}
	if required := requiredAffinity(ownAffinity(pod)); required != nil {
		n.spec.Affinity = &corev1.Affinity{NodeAffinity: &corev1.NodeAffinity{RequiredDuringSchedulingIgnoredDuringExecution: required}}
	}
	n.volumes, n.obstacle = b.model.volumeNeeds(pod)
	n.partial = len(pod.Spec.Volumes) > 0 || b.model.snapshot.usesDevices(pod)
	if field := unsupportedField(&pod.Spec); field != "" {
		n.obstacle = obstacle{"has " + field, true}
	}
	for i := range b.repellers {
		switch r := &b.repellers[i]; {
		case !r.repels(pod):
		case r.certain:
			n.repellers = append(n.repellers, i)
		default:
			n.partial = true
		}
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

// unsupportedField names a rule that ties the pod to other pods, which a cost
// for each pod and node cannot express.
func unsupportedField(spec *corev1.PodSpec) string {
	switch a := spec.Affinity; {
	case a != nil && a.PodAffinity != nil && len(a.PodAffinity.RequiredDuringSchedulingIgnoredDuringExecution) > 0:
		return "a required spec.affinity.podAffinity"
	case len(antiAffinity(spec)) > 0:
		return "a required spec.affinity.podAntiAffinity (perNode.max and perDomain.max can replace it)"
	case slices.ContainsFunc(spec.TopologySpreadConstraints, func(c corev1.TopologySpreadConstraint) bool { return c.WhenUnsatisfiable == corev1.DoNotSchedule }):
		return "spec.topologySpreadConstraints with DoNotSchedule (perDomain can replace them)"
	case spec.SchedulingGroup != nil:
		return "spec.schedulingGroup"
	default:
		return ""
	}
}

func (n *needs) appendKey(key []byte) []byte {
	key = appendMessage(key, &n.spec)
	key = binary.AppendUvarint(key, uint64(len(n.volumes)))
	for _, selector := range n.volumes {
		key = appendMessage(key, selector)
	}
	key = binary.AppendUvarint(key, uint64(len(n.repellers)))
	for _, i := range n.repellers {
		key = binary.AppendUvarint(key, uint64(i))
	}
	return append(strconv.AppendBool(key, n.partial), n.obstacle.cause...)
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
		case !nodeReady(node):
			return notReady
		case node.Spec.Unschedulable && untolerated(cordon):
			return cordoned
		case slices.ContainsFunc(node.Spec.Taints, untolerated):
			return tainted
		case misses(affinity, node):
			return unmatched
		case slices.ContainsFunc(volumes, func(v *nodeaffinity.LazyErrorNodeSelector) bool { return misses(v, node) }):
			return volumeElsewhere
		case slices.ContainsFunc(n.repellers, func(i int) bool { return b.repellers[i].covers(node) }):
			return repelled
		case n.obstacle.cause != "":
			return held
		default:
			return accepted
		}
	}
	r := &rules{refusals: make([]refusal, len(b.model.nodes)), obstacle: n.obstacle, partial: n.partial}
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
