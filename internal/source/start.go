package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// Start is what spec.startFrom gives.
type Start struct {
	// Matches may name points that the problem lacks.
	Matches []v1alpha1.Match
	// Warnings are those of the problem's that are about the table.
	Warnings []string
}

func startSources(spec *v1alpha1.MatchingProblemSpec) []v1alpha1.TableSource {
	if spec.StartFrom == nil {
		return nil
	}
	return []v1alpha1.TableSource{*spec.StartFrom}
}

// LoadStart reads startFrom, unless there is a last matching. It must be the last
// step of loading, so that the others go the same way with it and without.
func (l Loader) LoadStart(ctx context.Context) (Start, error) {
	if l.Spec.StartFrom == nil || l.HasLast {
		return Start{}, nil
	}
	path, earlierWarnings := problem.SpecPath.Child("startFrom"), len(l.Warnings)
	form := Form[table.Matching]{
		Row: 2 * budget.Pair, Cell: budget.Cell, MinColumns: 2, MaxColumns: 2,
		Parse: func(f table.File, columns []string, limits table.Limits) (*table.Matching, error) {
			opts := MatchingOptions(l.Problem)
			opts.Columns = columns
			return table.ReadMatching(f, opts, limits)
		},
	}
	read, at, err := ReadTable(l, path, l.Spec.StartFrom.ConfigMap, form)
	if err != nil {
		return Start{}, err
	}
	if names := read.Problems; len(names) > 1 {
		return Start{}, problem.Invalid(path, "%s has the pairs of the problems %s; keep the rows of one",
			at.File, words.List(len(names), 3, func(i int) string { return words.Quote(names[i]) }))
	}
	if err := cmp.Or(ctx.Err(), l.Budget.Spend(path, form.Row*len(read.Matches))); err != nil {
		return Start{}, err
	}
	matches := MatchesOf(read)
	if misfit := Misfit(l.Problem, matches); misfit != "" {
		l.Warn(path, "%s: %s", at.File, misfit)
	}
	return Start{Matches: matches, Warnings: l.Warnings[earlierWarnings:]}, nil
}

// MatchingOptions returns those for a table of an earlier matching of a problem that has all its points.
func MatchingOptions(p *problem.Problem) table.MatchingOptions {
	return table.MatchingOptions{
		Headings: [2]string{p.Left.Heading, p.Right.Heading},
		Find:     [2]func(string) string{nameFinder(p.Left), nameFinder(p.Right)},
		Repeats:  problem.MaxPerPair(p.Spec) > 1,
	}
}

// nameFinder finds a point by its name, or else by what printing and reading make of that.
func nameFinder(side *problem.Side) func(cell string) string {
	printed := map[string]string{}
	for i := range side.Points {
		name := side.Points[i].Name
		if cell := table.PrintedCell(name); cell != name {
			printed[cell] = name
		}
	}
	return func(cell string) string {
		if i := side.Find(cell); i != problem.Absent {
			return side.Points[i].Name
		}
		return printed[cell]
	}
}

// MatchesOf returns the rows of a table in the form in which they are published.
func MatchesOf(t *table.Matching) []v1alpha1.Match {
	matches := make([]v1alpha1.Match, len(t.Matches))
	for i, m := range t.Matches {
		matches[i] = v1alpha1.Match{Left: m.Left, Right: m.Right, Cost: m.Cost}
		if m.Quantity > 1 {
			matches[i].Quantity = m.Quantity
		}
	}
	return matches
}

// Misfit words a warning if there are matches and the problem could keep none. Otherwise it is empty.
func Misfit(p *problem.Problem, matches []v1alpha1.Match) string {
	if len(matches) == 0 || slices.ContainsFunc(matches, func(m v1alpha1.Match) bool { return hasPair(p, m.Left, m.Right) }) {
		return ""
	}
	if slices.ContainsFunc(matches, func(m v1alpha1.Match) bool { return hasPair(p, m.Right, m.Left) }) {
		return `no pair is kept, as the right point comes first; swap the columns, or call them "right" and "left" in a header`
	}
	return fmt.Sprintf("no pair is kept, as none has a point of each side; the first is %s with %s", words.Quote(matches[0].Left), words.Quote(matches[0].Right))
}

func hasPair(p *problem.Problem, left, right string) bool {
	return p.Left.Find(left) != problem.Absent && p.Right.Find(right) != problem.Absent
}
