package main

import (
	"cmp"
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

// group bounds the pairs of some points, or of one.
type group struct {
	demand, capacity int
}

// grouping divides a side.
type grouping struct {
	// of holds the group of each point.
	of         []int
	groups     []group
	perPartner int
}

// instance is one generated problem. Our solver gets it as a spec, and the peers
// as a flow network.
type instance struct {
	left, right side
	costs       costs
	// own, unless nil, has the bounds of each point of a side. grouped may be nil too.
	own     [2][]group
	grouped [2]*grouping
	// balance is that of the right side. fairShare goes with bestEffort.
	balance    v1alpha1.Balance
	fairShare  bool
	perPair    int
	maximize   bool
	bestEffort bool
	hungarian  bool
	// images, unless nil, are what the peers get in place of the pairs.
	images *images
	// edit, unless nil, is a last change to the spec.
	edit func(*v1alpha1.MatchingProblemSpec)
}

func (in *instance) side(s int) side { return [2]side{in.left, in.right}[s] }

func (in *instance) bounds(s, point int) group {
	if in.own[s] != nil {
		return in.own[s][point]
	}
	return group{in.side(s).demand, in.side(s).capacity}
}

func (in *instance) grouping(s int) *grouping { return cmp.Or(in.grouped[s], &grouping{}) }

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
func (in *instance) isAssignment() bool {
	return in.left == side{in.left.count, 1, 1} && in.right == in.left && in.costs.complete() && in.grouped == [2]*grouping{}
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
