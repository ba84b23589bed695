package weighted

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// pool bounds an aim by the sum of the maximums of a load, over a group or with linear.None over all points.
func (s *search) pool(aim *linear.Aim, load, group int) *attempt {
	var multipliers []linear.Multiplier
	for point := range s.Loads[load].Ranges {
		if group == linear.None || s.Sides[s.Loads[load].Side].Group(point) == group {
			multipliers = append(multipliers, linear.Multiplier{Constraint: s.Load(load, point), Value: -1})
		}
	}
	a := &attempt{search: s, aim: aim, bound: math.Inf(-1), proof: &linear.Proof{}}
	a.run(newPass(aim, goal{}, s.Kept, multipliers))
	return a
}

// smallestGroup returns the group with the least room for a load, if limits may send it more than
// its share. Otherwise it returns linear.None.
func smallestGroup(aim *linear.Aim, load int) int {
	cols := &aim.Sides[linear.Cols]
	if aim.Loads[load].Side != linear.Cols || cols.PerPartner == 0 || len(cols.Groups) == 0 {
		return linear.None
	}
	rooms := make([]float64, len(cols.Groups))
	for col, group := range cols.GroupOf {
		if group != linear.None {
			rooms[group] += float64(aim.Ranges[aim.Load(load, col)].Hi)
		}
	}
	return slices.Index(rooms, slices.Min(rooms))
}
