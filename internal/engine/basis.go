package engine

import (
	"math"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

// Basis is what a solve leaves for the next to start from: its pairs and potentials, with
// the names and the unit that they were in. It never changes, and holds nothing of the input.
type Basis struct {
	result         solver.Result
	places         int
	points, groups [2]names
}

// Basis returns that of the task's last solve, or nil if it has found no matching or,
// having loads, no potentials.
func (t *Task) Basis() *Basis {
	if t.solved == nil || t.solved.Gap != nil {
		return nil
	}
	b := &Basis{result: *t.solved.Result, places: t.solved.Places}
	b.result.KeepDuals, b.result.AimDuals, b.result.Shortfalls, b.result.GroupShortfalls = nil, nil, nil, nil
	for i, side := range t.Sides() {
		b.points[i] = newNames(len(side.Points), func(at int) string { return side.Points[at].Name })
		b.groups[i] = newNames(len(side.Groups), func(at int) string { return side.Groups[at].Value })
	}
	return b
}

// StartAt has later solves repair a basis, which may be nil or of any problem. That changes
// their time, and their choice among matchings that are equal in every aim and in pairs kept.
func (t *Task) StartAt(b *Basis) { t.basis = b }

// Repaired reports whether the last solve reached its least cost from the basis.
func (t *Task) Repaired() bool { return t.solved != nil && t.solved.Repaired }

// Bytes is about the memory that the basis holds.
func (b *Basis) Bytes() int {
	const fixed, word, match, limit = 1024, 8, 24, 80
	r := &b.result
	bytes := fixed + match*cap(r.Matches) + word*cap(r.Quantities) + limit*len(r.Duals.Limits)
	for _, n := range slices.Concat(b.points[:], b.groups[:]) {
		bytes += len(n.text) + 2*word*len(n.ends) // an end and a potential
	}
	return bytes
}

// start restates the basis for a problem whose costs count units of 10^-places.
func (b *Basis) start(p *problem.Problem, places int) *solver.Start {
	if b == nil {
		return nil
	}
	return &solver.Start{
		Result: rescaled(&b.result, places-b.places),
		Left:   b.points[0].ofPoints(p.Left), Right: b.points[1].ofPoints(p.Right),
		LeftGroups: b.groups[0].ofGroups(p.Left), RightGroups: b.groups[1].ofGroups(p.Right),
	}
}

// rescaled returns the result with more decimal places, or fewer. A number that overflows
// comes out wrong, which a start may be.
func rescaled(r *solver.Result, morePlaces int) *solver.Result {
	if morePlaces == 0 {
		return r
	}
	factor := int64(math.Pow10(min(max(morePlaces, -morePlaces), 18)))
	scale := func(value int64) int64 {
		if morePlaces < 0 {
			return value / factor
		}
		return value * factor
	}
	scaled, d := *r, r.Duals
	scaled.Matches = slices.Clone(r.Matches)
	for i := range scaled.Matches {
		scaled.Matches[i].Cost = scale(r.Matches[i].Cost)
	}
	for _, values := range []*[]int64{&d.Left, &d.Right, &d.LeftGroups, &d.RightGroups} {
		*values = slices.Clone(*values)
		for i, value := range *values {
			(*values)[i] = scale(value)
		}
	}
	d.Limits, d.Penalty = make(map[solver.Limit]int64, len(d.Limits)), scale(d.Penalty)
	for limit, value := range r.Duals.Limits {
		d.Limits[limit] = scale(value)
	}
	scaled.Duals = d
	return &scaled
}

// names are copied into one string, since each may be part of a whole table.
type names struct {
	text string
	ends []int
}

func newNames(count int, name func(int) string) names {
	var text strings.Builder
	ends := make([]int, count)
	for i := range ends {
		text.WriteString(name(i))
		ends[i] = text.Len()
	}
	return names{strings.Clone(text.String()), ends}
}

func (n names) at(i int) string {
	if i == 0 {
		return n.text[:n.ends[0]]
	}
	return n.text[n.ends[i-1]:n.ends[i]]
}

// ofPoints returns the index among the names of each point of a side.
func (n names) ofPoints(side *problem.Side) []int {
	indices, next := slices.Repeat([]int{solver.NoPoint}, len(side.Points)), 0
	for i := range n.ends {
		// Points mostly keep their order, which spares a look-up.
		point := next
		if point == len(side.Points) || side.Points[point].Name != n.at(i) {
			point = side.Find(n.at(i))
		}
		if point != problem.Absent {
			indices[point], next = i, point+1
		}
	}
	return indices
}

// ofGroups is ofPoints for groups.
func (n names) ofGroups(side *problem.Side) []int {
	index := make(map[string]int, len(n.ends))
	for i := range n.ends {
		index[n.at(i)] = i
	}
	indices := slices.Repeat([]int{solver.NoPoint}, len(side.Groups))
	for g, group := range side.Groups {
		if i, known := index[group.Value]; known {
			indices[g] = i
		}
	}
	return indices
}
