package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	mixCount = 120
	// The fewest and the most pairs of a mix.
	smallestMix, largestMix = 60_000, 1_400_000
)

// mixes are drawn at random from every feature that LEMON can be given, anew for each seed.
var mixes = repeat(mixCount, func(i int) family {
	return family{name: fmt.Sprintf("mix-%03d", i), generate: func(s source) instance { return s.mix(s.logUniform(smallestMix, largestMix)) }}
})

func oneOf[T int | int64 | float64 | metric | v1alpha1.Balance](s source, values ...T) T {
	return values[s.IntN(len(values))]
}

func (s source) chance(p float64) bool { return s.Float64() < p }

func (s source) logUniform(least, most float64) float64 {
	return least * math.Pow(most/least, s.Float64())
}

// mix draws a problem with about so many pairs.
func (s source) mix(pairs float64) instance {
	aspect := oneOf(s, 1, s.logUniform(1, 10), s.logUniform(1, min(pairs/9, 5000)))
	many, few := int(math.Sqrt(pairs*aspect)), max(2, int(math.Sqrt(pairs/aspect)))
	in := instance{left: side{count: many}, right: side{count: few}, maximize: s.chance(0.15), bestEffort: s.chance(0.3)}
	large := 0
	if s.chance(0.2) {
		in.left, in.right, large = in.right, in.left, 1
	}
	var position [2][]float64
	in.costs, position = s.mixedCosts(&in)

	each := min(oneOf(s, 1, 1, 1, 2, 3, 3, 5, 12), max(1, in.side(1-large).count/4))
	if s.chance(0.08) {
		in.perPair = oneOf(s, 2, 10, 1000)
		each *= in.perPair
	}
	total, slack := float64(each*in.side(large).count), oneOf(s, 0, 0.02, 0.1, 0.3, 1, 4)
	most := each + oneOf(s, 0, 0, 0, 1, 2*each)
	in.own[large] = slices.Repeat([]group{{each, most}}, in.side(large).count)
	if in.maximize && s.chance(0.3) {
		in.own[large] = slices.Repeat([]group{{0, each}}, in.side(large).count)
	}
	if in.bestEffort && s.chance(0.6) {
		total *= oneOf(s, 0.5, 0.9)
	}
	in.own[1-large] = s.shares(total, slices.Repeat([]float64{1}, in.side(1-large).count), slack, s.chance(0.3))
	for side := range 2 {
		if s.chance(oneOf(s, 0.15, 0.45)) {
			in.grouped[side] = s.mixedGroups(in.own[side], position[side], total, most*oneIf(side != large))
		}
	}
	switch {
	case in.perPair > 10 || !s.chance(0.2):
	case in.bestEffort && s.chance(0.5):
		in.fairShare = true
	default:
		in.balance = oneOf(s, v1alpha1.BalanceBeforeCost, v1alpha1.BalanceAfterCost)
	}
	return in
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// shares returns bounds around each one's part of a total, which goes by weight and, if uneven, by chance.
func (s source) shares(total float64, weights []float64, slack float64, uneven bool) []group {
	sum, demands := 0.0, s.chance(0.6)
	for i := range weights {
		if uneven {
			weights[i] *= 0.5 + s.Float64()
		}
		sum += weights[i]
	}
	return repeat(len(weights), func(i int) group {
		share := total * weights[i] / sum
		return group{max(0, int(share*(1-slack))) * oneIf(demands), int(math.Ceil(share * (1 + slack)))}
	})
}

// mixedGroups divides a side at random or by position. If each partner may have several pairs, it may limit them.
func (s source) mixedGroups(points []group, position []float64, total float64, ofPartner int) *grouping {
	count := min(oneOf(s, 2, 3, 5, 12, 40), len(points))
	order := s.Perm(len(points))
	if position != nil && s.chance(0.5) {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(position[a], position[b]) })
	}
	g, weights := &grouping{of: make([]int, len(points))}, make([]float64, count)
	for rank, i := range order {
		g.of[i] = rank * count / len(points)
		weights[g.of[i]] += float64(points[i].capacity)
	}
	if g.groups = s.shares(total, weights, oneOf(s, 0, 0.03, 0.2), false); ofPartner > 1 && s.chance(0.7) {
		g.perPartner = (ofPartner+count-1)/count + s.IntN(2)
		if s.chance(0.5) {
			g.groups = slices.Repeat([]group{{0, unlimited}}, count)
		}
	}
	return g
}

