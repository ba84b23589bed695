package loads

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/formula"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	// maxStored is the most amounts that are stored although a formula could give them.
	maxStored = 1 << 22
	// maxPairs bounds the pairs whose amounts are worked out one by one.
	maxPairs = 1 << 30
	// tabledPerPoint bounds the work on the tables of a formula.
	tabledPerPoint = 64
)

// amounts are what each pair adds to a load, in the user's unit.
type amounts struct {
	// at is cheap and safe for concurrent use. It means nothing for a pair that is not allowed.
	at func(left, right int) float64
	// byPartner says that the point whose load it is makes no difference.
	byPartner bool
	survey    survey
}

// evaluation works out the amounts of one load.
type evaluation struct {
	*resolved
	amounts

	budget *budget.Budget
	// formula is nil if only the interpreter can evaluate the amount.
	formula *formula.Formula
}

// evaluate fails on the first allowed pair whose amount is not a number of zero or more.
func (r *resolved) evaluate(ctx context.Context, b *budget.Budget) (amounts, error) {
	e := &evaluation{resolved: r, budget: b}
	if len(r.points[0]) == 0 || len(r.points[1]) == 0 {
		return amounts{at: func(_, _ int) float64 { return 0 }, byPartner: true}, nil
	}
	classes := [2]expression.Classes{r.amount.Left.Classify(r.points[0]), r.amount.Right.Classify(r.points[1])}
	cells, pairs := len(classes[0].First)*len(classes[1].First), 0
	for left := range r.points[0] {
		pairs += len(r.bases.Partners(left))
	}
	e.byPartner = !r.amount.ReadsBase && len(classes[r.side].First) == 1
	if !e.byPartner {
		if err := e.lower(ctx); err != nil {
			return amounts{}, err
		}
	}
	var err error
	if e.byPartner || (!r.amount.ReadsBase && cells <= pairs && e.stores(cells)) {
		err = e.byClass(ctx, classes)
	} else {
		err = e.byPair(ctx, pairs)
	}
	return e.amounts, err
}

// lower finds the formula of the amount, if it has one.
func (e *evaluation) lower(ctx context.Context) (err error) {
	f := formula.New()
	l := expression.Lowering{
		Formula: f, Points: e.points,
		MaxCells: min(tabledPerPoint*(len(e.points[0])+len(e.points[1])), e.budget.Left/budget.Cell),
		Hold:     func(bytes int) error { return e.budget.Hold(e.path, bytes, 0) },
	}
	f.Cost, err = l.Lower(ctx, e.amount)
	if errors.Is(err, expression.ErrNoFormula) {
		return nil
	}
	e.formula = f
	return err
}

func (e *evaluation) stores(count int) bool {
	return e.formula == nil || count <= min(maxStored, e.budget.Left/budget.Amount/2)
}

// reserve takes the memory for so many amounts.
func (e *evaluation) reserve(count int) error {
	if most := e.budget.Left / budget.Amount; count > most {
		return e.tooMany(count, most)
	}
	return e.budget.Spend(e.path, count*budget.Amount)
}

func (e *evaluation) tooMany(count, most int) error {
	return problem.TooLarge(e.path.Child("amount"), "would have to be worked out for %d different pairs, and there is room for %d; "+
		"let it read one point, or labels that many points share, or list the pairs in spec.cost.pairsFrom", count, most)
}

// estimate sets the amounts of a left point with some right points, as far as the formula gives
// them. It leaves a value that is not zero or more where the interpreter must decide.
func (e *evaluation) estimate(row []float64, left int, rights []int32) {
	for k, right := range rights {
		switch {
		case e.formula == nil:
			row[k] = math.NaN()
		case e.amount.ReadsBase:
			row[k] = e.bases.At(left, int(right))
		default:
			row[k] = 0
		}
	}
	if e.formula == nil {
		return
	}
	e.formula.Evaluate(row, []int32{int32(left)}, rights)
	for k, v := range row {
		if v > math.MaxFloat64 {
			row[k] = 0 // The pair has no cost.
		} else if v > 0 {
			row[k] = e.cleanAmount(v)
		}
	}
}

