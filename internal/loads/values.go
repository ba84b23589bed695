package loads

import (
	"context"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// scope is the problem that expressions are evaluated on.
type scope struct {
	problem *problem.Problem
	points  [2][]expression.Point
	bases   *costs.Bases
	// geometric says that base is a distance, and so the result of arithmetic.
	geometric bool
}

func newScope(p *problem.Problem, c *costs.Costs) (*scope, error) {
	bases, err := c.Bases(p)
	return &scope{p, [2][]expression.Point{costs.ExpressionPoints(p.Left), costs.ExpressionPoints(p.Right)}, bases, c.Geometric}, err
}

// cleaner returns what takes the noise of arithmetic out of an expression's values. Those
// that were only read stay as they were written.
func (s *scope) cleaner(e *expression.Expression) func(float64) float64 {
	if e.Calculates() || (e.ReadsBase && s.geometric) {
		return decimal.WithoutNoise
	}
	return func(v float64) float64 { return v }
}

// resolved is a load with the limits of each point, in the user's unit.
type resolved struct {
	*load
	*scope

	// mins and maxes are nil where the load has no such limit.
	mins, maxes []float64
	notation    Notation
	cleanAmount func(float64) float64
}

func (s *scope) resolve(ctx context.Context, l *load) (r *resolved, err error) {
	r = &resolved{load: l, scope: s, notation: s.notationOf(l), cleanAmount: s.cleaner(l.amount)}
	if r.mins, err = r.limits(ctx, "min", l.min); err != nil {
		return nil, err
	}
	if r.maxes, err = r.limits(ctx, "max", l.max); err != nil {
		return nil, err
	}
	for i := range min(len(r.mins), len(r.maxes)) {
		if r.mins[i] > r.maxes[i] {
			return nil, problem.Invalid(l.path.Child("min"), "for %s: gives %s, which is above its max of %s",
				words.Quote(s.points[l.side][i].Name), r.notation.Format(r.mins[i]), r.notation.Format(r.maxes[i]))
		}
	}
	return r, nil
}

// limits evaluates min or max once for each class of points.
func (r *resolved) limits(ctx context.Context, name string, e *expression.Expression) ([]float64, error) {
	if e == nil {
		return nil, nil
	}
	points, clean := r.points[r.side], r.cleaner(e)
	classes := readsOf(e, r.side).Classify(points)
	limits := make([]float64, len(points))
	for i, class := range classes.Of {
		if first := classes.First[class]; first < i {
			limits[i] = limits[first]
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		limit, err := e.Amount(&points[i], &points[i], 0)
		if err != nil {
			return nil, problem.Invalid(r.path.Child(name), "for %s: %s", words.Quote(points[i].Name), advise(err))
		}
		limits[i] = clean(limit)
	}
	return limits, nil
}

// interpret evaluates the amount of one pair.
func (r *resolved) interpret(left, right int) (float64, error) {
	base := 0.0
	if r.amount.ReadsBase {
		base = r.bases.At(left, right)
	}
	amount, err := r.amount.Amount(&r.points[0][left], &r.points[1][right], base)
	return r.cleanAmount(amount), err
}

func (r *resolved) blame(left, right int, cause error) error {
	text := advise(cause)
	if r.amount.ReadsBase && r.bases.At(left, right) < 0 {
		text += "; to leave out the pairs whose base is negative, set spec.allow to 'base >= 0.0'"
	}
	return problem.Invalid(r.path.Child("amount"), "for %s: %s", r.problem.QuotePair(solver.Pair{Left: left, Right: right}), text)
}

// advise words an error, with the cause of a missing label that its usual advice would hide.
func advise(err error) string {
	cause, _, _ := strings.Cut(err.Error(), ";")
	key, missing := strings.CutPrefix(cause, "no such key: ")
	if missing && slices.Contains([]string{"demand", "capacity"}, strings.ToLower(key)) {
		return cause + "; a column or field of that name bounds the number of partners and is no label, so give it another name"
	}
	if missing {
		// Empty text, the usual default, is no amount.
		return strings.Replace(err.Error(), `.orValue("")`, `.orValue("0")`, 1)
	}
	return err.Error()
}
