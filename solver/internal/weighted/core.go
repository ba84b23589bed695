package weighted

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// goal is what a search minimises: so much of the cost, so much for each missing partner, and
// a reward for each pair that is kept.
type goal struct{ cost, shortfall, keep float64 }

// core is an aim cut down to some of its pairs, without the constraints that those cannot break.
type core struct {
	aim *linear.Aim
	// variables are the pairs, by row and column, and then the shortfalls.
	variables   []variable
	rowStarts   []int32
	terms       []term
	constraints []constraint
	entries     []entry
}

type variable struct {
	linear.Variable
	least, most int32
	// The terms at the row are those from spans[0] to spans[1], and the others end at spans[2].
	spans [3]int32
	kept  bool
	cost  int64
}

type term struct {
	constraint int32
	amount     int64
}

type constraint struct {
	linear.Range
	// id is its number in the program.
	id int
	// Its entries are those from first to last.
	first, last int32
}

type entry struct {
	variable int32
	amount   int64
}

func (c *core) termsOf(v *variable) []term      { return c.terms[v.spans[0]:v.spans[2]] }
func (c *core) entriesOf(k *constraint) []entry { return c.entries[k.first:k.last] }

// fill takes pairs in any order, and may reorder them.
func (c *core) fill(pairs []cost.Entry, kept cost.List) {
	aim, rows := c.aim, c.aim.Costs.Rows
	pairs = cost.NewList(rows, aim.Costs.Cols, pairs).Entries()
	pairs = slices.CompactFunc(pairs, func(a, b cost.Entry) bool { return a.Row == b.Row && a.Col == b.Col })
	c.rowStarts, c.variables = make([]int32, rows+1), make([]variable, 0, len(pairs))
	b := builder{core: c, listed: make([]int32, aim.Listed()), limits: [2]map[int]int32{{}, {}}}
	for i, e := range pairs {
		if i > 0 && e.Row != pairs[i-1].Row {
			clear(b.limits[linear.Rows])
		}
		v := variable{Variable: linear.Variable{Row: e.Row, Col: e.Col}, most: 1, cost: e.Cost}
		if _, required := aim.Required.Find(int(e.Row), int(e.Col)); required {
			v.least = 1
		}
		_, v.kept = kept.Find(int(e.Row), int(e.Col))
		if b.add(v) {
			c.rowStarts[e.Row+1]++
		}
		if i == 0 {
			c.terms = slices.Grow(c.terms, len(pairs)*len(c.terms))
		}
	}
	for row := range rows {
		c.rowStarts[row+1] += c.rowStarts[row]
	}
	for k := range aim.Counts() {
		if most := aim.MostShort(k); most > 0 {
			b.add(variable{Variable: linear.Variable{Row: int32(k), Col: linear.None}, most: int32(most)})
		}
	}
	for id, r := range aim.Ranges {
		if r.Lo > 0 {
			b.constraint(id, linear.Rows)
		}
	}
	c.index()
}

// builder numbers constraints as they are met. Its tables hold those numbers plus one.
type builder struct {
	*core
	listed []int32
	limits [2]map[int]int32
	buf    []linear.Term
}

// add leaves out a pair that is above a maximum by itself, unless it is required.
func (b *builder) add(v variable) bool {
	b.buf = b.aim.AppendTerms(b.buf[:0], v.Variable, linear.Rows)
	atRow := len(b.buf)
	b.buf = b.aim.AppendTerms(b.buf, v.Variable, linear.Cols)
	for _, t := range b.buf {
		if v.least == 0 && t.Constraint < len(b.listed) && t.Amount > b.aim.Ranges[t.Constraint].Hi {
			return false
		}
	}
	first := len(b.terms)
	for i, t := range b.buf {
		side := linear.Rows
		if i >= atRow {
			side = linear.Cols
		}
		b.terms = append(b.terms, term{b.constraint(t.Constraint, side), t.Amount})
	}
	v.spans = [3]int32{int32(first), int32(first + atRow), int32(len(b.terms))}
	b.variables = append(b.variables, v)
	return true
}

func (b *builder) constraint(id, side int) int32 {
	var known int32
	if id < len(b.listed) {
		known = b.listed[id]
	} else {
		known = b.limits[side][id]
	}
	if known > 0 {
		return known - 1
	}
	b.constraints = append(b.constraints, constraint{Range: b.aim.Range(id), id: id})
	if id < len(b.listed) {
		b.listed[id] = int32(len(b.constraints))
	} else {
		b.limits[side][id] = int32(len(b.constraints))
	}
	return int32(len(b.constraints) - 1)
}

