package podplacement

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/client-go/rest"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/config"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// These tests have an API server and no scheduler, so pinned pods stay unbound.
var (
	admin client.Client
	// operator has the rights of config/rbac/role.yaml and no others.
	operator *rest.Config
)

func TestMain(m *testing.M) {
	ctrl.SetLogger(logr.Discard())
	code, err := run(m)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(code)
}

func run(m *testing.M) (code int, err error) {
	env, err := controlplane.Start("../..")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, env.Stop()) }()
	if admin, err = controlplane.NewAdmin(env); err != nil {
		return 0, err
	}
	user, err := controlplane.AddOperator(context.Background(), env, "../..")
	if err != nil {
		return 0, err
	}
	operator = user.Config()
	return m.Run(), nil
}

// fixture is an operator, with the cluster to itself.
type fixture struct {
	t         *testing.T
	namespace string
	network   *network
	cache     client.Reader
	decisions atomic.Int32
	// beforeDecision, if set, is called with each snapshot.
	beforeDecision atomic.Pointer[func(*placement.Snapshot)]
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	f := &fixture{t: t, network: new(network)}
	f.namespace = f.newNamespace()
	t.Cleanup(func() { f.check(admin.DeleteAllOf(context.WithoutCancel(t.Context()), new(corev1.Node))) })

	restConfig := rest.CopyConfig(operator)
	restConfig.Wrap(f.network.wrap)
	mgr, err := ctrl.NewManager(restConfig, ctrl.Options{
		Scheme:     admin.Scheme(),
		Cache:      cache.Options{DefaultTransform: Trim()},
		Metrics:    metricsserver.Options{BindAddress: "0"},
		Controller: config.Controller{SkipNameValidation: new(true)},
	})
	f.check(err)
	f.check(setup(mgr, func(ctx context.Context, pp *v1alpha1.PodPlacement, s *placement.Snapshot) (*placement.Decision, error) {
		f.decisions.Add(1)
		if hook := f.beforeDecision.Load(); hook != nil {
			(*hook)(s)
		}
		return placement.Decide(ctx, pp, s)
	}))
	f.cache = mgr.GetClient()
	var running sync.WaitGroup
	running.Go(func() {
		if err := mgr.Start(t.Context()); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(running.Wait)
	return f
}

func (f *fixture) newNamespace() string {
	namespace := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{GenerateName: "test-"}}
	f.create(namespace)
	f.t.Cleanup(func() {
		for _, kind := range []client.Object{new(v1alpha1.PodPlacement), new(corev1.Pod)} {
			f.check(admin.DeleteAllOf(context.WithoutCancel(f.t.Context()), kind, client.InNamespace(namespace.Name), client.GracePeriodSeconds(0)))
		}
	})
	return namespace.Name
}

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) create(object client.Object) {
	f.t.Helper()
	f.check(admin.Create(f.t.Context(), object))
}

func (f *fixture) patch(object client.Object, patch string) {
	f.t.Helper()
	f.check(admin.Patch(f.t.Context(), object, client.RawPatch(types.MergePatchType, []byte(patch))))
}

// node adds a Ready node, as a kubelet and the node controller would.
func (f *fixture) node(name string, cpus int64) *corev1.Node {
	f.t.Helper()
	node := controlplane.NewNode("", cpus, nil)
	node.Name, node.Labels = name, map[string]string{"zone": "x"}
	node.Status.Allocatable[corev1.ResourcePods] = resource.MustParse("5000")
	node.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}
	f.create(node)
	f.patch(node, `{"spec":{"taints":null}}`)
	f.awaitCache(node)
	return node
}

// awaitCache waits until the operator's cache has the object as it is.
func (f *fixture) awaitCache(object client.Object) {
	f.t.Helper()
	cached := object.DeepCopyObject().(client.Object)
	f.eventually(object.GetResourceVersion(), func() string {
		if err := f.cache.Get(f.t.Context(), client.ObjectKeyFromObject(object), cached); err != nil {
			return err.Error()
		}
		return cached.GetResourceVersion()
	})
}

