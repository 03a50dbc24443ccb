// Package finding defines what a check says about a package: its findings, its proofs and what they rest on.
//
// The checker fails closed. A fault of the program, a construct that is not modelled and a failure of the checker
// itself are all findings, told apart by their Code. So a package is proved just when its Report has none.
// All of it is plain data, which the cache stores with encoding/gob.
package finding

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Finding is one reason why a package is not proved.
type Finding struct {
	Code    Code
	Span    source.Span
	Message string    // one lowercase line, without the code
	Func    string    // the checked function, if there is one
	Notes   []Note    // the guard's place, an example, the remedy
	Trace   []Note    // the calls, operations and branches that lead here, in order
	Run     []Message // for a run of a system, each step of Trace
	Cycle   int       // how many of the last steps of Run repeat for ever
	Fix     *Fix
	Cause   *Cause   // of unlisted I/O, or of an operation in unchecked code
	Witness *Witness // set only if the search has found a run into the finding
}

// A Witness is a run from a function's entry to a finding. Values are written as in annotations.
type Witness struct {
	Args  []Argument
	Steps []Step // the operations before the finding, in order
	Last  *Step  // the operation that is not allowed, if the finding is about one
	Picks []Note // what else the run has chosen: answers of libraries and hooks, orders and turns
	// Conditional says that the run also needs values of its picks that it does not list, such as what a call writes.
	// Nothing can replay it, so it is not called real.
	Conditional bool
}

// An Argument is a parameter at the entry, or a part of one, such as p.f or len(xs).
type Argument struct{ Name, Value string }

// A Step is one attempt at an operation. A value that has no literal is empty.
type Step struct {
	Op              string // qualified
	Span            source.Span
	Outputs, Inputs []string
	Ghost           bool
	Failed          bool // its function reported a failure
	Happened        bool // it may have all the same, under "else maybe"
}

// A Note adds one line to a finding. Its span may be invalid. The text does not repeat the span.
type Note struct {
	Span source.Span
	Text string
}

// A Fix replaces the text of a span.
type Fix struct {
	Span    source.Span
	NewText string
}

// Sort orders findings by place and drops repeats.
func Sort(findings []Finding) []Finding {
	compare := func(a, b Finding) int {
		return cmp.Or(
			cmp.Compare(a.Span.File, b.Span.File), cmp.Compare(a.Span.Offset, b.Span.Offset),
			cmp.Compare(a.Code, b.Code), cmp.Compare(a.Message, b.Message))
	}
	slices.SortStableFunc(findings, compare)
	return slices.CompactFunc(findings, func(a, b Finding) bool { return compare(a, b) == 0 })
}