// index drops the constraints that always hold, but for the total shortfall, and lists the entries of the others. Those
// of a row come together, before those that rows share.
func (c *core) index() {
	most, sizes, shared := make([]int64, len(c.constraints)), make([]int32, len(c.constraints)), make([]bool, len(c.constraints))
	for i := range c.variables {
		v := &c.variables[i]
		for at := v.spans[0]; at < v.spans[2]; at++ {
			t := c.terms[at]
			most[t.constraint] += t.amount * int64(v.most)
			sizes[t.constraint]++
			shared[t.constraint] = at >= v.spans[1]
		}
	}
	all, places, next := c.constraints, make([]int32, len(c.constraints)), int32(0)
	c.constraints = make([]constraint, 0, len(all))
	for _, late := range []bool{false, true} {
		for i, k := range all {
			if shared[i] != late {
				continue
			}
			if places[i] = -1; k.Lo > 0 || most[i] > k.Hi || k.id == c.aim.Shortfall() {
				k.first, k.last, next = next, next, next+sizes[i]
				places[i], c.constraints = int32(len(c.constraints)), append(c.constraints, k)
			}
		}
	}
	c.entries = slices.Grow(c.entries, int(next))[:next]
	terms := c.terms[:0]
	for i := range c.variables {
		v := &c.variables[i]
		spans := v.spans
		v.spans[0] = int32(len(terms))
		for side := range 2 {
			for _, t := range c.terms[spans[side]:spans[side+1]] {
				if place := places[t.constraint]; place >= 0 {
					k := &c.constraints[place]
					c.entries[k.last], terms = entry{int32(i), t.amount}, append(terms, term{place, t.amount})
					k.last++
				}
			}
			v.spans[side+1] = int32(len(terms))
		}
	}
	c.terms = terms
}

// find returns the place of a pair among the variables.
func (c *core) find(row, col int32) (int, bool) {
	first := int(c.rowStarts[row])
	at, found := slices.BinarySearchFunc(c.variables[first:c.rowStarts[row+1]], col, func(v variable, col int32) int { return int(v.Col - col) })
	return first + at, found
}

// pairCount is the number of variables that are pairs.
func (c *core) pairCount() int { return int(c.rowStarts[len(c.rowStarts)-1]) }

// objective returns what one unit of each variable adds to a goal.
func (c *core) objective(g goal) []float64 {
	values := make([]float64, len(c.variables))
	for i := range c.variables {
		v := &c.variables[i]
		values[i] = float64(g.cost * float64(v.cost))
		if v.Col == linear.None {
			values[i] = g.shortfall
		} else if v.kept {
			values[i] -= g.keep
		}
	}
	return values
}

// values returns the variables of a matching, as far as the core has its pairs.
func (c *core) values(pairs []cost.Entry) []int32 {
	x := make([]int32, len(c.variables))
	for _, e := range pairs {
		if at, found := c.find(e.Row, e.Col); found {
			x[at] = 1
		}
	}
	for i := range c.variables {
		v := &c.variables[i]
		x[i] = max(x[i], v.least)
		if v.Col == linear.None {
			k := &c.constraints[c.terms[v.spans[0]].constraint]
			missing := k.Lo
			for _, e := range c.entriesOf(k) {
				missing -= int64(x[e.variable])
			}
			x[i] = int32(min(max(missing, 0), int64(v.most)))
		}
	}
	return x
}

// pairs undoes values.
func (c *core) pairs(x []int32) (pairs []cost.Entry) {
	for i, value := range x[:c.pairCount()] {
		if value > 0 {
			pairs = append(pairs, c.variables[i].entry())
		}
	}
	return pairs
}

func (v *variable) entry() cost.Entry { return cost.Entry{Row: v.Row, Col: v.Col, Cost: v.cost} }

// reduced returns the reduced cost of each variable under multipliers y.
func (c *core) reduced(dst, objective, y []float64) []float64 {
	dst = append(dst[:0], objective...)
	for i := range c.variables {
		for _, t := range c.termsOf(&c.variables[i]) {
			dst[i] -= float64(y[t.constraint] * float64(t.amount))
		}
	}
	return dst
}

// priced is the part of a bound that a multiplier gives by itself.
func priced(y float64, r linear.Range) float64 {
	if y > 0 {
		return float64(y * float64(r.Lo))
	}
	return float64(y * float64(r.Hi))
}

func (c *core) isLoad(constraint int) bool {
	id := c.constraints[constraint].id
	return id >= c.aim.Counts() && id < c.aim.Shortfall()
}
