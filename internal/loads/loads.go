// Package loads takes the weighted loads of a spec to the solver's whole numbers, and
// its answers back to the user's names and units.
package loads

import (
	"fmt"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Set is the compiled loads of a spec, the left side's first.
type Set []*load

type load struct {
	spec *v1alpha1.Load
	path *field.Path
	side solver.Side
	// sharesName says that the other side has a load of the same name.
	sharesName bool
	// min and max may be nil.
	amount, min, max *expression.Expression
}

// Compile checks the loads of a spec, and that the rest of it goes with them.
func Compile(spec *v1alpha1.MatchingProblemSpec) (set Set, _ error) {
	if !problem.HasLoads(spec) {
		return nil, nil
	}
	if err := checkAims(spec); err != nil {
		return nil, err
	}
	sides := [2][]v1alpha1.Load{spec.Left.Loads, spec.Right.Loads}
	for side, given := range sides {
		path := problem.SpecPath.Child(solver.Side(side).String(), "loads")
		for i := range given {
			l := &load{spec: &given[i], path: path.Index(i), side: solver.Side(side)}
			hasName := func(other v1alpha1.Load) bool { return other.Name == l.spec.Name }
			l.sharesName = slices.ContainsFunc(sides[1-side], hasName)
			first := slices.IndexFunc(given, hasName)
			if first < i {
				return nil, problem.Invalid(l.path.Child("name"), "%s is also the name of %s", words.Quote(l.spec.Name), path.Index(first))
			}
			if err := l.compile(); err != nil {
				return nil, err
			}
			set = append(set, l)
		}
	}
	return set, nil
}

// checkAims refuses what the solver does not combine with loads.
func checkAims(spec *v1alpha1.MatchingProblemSpec) error {
	const countBalance = "evens out numbers of partners, and does not go with loads; balance a load whose amount is 1 instead"
	switch path := problem.SpecPath; {
	case spec.Algorithm == v1alpha1.AlgorithmHungarian:
		return problem.Invalid(path.Child("algorithm"), "Hungarian does not go with loads; use Auto")
	case spec.OnInfeasible == v1alpha1.InfeasibleFairShare:
		return problem.Invalid(path.Child("onInfeasible"), "FairShare does not go with loads; set spec.onInfeasible to BestEffort")
	case problem.WeighsWorst(spec):
		return problem.Invalid(path.Child("objective"), "%s does not go with loads; use Minimize or Maximize, and rule bad pairs out with spec.allow", spec.Objective)
	case spec.Left.Balance != "":
		return problem.Invalid(path.Child("left", "balance"), countBalance)
	case spec.Right.Balance != "":
		return problem.Invalid(path.Child("right", "balance"), countBalance)
	case problem.MaxPerPair(spec) > 1:
		return problem.Invalid(problem.MaxPerPairPath, "a value above 1 does not go with loads")
	default:
		return nil
	}
}

func (l *load) compile() (err error) {
	if l.spec.Min == "" && l.spec.Max == "" && !l.spec.Balance {
		return problem.Invalid(l.path, "give min, max or balance")
	}
	if l.amount, err = l.compileField("amount", l.spec.Amount); err != nil {
		return err
	}
	if l.min, err = l.compileLimit("min", l.spec.Min); err != nil {
		return err
	}
	l.max, err = l.compileLimit("max", l.spec.Max)
	return err
}

func (l *load) compileField(name, text string) (*expression.Expression, error) {
	e, err := expression.CompileAmount(text, expression.Variables{Left: string(v1alpha1.SideLeft), Right: string(v1alpha1.SideRight), Base: true})
	if err != nil {
		return nil, problem.Invalid(l.path.Child(name), "%v", err)
	}
	return e, nil
}

func (l *load) compileLimit(name, text string) (*expression.Expression, error) {
	if text == "" {
		return nil, nil
	}
	e, err := l.compileField(name, text)
	if err == nil && (e.ReadsBase || !readsOf(e, 1-l.side).IsEmpty()) {
		return nil, problem.Invalid(l.path.Child(name), "is a limit of one %s point, so it can read %[1]s but not %s or base", l.side, 1-l.side)
	}
	return e, err
}

// String names the load in a message.
func (l *load) String() string { return "load " + l.quotedName() }

// quotedName has the side too, where the name alone would not tell two loads apart.
func (l *load) quotedName() string {
	if l.sharesName {
		return fmt.Sprintf("%s (%s)", words.Quote(l.spec.Name), l.side)
	}
	return words.Quote(l.spec.Name)
}

func readsOf(e *expression.Expression, side solver.Side) expression.Reads {
	switch {
	case e == nil:
		return expression.Reads{}
	case side == solver.Left:
		return e.Left
	default:
		return e.Right
	}
}

func (l *load) reads(side solver.Side) expression.Reads {
	return readsOf(l.amount, side).Join(readsOf(l.min, side)).Join(readsOf(l.max, side))
}

// Reads returns what the loads read of a side's points.
func (s Set) Reads(side solver.Side) (reads expression.Reads) {
	for _, l := range s {
		reads = reads.Join(l.reads(side))
	}
	return reads
}

// ReadsBase reports whether an amount refers to base.
func (s Set) ReadsBase() bool {
	return slices.ContainsFunc(s, func(l *load) bool { return l.amount.ReadsBase })
}
