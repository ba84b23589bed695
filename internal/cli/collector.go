package cli

import (
	"os"
	"runtime"
	"runtime/debug"
)

// relaxCollector lets a small heap grow further between collections, which
// would otherwise take a fifth of a short solve. The manager lives long within a
// memory limit, and keeps the default.
func relaxCollector() {
	const smallHeap = 16 << 20
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.HeapAlloc < smallHeap && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
}
