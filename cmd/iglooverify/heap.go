package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// The sizes of blocks that are never touched, and so take no memory.
const (
	lastingBallast = 24 << 20 // makes collections rarer while the heap is small
	firstBallast   = 32 << 20 // puts the first one off further, so that most checks of one package need none
	firstHeap      = 96 << 20
)

// tuneHeap trades some memory for time: most of a run's heap is syntax and terms that are soon dropped.
// Its result is to be kept alive.
func tuneHeap() (ballast []byte) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(-1)
	defer debug.SetGCPercent(200)
	ballast, first := make([]byte, lastingBallast), make([]byte, firstBallast)
	// Go clears memory that it has handed out before. Other memory is often read first, which costs a second page fault.
	useHugePages(make([]byte, firstHeap))
	runtime.GC()
	runtime.KeepAlive(first)
	return ballast
}
