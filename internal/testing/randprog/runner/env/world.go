package env

import (
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
)

const (
	maxEvents = 48
	maxFuel   = 400
)

// world is the state of the current run. The lock makes each operation one atomic step.
var world = struct {
	sync.Mutex
	rng        *rand.Rand
	hints      []int
	events     []Event
	answers    []Answer     // what is left of a script
	picks      [][][]string // likewise
	skipsPicks bool         // see impose
	fuel       int
	outside    bool   // main is running, and not the entry
	excused    bool   // all further events are optional
	handles    Handle // the last one made
	ticks      int    // counts the signs of life, to tell when every goroutine has ended or is blocked
}{fuel: math.MaxInt, rng: rand.New(rand.NewPCG(0, 0))} // for the initializers of package variables

var boundaries = []int{
	math.MaxInt, math.MinInt, math.MaxInt - 1, math.MinInt + 1, -1, -1, -2, -7, 7, 8, 63, 64,
	127, 128, -128, -129, 255, 256, 32767, 65535, 65536, math.MaxInt32, math.MinInt32, 1 << 32, 1 << 62,
}

// anyInt favours small values, which meet each other, and values beside the program's own constants.
func anyInt(rng *rand.Rand, hints []int) int {
	switch n := rng.IntN(10); {
	case n < 6:
		return rng.IntN(5)
	case n < 8 && len(hints) > 0:
		return hints[rng.IntN(len(hints))] + rng.IntN(3) - 1
	default:
		return boundaries[rng.IntN(len(boundaries))]
	}
}

// Int returns an input.
func Int() int {
	world.Lock()
	defer world.Unlock()
	return anyInt(world.rng, world.hints)
}

// Below returns a choice of the environment in [0, n).
func Below(n int) int {
	world.Lock()
	defer world.Unlock()
	return world.rng.IntN(n)
}

// NewHandle returns a handle that differs from all earlier ones, since a package variable may keep one for a later run.
func NewHandle() Handle {
	world.Lock()
	defer world.Unlock()
	world.handles++
	return world.handles
}

// Outside reports whether this is a run of main.
func Outside() bool {
	world.Lock()
	defer world.Unlock()
	return world.outside
}

// ExcuseIO makes the rest of the run's events optional, as they are under //igloo:ignore io.
func ExcuseIO() {
	world.Lock()
	defer world.Unlock()
	world.excused = true
}

// Do records an operation.
func Do(op string, args ...any) { Record(Event{Op: op, Args: args}) }

// NeedSmall closes the trace unless the numbers can be added and multiplied without wrapping.
func NeedSmall(a, b int) {
	if a != int(int32(a)) || b != int(int32(b)) {
		world.Lock()
		defer world.Unlock()
		world.fuel = 0
	}
}

// Record adds to the trace. Once the fuel is gone the trace is closed, since what the deferred calls do
// as the run is torn down is not what the program would have done.
func Record(e Event) {
	world.Lock()
	defer world.Unlock()
	if world.fuel <= 0 {
		return
	}
	e.Optional = e.Optional || world.excused
	world.events = append(world.events, e)
	if len(world.events) == maxEvents {
		world.fuel = 0
	}
}

// Step burns fuel, and ends the goroutine when there is none. Every loop, jump and call passes here.
func Step() {
	world.Lock()
	world.fuel--
	world.ticks++
	spent := world.fuel <= 0
	world.Unlock()
	if spent {
		runtime.Goexit()
	}
}
