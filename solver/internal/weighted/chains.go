package weighted

import (
	"cmp"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// arc is a pair as seen from one of its ends.
type arc struct {
	reduced      float64
	variable, to int32
	// The terms at this end start at near, and those at the other at far.
	near, nearEnd, far, farEnd int32
}

// step adds a pair, or with a sign of -1 drops it.
type step struct{ variable, sign int32 }

// chains finds moves that lower the reduced costs and penalties. A move is a path that adds
// and drops pairs in turn: a shift has two steps, a swap four, and an ejection chain more. A
// path goes on only if it would gain, were its two ends to lose their penalties.
//
// Its vertices are the points, by the numbers of their constraints.
type chains struct {
	*core
	x      []int32
	gauges []gauge
	// shortfall is the gauge of the total, or nil without BestEffort.
	shortfall *gauge
	// arcs holds those of each vertex, cheapest first, and used those that can be dropped.
	arcs, used [][]arc
	reduced    []float64

	origin     int32
	path, best []step
	onPath     []bool
	// gain is what a move must better, at first by the tolerance.
	gain, tolerance float64
	// work is counted as if all were in the processor's cache. At allowance, paths end early.
	work, allowance int
}

func (c *chains) ends(v *variable) [2]int32 {
	return [2]int32{v.Row, int32(c.aim.Point(linear.Cols, int(v.Col)))}
}

func (c *chains) arcAt(i int32, side int) arc {
	v := &c.variables[i]
	return arc{c.reduced[i], i, c.ends(v)[1-side], v.spans[side], v.spans[side+1], v.spans[1-side], v.spans[2-side]}
}

func (c *chains) link() {
	n := c.aim.Costs.Rows + c.aim.Costs.Cols
	c.arcs, c.used, c.onPath = make([][]arc, n), make([][]arc, n), make([]bool, len(c.x))
	degrees := make([]int, n)
	for i := range c.x {
		for _, end := range c.ends(&c.variables[i]) {
			degrees[end]++
		}
	}
	all := make([]arc, 2*len(c.x))
	for vertex, degree := range degrees {
		c.arcs[vertex], all = all[:0:degree], all[degree:]
	}
	for i := range c.x {
		v := &c.variables[i]
		for side, end := range c.ends(v) {
			if v.least == 0 {
				c.arcs[end] = append(c.arcs[end], c.arcAt(int32(i), side))
			}
		}
	}
	for _, arcs := range c.arcs {
		slices.SortFunc(arcs, func(a, b arc) int {
			return cmp.Or(cmp.Compare(a.reduced, b.reduced), cmp.Compare(a.variable, b.variable))
		})
	}
	c.work += 200 * len(c.x)
}

// missing returns what a step adds to the shortfall.
func (c *chains) missing(s step) (more int64) {
	for _, t := range c.termsOf(&c.variables[s.variable]) {
		if g := &c.gauges[t.constraint]; g.soft {
			more += max(0, g.lo-g.sum-int64(s.sign)) - max(0, g.lo-g.sum)
		}
	}
	c.work += 10
	return more
}

// shift changes a pair and its sums, but not the arcs in use.
func (c *chains) shift(s step) {
	if c.x[s.variable] += s.sign; c.shortfall != nil {
		c.shortfall.sum += c.missing(s)
	}
	for _, t := range c.termsOf(&c.variables[s.variable]) {
		c.gauges[t.constraint].sum += int64(s.sign) * t.amount
	}
}

// weigh returns how a step changes the penalties of some terms, and how much of them a step
// the other way could then take off.
func (c *chains) weigh(terms []term, sign int32) (change, credit float64) {
	for _, t := range terms {
		g := &c.gauges[t.constraint]
		sum := g.sum + int64(sign)*t.amount
		after := g.penalty(sum)
		change += after - g.penalty(g.sum)
		if g.high(sum) == (sign > 0) {
			credit += after
		}
	}
	return change, credit
}

// find returns the best move of at most so many steps that starts with an arc. If eager, the
// origin itself must stand to gain.
func (c *chains) find(origin int32, a *arc, sign int32, steps int, eager bool) []step {
	c.origin, c.best, c.gain = origin, c.best[:0], -c.tolerance
	near, credit := c.weigh(c.terms[a.near:a.nearEnd], sign)
	c.work += 12
	if steps == 2 {
		credit = 0
	}
	if c.shortfall != nil {
		// Any step may change this penalty, so it is taken off here and added to each move.
		near -= c.shortfall.penalty(c.shortfall.sum)
	}
	if total := float64(float64(sign)*a.reduced) + near; c.allows(a, sign) && (!eager || total < credit) {
		c.take(a, sign, total, credit, steps)
	}
	return c.best
}

func (c *chains) allows(a *arc, sign int32) bool {
	return !c.onPath[a.variable] && (c.x[a.variable] == 0) == (sign > 0)
}

// take goes along an arc. total counts its reduced cost and its near end, and credit is what
// a return to the origin could take off.
func (c *chains) take(a *arc, sign int32, total, credit float64, steps int) {
	far, open := c.weigh(c.terms[a.far:a.farEnd], sign)
	c.work += 12
	total += far
	whole := total
	if c.shortfall != nil && total < c.gain {
		whole += c.shortfall.penalty(c.shortfall.sum + c.missing(step{a.variable, sign}))
	}
	if whole < c.gain {
		c.gain, c.best = whole, append(append(c.best[:0], c.path...), step{a.variable, sign})
	}
	if a.to == c.origin {
		credit = 0
	}
	if steps == 1 || total-open-credit >= c.gain || len(c.path) > 0 && c.work > c.allowance {
		return
	}
	c.path, c.onPath[a.variable] = append(c.path, step{a.variable, sign}), true
	c.shift(step{a.variable, sign})
	c.extend(a.to, -sign, total, open, credit, steps-1)
	c.shift(step{a.variable, -sign})
	c.path, c.onPath[a.variable] = c.path[:len(c.path)-1], false
	c.work += 20
}

// extend tries each step from the head of the path, of whose penalties it could take off open.
func (c *chains) extend(head, sign int32, total, open, credit float64, steps int) {
	arcs := c.arcs[head]
	if sign < 0 {
		arcs = c.used[head]
	}
	for i := range arcs {
		a := &arcs[i]
		next, hope := total+float64(float64(sign)*a.reduced), credit
		if steps == 1 && a.to != c.origin {
			hope = 0
		}
		c.work += 3
		if next-open-hope >= c.gain {
			if sign > 0 && next-open-credit >= c.gain {
				return
			}
			continue
		}
		if !c.allows(a, sign) {
			continue
		}
		near, _ := c.weigh(c.terms[a.near:a.nearEnd], sign)
		c.work += 12
		if next+near-hope < c.gain {
			c.take(a, sign, next+near, credit, steps)
		}
	}
}

// apply makes a step for good.
func (c *chains) apply(s step) {
	v := &c.variables[s.variable]
	c.shift(s)
	for side, end := range c.ends(v) {
		if s.sign < 0 {
			c.used[end] = slices.DeleteFunc(c.used[end], func(a arc) bool { return a.variable == s.variable })
			c.work += 2 * len(c.used[end])
		} else if v.least == 0 {
			c.used[end] = append(c.used[end], c.arcAt(s.variable, side))
		}
	}
	c.work += 60
}
