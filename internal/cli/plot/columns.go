package plot

import (
	"cmp"
	"math"
	"slices"
)

const (
	// rowHeight is the room that a name needs, and maxColumnHeight the most that
	// a column takes, however many points it has.
	rowHeight       = 15
	maxColumnHeight = 1500
	columnTop       = 10
	// nameWidth is the room beside each column.
	nameWidth = 230
)

// columns is the layout for points that have no position, or one on a line.
type columns struct {
	*Figure

	// order lists the points of each side from the top down, and rank is its inverse.
	order, rank [2][]int
	length      float64
}

func newColumns(f *Figure) *columns {
	l := &columns{Figure: f}
	longest := float64(max(len(f.Sides[0]), len(f.Sides[1]), 1))
	l.length = min(max(longest*rowHeight, min(longest*40, 480)), maxColumnHeight)
	for side, points := range f.Sides {
		l.order[side], l.rank[side] = make([]int, len(points)), make([]int, len(points))
		for i := range points {
			l.order[side][i], l.rank[side][i] = i, i
		}
	}
	if f.dimensions() == 1 {
		for side, points := range f.Sides {
			l.sort(side, func(i int) float64 { return points[i].Coordinates[0] })
		}
		return l
	}
	// A few points are easiest to find in their own order. Many need untangling.
	const few, sweeps = 16, 8
	for sweep := range 2 * sweeps {
		if side := sweep % 2; len(f.Sides[side]) > few {
			l.followPartners(side)
		}
	}
	return l
}

// followPartners sorts a side by the mean rank of each point's partners, which
// makes fewer lines cross. Marked points come first, and those with no pair last.
func (l *columns) followPartners(side int) {
	points := l.Sides[side]
	sums, counts := make([]float64, len(points)), make([]float64, len(points))
	for _, pair := range l.Pairs {
		sums[pair[side]] += float64(l.rank[1-side][pair[1-side]])
		counts[pair[side]]++
	}
	l.sort(side, func(i int) float64 {
		switch {
		case points[i].Mark != Plain:
			return -1
		case counts[i] == 0:
			return math.Inf(1)
		default:
			return sums[i] / counts[i]
		}
	})
}

func (l *columns) sort(side int, key func(int) float64) {
	slices.SortStableFunc(l.order[side], func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	for rank, i := range l.order[side] {
		l.rank[side][i] = rank
	}
}

func (l *columns) height() float64 { return columnTop + l.length + margin }

func (l *columns) at(side, i int) xy {
	share := (float64(l.rank[side][i]) + 0.5) / float64(len(l.rank[side]))
	return xy{nameWidth + float64(side)*(pageWidth-2*nameWidth), columnTop + share*l.length}
}

func (l *columns) frame(*canvas) {}

func (l *columns) pair(p *path, pair [2]int) {
	p.moveTo(l.at(0, pair[0]))
	p.lineTo(l.at(1, pair[1]))
}

// names leaves out those that would overlap the one above.
func (l *columns) names(c *canvas, _ *style) {
	for side, anchor := range []string{`text-anchor="end"`, `text-anchor="start"`} {
		free := 0.0
		for _, i := range l.order[side] {
			if at := l.at(side, i); at.y >= free {
				c.text(xy{at.x + float64(2*side-1)*12, at.y + 4}, anchor, shorten(l.Sides[side][i].Name, 30))
				free = at.y + rowHeight - 1
			}
		}
	}
}
