package hungarian

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// barred, in a test's matrix, marks a pair that is not allowed.
const barred = math.MaxInt64

func matrixProblem(left, right []Bounds, costs [][]int64) Problem {
	return Problem{Left: left, Right: right, Cost: func(l, r int) (int64, bool) {
		return costs[l][r], costs[l][r] != barred
	}}
}

func same(n, demand, capacity int) []Bounds {
	return slices.Repeat([]Bounds{{demand, capacity}}, n)
}

// longestPath bounds the number of pairs on an alternating path.
func longestPath(left, right int) int64 { return 2*int64(min(left, right)) + 1 }

// randomProblem draws costs of magnitude up to maxCost, with a range, a share of
// barred pairs and a tightness of bounds that differ from problem to problem.
func randomProblem(rng *rand.Rand, nLeft, nRight int, maxCost int64, bestEffort bool) Problem {
	bounds := func(n, others int) []Bounds {
		most := 1 + rng.IntN(others/2+2)
		side := make([]Bounds, n)
		for i := range side {
			demand := rng.IntN(most)
			side[i] = Bounds{demand, demand + rng.IntN(3)}
			if rng.IntN(4) == 0 {
				side[i].Capacity = math.MaxInt32
			}
		}
		return side
	}
	lowest := []int64{0, -maxCost / 4, -maxCost}[rng.IntN(3)]
	barredShare := []float64{0, 0.15, 0.5}[rng.IntN(3)]
	extremesOnly := rng.IntN(4) == 0
	costs := make([][]int64, nLeft)
	for l := range costs {
		for range nRight {
			cost := lowest + rng.Int64N(maxCost-lowest+1)
			if extremesOnly {
				cost = []int64{lowest, maxCost}[rng.IntN(2)]
			}
			if rng.Float64() < barredShare {
				cost = barred
			}
			costs[l] = append(costs[l], cost)
		}
	}
	p := matrixProblem(bounds(nLeft, nRight), bounds(nRight, nLeft), costs)
	if bestEffort {
		p.Penalty = longestPath(nLeft, nRight)*maxCost + 1
	}
	return p
}

// outcome ranks matchings: by shortfall, then by cost.
type outcome struct {
	shortfall int
	cost      int64
}

// measure reports false for a matching that has a barred pair or exceeds a
// capacity.
func measure(p Problem, partners [][]int) (outcome, bool) {
	var o outcome
	left, right := degrees(p, partners)
	for l := range partners {
		for _, r := range partners[l] {
			cost, allowed := p.Cost(l, r)
			if !allowed {
				return o, false
			}
			o.cost += cost
		}
	}
	degree := slices.Concat(left, right)
	for i, b := range slices.Concat(p.Left, p.Right) {
		if degree[i] > b.Capacity {
			return o, false
		}
		o.shortfall += max(b.Demand-degree[i], 0)
	}
	return o, true
}

func degrees(p Problem, partners [][]int) (left, right []int) {
	left, right = make([]int, len(p.Left)), make([]int, len(p.Right))
	for l := range partners {
		for _, r := range partners[l] {
			left[l]++
			right[r]++
		}
	}
	return left, right
}

func bruteForce(p Problem) outcome {
	best := outcome{shortfall: math.MaxInt}
	partners := make([][]int, len(p.Left))
	for set := range uint(1) << (len(p.Left) * len(p.Right)) {
		for l := range partners {
			partners[l] = partners[l][:0]
		}
		for rest := set; rest != 0; rest &= rest - 1 {
			pair := bits.TrailingZeros(rest)
			l := pair / len(p.Right)
			partners[l] = append(partners[l], pair%len(p.Right))
		}
		o, valid := measure(p, partners)
		if valid && (o.shortfall < best.shortfall || o.shortfall == best.shortfall && o.cost < best.cost) {
			best = o
		}
	}
	return best
}

// solveAndCheck solves a problem and checks the proof that comes back: the
// labels, or the points that are stuck.
func solveAndCheck(t *testing.T, p Problem) (o outcome, feasible bool) {
	t.Helper()
	s, err := Solve(t.Context(), p)
	if violator, ok := errors.AsType[*HallViolator](err); ok && p.Penalty == 0 {
		checkStuck(t, p, violator)
		return outcome{}, false
	}
	if err != nil {
		t.Fatalf("Solve: %v", err)
	}
	o, valid := measure(p, s.Partners)
	if !valid {
		t.Fatalf("matching %v has a barred pair or exceeds a capacity", s.Partners)
	}
	checkPairs(t, p, s)
	checkPoints(t, p, s)
	return o, true
}

func checkPairs(t *testing.T, p Problem, s *Solution) {
	t.Helper()
	for l, partners := range s.Partners {
		if !slices.Equal(partners, slices.Compact(slices.Sorted(slices.Values(partners)))) {
			t.Fatalf("partners of %d do not rise strictly: %v", l, partners)
		}
		for r := range p.Right {
			cost, allowed := p.Cost(l, r)
			chosen, sum := slices.Contains(partners, r), s.Left[l]+s.Right[r]
			if allowed && (chosen && cost > sum || !chosen && cost < sum) {
				t.Fatalf("pair %d-%d (chosen: %t) costs %d, labels add up to %d", l, r, chosen, cost, sum)
			}
		}
	}
}

func checkPoints(t *testing.T, p Problem, s *Solution) {
	t.Helper()
	left, right := degrees(p, s.Partners)
	degree, label := slices.Concat(left, right), slices.Concat(s.Left, s.Right)
	for i, b := range slices.Concat(p.Left, p.Right) {
		if label[i] > 0 && degree[i] > b.Demand ||
			label[i] < 0 && degree[i] != b.Capacity ||
			p.Penalty > 0 && label[i] > p.Penalty ||
			degree[i] < b.Demand && (p.Penalty == 0 || label[i] != p.Penalty) {
			t.Fatalf("point %d with bounds %v has %d partners and label %d (penalty %d)",
				i, b, degree[i], label[i], p.Penalty)
		}
	}
}

