package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli"
)

// wantPlugin runs the plugin in the fixture's namespace, and looks for lines in
// what it prints, with runs of spaces as one.
func (f *fixture) wantPlugin(stdin, command string, lines ...string) {
	f.t.Helper()
	kubeconfig := filepath.Join(f.t.TempDir(), "kubeconfig")
	f.check(os.WriteFile(kubeconfig, cluster.KubeConfig, 0o600))
	var out strings.Builder
	args := append(strings.Fields(command), "--kubeconfig="+kubeconfig, "--cache-dir="+f.t.TempDir(), "-n", f.name)
	code := cli.Run(f.t.Context(), args, cli.Streams{In: strings.NewReader(strings.ReplaceAll(stdin, "NAME", f.name)), Out: &out, Err: &out})
	got := regexp.MustCompile(" +").ReplaceAllString(out.String(), " ")
	for _, line := range lines {
		if code != 0 || !strings.Contains(got, strings.ReplaceAll(line, "NAME", f.name)) {
			f.t.Errorf("%s ended with %d, and does not print %q:\n%s", command, code, line, got)
		}
	}
}

func TestPluginShowsAPlacement(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{zoneKey: "a"}, 8)
	f.addNodes(map[string]string{zoneKey: "b"}, 1)
	spec := perNode(0, 2)
	spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: zoneKey, PodBounds: between(2, 5)}
	pp := f.enforce(spec)
	f.deploy(4)
	f.awaitSpread("2 1 +1")
	f.awaitStatus(pp, "PartlyMatched Balanced placed=3 waiting=1 misplaced=0 short=1")

	f.wantPlugin("", "get pp/web", zoneKey+"=b 1 1 2 5 1 short\n", "NAME-00 2 2 0 2\n", "web: PartlyMatched: Placed 3 of 4 pods")
	f.wantPlugin("", "get pp web -o csv", "pod,node\n", ",NAME-01\n")
	f.wantPlugin("", "explain pp/web", "1 node at the maximum of spec.perNode", "- Raise the maximum of spec.perNode.",
		"The minimums of "+zoneKey+"=b lack 1 pod", "- Lower the pods' requests, or free room on a node.")
	f.wantPlugin("", "plot pp/web", "<svg", ">"+zoneKey+"=b<", "1 of 2–5: 1 short", "<title>NAME-00</title>")

	// The first remedy does what it says.
	f.patch(pp, `{"spec":{"perNode":{"max":3}}}`)
	f.awaitSpread("3 1")
}

func TestPluginPreviewsAgainstTheCluster(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 8)
	f.deploy(3, func(spec *appsv1.DeploymentSpec) { spec.Template.Spec.SchedulingGates = nil })
	f.awaitSpread("3")
	f.addNodes(nil, 8)
	before := f.pods()
	f.wantPlugin(`{apiVersion: mmdc.dev/v1alpha1, kind: PodPlacement, metadata: {name: web}, spec: {mode: Enforce,
  podSelector: {matchLabels: {app: web}}, nodeSelector: {matchLabels: {pool: NAME}}, perNode: {min: 1, max: 2}}}`,
		"solve -f -", "NAME-00 3 2 1 2 1 over\n", "NAME-01 0 1 1 2 1 short\n", "The best assignment moves 1 pod.")
	for i, pod := range f.pods() {
		if pod.ResourceVersion != before[i].ResourceVersion {
			t.Errorf("the preview changed pod %s", pod.Name)
		}
	}
}
