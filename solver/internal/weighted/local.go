package weighted

import (
	"math"
	"slices"
)

// Weights are counted in units, which put each constraint on the scale of the objective.
const (
	// firm is a weight at which few moves break a load, and slight one at which only the best mend it.
	firm, slight = 4, 0.02
	// Counts are kept, unless there is no other way.
	countWeight            = 8
	leastWeight, topWeight = 1e-4, 1e9
)

// local is a search that may break constraints, at a weight for each. Where no move helps, it
// raises the weights of the broken ones or, if none is, lowers those of the loads. So it keeps
// crossing the edge of what is valid.
type local struct {
	chains
	meter     *meter
	random    *random
	goal      goal
	objective []float64
	units     []float64

	// value is the objective of the pairs, without the shortfall.
	value float64
	// broken counts the gauges that are, but for that of the shortfall.
	broken int
	// suspects lists each constraint that may be broken, and queue each vertex that may have a move.
	suspects, queue worklist
	// Until the values have once been valid, long moves start only at vertices that are stuck:
	// where a weight has been raised many times.
	repairing bool
	raised    []int32
	// thoroughness is the work that long moves from one vertex may take. Hasty descents get far
	// less, since some problems gain more from many.
	thoroughness int
	hasty        bool
	drops        []arc

	// found holds the best valid values, but for the variables in changed. It is nil without any.
	found   []int32
	changed worklist
	// The search ends once foundValue is at most enough.
	foundValue, enough float64
}

// newLocal takes the multipliers of a relaxation, and its stiffness as the scale of the objective.
func newLocal(r *relaxation, g goal, draw *random, enough float64) *local {
	l := &local{
		chains: chains{core: r.core, x: make([]int32, r.pairCount()), gauges: make([]gauge, len(r.constraints))},
		meter:  r.meter, random: draw, goal: g, objective: r.core.objective(g), units: make([]float64, len(r.constraints)),
		foundValue: math.Inf(1), enough: enough,
	}
	l.reduced = l.core.reduced(nil, l.objective, r.y)
	l.link()
	l.thoroughness, l.raised = min(r.meter.left()/(20*len(l.arcs)+1), 500*len(l.x), 1e6), make([]int32, len(l.arcs))
	l.suspects.has, l.queue.has, l.changed.has = make([]bool, len(l.gauges)), make([]bool, len(l.arcs)), make([]bool, len(l.x))
	for i := range l.constraints {
		k, total := &l.constraints[i], 1.0
		for _, e := range l.entriesOf(k) {
			total += float64(e.amount)
		}
		l.units[i] = r.stiffness*float64(k.last-k.first+1)/total + math.Abs(r.y[i])
		l.gauges[i] = gauge{lo: k.Lo, hi: k.Hi, price: r.y[i]}
		if k.id == l.aim.Shortfall() {
			l.shortfall = &l.gauges[i]
		}
	}
	for i := len(l.x); i < len(l.variables); i++ {
		g := &l.gauges[l.terms[l.variables[i].spans[0]].constraint]
		g.soft, g.lack = true, l.reduced[i]
		l.shortfall.sum += g.lo
	}
	for i := range l.gauges {
		l.suspects.add(int32(i))
		if g := &l.gauges[i]; g != l.shortfall && g.isBroken() {
			l.broken++
		}
	}
	for _, reduced := range l.reduced {
		l.tolerance = max(l.tolerance, float64(1e-12*math.Abs(reduced)))
	}
	l.tolerance += float64(1e-9 * r.stiffness)
	return l
}

// start moves to the given values, and sets the weights of the loads to so many units.
func (l *local) start(x []int32, units float64) {
	for i, value := range x[:len(l.x)] {
		if value != l.x[i] {
			l.move(step{int32(i), value - l.x[i]})
		}
	}
	for i := range l.gauges {
		if l.gauges[i].setWeight(float64(l.units[i] * units)); l.isCount(i) {
			l.gauges[i].setWeight(float64(l.units[i] * countWeight))
		}
	}
	l.repairing = true
	clear(l.raised)
	l.wakeAll()
	l.record()
}

func (l *local) isCount(constraint int) bool {
	return !l.isLoad(constraint) && &l.gauges[constraint] != l.shortfall
}

func (l *local) isValid() bool {
	return l.broken == 0 && (l.shortfall == nil || !l.shortfall.isBroken())
}

