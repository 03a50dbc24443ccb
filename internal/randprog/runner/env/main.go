package env

import (
	"encoding/gob"
	"log"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"strconv"
	"time"
)

// Each pair of the first two arguments is run several times, with other arguments and other inputs.
const (
	pairs   = 10
	repeats = 4
)

// blocked is how long a run may take before its trace is taken as it stands.
const blocked = 2 * time.Second

// A Program is one compiled entry.
type Program struct {
	Entry any // a function whose first two parameters are ints
	Seed  uint64
	Hints []int // the constants in its text
}

// Main runs the programs from the index given as the first argument on, and writes one []Run for each
// to the standard output.
func Main(programs []Program) {
	first, err := strconv.Atoi(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	out := gob.NewEncoder(os.Stdout)
	for _, p := range programs[first:] {
		if err := out.Encode(p.runs()); err != nil {
			log.Fatal(err)
		}
	}
}

// runs leaves package variables as each run left them, as repeated calls of an entry do.
func (p Program) runs() []Run {
	var runs []Run
	rng := rand.New(rand.NewPCG(p.Seed, 0))
	for range pairs {
		a, b := anyInt(rng, p.Hints), anyInt(rng, p.Hints)
		for range repeats {
			run, finished := p.run(a, b, rand.New(rand.NewPCG(p.Seed, uint64(len(runs)+1))))
			runs = append(runs, run)
			if !finished {
				return runs
			}
		}
	}
	return runs
}

func (p Program) run(a, b int, rng *rand.Rand) (run Run, finished bool) {
	entry := reflect.ValueOf(p.Entry)
	maker := argMaker{rng: rng, hints: p.Hints}
	args, shown := maker.arguments(entry.Type(), a, b)
	world.Lock()
	world.rng, world.hints, world.events, world.fuel = rng, p.Hints, nil, maxFuel
	world.Unlock()

	done := make(chan bool, 1)
	go func() {
		defer func() {
			value := recover()
			_, isError := value.(runtime.Error)
			_, isNil := value.(*runtime.PanicNilError)
			done <- isError && !isNil
		}()
		entry.Call(args)
	}()
	panicked := false
	select {
	case panicked = <-done:
		finished = true
	case <-time.After(blocked):
	}

	world.Lock()
	defer world.Unlock()
	run = Run{A: a, B: b, Args: shown, Events: world.events, Panicked: panicked && world.fuel > 0}
	world.fuel = 0
	return run, finished
}
