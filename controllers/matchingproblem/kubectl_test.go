package matchingproblem

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
	"sigs.k8s.io/yaml"
)

func TestSamplesThroughKubectl(t *testing.T) {
	f := newFixture(t)
	user, err := testEnv.AddUser(envtest.User{Name: "someone", Groups: []string{"system:masters"}}, nil)
	f.check(err)
	tool, err := user.Kubectl()
	f.check(err)
	cacheDir := t.TempDir()
	kubectl := func(command string) string {
		t.Helper()
		stdout, stderr, runErr := tool.Run(append(strings.Fields(command), "--namespace", f.namespace, "--cache-dir", cacheDir)...)
		text, err := io.ReadAll(io.MultiReader(stdout, stderr))
		if runErr != nil || err != nil {
			t.Fatalf("kubectl %s: %v\n%s", command, runErr, text)
		}
		return string(text)
	}

	kubectl("apply -k ../../config/samples")
	kubectl("wait --for=condition=Ready --timeout=1m mp/couriers mp/papers mp/regions mp/reviewers mp/shards mp/shards-by-size mp/transport")
	kubectl("wait --for=condition=Stalled --timeout=1m mp/on-call")

	table := regexp.MustCompile(` +`).ReplaceAllString(kubectl("get mmdc"), " ")
	for _, row := range []string{
		"NAME READY REASON LEFT RIGHT PAIRS COST AGE\n",
		"couriers True Solved 2 3 3 7.91 ",
		"on-call False Infeasible 3 3 ",
		"papers True Solved 5 6 12 7.65 ",
		"reviewers True Solved 4 4 8 5.7 ",
		"shards True Solved 8 5 16 9 ",
		"shards-by-size True Solved 7 4 14 7 ",
		"transport True Solved 2 3 4 502.5 ",
	} {
		if !strings.Contains(table, row) {
			t.Errorf("no %q in:\n%s", row, table)
		}
	}
	if again := kubectl("apply -k ../../config/samples"); strings.Count(again, "unchanged") != 9 {
		t.Errorf("applying again:\n%s", again)
	}
}

func TestEveryFieldIsDescribed(t *testing.T) {
	text, err := os.ReadFile("../../config/crd/bases/mmdc.dev_matchingproblems.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var crd apiextensionsv1.CustomResourceDefinition
	if err := yaml.Unmarshal(text, &crd); err != nil {
		t.Fatal(err)
	}
	var visit func(path string, s *apiextensionsv1.JSONSchemaProps)
	visit = func(path string, s *apiextensionsv1.JSONSchemaProps) {
		for name, property := range s.Properties {
			if property.Description == "" && name != "metadata" {
				t.Errorf("kubectl explain has nothing on %s.%s", path, name)
			}
			visit(path+"."+name, &property)
		}
		if s.Items != nil {
			visit(path, s.Items.Schema)
		}
	}
	visit("mp", crd.Spec.Versions[0].Schema.OpenAPIV3Schema)
}
