package solver_test

import (
	"cmp"
	"errors"
	"flag"
	"math/big"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

var loadSeeds = flag.Int("load-seeds", 4000, "how many random problems with loads to hold against brute force")

// standing ranks the matchings of a problem with loads.
type standing struct {
	score
	peaks []*big.Rat
	total int64
}

func (s *standing) compareBeforeCost(t *standing) int {
	return cmp.Or(cmp.Compare(s.missing, t.missing), slices.CompareFunc(s.peaks, t.peaks, (*big.Rat).Cmp))
}

func (s *standing) compare(t *standing) int {
	return cmp.Or(s.compareBeforeCost(t), cmp.Compare(s.cost, t.cost))
}

func sumsOf(p *solver.Problem, load solver.Load, pairs []solver.Pair) []int64 {
	sums := make([]int64, len([][]solver.Bounds{p.Left, p.Right}[load.Side]))
	for _, pair := range pairs {
		ends := []int{pair.Left, pair.Right}
		if load.Amount != nil {
			sums[ends[load.Side]] += load.Amount(pair.Left, pair.Right)
		} else {
			sums[ends[load.Side]] += load.Sizes[ends[1-load.Side]]
		}
	}
	return sums
}

// standingOf returns nil for pairs that are no matching.
func standingOf(p *solver.Problem, pairs []solver.Pair, s score) *standing {
	if s.missing > 0 && !p.BestEffort {
		return nil
	}
	own := &standing{score: s, total: s.cost}
	for _, pair := range slices.Compact(slices.SortedFunc(slices.Values(p.Keep), func(a, b solver.Pair) int {
		return cmp.Or(a.Left-b.Left, a.Right-b.Right)
	})) {
		if !slices.Contains(pairs, pair) {
			own.cost += p.ChangeCost
		}
	}
	for _, load := range p.Loads {
		peak := new(big.Rat)
		for point, sum := range sumsOf(p, load, pairs) {
			share := int64(1)
			if load.Max != nil {
				share = load.Max[point]
			}
			if load.Min != nil && sum < load.Min[point] || load.Max != nil && sum > share {
				return nil
			}
			if load.Balance && share > 0 && big.NewRat(sum, share).Cmp(peak) > 0 {
				peak = big.NewRat(sum, share)
			}
		}
		own.peaks = append(own.peaks, peak)
	}
	return own
}

func (d dice) load(p *solver.Problem) solver.Load {
	load := solver.Load{Side: solver.Side(d.IntN(2)), Balance: d.oneIn(3)}
	counts := []int{len(p.Left), len(p.Right)}
	points, partners, top := counts[load.Side], counts[1-load.Side], int64(pick(d, 3, 10, 100, 1e9))
	draw := func(n int, most int64) []int64 {
		values := make([]int64, n)
		for i := range values {
			values[i] = d.Int64N(most + 1)
		}
		return values
	}
	if d.oneIn(2) {
		load.Sizes = draw(partners, top)
		for i, step := 0, int64(pick(d, 1, 1, 2, 5)); i < partners; i++ {
			load.Sizes[i] -= load.Sizes[i] % step
		}
	} else {
		cells := draw(points*partners, top)
		load.Amount = func(left, right int) int64 { return cells[left*counts[1]+right] }
	}
	if d.oneIn(4) {
		load.Min = draw(points, top*2/3)
	}
	if !d.oneIn(4) {
		load.Max = draw(points, top*int64(1+partners/max(points, 1)))
		for i := range load.Max {
			if load.Max[i] += top / 2; load.Min != nil {
				load.Max[i] += load.Min[i]
			}
			if !load.Balance && d.oneIn(8) {
				load.Max[i] = solver.NoMax
			}
		}
	}
	return load
}

func (d dice) withLoads(p *solver.Problem) *solver.Problem {
	for range pick(d, 1, 1, 2, 3) {
		p.Loads = append(p.Loads, d.load(p))
	}
	if len(p.Left) > 0 && len(p.Right) > 0 && d.oneIn(3) {
		for range d.IntN(2 * len(p.Left)) {
			p.Keep = append(p.Keep, solver.Pair{Left: d.IntN(len(p.Left)), Right: d.IntN(len(p.Right))})
		}
		p.ChangeCost = int64(pick(d, 0, 0, 3, 1000))
	}
	return p
}

func resultStanding(t *testing.T, seed int, p *solver.Problem, r *solver.Result) *standing {
	t.Helper()
	s, ok := rate(p, tabulate(p), pairsOf(r))
	got := standingOf(p, pairsOf(r), s)
	if !ok || got == nil {
		t.Fatalf("seed %d: %v is not a matching", seed, r.Matches)
	}
	if err := solver.Verify(t.Context(), p, r); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return got
}

// checkClaims holds a gap against every matching.
func checkClaims(t *testing.T, seed int, p *solver.Problem, r *solver.Result, all []*standing) {
	t.Helper()
	got, bound := resultStanding(t, seed, p, r), r.Gap.Bound
	if p.Maximize {
		bound = -bound
	}
	for _, s := range all {
		asGood := s.missing <= got.missing
		for k, peak := range s.peaks {
			if value, _ := peak.Float64(); asGood && value < r.Loads[k].PeakBound*(1-1e-15) {
				t.Fatalf("seed %d: load %d can have the peak %v, below its bound of %v", seed, k, value, r.Loads[k].PeakBound)
			}
			asGood = asGood && peak.Cmp(got.peaks[k]) <= 0
		}
		if s.missing < r.Gap.ShortfallBound || r.Gap.Optimal && s.compare(got) < 0 || asGood && s.cost-s.total <= got.cost-got.total && s.total < bound {
			t.Fatalf("seed %d: %+v belies %+v for %+v", seed, s, r.Gap, got)
		}
	}
}

func allStandings(p *solver.Problem) (all []*standing) {
	eachMatching(p, func(pairs []solver.Pair, s score) {
		if own := standingOf(p, pairs, s); own != nil {
			all = append(all, own)
		}
	})
	return all
}

func TestLoadsAgreeWithBruteForce(t *testing.T) {
	outcomes := map[string]int{}
	for seed := range *loadSeeds {
		d := newDice(seed)
		left := d.IntN(7)
		p := d.withLoads(d.problem(left, d.IntN(min(7, 1+14/max(left, 1))), seed%2 == 0))
		all := allStandings(p)
		r, err := solver.Solve(t.Context(), p, solver.Options{})
		_, counts := errors.AsType[*solver.InfeasibleError](err)
		input, _ := errors.AsType[*solver.InputError](err)
		fault, _ := errors.AsType[*solver.LoadError](err)
		switch {
		case len(all) == 0 && fault != nil && (fault.Fault == solver.NoCombination || fault.Need > fault.Room):
			outcomes[string(rune('0'+fault.Fault))]++
			continue
		case len(all) == 0 && (counts || input != nil && input.Field == "Require"):
			continue
		case err != nil:
			t.Fatalf("seed %d, with %d matchings: %v", seed, len(all), err)
		}
		outcomes["solved"]++
		checkClaims(t, seed, p, r, all)
		if !r.Gap.Optimal || r.Gap.Bound != r.Total {
			t.Fatalf("seed %d: %+v and %+v for a total of %d, want a proof that it is optimal", seed, r.Gap, r.Loads, r.Total)
		}
		// With hardly any work, the claims are weaker but as true.
		if r, err = solver.Solve(t.Context(), p, solver.Options{Effort: 1e-5}); err == nil {
			checkClaims(t, seed, p, r, all)
			if !r.Gap.Optimal {
				outcomes["unproven"]++
			}
		} else if !errors.Is(err, solver.ErrNoMatchingFound) {
			t.Fatalf("seed %d, with little effort: %v", seed, err)
		}
	}
	if len(outcomes) < 8 || outcomes["solved"] < *loadSeeds/4 {
		t.Errorf("the outcomes %v are too few to mean much", outcomes)
	}
}

// Floats cannot tell such numbers apart, so there may be no proof. No claim may be false.
func TestLoadsWithTheLargestNumbers(t *testing.T) {
	solved := 0
	for seed := range *loadSeeds / 10 {
		d := newDice(seed)
		p := d.withLoads(d.problem(4, 3, seed%2 == 0))
		costs := tabulate(p)
		for _, row := range costs {
			for i := range row {
				row[i] = (p.MaxCost()-2000)*int64(pick(d, 1, 1, -1, 0)) + d.Int64N(5)
			}
		}
		p.Costs = costs
		for k, load := range p.Loads {
			near := func() int64 { return p.MaxAmount()*int64(pick(d, 0, 1, 1)) ^ d.Int64N(4) }
			for i := range load.Sizes {
				load.Sizes[i] = min(near(), p.MaxAmount())
			}
			for i := range load.Max {
				load.Max[i] = near() + near()
			}
			p.Loads[k].Min = nil
		}
		all := allStandings(p)
		r, err := solver.Solve(t.Context(), p, solver.Options{Effort: 0.002})
		if err == nil {
			solved++
			checkClaims(t, seed, p, r, all)
		} else if len(all) > 0 && !errors.Is(err, solver.ErrNoMatchingFound) || errors.Is(err, solver.ErrNotOptimal) {
			t.Fatalf("seed %d, with %d matchings: %v", seed, len(all), err)
		}
	}
	if solved < *loadSeeds/40 {
		t.Errorf("only %d were solved", solved)
	}
}
