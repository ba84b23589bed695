package source

import (
	"context"
	"slices"

	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime/schema"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// Target is an object that output.label applies to.
type Target struct {
	*Object

	Kind schema.GroupVersionKind
}

// labelOutput returns that of a spec, if it is on the given side.
func labelOutput(spec *v1alpha1.MatchingProblemSpec, side v1alpha1.SideName) *v1alpha1.LabelOutput {
	if spec.Output == nil || spec.Output.Label == nil || spec.Output.Label.Side != side {
		return nil
	}
	return spec.Output.Label
}

func (s *Set) mayLabel(spec *v1alpha1.MatchingProblemSpec, side v1alpha1.SideName, sel *selection) error {
	output, kind := labelOutput(spec, side), sel.Kind.GroupKind()
	if output == nil || s.Grants == nil || s.Grants.mayLabel(kind, output.Key) {
		return nil
	}
	return problem.Invalid(problem.SpecPath.Child("output", "label", "key"),
		"%s is not among the operator's --output-labels, which its administrator sets", words.Quote(kind.String()+"="+output.Key))
}

// Targets returns the selected objects that a spec may label. An entry with a fault has none.
func (s *Set) Targets(spec *v1alpha1.MatchingProblemSpec) (targets []Target) {
	for _, side := range sideNames {
		if labelOutput(spec, side) == nil {
			continue
		}
		seen := map[schema.GroupKind]map[string]bool{}
		for _, sel := range selections(spec, side) {
			kind := sel.Kind.GroupKind()
			objects, err := s.selected(sel, s.objects[kind])
			if err != nil || s.mayLabel(spec, side, sel) != nil {
				continue
			}
			for _, object := range objects {
				if !object.Gone && !seen[kind][object.Name] {
					seen[kind], targets = with(seen[kind], object.Name, true), append(targets, Target{object, sel.Kind})
				}
			}
		}
	}
	return targets
}

// ReadTargets is Targets for the objects as they are now.
func (r Reader) ReadTargets(ctx context.Context, mp *v1alpha1.MatchingProblem) ([]Target, error) {
	set := r.newSet(mp)
	if err := r.readLive(ctx, mp, set); err != nil {
		return nil, err
	}
	return set.Targets(&mp.Spec), nil
}

// FirstLabelled returns one of the targets that a problem's own label output applies to, or nil.
func FirstLabelled(mp *v1alpha1.MatchingProblem, targets []Target) *Target {
	for _, sel := range selections(&mp.Spec, mp.Spec.Output.Label.Side) {
		i := slices.IndexFunc(targets, func(t Target) bool {
			return t.Kind.GroupKind() == sel.Kind.GroupKind() && (t.Namespace == "" || t.Namespace == mp.Namespace) && sel.Selector.Matches(labels.Set(t.Labels))
		})
		if i >= 0 {
			return &targets[i]
		}
	}
	return nil
}
