package exec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A Reach says how far beyond its own package a run looks. A proof is a proof at any reach, so the search starts with
// none, which is cheapest, and widens it only where the proof fails.
type Reach struct {
	Module    bool         // execute the user's other packages, and work out which code a value may hold
	Libraries []string     // execute these other packages too
	Except    []effects.ID // but take these functions by their summaries
	Streams   bool         // follow the standard library's wrappers down to their streams and buffers
	Assume    bool         // use the rules that rest on an assumption of their own
	Loggers   bool         // take unknown loggers to be quiet even where an ignore directive covers them

	OnlyBuffers bool // narrows Streams to what stays in memory
}

// A ForeignCall is one call of another package's function, which tells the search what a wider or a narrower reach would change.
type ForeignCall struct {
	Callee      effects.ID
	Executed    bool
	From, Until int // the clock of symbols before and after it
	Obligations []*proof.Obligation
}

// MayAssume reports whether the run may use a rule that needs an assumption. Ask only where the rule would help,
// and then call RestOn.
func (x *Run) MayAssume() bool {
	x.Plan.Wider.Assume = true
	return x.Plan.Reach.Assume
}

// MayAssumeQuietLoggers is MayAssume for a logger whose writer is unknown. An ignored call may be proved without,
// so there it is the last thing to be tried.
func (x *Run) MayAssumeQuietLoggers(ignored bool) bool {
	if !ignored {
		return x.MayAssume()
	}
	x.Plan.Wider.Loggers = true
	return x.Plan.Reach.Loggers
}

// MayLookAround reports whether the run may use what the rest of the user's program shows. Ask only where that would help.
func (x *Run) MayLookAround() bool {
	x.Plan.Wider.Module = true
	return x.Plan.Reach.Module
}

// IsHome reports whether a package is the one under check, or the one whose function a prove names.
func (x *Run) IsHome(path string) bool { return path == x.Pkg.Path() || path == x.Root.Home }

// IsNearby reports whether a package belongs to the module of a home package.
func (x *Run) IsNearby(path string) bool {
	return x.InModule(path) || x.Root.Home != "" && x.SameModule(path, x.Root.Home)
}

// Reaches reports whether the run executes the functions of a package.
func (x *Run) Reaches(path string) bool {
	reach := x.Plan.Reach
	return x.IsHome(path) || (reach.Module && x.IsNearby(path) || slices.Contains(reach.Libraries, path)) && x.CanRead(path)
}

// SeesInto reports whether the run may know what the unexported fields of a package's types hold.
func (x *Run) SeesInto(path string) bool {
	return x.Reaches(path) || x.Plan.Reach.Streams && library.HasOpenWrappers(path)
}

// Enters is Reaches for a package that the run is about to need. It sees to it that the package is linked.
func (x *Run) Enters(path string) bool {
	if !x.IsHome(path) && x.HasSource(path) {
		if x.IsNearby(path) {
			x.Plan.Wider.Module = true
		} else if !slices.Contains(x.Plan.Wider.Libraries, path) {
			x.Plan.Wider.Libraries = append(x.Plan.Wider.Libraries, path)
		}
	}
	if !x.Reaches(path) {
		return false
	}
	x.Need(path)
	return true
}

// IsForeign reports whether a frame executes the source of a package other than the home ones. A model has none.
func (x *Run) IsForeign(fr *Frame) bool {
	return x.hasSyntax(fr) && !x.HasOwnBody(fr.Fn) && !x.IsHome(gossa.PackageOf(fr.Fn).Path())
}

// NoteForeignCall makes a call, and records what came of it.
func (x *Run) NoteForeignCall(callee effects.ID, executed bool, call func()) {
	if executed && x.library.callee == "" && !x.IsNearby(callee.Package()) && x.ChainToOp(callee) == nil {
		x.library = libraryCall{callee: callee}
		defer func() { x.library = libraryCall{} }()
	}
	from, earlier := x.M.Now(), len(x.Ledger.Obligations)
	call()
	x.ForeignCalls = append(x.ForeignCalls, ForeignCall{callee, executed, from, x.M.Now(), slices.Clip(x.Ledger.Obligations[earlier:])})
}

// NoteWrapperCall is NoteForeignCall for a function that a run follows if it reaches streams.
func (x *Run) NoteWrapperCall(callee effects.ID, call func()) {
	from, earlier := x.M.Now(), len(x.Ledger.Obligations)
	call()
	x.WrapperCalls = append(x.WrapperCalls, ForeignCall{callee, x.Plan.Reach.Streams, from, x.M.Now(), slices.Clip(x.Ledger.Obligations[earlier:])})
}

// librarySteps bounds the library's own instructions in one call. Code that takes more, such as a hash function, tells a proof nothing.
const librarySteps = 2500

// A libraryCall is the outermost call of a library that is being executed.
type libraryCall struct {
	callee effects.ID
	spent  int
}

// TooLarge is the panic value by which a run asks to be made again, with a function taken by its summary.
type TooLarge struct{ Callee effects.ID }

func (x *Run) spendInLibrary(steps int) {
	if x.library.callee == "" || !x.IsForeign(x.Current) {
		return
	}
	x.library.spent += steps
	if x.library.spent > librarySteps {
		panic(TooLarge{x.library.callee})
	}
}

// libraryLoops bounds the loops of libraries that one run cuts. Each needs invariants that nobody can write for it.
const libraryLoops = 2

// NoteCut is told of each loop that is cut.
func (x *Run) NoteCut(fr *Frame) {
	if x.library.callee == "" || !x.IsForeign(fr) {
		return
	}
	x.cutInLibraries++
	if x.cutInLibraries > libraryLoops {
		panic(TooLarge{x.library.callee})
	}
}
