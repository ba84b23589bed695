package main

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// changeEvery is the number of points for each that changes.
const changeEvery = 100

// changed returns the spec with 1% of the left points changed, and perhaps of the right. They
// take turns to be moved, removed, added and given other bounds. A moved point, or a
// new one, gets costs near those of another point.
func (s source) changed(spec *v1alpha1.MatchingProblemSpec, bothSides bool) *v1alpha1.MatchingProblemSpec {
	next := spec.DeepCopy()
	left, right := s.changeSide(&next.Left), repeat(len(spec.Right.Points), func(i int) origin { return origin{like: i} })
	if bothSides {
		right = s.changeSide(&next.Right)
	}
	if matrix := spec.Cost.Matrix; matrix != nil {
		next.Cost.Matrix = repeat(len(left), func(l int) []float64 {
			return repeat(len(right), func(r int) float64 {
				return s.changedCost(matrix[left[l].like][right[r].like], left[l].moved || right[r].moved)
			})
		})
	}
	if spec.Cost.Pairs != nil {
		rights, rows := heirs(&spec.Right, right), map[string][]v1alpha1.PairCost{}
		for _, p := range spec.Cost.Pairs {
			rows[p.Left] = append(rows[p.Left], p)
		}
		next.Cost.Pairs = nil
		for l, from := range left {
			for _, p := range rows[spec.Left.Points[from.like].Name] {
				for _, r := range rights[p.Right] {
					next.Cost.Pairs = append(next.Cost.Pairs, v1alpha1.PairCost{
						Left: next.Left.Points[l].Name, Right: next.Right.Points[r].Name, Cost: s.changedCost(p.Cost, from.moved || right[r].moved),
					})
				}
			}
		}
	}
	return next
}

// origin names the earlier point that a point has its costs from.
type origin struct {
	like  int
	moved bool
}

func (s source) changeSide(side *v1alpha1.Side) (origins []origin) {
	const move, remove, add, rebound, turns = 0, 1, 2, 3, 4
	earlier := side.Points
	count := max(1, len(earlier)/changeEvery)
	if count%turns == add {
		count++ // A removal without its addition could leave too little capacity.
	}
	turn := slices.Repeat([]int{-1}, len(earlier))
	for i, point := range s.Perm(len(earlier))[:count] {
		turn[point] = i % turns
	}
	side.Points = nil
	place := func(name string) {
		like := s.IntN(len(earlier))
		p := *earlier[like].DeepCopy()
		p.Name = name
		// A short step toward a third point keeps it from being the twin of the second.
		toward := earlier[s.IntN(len(earlier))].Coordinates
		for axis, x := range p.Coordinates {
			p.Coordinates[axis] = x + (toward[axis]-x)/50
			if x == math.Round(x) {
				p.Coordinates[axis] = math.Round(p.Coordinates[axis])
			}
		}
		side.Points, origins = append(side.Points, p), append(origins, origin{like, true})
	}
	for i, p := range earlier {
		switch turn[i] {
		case move:
			place(p.Name)
			continue
		case remove:
			continue
		case add:
			place("new-" + p.Name)
		case rebound:
			p.Demand = new(*side.Demand / 2)
		}
		side.Points, origins = append(side.Points, p), append(origins, origin{like: i})
	}
	return origins
}

// heirs lists, by the name of each earlier point, the points that have its pairs.
func heirs(earlier *v1alpha1.Side, origins []origin) map[string][]int {
	byName := map[string][]int{}
	for i, o := range origins {
		name := earlier.Points[o.like].Name
		byName[name] = append(byName[name], i)
	}
	return byName
}

// changedCost is up to a tenth higher or lower for a point that has moved.
func (s source) changedCost(c float64, moved bool) float64 {
	if !moved {
		return c
	}
	return math.Round(c * (0.9 + 0.2*s.Float64()))
}
