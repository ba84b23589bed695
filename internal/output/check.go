// Package output writes a problem's matching where workloads can use it: in a ConfigMap,
// and in a label on its objects. An answer that does not fit an output is a failed
// solve, so the outputs and the status always hold the same last good matching.
package output

import (
	"fmt"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

var (
	configMapPath = problem.SpecPath.Child("output", "configMap")
	labelPath     = problem.SpecPath.Child("output", "label")
)

func configMapOf(spec *v1alpha1.MatchingProblemSpec) *v1alpha1.ConfigMapOutput {
	if spec.Output == nil {
		return nil
	}
	return spec.Output.ConfigMap
}

func labelOf(spec *v1alpha1.MatchingProblemSpec) *v1alpha1.LabelOutput {
	if spec.Output == nil {
		return nil
	}
	return spec.Output.Label
}

func sideOf(p *problem.Problem, name v1alpha1.SideName) *problem.Side {
	if name == v1alpha1.SideLeft {
		return p.Left
	}
	return p.Right
}

func fault(reason string, path *field.Path, format string, args ...any) error {
	return &problem.Error{Reason: reason, Path: path, Detail: fmt.Sprintf(format, args...)}
}

// CheckSpec finds what no answer could mend.
func CheckSpec(p *problem.Problem) error {
	if err := checkConfigMapName(p.Spec); err != nil {
		return err
	}
	if out := configMapOf(p.Spec); out != nil {
		for _, point := range sideOf(p, out.By).Points {
			if err := checkKey(out, point.Name); err != nil {
				return err
			}
		}
	}
	switch out := labelOf(p.Spec); {
	case out == nil:
	case len(validation.IsQualifiedName(out.Key)) > 0:
		return problem.Invalid(labelPath.Child("key"), "%s cannot be the key of a label", words.Quote(out.Key))
	case !sideOf(p, out.Side).Live:
		return problem.Invalid(labelPath.Child("side"), "spec.%s takes no points from nodes, pods or objects, so it has nothing to label", out.Side)
	}
	return nil
}

func checkConfigMapName(spec *v1alpha1.MatchingProblemSpec) error {
	switch out := configMapOf(spec); {
	case out == nil:
	case len(validation.IsDNS1123Subdomain(out.Name)) > 0:
		return problem.Invalid(configMapPath.Child("name"), "%s cannot be the name of a ConfigMap, which has lower-case letters, digits, '-' and '.'", words.Quote(out.Name))
	case slices.Contains(source.ConfigMapNames(spec), out.Name):
		return problem.Invalid(configMapPath.Child("name"), "the problem also reads the ConfigMap %s; choose another name", words.Quote(out.Name))
	}
	return nil
}

func checkKey(out *v1alpha1.ConfigMapOutput, name string) error {
	if len(validation.IsConfigMapKey(name)) == 0 {
		return nil
	}
	return fault(v1alpha1.ReasonInvalidOutput, configMapPath.Child("by"),
		"the %s point %s cannot be a key, which has up to 253 letters, digits, '-', '_' and '.', and does not start with '..'", out.By, words.Quote(name))
}

// CheckAnswer finds what keeps a matching out of the outputs.
func CheckAnswer(p *problem.Problem, matches []v1alpha1.Match) error {
	if out := configMapOf(p.Spec); out != nil {
		if _, err := render(out, matches, pointNames(p, out.By)); err != nil {
			return err
		}
	}
	out := labelOf(p.Spec)
	if out == nil {
		return nil
	}
	side := sideOf(p, out.Side)
	_, err := partners(out, matches, func(name string) bool { return !side.CanSetBounds(side.Find(name)) })
	return err
}

func pointNames(p *problem.Problem, side v1alpha1.SideName) (names []string) {
	for _, point := range sideOf(p, side).Points {
		names = append(names, point.Name)
	}
	return names
}

// partners returns the value of the label for each object that has a partner.
func partners(out *v1alpha1.LabelOutput, matches []v1alpha1.Match, isObject func(string) bool) (map[string]string, error) {
	values := map[string]string{}
	for _, m := range matches {
		own, partner := problem.Ends(m, out.Side)
		switch first := values[own]; {
		case !isObject(own):
			continue
		case first != "":
			return nil, fault(v1alpha1.ReasonInvalidOutput, labelPath, "%s has both %s and %s, but a label holds one partner; set spec.%s.capacity to 1",
				words.Quote(own), words.Quote(first), words.Quote(partner), out.Side)
		case len(validation.IsValidLabelValue(partner)) > 0:
			return nil, fault(v1alpha1.ReasonInvalidOutput, labelPath,
				"%s cannot be the value of a label, which has up to 63 letters, digits, '-', '_' and '.', with a letter or digit at each end", words.Quote(partner))
		}
		values[own] = partner
	}
	return values, nil
}

func breaksLine(name string) bool { return strings.ContainsAny(name, "\n\r\t\x00") }
