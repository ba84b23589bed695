// Package problem holds a MatchingProblem as plain data: its points, wherever
// they came from, and its bounds and pairs by the solver's indices. Points keep
// the fields that they were given, so a default can be told from a setting.
package problem

import (
	"fmt"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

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
	// RequireOrigins says where each of Require was given.
	RequireOrigins []Origin
	// ForbidRows and RequireRows are the pairs of forbidFrom and requireFrom.
	ForbidRows, RequireRows []Row
	// Labelled are the pairs that the output label states now.
	Labelled []v1alpha1.Match
	// Remembered are the points of the sources with a grace period.
	Remembered []v1alpha1.RememberedPoints
	// Warnings are about input that could have been meant in another way.
	Warnings []string
}

// Row is a pair from a table.
type Row struct {
	v1alpha1.Pair

	At Origin
}

// Warn adds a warning about a field, unless there are enough.
func (p *Problem) Warn(path *field.Path, format string, args ...any) {
	const maxWarnings = 5
	if len(p.Warnings) < maxWarnings {
		p.Warnings = append(p.Warnings, path.String()+": "+fmt.Sprintf(format, args...))
	}
}

// New returns a problem with the spec's inline points. Call Resolve once the rest are added.
func New(spec *v1alpha1.MatchingProblemSpec) *Problem {
	return &Problem{Spec: spec, Left: newSide(v1alpha1.SideLeft, &spec.Left), Right: newSide(v1alpha1.SideRight, &spec.Right)}
}

// Sides is indexed by solver.Side.
func (p *Problem) Sides() [2]*Side { return [2]*Side{p.Left, p.Right} }

// Resolve applies the defaults, and finds the groups and the pairs that the spec names.
func (p *Problem) Resolve() (err error) {
	for _, step := range []func() error{p.checkMaxPerPair, p.Left.resolveBounds, p.Right.resolveBounds, p.Left.resolveGroups, p.Right.resolveGroups} {
		if err := step(); err != nil {
			return err
		}
	}
	if p.Forbid, _, err = p.resolvePairs("forbid", p.Spec.Forbid, p.ForbidRows, true); err != nil {
		return err
	}
	p.Require, p.RequireOrigins, err = p.resolvePairs("require", p.Spec.Require, p.RequireRows, false)
	return err
}

// resolvePairs resolves forbid or require. With skipAbsent, a pair may name a point
// that the costs could. Only without are the origins returned.
func (p *Problem) resolvePairs(name string, inline []v1alpha1.Pair, rows []Row, skipAbsent bool) (pairs []solver.Pair, origins []Origin, _ error) {
	seen := make(map[solver.Pair]bool, len(inline)+len(rows))
	for i := range len(inline) + len(rows) {
		var row Row
		if i < len(inline) {
			row = Row{inline[i], Origin{Path: SpecPath.Child(name).Index(i)}}
		} else {
			row = rows[i-len(inline)]
		}
		pair := solver.Pair{Left: p.Left.Find(row.Left), Right: p.Right.Find(row.Right)}
		swapped := pair.Left == Absent && pair.Right == Absent && p.Left.Find(row.Right) != Absent && p.Right.Find(row.Left) != Absent
		switch {
		case swapped && row.At.File != "":
			return nil, nil, row.At.Invalid("the right point comes first; name the columns of left and right with configMap.columns")
		case swapped, pair.Left == Absent && (!skipAbsent || !p.mayLack(p.Left, row.Left)):
			return nil, nil, p.unknown(p.Left, row.Left, row.At, skipAbsent)
		case pair.Right == Absent && (!skipAbsent || !p.mayLack(p.Right, row.Right)):
			return nil, nil, p.unknown(p.Right, row.Right, row.At, skipAbsent)
		case pair.Left == Absent:
			p.ignore(p.Left, row.Left, func() Origin { return row.At })
		case pair.Right == Absent:
			p.ignore(p.Right, row.Right, func() Origin { return row.At })
		case !seen[pair]:
			seen[pair], pairs = true, append(pairs, pair)
			if !skipAbsent {
				origins = append(origins, row.At)
			}
		}
	}
	return pairs, origins, nil
}

// ListFields words the fields that give the forbidden or the required pairs.
func (p *Problem) ListFields(require bool) string {
	name, inline, tables := "spec.forbid", p.Spec.Forbid, p.Spec.ForbidFrom
	if require {
		name, inline, tables = "spec.require", p.Spec.Require, p.Spec.RequireFrom
	}
	switch {
	case len(tables) == 0:
		return name
	case len(inline) == 0:
		return name + "From"
	default:
		return name + " and " + name + "From"
	}
}

// Edit returns the problem that an edit to the spec would give, with its defaults
// applied anew. The edit sees every point and pair as if it were inline, and must leave
// the points' names and order alone.
func (p *Problem) Edit(edit func(*v1alpha1.MatchingProblemSpec)) (*Problem, error) {
	spec, left, right := *p.Spec, *p.Left, *p.Right
	spec.Forbid, spec.Require = nil, nil
	for _, pair := range p.Forbid {
		spec.Forbid = append(spec.Forbid, p.Names(pair))
	}
	for _, pair := range p.Require {
		spec.Require = append(spec.Require, p.Names(pair))
	}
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
	m := solver.Problem{
		Left: p.Left.Bounds, Right: p.Right.Bounds, LeftGroups: p.Left.solverGroups(), RightGroups: p.Right.solverGroups(),
		Forbid: p.Forbid, Require: p.Require, MaxPerPair: MaxPerPair(p.Spec),
		Maximize: Maximizes(p.Spec), WorstPair: WeighsWorst(p.Spec),
		BestEffort:  p.Spec.OnInfeasible == v1alpha1.InfeasibleBestEffort,
		FairShare:   p.Spec.OnInfeasible == v1alpha1.InfeasibleFairShare,
		LeftBalance: balances[p.Spec.Left.Balance], RightBalance: balances[p.Spec.Right.Balance],
	}
	m.Keep, m.KeepQuantities = p.Pairs(last)
	return m
}

// Pairs returns those of the matches whose points the problem has, and their quantities.
func (p *Problem) Pairs(matches []v1alpha1.Match) (pairs []solver.Pair, quantities []int) {
	for _, m := range matches {
		pair := solver.Pair{Left: p.Left.Find(m.Left), Right: p.Right.Find(m.Right)}
		if pair.Left != Absent && pair.Right != Absent {
			pairs, quantities = append(pairs, pair), append(quantities, m.Units())
		}
	}
	return pairs, quantities
}

// Ends returns the point of a match on the given side, and its partner.
func Ends(m v1alpha1.Match, side v1alpha1.SideName) (own, partner string) {
	if side == v1alpha1.SideLeft {
		return m.Left, m.Right
	}
	return m.Right, m.Left
}

// MatchOn undoes Ends.
func MatchOn(side v1alpha1.SideName, own, partner string) v1alpha1.Match {
	left, right := Ends(v1alpha1.Match{Left: own, Right: partner}, side)
	return v1alpha1.Match{Left: left, Right: right}
}

// WithLabelled adds to a last matching the labels of the objects that it does not name.
func (p *Problem) WithLabelled(last []v1alpha1.Match) []v1alpha1.Match {
	if len(p.Labelled) == 0 {
		return last
	}
	side, named := p.Spec.Output.Label.Side, map[string]bool{}
	for _, m := range last {
		own, _ := Ends(m, side)
		named[own] = true
	}
	return slices.Concat(last, slices.DeleteFunc(slices.Clone(p.Labelled), func(m v1alpha1.Match) bool {
		own, _ := Ends(m, side)
		return named[own]
	}))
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
