package catalog

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A Source is where some I/O below a function starts, or where unknown code is called there.
type Source struct {
	Kinds   spec.Kinds
	Unknown bool           // it is a call of unknown code, which may have a kind too
	In      effects.ID     // the first function of the standard library on the way, or else the last of all
	Method  string         // of the unknown code, if that is known
	Chain   []effects.Call // from the function to here
}

// SourcesOfIO returns those that no annotation accounts for, the nearest first.
func (c *Catalog) SourcesOfIO(from effects.ID) []Source {
	if !c.Effects.MayDoIO(from) {
		return nil
	}
	key := searchKey{from, "the sources of I/O"}
	known, ok := c.searches.Load(key)
	if !ok {
		known, _ = c.searches.LoadOrStore(key, c.findSources(from))
	}
	return known.([]Source)
}

func (c *Catalog) findSources(from effects.ID) (sources []Source) {
	type place struct{ id, firstStd effects.ID }
	type arrival struct {
		place
		chain []effects.Call
	}
	seen := map[place]bool{}
	for work := []arrival{{place: place{id: from}}}; len(work) > 0; work = work[1:] {
		at := work[0]
		inStd := at.firstStd != ""
		if !inStd && c.Effects.Std(at.id) {
			at.firstStd = at.id
		}
		if seen[at.place] {
			continue
		}
		seen[at.place] = true
		add := func(source Source) {
			source.In = cmp.Or(at.firstStd, at.id)
			if !slices.ContainsFunc(sources, source.isLike) {
				sources = append(sources, source)
			}
		}
		summary, kinds := c.Effects.Lookup(at.id), c.KindsOf(at.id)
		if summary == nil || inStd && library.IsKernelPackage(at.id.Package()) {
			kinds = spec.OtherIO
		}
		if kinds != 0 {
			add(Source{Kinds: kinds, Chain: at.chain})
			continue
		}
		for _, call := range summary.Calls {
			chain := append(slices.Clip(at.chain), call)
			switch {
			case call.Quiet || c.isAccountedFor(call):
			case call.Callee == "":
				source := sourceAt(call, at.firstStd != "")
				source.Chain = chain
				add(source)
			case c.Effects.MayDoIO(call.Callee):
				work = append(work, arrival{place{call.Callee, at.firstStd}, chain})
			}
		}
	}
	return sources
}

func (s Source) isLike(other Source) bool {
	return s.Kinds == other.Kinds && s.Unknown == other.Unknown && s.In == other.In && s.Method == other.Method
}

// sourceAt describes an edge that is I/O itself.
func sourceAt(call effects.Call, inStd bool) Source {
	switch kinds := library.KindsOfMethod(call.Method); {
	case !call.IsOfUnknownCode():
		return Source{Kinds: spec.OtherIO}
	case kinds != 0:
		return Source{Kinds: kinds, Method: call.Method}
	case inStd: // its edges do not name their methods, so this may be a read or a write
		return Source{Kinds: spec.StreamIO, Unknown: true}
	}
	return Source{Unknown: true, Method: call.Method}
}

// KindsOf returns the kinds of the I/O that starts at a function, if it is one of the standard library's that has any.
func (c *Catalog) KindsOf(id effects.ID) spec.Kinds {
	if !c.Effects.Std(id) {
		return 0
	}
	key := searchKey{id, "its kinds"}
	known, ok := c.searches.Load(key)
	if !ok {
		known, _ = c.searches.LoadOrStore(key, library.Lookup(id).Kinds())
	}
	return known.(spec.Kinds)
}

// isAccountedFor reports whether the I/O below an edge is covered elsewhere. What a callee lets through is not.
func (c *Catalog) isAccountedFor(call effects.Call) bool {
	contract := c.Contracts[string(call.Callee)]
	return call.Invoke || c.IgnoreAt(call.Span, false) != nil || VouchedFor(contract) && contract.Observe == nil || c.IsDeclaredQuiet(call.Callee)
}

// hidesReadyMade reports whether, under observe, a function is its kind of I/O alone, whatever operation lies beneath it.
// A method of a file or a connection acts on a handle of the program's, and below a function of os only reads and writes are hidden,
// since it has several spellings of one operation.
func (c *Catalog) hidesReadyMade(id effects.ID) bool {
	if !c.View.Observes {
		return false
	}
	kinds := c.KindsOf(id)
	return kinds != 0 && kinds&spec.StreamIO == 0 && (kinds != spec.FileIO || MethodName(id) == "")
}

func isOnStream(contract *spec.Contract) bool {
	return contract != nil && contract.Performs != nil && library.IsOnStream(contract.Performs.Op)
}
