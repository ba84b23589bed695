package main

import (
	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// variant is a family's input with other aims.
type variant struct {
	name string
	// against names the variant that its time is compared with. The plain one has no name.
	against string
	edit    func(*v1alpha1.MatchingProblemSpec)
}

var variants = []variant{
	{name: "/before", edit: func(spec *v1alpha1.MatchingProblemSpec) { spec.Right.Balance = v1alpha1.BalanceBeforeCost }},
	{name: "/after", edit: func(spec *v1alpha1.MatchingProblemSpec) { spec.Right.Balance = v1alpha1.BalanceAfterCost }},
	{name: "/worst", edit: func(spec *v1alpha1.MatchingProblemSpec) { spec.Objective = v1alpha1.ObjectiveMinimizeWorst }},
	{name: "/fair", edit: func(spec *v1alpha1.MatchingProblemSpec) { spec.OnInfeasible = v1alpha1.InfeasibleFairShare }},
	{name: "/short", edit: overdemand(v1alpha1.InfeasibleBestEffort)},
	{name: "/short-fair", against: "/short", edit: overdemand(v1alpha1.InfeasibleFairShare)},
}

// overdemand has the left side ask for more than the right can give.
func overdemand(policy v1alpha1.InfeasiblePolicy) func(*v1alpha1.MatchingProblemSpec) {
	return func(spec *v1alpha1.MatchingProblemSpec) {
		demand := *spec.Right.Capacity*int32(len(spec.Right.Points))/int32(len(spec.Left.Points)) + 1
		spec.Left.Demand, spec.Left.Capacity, spec.OnInfeasible = &demand, &demand, policy
	}
}

// withAims follows each family by its variants.
func withAims(plain []family) (families []family) {
	for _, f := range plain {
		families = append(families, f)
		for _, v := range variants {
			families = append(families, family{name: f.name + v.name, baseline: f.name + v.against, generate: func(s source) instance {
				in := f.generate(s)
				in.edit = v.edit
				return in
			}})
		}
	}
	return families
}
