package solver_test

import (
	"context"
	"strconv"
	"testing"
	"time"

	"github.com/mmdc-dev/matching-operator/solver"
)

// BenchmarkCancel cancels a large solve at ten moments in each round, and reports
// the longest that Solve took to return.
func BenchmarkCancel(b *testing.B) {
	for _, n := range []int{200_000, 1_000_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) { measureCancel(b, n) })
	}
}

func measureCancel(b *testing.B, n int) {
	b.Helper()
	d := newDice(1)
	var points solver.Points
	for range n {
		points.Left = append(points.Left, []float64{1e6 * d.Float64(), 1e6 * d.Float64()})
		points.Right = append(points.Right, []float64{1e6 * d.Float64(), 1e6 * d.Float64()})
	}
	p := &solver.Problem{Left: repeat(n, 1, 3), Right: repeat(n, 1, 3), Costs: points}
	start := time.Now()
	if _, err := solver.Solve(b.Context(), p, solver.Options{}); err != nil {
		b.Fatal(err)
	}
	full, worst := time.Since(start), time.Duration(0)
	for b.Loop() {
		for range 10 {
			ctx, cancel := context.WithTimeout(b.Context(), time.Duration(d.Float64()*float64(full)))
			deadline, _ := ctx.Deadline()
			_, _ = solver.Solve(ctx, p, solver.Options{}) // It fails, unless it was quick.
			worst = max(worst, time.Since(deadline))
			cancel()
		}
	}
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
}
