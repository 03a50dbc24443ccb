package env

import "runtime"

// Yield may let the other goroutines run. It stands before each statement of a concurrent program.
func Yield() {
	for range max(0, Below(8)-4) {
		world.Lock()
		world.ticks++
		world.Unlock()
		runtime.Gosched()
	}
}

// settle returns when every goroutine of the run has ended or is blocked.
func settle() {
	for quiet, last := 0, -1; quiet < 50; quiet++ {
		runtime.Gosched()
		world.Lock()
		if world.ticks != last {
			quiet, last = 0, world.ticks
		}
		world.Unlock()
	}
}

// Survive is deferred in each goroutine. A panic there would end the process, so it ends the run.
func Survive() {
	if recover() != nil {
		Stop()
	}
}

// Stop closes the trace and ends the goroutine.
func Stop() {
	world.Lock()
	world.fuel = 0
	world.Unlock()
	runtime.Goexit()
}

// A Mutex stands in for sync.Mutex, whose misuse would end the process.
type Mutex struct{ held chan struct{} }

func (m *Mutex) slot() chan struct{} {
	world.Lock()
	defer world.Unlock()
	if m.held == nil {
		m.held = make(chan struct{}, 1)
	}
	return m.held
}

// Lock is that of sync.Mutex.
func (m *Mutex) Lock() { m.slot() <- struct{}{} }

// TryLock is that of sync.Mutex.
func (m *Mutex) TryLock() bool {
	select {
	case m.slot() <- struct{}{}:
		return true
	default:
		return false
	}
}

// Unlock is that of sync.Mutex.
func (m *Mutex) Unlock() {
	select {
	case <-m.slot():
	default:
		Stop()
	}
}
