// Package par spreads a loop over the processor's cores.
package par

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// chunkWork is the work, in estimated nanoseconds, between two looks at the context.
const chunkWork = 1 << 16

// workerWork is the least work for which waking another thread pays.
const workerWork = 1 << 20

// For calls body on chunks [from, to) that cover [0, n). itemWork is the estimated
// time of one item in nanoseconds. Each goroutine gets its body from start, so
// a body may own scratch space.
//
// For returns the error of the lowest chunk that failed, whatever the number of
// cores. A panic in a body is raised again on the calling goroutine.
func For(ctx context.Context, n, itemWork int, start func() func(from, to int) error) error {
	size := max(1, chunkWork/max(itemWork, 1))
	chunks := (n + size - 1) / size
	var (
		next    atomic.Int64
		mu      sync.Mutex
		failed  = chunks
		outcome = func() error { return nil }
	)
	stop := func(chunk int, result func() error) {
		next.Store(int64(chunks))
		mu.Lock()
		defer mu.Unlock()
		if chunk < failed {
			failed, outcome = chunk, result
		}
	}
	work := func() {
		defer func() {
			r := recover()
			if r != nil {
				stop(-1, func() error { panic(r) })
			}
		}()
		body := start()
		for chunk := int(next.Add(1) - 1); chunk < chunks; chunk = int(next.Add(1) - 1) {
			err := ctx.Err()
			if err == nil {
				err = body(chunk*size, min(n, (chunk+1)*size))
			}
			if err != nil {
				stop(chunk, func() error { return err })
			}
		}
	}
	var wg sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), runtime.NumCPU(), n*min(itemWork, workerWork)/workerWork) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
	return outcome()
}

// Each is For, for a body that takes one item and needs no scratch space.
func Each(ctx context.Context, n, itemWork int, body func(i int) error) error {
	return For(ctx, n, itemWork, func() func(from, to int) error {
		return func(from, to int) error {
			for i := from; i < to; i++ {
				if err := body(i); err != nil {
					return err
				}
			}
			return nil
		}
	})
}
