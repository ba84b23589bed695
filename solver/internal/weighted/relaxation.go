package weighted

import (
	"math"
	"slices"
)

// relaxation solves the linear program of a core by the method of multipliers. Each sweep
// gives every constraint in turn the multiplier that meets it, where a variable stands at its
// last value less its reduced cost over the stiffness. It need not converge, since any multipliers
// give a bound.
type relaxation struct {
	*core
	meter     *meter
	goal      goal
	objective []float64
	// least and most are the values that are open to each variable.
	least, most []int32
	x, y        []float64
	stiffness   float64
	// margins, unless nil, holds what is left free at the ends of each constraint.
	margins []float64

	*tableau
}

// tableau is about the variables that are not fixed, counted from their least. It lasts for one
// solve, so all relaxations share one.
type tableau struct {
	free    []int32
	places  []int32
	cells   []cell
	centres []float64
	lines   []line
	weights []weight
	// settled is what the fixed variables add to the objective.
	settled float64
}

// cell is where a variable would stand without its range, which is from zero to top.
type cell struct{ at, top float64 }

func (c cell) value() float64 { return clamp(c.at, c.top) }

// clamp has no branch to mispredict. It compares bits, which are in order for positive floats.
func clamp(x, top float64) float64 {
	return math.Float64frombits(uint64(min(max(int64(math.Float64bits(x)), 0), int64(math.Float64bits(top)))))
}

// line is a constraint on the free variables.
type line struct {
	constraint, first, last int32
	lo, hi                  float64
}

type weight struct {
	cell   int32
	amount float64
}

func newRelaxation(c *core, m *meter, t *tableau, g goal) *relaxation {
	n := len(c.variables)
	r := &relaxation{
		core: c, meter: m, tableau: t, goal: g, objective: c.objective(g), least: make([]int32, n), most: make([]int32, n),
		x: make([]float64, n), y: make([]float64, len(c.constraints)),
	}
	for i := range c.variables {
		r.least[i], r.most[i] = c.variables[i].least, c.variables[i].most
	}
	return r
}

// clone returns a relaxation at the same point, for any goal.
func (r *relaxation) clone(g goal) *relaxation {
	c := newRelaxation(r.core, r.meter, r.tableau, g)
	c.stiffness = r.stiffness
	copy(c.x, r.x)
	copy(c.y, r.y)
	return c
}

// load readies the sweeps, once the ranges, x, y and the stiffness are set.
func (r *relaxation) load() {
	n := len(r.variables)
	*r.tableau = tableau{
		free: slices.Grow(r.free[:0], n), places: slices.Grow(r.places[:0], n)[:n], cells: slices.Grow(r.cells[:0], n),
		centres: slices.Grow(r.centres[:0], n), lines: slices.Grow(r.lines[:0], len(r.constraints)), weights: slices.Grow(r.weights[:0], len(r.entries)),
	}
	for i, least := range r.least {
		r.settled += float64(r.objective[i] * float64(least))
		if least == r.most[i] {
			r.x[i] = float64(least)
			continue
		}
		top := float64(r.most[i] - least)
		centre := clamp(r.x[i]-float64(least), top)
		r.places[i], r.free = int32(len(r.free)), append(r.free, int32(i))
		r.cells, r.centres = append(r.cells, cell{centre - r.objective[i]/r.stiffness, top}), append(r.centres, centre)
	}
	for i := range r.constraints {
		k, first := &r.constraints[i], len(r.weights)
		var least, most int64
		for _, e := range r.entriesOf(k) {
			least, most = least+e.amount*int64(r.least[e.variable]), most+e.amount*int64(r.most[e.variable])
			if r.least[e.variable] < r.most[e.variable] {
				r.weights = append(r.weights, weight{r.places[e.variable], float64(e.amount)})
			}
		}
		if least >= k.Lo && most <= k.Hi {
			r.y[i], r.weights = 0, r.weights[:first]
			continue
		}
		l := line{int32(i), int32(first), int32(len(r.weights)), float64(k.Lo - least), float64(k.Hi - least)}
		if r.margins != nil && r.margins[i] > 0 {
			if l.hi -= r.margins[i]; k.Lo > 0 {
				l.lo += r.margins[i]
			}
		}
		r.lines = append(r.lines, l)
		r.shift(r.weights[first:], r.y[i]/r.stiffness)
	}
	r.meter.spent += 5*len(r.entries) + 5*len(r.least)
}

func (r *relaxation) shift(weights []weight, step float64) {
	for _, w := range weights {
		r.cells[w.cell].at += float64(w.amount * step)
	}
	r.meter.spent += len(weights)
}

// sweep meets each constraint once, and moves the variables to where they then stand.
func (r *relaxation) sweep() {
	for i := range r.lines {
		r.meet(&r.lines[i])
	}
	for i := range r.cells {
		c := &r.cells[i]
		value := c.value()
		c.at += value - r.centres[i]
		r.centres[i] = value
	}
	r.meter.spent += 3*len(r.cells) + 10*len(r.lines)
}

