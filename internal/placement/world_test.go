package placement

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

var epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// world is a cluster with one placement, under Enforce, of the pods labelled app=web.
type world struct {
	t  *testing.T
	pp *v1alpha1.PodPlacement
	Snapshot
	made int
	// replicas, unless zero, is what the ReplicaSet of pod wants in place of what it has.
	replicas int
}

func newWorld(t *testing.T) *world {
	t.Helper()
	return &world{t: t, Snapshot: Snapshot{Now: epoch}, pp: &v1alpha1.PodPlacement{
		ObjectMeta: metav1.ObjectMeta{Namespace: "ns", Name: "web", Generation: 1, CreationTimestamp: metav1.NewTime(epoch)},
		Spec: v1alpha1.PodPlacementSpec{
			Mode: v1alpha1.ModeEnforce, MatchLabelKeys: []string{"revision"},
			PodSelector: metav1.LabelSelector{MatchLabels: map[string]string{"app": "web"}},
		},
	}}
}

func between(least, most int) v1alpha1.PodBounds {
	return v1alpha1.PodBounds{Min: new(int32(least)), Max: new(int32(most))}
}

func (w *world) perNode(least, most int) {
	w.pp.Spec.PerNode = &v1alpha1.PerNode{PodBounds: between(least, most)}
}

func (w *world) cost(expression string) {
	w.pp.Spec.Cost = &v1alpha1.PlacementCost{Expression: expression}
}

func cpus(n int) corev1.ResourceList {
	return corev1.ResourceList{corev1.ResourceCPU: *resource.NewQuantity(int64(n), resource.DecimalSI)}
}

// node adds a node with labels written as "key=value".
func (w *world) node(name string, size int, labels ...string) *corev1.Node {
	n := &corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: name, Labels: map[string]string{"name": name, corev1.LabelHostname: name}}}
	for _, label := range labels {
		key, value, _ := strings.Cut(label, "=")
		n.Labels[key] = value
	}
	n.Status.Allocatable = cpus(size)
	n.Status.Allocatable[corev1.ResourcePods] = resource.MustParse("110")
	n.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}
	w.Nodes = append(w.Nodes, n)
	return n
}

// pod adds a gated pod of a ReplicaSet, which asks for one CPU.
func (w *world) pod() *corev1.Pod {
	name := fmt.Sprintf("p%03d", w.made)
	w.made++
	p := &corev1.Pod{
		ObjectMeta: metav1.ObjectMeta{
			Namespace: "ns", Name: name, UID: types.UID(name), Labels: map[string]string{"app": "web"}, CreationTimestamp: metav1.NewTime(w.Now),
			OwnerReferences: []metav1.OwnerReference{{APIVersion: "apps/v1", Kind: "ReplicaSet", Name: "web", UID: "rs", Controller: new(true)}},
		},
		Spec: corev1.PodSpec{
			SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.PlacementGate}},
			Containers:      []corev1.Container{{Resources: corev1.ResourceRequirements{Requests: cpus(1)}}},
		},
	}
	w.Pods = append(w.Pods, p)
	return p
}

func (w *world) pods(n int) {
	for range n {
		w.pod()
	}
}

func pin(p *corev1.Pod, node string) *corev1.Pod {
	named := corev1.NodeSelectorTerm{MatchFields: []corev1.NodeSelectorRequirement{in(metav1.ObjectNameField, node)}}
	*p = *Change{Pod: p, Pin: &Pin{required: named, kind: bestNodes, planned: node, at: epoch}, Node: node}.Result()
	return p
}

// refuse does what the scheduler does when no node takes a pod.
func refuse(p *corev1.Pod) {
	p.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodScheduled, Status: corev1.ConditionFalse, Reason: corev1.PodReasonUnschedulable, Message: "no"}}
}

func bind(p *corev1.Pod, node string) *corev1.Pod {
	p.Spec.NodeName, p.Spec.SchedulingGates = node, nil
	p.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodReady, Status: corev1.ConditionTrue}}
	return p
}

// placed makes a pod one that the operator placed, and that now runs.
func placed(p *corev1.Pod, node string) *corev1.Pod { return bind(pin(p, node), node) }

// foreign makes a pod one of another namespace.
func foreign(p *corev1.Pod) *corev1.Pod {
	p.Namespace, p.OwnerReferences = "other", nil
	return p
}

func (w *world) remove(name string) {
	w.Pods = slices.DeleteFunc(w.Pods, func(p *corev1.Pod) bool { return p.Name == name })
}

