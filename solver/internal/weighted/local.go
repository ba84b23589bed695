package weighted

import (
	"math"
	"slices"
)

// local is a search that may break constraints, at a weight for each. Where no move helps, it
// raises the weights of the broken ones or, if none is, lowers those of the loads. So it keeps
// crossing the edge of what is valid.
type local struct {
	chains
	meter  *meter
	random *random
	// enough is a valid value at which the search ends.
	enough    float64
	objective []float64
	// units holds a weight for each constraint that is on the scale of the objective.
	units []float64

	value  float64
	broken int
	// suspects lists each constraint that may be broken, and queue each vertex that may have a move.
	suspects, queue worklist
	// Until the values have once been valid, long moves start only at vertices that are stuck:
	// where a weight has been raised many times.
	repairing bool
	raised    []int32
	// thoroughness is the work that long moves from one vertex may take.
	thoroughness int
	// hasty is for the descents that get far less, since some problems gain more from many.
	hasty bool
	used0 []arc

	// found holds the best valid values, but for the variables in changed. It is nil without any.
	found      []int32
	changed    worklist
	foundValue float64
}

// firm is a number of units at which few moves break a load.
const firm = 4

// worklist holds numbers, each once.
type worklist struct {
	items []int32
	has   []bool
}

func (w *worklist) add(i int32) {
	if !w.has[i] {
		w.has[i], w.items = true, append(w.items, i)
	}
}

// take empties the list into buf.
func (w *worklist) take(buf []int32) []int32 {
	for _, i := range w.items {
		w.has[i] = false
	}
	buf, w.items = w.items, buf[:0]
	return buf
}

