package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/problem"
)

// relaxCollector lets a small heap grow further between collections, which
// would otherwise take a fifth of a short solve. The manager lives long within a
// memory limit, and keeps the default. So does a search with loads, which is long
// and grows a large heap from a small input.
func relaxCollector(inputs []input) {
	if slices.ContainsFunc(inputs, func(in input) bool { return problem.HasLoads(&in.problem.Spec) }) {
		return
	}
	const smallHeap = 16 << 20
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.HeapAlloc < smallHeap && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
}
