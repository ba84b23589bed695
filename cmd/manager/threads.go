package main

import (
	"os"
	"runtime"
)

const (
	// spareThreads are for all but large solves: the network and small problems.
	spareThreads = 2
	// maxSolveThreadsPerCore keeps a wild --concurrent-solves from making a thousand threads.
	maxSolveThreadsPerCore = 4
)

// keepThreadsSpare raises GOMAXPROCS where large solves could take all of it. Go
// then polls the network only every 10 ms, and what it finds waits behind the
// solves, at each step of a request. The kernel runs a thread that wakes at once.
//
// It leaves alone a value that the user set, and one that follows a CPU limit,
// which more threads would only use up sooner.
func keepThreadsSpare(concurrentSolves int) {
	cores := runtime.NumCPU()
	if os.Getenv("GOMAXPROCS") != "" || runtime.GOMAXPROCS(0) < cores {
		return
	}
	if want := min(concurrentSolves, maxSolveThreadsPerCore*cores) + spareThreads; want > cores {
		runtime.GOMAXPROCS(want)
	}
}
