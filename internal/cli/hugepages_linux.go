package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/unix"
)

// useHugePages asks for the first 256 MiB of the heap in huge pages, which many kernels give
// only on request. Faults on small pages would take a fifth of a solve.
var useHugePages = sync.OnceFunc(func() {
	if os.Getenv("GOMEMLIMIT") != "" || isLimited(unix.RLIMIT_AS) || isLimited(unix.RLIMIT_DATA) {
		return
	}
	percent := debug.SetGCPercent(-1)
	markFreshHeap()
	runtime.GC()
	debug.SetGCPercent(percent)
})

// markFreshHeap marks blocks that it never touches, and drops them for what is allocated next.
// They are small, since Go clears all of a block if any of it was used before.
func markFreshHeap() {
	const blocks, size = 128, 2 << 20
	for range blocks {
		_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) // Small pages serve as well.
	}
}

func isLimited(resource int) bool {
	var limit unix.Rlimit
	return unix.Getrlimit(resource, &limit) != nil || limit.Cur != unix.RLIM_INFINITY
}
