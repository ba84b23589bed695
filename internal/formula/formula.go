// Package formula is arithmetic on the attributes of two points and their base cost.
// It evaluates many pairs at a time, and bounds the values over ranges of attributes.
//
// Every value is a float: false and true are 0 and 1, and NaN is a value that the
// formula cannot give, such as an error. NaN spreads, except where And, Or and Select
// would come to the same for any value in its place.
package formula

import (
	"math"
	"slices"
)

// Op is an operation.
type Op uint8

// The operations. Each on numbers rounds as Go does.
const (
	constant Op = iota
	base
	attribute
	lookup

	Add
	Subtract
	Multiply
	Divide
	Remainder
	Min
	Max
	Negate
	Abs
	Sign
	Sqrt
	Floor
	Ceil
	Round
	Trunc
	// Integer is its operand if that is below 2^53 in magnitude, and else NaN.
	Integer
	Less
	LessOrEqual
	Equal
	NotEqual
	Not
	And
	Or
	// Select is its second operand if the first is true, and else the third.
	Select
)

// integerLimit is the magnitude from which a float may have been rounded to a whole number.
const integerLimit = 1 << 53

// Value names the result of a step.
type Value int

type step struct {
	op       Op
	operands [3]Value
	// sloped says that the value is a number that changes with the base.
	sloped bool

	number       float64 // of a constant
	side, column int     // of an attribute
	table        *table  // of a lookup
}

// table has a row for each value of one attribute, and a column for each of another.
type table struct {
	cells       [][]float64
	least, most float64
}

// Formula gives each pair a cost, or rules it out. Steps are only ever appended, so a
// copy keeps the state that it was made in. Once built, it is safe for concurrent use.
type Formula struct {
	// Allow and Cost are its results.
	Allow, Cost Value

	steps []step
	// columns holds, for each side and attribute, a value for each point.
	columns [2][][]float64
	// curved says that some step is neither linear in the base nor close to it.
	curved bool
}

// Base is the cost that a pair has before the formula.
const Base Value = 0

// New returns the formula that allows every pair at its base cost.
func New() *Formula {
	f := &Formula{steps: []step{{op: base, sloped: true}}, Cost: Base}
	f.Allow = f.Constant(1)
	return f
}

func (f *Formula) add(s step) Value {
	known := slices.Index(f.steps, s)
	if known >= 0 && math.Signbit(f.steps[known].number) == math.Signbit(s.number) {
		return Value(known)
	}
	f.steps = append(f.steps, s)
	return Value(len(f.steps) - 1)
}

// Constant adds a number.
func (f *Formula) Constant(x float64) Value { return f.add(step{op: constant, number: x}) }

// Attribute adds a number of the left (0) or the right (1) point, given for each.
func (f *Formula) Attribute(side int, values []float64) Value {
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	column := slices.IndexFunc(f.columns[side], func(known []float64) bool { return slices.EqualFunc(known, values, same) })
	if column < 0 {
		column = len(f.columns[side])
		f.columns[side] = append(f.columns[side], values)
	}
	return f.add(step{op: attribute, side: side, column: column})
}

// Lookup adds cells[row][column], where both are attributes that are indices.
func (f *Formula) Lookup(cells [][]float64, row, column Value) Value {
	t := &table{cells: cells, least: math.Inf(1), most: math.Inf(-1)}
	for _, line := range cells {
		t.least, t.most = min(t.least, slices.Min(line)), max(t.most, slices.Max(line))
	}
	return f.add(step{op: lookup, operands: [3]Value{row, column}, table: t})
}

// Apply adds an operation.
func (f *Formula) Apply(op Op, operands ...Value) Value {
	s := step{op: op}
	copy(s.operands[:], operands)
	isSloped := func(v Value) bool { return f.steps[v].sloped }
	s.sloped = slices.ContainsFunc(operands, isSloped)
	switch op {
	case Less, LessOrEqual, Equal, NotEqual:
		s.sloped = false
	case Multiply:
		if isSloped(operands[1]) {
			s.operands[0], s.operands[1] = operands[1], operands[0]
		}
		f.curved = f.curved || isSloped(s.operands[1])
	case Divide:
		f.curved = f.curved || isSloped(operands[1])
	case Remainder, Sign, Sqrt:
		f.curved = f.curved || s.sloped
	default:
	}
	return f.add(s)
}
