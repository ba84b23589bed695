package costs

import (
	"context"
	"fmt"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	// longestDigits is how many significant digits the largest computed cost keeps at least.
	longestDigits = 9
	// exactUnits holds the 15 digits within which a float is the decimal that it shows.
	exactUnits = 1e15 - 1
	// quietUnits leaves a computed cost 12 or 13 digits: short of the noise that
	// arithmetic leaves in a float, so that 0.1 + 0.2 ties with 0.3.
	quietUnits = 1e13 - 1
)

// run is one solve of a problem, and the terms for the unit of its costs.
type run struct {
	*problem.Problem

	budget *budget.Budget
	search Search
	// limit bounds each cost, and changeCost, in units.
	limit int64
	// limitedByUnits says that the limit is as low as it is because pairs repeat.
	limitedByUnits bool
	decimals       *int32
	changeCost     float64
	// once says that a search takes too long to be repeated in another unit.
	once bool
}

// solve searches with costs in units of 10^-places.
func (r *run) solve(ctx context.Context, costs solver.Costs, places int) (*Solution, error) {
	units, exact := decimal.Round(r.changeCost, places)
	result, err := r.search(ctx, costs, units, places)
	solved := &Solution{Result: result, Places: places}
	if !exact {
		solved.Notes = []string{fmt.Sprintf("spec.changeCost was rounded to %s, as the costs are.", unit(places))}
	}
	return solved, err
}

// outsizedChangeCost reports a changeCost that leaves the costs too few digits.
func (r *run) outsizedChangeCost(places int) error {
	return problem.Invalid(problem.SpecPath.Child("changeCost"), "%g would force the costs to be rounded to %s; "+
		"lower it, since any value above the most that changes could save has the same effect", r.changeCost, unit(places))
}

// numbers are costs that are all at hand, as floats.
type numbers struct {
	path   *field.Path
	values [][]float64
	// left and right count the points, or the classes of them, that have costs of their own.
	left, right int
	// computed says that an expression gave the values.
	computed bool
}

// solve turns the values into whole units, which arrange puts in the solver's form.
func (n numbers) solve(ctx context.Context, r *run, arrange func(units [][]int64) solver.Costs) (*Solution, error) {
	rows := len(n.values)
	if r.changeCost > 0 {
		n.values = append(n.values[:rows:rows], []float64{r.changeCost})
	}
	table, note, err := n.scale(r)
	if err != nil {
		return nil, err
	}
	solved, err := r.solve(ctx, arrange(table.Rows[:rows]), table.Places)
	if note != "" {
		solved.Notes = append(solved.Notes, note)
	}
	return solved, err
}

// scale turns the values into whole units, with a note if that lost digits
// which the user did not ask to lose.
func (n numbers) scale(r *run) (table *decimal.Table, note string, err error) {
	asked := r.decimals
	if asked == nil && n.computed && r.limit > quietUnits {
		if table, ok := n.withoutNoise(r); ok {
			return table, "", nil
		}
	}
	if asked == nil {
		table, err = decimal.Fit(n.values, r.limit)
	} else {
		table, err = decimal.FitPlaces(n.values, int(*asked), r.limit)
	}
	if err != nil {
		return nil, "", problem.Invalid(n.path, "%v", err)
	}

	switch {
	case !table.Rounded:
	case r.limitedByUnits && (table.Places < 0 || asked == nil && n.areShort()):
		return nil, "", tooManyUnits(table.Largest, table.Places)
	case asked == nil:
		victim, erased := table.Erased(n.values, n.left, n.right)
		if erased && table.Largest == r.changeCost {
			return nil, "", r.outsizedChangeCost(table.Places)
		} else if erased {
			return nil, "", problem.Invalid(n.path, "a cost of magnitude %g would force costs such as %g to be rounded to %s, "+
				"which could change the answer; to rule a pair out, %s%s", table.Largest, victim, unit(table.Places), n.wayToForbid(), decimalsAdvice(table.Places))
		}
		return table, roundingNote("Costs", table.Places), nil
	case table.Places < int(*asked) && table.Largest == r.changeCost:
		return nil, "", r.outsizedChangeCost(table.Places)
	case table.Places < int(*asked):
		return nil, "", problem.Invalid(problem.CostPath.Child("decimals"), "a cost of magnitude %g can be kept to %s at best, not to %s; "+
			"ask for fewer or, if that cost is meant to rule a pair out, use spec.forbid",
			table.Largest, unit(table.Places), unit(int(*asked)))
	}
	if table.Largest >= 1<<53 {
		note = fmt.Sprintf("Costs as large as %g are read to about 16 significant digits.", table.Largest)
	}
	return table, note, nil
}

// areShort holds if the values are decimals that a float holds exactly.
func (n numbers) areShort() bool {
	table, err := decimal.Fit(n.values, exactUnits)
	return err == nil && !table.Rounded
}

// tooManyUnits reports costs that lose digits because of the quantities that they are multiplied by.
func tooManyUnits(largest float64, places int) error {
	return problem.Invalid(problem.MaxPerPairPath, "allows so many units that, at costs of up to %g, their total could overflow 64 bits; "+
		"lower it or the points' bounds, or count in larger units%s", largest, decimalsAdvice(places))
}

// withoutNoise fits computed costs within quietUnits, unless the digits that
// this drops may be meant: those of short decimals, of whole numbers, or of
// costs far below the largest.
func (n numbers) withoutNoise(r *run) (*decimal.Table, bool) {
	if table, err := decimal.Fit(n.values, min(exactUnits, r.limit)); err != nil || !table.Rounded {
		return table, err == nil && table.Places >= 0
	}
	table, err := decimal.Fit(n.values, quietUnits)
	if err != nil || table.Places < 0 || table.Largest == r.changeCost {
		return nil, false
	}
	_, erased := table.Erased(n.values, 0, 0)
	return table, !erased
}

func (n numbers) wayToForbid() string {
	if n.computed {
		return "use spec.allow or spec.forbid"
	}
	return "list it in spec.forbid and give it an ordinary cost"
}

// unit says how finely costs are rounded, to follow "rounded to".
func unit(places int) string {
	if places < 0 {
		return fmt.Sprintf("multiples of 1e%d", -places)
	}
	return words.Count(places, "decimal place")
}

// decimalsAdvice offers to make a rounding the user's choice, where spec.cost.decimals can say so.
func decimalsAdvice(places int) string {
	const most = 18
	if places < 0 {
		return ""
	}
	return fmt.Sprintf("; if such digits do not matter, set spec.cost.decimals to %d or fewer", min(places, most))
}

func roundingNote(what string, places int) string {
	return fmt.Sprintf("%s were rounded to %s, the finest that fit in 64-bit sums.", what, unit(places))
}
