package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// newObject writes the problem as a user would.
func newObject(name string, in instance) *v1alpha1.MatchingProblem {
	spec := v1alpha1.MatchingProblemSpec{Left: newSide("l", in.left), Right: newSide("r", in.right)}
	if in.maximize {
		spec.Objective = v1alpha1.ObjectiveMaximize
	}
	if in.bestEffort {
		spec.OnInfeasible = v1alpha1.InfeasibleBestEffort
	}
	if in.hungarian {
		spec.Algorithm = v1alpha1.AlgorithmHungarian
	}
	if in.fairShare {
		spec.OnInfeasible = v1alpha1.InfeasibleFairShare
	}
	if spec.Right.Balance = in.balance; in.perPair > 1 {
		spec.MaxPerPair = new(intstr.FromInt(in.perPair))
	}
	for s, written := range []*v1alpha1.Side{&spec.Left, &spec.Right} {
		for i, own := range in.own[s] {
			written.Points[i].Demand, written.Points[i].Capacity = new(int32(own.demand)), new(int32(own.capacity))
		}
		addGroups(written, in.grouped[s])
	}
	in.costs.addTo(&spec)
	if in.edit != nil {
		in.edit(&spec)
	}
	return &v1alpha1.MatchingProblem{
		TypeMeta:   metav1.TypeMeta{APIVersion: v1alpha1.GroupVersion.String(), Kind: "MatchingProblem"},
		ObjectMeta: metav1.ObjectMeta{Name: strings.ToLower(strings.ReplaceAll(name, "/", "-"))},
		Spec:       spec,
	}
}

func newSide(prefix string, s side) v1alpha1.Side {
	written := v1alpha1.Side{
		Demand: new(int32(s.demand)),
		Points: repeat(s.count, func(i int) v1alpha1.Point { return v1alpha1.Point{Name: prefix + strconv.Itoa(i)} }),
	}
	if s.capacity != unlimited {
		written.Capacity = new(int32(s.capacity))
	}
	return written
}

func addGroups(s *v1alpha1.Side, grouping *grouping) {
	if grouping == nil {
		return
	}
	if s.Groups = (&v1alpha1.Groups{Label: "group"}); grouping.perPartner > 0 {
		s.Groups.MaxPerPartner = new(int32(grouping.perPartner))
	}
	for g, bounds := range grouping.groups {
		s.Groups.Overrides = append(s.Groups.Overrides, v1alpha1.GroupOverride{
			Value: strconv.Itoa(g), Demand: new(int32(bounds.demand)), Capacity: new(int32(bounds.capacity)),
		})
	}
	for i := range s.Points {
		s.Points[i].Labels = map[string]string{s.Groups.Label: strconv.Itoa(grouping.of[i])}
	}
}

func (m matrix) addTo(spec *v1alpha1.MatchingProblemSpec) {
	spec.Cost.Matrix = repeat(len(m), func(l int) []float64 {
		return repeat(len(m[l]), func(r int) float64 { return float64(m[l][r]) })
	})
}

func (p pairList) addTo(spec *v1alpha1.MatchingProblemSpec) {
	for _, listed := range p.pairs {
		spec.Cost.Pairs = append(spec.Cost.Pairs, v1alpha1.PairCost{
			Left:  spec.Left.Points[listed.left].Name,
			Right: spec.Right.Points[listed.right].Name,
			Cost:  float64(listed.cost),
		})
	}
	if p.fallback != nil {
		spec.Cost.Default = new(float64(*p.fallback))
	}
}

func (g geometry) addTo(spec *v1alpha1.MatchingProblemSpec) {
	for i, p := range g.left {
		spec.Left.Points[i].Coordinates = p
	}
	for i, p := range g.right {
		spec.Right.Points[i].Coordinates = p
	}
	spec.Cost.Metric, spec.Cost.Decimals = g.metric.name, new(int32(g.decimals))
	if !g.complete() {
		spec.Cost.MaxDistance = &g.maxDistance
	}
}

// readStatus returns the optimum and the solve time of a solved spec. The status
// of an infeasible problem has no time.
func readStatus(spec *v1alpha1.MatchingProblemSpec, status *v1alpha1.MatchingProblemStatus) (measurement, error) {
	ready := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionReady)
	switch {
	case ready == nil:
		return measurement{}, errors.New("the status has no Ready condition")
	case ready.Reason == v1alpha1.ReasonInfeasible:
		return measurement{Optimum: optimum{Infeasible: true}}, nil
	case ready.Reason == v1alpha1.ReasonTimeout:
		return measurement{TimedOut: true}, nil
	case ready.Status != metav1.ConditionTrue || status.Solver == nil:
		return measurement{}, fmt.Errorf("%s: %s", ready.Reason, ready.Message)
	}

	total, ok := new(big.Rat).SetString(status.TotalCost)
	if ok && spec.Cost.Decimals != nil {
		total.Mul(total, new(big.Rat).SetFloat64(math.Pow10(int(*spec.Cost.Decimals))))
	}
	if !ok || !total.IsInt() || !total.Num().IsInt64() {
		return measurement{}, fmt.Errorf("the total cost %q is not a whole number of units", status.TotalCost)
	}
	return measurement{
		Optimum: optimum{Cost: total.Num().Int64(), Shortfall: status.TotalShortfall},
		Solve:   status.Solver.Duration.Duration,
	}, nil
}