// mixedCosts may enlarge the sides, if it lists few of their pairs. It returns a coordinate of each point, if they have any.
func (s source) mixedCosts(in *instance) (_ costs, position [2][]float64) {
	levels, nLeft, nRight := oneOf(s, 3.0, 10, 10, 100, 10_000, extent), in.left.count, in.right.count
	switch s.IntN(10) {
	case 0:
		return newMatrix(nLeft, nRight, func(int, int) int64 { return s.Int64N(int64(levels)) }), position
	case 1, 2:
		rank := oneOf(s, 1, 2, 3, 8)
		left, right := s.uniform(nLeft, rank), s.uniform(nRight, rank)
		return newMatrix(nLeft, nRight, func(l, r int) int64 {
			return int64(2 * levels * dot(left[l], right[r]) / extent / extent / float64(rank))
		}), position
	case 3:
		times := min(6, max(1, min(nLeft, nRight)/20))
		in.left.count, in.right.count = times*nLeft, times*nRight
		return s.bids(in.left.count, in.right.count, levels, nil), position
	case 4:
		return s.bids(nLeft, nRight, levels, new(int64(levels*oneOf(s, 0.5, 1, 2)))), position
	}
	g := s.mixedPoints(nLeft, nRight, levels)
	for side, points := range [][]point{g.left, g.right} {
		position[side] = repeat(len(points), func(i int) float64 { return points[i][0] })
	}
	return g, position
}

// bids lists a few partners for each point of the larger side, of which some may be far more popular.
func (s source) bids(nLeft, nRight int, levels float64, fallback *int64) pairList {
	many, few := max(nLeft, nRight), min(nLeft, nRight)
	list, each, skew := pairList{fallback: fallback}, min(oneOf(s, 6, 15, 30), few), oneOf(s, 1.0, 1.5, 3)
	for i := range many {
		chosen := map[int]bool{}
		for len(chosen) < each {
			j := int(float64(few) * math.Pow(s.Float64(), skew))
			if p := (pair{i, j, s.Int64N(int64(levels))}); !chosen[j] {
				if nLeft < nRight {
					p.left, p.right = j, i
				}
				chosen[j], list.pairs = true, append(list.pairs, p)
			}
		}
	}
	slices.SortFunc(list.pairs, func(a, b pair) int { return cmp.Or(a.left-b.left, a.right-b.right) })
	return list
}

// mixedPoints scales its points so that distances take about so many values.
func (s source) mixedPoints(nLeft, nRight int, levels float64) geometry {
	m, dimensions := oneOf(s, euclidean, euclidean, euclidean, squaredEuclidean, manhattan, chebyshev, cosine, haversine), oneOf(s, 1, 2, 2, 2, 3, 8, 32)
	g, scale, offset := geometry{metric: m}, 3*levels/extent, 0.0
	switch m.name {
	case v1alpha1.MetricSquaredEuclidean:
		scale = math.Sqrt(30*levels) / extent
	case v1alpha1.MetricCosine:
		dimensions, scale, offset, g.decimals = max(dimensions, 3), 1, -extent/2+0.5, int(math.Ceil(math.Log10(levels)))
	case v1alpha1.MetricHaversine:
		dimensions, scale, g.decimals = 2, min(levels/40, 30)/extent, oneIf(levels > 10_000)*3
	default:
	}
	centres := s.uniform(oneOf(s, 3, 20), dimensions)
	cloud := func(n int) []point {
		points := s.uniform(n, dimensions)
		if s.chance(0.5) {
			points = s.around(n, centres, extent/oneOf(s, 8.0, 30))
		}
		for _, p := range points {
			for k := range p {
				p[k] = (p[k] + offset) * scale
			}
		}
		return points
	}
	g.left, g.right = cloud(nLeft), cloud(nRight)
	if s.chance(0.1) {
		g.maxDistance = 1.0001 * m.distance(g.left[0], slices.MaxFunc(g.right[:min(3, nRight)], func(a, b point) int {
			return cmp.Compare(m.distance(g.left[0], a), m.distance(g.left[0], b))
		}))
	}
	return g
}

// describe sums up a mix in a few words.
func (in *instance) describe() string {
	size := fmt.Sprintf("%d×%d", in.left.count, in.right.count)
	values := map[int64]bool{}
	for p := range in.costs.allowed(in.left.count, in.right.count) {
		if values[p.cost] = true; len(values) == 1000 {
			break
		}
	}
	var kind string
	switch c := in.costs.(type) {
	case geometry:
		kind = fmt.Sprintf("%s in %d", c.metric.name, len(c.left[0]))
	case pairList:
		kind = "list" + map[bool]string{true: " with a default"}[c.complete()]
	default:
		kind = "matrix"
	}
	parts := []string{size + " " + kind}
	if len(values) < 1000 {
		parts = append(parts, fmt.Sprintf("%d values", len(values)))
	}
	for s, name := range []string{"left", "right"} {
		var groups string
		if g := in.grouped[s]; g != nil {
			groups = fmt.Sprintf(" in %d groups", len(g.groups)) + map[bool]string{true: " with limits"}[g.perPartner > 0]
		}
		parts = append(parts, fmt.Sprintf("%s %d–%d%s", name, in.bounds(s, 0).demand, in.bounds(s, 0).capacity, groups))
	}
	for _, option := range []struct {
		name string
		on   bool
	}{{"maximize", in.maximize}, {"best effort", in.bestEffort}, {"fair share", in.fairShare}, {string(in.balance), in.balance != ""}, {"quantities", in.perPair > 1}} {
		if option.on {
			parts = append(parts, option.name)
		}
	}
	return strings.Join(parts, ", ")
}
