// Package certify checks the proofs of a search for a problem with loads. It uses nothing
// of that search.
//
// For any multipliers, the objective of a matching is at least the sum of each multiplier times
// the end of the range that it prices, plus the least that each variable can add at its reduced
// cost. That is computed in floating point, less a bound on the rounding error.
package certify

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// ErrRejected reports a proof that does not show what it should.
var ErrRejected = errors.New("a proof does not hold")

// roundoff is twice the relative error of one operation.
const roundoff = 0x1p-52

// sum adds up products, and knows how far off it can be.
type sum struct {
	value, magnitude float64
	terms            int
}

func (s *sum) add(factor float64, units int64) {
	if term := float64(factor * float64(units)); term != 0 {
		s.value, s.magnitude, s.terms = s.value+term, s.magnitude+math.Abs(term), s.terms+1
	}
}

// atLeast is no more than the exact sum.
func (s sum) atLeast() float64 { return s.value - float64(float64(s.terms+4)*roundoff*s.magnitude) }

// prices holds multipliers by constraint, and their part of the bound.
type prices struct {
	listed []float64
	limits map[int]float64
	ends   sum
}

func newPrices(aim *linear.Aim, multipliers []linear.Multiplier) (*prices, error) {
	p := &prices{listed: make([]float64, aim.Listed()), limits: map[int]float64{}}
	for _, m := range multipliers {
		_, _, _, isLimit := aim.LimitOf(m.Constraint)
		// Within these magnitudes no product overflows or underflows.
		size := math.Abs(m.Value)
		switch {
		case !(size > 1e-100 && size < 1e100), m.Constraint < 0, p.of(m.Constraint) != 0:
			return nil, ErrRejected
		case m.Constraint < len(p.listed):
			p.listed[m.Constraint] = m.Value
		case isLimit && m.Value < 0:
			p.limits[m.Constraint] = m.Value
		default:
			return nil, ErrRejected
		}
		if r := aim.Range(m.Constraint); m.Value > 0 {
			p.ends.add(m.Value, r.Lo)
		} else {
			p.ends.add(m.Value, r.Hi)
		}
	}
	return p, nil
}

func (p *prices) of(constraint int) float64 {
	if constraint < len(p.listed) {
		return p.listed[constraint]
	}
	return p.limits[constraint]
}

// reduced is no more than the reduced cost of a variable.
func (p *prices) reduced(objective int64, terms []linear.Term) float64 {
	var s sum
	s.add(1, objective)
	for _, t := range terms {
		s.add(-p.of(t.Constraint), t.Amount)
	}
	return s.atLeast()
}

func pairObjective(aim *linear.Aim, cost int64) int64 {
	if aim.Objective == linear.Cost {
		return cost
	}
	return 0
}

func shortObjective(aim *linear.Aim) int64 {
	if aim.Objective == linear.Shortfall {
		return 1
	}
	return 0
}

// Bound returns a value that the objective of no matching of the aim is below.
func Bound(ctx context.Context, aim *linear.Aim, multipliers []linear.Multiplier) (int64, error) {
	p, err := newPrices(aim, multipliers)
	if err != nil {
		return 0, err
	}
	rows := make([]float64, aim.Costs.Rows)
	err = par.For(ctx, len(rows), aim.LineWork(), func() func(from, to int) error {
		r := rowBound{aim: aim, prices: p, line: aim.NewLine(), estimates: make([]float64, aim.Costs.Cols)}
		return func(from, to int) error {
			for row := from; row < to; row++ {
				rows[row] = r.least(row)
			}
			return nil
		}
	})
	total := p.ends
	for _, least := range rows {
		total.add(least, 1)
	}
	for k := range aim.Counts() {
		terms := aim.Terms(nil, linear.Variable{Row: int32(k), Col: linear.None})
		total.add(min(0, p.reduced(shortObjective(aim), terms)), aim.MostShort(k))
	}
	return whole(total.atLeast()), err
}

// whole rounds a bound up, as every objective is a whole number.
func whole(bound float64) int64 {
	switch {
	case bound >= 0x1p63:
		return math.MaxInt64
	case bound > -0x1p63:
		return int64(math.Ceil(bound))
	default:
		return math.MinInt64
	}
}

// rowBound finds the least that the pairs of a row add to the bound.
type rowBound struct {
	aim       *linear.Aim
	prices    *prices
	line      *linear.Line
	estimates []float64
	// cols holds the part of an estimate that each column and its group give.
	cols  []float64
	terms []linear.Term
}

func (r *rowBound) least(row int) float64 {
	var s sum
	r.line.Read(row)
	required := r.aim.Required.Row(row)
	for i, estimate := range r.estimate(row) {
		col := r.line.Cols[i]
		isRequired := len(required) > 0 && required[0].Col == col
		if isRequired {
			required = required[1:]
		} else if estimate >= 0 {
			continue
		}
		r.terms = r.aim.Terms(r.terms, linear.Variable{Row: int32(row), Col: col})
		reduced := r.prices.reduced(pairObjective(r.aim, r.line.Costs[i]), r.terms)
		fits := !slices.ContainsFunc(r.terms, func(t linear.Term) bool { return t.Amount > r.aim.Range(t.Constraint).Hi })
		if isRequired || fits && reduced < 0 {
			s.add(reduced, 1)
		}
	}
	return s.atLeast()
}

// estimate returns no more than the reduced cost of each pair of the line. Each term is
// lowered by more than all rounding can add. Limits are left out, as they only raise it.
func (r *rowBound) estimate(row int) []float64 {
	aim, cols, listed := r.aim, r.line.Cols, r.prices.listed
	margin := float64(len(aim.Loads)+16) * roundoff
	lowered := func(x float64) float64 { return x - float64(margin*math.Abs(x)) }
	counts := func(side, point int) float64 {
		value := lowered(-listed[aim.Point(side, point)])
		if g := aim.Sides[side].Group(point); g != linear.None {
			value += lowered(-listed[aim.Group(side, g)])
		}
		return value
	}
	if r.cols == nil {
		for col := range aim.Costs.Cols {
			r.cols = append(r.cols, counts(linear.Cols, col))
		}
	}
	own, estimates := counts(linear.Rows, row), r.estimates[:len(cols)]
	for i, col := range cols {
		estimates[i] = lowered(float64(pairObjective(aim, r.line.Costs[i]))) + own + r.cols[col]
	}
	for k, amounts := range r.line.Amounts {
		prices, onCols := listed[aim.Load(k, 0):], aim.Loads[k].Side == linear.Cols
		for i, amount := range amounts {
			point := row
			if onCols {
				point = int(cols[i])
			}
			estimates[i] += lowered(float64(-prices[point] * float64(amount)))
		}
	}
	return estimates
}
