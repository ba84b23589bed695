package flow

import (
	"github.com/mmdc-dev/matching-operator/solver/internal/simplex"
)

// basis is a problem as a network for the simplex method. It starts with no pairs and
// every demand unmet, at a penalty.
type basis struct {
	*Problem
	*simplex.Network

	rows, cols basisSide
	// places says what each node stands for.
	places []place
	// penalty is the cost of a unit of unmet demand, whether or not the problem allows any.
	penalty int64
	box     box
}

// basisSide holds the nodes of one side.
type basisSide struct {
	*Side
	kind                   kind
	firstGroup, firstPoint int32
	// limits holds, point by point, the node of the limit for each group of the other side,
	// or zero until one of its pairs is listed. It is nil if there are no limits.
	limits   []int32
	perPoint int
}

// place is the point that a node is or is a limit of. It is -1 for all other nodes.
type place struct {
	point int32
	kind  kind
}

func newBasis(p *Problem, arcs int) *basis {
	nodes := p.Costs.Rows + p.Costs.Cols + len(p.Rows.Groups) + len(p.Cols.Groups) + 2
	if p.hasLimits() {
		nodes += arcs / 2
	}
	b := &basis{Problem: p, Network: simplex.New(nodes, 3*nodes+arcs), penalty: p.Penalty}
	if b.penalty == 0 {
		b.penalty = 4 * p.Span
	}
	b.places = append(make([]place, 0, nodes+1), place{-1, groupNode})
	b.cols = b.addSide(&p.Cols, colSide, len(p.Rows.Groups))
	b.rows = b.addSide(&p.Rows, rowSide, len(p.Cols.Groups))
	return b
}

func (b *basis) addSide(s *Side, side kind, otherGroups int) basisSide {
	own := basisSide{Side: s, kind: side, firstGroup: int32(len(b.places)), perPoint: otherGroups}
	for g, bounds := range s.Groups {
		b.addBound(place{-1, side | groupNode}, simplex.Root, bounds, termAt(s.GroupTerms, g), 1)
	}
	own.firstPoint = int32(len(b.places))
	for point, bounds := range s.Points {
		parent := int32(simplex.Root)
		if g := s.group(int32(point)); g != NoGroup {
			parent = own.firstGroup + g
		}
		b.addBound(place{int32(point), side}, parent, bounds, termAt(s.Terms, point), int(s.Weights[point]))
	}
	if s.Limits.Max > 0 {
		own.limits = make([]int32, len(s.Points)*otherGroups)
	}
	return own
}

func termAt(terms []Term, i int) Term {
	if terms == nil {
		return Term{}
	}
	return terms[i]
}

// addBound adds a node that is taken to exchange Lo with its parent. One arc takes
// back what is unmet of that, and others carry the flow beyond it.
func (b *basis) addBound(at place, parent int32, bounds Bounds, t Term, weight int) (v int32) {
	b.places = append(b.places, at)
	flow := bounds.Lo
	// next returns the cost and the room of the next arc beyond Lo.
	next := func() (cost int64, room int) {
		cost, room = t.Slope, bounds.Hi-flow
		if t.Squared {
			cost, room = cost+int64(2*(flow/weight-t.Centre)+1), min(room, weight)
		}
		flow += room
		return cost, room
	}
	switch {
	case bounds.Lo > 0 && !at.kind.isRowSide():
		v = b.AddNode(parent, t.Slope-b.penalty, bounds.Lo, simplex.Unlimited)
	case at.kind.isRowSide() && (bounds.Lo > 0 || t.Squared):
		v = b.AddNode(parent, b.penalty-t.Slope, simplex.Unlimited, bounds.Lo)
	case at.kind.isRowSide():
		v = b.AddNode(parent, -t.Slope, simplex.Unlimited, 0)
	case bounds.Hi > 0:
		cost, room := next()
		v = b.AddNode(parent, cost, room, 0)
	default: // A node needs a way to the root, so it gets one that never pays.
		v = b.AddNode(parent, closedPenalties*b.penalty, simplex.Unlimited, 0)
	}
	from, to := v, parent
	if at.kind.isRowSide() {
		from, to = to, from
	}
	for flow < bounds.Hi {
		cost, room := next()
		b.AddArc(simplex.Arc{From: from, To: to, Cost: cost, Room: room})
	}
	return v
}

// closedPenalties is more than a unit of flow can gain: the penalties of two points and
// two groups, and the cost of a path.
const closedPenalties = 6

// addPair lists a pair, and gives its limits nodes.
func (b *basis) addPair(row, col int32, cost int64, room int) {
	head := b.end(&b.cols, col, b.Rows.group(row))
	tail := b.end(&b.rows, row, b.Cols.group(col))
	b.AddArc(simplex.Arc{From: tail, To: head, Cost: cost, Room: room})
}

// end returns the node of a point or, if it has one for the group, of its limit.
func (b *basis) end(s *basisSide, point, group int32) int32 {
	if s.limits == nil || group == NoGroup {
		return s.firstPoint + point
	}
	limit := &s.limits[int(point)*s.perPoint+int(group)]
	if *limit == 0 {
		capacity := s.limitCapacity(Limit{point, group})
		*limit = b.addBound(place{point, s.kind}, s.firstPoint+point, Bounds{0, capacity}, Term{}, 1)
	}
	return *limit
}

// surcharge is how much dearer a point's limit for a group makes its pairs.
func (b *basis) surcharge(s *basisSide, point, group int32) int64 {
	if s.limits == nil || group == NoGroup {
		return 0
	}
	limit := s.limits[int(point)*s.perPoint+int(group)]
	if limit == 0 {
		return 0
	}
	return max(0, s.kind.priceOf(b.Prices[s.firstPoint+point]-b.Prices[limit]))
}

// joins holds for an arc of a pair that leaves the given side.
func (b *basis) joins(a simplex.Arc, from kind) bool {
	return b.places[a.From].kind == from && b.places[a.To].kind == from^rowSide
}

// solution returns the flows, of which there are about so many, and the potentials.
func (b *basis) solution(pairs int) *Solution {
	flows := make([]Flow, 0, pairs)
	for a := range b.Residual() {
		if b.joins(a, colSide) {
			flows = append(flows, Flow{Row: b.places[a.To].point, Col: b.places[a.From].point, Amount: int32(a.Room), Cost: -a.Cost})
		}
	}
	return &Solution{Flows: flows, Rows: b.duals(&b.rows), Cols: b.duals(&b.cols)}
}

func (b *basis) duals(s *basisSide) Duals {
	potentials := func(first int32, count int) []int64 {
		values := make([]int64, count)
		for i := range values {
			values[i] = s.kind.priceOf(b.Prices[int(first)+i])
		}
		return values
	}
	d := Duals{Points: potentials(s.firstPoint, len(s.Points)), Groups: potentials(s.firstGroup, len(s.Groups))}
	for i := range s.limits {
		limit := Limit{int32(i / s.perPoint), int32(i % s.perPoint)}
		if surcharge := b.surcharge(s, limit.Point, limit.Group); surcharge > 0 {
			d.Limits = append(d.Limits, LimitDual{limit, d.Points[limit.Point] - surcharge})
		}
	}
	return d
}

// meetsDemands holds if the problem allows shortfall, or no arc would give a penalty back.
func (b *basis) meetsDemands() bool {
	if b.Penalty > 0 {
		return true
	}
	for a := range b.Residual() {
		if a.Cost < -b.penalty/2 && b.boxSign(a) == 0 {
			return false
		}
	}
	return true
}
