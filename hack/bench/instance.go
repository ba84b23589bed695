package main

import (
	"iter"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// unlimited is the capacity of a side that sets none.
const unlimited = math.MaxInt32

// side is a number of points that share their bounds.
type side struct {
	count, demand, capacity int
}

// group bounds the pairs of some right points.
type group struct {
	demand, capacity int
}

// instance is one generated problem. Our solver gets it as a spec, and the peers
// as the list of its allowed pairs.
type instance struct {
	left, right side
	costs       costs
	// Right points are dealt to the groups in turn, and must have no demand.
	groups     []group
	maximize   bool
	bestEffort bool
	hungarian  bool
	// images, unless nil, are what the peers get in place of the pairs.
	images *images
	// edit, unless nil, is a last change to the spec.
	edit func(*v1alpha1.MatchingProblemSpec)
}

// square returns a problem whose two sides are alike.
func square(count, demand, capacity int, c costs) instance {
	s := side{count, demand, capacity}
	return instance{left: s, right: s, costs: c}
}

// pair is an allowed pair with its cost.
type pair struct {
	left, right int
	cost        int64
}

// costs is one of matrix, pairList and geometry.
type costs interface {
	// allowed yields every allowed pair, ordered by left point.
	allowed(nLeft, nRight int) iter.Seq[pair]
	// complete reports whether every pair is sure to be allowed.
	complete() bool
	// addTo writes the costs into a spec that already has its points.
	addTo(spec *v1alpha1.MatchingProblemSpec)
}

// isAssignment reports whether the problem is one that SciPy and POT solve: one
// to one, on a full square matrix.
func (in instance) isAssignment() bool {
	return in.left == side{in.left.count, 1, 1} && in.right == in.left && in.costs.complete() && in.groups == nil
}

// matrix has a row for each left point.
type matrix [][]int64

func (m matrix) complete() bool { return true }

func (m matrix) allowed(_, _ int) iter.Seq[pair] {
	return func(yield func(pair) bool) {
		for l, row := range m {
			for r, cost := range row {
				if !yield(pair{l, r, cost}) {
					return
				}
			}
		}
	}
}

// pairList holds pairs ordered by left point. The rest cost fallback, or are not
// allowed if that is nil.
type pairList struct {
	pairs    []pair
	fallback *int64
}

func (p pairList) complete() bool { return p.fallback != nil }

func (p pairList) allowed(nLeft, nRight int) iter.Seq[pair] {
	if p.fallback == nil {
		return slices.Values(p.pairs)
	}
	m := newMatrix(nLeft, nRight, func(int, int) int64 { return *p.fallback })
	for _, listed := range p.pairs {
		m[listed.left][listed.right] = listed.cost
	}
	return m.allowed(nLeft, nRight)
}

func newMatrix(nLeft, nRight int, cost func(l, r int) int64) matrix {
	m := make(matrix, nLeft)
	for l := range m {
		m[l] = make([]int64, nRight)
		for r := range m[l] {
			m[l][r] = cost(l, r)
		}
	}
	return m
}