func (l *local) move(s step) {
	v := &l.variables[s.variable]
	for _, t := range l.termsOf(v) {
		if l.gauges[t.constraint].isBroken() {
			l.broken--
		}
	}
	l.apply(s)
	for _, t := range l.termsOf(v) {
		if g := &l.gauges[t.constraint]; g.isBroken() {
			l.broken++
			l.suspects.add(t.constraint)
		} else if g.sum < g.lo {
			l.suspects.add(t.constraint)
		}
	}
	for _, end := range l.ends(v) {
		l.queue.add(end)
	}
	l.value += float64(l.objective[s.variable] * float64(s.sign))
	l.changed.add(s.variable)
}

// record notes the present values if they are valid and the best so far.
func (l *local) record() {
	value := l.value
	if l.shortfall != nil {
		value += float64(l.goal.shortfall * float64(l.shortfall.sum))
	}
	if !l.isValid() || value >= l.foundValue-l.tolerance {
		return
	}
	if l.found == nil {
		l.found = make([]int32, len(l.x))
	}
	changed := l.changed.take(nil)
	for _, i := range changed {
		l.found[i] = l.x[i]
	}
	l.foundValue, l.changed.items = value, changed[:0]
}

// finished also charges the work so far, which takes longer the less of the core a cache can hold.
func (l *local) finished() bool {
	l.meter.spent += l.work * min(4+len(l.x)>>14, 16) / 4
	l.work = 0
	return l.meter.done() || l.foundValue <= l.enough
}

// run searches until it is finished, or so many descents in a row found no better.
func (l *local) run(patience int) { l.runWhile(func(idle int) bool { return idle < patience }) }

// repair is run, but also ends once the values are valid.
func (l *local) repair(patience int) {
	l.runWhile(func(idle int) bool { return idle < patience && l.repairing })
}

func (l *local) runWhile(goOn func(idle int) bool) {
	for idle := 0; goOn(idle) && !l.finished(); idle++ {
		before := l.foundValue
		if l.descend(); l.foundValue < before {
			idle = 0
		}
		switch {
		case !l.isValid():
			l.tighten()
		case l.repairing:
			l.repairing = false
			l.wakeAll()
		default:
			l.loosen()
		}
		l.work += 100
	}
}

// tighten raises the weights of what is broken.
func (l *local) tighten() {
	growth := 0.7
	if l.repairing {
		growth = 1
	}
	tooShort := l.shortfall != nil && l.shortfall.isBroken()
	for _, k := range l.suspects.take(nil) {
		g := &l.gauges[k]
		if g.isBroken() {
			g.setWeight(min(float64(g.weight*(1+float64(growth*l.random.unit()))), float64(topWeight*l.units[k])))
		}
		if g.isBroken() || g.sum < g.lo || g == l.shortfall {
			l.suspects.add(k)
		}
		if g != l.shortfall && (g.isBroken() || g.sum < g.lo && tooShort) {
			l.wake(k)
		}
		l.work += 20
	}
}

func (l *local) loosen() {
	l.hasty = l.random.below(8) > 0
	for i := range l.gauges {
		g, least := &l.gauges[i], float64(l.units[i]*leastWeight)
		if l.isCount(i) {
			least = float64(l.units[i] * countWeight)
		}
		g.setWeight(max(least, float64(g.weight*(1-float64(0.9*l.random.unit())))))
	}
	l.work += 10 * len(l.gauges)
	l.wakeAll()
}

func (l *local) wakeAll() {
	for vertex := range l.arcs {
		l.queue.add(int32(vertex))
	}
}

// wake queues the vertices at which a constraint's pairs meet it.
func (l *local) wake(constraint int32) {
	k, last := &l.constraints[constraint], int32(-1)
	isGroup := k.id >= len(l.arcs) && k.id < l.aim.Counts()
	for _, e := range l.entriesOf(k) {
		if int(e.variable) >= len(l.x) || last >= 0 && !isGroup {
			return
		}
		v, side := &l.variables[e.variable], 0
		if slices.ContainsFunc(l.terms[v.spans[1]:v.spans[2]], func(t term) bool { return t.constraint == constraint }) {
			side = 1
		}
		if vertex := l.ends(v)[side]; vertex != last {
			l.queue.add(vertex)
			l.raised[vertex]++
			last = vertex
		}
		l.work += 10
	}
}

// bound is that of the multipliers, for the core alone.
func (l *local) bound() (bound float64) {
	for i := range l.gauges {
		bound += priced(l.gauges[i].price, l.constraints[i].Range)
	}
	for i, reduced := range l.reduced {
		bound += min(float64(reduced*float64(l.variables[i].least)), float64(reduced*float64(l.variables[i].most)))
	}
	l.work += 5 * len(l.reduced)
	return bound
}
