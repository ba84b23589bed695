package weighted

import (
	"context"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// pass reads every pair of an aim at given multipliers. It gives each row's point and limits the
// best multipliers beside the others, which makes a bound, and lists the row's cheapest pairs.
type pass struct {
	aim  *linear.Aim
	goal goal
	kept cost.List
	// listed holds the multipliers of the listed constraints, and colLimits those of the
	// columns' limits, by the group of the rows.
	listed    []float64
	colLimits map[int][]linear.Multiplier
	// wanted, unless nil, holds how many partners each row has now.
	wanted []int32
	// spare is how many more pairs to list for each partner, and noise how much chance decides.
	// Large rows get more, since they fit in few places.
	spare int
	large []bool
	noise float64
	seed  uint64
}

// pricing is what a pass finds.
type pricing struct {
	multipliers []linear.Multiplier
	// bound is safely below what the checker will make of them.
	bound float64
	pairs []cost.Entry
}

type rowPricing struct {
	pricing
	magnitude float64
}

// significant reports whether the checker takes a multiplier.
func significant(y float64) bool { return math.Abs(y) > 1e-90 && math.Abs(y) < 1e90 }

func newPass(aim *linear.Aim, g goal, kept cost.List, multipliers []linear.Multiplier) *pass {
	p := &pass{aim: aim, goal: g, kept: kept, listed: make([]float64, aim.Listed()), colLimits: map[int][]linear.Multiplier{}}
	for _, m := range multipliers {
		side, _, group, isLimit := aim.LimitOf(m.Constraint)
		if isLimit && side == linear.Cols {
			p.colLimits[group] = append(p.colLimits[group], m)
		} else if !isLimit && m.Constraint >= aim.Costs.Rows {
			p.listed[m.Constraint] = m.Value
		}
	}
	return p
}

func (p *pass) run(ctx context.Context) (*pricing, error) {
	aim, shortPrice := p.aim, p.goal.shortfall-p.listed[p.aim.Shortfall()]
	var total rowPricing
	for k, y := range p.listed {
		if k < aim.Counts() && aim.MostShort(k) == aim.Ranges[k].Lo && aim.MostShort(k) > 0 && y > shortPrice {
			p.listed[k] = shortPrice
		}
		total.price(aim, k, p.listed[k])
		if k >= aim.Costs.Rows && k < aim.Counts() {
			total.add(float64(min(0, shortPrice-p.listed[k]) * float64(aim.MostShort(k))))
		}
	}
	for group := range aim.Sides[linear.Rows].Groups {
		for _, m := range p.colLimits[group] {
			total.price(aim, m.Constraint, m.Value)
		}
	}
	rows := make([]rowPricing, aim.Costs.Rows)
	err := par.For(ctx, len(rows), aim.LineWork(), func() func(from, to int) error {
		r := p.newRowPricer(shortPrice)
		return func(from, to int) error {
			for row := from; row < to; row++ {
				rows[row] = r.price(row)
			}
			return nil
		}
	})
	pairs, multipliers := 0, 0
	for _, row := range rows {
		pairs, multipliers = pairs+len(row.pairs), multipliers+len(row.multipliers)
	}
	total.pairs, total.multipliers = make([]cost.Entry, 0, pairs), slices.Grow(total.multipliers, multipliers)
	for _, row := range rows {
		total.multipliers, total.pairs = append(total.multipliers, row.multipliers...), append(total.pairs, row.pairs...)
		total.bound, total.magnitude = total.bound+row.bound, total.magnitude+row.magnitude
	}
	total.bound -= margin(len(total.multipliers)+len(rows)+aim.Costs.Cols+aim.Counts(), total.magnitude)
	return &total.pricing, err
}

// margin is well above the rounding error that the checker allows for in a sum.
func margin(terms int, magnitude float64) float64 {
	return float64(float64(terms+256) * 0x1p-49 * magnitude)
}

func (r *rowPricing) add(term float64) {
	r.bound, r.magnitude = r.bound+term, r.magnitude+math.Abs(term)
}

func (r *rowPricing) price(aim *linear.Aim, constraint int, y float64) {
	if significant(y) {
		r.multipliers = append(r.multipliers, linear.Multiplier{Constraint: constraint, Value: y})
		r.add(priced(y, aim.Range(constraint)))
	}
}

type rowPricer struct {
	*pass
	shortPrice float64
	line       *linear.Line
	list       *shortlist
	// cols holds the multiplier of each column with its group, and limits those of a row's limits.
	cols, limits []float64
	// values are the reduced costs of the line before the row's point and limits. They are
	// infinite for a pair that is above a maximum, and negatively so for a required one.
	values []float64
	chance []float64
}

func (p *pass) newRowPricer(shortPrice float64) *rowPricer {
	side := &p.aim.Sides[linear.Cols]
	r := &rowPricer{
		pass: p, shortPrice: shortPrice, line: p.aim.NewLine(), list: newShortlist(side),
		limits: make([]float64, len(side.Groups)+1), values: make([]float64, len(side.Points)),
	}
	for col := range side.Points {
		r.cols = append(r.cols, p.listed[p.aim.Point(linear.Cols, col)]+p.ofGroup(linear.Cols, col))
	}
	for draw := random(p.seed); len(r.chance) < 3*len(r.cols)+1024; {
		r.chance = append(r.chance, float64(p.noise*draw.unit()))
	}
	return r
}

func (p *pass) ofGroup(side, point int) float64 {
	if group := p.aim.Sides[side].Group(point); group != linear.None {
		return p.listed[p.aim.Group(side, group)]
	}
	return 0
}

func (r *rowPricer) price(row int) (out rowPricing) {
	r.read(row)
	for _, e := range r.aim.Required.Row(row) {
		at, _ := r.line.Find(e.Col)
		out.add(r.values[at])
		r.values[at] = math.Inf(-1)
	}
	r.bound(row, &out)
	if r.wanted != nil {
		out.pairs = r.cheapest(row)
	}
	return out
}

func (r *rowPricer) read(row int) {
	r.line.Read(row)
	aim, cols, own := r.aim, r.line.Cols, r.ofGroup(linear.Rows, row)
	values := r.values[:len(cols)]
	for i, col := range cols {
		values[i] = float64(r.goal.cost*float64(r.line.Costs[i])) - own - r.cols[col]
	}
	for _, e := range r.kept.Row(row) {
		at, _ := r.line.Find(e.Col)
		values[at] -= r.goal.keep
	}
	for _, m := range r.colLimits[aim.Sides[linear.Rows].Group(row)] {
		_, col, _, _ := aim.LimitOf(m.Constraint)
		if at, found := r.line.Find(int32(col)); found {
			values[at] -= m.Value
		}
	}
	for k, amounts := range r.line.Amounts {
		prices, ranges, onCols := r.listed[aim.Load(k, 0):], aim.Ranges[aim.Load(k, 0):], aim.Loads[k].Side == linear.Cols
		for i, amount := range amounts {
			point := row
			if onCols {
				point = int(cols[i])
			}
			values[i] -= float64(prices[point] * float64(amount))
			if amount > ranges[point].Hi {
				if _, required := aim.Required.Find(row, int(cols[i])); !required {
					values[i] = math.Inf(1)
				}
			}
		}
	}
	r.values = values
}

// bound prices the row's point between the last pair that it takes and the first that it
// leaves, and each limit likewise.
func (r *rowPricer) bound(row int, out *rowPricing) {
	aim, n := r.aim, int64(len(r.values))
	counts, perGroup := aim.Ranges[row], int(aim.Sides[linear.Cols].PerPartner)
	picks := r.list.choose(r.line.Cols, r.values, quota{int(min(counts.Hi, n)) + 1, int(min(counts.Lo, n)) + 1, perGroup, 1})
	own := r.ownPrice(row, picks)
	out.price(aim, row, own)
	out.add(float64(min(0, r.shortPrice-own) * float64(aim.MostShort(row))))
	for _, p := range picks {
		if p.spare && p.value < own && significant(p.value-own) {
			r.limits[p.group] = p.value - own
			out.price(aim, aim.Limit(linear.Rows, row, int(p.group-1)), p.value-own)
		}
	}
	for at, value := range r.values {
		if value < own {
			price := own + r.limits[r.list.groups[r.line.Cols[at]]]
			if math.IsInf(value, -1) {
				value = 0 // It has been added.
			} else if value >= price {
				continue
			}
			out.add(value - price)
			out.magnitude += math.Abs(value) + math.Abs(price)
		}
	}
	for _, p := range picks {
		r.limits[p.group] = 0
	}
}

func (r *rowPricer) ownPrice(row int, picks []pick) float64 {
	counts, short := r.aim.Ranges[row], r.aim.MostShort(row)
	var taken int64
	last, own := 0.0, 0.0
	for _, p := range picks {
		if p.spare {
			continue
		}
		if taken++; taken <= counts.Lo {
			own = max(0, p.value)
		} else if taken > counts.Hi && p.value < 0 {
			own = p.value
		}
		last = max(last, p.value)
	}
	switch {
	case taken+short < counts.Lo:
		// No multiplier is high enough. This one is to be seen beside the others.
		return float64(1e6 * (1 + last + r.shortPrice))
	case taken < counts.Lo, short > 0 && own > r.shortPrice:
		return r.shortPrice
	}
	return own
}

// cheapest lists the row's best pairs, and one by chance, so that load can go anywhere.
func (r *rowPricer) cheapest(row int) []cost.Entry {
	cols, values := r.line.Cols, r.values
	if len(cols) == 0 {
		return nil
	}
	draw := random(mix(r.seed + uint64(row)))
	for i, chance := range r.chance[draw.below(len(r.chance)-len(values)):][:len(values)] {
		values[i] += chance
	}
	partners := max(1, int(r.wanted[row]), int(min(r.aim.Ranges[row].Lo, int64(len(cols)))))
	spare := r.spare
	if r.large[row] {
		spare *= 8
	}
	q := quota{pairs: partners + partners/2 + spare*min(partners, 3), perGroup: len(cols)}
	if perGroup := int(r.aim.Sides[linear.Cols].PerPartner); perGroup > 0 {
		q.perGroup = perGroup + perGroup/2 + spare
		q.pairs = max(q.pairs, (partners+perGroup-1)/perGroup*q.perGroup)
	}
	q.few = q.pairs
	picks := r.list.choose(cols, values, q)
	pairs := make([]cost.Entry, 0, len(picks)+1)
	add := func(at int) {
		pairs = append(pairs, cost.Entry{Row: int32(row), Col: cols[at], Cost: r.line.Costs[at]})
	}
	for _, p := range picks {
		add(int(p.at))
	}
	add(draw.below(len(cols)))
	return pairs
}
