// Package stdprobe calls functions of the standard library and reports what they are seen to do.
// The tests of package effects hold each report to the function's summary, and so test the rules written by hand.
//
// It runs as a child process, in a folder of its own. The test generates the main package, which holds a Catalog.
// Arguments are drawn by type: nil, zero, empty, aliased, made by constructors, and spies that may fail or stop short.
// Writes are found by snapshots, and retained pointers by asking the garbage collector what is still alive.
package stdprobe

import (
	"encoding/json"
	"flag"
	"io"
	"log"
	"log/slog"
	"maps"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"time"
)

// A Catalog holds what reflection cannot look up or make.
type Catalog struct {
	Funcs map[string]any // by "path.Name"
	Types []reflect.Type
	Spies []func(*Spy) any // each makes a value with the methods of some interface
}

// A Plan is the child's input.
type Plan struct {
	Targets      []Target
	Constructors []string // the Funcs that may make arguments
	Trials       int
}

// A Target is a function to call, if the probe can make its arguments safely.
type Target struct {
	Name     string // "path.Func" or "path.Type.Method"
	Promoted bool   // from an embedded field
	DoesIO   bool   // by its summary
	NoPanic  bool   // by its summary, so it also gets extreme numbers
}

// A Report is the child's output for one target. One with only a Name comes first, in case the process ends.
type Report struct {
	Name     string
	Done     bool
	Calls    int
	Returns  int
	Withheld string // why it was not called
	Seen     []Observation
}

// A Kind is something that a function can be seen to do.
type Kind string

// The kinds of observation.
const (
	Wrote    Kind = "wrote"    // a Cell that Param reaches
	Kept     Kind = "kept"     // Param, when the caller had let go of everything
	Returned Kind = "returned" // something that reaches Param
	Stored   Kind = "stored"   // Param in Other
	Shared   Kind = "returned memory that another call returned too"
	Called   Kind = "called" // Method on something that Param reaches
	Handed   Kind = "handed" // Other to such a Method
	Panicked Kind = "panicked"
	Goexited Kind = "ended its goroutine"
	DidIO    Kind = "did I/O"
)

// An Observation is one thing that a call did. Parameters are counted from the receiver.
type Observation struct {
	Kind         Kind
	Param, Other int
	Cell         string // a field's name, or Elements, Maps, Channels or Pointee
	Method       string // empty for a function value
	Direct       bool   // on the argument itself, or what it refers to directly; for Returned, in a result itself
	Nested       bool   // on a value that only reflection finds
	InError      bool   // only a result of type error is known to reach it
	Nil          uint   // for Panicked, a bit for each argument that was nil
	Foreign      bool   // an interface among the arguments held a library's value, whose methods may be the cause
	Detail       string // of the first such call
}

// The cells that are no fields.
const (
	Elements = "(elements)"
	Maps     = "(maps)"
	Channels = "(channels)"
	Pointee  = "(pointee)"
)

// timeLimit ends the process if one target blocks.
const timeLimit = 2 * time.Minute

// Main reads a Plan from the standard input, and writes Reports to the standard output.
func Main(catalog Catalog) {
	var plan Plan
	check(json.NewDecoder(os.Stdin).Decode(&plan))
	originals := []os.File{*os.Stdin, *os.Stdout, *os.Stderr}
	defer runtime.KeepAlive(originals) // or the collector closes them, and a crash prints nothing
	reports := json.NewEncoder(&originals[1])
	closeStreams()
	// With one processor, a goroutine that a call starts runs when the probe yields, and not before.
	runtime.GOMAXPROCS(1)
	maps.Copy(catalog.Funcs, instances)
	s := newSupply(catalog, plan.Constructors)
	logger := slog.Default()
	for _, target := range plan.Targets {
		fn := s.function(target.Name)
		if !fn.IsValid() {
			continue
		}
		check(reports.Encode(Report{Name: target.Name}))
		watchdog := time.AfterFunc(timeLimit, func() {
			debug.SetTraceback("all")
			panic(target.Name + " blocks")
		})
		check(reports.Encode(s.probe(target, fn, plan.Trials)))
		watchdog.Stop()
		slog.SetDefault(logger)
		log.SetOutput(io.Discard)
		flag.CommandLine = flag.NewFlagSet("probe", flag.ContinueOnError)
	}
}

// closeStreams makes the standard streams fail, so that what the targets print goes nowhere.
func closeStreams() {
	closed := must(os.Create("closed"))
	check(closed.Close())
	*os.Stdin, *os.Stdout, *os.Stderr = *closed, *closed, *closed
}

// function returns the function or method of that name, if the catalog or some constructor gives access to it.
func (s *supply) function(name string) reflect.Value {
	if fn, ok := s.catalog.Funcs[name]; ok {
		return reflect.ValueOf(fn)
	}
	dot := strings.LastIndexByte(name, '.')
	for _, t := range s.receivers[name[:dot]] {
		if method, ok := t.MethodByName(name[dot+1:]); ok {
			return method.Func
		}
	}
	return reflect.Value{}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
