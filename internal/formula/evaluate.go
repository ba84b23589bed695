package formula

import (
	"math"
	"slices"
	"sync"
)

// batch is the number of pairs that go through a step together.
const batch = 128

var registers = sync.Pool{New: func() any { return new([][batch]float64) }}

// Evaluate replaces the base cost of each pair with its cost: +Inf if it is not allowed,
// as one whose base is +Inf is not, and NaN if the formula gives no finite number.
// left and right hold the point of each pair, or one point for all.
func (f *Formula) Evaluate(costs []float64, left, right []int32) {
	pooled := registers.Get().(*[][batch]float64)
	*pooled = slices.Grow((*pooled)[:0], len(f.steps))[:len(f.steps)]
	values := *pooled
	for from := 0; from < len(costs); from += batch {
		some := costs[from:min(from+batch, len(costs))]
		for i := range f.steps {
			s, dst := &f.steps[i], values[i][:len(some)]
			points := left
			if s.side == 1 {
				points = right
			}
			switch {
			case s.op == base:
				copy(dst, some)
			case s.op > attribute:
				s.apply(dst, values)
			case s.op == attribute && len(points) > 1:
				gather(dst, f.columns[s.side][s.column], points[from:])
			case from > 0: // The first batch has left the value in place.
			case s.op == attribute:
				fill(dst, f.columns[s.side][s.column][points[0]])
			default:
				fill(dst, s.number)
			}
		}
		conclude(some, values[f.Allow][:], values[f.Cost][:])
	}
	registers.Put(pooled)
}

func fill(dst []float64, x float64) {
	for i := range dst {
		dst[i] = x
	}
}

func gather(dst, column []float64, points []int32) {
	for i, point := range points[:len(dst)] {
		dst[i] = column[point]
	}
}

// conclude replaces base costs with the results.
func conclude(dst, allow, cost []float64) {
	for i, c := range cost[:len(dst)] {
		switch {
		case dst[i] > math.MaxFloat64 || allow[i] == 0:
			dst[i] = math.Inf(1)
		case allow[i] == 1 && math.Abs(c) <= math.MaxFloat64:
			dst[i] = c
		default:
			dst[i] = math.NaN()
		}
	}
}

// rounding holds the operations on one number that never fall as it rises.
var rounding = [...]func(float64) float64{
	Sign: sign, Sqrt: math.Sqrt, Floor: math.Floor, Ceil: math.Ceil, Round: math.Round, Trunc: math.Trunc,
}

func sign(x float64) float64 { return compared(x > 0, x, 0) - compared(x < 0, x, 0) }

// compared is the value of a comparison of a and b.
func compared(holds bool, a, b float64) float64 {
	var bits uint64
	if holds {
		bits = 0x3ff << 52
	}
	if math.IsNaN(a) || math.IsNaN(b) {
		bits = 0xfff << 51
	}
	return math.Float64frombits(bits)
}

// pick returns b if second holds, and else a, unless either is NaN. Unlike min and max, it
// leaves the choice between 0 and -0 to its caller.
func pick(second bool, a, b float64) float64 {
	if second || math.IsNaN(b) {
		return b
	}
	return a
}

func (s *step) apply(dst []float64, values [][batch]float64) {
	a, b := values[s.operands[0]][:len(dst)], values[s.operands[1]][:len(dst)]
	switch {
	case s.op == lookup:
		for i := range dst {
			dst[i] = s.table.cells[int(a[i])][int(b[i])]
		}
	case s.op <= Max:
		combine(s.op, dst, a, b)
	case s.op <= Integer:
		transform(s.op, dst, a)
	case s.op <= NotEqual:
		compare(s.op, dst, a, b)
	default:
		decide(s.op, dst, a, b, values[s.operands[2]][:len(dst)])
	}
}

func combine(op Op, dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	switch op {
	case Add:
		for i := range dst {
			dst[i] = a[i] + b[i]
		}
	case Subtract:
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	case Multiply:
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	case Divide:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	case Remainder:
		for i := range dst {
			dst[i] = math.Mod(a[i], b[i])
		}
	case Min:
		for i := range dst {
			dst[i] = pick(b[i] < a[i], a[i], b[i])
		}
	default:
		for i := range dst {
			dst[i] = pick(b[i] > a[i], a[i], b[i])
		}
	}
}

func transform(op Op, dst, a []float64) {
	a = a[:len(dst)]
	switch op {
	case Negate:
		for i, x := range a {
			dst[i] = -x
		}
	case Abs:
		for i, x := range a {
			dst[i] = math.Abs(x)
		}
	case Integer:
		for i, x := range a {
			dst[i] = x + 0 // No integer is -0.
			if math.Abs(x) >= integerLimit {
				dst[i] = math.NaN()
			}
		}
	default:
		for i, x := range a {
			dst[i] = rounding[op](x)
		}
	}
}

func compare(op Op, dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	switch op {
	case Less:
		for i := range dst {
			dst[i] = compared(a[i] < b[i], a[i], b[i])
		}
	case LessOrEqual:
		for i := range dst {
			dst[i] = compared(a[i] <= b[i], a[i], b[i])
		}
	case Equal:
		for i := range dst {
			dst[i] = compared(a[i] == b[i], a[i], b[i])
		}
	default:
		for i := range dst {
			dst[i] = compared(a[i] != b[i], a[i], b[i])
		}
	}
}

func decide(op Op, dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	switch op {
	case Not:
		for i := range dst {
			dst[i] = 1 - a[i]
		}
	case And:
		for i := range dst {
			dst[i] = a[i] * b[i]
			if math.IsNaN(dst[i]) && (a[i] == 0 || b[i] == 0) {
				dst[i] = 0
			}
		}
	case Or:
		for i := range dst {
			dst[i] = 1 - (1-a[i])*(1-b[i])
			if math.IsNaN(dst[i]) && (a[i] == 1 || b[i] == 1) {
				dst[i] = 1
			}
		}
	default:
		for i := range dst {
			// As integers, the choice takes no branch.
			chosen, first := math.Float64bits(c[i]), math.Float64bits(b[i])
			if a[i] > 0 {
				chosen = first
			}
			dst[i] = math.Float64frombits(chosen)
			if math.IsNaN(a[i]) {
				dst[i] = a[i]
			}
		}
	}
}