// probe returns a line's sum after a step of its multiplier, and how fast that changes.
func (r *relaxation) probe(weights []weight, step float64) (sum, slope float64) {
	for _, w := range weights {
		c := r.cells[w.cell]
		value := clamp(c.at+float64(w.amount*step), c.top)
		if sum += float64(w.amount * value); value*(c.top-value) > 0 {
			slope += float64(w.amount * w.amount)
		}
	}
	r.meter.spent += 3 * len(weights)
	return sum, slope
}

// leap returns how far to go from a step at which no variable moves, to change the sum by lack.
func (r *relaxation) leap(weights []weight, step, lack float64) float64 {
	nearest, largest := math.Inf(1), 1.0
	for _, w := range weights {
		c := r.cells[w.cell]
		gap := -c.at - float64(w.amount*step)
		if lack < 0 {
			gap = -gap - c.top
		}
		if gap >= 0 {
			nearest = min(nearest, (gap+min(math.Abs(lack)/w.amount, c.top))/w.amount)
		}
		largest = max(largest, w.amount)
	}
	r.meter.spent += 6 * len(weights)
	if math.IsInf(nearest, 1) {
		// The line cannot be met. Its multiplier grows from sweep to sweep, which proves that.
		nearest = min(math.Abs(lack)/largest, 1) / largest
	}
	return math.Copysign(nearest, lack)
}

// meet finds the step by Newton's method, between a step that is too short and one too long.
func (r *relaxation) meet(l *line) {
	weights, y := r.weights[l.first:l.last], r.y[l.constraint]
	sum, slope := r.probe(weights, 0)
	target := min(max(sum, l.lo), l.hi)
	if y > 0 {
		target = l.lo
	} else if y < 0 {
		target = l.hi
	}
	lack := target - sum
	if math.Abs(lack) <= 1e-12*sum {
		return
	}
	// A multiplier stops at zero, where it would price the other end.
	toZero := -y / r.stiffness
	stops := l.lo < l.hi && y != 0 && (y > 0) != (lack > 0)
	var step, short, long float64
	shortLack, longLack, enough := lack, 0.0, math.Abs(lack)/16
	for range 6 {
		if slope > 0 {
			step += lack / slope
		} else {
			step += r.leap(weights, step, lack)
		}
		if longLack != 0 && (step > short) == (step >= long) {
			step = short + (long-short)*shortLack/(shortLack-longLack)
		}
		if stops && math.Abs(step) > math.Abs(toZero) {
			step = toZero
		}
		before := sum
		sum, slope = r.probe(weights, step)
		lack = target - sum
		if (lack > 0) == (shortLack > 0) {
			short, shortLack = step, lack
			if stops && step == toZero || sum == before {
				break
			}
		} else {
			long, longLack = step, lack
		}
		if math.Abs(lack) <= enough {
			short = step
			break
		}
	}
	r.shift(weights, short)
	if r.y[l.constraint] += float64(short * r.stiffness); stops && short == toZero {
		r.y[l.constraint] = 0
	}
}

// progress describes the last sweep.
type progress struct {
	// bound is that of the multipliers, for the core alone. value is the objective of x.
	bound, value float64
	// unmet is what the constraints that x breaks would cost at their multipliers and the stiffness.
	unmet float64
}

// measure also writes x.
func (r *relaxation) measure() progress {
	p := progress{bound: r.settled, value: r.settled}
	for i, v := range r.free {
		c, centre := r.cells[i], r.centres[i]
		r.x[v] = float64(r.least[v]) + centre
		p.value += float64(r.objective[v] * centre)
		p.bound += float64(min(0, centre-c.at) * r.stiffness * c.top)
	}
	for _, l := range r.lines {
		sum, largest := 0.0, 1.0
		for _, w := range r.weights[l.first:l.last] {
			sum, largest = sum+float64(w.amount*r.centres[w.cell]), max(largest, w.amount)
		}
		y := r.y[l.constraint]
		p.unmet += float64(max(0, l.lo-sum, sum-l.hi) * (math.Abs(y) + r.stiffness/largest))
		if y > 0 {
			p.bound += float64(y * l.lo)
		} else {
			p.bound += float64(y * l.hi)
		}
	}
	r.meter.spent += 4*len(r.free) + 3*len(r.weights)
	return p
}

// solve sweeps until the bound is above cutoff, or x and y are within tolerance of each other.
func (r *relaxation) solve(sweeps int, cutoff, tolerance float64) (p progress) {
	const between = 10
	r.load()
	for done := 0; ; done += between {
		for range between {
			r.sweep()
		}
		p = r.measure()
		if p.bound > cutoff || math.Abs(p.value-p.bound)+p.unmet <= tolerance || done+between >= sweeps || r.meter.done() {
			return p
		}
	}
}