func checkStuck(t *testing.T, p Problem, violator *HallViolator) {
	t.Helper()
	own, others, cost := p.Left, p.Right, costFunc(p.Cost)
	if violator.Right {
		own, others, cost = others, own, transposed(cost)
	}
	demand, available := 0, 0
	for _, i := range violator.Points {
		demand += own[i].Demand
	}
	for j, b := range others {
		open := 0
		for _, i := range violator.Points {
			if _, allowed := cost(i, j); allowed {
				open++
			}
		}
		available += min(open, b.Capacity)
	}
	if demand <= available {
		t.Fatalf("%+v demand %d, and %d are open to them", *violator, demand, available)
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	var solved, partial, infeasible int
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		nLeft, nRight := rng.IntN(4), rng.IntN(5)
		if rng.IntN(2) == 0 {
			nLeft, nRight = nRight, nLeft
		}
		p := randomProblem(rng, nLeft, nRight, []int64{2, 100}[rng.IntN(2)], rng.IntN(3) == 0)

		want := bruteForce(p)
		got, feasible := solveAndCheck(t, p)
		if feasible != (want.shortfall == 0 || p.Penalty > 0) || feasible && got != want {
			t.Fatalf("seed %d: got %+v (feasible: %t), want %+v", seed, got, feasible, want)
		}
		switch {
		case !feasible:
			infeasible++
		case got.shortfall > 0:
			partial++
		default:
			solved++
		}
	}
	if min(solved, partial, infeasible) < 300 {
		t.Errorf("the mix is lopsided: %d solved, %d partial, %d infeasible", solved, partial, infeasible)
	}
}

func TestProvesLargerProblems(t *testing.T) {
	solved := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		nLeft, nRight := 1+rng.IntN(30), 1+rng.IntN(30)
		// The last is the most that the solver package lets through.
		maxCost := []int64{3, 1000, math.MaxInt64 / 128 / longestPath(nLeft, nRight)}[seed%3]
		if _, feasible := solveAndCheck(t, randomProblem(rng, nLeft, nRight, maxCost, rng.IntN(2) == 0)); feasible {
			solved++
		}
	}
	if solved < 150 {
		t.Errorf("only %d problems were feasible", solved)
	}
}

// In a chain, the last left point displaces every other, each from the lowest
// cost to the highest. That drives labels as far apart as they can be.
func TestLongestChainDoesNotOverflow(t *testing.T) {
	const n = 50
	maxCost := math.MaxInt64 / 128 / longestPath(n, n)
	for _, penalty := range []int64{0, 8 * longestPath(n, n) * maxCost} {
		p := Problem{Left: same(n, 1, 1), Right: same(n, 1, 1), Penalty: penalty}
		p.Cost = func(l, r int) (int64, bool) {
			if r == (l+1)%n {
				return maxCost, true
			}
			return -maxCost, l == r && l < n-1
		}
		if got, _ := solveAndCheck(t, p); got != (outcome{cost: n * maxCost}) {
			t.Errorf("penalty %d: got %+v, want cost %d", penalty, got, n*maxCost)
		}
	}
}

func TestHugeDemand(t *testing.T) {
	p := matrixProblem(same(1, math.MaxInt32, math.MaxInt32), same(2, 0, 1), [][]int64{{1, 2}})
	if _, feasible := solveAndCheck(t, p); feasible {
		t.Error("two points met a demand of two billion")
	}
	p.Penalty = 10
	want := outcome{shortfall: math.MaxInt32 - 2, cost: 3}
	if got, _ := solveAndCheck(t, p); got != want {
		t.Errorf("best effort: got %+v, want %+v", got, want)
	}
}

func TestIsDeterministic(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(1, 2)), 25, 25, 2, true)
	first, err := Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	if second, err := Solve(t.Context(), p); err != nil || !reflect.DeepEqual(first, second) {
		t.Errorf("second solve gave %v, %v; the first gave %v", second, err, first)
	}
}

func TestMaxPairs(t *testing.T) {
	p := Problem{Left: same(3, 0, 3), Right: same(3, 0, 3), Cost: func(int, int) (int64, bool) { return -1, true }}
	for limit, want := range map[int]error{0: nil, 8: ErrTooManyPairs, 9: nil} {
		p.MaxPairs = limit
		if _, err := Solve(t.Context(), p); !errors.Is(err, want) {
			t.Errorf("MaxPairs %d: got %v, want %v", limit, err, want)
		}
	}
}

func TestStopsSoonAfterCancel(t *testing.T) {
	const nLeft, nRight = 4, 1000
	// The first cancels while labels are set, the second while a tree grows.
	for _, cancelAt := range []int{10, 2*nLeft*nRight + 10} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		_, err := Solve(ctx, Problem{Left: same(nLeft, 10, 10), Right: same(nRight, 0, 1),
			Cost: func(l, r int) (int64, bool) {
				if calls++; calls == cancelAt {
					cancel()
				}
				return int64(l * r), true
			}})
		cancel()
		if !errors.Is(err, context.Canceled) || calls > cancelAt+64 {
			t.Errorf("cancelled at cost %d: got %v after %d costs", cancelAt, err, calls)
		}
	}
}

func TestNoticesCancelWithNoPairsToPrice(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, Problem{Left: same(3, 1, 1), Penalty: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want %v", err, context.Canceled)
	}
}
