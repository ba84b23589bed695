package main

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// extent is the side of the square that points lie in, and the bound on random costs.
const extent = 1_000_000

// source draws the parts from which families are made.
type source struct{ *rand.Rand }

// newSource gives each family a stream of its own, so that its input does not
// depend on which others run. Variants, named after a slash, share their family's.
func newSource(seed uint64, family string) source {
	family, _, _ = strings.Cut(family, "/")
	h := fnv.New64a()
	_, _ = h.Write([]byte(family)) // A hash never fails to write.
	return source{rand.New(rand.NewPCG(seed, h.Sum64()))}
}

func repeat[T any](n int, next func(i int) T) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = next(i)
	}
	return all
}

func (s source) cost() int64 { return s.Int64N(extent) }

func (s source) randomMatrix(nLeft, nRight int) matrix {
	return newMatrix(nLeft, nRight, func(int, int) int64 { return s.cost() })
}

// uniform draws points with whole coordinates below extent.
func (s source) uniform(n, dimensions int) []point {
	return repeat(n, func(int) point {
		return repeat(dimensions, func(int) float64 { return float64(s.IntN(extent)) })
	})
}

// clustered draws points from 20 new Gaussian clusters.
func (s source) clustered(n int) []point {
	return s.around(n, s.uniform(20, 2), extent/30.0)
}

// around draws whole points, each from a Gaussian at one of the centres. A
// coordinate that falls outside the square is drawn again.
func (s source) around(n int, centres []point, sigma float64) []point {
	return repeat(n, func(int) point {
		centre := centres[s.IntN(len(centres))]
		return repeat(len(centre), func(axis int) float64 {
			for {
				if x := math.Round(centre[axis] + sigma*s.NormFloat64()); x >= 0 && x < extent {
					return x
				}
			}
		})
	})
}

// sparsePairs gives each of n left points perLeft distinct partners at random
// costs. The first partners form a perfect matching.
func (s source) sparsePairs(n, perLeft int) []pair {
	pairs := make([]pair, 0, n*perLeft)
	for l, first := range s.Perm(n) {
		partners := []int{first}
		for len(partners) < perLeft {
			if r := s.IntN(n); !slices.Contains(partners, r) {
				partners = append(partners, r)
			}
		}
		slices.Sort(partners)
		for _, r := range partners {
			pairs = append(pairs, pair{l, r, s.cost()})
		}
	}
	return pairs
}
