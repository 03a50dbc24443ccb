package exec

import (
	"cmp"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// hasSyntax reports whether a frame is under way in code that somebody wrote: it is no model and no wrapper.
func (x *Run) hasSyntax(fr *Frame) bool {
	return fr != nil && fr.Fn != nil && fr.Fn.Prog == x.SSA.Prog && !gossa.IsWrapper(fr.Fn) && fr.Instr != nil
}

// UserFrame returns the innermost frame, from fr outwards, that runs the code of a home package.
func (x *Run) UserFrame(fr *Frame) *Frame {
	for fr != nil && (!x.hasSyntax(fr) || x.IsForeign(fr)) {
		fr = fr.Caller
	}
	return fr
}

// Place returns the place that a frame itself is executing, in whichever package. Directives are matched against it.
func (x *Run) Place(fr *Frame) source.Span {
	if !x.hasSyntax(fr) {
		return source.Span{}
	}
	return x.SpanAt(gossa.PosOf(fr.Instr))
}

// wayDown returns notes on the calls in other packages that lead from the user's code to a frame.
func (x *Run) wayDown(fr *Frame) (notes []finding.Note) {
	callee := ""
	for user := x.UserFrame(fr); fr != user; fr = fr.Caller {
		if !x.IsForeign(fr) {
			continue
		}
		name := x.NameIn(string(effects.IDOf(fr.Fn)))
		note := finding.Note{Text: name + " calls " + callee}
		if callee == "" {
			note.Text = "this is in " + name
		}
		if !x.Effects.Std(effects.IDOf(fr.Fn)) { // its files are not the user's, and differ between machines
			note.Span = x.Place(fr)
		}
		notes, callee = append(notes, note), name
	}
	slices.Reverse(notes)
	return program.Shorten(notes)
}

// Here returns the place in the user's code that is being executed.
func (x *Run) Here(fr *Frame) source.Span {
	fr = x.UserFrame(fr)
	if fr != nil {
		if pos := gossa.PosOf(fr.Instr); pos != token.NoPos {
			return x.SpanAt(pos)
		}
	}
	return x.Root.Span
}

// Finding starts a finding at the current place, with the calls that lead there.
func (x *Run) Finding(fr *Frame, code finding.Code, message string, notes ...finding.Note) finding.Finding {
	f := finding.Finding{Code: code, Span: x.Here(fr), Message: message, Func: x.Root.Name, Notes: notes}
	if x.IsStale() { // it will never be shown
		return f
	}
	if code == finding.UnlistedIO || code == finding.HiddenOp {
		f.Cause = x.causeAt(fr)
	}
	notes = append(x.wayDown(fr), notes...)
	f.Notes = notes
	for at := x.UserFrame(fr); at != nil && x.UserFrame(at.Caller) != nil && len(f.Notes) < len(notes)+4; at = x.UserFrame(at.Caller) {
		if at.Fn.Synthetic == "" || gossa.Declared(at.Fn) != nil {
			f.Notes = append(f.Notes, finding.Note{Span: x.Here(at.Caller), Text: x.NameIn(at.Fn.String()) + " is called"})
		}
	}
	f.Notes = slices.Compact(f.Notes)
	if x.Root.Home != "" {
		f.Notes = append(f.Notes, finding.Note{Span: x.Root.Contract.Span, Text: "the contract of " + x.NameIn(x.Root.Name) + " is written"})
	}
	if x.Root.Reason.Text != "" {
		f.Notes = append(f.Notes, x.Root.Reason)
	}
	return f
}

// Forbid reports a finding unless the current point cannot be reached.
func (x *Run) Forbid(fr *Frame, st *State, code finding.Code, message string, notes ...finding.Note) {
	if !x.IsEvaluating() {
		x.Ledger.Forbid(st.Path.Cond, x.Finding(fr, code, message, notes...))
	}
}

// Unsupported is a finding even where code runs only for its value, since that value would be a guess.
func (x *Run) Unsupported(fr *Frame, st *State, what, remedy string) {
	x.Ledger.Forbid(st.Path.Cond, x.Finding(fr, finding.Unsupported, what+" is not modelled", finding.Note{Text: remedy}))
}

// RestOn notes an assumption that the proof rests on.
func (x *Run) RestOn(fr *Frame, text string) {
	x.Assumptions = append(x.Assumptions, finding.Assumption{Func: x.Root.Name, Span: x.Here(fr), Text: text})
}

// TrustedIO stands in for a directive where I/O is no part of the run, as in a package's initializer.
var TrustedIO = &spec.Ignore{}

// IgnoreFor returns the directive that covers the I/O of the current instruction, or nil.
func (x *Run) IgnoreFor(fr *Frame) *spec.Ignore {
	var own, callers *spec.Ignore
	if len(x.Ignores) > 0 && x.hasSyntax(fr) {
		own = x.IgnoreAt(x.Place(fr), false)
	}
	if fr.Call != nil {
		callers = fr.Call.Ignore
	}
	return cmp.Or(own, callers)
}

// Hide records I/O that an ignore directive lets through, so that a baseline notices when it hides more.
func (x *Run) Hide(ignore *spec.Ignore, what string) {
	if ignore != TrustedIO && !x.IsStale() {
		x.IgnoredIO = append(x.IgnoredIO, finding.HiddenIO{Ignore: ignore.Span, What: what})
	}
}

// CheckQueueing reports an instruction by which checked code leaves data for another package's worker, or wakes it.
func (x *Run) CheckQueueing(fr *Frame, st *State, instr ssa.Instruction) {
	if x.Effects.Feeds(instr, x.Pkg) {
		x.ForbidQueueing(fr, st, x.IgnoreFor(fr), "this is ")
	}
}

// ForbidQueueing reports a hand-over to a worker, unless a directive lets it through. The message starts with subject.
func (x *Run) ForbidQueueing(fr *Frame, st *State, ignore *spec.Ignore, subject string) {
	if ignore != nil {
		x.Hide(ignore, effects.Queueing)
		return
	} else if x.LetsThrough(spec.OtherIO, effects.Queueing) {
		return
	}
	x.Forbid(fr, st, finding.UnlistedIO, subject+effects.Queueing+", which the specification does not mention",
		finding.Note{Text: "move it into a function with //igloo:performs, or write //igloo:ignore io <reason> above the statement"})
}
