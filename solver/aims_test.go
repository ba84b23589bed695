package solver_test

import (
	"cmp"
	"errors"
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

var aimSeeds = flag.Int("aim-seeds", 8000, "random problems to hold against brute force")

// rank has a number for each aim, in order. Less is better.
type rank [7]int64

func (a rank) compare(b rank) int { return slices.Compare(a[:], b[:]) }

// rankOf rates the quantities of all pairs, row by row, straight from the definitions of
// the aims. It returns false if they break a capacity.
func rankOf(p *solver.Problem, costs solver.Matrix, quantities []int) (r rank, ok bool) {
	ok, r[2] = true, math.MinInt64
	weigh := func(b solver.Bounds, counts func(left, right int) bool) (n int64) {
		for cell, q := range quantities {
			if q > 0 && counts(cell/len(p.Right), cell%len(p.Right)) {
				n += int64(q)
			}
		}
		missing := max(0, int64(b.Demand)-n)
		r[0], r[1] = r[0]+missing, r[1]+missing*missing
		ok = ok && (n <= int64(b.Capacity) || b.Capacity == solver.Unlimited)
		return n
	}
	side := func(bounds []solver.Bounds, groups *solver.Groups, balance solver.Balance, partners int, ends func(left, right int) (own, other int)) {
		for i, b := range bounds {
			n := weigh(b, func(l, r int) bool { own, _ := ends(l, r); return own == i })
			if at := map[solver.Balance]int{solver.BalanceBeforeCost: 3, solver.BalanceAfterCost: 5}[balance]; at > 0 {
				r[at] += n * n
			}
		}
		for g := 0; groups != nil && g < len(groups.Bounds); g++ {
			weigh(groups.Bounds[g], func(l, r int) bool { own, _ := ends(l, r); return groups.Of[own] == g })
			for j := 0; j < partners && groups.MaxPerPartner > 0; j++ {
				weigh(solver.Bounds{Capacity: groups.MaxPerPartner}, func(l, r int) bool { own, other := ends(l, r); return groups.Of[own] == g && other == j })
			}
		}
	}
	side(p.Left, p.LeftGroups, p.LeftBalance, len(p.Right), func(l, r int) (int, int) { return l, r })
	side(p.Right, p.RightGroups, p.RightBalance, len(p.Left), func(l, r int) (int, int) { return r, l })
	for cell, q := range quantities {
		if q == 0 {
			continue
		}
		pair := solver.Pair{Left: cell / len(p.Right), Right: cell % len(p.Right)}
		c, kept := costs[pair.Left][pair.Right], 0
		if p.Maximize {
			c = -c
		}
		if at := slices.Index(p.Keep, pair); at >= 0 && p.KeepQuantities != nil {
			kept = min(q, p.KeepQuantities[at])
		} else if at >= 0 {
			kept = 1
		}
		r[2], r[4], r[6] = max(r[2], c), r[4]+c*int64(q)-p.ChangeCost*int64(kept), r[6]-int64(kept)
	}
	if !p.FairShare {
		r[1] = 0
	}
	if !p.WorstPair {
		r[2] = 0
	}
	return r, ok
}

// eachQuantities visits every way to use the allowed pairs, each up to most times, that
// has the required ones and keeps the capacities.
func eachQuantities(p *solver.Problem, most int, visit func([]int, rank)) {
	costs, quantities := tabulate(p), make([]int, len(p.Left)*len(p.Right))
	var extend func(cell int, r rank)
	extend = func(cell int, r rank) {
		if cell == len(quantities) {
			visit(quantities, r)
			return
		}
		pair := solver.Pair{Left: cell / len(p.Right), Right: cell % len(p.Right)}
		if !slices.Contains(p.Require, pair) {
			extend(cell+1, r)
		}
		for q, ok := 1, costs[pair.Left][pair.Right] != solver.Forbidden; ok && q <= most; q++ {
			quantities[cell] = q
			if r, ok = rankOf(p, costs, quantities); ok {
				extend(cell+1, r)
			}
		}
		quantities[cell] = 0
	}
	empty, _ := rankOf(p, costs, quantities)
	extend(0, empty)
}

func bestRank(p *solver.Problem, most int) (best *rank) {
	eachQuantities(p, most, func(_ []int, r rank) {
		if best == nil || r.compare(*best) < 0 {
			best = &r
		}
	})
	return best
}

func quantitiesOf(p *solver.Problem, r *solver.Result) []int {
	quantities := make([]int, len(p.Left)*len(p.Right))
	for i, m := range r.Matches {
		quantities[m.Left*len(p.Right)+m.Right] = r.Quantity(i)
	}
	return quantities
}

// withAims adds any of the aims to a problem, with demands that suit repeated pairs.
func (d dice) withAims(p *solver.Problem, perPair int) *solver.Problem {
	p.FairShare, p.WorstPair, p.MaxPerPair = d.oneIn(2), d.oneIn(3), perPair
	p.LeftBalance, p.RightBalance = solver.Balance(d.IntN(3)), solver.Balance(d.IntN(3))
	for _, side := range [][]solver.Bounds{p.Left, p.Right} {
		for i := 0; perPair > 1 && i < len(side); i++ {
			more := d.IntN(min(perPair, 3))
			side[i] = solver.Bounds{Demand: side[i].Demand + more, Capacity: min(side[i].Capacity+more+d.IntN(2), solver.Unlimited)}
		}
	}
	for range d.IntN(2) * (len(p.Left) + len(p.Right)) {
		p.Keep = append(p.Keep, solver.Pair{Left: d.IntN(len(p.Left)), Right: d.IntN(len(p.Right))})
		p.KeepQuantities = append(p.KeepQuantities, 1+d.IntN(3))
	}
	p.ChangeCost = int64(pick(d, 0, 0, 1, 30))
	return p
}

// smallWithAims has few enough ways to use its pairs that all can be tried.
func (d dice) smallWithAims() *solver.Problem {
	perPair, cells := 1, 12
	if d.oneIn(2) {
		perPair = 2 + d.IntN(2)
		cells = 12 - 2*perPair
	}
	left := 1 + d.IntN(4)
	p := d.withAims(d.problem(left, max(1, cells/left-d.IntN(2))%7+cells/left/7, d.oneIn(2)), perPair)
	if salt := d.IntN(100); d.oneIn(2) {
		p.Costs = solver.Func(func(l, r int) int64 { return int64((l*salt + r*r) % 3 / 2) })
	}
	return p
}

func TestAimsAgreeWithBruteForce(t *testing.T) {
	solved, infeasible, onlyForPairs := 0, 0, 0
	for seed := range *aimSeeds {
		p := newDice(seed).smallWithAims()
		best := bestRank(p, p.MaxPerPair)
		result, err := solver.Solve(t.Context(), p, solver.Options{})
		switch {
		case best == nil:
			if e, ok := errors.AsType[*solver.InputError](err); !ok || e.Field != "Require" {
				t.Fatalf("seed %d: got %v, want an error on Require", seed, err)
			}
		case best[0] > 0 && !p.BestEffort && !p.FairShare:
			infeasible++
			e, ok := errors.AsType[*solver.InfeasibleError](err)
			if !ok || e.Available < 0 || e.Available >= e.Demand {
				t.Fatalf("seed %d: got %v, want a proof of infeasibility", seed, err)
			}
			relaxed := solver.Problem{Left: p.Left, Right: p.Right, LeftGroups: p.LeftGroups, RightGroups: p.RightGroups, Costs: p.Costs, Forbid: p.Forbid, Require: p.Require, MaxPerPair: 100}
			if _, err := solver.Solve(t.Context(), &relaxed, solver.Options{}); e.NeedsMorePerPair != (err == nil) {
				t.Fatalf("seed %d: NeedsMorePerPair is %t, but more per pair gives %v", seed, e.NeedsMorePerPair, err)
			} else if err == nil {
				onlyForPairs++
			}
		case err != nil:
			t.Fatalf("seed %d: %v", seed, err)
		default:
			solved++
			if got, ok := rankOf(p, tabulate(p), quantitiesOf(p, result)); !ok || got != *best {
				t.Fatalf("seed %d: got %v (within capacities: %t), want %v", seed, got, ok, *best)
			}
			if err := solver.Verify(t.Context(), p, result); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
	if solved < *aimSeeds/2 || infeasible < *aimSeeds/20 || onlyForPairs < *aimSeeds/200 {
		t.Errorf("%d solved and %d infeasible problems, %d for want of units, are too few to mean much", solved, infeasible, onlyForPairs)
	}
}

// spoiled states other quantities truthfully, with the proofs of r.
func spoiled(p *solver.Problem, r *solver.Result, quantities []int) *solver.Result {
	other, costs := *r, tabulate(p)
	other.Matches, other.Quantities, other.Total, other.Shortfalls, other.GroupShortfalls = nil, nil, 0, nil, nil
	counts := [2][]int{make([]int, len(p.Left)), make([]int, len(p.Right))}
	for cell, q := range quantities {
		if l, r := cell/len(p.Right), cell%len(p.Right); q > 0 {
			other.Matches, other.Quantities = append(other.Matches, solver.Match{Left: l, Right: r, Cost: costs[l][r]}), append(other.Quantities, q)
			other.Total, counts[0][l], counts[1][r] = other.Total+costs[l][r]*int64(q), counts[0][l]+q, counts[1][r]+q
		}
	}
	for side, bounds := range [][]solver.Bounds{p.Left, p.Right} {
		groups := cmp.Or([]*solver.Groups{p.LeftGroups, p.RightGroups}[side], &solver.Groups{})
		ofGroups := make([]int, len(groups.Bounds))
		for i, b := range bounds {
			if missing := b.Demand - counts[side][i]; missing > 0 {
				other.Shortfalls = append(other.Shortfalls, solver.Shortfall{Side: solver.Side(side), Point: i, Missing: missing})
			}
			if groups.Of != nil && groups.Of[i] != solver.NoGroup {
				ofGroups[groups.Of[i]] += counts[side][i]
			}
		}
		for g, b := range groups.Bounds {
			if missing := b.Demand - ofGroups[g]; missing > 0 {
				other.GroupShortfalls = append(other.GroupShortfalls, solver.GroupShortfall{Side: solver.Side(side), Group: g, Missing: missing})
			}
		}
	}
	return &other
}

// Every other matching is offered with the proofs of the optimum. Those that tie must pass.
func TestVerifyRejectsAMatchingThatIsWorseForAnyAim(t *testing.T) {
	var rejected [len(rank{})]int
	for seed := range *aimSeeds / 8 {
		d := newDice(seed)
		p := d.smallWithAims()
		result, err := solver.Solve(t.Context(), p, solver.Options{})
		if err != nil {
			continue
		}
		best, _ := rankOf(p, tabulate(p), quantitiesOf(p, result))
		var tried [len(rank{}) + 1]int
		eachQuantities(p, p.MaxPerPair, func(quantities []int, r rank) {
			aim := 0
			for aim < len(r) && r[aim] == best[aim] {
				aim++
			}
			if tried[aim]++; tried[aim] > 10 {
				return
			}
			err := solver.Verify(t.Context(), p, spoiled(p, result, quantities))
			switch {
			case aim == len(r) && err != nil:
				t.Fatalf("seed %d: %v is as good, but got %v", seed, quantities, err)
			case aim < len(r) && !errors.Is(err, solver.ErrNotOptimal):
				t.Fatalf("seed %d: %v is worse for aim %d, but got %v", seed, quantities, aim+1, err)
			case aim < len(r):
				rejected[aim]++
			}
		})
	}
	if slices.Min(rejected[:]) < *aimSeeds/400 {
		t.Errorf("the matchings rejected for each aim, %v, are too few to mean much", rejected)
	}
}

// The optimum without an aim comes with proofs that are sound for all the others.
func TestVerifyRejectsAnyProofOfAnAimThatIsMissed(t *testing.T) {
	without := map[int]func(*solver.Problem){
		1: func(p *solver.Problem) { p.BestEffort, p.FairShare = p.BestEffort || p.FairShare, false },
		2: func(p *solver.Problem) { p.WorstPair = false },
		3: func(p *solver.Problem) { p.LeftBalance, p.RightBalance = p.LeftBalance&^1, p.RightBalance&^1 },
		5: func(p *solver.Problem) { p.LeftBalance, p.RightBalance = p.LeftBalance&1, p.RightBalance&1 },
	}
	rejected := map[int]int{}
	for seed := range *aimSeeds / 2 {
		d := newDice(seed)
		p := d.smallWithAims()
		best, err := solver.Solve(t.Context(), p, solver.Options{})
		if err != nil {
			continue
		}
		want, _ := rankOf(p, tabulate(p), quantitiesOf(p, best))
		for _, aim := range []int{1, 2, 3, 5} {
			lesser := *p
			without[aim](&lesser)
			r := mustSolve(t, &lesser)
			if got, _ := rankOf(p, tabulate(p), quantitiesOf(p, r)); got == want {
				continue
			}
			rejected[aim]++
			own := r.AimDuals
			for at := range len(own) + 1 {
				for _, forged := range append([]solver.Duals{r.Duals, d.duals(p), {}}, best.AimDuals...) {
					r.AimDuals = slices.Insert(slices.Clone(own), at, forged)
					if err := solver.Verify(t.Context(), p, r); !errors.Is(err, solver.ErrNotOptimal) {
						t.Fatalf("seed %d, without aim %d: got %v", seed, aim+1, err)
					}
				}
			}
		}
	}
	for aim := range without {
		if rejected[aim] < *aimSeeds/400 {
			t.Errorf("only %d results missed aim %d", rejected[aim], aim+1)
		}
	}
}

// duals draws small values of the right shape.
func (d dice) duals(p *solver.Problem) solver.Duals {
	values := func(n int) (values []int64) {
		for range n {
			values = append(values, d.Int64N(3)-1)
		}
		return values
	}
	groups := func(g *solver.Groups) []int64 { return values(len(cmp.Or(g, &solver.Groups{}).Bounds)) }
	return solver.Duals{
		Left: values(len(p.Left)), Right: values(len(p.Right)), LeftGroups: groups(p.LeftGroups), RightGroups: groups(p.RightGroups),
		Penalty: d.Int64N(4),
	}
}

// These are too large to enumerate, so the checker is the judge. They reach the coarse
// problems, the index, wide groups and capacity scaling.
func TestLargerProblemsWithAimsPassTheChecker(t *testing.T) {
	solved := 0
	for seed := range *aimSeeds / 40 {
		d := newDice(seed)
		p := d.withAims(d.problem(1+d.IntN(pick(d, 30, 200, 700)), 1+d.IntN(pick(d, 30, 200)), d.oneIn(2)), pick(d, 1, 1, 3, 1000, solver.Unlimited))
		if p.MaxPerPair > 3 {
			d.enlarge(p, pick(d, 10, 1000, 1_000_000))
		}
		if solvesOrRefuses(t, seed, p) {
			solved++
		}
	}
	if solved < *aimSeeds/100 {
		t.Errorf("only %d problems were solved", solved)
	}
}

// solvesOrRefuses reports whether there is a result. It must pass the checker.
func solvesOrRefuses(t *testing.T, seed int, p *solver.Problem) bool {
	t.Helper()
	result, err := solver.Solve(t.Context(), p, solver.Options{})
	_, infeasible := errors.AsType[*solver.InfeasibleError](err)
	_, unbounded := errors.AsType[*solver.UnboundedError](err)
	input, malformed := errors.AsType[*solver.InputError](err)
	if infeasible || unbounded || malformed && input.Field == "Require" {
		return false
	}
	if err == nil {
		err = solver.Verify(t.Context(), p, result)
	}
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return true
}

// Bounds of 0, 1 and a billion meet here. A search that moved single units would never end.
func TestQuantitiesOfEveryMagnitude(t *testing.T) {
	solved := 0
	for seed := range *aimSeeds {
		d := newDice(seed)
		most := pick[int](d, 10, 1e6, 2e9)
		p := d.withAims(d.problem(1+d.IntN(pick(d, 2, 5, 20)), 1+d.IntN(pick(d, 2, 5, 20)), d.oneIn(2)), pick(d, most/3, most, solver.Unlimited))
		amount := func() int { return pick(d, 0, 1, d.IntN(most), d.IntN(most)/10, most) }
		all := [][]solver.Bounds{p.Left, p.Right}
		for _, groups := range []*solver.Groups{p.LeftGroups, p.RightGroups} {
			if groups != nil {
				all, groups.MaxPerPartner = append(all, groups.Bounds), pick(d, 0, amount())
			}
		}
		for _, bounds := range all {
			scale, open := pick(d, 0, 1, 1), d.oneIn(3)
			for i := range bounds {
				a, b := amount(), amount()
				if bounds[i] = (solver.Bounds{Demand: scale * min(a, b), Capacity: max(a, b)}); open || d.oneIn(4) {
					bounds[i].Capacity = solver.Unlimited
				}
			}
		}
		for i := range p.KeepQuantities {
			p.KeepQuantities[i] = max(1, amount())
		}
		salt, least := d.IntN(100), pick(d, 0, 1, -3)
		p.Costs = solver.Func(func(l, r int) int64 { return int64((l*salt+r*r*7+l*r)%7 + least) })
		if solvesOrRefuses(t, seed, p) {
			solved++
		}
	}
	if solved < *aimSeeds/4 {
		t.Errorf("only %d problems were solved", solved)
	}
}

// enlarge multiplies the bounds by about a factor.
func (d dice) enlarge(p *solver.Problem, factor int) {
	all := [][]solver.Bounds{p.Left, p.Right}
	for _, groups := range []*solver.Groups{p.LeftGroups, p.RightGroups} {
		if groups != nil {
			all, groups.MaxPerPartner = append(all, groups.Bounds), groups.MaxPerPartner*factor
		}
	}
	for _, bounds := range all {
		for i, b := range bounds {
			more := d.IntN(factor / 2)
			bounds[i] = solver.Bounds{Demand: min(b.Demand*factor+more, 1<<30), Capacity: min(b.Capacity*factor+more, solver.Unlimited)}
		}
	}
	for i := range p.KeepQuantities {
		p.KeepQuantities[i] = 1 + d.IntN(factor)
	}
}
