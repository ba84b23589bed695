package main

import (
	"runtime"
	"testing"
)

func TestThreadsAreKeptSpare(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	cores := runtime.NumCPU()
	for name, tt := range map[string]struct {
		variable             string
		before, solves, want int
	}{
		"a solve for each core": {"", cores, cores, cores + 2},
		"far more solves":       {"", cores, 100 * cores, 4*cores + 2},
		"one solve":             {"", cores, 1, max(cores, 3)},
		"set by the user":       {"set", cores, cores, cores},
		"under a CPU limit":     {"", cores - 1, cores, cores - 1},
	} {
		if tt.before == 0 {
			continue // No limit is below one core.
		}
		t.Setenv("GOMAXPROCS", tt.variable)
		runtime.GOMAXPROCS(tt.before)
		if keepThreadsSpare(tt.solves); runtime.GOMAXPROCS(0) != tt.want {
			t.Errorf("%s: got %d threads on %d cores, want %d", name, runtime.GOMAXPROCS(0), cores, tt.want)
		}
	}
}
