// Package shapes writes large functions of the kinds that real code has, at any size, for tests and benchmarks of growth.
// Each is right with no written invariant, and has a twin with one fault. They need the cases' wire file.
package shapes

import (
	"fmt"
	"strings"
)

// A Shape is a family of programs.
type Shape struct {
	Name  string
	Size  int // the size that the benchmark takes
	write func(w *writer, size int)
}

// Marker ends the line at which a twin is to be refused.
const Marker = "// refused"

// All lists the shapes.
var All = []Shape{
	{"counters in a struct", 50, counters},
	{"optional appends", 100, appends},
	{"handlers in a map", 100, handlers},
	{"cases of a switch", 300, cases},
	{"phases of a protocol", 200, phases},
	{"conditional sends in a loop", 300, conditionalSends},
	{"receive and send pairs", 3000, pairs},
	{"branches that log", 1000, logging},
	{"fields that no guard reads", 300, idleFields},
	{"loops in a row", 500, loops},
	{"helpers in a chain", 100, chain},
	{"helpers that each call the next twice", 30, forks},
	{"nested loops", 20, nest},
	{"helpers with a loop round the next", 20, nestedHelpers},
}

// Source returns a file of package p: the right program of a size, or its twin.
func (s Shape) Source(size int, faulty bool) string {
	w := &writer{faulty: faulty, site: size * 2 / 3}
	w.line("package p\n")
	s.write(w, size)
	return w.String()
}

type writer struct {
	strings.Builder
	faulty bool
	site   int // the part that has the twin's fault
}

func (w *writer) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

// each writes a line for each part, with the part's number for %[1]d and the next one for %[2]d.
func (w *writer) each(size int, format string) {
	for i := range size {
		w.line(format+"%[3]s", i, i+1, "")
	}
}

// send returns a statement that sends v, and in the twin's faulty part sends another value.
func (w *writer) send(part int) string {
	if w.faulty && part == w.site {
		return "send(v + 1) " + Marker
	}
	return "send(v)"
}

func (w *writer) entry(component string) { w.line("\n//igloo:implements %s\nfunc Run() {", component) }
