package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The sizes of ballast: blocks that count towards the heap, and so put collections off, but are never touched
// and take no real memory.
const (
	lastingBallast = 24 << 20 // makes collections rarer while the heap is small
	firstBallast   = 32 << 20 // puts the first one off further, so that most checks of one package need none
	firstHeap      = 96 << 20 // is freed at once, and becomes the space that the run allocates from
)

// tuneHeap trades some memory for time: most of a run's heap is syntax and terms that are soon dropped.
// Its result is to be kept alive.
func tuneHeap() (ballast []byte) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(-1)
	defer paceCollections()
	ballast, first := make([]byte, lastingBallast), make([]byte, firstBallast)
	// Page faults are much of a short run. Huge pages make fewer, and so does reused memory: Go clears that with a write,
	// while fresh memory is often read first and written later, which faults twice.
	useHugePages(make([]byte, firstHeap))
	runtime.GC()
	runtime.KeepAlive(first)
	return ballast
}

// A heap may grow between collections by this much, and by no less or more than these shares of what is live.
const (
	headroom                  = 200 << 20
	leastPercent, mostPercent = 50, 200
)

// paceCollections runs again after each collection. Without it, a large program would take three times the memory that it needs.
func paceCollections() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*headroom/max(live[0].Value.Uint64(), 1), leastPercent), mostPercent)))
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollections() }, struct{}{})
}
