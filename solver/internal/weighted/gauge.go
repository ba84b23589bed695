package weighted

// gauge is a constraint in the local search.
type gauge struct {
	sum, lo, hi int64
	// price is its multiplier, and weight what a unit beyond its range costs on top of that price.
	price, weight float64
	// lack is what a unit below the range costs: the weight or, if it is soft, the reduced cost
	// of a missing partner. A soft gauge is not broken by that, but adds to the total shortfall.
	lack float64
	soft bool
}

// penalty is zero where the multiplier would have the sum, and grows on both sides. With the
// reduced costs, the penalties add up to the objective, a constant and the cost of what is broken.
func (g *gauge) penalty(sum int64) float64 {
	var p float64
	if sum > g.hi {
		p, sum = float64(g.weight*float64(sum-g.hi)), g.hi
	} else if sum < g.lo {
		p, sum = float64(g.lack*float64(g.lo-sum)), g.lo
	}
	if g.price > 0 {
		return p + float64(g.price*float64(sum-g.lo))
	}
	return p + float64(g.price*float64(sum-g.hi))
}

// high reports whether a lower sum would have a lower penalty.
func (g *gauge) high(sum int64) bool { return sum > g.hi || g.price > 0 && sum > g.lo }

func (g *gauge) isBroken() bool { return g.sum > g.hi || g.sum < g.lo && !g.soft }

func (g *gauge) setWeight(weight float64) {
	if g.weight = weight; !g.soft {
		g.lack = weight
	}
}