// pod adds a gated pod of one CPU, with no controller.
func (f *fixture) pod(name string, edits ...func(*corev1.Pod)) *corev1.Pod {
	f.t.Helper()
	pod := &corev1.Pod{
		ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: name, Labels: map[string]string{"app": "web"}},
		Spec: corev1.PodSpec{
			SchedulingGates: []corev1.PodSchedulingGate{{Name: v1alpha1.PlacementGate}},
			Containers: []corev1.Container{{
				Name: "web", Image: "web",
				Resources: corev1.ResourceRequirements{Requests: corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("1")}},
			}},
		},
	}
	for _, edit := range edits {
		edit(pod)
	}
	f.create(pod)
	return pod
}

// placement adds a placement under Enforce with a maximum for each node.
func (f *fixture) placement(name string, most int32, edits ...func(*v1alpha1.PodPlacement)) *v1alpha1.PodPlacement {
	f.t.Helper()
	pp := &v1alpha1.PodPlacement{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: name}, Spec: v1alpha1.PodPlacementSpec{
		Mode:        v1alpha1.ModeEnforce,
		PodSelector: metav1.LabelSelector{MatchLabels: map[string]string{"app": "web"}},
		PerNode:     &v1alpha1.PerNode{PodBounds: v1alpha1.PodBounds{Max: &most}},
	}}
	for _, edit := range edits {
		edit(pp)
	}
	f.create(pp)
	return pp
}

func (f *fixture) eventually(want string, observe func() string) {
	f.t.Helper()
	var got string
	err := wait.PollUntilContextTimeout(f.t.Context(), 25*time.Millisecond, 2*time.Minute, true, func(context.Context) (bool, error) {
		got = observe()
		return got == want, nil
	})
	if err != nil {
		f.t.Fatalf("got %q, want %q", got, want)
	}
}

// await waits for the reason of Ready, and "placed+waiting" if those are current.
func (f *fixture) await(pp *v1alpha1.PodPlacement, want string) {
	f.t.Helper()
	f.eventually(want, func() string {
		latest := new(v1alpha1.PodPlacement)
		f.check(admin.Get(f.t.Context(), client.ObjectKeyFromObject(pp), latest))
		if *pp = *latest; pp.Status.ObservedGeneration != pp.Generation {
			return "an old generation"
		}
		reason := meta.FindStatusCondition(pp.Status.Conditions, v1alpha1.ConditionReady).Reason
		if pp.Status.SolvedGeneration != pp.Generation {
			return reason
		}
		return fmt.Sprintf("%s %d+%d", reason, *pp.Status.Placed, *pp.Status.Waiting)
	})
}

// pins lists the nodes that the pods of all namespaces are pinned to, sorted.
func (f *fixture) pins() string {
	f.t.Helper()
	var pods corev1.PodList
	f.check(admin.List(f.t.Context(), &pods))
	var nodes []string
	for _, pod := range pods.Items {
		if node := pod.Annotations[v1alpha1.PinnedToAnnotation]; node != "" {
			nodes = append(nodes, node)
		}
	}
	slices.Sort(nodes)
	return strings.Join(nodes, " ")
}

func (f *fixture) wantPins(want string) {
	f.t.Helper()
	if got := f.pins(); got != want {
		f.t.Errorf("pods are pinned to %q, want %q", got, want)
	}
}

func (f *fixture) awaitEvent(object client.Object, reason, inMessage string) {
	f.t.Helper()
	f.eventually("found", func() string {
		var events corev1.EventList
		f.check(admin.List(f.t.Context(), &events, client.InNamespace(object.GetNamespace())))
		var seen []string
		for _, e := range events.Items {
			if e.InvolvedObject.UID == object.GetUID() && e.Reason == reason && strings.Contains(e.Message, inMessage) {
				return "found"
			}
			seen = append(seen, e.Reason+": "+e.Message)
		}
		return fmt.Sprint(seen)
	})
}
