// Package problem holds a MatchingProblem as plain data: its points, wherever
// they came from, and its bounds and pairs by the solver's indices. Points keep
// the fields that they were given, so a default can be told from a setting.
package problem

import (
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Problem is all of a spec but its costs.
type Problem struct {
	Spec        *v1alpha1.MatchingProblemSpec
	Left, Right *Side
	// Forbid and Require have each pair once.
	Forbid, Require []solver.Pair
}

// New returns a problem with the spec's inline points. Call Resolve once the rest are added.
func New(spec *v1alpha1.MatchingProblemSpec) *Problem {
	return &Problem{Spec: spec, Left: newSide(v1alpha1.SideLeft, &spec.Left), Right: newSide(v1alpha1.SideRight, &spec.Right)}
}

// Sides is indexed by solver.Side.
func (p *Problem) Sides() [2]*Side { return [2]*Side{p.Left, p.Right} }

// Resolve applies the defaults, and finds the groups and the pairs that the spec names.
func (p *Problem) Resolve() (err error) {
	for _, step := range []func() error{p.Left.resolveBounds, p.Right.resolveBounds, p.Left.resolveGroups, p.Right.resolveGroups} {
		if err := step(); err != nil {
			return err
		}
	}
	if p.Forbid, err = p.resolvePairs("forbid", p.Spec.Forbid, true); err != nil {
		return err
	}
	p.Require, err = p.resolvePairs("require", p.Spec.Require, false)
	return err
}

// resolvePairs resolves forbid or require. With skipAbsent, a pair may name a node
// or pod that is not there.
func (p *Problem) resolvePairs(name string, named []v1alpha1.Pair, skipAbsent bool) ([]solver.Pair, error) {
	pairs := make([]solver.Pair, 0, len(named))
	seen := make(map[solver.Pair]bool, len(named))
	for i, names := range named {
		pair := solver.Pair{Left: p.Left.Find(names.Left), Right: p.Right.Find(names.Right)}
		switch {
		case pair.Left == Absent && (!skipAbsent || !p.Left.mayLack(names.Left, p.Right)):
			return nil, p.Left.Unknown(Origin{Path: SpecPath.Child(name).Index(i)}, names.Left, p.Right)
		case pair.Right == Absent && (!skipAbsent || !p.Right.mayLack(names.Right, p.Left)):
			return nil, p.Right.Unknown(Origin{Path: SpecPath.Child(name).Index(i)}, names.Right, p.Left)
		case pair.Left != Absent && pair.Right != Absent && !seen[pair]:
			seen[pair] = true
			pairs = append(pairs, pair)
		}
	}
	return pairs, nil
}

// Edit returns the problem that an edit to the spec would give, with its defaults
// applied anew. The edit sees every point as if it were inline, and must leave
// their names and order alone.
func (p *Problem) Edit(edit func(*v1alpha1.MatchingProblemSpec)) (*Problem, error) {
	spec, left, right := *p.Spec, *p.Left, *p.Right
	spec.Forbid, spec.Require = slices.Clone(spec.Forbid), slices.Clone(spec.Require)
	left.Spec, right.Spec = &spec.Left, &spec.Right
	edited := &Problem{Spec: &spec, Left: &left, Right: &right}
	for _, s := range edited.Sides() {
		s.Points = slices.Clone(s.Points)
		s.Spec.Points, s.Spec.Groups = s.Points, s.Spec.Groups.DeepCopy()
	}
	edit(&spec)
	return edited, edited.Resolve()
}

// Model returns the solver's problem, without costs. It keeps the pairs of an
// earlier matching whose points are still there.
func (p *Problem) Model(last []v1alpha1.Match) solver.Problem {
	return solver.Problem{
		Left: p.Left.Bounds, Right: p.Right.Bounds, LeftGroups: p.Left.solverGroups(), RightGroups: p.Right.solverGroups(),
		Forbid: p.Forbid, Require: p.Require, Keep: p.Pairs(last),
		Maximize:   p.Spec.Objective == v1alpha1.ObjectiveMaximize,
		BestEffort: p.Spec.OnInfeasible == v1alpha1.InfeasibleBestEffort,
	}
}

// Pairs returns those of the matches whose points the problem has.
func (p *Problem) Pairs(matches []v1alpha1.Match) (pairs []solver.Pair) {
	for _, m := range matches {
		pair := solver.Pair{Left: p.Left.Find(m.Left), Right: p.Right.Find(m.Right)}
		if pair.Left != Absent && pair.Right != Absent {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// Names returns a pair as the spec would name it.
func (p *Problem) Names(pair solver.Pair) v1alpha1.Pair {
	return v1alpha1.Pair{Left: p.Left.Points[pair.Left].Name, Right: p.Right.Points[pair.Right].Name}
}

// QuotePair names a pair in a message.
func (p *Problem) QuotePair(pair solver.Pair) string {
	names := p.Names(pair)
	return fmt.Sprintf("%s with %s", words.Quote(names.Left), words.Quote(names.Right))
}
