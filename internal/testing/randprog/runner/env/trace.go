// Package env is the world in which a compiled random program runs. It makes the arguments, answers
// the operations, and records what the program did. It imports only the standard library, because the
// runner copies it into each build.
package env

import (
	"encoding/gob"
	"fmt"
	"strings"
)

// An Event is one operation that happened, or I/O that is no operation.
type Event struct {
	Op   string
	Args []any // the outputs, then the inputs; each is an int, a string, a bool or a Handle

	// Optional is set if the event counts only where the specification names its operation: it is unobserved
	// by default, as a Close is, or it happened where plain I/O is allowed, as in main.
	Optional bool
}

// A Handle tells one connection, file or transaction from the others of its run.
type Handle int

const (
	Opaque   Handle = -1 // an argument that no generated guard reads, such as an address
	NoHandle Handle = 0  // of a parameter that is nil or of another type
)

func init() { gob.Register(Opaque) }

// A Run is one call of a program's entry, or of its main.
type Run struct {
	A, B     int      // the entry's first two arguments
	Args     string   // all the arguments, for people
	Handles  []Handle // one for each parameter
	Events   []Event
	Panicked bool // a run-time error left the entry, or in a replay any panic
	Outside  bool // it is a run of main, in which calls of the entry do nothing
}

func (e Event) String() string {
	var args []string
	for _, arg := range e.Args {
		if h, ok := arg.(Handle); ok {
			args = append(args, h.String())
		} else {
			args = append(args, fmt.Sprintf("%#v", arg))
		}
	}
	return e.Op + "(" + strings.Join(args, ", ") + ")"
}

func (h Handle) String() string {
	if h == Opaque {
		return "_"
	}
	return fmt.Sprintf("#%d", int(h))
}