// newLocal takes the multipliers of a relaxation, and its stiffness as the scale of the objective.
func newLocal(r *relaxation, g goal, draw *random, enough float64) *local {
	l := &local{
		chains: chains{core: r.core, x: make([]int32, len(r.variables)), gauges: make([]gauge, len(r.constraints))},
		meter:  r.meter, random: draw, enough: enough, objective: r.core.objective(g), units: make([]float64, len(r.constraints)), foundValue: math.Inf(1),
	}
	l.reduced = l.core.reduced(nil, l.objective, r.y)
	l.link()
	l.thoroughness = min(r.meter.left()/(20*len(l.arcs)), int(P[2]))
	l.raised = make([]int32, len(l.arcs))
	l.suspects.has, l.queue.has, l.changed.has = make([]bool, len(l.gauges)), make([]bool, len(l.arcs)), make([]bool, len(l.x))
	for i := range l.constraints {
		k, total := &l.constraints[i], 1.0
		for _, e := range l.entriesOf(k) {
			total += float64(e.amount)
		}
		l.units[i] = r.stiffness*float64(k.last-k.first+1)/total + math.Abs(r.y[i])
		l.gauges[i] = gauge{lo: k.Lo, hi: k.Hi, price: r.y[i]}
		if k.Lo > 0 {
			l.broken++
			l.suspects.add(int32(i))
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
	for i, value := range x {
		if value != l.x[i] {
			l.move(step{int32(i), value - l.x[i]})
		}
	}
	for i := range l.gauges {
		l.gauges[i].weight = float64(l.units[i] * P[0])
		if l.isLoad(i) {
			l.gauges[i].weight = float64(l.units[i] * units)
		}
	}
	l.repairing = true
	clear(l.raised)
	l.wakeAll()
	l.record()
}

func (l *local) wakeAll() {
	for vertex := range l.arcs {
		l.queue.add(int32(vertex))
	}
}

// wake queues the vertices at which a constraint's variables meet it.
func (l *local) wake(constraint int32) {
	k := &l.constraints[constraint]
	for _, e := range l.entriesOf(k) {
		v := &l.variables[e.variable]
		side := 0
		if slices.ContainsFunc(l.terms[v.spans[1]:v.spans[2]], func(t term) bool { return t.constraint == constraint }) {
			side = 1
		}
		l.queue.add(l.ends(v)[side])
		l.raised[l.ends(v)[side]]++
		l.work += 10
		if isGroup := k.id >= l.aim.Group(0, 0) && k.id < l.aim.Counts(); !isGroup {
			return
		}
	}
}

func (l *local) move(s step) {
	v := &l.variables[s.variable]
	for _, t := range l.termsOf(v) {
		if l.gauges[t.constraint].excess() > 0 {
			l.broken--
		}
	}
	l.apply(s)
	for _, t := range l.termsOf(v) {
		if l.gauges[t.constraint].excess() > 0 {
			l.broken++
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
	if l.broken > 0 || l.value >= l.foundValue-l.tolerance {
		return
	}
	if l.found == nil {
		l.found = make([]int32, len(l.x))
	}
	changed := l.changed.take(nil)
	for _, i := range changed {
		l.found[i] = l.x[i]
	}
	l.foundValue, l.changed.items = l.value, changed[:0]
}

// descend makes moves until there is none, short ones first.
func (l *local) descend() {
	var vertices []int32
	for len(l.queue.items) > 0 {
		vertices = l.queue.take(vertices)
		for n := len(vertices); n > 0; n-- {
			if l.finished() {
				return
			}
			at := l.random.below(n)
			vertex := vertices[at]
			vertices[at] = vertices[n-1]
			l.improve(vertex)
		}
	}
}

// improve makes the moves from a vertex, of the least length that has any.
func (l *local) improve(vertex int32) {
	const manyArcs = 128
	eager := l.repairing || len(l.arcs[vertex]) > manyArcs
	l.used0 = append(l.used0[:0], l.used[vertex]...)
	adds := l.arcs[vertex]
	if eager {
		adds = l.promising(vertex)
	}
	n := len(l.used0) + len(adds)
	work := l.thoroughness
	if l.repairing {
		work = min(work, 1000*int(l.raised[vertex]))
	} else if l.hasty {
		work /= 64
	}
	for _, steps := range []int{2, 4, int(P[1])} {
		l.allowance = l.work + work + int(P[16])*n
		// A search that gives up should not always give up on the same arcs.
		moved, first := false, l.random.below(n)
		for i := 0; i < n && (steps == 2 || l.work <= l.allowance); i++ {
			at, arcs, sign := (first+i)%n, l.used0, int32(-1)
			if at >= len(arcs) {
				at, arcs, sign = at-len(arcs), adds, 1
			}
			for _, s := range l.find(vertex, &arcs[at], sign, steps, eager) {
				l.move(s)
				moved = true
			}
			l.record()
		}
		if moved || l.repairing && l.raised[vertex] < int32(P[15]) {
			return
		}
	}
}

// promising returns the arcs of a vertex whose reduced costs are below its penalties.
func (l *local) promising(vertex int32) []arc {
	arcs := l.arcs[vertex]
	for i := range arcs {
		penalty := 0.0
		for _, t := range l.terms[arcs[i].near:arcs[i].nearEnd] {
			if g := &l.gauges[t.constraint]; !g.high(g.sum) {
				penalty += g.penalty(g.sum)
			}
		}
		if l.work += 10; arcs[i].reduced >= penalty {
			return arcs[:i]
		}
	}
	return arcs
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
	var suspects []int32
	for idle := 0; goOn(idle) && !l.finished(); idle++ {
		before := l.foundValue
		l.descend()
		if l.foundValue < before {
			idle = 0
			if Debug > 0 {
				dbg("  found %.1f at %.3fs", l.foundValue, float64(l.meter.spent)/1e9)
			}
		}
		if Debug > 2 {
			dbg("   descent value %.1f broken %d at %.3f", l.value, l.broken, float64(l.meter.spent)/1e9)
		}
		Descents++
		l.work += 100 + 10*len(l.suspects.items)
		if l.broken == 0 && l.repairing {
			l.repairing = false
			l.wakeAll()
		} else if l.broken == 0 || P[5] > 0 && l.value >= l.foundValue {
			l.loosen()
		}
		growth := P[3]
		if l.repairing {
			growth = P[17]
		}
		suspects = l.suspects.take(suspects)
		for _, k := range suspects {
			if g := &l.gauges[k]; g.excess() > 0 {
				g.weight = min(float64(g.weight*(1+float64(growth*l.random.unit()))), float64(1e9*l.units[k]))
				l.suspects.add(k)
				l.wake(k)
			}
		}
	}
}

func (l *local) loosen() {
	l.hasty = l.random.below(8) > 0
	for i := range l.gauges {
		g, least := &l.gauges[i], float64(l.units[i]*P[0])
		if l.isLoad(i) {
			least = float64(l.units[i] * 1e-4)
		}
		g.weight = max(least, float64(g.weight*(1-float64(P[4]*l.random.unit()))))
	}
	l.work += 10 * len(l.gauges)
	l.wakeAll()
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
