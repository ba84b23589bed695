package manifest

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

func TestAgreesWithTheAPIServer(t *testing.T) {
	const sides = "left: {}, right: {}, "
	valid := []string{
		tinyYAML,
		withSpec(sides + "cost: {pairs: []}"),
		withSpec(sides + "cost: {matrix: []}"),
		withSpec(sides + "cost: {default: -1, decimals: 0}"),
		withSpec(sides + "cost: {maxDistance: 0}, timeout: 1h30m, suspend: true, algorithm: Hungarian"),
		withSpec(sides + "cost: null, forbid: null"),
		withSpec("left: {capacity: 0, demand: 0}, right: {capacity: 2147483647}"),
		withSpec(afterSample("{name: ' ', demand: 2.0, capacity: null, coordinates: [1e-300, 12345678901234567890]}")),
		withSpec(afterSample("{name: " + strings.Repeat("é", 1024) + ", labels: {'any key': ''}}")),
	}
	invalid := []string{
		header,
		tinyYAML + "extra: 1",
		strings.Replace(tinyYAML, "name: m", "name: Not_A_Name", 1),
		strings.Replace(tinyYAML, "name: m", "name: m, lables: {}", 1),
		strings.Replace(tinyYAML, "name: m", "name: m, labels: {k: 'a b'}", 1),
		strings.Replace(tinyYAML, "name: m", "", 1),
		withSpec("left: {}, right: null"),
		withSpec("left: {demand: 3, capacity: 2}, right: {}"),
		withSpec("left: {points: [{name: a, demand: 3, capacity: 2}]}, right: {}"),
		withSpec("left: {Demand: 3}, right: {}"),
		withSpec(sides + "objective: maximize"),
		withSpec(sides + "onInfeasible: ''"),
		withSpec(sides + "suspend: 'true'"),
		withSpec(sides + "timeout: 30"),
		withSpec(sides + "timeout: 0s"),
		withSpec(sides + "timeout: 2d"),
		withSpec(sides + "timeout: 99999999999h"),
		withSpec(sides + "cost: {matrix: [[]]}"),
		withSpec(sides + "cost: {metric: Cosine, pairs: []}"),
		withSpec(sides + "cost: {matrix: [], default: 1}"),
		withSpec(sides + "cost: {maxDistance: 1, default: 1}"),
		withSpec(sides + "cost: {maxDistance: -1}"),
		withSpec(sides + "cost: {decimals: 19}"),
		withSpec(sides + "cost: {pairs: [{left: a, right: b}]}"),
		withSpec(sides + "require: [{left: a, right: ''}]"),
	}
	for _, point := range []string{
		"null", "a", "[]", "{}", "{name: null}", "{name: ''}", "{name: no}", "{name: " + strings.Repeat("é", 1025) + "}",
		"{name: a, x: 1}", "{name: a, x: null}", "{name: a, demand: -1}", "{name: a, demand: 0.5}", "{name: a, capacity: 2147483648}",
		"{name: a, coordinates: 1}", "{name: a, coordinates: [null]}", "{name: a, coordinates: [[1]]}", "{name: a, labels: {k: 1}}",
	} {
		invalid = append(invalid, withSpec(afterSample(point)))
	}

	create := startServer(t)
	for _, text := range valid {
		stored, err := create(text)
		problems, errs := readAll(text)
		if err != nil || len(problems) != 1 {
			t.Errorf("%s\nthe server says %v, and we say %q", text, err, errs)
		} else if diff := cmp.Diff(stored.Spec, problems[0].Spec); diff != "" {
			t.Errorf("%s\n(-server +ours):\n%s", text, diff)
		}
	}
	for _, text := range invalid {
		_, err := create(text)
		if _, errs := readAll(text); err == nil || errs == nil {
			t.Errorf("%s\nthe server says %v, and we say %q", text, err, errs)
		}
	}
}

// startServer returns a function that creates a manifest in a dry run, as strictly as kubectl.
func startServer(t *testing.T) func(text string) (*v1alpha1.MatchingProblem, error) {
	t.Helper()
	env, err := controlplane.Start("../../..")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := env.Stop(); err != nil {
			t.Error(err)
		}
	})
	server, err := client.New(env.Config, client.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return func(text string) (*v1alpha1.MatchingProblem, error) {
		var object unstructured.Unstructured
		if err := yaml.Unmarshal([]byte(text), &object); err != nil {
			t.Fatal(err)
		}
		object.SetNamespace("default")
		if err := server.Create(t.Context(), &object, client.DryRunAll, client.FieldValidation("Strict")); err != nil {
			return nil, err
		}
		mp := new(v1alpha1.MatchingProblem)
		if err := runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, mp); err != nil {
			t.Fatalf("%s\nthe server took what the operator cannot read: %v", text, err)
		}
		return mp, nil
	}
}
