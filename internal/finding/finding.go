// Package finding defines what a check says about a package: its findings, its proofs and what they rest on.
package finding

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/source"
)

// A Finding is one reason why a package is not proved.
type Finding struct {
	Code    Code
	Span    source.Span
	Message string // one lowercase line, without the code
	Func    string // the checked function, if there is one
	Notes   []Note // the guard's place, an example, the remedy
	Trace   []Note // the calls, operations and branches that lead here, in order
	Fix     *Fix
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
