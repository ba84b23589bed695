package main

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/stat/distmv"
)

// family is a shape of problem at one size.
type family struct {
	name     string
	generate func(source) instance
	// baseline names the family with whose time this one's is compared.
	baseline string
}

// suite is a table of the report.
type suite struct {
	name string
	// withPeers is false where the complete graph would not fit in memory.
	withPeers bool
	// described is for families whose names say nothing.
	described bool
	families  []family
	// run, unless nil, measures the families and prints tables of its own.
	run func(context.Context, *benchmark, []family) error
}

var standard = []family{
	{name: "cover", generate: cover(2000)},
	{name: "assign", generate: assign(2000)},
	{name: "clusters", generate: clusters},
	{name: "depots", generate: depots},
	{name: "review", generate: review},
	{name: "random", generate: random},
	{name: "ties", generate: ties},
	{name: "sparse", generate: sparse},
}

var suites = []suite{
	{name: "standard", withPeers: true, families: standard},
	{name: "mixes", withPeers: true, described: true, families: mixes},
	{name: "hard", withPeers: true, families: slices.Concat(hardPoints, hardTables, hardGroups)},
	{name: "growth", families: slices.Concat(
		series("cover", cover, 20_000, 200_000, 1_000_000),
		series("assign", assign, 10_000, 100_000),
	)},
	{name: "hungarian", withPeers: true, families: series("hungarian", hungarianAssign, 500, 1000)},
	{name: "aims", families: withAims(standard)},
	{name: "quantities", withPeers: true, families: quantityFamilies()},
	{name: "everyday", families: everydayFamilies()},
	{name: resolveSuite, families: resolveFamilies(), run: func(ctx context.Context, b *benchmark, families []family) error {
		b.runResolve(ctx, families)
		return nil
	}},
}

// selectSuites keeps the suites and the families whose names match.
func selectSuites(suites []suite, suiteNames, familyNames *regexp.Regexp) []suite {
	var selected []suite
	for _, s := range suites {
		s.families = slices.DeleteFunc(slices.Clone(s.families), func(f family) bool {
			return !familyNames.MatchString(f.name)
		})
		if suiteNames.MatchString(s.name) && len(s.families) > 0 {
			selected = append(selected, s)
		}
	}
	return selected
}

// series is one shape at rising sizes.
func series(name string, shape func(n int) func(source) instance, sizes ...int) []family {
	families := make([]family, len(sizes))
	for i, n := range sizes {
		families[i] = family{name: fmt.Sprintf("%s-%d", name, n), generate: shape(n)}
		if i > 0 {
			families[i].baseline = families[i-1].name
		}
	}
	return families
}

func cover(n int) func(source) instance {
	return func(s source) instance {
		return square(n, 1, 3, between(euclidean, s.uniform(n, 2), s.uniform(n, 2)))
	}
}

func assign(n int) func(source) instance {
	return func(s source) instance {
		return square(n, 1, 1, between(euclidean, s.uniform(n, 2), s.uniform(n, 2)))
	}
}

func hungarianAssign(n int) func(source) instance {
	return func(s source) instance {
		in := assign(n)(s)
		in.hungarian = true
		return in
	}
}

func clusters(s source) instance {
	const n = 2000
	return square(n, 2, 4, between(euclidean, s.clustered(n), s.clustered(n)))
}

func depots(s source) instance {
	const customers, sites = 20_000, 200
	return instance{
		left: side{customers, 1, 1}, right: side{sites, 80, 120},
		costs: between(euclidean, s.clustered(customers), s.uniform(sites, 2)),
	}
}

// review matches papers with reviewers by their topics. Some reviewers are
// better at everything, so every paper wants the same few.
func review(s source) instance {
	const papers, reviewers = 2000, 1000
	topics := distmv.NewDirichlet(slices.Repeat([]float64{0.2}, 25), s)
	paper := repeat(papers, func(int) point { return topics.Rand(nil) })
	reviewer := repeat(reviewers, func(int) point { return topics.Rand(nil) })
	skill := repeat(reviewers, func(int) float64 { return 0.3 + 0.7*s.Float64() })
	return instance{
		left: side{papers, 3, 3}, right: side{reviewers, 2, 8},
		costs: newMatrix(papers, reviewers, func(l, r int) int64 {
			return int64(math.Round(extent * (1 - skill[r]*dot(paper[l], reviewer[r]))))
		}),
	}
}

func random(s source) instance {
	const n = 2000
	return square(n, 1, 1, s.randomMatrix(n, n))
}

// ties is the shape of pod placement: many alike pods, and few levels of preference.
func ties(s source) instance {
	const pods, nodes = 2000, 400
	rows := newMatrix(20, nodes, func(int, int) int64 { return 1 + s.Int64N(3) })
	return instance{
		left: side{pods, 1, 1}, right: side{nodes, 4, 6},
		costs: matrix(repeat(pods, func(int) []int64 { return rows[s.IntN(len(rows))] })),
	}
}

func sparse(s source) instance {
	const n = 50_000
	return square(n, 1, 3, pairList{pairs: s.sparsePairs(n, 10)})
}
