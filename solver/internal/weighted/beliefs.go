package weighted

import (
	"math"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

const (
	// mostCells is how finely a constraint's sum is told apart.
	mostCells = 512
	// mostOpen is the most undecided pairs of a constraint that has anything to tell.
	mostOpen = 2048
	// Beyond odds with the logarithm decided, a pair counts as chosen or left. None count beyond certain.
	decided, certain = 14, 24
	rounds           = 200
)

// beliefs round a relaxation by belief propagation. Each constraint counts, by dynamic
// programming, the ways to fill it with and without a pair, and tells the pair the odds. So it
// knows which pairs fit together, as the relaxation does not. That matters where a point has few.
type beliefs struct {
	*relaxation
	random  *random
	reduced []float64
	// odds holds those of each variable, and told what each entry's constraint added to them, as logarithms.
	odds, told []float64

	open           []openEntry
	before, behind []float64
}

type openEntry struct {
	entry, cells int
	chance       float64
}

// exp2 and log2 are rough, but the same on every processor.
func exp2(x float64) float64 {
	whole := math.Floor(x)
	part := x - whole
	power := math.Float64frombits(uint64(1023+int(min(max(whole, -1000), 1000))) << 52)
	return float64(power * (1 + float64(part*(0.6565+float64(0.3435*part)))))
}

func log2(x float64) float64 {
	part, whole := math.Frexp(x)
	part = float64(2*part) - 1
	return float64(whole-1) + float64(part*(1.3466-float64(0.3466*part)))
}

// draw returns values, which may break some constraints, or nil if that would take too long. A
// reduced cost of the given temperature halves the odds of a pair.
func (b *beliefs) draw(temperature float64) []int32 {
	b.odds, b.told = make([]float64, len(b.variables)), make([]float64, len(b.entries))
	for i, reduced := range b.reduced {
		b.odds[i] = -reduced/temperature + b.random.unit() - 0.5
	}
	for round := range rounds {
		before := b.meter.spent
		for i := range b.constraints {
			b.tell(i, temperature)
		}
		if b.meter.done() || (b.meter.spent-before)*(rounds-round)/2 > b.meter.left() {
			return nil
		}
		// Each belief feeds on itself more and more, until all are certain.
		feedback := 10 * float64(round) / (rounds * rounds)
		for i, odds := range b.odds {
			b.odds[i] += float64(feedback * min(max(odds, -certain), certain))
		}
		b.meter.spent += 3 * len(b.odds)
	}
	x := make([]int32, len(b.odds))
	for i, odds := range b.odds {
		if odds > 0 {
			x[i] = 1
		}
	}
	return b.values(b.pairs(x))
}

func (b *beliefs) tell(constraint int, temperature float64) {
	k := &b.constraints[constraint]
	lo, hi := k.Lo, k.Hi
	b.open = b.open[:0]
	var reach int64
	for at := int(k.first); at < int(k.last); at++ {
		e := b.entries[at]
		odds := b.odds[e.variable] - b.told[at]
		switch {
		case b.least[e.variable] > 0, odds > decided && b.odds[e.variable] > decided:
			lo, hi = lo-e.amount, hi-e.amount
		case odds > -decided || b.odds[e.variable] > -decided:
			b.open = append(b.open, openEntry{entry: at, chance: 1 / (1 + exp2(-min(max(odds, -certain), certain)))})
			reach += e.amount
		}
	}
	b.meter.spent += 5 * int(k.last-k.first)
	if len(b.open) == 0 || len(b.open) > mostOpen {
		return
	}
	top := max(0, min(hi, reach))
	if k.Hi == linear.Endless && b.y[constraint] == 0 {
		top = max(0, min(lo, reach))
	}
	unit := top/mostCells + 1
	n := int(top/unit) + 2
	b.before = append(b.before[:0], make([]float64, n*len(b.open))...)
	b.before[0] = 1
	for i := range b.open {
		o := &b.open[i]
		o.cells = int(min((b.entries[o.entry].amount+unit/2)/unit, int64(n-1)))
		if i+1 < len(b.open) {
			spread(b.before[(i+1)*n:][:n], b.before[i*n:][:n], o)
		}
	}
	b.behind = b.behind[:0]
	for cell := range n {
		sum, worth := int64(cell)*unit, 1e-9
		if y := b.y[constraint]; sum >= lo && sum <= hi {
			end := lo
			if y < 0 {
				end = hi
			}
			worth += exp2(-y * float64(sum-end) / temperature)
		}
		b.behind = append(b.behind, worth)
	}
	for i := len(b.open) - 1; i >= 0; i-- {
		o := &b.open[i]
		without, with := gather(b.behind, b.before[i*n:][:n], o)
		change := float64((log2(with/without) - b.told[o.entry]) / 2)
		b.told[o.entry] += change
		b.odds[b.entries[o.entry].variable] += change
	}
	b.meter.spent += len(b.open)*(40+3*n) + 8*n
}

// spread adds a pair to the chances of each sum. The last cell stands for all beyond.
func spread(after, before []float64, o *openEntry) {
	last, stay := len(after)-1, 1-o.chance
	for cell, chance := range before {
		after[cell] += float64(stay * chance)
		after[min(cell+o.cells, last)] += float64(o.chance * chance)
	}
}

// gather returns the worth of leaving a pair out and of taking it, and then moves the worth of
// each sum back before the pair.
func gather(worth, before []float64, o *openEntry) (without, with float64) {
	last, stay := len(worth)-1, 1-o.chance
	for cell, chance := range before {
		left, taken := worth[cell], worth[min(cell+o.cells, last)]
		without, with = without+float64(chance*left), with+float64(chance*taken)
		worth[cell] = float64(stay*left) + float64(o.chance*taken)
	}
	return without, with
}
