package placement

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	scheduling "k8s.io/component-helpers/scheduling/corev1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	// maxCells bounds classes times nodes, and maxCounts cohorts times nodes and
	// domains. Together they bound the model's memory.
	maxCells  = 8 << 20
	maxCounts = 1 << 20
	// overdueAfter is how long past its grace period a terminating pod is still
	// expected to go.
	overdueAfter = 30 * time.Second
)

// model is a placement and a snapshot in the terms of this package.
type model struct {
	placement *v1alpha1.PodPlacement
	spec      *v1alpha1.PodPlacementSpec
	snapshot  *Snapshot

	nodes     []node // by name
	nodeIndex map[string]int
	// hostnames holds the nodes that have each value of the hostname label.
	hostnames map[string][]int
	// newNodeMax is the least maximum that a node which does not exist yet could have.
	newNodeMax int
	keys       []topologyKey
	// cells holds the domains of each cell.
	cells [][]int
	// limits holds the bounds of the domains for each cohort, skew aside.
	limits []limits
	// cautions say which bounds cannot be met as they are written, with these nodes.
	cautions []string
	domains  []domain

	// members are the placement's pods, in the order in which they get places.
	// others are the rest of the pods that take room on a node.
	members, others []*pod
	// expected stand in for the pods that rollouts have yet to create.
	expected []*pod
	// pending are the pods of other workloads that the scheduler has yet to bind.
	pending []*pod
	// strays are members that are bound to nodes which the snapshot lacks.
	strays   []*corev1.Pod
	rollouts []*rollout
	// missing is the number of pods that each workload has yet to make, or to remove if negative.
	missing map[*Workload]int
	// vacating holds the nodes that pods are leaving.
	vacating       map[int]bool
	lowestPriority int32
	// occupied, once needed, has all the pods that are bound.
	occupied *layout

	records []v1alpha1.EvictionRecord
	// widened holds the replacements of pods that the scheduler refused.
	widened map[*pod]*v1alpha1.EvictionRecord
	// setting, once needed, sums up the spec and the nodes.
	setting uint64
	// lost counts the selected pods that belong to each older placement.
	lost map[string]int
	// releasing holds the claims that terminating pods use.
	releasing map[string]bool

	resources  []corev1.ResourceName
	templates  map[*Workload]*size
	successors map[[2]*size]*size
	cohorts    []*cohort
	classes    []*class
	prices     prices

	// recheck is when the passing of time alone may change the decision.
	recheck time.Duration
}

// presence says how a pod counts on its node.
type presence uint8

const (
	// staying pods count toward minimums and maximums.
	staying presence = iota
	// leaving pods are planned around as if gone, but no pod is pinned into their
	// room until they are.
	leaving
	// lingering pods keep their room but do no work: they count toward maximums only.
	lingering
)

type pod struct {
	*corev1.Pod
	// node is where the pod is bound or is expected to be, or none.
	node     int
	presence presence
	size     *size
	twin     *twin
	hasNode  bool

	// The rest is set for members only.
	index int
	class *class
	// flight is set from when the pod is pinned until it is bound.
	flight *flight
	// workload is the pod's controller, if the snapshot has it.
	workload *Workload
	// ours says that the operator pinned the pod, and outgoing that its Deployment
	// has a newer revision.
	ours, outgoing bool
	rollout        *rollout
	// expected marks a stand-in for a pod that its rollout has yet to create.
	expected bool
	// nominated is the node whose room is kept for the pod while it is gated, or none.
	nominated int
	// guards says that it keeps an autoscaler from removing its node.
	guards bool
	// written is its deletion cost.
	written int
	// These repeat parts of the object, which is large and seldom in the CPU's cache.
	name                      string
	priority                  int32
	created                   int64
	gated, terminating, ready bool
}

func (p *pod) bound() bool { return p.hasNode }

func newModel(ctx context.Context, pp *v1alpha1.PodPlacement, snapshot *Snapshot) (*model, error) {
	m := &model{placement: pp, spec: &pp.Spec, snapshot: snapshot}
	for _, step := range []func() error{m.readNodes, m.readPods} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	m.measure()
	if err := m.classify(ctx); err != nil {
		return nil, err
	}
	if err := m.readDomains(); err != nil {
		return nil, err
	}
	m.setMinimums()
	if err := m.setLimits(); err != nil {
		return nil, err
	}
	m.confineResized()
	m.readFlights()
	m.findRollouts()
	m.expectScaleUps()
	m.readRecords()
	return m, m.price(ctx)
}

