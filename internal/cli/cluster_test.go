package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/config"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/controllers"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
)

// testCluster is a real API server, with kubectl and the plugin set to the
// namespace "team".
type testCluster struct {
	t      *testing.T
	env    *envtest.Environment
	tool   func(args ...string) (stdout, stderr io.Reader, err error)
	folder string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func startCluster(t *testing.T) *testCluster {
	t.Helper()
	ctrl.SetLogger(logr.Discard())
	env, err := controlplane.Start("../..")
	must(t, err)
	t.Cleanup(func() { must(t, env.Stop()) })
	c := &testCluster{t: t, env: env, folder: t.TempDir()}
	user, err := env.AddUser(envtest.User{Name: "someone", Groups: []string{"system:masters"}}, nil)
	must(t, err)
	kubeconfig, err := user.KubeConfig()
	must(t, err)
	c.write("kubeconfig", string(kubeconfig))
	tool, err := user.Kubectl()
	must(t, err)
	c.tool = tool.Run
	c.kubectl("create", "namespace", "team")
	return c
}

// startOperator returns a function that stops it before the test ends.
func (c *testCluster) startOperator() (stop func()) {
	return c.startOperatorWith(controllers.Options{Limits: limits.Default()})
}

func (c *testCluster) startOperatorWith(options controllers.Options) (stop func()) {
	scheme := runtime.NewScheme()
	must(c.t, errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)))
	mgr, err := ctrl.NewManager(c.env.Config, ctrl.Options{
		Scheme: scheme, Metrics: metricsserver.Options{BindAddress: "0"}, Controller: config.Controller{SkipNameValidation: new(true)},
	})
	must(c.t, err)
	must(c.t, options.Setup(mgr))
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- mgr.Start(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		must(c.t, <-stopped)
	})
	c.t.Cleanup(stop)
	return stop
}

