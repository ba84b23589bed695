package flow

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
)

func randomSide(r *rand.Rand, points int, squared bool) Side {
	bounds := func(scale int) Bounds {
		lo := r.IntN(5) / 3
		return Bounds{lo * scale, (lo + r.IntN(4)) * scale}
	}
	s := Side{Groups: make([]Bounds, r.IntN(4))}
	for g := range s.Groups {
		s.Groups[g] = bounds(1 + r.IntN(points))
	}
	for range points {
		weight := 1 + r.IntN(4)/3
		s.Points, s.Weights = append(s.Points, bounds(weight)), append(s.Weights, int32(weight))
		s.GroupOf = append(s.GroupOf, r.Int32N(int32(len(s.Groups)+1))-1)
		s.Terms = append(s.Terms, Term{Slope: r.Int64N(5), Squared: squared, Centre: r.IntN(3)})
	}
	return s
}

func randomProblem(r *rand.Rand) *Problem {
	rows, cols, squared, values := 1+r.IntN(40), 1+r.IntN(40), r.IntN(4) == 0, 2+r.Int64N(40)
	p := &Problem{
		Rows: randomSide(r, rows, false), Cols: randomSide(r, cols, squared),
		PerPair: 1 + r.Int32N(3), Span: 10_000, MaxArcs: 1 << 20,
	}
	if !squared && r.IntN(2) == 0 {
		p.Penalty = p.Span
	}
	for _, sides := range [][2]*Side{{&p.Rows, &p.Cols}, {&p.Cols, &p.Rows}} {
		if own, groups := sides[0], len(sides[1].Groups); groups > 0 && r.IntN(2) == 0 {
			taken := Limit{r.Int32N(int32(len(own.Points))), r.Int32N(int32(groups))}
			own.Limits = LimitBounds{1 + r.IntN(2), map[Limit]int{taken: 1}}
		}
	}
	cells := make([][]int64, rows)
	for row := range cells {
		for col := range cols {
			c := r.Int64N(values) - values/3
			if r.IntN(8) == 0 {
				if p.PerPair > 1 && p.Rows.Weights[row]*p.Cols.Weights[col] == 1 {
					p.Stretches = append(p.Stretches, Stretch{int32(row), int32(col), 1, c})
				}
				c = cost.Forbidden
			}
			cells[row] = append(cells[row], c)
		}
	}
	p.Costs = &cost.Table{Rows: rows, Cols: cols, Base: &cost.Matrix{Cells: cells, Cols: cols}}
	return p
}

// objective is the cost of the flows with their terms and penalties.
func objective(p *Problem, flows []Flow) (total int64) {
	through := [2][]int{make([]int, p.Costs.Rows), make([]int, p.Costs.Cols)}
	for _, f := range flows {
		total += f.Cost * int64(f.Amount)
		through[0][f.Row] += int(f.Amount)
		through[1][f.Col] += int(f.Amount)
	}
	for i, s := range []*Side{&p.Rows, &p.Cols} {
		ofGroups := make([]int, len(s.Groups))
		for point, flow := range through[i] {
			t := s.Terms[point]
			total += t.Slope*int64(flow) + p.Span*int64(max(0, s.Points[point].Lo-flow))
			for unit := 0; t.Squared && unit < flow; unit++ {
				total += int64(2*(unit/int(s.Weights[point])-t.Centre) + 1)
			}
			if g := s.GroupOf[point]; g != NoGroup {
				ofGroups[g] += flow
			}
		}
		for g, flow := range ofGroups {
			total += p.Span * int64(max(0, s.Groups[g].Lo-flow))
		}
	}
	return total
}

func TestPivotsFromAnyPricesAgreeWithPaths(t *testing.T) {
	agreesWithPaths(t, (*network).bySimplex)
}

func TestExchangesFromAnyPricesAgreeWithPaths(t *testing.T) {
	agreesWithPaths(t, func(n *network, p *Problem, guess *Solution) (*Solution, error) {
		p.Stretches, p.Cols.Limits = nil, LimitBounds{}
		return n.byExchanges(p, guess)
	})
}

func isInfeasible(err error) bool {
	_, isCut := errors.AsType[*Cut](err)
	return isCut || errors.Is(err, errUnmet)
}

func agreesWithPaths(t *testing.T, method func(*network, *Problem, *Solution) (*Solution, error)) {
	t.Helper()
	const seeds = 2000
	feasible := 0
	for seed := range uint64(seeds) {
		r := rand.New(rand.NewPCG(seed, 1))
		p, guess, scale := randomProblem(r), &Solution{}, int64(1)<<r.IntN(18)
		for range p.Costs.Cols {
			guess.Cols.Points = append(guess.Cols.Points, r.Int64N(2*scale)-scale)
		}
		got, err := method(newNetwork(t.Context(), p, nil), p, guess)
		want, pathsErr := newNetwork(t.Context(), p, nil).byScaling(p)
		if isInfeasible(err) && isInfeasible(pathsErr) {
			continue
		}
		if err != nil || pathsErr != nil {
			t.Fatalf("seed %d: got %v, and by paths %v", seed, err, pathsErr)
		}
		feasible++
		if got, want := objective(p, got.Flows), objective(p, want.Flows); got != want {
			t.Fatalf("seed %d: got %d, and by paths %d", seed, got, want)
		}
	}
	if feasible < seeds/3 || feasible == seeds {
		t.Errorf("%d of %d problems are feasible", feasible, seeds)
	}
}
