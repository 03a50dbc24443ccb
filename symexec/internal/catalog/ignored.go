package catalog

import (
	"cmp"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A pieceOfIO is named by the first function of the standard library on the way to it.
// What lies below that one changes with the system and the version of Go.
type pieceOfIO struct {
	What   string
	Ignore *spec.Ignore
}

// PiecesOfIO returns the I/O that a function leads to, each piece with the innermost ignore directive on its way.
func (c *Catalog) PiecesOfIO(from effects.ID) []pieceOfIO {
	c.Effects.Lookup(from) // as in search
	if known, ok := c.hiddenIO.Load(from); ok {
		return known.([]pieceOfIO)
	}
	type place struct {
		id     effects.ID
		ignore *spec.Ignore
	}
	pieces, seen := map[pieceOfIO]bool{}, map[place]bool{}
	for work := []place{{id: from}}; len(work) > 0; work = work[1:] {
		at, summary := work[0], c.Effects.Lookup(work[0].id)
		if seen[at] {
			continue
		}
		seen[at] = true
		if summary == nil || c.Effects.Std(at.id) {
			pieces[pieceOfIO{string(at.id), at.ignore}] = true
			continue
		}
		for _, call := range summary.Calls {
			ignore := cmp.Or(c.IgnoreAt(call.Span, false), at.ignore)
			switch {
			case call.Quiet || call.Invoke || VouchedFor(c.Contracts[string(call.Callee)]) || c.IsDeclaredQuiet(call.Callee):
			case call.Method != "":
				pieces[pieceOfIO{"unknown code: " + call.Method, ignore}] = true
			case call.Callee == "":
				pieces[pieceOfIO{call.IO, ignore}] = true
			case c.Effects.MayDoIO(call.Callee):
				work = append(work, place{call.Callee, ignore})
			}
		}
	}
	known, _ := c.hiddenIO.LoadOrStore(from, slices.Collect(maps.Keys(pieces)))
	return known.([]pieceOfIO)
}
