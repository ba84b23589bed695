package certify

import (
	"context"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// AtLeast returns nil only if the proof shows that the objective of no matching of the aim is
// below value. Under linear.Nothing, a value of one says that there is no matching.
func AtLeast(ctx context.Context, aim *linear.Aim, proof *linear.Proof, value int64) error {
	if aim.IsEmpty() {
		return nil
	}
	if proof == nil {
		return ErrRejected
	}
	if proof.Infers {
		return newProgram(aim, value).check(ctx, proof)
	}
	bound, err := Bound(ctx, aim, proof.Multipliers)
	if err == nil && bound < value {
		return ErrRejected
	}
	return err
}

// program lists every variable, with the values that are still open to it.
type program struct {
	aim       *linear.Aim
	value     int64
	variables []variable
	index     map[linear.Variable]int
	// limits numbers the limits that have variables, from the end of the listed constraints.
	limits map[int]int
	ranges []linear.Range
	// least and most are what each constraint can sum to.
	least, most []int64
	trail       []change
}

type variable struct {
	linear.Range
	objective int64
	terms     []linear.Term
	// places are those of the terms in ranges.
	places []int
}

type change struct {
	variable int
	before   linear.Range
}

func newProgram(aim *linear.Aim, value int64) *program {
	p := &program{aim: aim, value: value, index: map[linear.Variable]int{}, limits: map[int]int{}, ranges: slices.Clone(aim.Ranges)}
	line := aim.NewLine()
	for row := range aim.Costs.Rows {
		line.Read(row)
		for i, col := range line.Cols {
			open := linear.Range{Hi: 1}
			if _, required := aim.Required.Find(row, int(col)); required {
				open.Lo = 1
			}
			p.add(linear.Variable{Row: int32(row), Col: col}, open, pairObjective(aim, line.Costs[i]))
		}
	}
	for k := range aim.Counts() {
		if most := aim.MostShort(k); most > 0 {
			p.add(linear.Variable{Row: int32(k), Col: linear.None}, linear.Range{Hi: most}, shortObjective(aim))
		}
	}
	p.least, p.most = make([]int64, len(p.ranges)), make([]int64, len(p.ranges))
	for i, v := range p.variables {
		p.variables[i].Range = linear.Range{}
		p.set(i, v.Range)
	}
	return p
}

func (p *program) add(name linear.Variable, open linear.Range, objective int64) {
	v := variable{Range: open, objective: objective, terms: p.aim.Terms(nil, name)}
	for _, t := range v.terms {
		place := t.Constraint
		if place >= p.aim.Listed() {
			var known bool
			if place, known = p.limits[t.Constraint]; !known {
				place, p.limits[t.Constraint] = len(p.ranges), len(p.ranges)
				p.ranges = append(p.ranges, p.aim.Range(t.Constraint))
			}
		}
		v.places = append(v.places, place)
	}
	p.index[name], p.variables = len(p.variables), append(p.variables, v)
}

func (p *program) set(i int, open linear.Range) {
	v := &p.variables[i]
	for k, place := range v.places {
		p.least[place] += (open.Lo - v.Lo) * v.terms[k].Amount
		p.most[place] += (open.Hi - v.Hi) * v.terms[k].Amount
	}
	v.Range = open
}

// narrow reports whether the variable still has a value.
func (p *program) narrow(i int, lo, hi int64) bool {
	before := p.variables[i].Range
	after := linear.Range{Lo: max(before.Lo, lo), Hi: min(before.Hi, hi)}
	if after != before && after.Lo <= after.Hi {
		p.trail = append(p.trail, change{i, before})
		p.set(i, after)
	}
	return after.Lo <= after.Hi
}

func (p *program) undo(to int) {
	for _, c := range slices.Backward(p.trail[to:]) {
		p.set(c.variable, c.before)
	}
	p.trail = p.trail[:to]
}

func (p *program) check(ctx context.Context, proof *linear.Proof) error {
	if err := ctx.Err(); err != nil || !p.propagate() {
		return err
	}
	prices, err := newPrices(p.aim, proof.Multipliers)
	if err != nil || !p.price(prices) || !p.propagate() {
		return err
	}
	i, known := p.index[proof.Variable]
	if proof.Cases == nil || !known {
		return ErrRejected
	}
	for k, open := range [2]linear.Range{{Hi: int64(proof.At)}, {Lo: int64(proof.At) + 1, Hi: linear.Endless}} {
		mark := len(p.trail)
		if p.narrow(i, open.Lo, open.Hi) {
			if err := p.check(ctx, &proof.Cases[k]); err != nil {
				return err
			}
		}
		p.undo(mark)
	}
	return nil
}

// propagate drops the values that would break a constraint, and reports whether a
// matching below the value may remain.
func (p *program) propagate() bool {
	for mark := -1; mark != len(p.trail); {
		mark = len(p.trail)
		for place, r := range p.ranges {
			if p.least[place] > r.Hi || p.most[place] < r.Lo {
				return false
			}
		}
		for i := range p.variables {
			v := &p.variables[i]
			for k := 0; v.Lo < v.Hi && k < len(v.places); k++ {
				place, amount, width := v.places[k], v.terms[k].Amount, v.Hi-v.Lo
				room, surplus := p.ranges[place].Hi-p.least[place], p.most[place]-p.ranges[place].Lo
				if room < 0 || surplus < 0 {
					return false
				}
				if min(room, surplus) < width*amount && !p.narrow(i, v.Hi-min(width, surplus/amount), v.Lo+min(width, room/amount)) {
					return false
				}
			}
		}
	}
	var objective int64
	for _, v := range p.variables {
		if v.Lo < v.Hi {
			return true
		}
		objective += v.Lo * v.objective
	}
	return objective < p.value
}

// price fixes each variable of which one unit would take the bound to the value, and reports
// whether a matching below the value may remain.
func (p *program) price(prices *prices) bool {
	total, reduced := prices.ends, make([]float64, len(p.variables))
	for i, v := range p.variables {
		if v.Hi > 0 {
			reduced[i] = prices.reduced(v.objective, v.terms)
		}
		if reduced[i] > 0 {
			total.add(reduced[i], v.Lo)
		} else {
			total.add(reduced[i], v.Hi)
		}
	}
	for i, v := range p.variables {
		moved := total
		moved.add(math.Abs(reduced[i]), 1)
		switch {
		case v.Lo == v.Hi || whole(moved.atLeast()) < p.value:
		case reduced[i] > 0:
			p.narrow(i, v.Lo, v.Lo)
		default:
			p.narrow(i, v.Hi, v.Hi)
		}
	}
	return whole(total.atLeast()) < p.value
}
