package costs

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/formula"
)

// tabledPerPoint bounds the work on the tables of a formula, which a list of pairs may not need.
const tabledPerPoint = 64

// lower finds the formula of the rules, if they have one.
func (g *grid) lower(ctx context.Context) (err error) {
	if len(g.left) == 0 || len(g.right) == 0 {
		return nil
	}
	f := formula.New()
	l := expression.Lowering{
		Formula: f, Points: [2][]expression.Point{g.left, g.right},
		MaxCells: min(tabledPerPoint*(len(g.left)+len(g.right)), g.run.budget.Left/budget.Cell),
		Hold:     func(bytes int) error { return g.run.budget.Hold(g.path, bytes, 0) },
	}
	if g.rules.allow != nil {
		f.Allow, err = l.Lower(ctx, g.rules.allow)
	}
	if g.rules.cost != nil && err == nil {
		f.Cost, err = l.Lower(ctx, g.rules.cost)
	}
	if errors.Is(err, expression.ErrNoFormula) {
		return nil
	}
	g.formula = f
	return err
}

// evaluate replaces base costs as Formula.Evaluate does, and reports whether it has left
// any as NaN, for the interpreter.
func (g *grid) evaluate(costs []float64, left, right []int32) bool {
	if g.formula != nil {
		g.formula.Evaluate(costs, left, right)
		return slices.ContainsFunc(costs, math.IsNaN)
	}
	for i := range costs {
		costs[i] = math.NaN()
	}
	return true
}

func indices(points []int) []int32 {
	narrow := make([]int32, len(points))
	for i, point := range points {
		narrow[i] = int32(point)
	}
	return narrow
}

// inParallel calls body for each of n rows of some length, on all cores. A panic is
// raised again on the calling goroutine.
func inParallel(ctx context.Context, n, length int, body func(row int)) error {
	const pairsPerCore = 1 << 16
	var (
		next  atomic.Int64
		again atomic.Pointer[func()]
		wg    sync.WaitGroup
	)
	for range min(runtime.GOMAXPROCS(0), 1+n*length/pairsPerCore) {
		wg.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					again.Store(new(func() { panic(cause) }))
				}
			}()
			for row := int(next.Add(1) - 1); row < n && ctx.Err() == nil; row = int(next.Add(1) - 1) {
				body(row)
			}
		})
	}
	wg.Wait()
	if raise := again.Load(); raise != nil {
		(*raise)()
	}
	return ctx.Err()
}
