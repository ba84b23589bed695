package loads

import (
	"context"
	"math"

	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Usage is one load of every point of a side, under some matching.
type Usage struct {
	Notation

	Name           string
	Side           solver.Side
	HasMin, HasMax bool
	Points         []PointUsage
}

// PointUsage is the load of one point. A limit that the load does not have is zero.
type PointUsage struct {
	Name           string
	Load, Min, Max float64
	// Broken says that the load, with every digit, is outside the limits.
	Broken bool
}

// Usage measures the loads under some pairs, which need not keep them.
func (s Set) Usage(ctx context.Context, p *problem.Problem, c *costs.Costs, pairs []solver.Pair) ([]Usage, error) {
	scope, err := newScope(p, c)
	if err != nil {
		return nil, err
	}
	usages := make([]Usage, len(s))
	for i, l := range s {
		r, err := scope.resolve(ctx, l)
		if err != nil {
			return nil, err
		}
		tally := r.newTally()
		for _, pair := range pairs {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			amount, err := r.interpret(pair.Left, pair.Right)
			if err != nil {
				return nil, r.blame(pair.Left, pair.Right, err)
			}
			tally.add(pair.Left, pair.Right, amount)
		}
		usages[i] = tally.usage()
	}
	return usages, nil
}

// Fullness orders the points by how near they are to a limit: it is the share of the max, or
// else the min as a share of the load, or else the load itself.
func (u *Usage) Fullness(p PointUsage) float64 {
	share := func(part, whole float64) float64 {
		if part == 0 {
			return 0
		}
		return min(part/whole, math.MaxFloat64)
	}
	switch {
	case u.HasMax:
		return share(p.Load, p.Max)
	case u.HasMin:
		return share(p.Min, p.Load)
	default:
		return p.Load
	}
}

// tally adds up the amounts of each point exactly.
type tally struct {
	*resolved

	sums []decimal.Sum
}

func (r *resolved) newTally() tally { return tally{r, make([]decimal.Sum, len(r.points[r.side]))} }

func (t tally) add(left, right int, amount float64) { t.sums[[2]int{left, right}[t.side]].Add(amount) }

func (t tally) usage() Usage {
	u := Usage{t.notation, t.spec.Name, t.side, t.min != nil, t.max != nil, make([]PointUsage, len(t.sums))}
	for i := range t.sums {
		sum := &t.sums[i]
		point := PointUsage{Name: t.points[t.side][i].Name, Load: min(sum.Float(), math.MaxFloat64)}
		if u.HasMin {
			point.Min, point.Broken = t.mins[i], sum.Compare(t.mins[i]) < 0
		}
		if u.HasMax {
			point.Max, point.Broken = t.maxes[i], point.Broken || sum.Compare(t.maxes[i]) > 0
		}
		u.Points[i] = point
	}
	return u
}
