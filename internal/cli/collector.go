package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/problem"
)

// tuneCollector lets a small heap grow further between collections, which
// would otherwise take a fifth of a short solve. The manager lives long within a
// memory limit, and keeps the default. A search with loads grows a large heap that
// has few pointers, so for it collections are cheap and come sooner.
func tuneCollector(inputs []input) {
	if os.Getenv("GOGC") != "" {
		return
	}
	if slices.ContainsFunc(inputs, func(in input) bool { return problem.HasLoads(&in.problem.Spec) }) {
		debug.SetGCPercent(30)
		return
	}
	const smallHeap = 16 << 20
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.HeapAlloc < smallHeap {
		debug.SetGCPercent(400)
	}
}
