package matchingproblem

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/wait"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/config"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

var (
	testEnv *envtest.Environment
	scheme  = runtime.NewScheme()
	admin   client.Client
	// operatorConfig has the rights of config/rbac/role.yaml and no others.
	operatorConfig *rest.Config
)

func TestMain(m *testing.M) {
	ctrl.SetLogger(logr.Discard())
	var err error
	if testEnv, err = controlplane.Start("../.."); err != nil {
		log.Fatal(err)
	}
	code := 1
	if err = connect(context.Background()); err == nil {
		code = m.Run()
	}
	if err := errors.Join(err, testEnv.Stop()); err != nil {
		log.Fatal(err)
	}
	os.Exit(code)
}

func connect(ctx context.Context) (err error) {
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return err
	}
	if admin, err = client.New(testEnv.Config, client.Options{Scheme: scheme}); err != nil {
		return err
	}
	text, err := os.ReadFile("../../config/rbac/role.yaml")
	if err != nil {
		return err
	}
	var role rbacv1.ClusterRole
	if err := yaml.Unmarshal(text, &role); err != nil {
		return err
	}
	binding := rbacv1.ClusterRoleBinding{
		ObjectMeta: metav1.ObjectMeta{Name: role.Name},
		RoleRef:    rbacv1.RoleRef{Kind: "ClusterRole", Name: role.Name},
		Subjects:   []rbacv1.Subject{{Kind: rbacv1.UserKind, Name: role.Name}},
	}
	if err := errors.Join(admin.Create(ctx, &role), admin.Create(ctx, &binding)); err != nil {
		return err
	}
	user, err := testEnv.AddUser(envtest.User{Name: role.Name}, &rest.Config{QPS: -1})
	if err != nil {
		return err
	}
	operatorConfig = user.Config()
	return nil
}

// fixture is a namespace with an operator of its own.
type fixture struct {
	t         testing.TB
	namespace string
	options   Options
	stop      func()

	// solves counts the solves that began, and cancelled those that were ended.
	solves, cancelled atomic.Int32
	// repairs counts those that started from the last.
	repairs atomic.Int32
	// release lets one slow solve go on.
	release chan struct{}
}

// slow is a timeout that marks a spec whose solve waits to be released.
const slow = 77 * time.Hour

func newFixture(tb testing.TB, edits ...func(*Options)) *fixture {
	tb.Helper()
	namespace := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{GenerateName: "test-"}}
	if err := admin.Create(tb.Context(), namespace); err != nil {
		tb.Fatal(err)
	}
	f := &fixture{t: tb, namespace: namespace.Name, options: Options{Limits: limits.Default()}, release: make(chan struct{})}
	for _, edit := range edits {
		edit(&f.options)
	}
	f.start()
	return f
}

func (f *fixture) start() {
	f.t.Helper()
	mgr, err := ctrl.NewManager(operatorConfig, ctrl.Options{
		Scheme:     scheme,
		Cache:      cache.Options{DefaultNamespaces: map[string]cache.Config{f.namespace: {}}},
		Metrics:    metricsserver.Options{BindAddress: "0"},
		Controller: config.Controller{SkipNameValidation: new(true)},
	})
	f.check(err)
	f.check(f.options.setup(mgr, f.solve))

	ctx, cancel := context.WithCancel(f.t.Context())
	stopped := make(chan error)
	go func() { stopped <- mgr.Start(ctx) }()
	f.stop = sync.OnceFunc(func() {
		cancel()
		f.check(<-stopped)
	})
	f.t.Cleanup(f.stop)
}

func (f *fixture) solve(ctx context.Context, mp *v1alpha1.MatchingProblem, p *engine.Task, last []v1alpha1.Match) (*report.Outcome, error) {
	f.solves.Add(1)
	if mp.Spec.Timeout != nil && mp.Spec.Timeout.Duration == slow {
		select {
		case <-f.release:
		case <-ctx.Done():
			f.cancelled.Add(1)
		}
	}
	if mp.Name == panicking {
		p = engine.Load(ctx, &mp.Spec, nil, engine.Options{Progress: func(solver.Progress) { panic("out of order") }})
	}
	outcome, err := p.Solve(ctx, last)
	if p.Repaired() {
		f.repairs.Add(1)
	}
	return outcome, err
}

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) create(name string, spec v1alpha1.MatchingProblemSpec) *v1alpha1.MatchingProblem {
	f.t.Helper()
	mp := &v1alpha1.MatchingProblem{ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: name}, Spec: spec}
	f.check(admin.Create(f.t.Context(), mp))
	return mp
}

func (f *fixture) edit(mp *v1alpha1.MatchingProblem, change func()) {
	f.t.Helper()
	before := mp.DeepCopy()
	change()
	f.check(admin.Patch(f.t.Context(), mp, client.MergeFrom(before)))
}

func (f *fixture) refresh(mp *v1alpha1.MatchingProblem) {
	f.t.Helper()
	var latest v1alpha1.MatchingProblem
	f.check(admin.Get(f.t.Context(), client.ObjectKeyFromObject(mp), &latest))
	*mp = latest
}

// eventually waits until observe returns want.
func (f *fixture) eventually(want string, observe func() string) {
	f.t.Helper()
	var got string
	err := wait.PollUntilContextTimeout(f.t.Context(), 10*time.Millisecond, time.Minute, true, func(context.Context) (bool, error) {
		got = observe()
		return got == want, nil
	})
	if err != nil {
		f.t.Fatalf("got %q, want %q", got, want)
	}
}

// await waits until the conditions of the current generation are as given.
func (f *fixture) await(mp *v1alpha1.MatchingProblem, conditions string) {
	f.t.Helper()
	f.eventually("["+conditions+"]", func() string {
		f.refresh(mp)
		if mp.Status.ObservedGeneration != mp.Generation {
			return "an old generation"
		}
		var got []string
		for _, c := range mp.Status.Conditions {
			got = append(got, fmt.Sprintf("%s=%s/%s", c.Type, c.Status, c.Reason))
		}
		return fmt.Sprint(got)
	})
}

// drain returns when the operator has had its turn at all that came before. It
// solves one problem of its own.
func (f *fixture) drain() {
	f.t.Helper()
	marker := f.create("marker", cheapest(1))
	f.await(marker, solved)
	f.check(admin.Delete(f.t.Context(), marker))
	time.Sleep(200 * time.Millisecond) // Other workers may still be at it.
}
