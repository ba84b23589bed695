package weighted

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// goals are those of the objectives themselves.
var goals = [...]goal{linear.Nothing: {}, linear.Shortfall: {shortfall: 1}, linear.Cost: {cost: 1}}

const (
	// maxBranched is the most pairs of a problem that is branched on. The core then has them all.
	maxBranched = 1 << 14
	// smallCore is a number of pairs that a core may have in any case.
	smallCore = 1 << 15
	// maxRounds is the most cores of one attempt.
	maxRounds = 30
)

// attempt is the work on one aim.
type attempt struct {
	*search
	aim  *linear.Aim
	goal goal
	// relaxed is nil if time ran out, or the first pass reached the cutoff.
	relaxed *relaxation
	// proof has the best bound on the goal so far.
	proof *linear.Proof
	bound float64
	// scale is that of the first core.
	scale float64
	// rounds counts the cores so far.
	rounds int
	// lasting are pairs that every core has.
	lasting []cost.Entry
	// hopeless says that branching has hardly begun to close its tree.
	hopeless bool
}

// relax finds multipliers by column generation, and stops once their bound is above cutoff.
func (s *search) relax(aim *linear.Aim, g goal, cutoff float64) *attempt {
	a := &attempt{search: s, aim: aim, goal: g, bound: math.Inf(-1), proof: &linear.Proof{}}
	if g.keep > 0 && !s.complete {
		a.lasting = s.refuges(aim)
	}
	var multipliers []linear.Multiplier
	var last progress
	for {
		priced := a.price(multipliers)
		if priced == nil || a.bound > cutoff {
			return a
		}
		if r := a.relaxed; r != nil {
			tolerance := 4 * a.tolerance()
			met := last.unmet <= tolerance && last.value-a.bound <= tolerance
			if met || s.complete || s.done() || a.rounds == maxRounds {
				return a
			}
		}
		if a.rebuild(priced.pairs); s.err != nil {
			return a
		}
		// A value below the bound says that the multipliers lag, and they move faster when it is stiff.
		if a.rounds > 0 && a.rounds < 8 && last.value < last.bound {
			a.relaxed.stiffness *= 1.6
		}
		sweeps := 20 + 10*a.rounds
		a.rounds++
		if s.complete {
			sweeps = 2000
		}
		last = a.relaxed.solve(sweeps, cutoff+a.relaxed.stiffness, a.tolerance())
		if last.unmet <= a.tolerance() && last.value <= a.floor()+a.tolerance() {
			return a
		}
		multipliers = a.relaxed.multipliers()
	}
}

// floor is a value that the goal cannot be below.
func (a *attempt) floor() float64 {
	if a.goal.cost != 0 {
		return math.Inf(-1)
	}
	return float64(-a.goal.keep * float64(len(a.Kept.Entries())))
}

// tolerance is an error in the relaxation that matters little beside what rounding it will lose.
func (a *attempt) tolerance() float64 {
	r := a.relaxed
	return float64(a.scale * (0.01 + float64(1e-3*float64(len(r.rowStarts)))))
}

func (r *relaxation) multipliers() (multipliers []linear.Multiplier) {
	for i, y := range r.y {
		if id := r.constraints[i].id; significant(y) && (y < 0 || id < r.aim.Listed()) {
			multipliers = append(multipliers, linear.Multiplier{Constraint: id, Value: y})
		}
	}
	return multipliers
}

// price makes a pass. It returns nil if the context is done.
func (a *attempt) price(multipliers []linear.Multiplier) *pricing {
	rows := a.Costs.Rows
	p := newPass(a.aim, a.goal, a.Kept, multipliers)
	p.wanted, p.spare, p.seed, p.noise = make([]int32, rows), max(2, smallCore/(rows+1)), a.random.next(), 1e-3
	p.large = make([]bool, rows)
	for _, row := range a.bySize[:rows/50] {
		p.large[row] = true
	}
	if a.complete {
		p.spare = a.Costs.Cols
	}
	if r := a.relaxed; r != nil {
		p.noise = float64(a.scale / 10)
		for row := range p.wanted {
			sum := 0.5
			for _, x := range r.x[r.rowStarts[row]:r.rowStarts[row+1]] {
				sum += x
			}
			p.wanted[row] = int32(sum)
		}
	}
	return a.run(p)
}

