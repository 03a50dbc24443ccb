package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Hidden marks a name that an annotation on the loop cannot use.
const Hidden = "#"

// Position names the probe of how many values went through a channel before the one that is received.
const Position = Hidden + "position"

// A Probe is a quantity that a loop's invariants may speak of, such as a variable, len(xs) or state.next. It has its
// value at the loop's head, at its entry, and then at each back edge. Those must be one function of the program's state.
type Probe struct {
	Name     string // probes of two loops that have one name are taken for the same thing
	At       []*term.Term
	Type     *spec.Type // if it belongs to the specification
	Minor    bool       // it is part of a representation, such as a slice's offset, so no guard is about it
	OfString bool       // it is the length of a string

	reading int // 1 + its index in the vocabulary that admitted it
}

// A Collection is the elements of a slice or the entries of a map.
type Collection struct {
	Key     *term.Term   // a bound variable: the index or key
	Boxed   *term.Term   // Key as the specification has it, if that differs
	Present Probe        // of a map: says that Key is in it
	Len     Probe        // of a slice or an array
	Parts   []Probe      // the scalars of the element at Key; of a slice, they mean nothing out of range
	Visited Probe        // if the loop ranges over the map: says that it has been at Key
	Inner   []Collection // those of the element at Key
}

// KeyMark stands for a collection's key in the names of its probes.
const KeyMark = "\x00"

// Varies reports whether the loop may change the quantity.
func (p Probe) Varies() bool {
	return slices.ContainsFunc(p.At, func(value *term.Term) bool { return value != p.At[0] })
}
