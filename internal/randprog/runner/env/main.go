package env

import (
	"encoding/gob"
	"log"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"strconv"
)

// Each pair of the first two arguments is run several times, with other arguments and other inputs.
const (
	pairs   = 10
	repeats = 4
)

// A Program is one compiled entry.
type Program struct {
	Entry  any // a function whose first two parameters are ints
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
		if i%32 == 31 {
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
	return runs
}

func (p Program) run(a, b int, rng *rand.Rand) Run {
	entry := reflect.ValueOf(p.Entry)
	maker := argMaker{rng: rng, hints: p.Hints}
	args := maker.arguments(entry.Type(), a, b)
	world.Lock()
	if world.answers = nil; p.Script != nil {
		p.Script.apply(args)
		world.answers = p.Script.Answers
	}
	world.rng, world.hints, world.events, world.fuel = rng, p.Hints, nil, maxFuel
	world.Unlock()

	run := Run{A: int(args[0].Int()), B: int(args[1].Int()), Args: maker.show(args)}
	go func() {
		defer func() {
			value := recover()
			_, isError := value.(runtime.Error)
			_, isNil := value.(*runtime.PanicNilError)
			world.Lock()
			defer world.Unlock()
			run.Panicked = (isError && !isNil || value != nil && p.Script != nil) && world.fuel > 0
		}()
		entry.Call(args)
	}()
	settle()

	world.Lock()
	defer world.Unlock()
	run.Events, world.fuel = world.events, 0
	return run
}
