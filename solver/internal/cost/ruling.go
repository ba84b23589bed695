package cost

import (
	"math"
	"slices"
	"sync"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

// Rule is solver.Rule.
type Rule interface {
	Costs(costs []int64, distances []float64, left, right []int32)
	Bound(left, right [2][]float64, negate bool) (slope, offset, reach float64)
}

// Ruling applies a rule to the distances of Points, in place of their rounding.
type Ruling struct {
	rule       Rule
	rows, cols ruledSide
	// swapped says that the rows are the rule's right points.
	swapped bool
	// longest is the longest distance that the rule may be shown.
	longest float64
	// window, unless nil, filters the rule's costs. It has no base.
	window *window
}

type ruledSide struct {
	// points holds the rule's index of each point.
	points     []int32
	attributes *geom.Cloud
	weights    []weight
	// classes holds each set of attributes once, and classOf that of each point.
	classes *geom.Cloud
	classOf []int32
}

func newRuledSide(attributes *geom.Cloud) ruledSide {
	var firsts []int32
	classOf := duplicatePoints(attributes, geom.NewCloud(attributes.Len(), 0))
	for i, first := range classOf {
		if int(first) == i {
			classOf[i], firsts = int32(len(firsts)), append(firsts, first)
		} else {
			classOf[i] = classOf[first]
		}
	}
	return ruledSide{All(attributes.Len()), attributes, make([]weight, attributes.Dims()), attributes.Subset(firsts), classOf}
}

// NewRuling takes the attributes of the rows and of the columns.
func NewRuling(rule Rule, rows, cols *geom.Cloud, longest float64) *Ruling {
	return &Ruling{rule: rule, rows: newRuledSide(rows), cols: newRuledSide(cols), longest: longest}
}

func (r *Ruling) transposed() *Ruling {
	if r == nil {
		return nil
	}
	u := *r
	u.rows, u.cols, u.swapped = r.cols, r.rows, !r.swapped
	return &u
}

// subset leaves a side as it is if its indices are nil.
func (r *Ruling) subset(rows, cols []int32) *Ruling {
	if r == nil {
		return nil
	}
	u := *r
	u.rows, u.cols = r.rows.subset(rows), r.cols.subset(cols)
	return &u
}

func (s ruledSide) subset(indices []int32) ruledSide {
	if indices == nil {
		return s
	}
	points, classOf := make([]int32, len(indices)), make([]int32, len(indices))
	for i, index := range indices {
		points[i], classOf[i] = s.points[index], s.classOf[index]
	}
	return ruledSide{points, s.attributes.Subset(indices), s.weights, s.classes, classOf}
}

// ruledBatch is the most pairs in one call of a rule.
const ruledBatch = 256

// ruledScratch is pooled, since what is passed to an interface cannot be on the stack.
type ruledScratch struct {
	distances [ruledBatch]float64
	costs     [ruledBatch]int64
	points    [ruledBatch]int32
}

var ruledScratches = sync.Pool{New: func() any { return new(ruledScratch) }}

// apply returns the costs of a row with some of the rule's points, at the distances in s.
func (r *Ruling) apply(s *ruledScratch, row int, partners []int32) []int64 {
	costs, distances := s.costs[:len(partners)], s.distances[:len(partners)]
	for i, d := range distances {
		// Rounding may take an arc, or the centre of some points, just past the longest.
		if d > r.longest && d <= math.MaxFloat64 {
			distances[i] = r.longest
		}
	}
	left, right := r.rows.points[row:row+1], partners
	if r.swapped {
		left, right = right, left
	}
	r.rule.Costs(costs, distances, left, right)
	if r.window != nil {
		r.window.filter(costs, costs)
	}
	return costs
}

func (p *Points) ruledRun(costs []int64, row, from int) {
	s := ruledScratches.Get().(*ruledScratch)
	for some := range slices.Chunk(costs, ruledBatch) {
		p.Metric.Distances(s.distances[:len(some)], p.Rows.At(row), p.Cols, from)
		from += copy(some, p.Ruling.apply(s, row, p.Ruling.cols.points[from:from+len(some)]))
	}
	ruledScratches.Put(s)
}

func (p *Points) ruledPick(costs []int64, row int, cols []int32) {
	s := ruledScratches.Get().(*ruledScratch)
	for some := range slices.Chunk(cols, ruledBatch) {
		for i, col := range some {
			s.points[i] = p.Ruling.cols.points[col]
		}
		p.Metric.PickDistances(s.distances[:], p.Rows.At(row), p.Cols, some)
		costs = costs[copy(costs, p.Ruling.apply(s, row, s.points[:len(some)])):]
	}
	ruledScratches.Put(s)
}

// line bounds the costs, negated if asked, of a row's attributes with a range of the columns'.
func (r *Ruling) line(row []float64, cols [2][]float64, negate bool) geom.Line {
	left, right := [2][]float64{row, row}, cols
	if r.swapped {
		left, right = right, left
	}
	var l geom.Line
	l.Slope, l.Offset, l.Reach = r.rule.Bound(left, right, negate)
	if r.window == nil {
		return l
	}
	for _, negated := range []bool{false, true} {
		most := float64(r.window.most)
		if negated {
			most = -float64(r.window.least)
		}
		if most > 1<<62 {
			continue
		}
		slope, offset := l.Slope, l.Offset
		if negated != negate {
			slope, offset, _ = r.rule.Bound(left, right, negated)
		}
		room := most + 0.5 - offset + float64(1e-12*(math.Abs(most)+math.Abs(offset)+1))
		if slope >= 0 && room < 0 {
			l.Reach = -1
		} else if slope > 0 {
			l.Reach = min(l.Reach, room/slope)
		}
	}
	if r.window.free {
		l.Slope, l.Offset = 0, 0
	}
	return l
}

// within returns the points with their costs filtered by a window as well, or nil if that leaves none.
func (p *Points) within(w window) Base {
	w.Base = nil
	switch old := p.Ruling.window; {
	case old == nil:
	case !old.free:
		w.least, w.most = max(w.least, old.least), min(w.most, old.most)
	case w.least <= 0 && w.most >= 0:
		return p
	default:
		return nil
	}
	if w.least > w.most {
		return nil
	}
	u, ruling := *p, *p.Ruling
	ruling.window, u.Ruling = &w, &ruling
	return &u
}