func (m *model) noteTerminating(p *pod) {
	m.noteClaims(p.Pod)
	p.presence = lingering
	if m.within(overdueAfter, p.DeletionTimestamp.Time) {
		p.presence, m.vacating[p.node] = leaving, true
	}
}

// cede reports whether an older placement has the pod, and counts it if so.
func (m *model) cede(older Claimants, pod *corev1.Pod) bool {
	owner := older.Owner(pod)
	if owner != nil {
		m.lost[owner.Name]++
	}
	return owner != nil
}

// readPods tells members from others, and finds where each pod is.
func (m *model) readPods() error {
	selector, err := parseSelector("spec.podSelector", &m.spec.PodSelector)
	if err != nil {
		return err
	}
	older := NewClaimants(m.snapshot.Placements).olderThan(m.placement)
	m.lost, m.releasing, m.vacating = map[string]int{}, map[string]bool{}, map[int]bool{}
	m.lowestPriority = math.MaxInt32
	all, twins := make([]pod, len(m.snapshot.Pods)), map[parts]*twin{}
	for i, object := range m.snapshot.Pods {
		p := &all[i]
		*p = pod{Pod: object, node: none, priority: scheduling.PodPriority(object), hasNode: object.Spec.NodeName != ""}
		if n, ok := m.nodeIndex[Occupies(object)]; ok {
			p.node = n
		}
		member := p.Namespace == m.placement.Namespace && selector.Matches(labels.Set(p.Labels))
		if finished(object) {
			continue
		}
		if p.node == none && p.bound() {
			if member {
				m.strays = append(m.strays, object)
			}
			continue
		}
		if p.DeletionTimestamp != nil && !p.bound() {
			continue // The API server binds no pod that is being deleted.
		}
		key, shared := partsOf(object)
		if p.twin = twins[key]; p.twin == nil || !shared {
			p.twin = new(twin)
		}
		if shared {
			twins[key] = p.twin
		}
		m.lowestPriority = min(m.lowestPriority, p.priority)
		if p.DeletionTimestamp != nil {
			m.noteTerminating(p)
		}

		if member && !m.cede(older, object) {
			m.addMember(p)
			continue
		}
		if p.node != none {
			m.others = append(m.others, p)
		}
		if !p.bound() && len(p.Spec.SchedulingGates) == 0 {
			m.pending = append(m.pending, p)
		}
	}
	slices.SortFunc(m.members, func(a, b *pod) int {
		if order := cmp.Or(cmp.Compare(b.priority, a.priority), cmp.Compare(a.created, b.created)); order != 0 {
			return order
		}
		return strings.Compare(a.name, b.name)
	})
	// Every step goes through the members in this order, so they lie in it too.
	ordered := make([]pod, len(m.members))
	for i, p := range m.members {
		ordered[i], m.members[i] = *p, &ordered[i]
		ordered[i].index = i
	}
	return nil
}

func (m *model) addMember(p *pod) {
	p.name, p.created = p.Name, p.CreationTimestamp.Unix()
	p.gated, p.terminating, p.ready = Gated(p.Pod), p.DeletionTimestamp != nil, ready(p.Pod)
	_, p.ours = pinOf(p.Pod)
	p.guards = p.Annotations[GuardAnnotation] != ""
	p.nominated, p.written = none, unwritten
	if text, found := p.Annotations[corev1.PodDeletionCost]; found {
		if cost, err := strconv.ParseInt(text, 10, 32); err == nil {
			p.written = int(cost)
		}
	}
	if owner := metav1.GetControllerOfNoCopy(p.Pod); owner != nil {
		p.workload = m.snapshot.Workloads[owner.UID]
	}
	if p.gated {
		p.node, p.nominated = none, p.node // The nomination is ours, and is decided anew.
	}
	m.members = append(m.members, p)
}

// within reports whether less than a period has passed since a time, and if so
// asks for another decision at its end.
func (m *model) within(period time.Duration, since time.Time) bool {
	left := since.Add(period).Sub(m.snapshot.Now)
	if left > 0 {
		m.recheckIn(left)
	}
	return left > 0
}

func (m *model) recheckIn(wait time.Duration) {
	if m.recheck == 0 || wait < m.recheck {
		m.recheck = wait
	}
}