func (c *testCluster) write(name, text string) string {
	path := filepath.Join(c.folder, name)
	must(c.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (c *testCluster) kubectl(args ...string) string {
	c.t.Helper()
	stdout, stderr, runErr := c.tool(append(args, "-n", "team", "--cache-dir", filepath.Join(c.folder, "cache"))...)
	text, err := io.ReadAll(io.MultiReader(stdout, stderr))
	if err = errors.Join(runErr, err); err != nil {
		c.t.Fatalf("kubectl %s: %v\n%s", args, err, text)
	}
	return string(text)
}

func (c *testCluster) waitFor(name, reason string) {
	c.t.Helper()
	c.kubectl("wait", "--timeout=3m", "mp/"+name, `--for=jsonpath={.status.conditions[?(@.type=="Ready")].reason}=`+reason)
}

// expect runs the plugin, checks its exit code and that it says certain things,
// and returns its standard output.
func (c *testCluster) expect(command string, code int, phrases ...string) string {
	c.t.Helper()
	got, stdout, stderr := run(c.t, "", append([]string{"-n", "team", "--kubeconfig", filepath.Join(c.folder, "kubeconfig")}, strings.Fields(command)...)...)
	for _, phrase := range phrases {
		if !strings.Contains(stdout+stderr, phrase) {
			c.t.Errorf("%s: no %q in:\n%.2000s%s", command, phrase, stdout, stderr)
		}
	}
	if got != code {
		c.t.Errorf("%s: exit %d, want %d: %s", command, got, code, stderr)
	}
	return stdout
}

func TestOnACluster(t *testing.T) {
	c := startCluster(t)
	c.kubectl("apply", "-f", samples+"/papers.yaml")
	c.expect("get papers", 1, "generation 1 of papers is not solved yet")
	c.expect("plot papers", 0, "pairs (12)")
	c.expect("get papers -n default", 1, `there is no MatchingProblem "papers" in namespace "default"`)
	c.expect("get papers --as nobody", 1, "forbidden")

	c.startOperator()
	c.waitFor("papers", "Solved")
	_, want, _ := run(t, "", "solve", "-f", samples+"/papers.yaml")
	c.expect("get matchingproblem.mmdc.dev/papers", 0, want)
	c.expect("explain papers --pair reviewer-4,clock-sync", 0, "from 7.65 to 7.5")

	c.kubectl("patch", "mp/papers", "--type=merge", "-p", `{"spec": {"left": {"capacity": 2}}}`)
	c.waitFor("papers", "Infeasible")
	c.expect("get papers", 3, "reviewer-5", "papers: Infeasible", "last good matching, from generation 1")
	c.expect("explain papers", 3, "Raise the capacity of")
	if svg := c.expect("plot papers", 3, "demand cannot be met"); strings.Contains(svg, "pairs (") {
		t.Error("the plot of an infeasible problem has the pairs of an earlier one")
	}
	c.kubectl("delete", "configmap/papers")
	c.waitFor("papers", "SourceNotFound")
	c.expect("get papers -o csv", 1, "reviewer-5,", "SourceNotFound")
	c.expect("explain papers", 1, `there is no ConfigMap "papers"`)
	c.kubectl("apply", "-f", c.write("path.yaml", manifestOf("path", "left: {pointsFrom: [{configMap: {name: a/b, key: k}}]}, right: {}")))
	c.expect("explain path", 1, `spec.left.pointsFrom[0].configMap.name: there is no ConfigMap "a/b"`)

	c.livePoints()
	c.splitTablesAndSlices()
}

func (c *testCluster) livePoints() {
	c.kubectl("apply", "-f", c.write("live.yaml", `
{apiVersion: v1, kind: Node, metadata: {name: edge, labels: {pool: edge}}}
---
{apiVersion: v1, kind: Node, metadata: {name: core}}
---
{apiVersion: v1, kind: ServiceAccount, metadata: {name: default}}
---
{apiVersion: v1, kind: Pod, metadata: {name: web}, spec: {containers: [{name: web, image: web}]}}
`+manifestOf("live", "cost: {default: 2}, left: {pointsFrom: [{pods: {}}]}, right: {pointsFrom: [{nodes: {selector: {matchLabels: {pool: edge}}}}]}")))
	c.expect("plot live", 0, ">web<", ">edge<", "right (1)", "pairs (1)")
}

func (c *testCluster) splitTablesAndSlices() {
	random, text := rand.New(rand.NewPCG(1, 2)), []byte("name;x\n")
	for range 6000 {
		text = fmt.Appendf(text, "%x%x%x%x;%d,5\n", random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64(), random.IntN(1000))
	}
	tables := []string{"--left", c.write("left.csv", string(text)), "--right", c.write("right.csv", "name,x\np,0\nq,10\nr,20\n"), "--left-demand", "3"}
	_, manifest, _ := run(c.t, "", append([]string{"create", "large"}, tables...)...)
	path := c.write("large.yaml", manifest)
	c.kubectl("apply", "-f", path)
	c.waitFor("large", "Solved")
	if again := c.kubectl("apply", "-f", path); strings.Count(again, "unchanged") != 4 || !strings.Contains(again, "large-left-2-") {
		c.t.Errorf("applying again:\n%s", again)
	}
	if c.kubectl("get", "mp/large", "-o", "jsonpath={.status.slices[1]}") == "" {
		c.t.Error("the answer is not in slices")
	}
	if _, want, _ := run(c.t, "", append([]string{"solve", "-o", "csv"}, tables...)...); c.expect("get large -o csv", 0, "18000 pairs") != want {
		c.t.Error("the matching from the cluster differs from that of solve")
	}
	if object := c.expect("get large -o json", 0, `"kind": "MatchingProblem"`); strings.Count(object, `"right": "r"`) != 6000 || strings.Contains(object, `"slices"`) {
		c.t.Error("the object does not have its matches inline")
	}
	c.expect("diff -f "+path, 0, "No pair changes.")
	c.expect("diff -f "+path+" --previous "+c.write("alone.yaml", c.kubectl("get", "mp/large", "-o", "yaml")), 1, "is in MatchingSlices")
	c.expect("diff -f "+path+" --previous "+c.write("all.json", c.kubectl("get", "mp,matchingslices", "-o", "json")), 0, "No pair changes.")
}