func (a *attempt) run(p *pass) *pricing {
	priced, err := p.run(a.ctx)
	a.spent += a.Costs.Rows * (a.LineWork() + 2000)
	if err != nil {
		a.err = err
		return nil
	}
	if priced.bound > a.bound {
		a.bound, a.proof = priced.bound, &linear.Proof{Multipliers: priced.multipliers}
	}
	return priced
}

// origin is the matching that the relaxation starts from.
func (a *attempt) origin() []cost.Entry {
	switch {
	case a.goal.keep > 0:
		return a.Kept.Entries()
	case a.best != nil && a.goal.cost == 0:
		return a.best.pairs
	default:
		return a.Seed
	}
}

// rebuild makes a core of the pairs, those in use and those of the known matchings.
func (a *attempt) rebuild(pairs []cost.Entry) {
	old := a.relaxed
	known := a.Seed
	if a.best != nil {
		known = a.best.pairs
	}
	pairs = slices.Concat(pairs, a.Required.Entries(), a.Kept.Entries(), a.lasting, known)
	if old == nil {
		pairs = append(pairs, a.origin()...)
	}
	for i := 0; old != nil && i < old.pairCount(); i++ {
		if old.x[i] > 0 {
			pairs = append(pairs, old.variables[i].entry())
		}
	}
	c := &core{aim: a.aim}
	if old != nil {
		c.terms, c.entries = old.terms[:0], old.entries[:0]
	}
	c.fill(pairs, a.Kept)
	r := newRelaxation(c, &a.meter, &a.tableau, a.goal)
	a.spent += 100*len(pairs) + 50*len(r.entries)
	if a.relaxed = r; len(r.variables) > smallCore+8*(a.MaxPairs+a.Counts()) {
		a.err = ErrTooManyPairs
	}
	if old == nil {
		for i, value := range r.values(a.origin()) {
			r.x[i] = float64(value)
		}
		a.scale = r.scale()
		r.stiffness = a.scale
		return
	}
	r.stiffness = old.stiffness
	copy(r.x[r.pairCount():], old.x[old.pairCount():])
	for i := range old.pairCount() {
		if old.x[i] > 0 {
			at, _ := r.find(old.variables[i].Row, old.variables[i].Col)
			r.x[at] = old.x[i]
		}
	}
	before := make(map[int]float64, len(old.y))
	for i, y := range old.y {
		before[old.constraints[i].id] = y
	}
	for i := range r.y {
		r.y[i] = before[r.constraints[i].id]
	}
}

// scale is a typical difference between the objectives of a row's cheapest pairs.
func (r *relaxation) scale() float64 {
	var gaps, own []float64
	for row := range len(r.rowStarts) - 1 {
		own = append(own[:0], r.objective[r.rowStarts[row]:r.rowStarts[row+1]]...)
		slices.Sort(own)
		if own = slices.Compact(own); len(own) > 1 {
			gaps = append(gaps, own[min(len(own)-1, 4)]-own[0])
		}
	}
	for i := 0; len(gaps) == 0 && i < len(r.objective); i++ {
		if r.objective[i] != 0 {
			return math.Abs(r.objective[i])
		}
	}
	if len(gaps) == 0 {
		return 1
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}

// branch tries to prove that no matching of the aim is below a value, or to find one. Under
// linear.Nothing, it stops at the first.
func (a *attempt) branch(value int64) (proof *linear.Proof, found bool) {
	if !a.complete || a.relaxed == nil || a.err != nil {
		return nil, false
	}
	b := newBrancher(a.relaxed, a.aim.Objective, value)
	if a.aim.Objective != linear.Cost {
		b.floor = 0
	}
	proof = b.prove()
	a.hopeless = proof == nil && b.closed < 1e-4
	if b.found != nil {
		a.best = a.measure(b.pairs(b.found))
	}
	return proof, b.found != nil
}