func (w *world) find(name string) *corev1.Pod {
	return w.Pods[slices.IndexFunc(w.Pods, func(p *corev1.Pod) bool { return p.Name == name })]
}

func (w *world) try() (*Decision, error) {
	s := w.Snapshot
	s.Pods, s.Nodes = nil, nil
	var trimmer Trimmer
	for _, p := range w.Pods {
		s.Pods = append(s.Pods, trimmer.Pod(p))
	}
	for _, n := range w.Nodes {
		s.Nodes = append(s.Nodes, TrimNode(n))
	}
	if s.Workloads == nil {
		have := len(slices.DeleteFunc(slices.Clone(w.Pods), func(p *corev1.Pod) bool { return controllerOf(p) != "rs" || p.DeletionTimestamp != nil }))
		s.Workloads = map[types.UID]*Workload{"rs": {UID: "rs", Replicas: cmp.Or(w.replicas, have)}}
	}
	return Decide(w.t.Context(), w.pp, &s)
}

// decide also writes the status.
func (w *world) decide() *Decision {
	w.t.Helper()
	d, err := w.try()
	if err != nil {
		w.t.Fatal(err)
	}
	d.Mark(w.pp)
	return d
}

// apply carries out a decision's changes.
func (w *world) apply(d *Decision) {
	for _, c := range d.Changes {
		c.Pod = w.find(c.Pod.Name)
		*c.Pod = *c.Result()
	}
}

// admitted lists the nodes that a pod's affinity admits, as the scheduler reads it.
func (w *world) admitted(p *corev1.Pod) (names []string) {
	for _, n := range w.Nodes {
		if !misses(nodeaffinity.GetRequiredNodeAffinity(p), n) {
			names = append(names, n.Name)
		}
	}
	return names
}

// step carries out decisions, and binds each pod where it is expected, until no
// more are pinned. It returns the last decision.
func (w *world) step() *Decision {
	w.t.Helper()
	for {
		d, bound := w.decide(), false
		w.apply(d)
		for _, c := range d.Changes {
			if c.Pin != nil && c.Pin.planned != "" {
				bind(w.find(c.Pod.Name), c.Pin.planned)
				bound = true
			}
		}
		if !bound {
			return d
		}
	}
}

// wantSeats checks the nodes that the plan gives the gated pods, less those that
// must wait for them, and returns the decision.
func (w *world) wantSeats(want string) *Decision {
	w.t.Helper()
	d := w.decide()
	var nodes []string
	for _, p := range d.model.members {
		if node := d.current.at[p.index]; p.gated && node != none && (d.pins[p] != nil || d.waits[p].kind == forWave) {
			nodes = append(nodes, d.model.nodes[node].Name)
		}
	}
	slices.Sort(nodes)
	if got := strings.Join(nodes, " "); got != want {
		w.t.Errorf("seated on %q, want %q; %s", got, want, w.pp.Status.Conditions[0].Message)
	}
	return d
}

// wantSets carries out one decision, and checks the nodes that each pin admits,
// written as "a,b c".
func (w *world) wantSets(want string) *Decision {
	w.t.Helper()
	d := w.decide()
	w.apply(d)
	var sets []string
	for _, c := range d.Changes {
		if c.Pin != nil {
			sets = append(sets, strings.Join(w.admitted(w.find(c.Pod.Name)), ","))
		}
	}
	slices.Sort(sets)
	if got := strings.Join(sets, " "); got != want {
		w.t.Errorf("pinned to %q, want %q; %s", got, want, w.pp.Status.Conditions[0].Message)
	}
	return d
}

// wantReady lets the pods be placed first.
func (w *world) wantReady(reason, inMessage string) {
	w.t.Helper()
	w.step()
	ready := meta.FindStatusCondition(w.pp.Status.Conditions, v1alpha1.ConditionReady)
	if ready.Reason != reason || !strings.Contains(ready.Message, inMessage) {
		w.t.Errorf("Ready is %s: %s\nwant %s: …%s…", ready.Reason, ready.Message, reason, inMessage)
	}
}

func (w *world) wantEnforced(reason, inMessage string) {
	w.t.Helper()
	w.decide()
	enforced := meta.FindStatusCondition(w.pp.Status.Conditions, v1alpha1.ConditionEnforced)
	if enforced.Reason != reason || !strings.Contains(enforced.Message, inMessage) {
		w.t.Errorf("Enforced is %s: %s\nwant %s: …%s…", enforced.Reason, enforced.Message, reason, inMessage)
	}
}
