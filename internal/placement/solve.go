package placement

import (
	"context"
	"errors"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	// maxMatrixCells is the most costs that are stored for one solve. Past it they
	// are computed as the solver asks for them.
	maxMatrixCells = 4 << 20
	maxSlots       = 2 << 20
)

// slot is the room for one pod on one node.
type slot struct {
	offer    *offer
	position int
	// crowding breaks ties, so that pods spread evenly.
	crowding int64
}

func (s slot) level() int { return s.offer.level + s.position }

func (s slot) waits() bool { return s.position >= s.offer.freeNow }

func (s slot) homeOf(class int) bool {
	return s.position < len(s.offer.homes) && s.offer.homes[s.position] == class
}

// weights make one number of three aims, each of which only breaks the ties of
// the one before: the cost; no upheaval, which is a move or a wait; and crowding,
// whose weight is one.
type weights struct{ cost, upheaval int64 }

// newWeights needs only to outweigh what one cycle of exchanges can change, and
// a cycle passes each left point once.
func newWeights(classes int, maxCrowding int64) weights {
	upheaval := int64(classes)*maxCrowding + 1
	return weights{int64(classes)*(upheaval+maxCrowding) + 1, upheaval}
}

type move struct {
	pod  *pod
	node int
}

// solve returns the pods that get a node, those that stay at home first.
func (t *task) solve(ctx context.Context) ([]move, error) {
	if count := t.slotCount(); count > maxSlots {
		return nil, tooLarge("The nodes offer %d places to choose from, and the limit is %d. Set spec.perNode.max.", count, maxSlots)
	}
	slots := t.listSlots()
	if len(slots) == 0 {
		return nil, ctx.Err()
	}
	problem := t.problem(slots)
	if t.crossKey == none {
		problem.Costs = t.costs(slots, t.weigh(slots, problem))
	} else {
		t.cross(problem, slots)
	}
	result, err := solver.Solve(ctx, problem, solver.Options{})
	if errors.Is(err, solver.ErrOverflow) {
		return nil, tooLarge("The costs of %d kinds of pod do not fit in 64-bit sums.", len(t.classes))
	}
	if err != nil {
		return nil, err
	}
	won := make([][]slot, len(t.classes))
	for _, match := range result.Matches {
		class := min(match.Left, len(won)-1) // The left points of a crossed problem are all of one class.
		won[class] = append(won[class], slots[match.Right])
	}
	return t.deal(won), nil
}

// weigh returns weights that keep every cost within the limit. Where they would
// not, it gives up evenness: between domains first, then between crowded nodes.
func (t *task) weigh(slots []slot, p *solver.Problem) weights {
	prices, limit := &t.model.prices, p.MaxCost()
	fits := func(crowding int64) bool {
		return newWeights(len(p.Left), crowding).cost <= limit/(prices.largest+prices.change+1)
	}
	var most, highest int64
	for _, s := range slots {
		most, highest = max(most, s.crowding), max(highest, int64(s.level()))
	}
	if !fits(most) {
		for most = highest; most > 0 && !fits(most); {
			most /= 2
		}
		for i := range slots {
			slots[i].crowding = min(int64(slots[i].level()), most)
		}
	}
	return newWeights(len(p.Left), most)
}

// problem has the classes on the left and the slots on the right. BestEffort
// places as many pods and meets as many minimums as can be, at the same time.
func (t *task) problem(slots []slot) *solver.Problem {
	p := &solver.Problem{BestEffort: true, Right: make([]solver.Bounds, len(slots))}
	for _, pods := range t.classes {
		p.Left = append(p.Left, solver.Bounds{Demand: len(pods), Capacity: len(pods)})
	}
	groups := &solver.Groups{Of: make([]int, len(slots))}
	index := map[int]int{none: solver.NoGroup}
	for i, s := range slots {
		p.Right[i].Capacity = 1
		if s.position < s.offer.needed {
			p.Right[i].Demand = 1
		}
		d := s.offer.group
		if _, ok := index[d]; !ok {
			index[d] = len(groups.Bounds)
			most := min(t.pods, t.base.domainAllows(t.cohort, d))
			groups.Bounds = append(groups.Bounds, solver.Bounds{Demand: min(most, t.domainLacks(d)), Capacity: most})
		}
		groups.Of[i] = index[d]
	}
	if len(groups.Bounds) > 0 {
		p.RightGroups = groups
	}
	return p
}

// cross puts the domains of a second key on the left, in place of the one class.
// Each is joined to the slots on its nodes, and one group of them all has the pods.
func (t *task) cross(p *solver.Problem, slots []slot) {
	p.Left = nil
	index, pairs := map[int]int{}, make([]solver.Match, len(slots))
	for i, s := range slots {
		d := s.offer.cross
		if _, ok := index[d]; !ok {
			index[d] = len(p.Left)
			b := solver.Bounds{Capacity: min(t.pods, t.base.domainAllows(t.cohort, d))}
			if d != none {
				b.Demand = min(b.Capacity, t.domainLacks(d))
			}
			p.Left = append(p.Left, b)
		}
		pairs[i] = solver.Match{Left: index[d], Right: i}
	}
	p.LeftGroups = &solver.Groups{Of: make([]int, len(p.Left)), Bounds: []solver.Bounds{{Demand: t.pods, Capacity: t.pods}}}
	w := t.weigh(slots, p)
	for i, s := range slots {
		pairs[i].Cost = t.cost(0, s, w)
	}
	p.Costs = solver.Sparse{Pairs: slices.DeleteFunc(pairs, func(m solver.Match) bool { return m.Cost == solver.Forbidden })}
}

func (t *task) cost(k int, s slot, w weights) int64 {
	units := t.class(k).costs.units[s.offer.node]
	switch {
	case s.homeOf(k):
		return (units-t.model.prices.change)*w.cost - w.upheaval + s.crowding
	case !t.takes(s.offer.node, k):
		return solver.Forbidden
	case s.waits():
		return units*w.cost + w.upheaval + s.crowding
	default:
		return units*w.cost + s.crowding
	}
}

func (t *task) costs(slots []slot, w weights) solver.Costs {
	cost := func(k, i int) int64 { return t.cost(k, slots[i], w) }
	if t.cells() > maxMatrixCells {
		return solver.Func(cost)
	}
	matrix := make(solver.Matrix, len(t.classes))
	for k := range matrix {
		matrix[k] = make([]int64, len(slots))
		for i := range slots {
			matrix[k][i] = cost(k, i)
		}
	}
	return matrix
}

// deal hands the slots that each class won to its pods. A pod whose home is
// among them stays. The rest go first to pods that have a node today, and those
// that are free now before those that are not.
func (t *task) deal(won [][]slot) []move {
	var stays, moves []move
	vacant := make([]int, len(t.model.nodes))
	for k, slots := range won {
		for _, s := range slots {
			vacant[s.offer.node]++
		}
		var displaced, homeless []*pod
		for _, p := range t.classes[k] {
			switch home := t.from.at[p.index]; {
			case home == none:
				homeless = append(homeless, p)
			case vacant[home] > 0:
				vacant[home]--
				stays = append(stays, move{p, home})
			default:
				displaced = append(displaced, p)
			}
		}
		queue := slices.Concat(displaced, homeless)
		for _, waits := range []bool{false, true} {
			for _, s := range slots {
				if node := s.offer.node; s.waits() == waits && vacant[node] > 0 {
					vacant[node]--
					moves, queue = append(moves, move{queue[0], node}), queue[1:]
				}
			}
		}
	}
	return append(stays, moves...)
}
