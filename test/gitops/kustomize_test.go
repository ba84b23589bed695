package gitops

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"
)

// everyReference returns JSON with the name "table" in each field of a schema that names a
// ConfigMap, and the paths of those that are read.
func everyReference(schema *apiextensionsv1.JSONSchemaProps, path string) (_ json.RawMessage, paths []string) {
	if schema.Items != nil {
		item, paths := everyReference(schema.Items.Schema, path)
		return slices.Concat([]byte("["), item, []byte(","), item, []byte("]")), paths
	}
	if _, named := schema.Properties["name"]; named && strings.Contains(strings.ToLower(path), "configmap") {
		if path == "spec.output.configMap" {
			return json.RawMessage(`{"name": "table", "by": "left"}`), nil
		}
		return json.RawMessage(`{"name": "table", "key": "` + path + `"}`), []string{path}
	}
	var fields []string
	for name, property := range schema.Properties {
		if text, found := everyReference(&property, path+"."+name); strings.Contains(string(text), "table") {
			fields, paths = append(fields, `"`+name+`": `+string(text)), append(paths, found...)
		}
	}
	return json.RawMessage("{" + strings.Join(fields, ", ") + "}"), paths
}

func TestProblemsFollowGeneratedConfigMaps(t *testing.T) {
	text, err := os.ReadFile("config/crd/bases/mmdc.dev_matchingproblems.yaml")
	check(t, err)
	var crd apiextensionsv1.CustomResourceDefinition
	check(t, yaml.Unmarshal(text, &crd))
	schema := crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"]
	spec, paths := everyReference(&schema, "spec")
	if !slices.Contains(paths, "spec.startFrom.configMap") || !slices.Contains(paths, "spec.left.pointsFrom.configMap") {
		t.Fatalf("the walk of the CRD found only %q", paths)
	}

	dir := t.TempDir()
	check(t, os.CopyFS(filepath.Join(dir, "component"), os.DirFS("config/kustomize")))
	for file, content := range map[string]string{
		"base/problem.yaml":       "apiVersion: mmdc.dev/v1alpha1\nkind: MatchingProblem\nmetadata: {name: p}\nspec: " + string(spec),
		"base/kustomization.yaml": "components: [../component]\nresources: [problem.yaml]\nconfigMapGenerator: [{name: table, literals: [a=b]}]",
		"overlay/kustomization.yaml": "resources: [../base]\nnamespace: team\nnamePrefix: prod-\n" +
			"configMapGenerator: [{name: table, behavior: merge, literals: [c=d]}]",
	} {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, file)), 0o700))
		check(t, os.WriteFile(filepath.Join(dir, file), []byte(content), 0o600))
	}
	for _, root := range []string{"base", "overlay"} {
		built := kubectl(t, "kustomize "+filepath.Join(dir, root))
		generated := regexp.MustCompile(`kind: ConfigMap\nmetadata:\n  name: (\S*table-\w+)`).FindStringSubmatch(built)
		if generated == nil {
			t.Fatalf("no generated ConfigMap in:\n%s", built)
		}
		names := map[string][]string{}
		for _, reference := range regexp.MustCompile(`(?:key|by): (\S+)\n +name: (\S+)`).FindAllStringSubmatch(built, -1) {
			names[reference[1]] = append(names[reference[1]], reference[2])
		}
		for _, path := range paths {
			if got := slices.Compact(names[path]); !slices.Equal(got, generated[1:]) {
				t.Errorf("%s: %s names %q, want %s", root, path, got, generated[1])
			}
		}
		if got := names["left"]; !slices.Equal(got, []string{"table"}) {
			t.Errorf("%s: the output was renamed to %q", root, got)
		}
	}
}
