package placement

import (
	"fmt"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// unremarked is how long a pod may be gated before it is told why.
const unremarked = 3 * time.Second

// wait is why a gated pod stays gated, and the node of its seat if it has one.
type wait struct {
	kind waitKind
	node int
}

type waitKind uint8

const (
	forPlace waitKind = iota
	forWave
	forTermination
	forClaim
	forOldPod
	forTurn
)

// Notice is an event for a pod that waits.
type Notice struct {
	Pod    *corev1.Pod
	Reason string
	// Topic stays the same while only the details of the cause change.
	Topic string
	// Message is worded on demand, as few are sent.
	Message func() string
}

// Notices returns one for each pod that has waited long enough to be told why.
func (d *Decision) Notices() (notices []Notice) {
	m := d.model
	if !m.enforced() {
		return nil
	}
	for _, p := range m.members {
		if !d.remarked(p) {
			continue
		}
		n := Notice{p.Pod, v1alpha1.ReasonWaiting, fmt.Sprint(d.waits[p].kind, p.class.rules.obstacle.cause), func() string {
			return shown(fmt.Sprintf("Under PodPlacement %q, the pod %s.", m.placement.Name, d.cause(p)))
		}}
		if d.stranded[p] != "" {
			n.Reason, n.Topic = v1alpha1.ReasonPinStuck, v1alpha1.ReasonPinStuck
		} else if !p.gated {
			n.Reason, n.Topic = v1alpha1.ReasonPodsNotBound, v1alpha1.ReasonPodsNotBound
		}
		notices = append(notices, n)
	}
	return notices
}

func (d *Decision) remarked(p *pod) bool {
	if !p.gated {
		return d.unbound[p]
	}
	return d.pins[p] == nil && d.waits[p].kind != forWave && !d.model.within(unremarked, time.Unix(p.created, 0))
}

// cause completes "the pod …", for one that has no node.
func (d *Decision) cause(p *pod) string {
	m := d.model
	switch f := p.flight; {
	case d.stranded[p] != "":
		return d.stranded[p] + ". Its controller might not replace it, or might count that as a failure, so it stays until you delete it"
	case p.class.rules.obstacle.cause != "":
		return p.class.rules.obstacle.cause
	case !m.enforced():
	case f != nil && m.spec.WhenFull == v1alpha1.WhenFullProvision && (f.planned == "" || (f.refusal != nil && f.set.newNodes && !m.roomNow(p))):
		return "waits for an autoscaler to add a node"
	case f != nil && f.refusal != nil:
		return fmt.Sprintf("is refused by the scheduler (%s)", f.refusal.Message)
	case f != nil || d.pins[p] != nil:
		return "has yet to be bound by the scheduler"
	case !p.gated:
		return "is left to the scheduler, as it does not have the gate " + v1alpha1.PlacementGate
	}
	switch w := d.waits[p]; w.kind {
	case forWave:
		return "waits for the pods before it to be bound"
	case forTermination:
		return fmt.Sprintf("waits for a terminating pod to leave it a place on node %q", m.nodes[w.node].Name)
	case forClaim:
		return fmt.Sprintf("waits for node %q, to which a pod that is not bound yet may still go", m.nodes[w.node].Name)
	case forOldPod:
		return "is needed for a minimum whose place a pod of an older revision still has"
	case forTurn:
		return "waits for other new pods to be Ready, so that the minimums hold through the rollout"
	}
	var counts [refusalCount]int
	for n := range m.nodes {
		if m.nodes[n].selected {
			counts[d.planned().refusal(p.class, n)]++
		}
	}
	return "has no place: " + describeNodes(counts)
}

// describeNodes words the number of nodes that have each refusal.
func describeNodes(counts [refusalCount]int) string {
	var parts []string
	for r, nodes := range counts {
		if nodes > 0 {
			parts = append(parts, fmt.Sprintf("%s %s", words.Count(nodes, "node"), refusal(r)))
		}
	}
	if len(parts) == 0 {
		return "no node is selected"
	}
	return strings.Join(parts, "; ")
}
