package costs

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/formula"
	"github.com/mmdc-dev/matching-operator/solver"
)

var errUnitUnknown = errors.New("the unit depends on all the pairs")

const (
	sampledPairs = 1 << 15
	// maxSought bounds the pairs that are added to the sample.
	maxSought = 1 << 15
)

// unit finds the places and the note that numbers.scale would give for all pairs, from a
// sample and the few pairs that could change its outcome. It leaves errors to the full table.
func (c *ruledMetric) unit(ctx context.Context) (places int, note string, err error) {
	g, r := c.grid, c.grid.run
	largest := max(c.largest(), r.changeCost)
	if largest >= 1<<52 || largest < 1e-60 {
		return 0, "", errUnitUnknown
	}
	if r.decimals != nil {
		if int(*r.decimals) > decimal.MostPlaces(largest, r.limit) {
			return 0, "", errUnitUnknown
		}
		return int(*r.decimals), "", nil
	}

	g.classify(expression.Reads{Coordinates: true})
	sample := numbers{g.path, c.sample(), len(g.rows.First), len(g.columns.First), true}
	if r.changeCost > 0 {
		sample.values = append(sample.values, []float64{r.changeCost})
	}
	if sample.areShort() {
		places, err = c.exactPlaces(sample, largest)
		return places, "", err
	}
	return c.roundedPlaces(ctx, sample)
}

// sample returns the costs of pairs of points that stand for their classes, each pair once.
func (c *ruledMetric) sample() (costs [][]float64) {
	g := c.grid
	rights := indices(g.columns.First)
	step := max(1, len(g.rows.First)/max(4, sampledPairs/len(rights)))
	for i := 0; i < len(g.rows.First); i += step {
		left, row := g.rows.First[i], make([]float64, len(rights))
		for j, right := range g.columns.First {
			row[j] = g.base(left, right)
		}
		c.linear.Evaluate(row, []int32{int32(left)}, rights)
		costs = append(costs, row)
	}
	return costs
}

// exactPlaces returns the places of the sample, if no other pair can need more.
func (c *ruledMetric) exactPlaces(sample numbers, largest float64) (int, error) {
	limit := min(exactUnits, c.grid.run.limit)
	table, err := decimal.Fit(sample.values, limit)
	if err != nil || table.Rounded || table.Places < c.linear.Places(c.basePlaces()) || table.Places > decimal.MostPlaces(largest, limit) {
		return 0, errUnitUnknown
	}
	return table.Places, nil
}

// basePlaces bounds the binary places of the distances.
func (c *ruledMetric) basePlaces() (places int) {
	metric := c.points.Metric
	if metric != solver.Manhattan && metric != solver.Chebyshev && metric != solver.SquaredEuclidean {
		return formula.ManyPlaces
	}
	for _, point := range slices.Concat(c.points.Left, c.points.Right) {
		places = max(places, formula.BinaryPlaces(point...))
	}
	if metric == solver.SquaredEuclidean {
		return min(2*places, formula.ManyPlaces)
	}
	return places
}

// roundedPlaces is for a sample that shows costs to lose digits. The largest cost then
// decides the places, and the smallest ones whether those will do.
func (c *ruledMetric) roundedPlaces(ctx context.Context, sample numbers) (places int, note string, err error) {
	r := c.grid.run
	limit := min(quietUnits, r.limit)
	table, err := decimal.Fit(sample.values, limit)
	for err == nil && decimal.MostPlaces(c.largest(), limit) < table.Places {
		var larger []float64
		if larger, err = c.beyond(ctx, table.Places, limit); len(larger) == 0 {
			break
		}
		sample.values = append(sample.values, larger)
		table, err = decimal.Fit(sample.values, limit)
	}
	if err != nil {
		return 0, "", err
	}
	unharmed := table.Unharmed(sample.values)
	if unharmed > math.MaxFloat64 || table.Places < 0 || table.Largest == r.changeCost && r.limit > quietUnits {
		return 0, "", errUnitUnknown
	}
	// Pairs in both the sample and the small ones count twice, which can only raise a false alarm.
	most, _ := decimal.Round(unharmed/(1<<9), table.Places)
	small, err := c.between(ctx, table.Places, -most-1, most+1, maxSought)
	if err != nil {
		return 0, "", err
	}
	sample.values = append(sample.values, small)
	left, right := sample.left, sample.right
	if r.limit > quietUnits {
		left, right = 0, 0
	} else {
		note = roundingNote("Costs", table.Places)
	}
	if _, erased := table.Erased(sample.values, left, right); erased || len(small) == maxSought {
		return 0, "", errUnitUnknown
	}
	return table.Places, note, nil
}

// beyond returns a cost whose magnitude is above limit units, if there is one.
func (c *ruledMetric) beyond(ctx context.Context, places int, limit int64) (costs []float64, err error) {
	if decimal.MostPlaces(c.largest(), 1<<59) < places {
		return nil, errUnitUnknown
	}
	if most, _ := decimal.Round(c.linear.Most, places); most > limit {
		costs, err = c.between(ctx, places, limit+1, math.MaxInt64-1, 1)
	}
	if least, _ := decimal.Round(c.linear.Least, places); least < -limit && len(costs) == 0 && err == nil {
		costs, err = c.between(ctx, places, math.MinInt64, -limit-1, 1)
	}
	return costs, err
}

// between returns up to count costs other than zero that round to from least to most units.
func (c *ruledMetric) between(ctx context.Context, places int, least, most int64, count int) (costs []float64, err error) {
	cost, left, right := make([]float64, 1), make([]int32, 1), make([]int32, 1)
	err = c.costsAt(places, math.MaxInt64).Between(ctx, least, most, func(pair solver.Pair) bool {
		if c.grid.rows.First[c.grid.rows.Of[pair.Left]] != pair.Left || c.grid.columns.First[c.grid.columns.Of[pair.Right]] != pair.Right {
			return true
		}
		cost[0], left[0], right[0] = c.grid.base(pair.Left, pair.Right), int32(pair.Left), int32(pair.Right)
		if c.linear.Evaluate(cost, left, right); cost[0] != 0 {
			costs = append(costs, cost[0])
		}
		return len(costs) < count
	})
	return costs, err
}
