package env

import (
	"encoding/gob"
	"log"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
)

// Each pair of the first two arguments is run several times, with other arguments and other inputs.
const (
	pairs   = 10
	repeats = 4
)

// mainRuns is how often main is run. It has no arguments, so only the environment's answers vary.
const mainRuns = 12

// StandIns is what package spy adds to the world, in a build that has it.
var StandIns struct {
	Makers []any  // as in a Program
	Reset  func() // called before each run
}

// A Program is one compiled entry.
type Program struct {
	Entry  any    // a function whose first two parameters are ints, or an HTTP handler
	Main   func() // or nil
	Makers []any  // functions that make an argument of their result's type
	Seed   uint64
	Hints  []int   // the constants in its text
	Script *Script // or nil
}

// Main runs the programs from the index given as the first argument on, and writes one []Run for each
// to the standard output.
func Main(programs []Program) {
	first, err := strconv.Atoi(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	if err := limitMemory(); err != nil {
		log.Fatal(err)
	}
	out := gob.NewEncoder(os.Stdout)
	// One thread makes the schedule follow the seed, and with no collector a waiting goroutine is a blocked one.
	runtime.GOMAXPROCS(1)
	debug.SetGCPercent(-1)
	for i, p := range programs[first:] {
		if i%16 == 15 {
			runtime.GC()
		}
		if err := out.Encode(p.runs()); err != nil {
			log.Fatal(err)
		}
	}
}

// runs leaves package variables as each run left them, as repeated calls of an entry do.
func (p Program) runs() []Run {
	var runs []Run
	rng := rand.New(rand.NewPCG(p.Seed, 0))
	rounds := pairs
	if p.Script != nil {
		rounds = attempts / repeats
	}
	for range rounds {
		a, b := anyInt(rng, p.Hints), anyInt(rng, p.Hints)
		for range repeats {
			runs = append(runs, p.run(a, b, rand.New(rand.NewPCG(p.Seed, uint64(len(runs)+1)))))
		}
	}
	for i := 0; p.Main != nil && i < mainRuns; i++ {
		p.begin(rand.New(rand.NewPCG(p.Seed, uint64(len(runs)+1))), true)
		runs = append(runs, p.observe(Run{Outside: true}, p.Main))
	}
	return runs
}

// begin gives the world a new run, which lasts until observe returns.
func (p Program) begin(rng *rand.Rand, outside bool) {
	if StandIns.Reset != nil {
		StandIns.Reset()
	}
	world.Lock()
	defer world.Unlock()
	world.rng, world.hints, world.events, world.fuel, world.answers = rng, p.Hints, nil, maxFuel, nil
	world.outside, world.excused = outside, outside
	if p.Script != nil {
		world.answers, world.picks, world.skipsPicks = p.Script.Answers, slices.Clone(p.Script.Picks), rng.IntN(2) == 0
	}
}

// A Request is the second argument of an entry that is an HTTP handler. It carries the two integers.
type Request interface{ SetNumbers(a, b int) }

// A Response is the first argument of such an entry.
type Response interface{ HandlerReturned() }

func (p Program) run(a, b int, rng *rand.Rand) Run {
	p.begin(rng, false)
	entry := reflect.ValueOf(p.Entry)
	maker := argMaker{rng: rng, hints: p.Hints, makers: slices.Concat(p.Makers, StandIns.Makers)}
	args := maker.arguments(entry.Type(), a, b)
	if p.Script != nil {
		p.Script.apply(args)
		a, b = int(args[0].Int()), int(args[1].Int())
	}
	run := Run{A: a, B: b, Args: maker.show(args)}
	for _, arg := range args {
		run.Handles = append(run.Handles, handleOf(arg))
	}
	return p.observe(run, func() {
		entry.Call(args)
		if response, ok := args[0].Interface().(Response); ok {
			response.HandlerReturned()
		}
	})
}

// observe completes a run with what happens until all its goroutines have ended or are blocked.
func (p Program) observe(run Run, call func()) Run {
	go func() {
		defer func() {
			value := recover()
			_, isError := value.(runtime.Error)
			_, isNil := value.(*runtime.PanicNilError)
			world.Lock()
			defer world.Unlock()
			run.Panicked = (isError && !isNil || value != nil && p.Script != nil) && world.fuel > 0
		}()
		call()
	}()
	settle()

	world.Lock()
	defer world.Unlock()
	run.Events, world.fuel = world.events, 0
	return run
}
