// Package env is the world in which a compiled random program runs. It makes the arguments, answers
// the operations, and records what the program did. It imports only the standard library, because the
// runner copies it into each build.
package env

import (
	"fmt"
	"strings"
)

// An Event is one operation that happened.
type Event struct {
	Op   string
	Ints []int  // the outputs, then the inputs
	Text string // the one argument of Write
}

// A Run is one call of a program's entry.
type Run struct {
	A, B     int    // the entry's first two arguments
	Args     string // all the arguments, for people
	Events   []Event
	Panicked bool // a run-time error left the entry, or in a replay any panic
}

func (e Event) String() string {
	if e.Op == "Write" {
		return fmt.Sprintf("Write(%q)", e.Text)
	}
	return e.Op + "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(e.Ints), "[]"), " ", ", ") + ")"
}
