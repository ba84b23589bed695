package e2e

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

const (
	patience = 3 * time.Minute
	zoneKey  = corev1.LabelTopologyZone
)

// fixture is a namespace with a pool of nodes of its own, and one app.
type fixture struct {
	t    *testing.T
	name string
	// nodes are in the order of their creation.
	nodes []string
}

var app = map[string]string{"app": "web"}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	namespace := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{GenerateName: "e2e-"}}
	f := &fixture{t: t}
	f.check(cluster.Admin.Create(t.Context(), namespace))
	f.name = namespace.Name
	return f
}

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) create(object client.Object) {
	f.t.Helper()
	f.check(cluster.Admin.Create(f.t.Context(), object))
}

func (f *fixture) patch(object client.Object, format string, args ...any) {
	f.t.Helper()
	f.check(cluster.Admin.Patch(f.t.Context(), object, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, format, args...))))
}

func (f *fixture) meta(name string) metav1.ObjectMeta {
	return metav1.ObjectMeta{Namespace: f.name, Name: name}
}

func (f *fixture) pool() map[string]string { return map[string]string{"pool": f.name} }

// addNodes adds a node for each number of CPUs, and waits until they take pods.
func (f *fixture) addNodes(nodeLabels map[string]string, cpus ...int64) {
	f.t.Helper()
	for _, size := range cpus {
		f.nodes = append(f.nodes, fmt.Sprintf("%s-%02d", f.name, len(f.nodes)))
		f.create(controlplane.NewNode(f.nodes[len(f.nodes)-1], size, labels.Merge(nodeLabels, f.pool())))
	}
	f.eventually("tainted nodes", "0", func() string {
		var nodes corev1.NodeList
		f.check(cluster.Admin.List(f.t.Context(), &nodes, client.MatchingLabels(f.pool())))
		return fmt.Sprint(len(slices.DeleteFunc(nodes.Items, func(n corev1.Node) bool { return len(n.Spec.Taints) == 0 || n.Spec.Unschedulable })))
	})
}

func (f *fixture) node(i int) *corev1.Node {
	return &corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: f.nodes[i]}}
}

func between(least, most int32) v1alpha1.PodBounds {
	return v1alpha1.PodBounds{Min: &least, Max: &most}
}

// enforce creates a placement of the app on the pool.
func (f *fixture) enforce(spec v1alpha1.PodPlacementSpec) *v1alpha1.PodPlacement {
	f.t.Helper()
	spec.Mode, spec.PodSelector.MatchLabels, spec.NodeSelector = v1alpha1.ModeEnforce, app, &metav1.LabelSelector{MatchLabels: f.pool()}
	pp := &v1alpha1.PodPlacement{ObjectMeta: f.meta("web"), Spec: spec}
	f.create(pp)
	return pp
}

// template is a gated pod that asks for one CPU, and takes time to start and stop.
func (f *fixture) template() corev1.PodTemplateSpec {
	return corev1.PodTemplateSpec{
		ObjectMeta: metav1.ObjectMeta{Labels: app, Annotations: map[string]string{"start-after": "500ms", "start-within": "1500ms", "stop-after": "1s"}},
		Spec: corev1.PodSpec{
			SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.PlacementGate}},
			NodeSelector:    f.pool(),
			Containers: []corev1.Container{{
				Name: "web", Image: "web:1",
				Resources: corev1.ResourceRequirements{Requests: corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("1")}},
			}},
		},
	}
}

func (f *fixture) deploy(replicas int32, edits ...func(*appsv1.DeploymentSpec)) *appsv1.Deployment {
	f.t.Helper()
	d := &appsv1.Deployment{ObjectMeta: f.meta("web"), Spec: appsv1.DeploymentSpec{
		Replicas: &replicas, Selector: &metav1.LabelSelector{MatchLabels: app}, Template: f.template(),
	}}
	for _, edit := range edits {
		edit(&d.Spec)
	}
	f.create(d)
	return d
}

func (f *fixture) scale(workload client.Object, replicas int) {
	f.t.Helper()
	f.patch(workload, `{"spec":{"replicas":%d}}`, replicas)
}

func (f *fixture) pods() []corev1.Pod {
	f.t.Helper()
	var pods corev1.PodList
	f.check(cluster.Admin.List(f.t.Context(), &pods, client.InNamespace(f.name), client.MatchingLabels(app)))
	return pods.Items
}

func (f *fixture) uids() map[types.UID]bool {
	uids := map[types.UID]bool{}
	for _, pod := range f.pods() {
		uids[pod.UID] = true
	}
	return uids
}

// newSince counts the pods that were not there before.
func (f *fixture) newSince(before map[types.UID]bool) int {
	return len(slices.DeleteFunc(f.pods(), func(pod corev1.Pod) bool { return before[pod.UID] }))
}

func running(pod *corev1.Pod) bool {
	return pod.Status.Phase == corev1.PodRunning && pod.DeletionTimestamp == nil
}

// spread returns the running pods on each node, and the number of other pods.
func (f *fixture) spread() (counts []int, others int) {
	counts = make([]int, len(f.nodes))
	for _, pod := range f.pods() {
		if i := slices.Index(f.nodes, pod.Spec.NodeName); i >= 0 && running(&pod) {
			counts[i]++
		} else {
			others++
		}
	}
	return counts, others
}

// awaitSpread waits for the running pods of each node, written as "2 1 0". Any
// other pods follow as " +3".
func (f *fixture) awaitSpread(want string) {
	f.t.Helper()
	f.awaitShape(want, func(counts []int) []int { return counts })
}

// awaitShape is awaitSpread for something that follows from the counts.
func (f *fixture) awaitShape(want string, shape func([]int) []int) {
	f.t.Helper()
	f.eventually("running pods", want, func() string {
		counts, others := f.spread()
		got := strings.Trim(fmt.Sprint(shape(counts)), "[]")
		if others > 0 {
			got += fmt.Sprintf(" +%d", others)
		}
		return got
	})
}

func sorted(counts []int) []int { return slices.Sorted(slices.Values(counts)) }

// sums adds up runs of nodes of the given lengths.
func sums(lengths ...int) func([]int) []int {
	return func(counts []int) []int {
		totals := make([]int, len(lengths))
		for i, length := range lengths {
			for _, count := range counts[:length] {
				totals[i] += count
			}
			counts = counts[length:]
		}
		return totals
	}
}

// awaitStatus waits for the reasons of Ready and Balanced, and the counts.
func (f *fixture) awaitStatus(pp *v1alpha1.PodPlacement, want string) {
	f.t.Helper()
	f.eventually("status", want, func() string {
		latest := new(v1alpha1.PodPlacement)
		f.check(cluster.Admin.Get(f.t.Context(), client.ObjectKeyFromObject(pp), latest))
		*pp = *latest
		s := &pp.Status
		if s.SolvedGeneration != pp.Generation {
			return fmt.Sprint(s.Conditions)
		}
		return fmt.Sprintf("%s %s placed=%d waiting=%d misplaced=%d short=%d",
			meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionReady).Reason,
			meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionBalanced).Reason, *s.Placed, *s.Waiting, *s.Misplaced, *s.TotalShortfall)
	})
}

func (f *fixture) eventually(what, want string, observe func() string) {
	f.t.Helper()
	var got string
	err := wait.PollUntilContextTimeout(f.t.Context(), 150*time.Millisecond, patience, true, func(context.Context) (bool, error) {
		got = observe()
		return got == want, nil
	})
	if err != nil {
		f.t.Fatalf("%s: got %q, want %q", what, got, want)
	}
}
