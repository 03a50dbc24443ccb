package symexec

import (
	"cmp"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// The report lists the I/O that each ignore directive lets through, so that a baseline notices when it hides more.

// trustedIO stands in for a directive where I/O is no part of the run, as in a package's initializer.
var trustedIO = &spec.Ignore{}

// ignoreFor returns the directive that covers the I/O of the current instruction, or nil.
func (x *run) ignoreFor(fr *frame) *spec.Ignore {
	var own, callers *spec.Ignore
	if len(x.ignores) > 0 && x.source(fr) == fr {
		own = x.ignoreAt(x.here(fr), false)
	}
	if fr.call != nil {
		callers = fr.call.ignore
	}
	return cmp.Or(own, callers)
}

func (x *run) hide(ignore *spec.Ignore, what string) {
	if ignore != trustedIO && !x.isStale() {
		x.ignoredIO = append(x.ignoredIO, finding.HiddenIO{Ignore: ignore.Span, What: what})
	}
}

// hideBelow records the I/O of a function that is not executed, under the call's directive or under those in its code.
func (a *application) hideBelow(id effects.ID) {
	if len(a.ignores) == 0 || a.isStale() || !a.index.MayDoIO(id) {
		return
	}
	for _, piece := range a.piecesOfIO(id) {
		if ignore := cmp.Or(piece.ignore, a.c.ignore); ignore != nil {
			a.hide(ignore, piece.what)
		}
	}
}

// A pieceOfIO is named by the first function of the standard library on the way to it.
// What lies below that one changes with the system and the version of Go.
type pieceOfIO struct {
	what   string
	ignore *spec.Ignore
}

func (p *program) piecesOfIO(from effects.ID) []pieceOfIO {
	if known, ok := p.hiddenIO.Load(from); ok {
		return known.([]pieceOfIO)
	}
	type place struct {
		id     effects.ID
		ignore *spec.Ignore
	}
	pieces, seen := map[pieceOfIO]bool{}, map[place]bool{}
	for work := []place{{id: from}}; len(work) > 0; work = work[1:] {
		at, summary := work[0], p.index.Lookup(work[0].id)
		if seen[at] {
			continue
		}
		seen[at] = true
		if summary == nil || p.index.Std(at.id) {
			pieces[pieceOfIO{string(at.id), at.ignore}] = true
			continue
		}
		for _, call := range summary.Calls {
			ignore := cmp.Or(p.ignoreAt(call.Span, false), at.ignore)
			switch {
			case call.Quiet || call.Invoke || vouchedFor(p.contracts[string(call.Callee)]):
			case call.Method != "":
				pieces[pieceOfIO{"unknown code: " + call.Method, ignore}] = true
			case call.Callee == "":
				pieces[pieceOfIO{call.IO, ignore}] = true
			case p.index.MayDoIO(call.Callee):
				work = append(work, place{call.Callee, ignore})
			}
		}
	}
	known, _ := p.hiddenIO.LoadOrStore(from, slices.Collect(maps.Keys(pieces)))
	return known.([]pieceOfIO)
}

func sortHidden(hidden []finding.HiddenIO) []finding.HiddenIO {
	slices.SortFunc(hidden, func(a, b finding.HiddenIO) int {
		return cmp.Or(cmp.Compare(a.Ignore.File, b.Ignore.File), cmp.Compare(a.Ignore.Offset, b.Ignore.Offset), cmp.Compare(a.What, b.What))
	})
	return slices.Compact(hidden)
}
