package weighted

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// maxMultipliers bounds the size of a proof.
const maxMultipliers = 1 << 21

// brancher is a branch and bound over a core that has every pair. It draws no inference that the
// checker will not, so its tree is a proof.
type brancher struct {
	*relaxation
	// cutoff is the objective that a matching must be below, and found the best that was.
	cutoff int64
	found  []int32
	// floor is an objective at which the search ends, with no proof.
	floor int64
	// exact holds the objective of each variable as a whole number.
	exact   []int64
	sizes   []float64
	trail   []narrowing
	pending worklist
	stored  int
	// closed is the share of the tree that is done, were both cases always alike.
	closed float64
	buf    []float64
}

type narrowing struct{ variable, least, most int32 }

func newBrancher(from *relaxation, objective linear.Objective, cutoff int64) *brancher {
	b := &brancher{relaxation: from.clone(goals[objective]), cutoff: cutoff, floor: math.MinInt64, sizes: from.sizes()}
	b.pending.has = make([]bool, len(b.constraints))
	for i := range b.constraints {
		b.pending.add(int32(i))
	}
	for i := range b.variables {
		if b.exact = append(b.exact, int64(b.objective[i])); objective == linear.Cost {
			b.exact[i] = b.variables[i].cost
		}
	}
	return b
}

// prove returns a proof that no matching is below the cutoff as it then is, or nil.
func (b *brancher) prove() *linear.Proof {
	proof := &linear.Proof{Infers: true}
	if !b.search(proof, 1) {
		return nil
	}
	return proof
}

func (b *brancher) narrow(i, least, most int32) {
	b.trail = append(b.trail, narrowing{i, b.least[i], b.most[i]})
	b.least[i], b.most[i] = least, most
	for _, t := range b.termsOf(&b.variables[i]) {
		b.pending.add(t.constraint)
	}
}

func (b *brancher) undo(to int) {
	for _, n := range slices.Backward(b.trail[to:]) {
		b.least[n.variable], b.most[n.variable] = n.least, n.most
	}
	b.trail = b.trail[:to]
	b.pending.take(nil)
}

// propagate drops the values that would break a constraint, and reports whether there is still
// a choice to make. If every variable is fixed, it takes the matching.
func (b *brancher) propagate() bool {
	for len(b.pending.items) > 0 {
		for _, k := range b.pending.take(nil) {
			if !b.tighten(&b.constraints[k]) {
				return false
			}
		}
	}
	var value int64
	for i, least := range b.least {
		if least < b.most[i] {
			return true
		}
		value += b.exact[i] * int64(least)
	}
	if value < b.cutoff {
		b.cutoff, b.found = value, slices.Clone(b.least)
	}
	return false
}

func (b *brancher) tighten(k *constraint) bool {
	room, surplus := k.Hi, -k.Lo
	for _, e := range b.entriesOf(k) {
		room, surplus = room-e.amount*int64(b.least[e.variable]), surplus+e.amount*int64(b.most[e.variable])
	}
	b.meter.spent += 5 * int(k.last-k.first)
	if room < 0 || surplus < 0 {
		return false
	}
	for _, e := range b.entriesOf(k) {
		least, most := b.least[e.variable], b.most[e.variable]
		if width := int64(most - least); min(room, surplus) < width*e.amount {
			least, most = most-int32(min(width, surplus/e.amount)), least+int32(min(width, room/e.amount))
			if least > most {
				return false
			}
			b.narrow(e.variable, least, most)
		}
	}
	return true
}

// search reports whether it completed the proof for the values that are open.
func (b *brancher) search(proof *linear.Proof, share float64) bool {
	// The checker's time is counted here too.
	b.meter.spent += 500 + 15*len(b.entries) + 10*len(b.aim.Ranges)
	if !b.propagate() {
		b.closed += share
		return true
	}
	if b.meter.done() || b.stored > maxMultipliers || b.cutoff <= b.floor {
		return false
	}
	b.solve(20, float64(b.cutoff-1)+1e-3, 0.01)
	if !b.price(proof) || !b.propagate() {
		b.closed += share
		return true
	}
	i := b.choose()
	at := min(max(int32(b.x[i]), b.least[i]), b.most[i]-1)
	proof.Variable, proof.At, proof.Cases = b.variables[i].Variable, at, new([2]linear.Proof)
	order, y := []int{0, 1}, slices.Clone(b.y)
	if b.x[i] > float64(at)+0.3 {
		order = []int{1, 0}
	}
	for _, k := range order {
		mark := len(b.trail)
		if k == 0 {
			b.narrow(i, b.least[i], at)
		} else {
			b.narrow(i, at+1, b.most[i])
		}
		copy(b.y, y)
		if !b.search(&proof.Cases[k], share/2) {
			return false
		}
		b.undo(mark)
	}
	return true
}

// price enters the multipliers in the proof, fixes each variable of which a unit would take their
// bound to the cutoff, and reports whether the bound itself is below it.
func (b *brancher) price(proof *linear.Proof) bool {
	var total rowPricing
	for i, y := range b.y {
		if !significant(y) || y > 0 && b.constraints[i].id >= b.aim.Listed() {
			b.y[i] = 0
		}
		total.price(b.aim, b.constraints[i].id, b.y[i])
	}
	proof.Multipliers, b.stored = slices.Clone(total.multipliers), b.stored+len(total.multipliers)+4
	b.buf = b.reduced(b.buf, b.objective, b.y)
	for i, reduced := range b.buf {
		total.add(min(float64(reduced*float64(b.least[i])), float64(reduced*float64(b.most[i]))))
		total.magnitude += float64((math.Abs(b.objective[i]) + math.Abs(reduced)) * float64(b.most[i]))
	}
	b.meter.spent += 3*len(b.entries) + 5*len(b.buf) + 10*len(b.y)
	below := float64(b.cutoff - 1)
	room := below - total.bound + margin(len(b.buf)+len(b.y), total.magnitude+math.Abs(below))
	for i, reduced := range b.buf {
		switch {
		case room < 0:
		case b.least[i] == b.most[i]:
		case reduced > room:
			b.narrow(int32(i), b.least[i], b.least[i])
		case -reduced > room:
			b.narrow(int32(i), b.most[i], b.most[i])
		}
	}
	return room >= 0
}

// choose returns the open variable that is largest and farthest from a whole value.
func (b *brancher) choose() (chosen int32) {
	best := -1.0
	for _, i := range b.free {
		part := b.x[i] - math.Floor(b.x[i])
		score := float64((min(part, 1-part) + float64(1e-3*min(b.x[i], 1))) * (b.sizes[i] + 0.01))
		if b.least[i] < b.most[i] && score > best {
			chosen, best = i, score
		}
	}
	return chosen
}