// byClass stores an amount for each two classes of points that the expression tells apart.
func (e *evaluation) byClass(ctx context.Context, classes [2]expression.Classes) error {
	rows, columns := classes[0], classes[1]
	width := len(columns.First)
	if err := e.reserve(len(rows.First) * width); err != nil {
		return err
	}
	rights := make([]int32, width)
	for j, right := range columns.First {
		rights[j] = int32(right)
	}
	cells := make([]float64, len(rows.First)*width)
	leftMembers, rightMembers := rows.Members(), columns.Members()
	for i, left := range rows.First {
		row := cells[i*width:][:width]
		e.estimate(row, left, rights)
		for j := range row {
			if row[j] >= 0 {
				continue
			}
			var failure error
			if row[j], failure = e.interpret(left, columns.First[j]); failure != nil {
				failure = e.blameAny(ctx, failure, leftMembers[i], rightMembers[j])
			}
			if err := cmp.Or(ctx.Err(), failure); err != nil {
				return err
			}
		}
		e.survey.add(row)
	}
	e.at = func(left, right int) float64 { return cells[rows.Of[left]*width+columns.Of[right]] }
	return nil
}

// blameAny names a pair of two classes for which the amount failed, unless none is allowed.
func (e *evaluation) blameAny(ctx context.Context, failure error, lefts, rights []int) error {
	for _, left := range lefts {
		k := slices.IndexFunc(rights, func(right int) bool { return e.bases.Allows(ctx, left, right) })
		if k >= 0 {
			return e.blame(left, rights[k], failure)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// byPair goes over every pair that has a cost. It stores their amounts if they are few or
// have no formula, and otherwise only those that the formula does not give.
func (e *evaluation) byPair(ctx context.Context, pairs int) error {
	if pairs > maxPairs {
		return e.tooMany(pairs, maxPairs)
	}
	if !e.stores(pairs) {
		return e.byFormula(ctx)
	}
	if err := e.reserve(pairs); err != nil {
		return err
	}
	rows := make([][]float64, len(e.points[0]))
	for left := range rows {
		rows[left] = make([]float64, len(e.bases.Partners(left)))
		if err := e.fill(ctx, rows[left], left, func(solver.Pair, float64) error { return nil }); err != nil {
			return err
		}
	}
	e.at = func(left, right int) float64 {
		if k, has := e.bases.Position(left, right); has {
			return rows[left][k]
		}
		return 0
	}
	return nil
}

func (e *evaluation) byFormula(ctx context.Context) error {
	interpreted := map[solver.Pair]float64{}
	keep := func(pair solver.Pair, amount float64) error {
		interpreted[pair] = amount
		return e.budget.Spend(e.path, budget.Pair)
	}
	row := make([]float64, len(e.points[1]))
	for left := range e.points[0] {
		if err := e.fill(ctx, row[:len(e.bases.Partners(left))], left, keep); err != nil {
			return err
		}
	}
	e.at = func(left, right int) float64 {
		var one [1]float64
		e.estimate(one[:], left, []int32{int32(right)})
		if one[0] >= 0 {
			return one[0]
		}
		return interpreted[solver.Pair{Left: left, Right: right}]
	}
	return nil
}

// fill sets the amounts of a left point with its partners, and passes on those that took the interpreter.
func (e *evaluation) fill(ctx context.Context, row []float64, left int, interpreted func(solver.Pair, float64) error) (err error) {
	rights := e.bases.Partners(left)
	e.estimate(row, left, rights)
	for k, right := range rights {
		if row[k] >= 0 {
			continue
		}
		row[k] = 0
		if !e.bases.Allows(ctx, left, int(right)) {
			continue
		}
		if row[k], err = e.interpret(left, int(right)); err != nil {
			return e.blame(left, int(right), err)
		}
		if err := cmp.Or(ctx.Err(), interpreted(solver.Pair{Left: left, Right: int(right)}, row[k])); err != nil {
			return err
		}
	}
	e.survey.add(row)
	return ctx.Err()
}
