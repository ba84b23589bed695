package cli

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func placementOf(spec string) string {
	return "---\n{apiVersion: mmdc.dev/v1alpha1, kind: PodPlacement, metadata: {name: web}, spec: {podSelector: {matchLabels: {app: web}}, " + spec + "}}\n"
}

// threePods are all on the first of two nodes.
const threePods = `---
apiVersion: v1
kind: List
items:
- {apiVersion: v1, kind: Node, metadata: {name: a, labels: {zone: east}}}
- {apiVersion: v1, kind: Node, metadata: {name: b, labels: {zone: west}}}
- {apiVersion: v1, kind: Pod, metadata: {name: p, labels: {app: web}}, spec: {nodeName: a}}
- {apiVersion: v1, kind: Pod, metadata: {name: q, labels: {app: web}}, spec: {nodeName: a}}
- {apiVersion: v1, kind: Pod, metadata: {name: r, labels: {app: web}}, spec: {nodeName: a}}
`

func TestPreviewFromFiles(t *testing.T) {
	t.Setenv("KUBECONFIG", filepath.Join(t.TempDir(), "none"))
	t.Setenv("KUBERNETES_SERVICE_HOST", "")
	spaces := regexp.MustCompile(" +")
	for name, tt := range map[string]struct {
		command, stdin string
		code           int
		want           string
	}{
		"counts":        {"solve", placementOf("perNode: {min: 1, max: 2}") + threePods, 0, "a 3 2 1 2 1 over\nb 0 1 1 2 1 short\n"},
		"skew":          {"solve", placementOf("perDomain: {topologyKey: zone, maxSkew: 1}") + threePods, 0, "skew of zone 3 1 0 1 2 over\n"},
		"csv":           {"solve -o csv", placementOf("nodeSelector: {matchLabels: {zone: west}}") + threePods, 0, "pod,node\np,b\nq,b\nr,b\n"},
		"waiting":       {"explain", placementOf("perNode: {max: 1}") + threePods, 0, "- Raise the maximum of spec.perNode.\n"},
		"short":         {"explain", placementOf("perNode: {min: 2}") + threePods, 0, "there are too few pods.\n- Raise the replicas"},
		"plot":          {"plot", placementOf("perDomain: {topologyKey: zone, min: 1}") + threePods, 0, ">zone=west<"},
		"no nodes":      {"solve", placementOf("mode: Plan"), 1, "the files hold no nodes, and there is no kubeconfig"},
		"misspelt":      {"solve", placementOf("perNode: {most: 1}") + threePods, 1, "spec.perNode.most: unknown field"},
		"crossed":       {"solve", placementOf("perNode: {min: 2, max: 1}") + threePods, 1, "spec.perNode.min"},
		"key twice":     {"solve", placementOf("perDomain: {topologyKey: zone}, domains: [{topologyKey: zone}]") + threePods, 1, "spec.domains[0].topologyKey"},
		"over 100%":     {"solve", placementOf("perDomain: {topologyKey: zone, minPercent: 60}") + threePods, 0, "spec.perDomain.minPercent: the shares of the 2 domains add up to 120%"},
		"no pods":       {"solve -n other", strings.ReplaceAll(placementOf("mode: Plan"), "app: web", "app: wep") + threePods, 0, `selects no pod in namespace "other"`},
		"none selected": {"explain", placementOf("nodeSelector: {matchLabels: {zone: north}}") + threePods, 0, "- Correct spec.nodeSelector"},
		"skew against a minimum": {
			"explain", placementOf("perDomain: {topologyKey: zone, maxSkew: 1, overrides: [{value: east, minPercent: 100}]}") +
				strings.Replace(threePods, "nodeName: a", "nodeName: b", 1), 0,
			"- Raise spec.perDomain.maxSkew",
		},
		"shares past all": {"explain", placementOf("perDomain: {topologyKey: zone, minPercent: 60}") + threePods, 0, "- Lower the minimums of spec.perDomain."},
		"no such":         {"explain pp/db", placementOf("mode: Plan") + threePods, 1, `no PodPlacement "db"`},
	} {
		code, stdout, stderr := run(t, tt.stdin, strings.Fields(tt.command+" -f -")...)
		if got := spaces.ReplaceAllString(stdout+stderr, " "); code != tt.code || !strings.Contains(got, tt.want) {
			t.Errorf("%s: got %d and\n%s\nwant %d and %q", name, code, got, tt.code, tt.want)
		}
	}
}
