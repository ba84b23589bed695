package cli

import (
	"os"
	"runtime"
	"sync"

	"golang.org/x/sys/unix"
)

// useHugePages asks for the first part of the heap in huge pages, which many kernels give only
// on request. Faults on small pages would take a fifth of a solve. It marks a block that it
// never touches, and frees it for what is allocated next.
var useHugePages = sync.OnceFunc(func() {
	const size = 256 << 20
	if os.Getenv("GOMEMLIMIT") != "" || isLimited(unix.RLIMIT_AS) || isLimited(unix.RLIMIT_DATA) {
		return
	}
	_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) // Small pages serve as well.
	runtime.GC()
})

func isLimited(resource int) bool {
	var limit unix.Rlimit
	return unix.Getrlimit(resource, &limit) != nil || limit.Cur != unix.RLIM_INFINITY
}
