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
)

// UserFrame returns the innermost frame, from fr outwards, that runs the user's code.
func (x *Run) UserFrame(fr *Frame) *Frame {
	for fr != nil && (fr.Fn == nil || fr.Fn.Prog != x.SSA.Prog || gossa.IsWrapper(fr.Fn) || fr.Instr == nil) {
		fr = fr.Caller
	}
	return fr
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
	for at := x.UserFrame(fr); at != nil && x.UserFrame(at.Caller) != nil && len(f.Notes) < len(notes)+4; at = x.UserFrame(at.Caller) {
		if at.Fn.Synthetic == "" || gossa.Declared(at.Fn) != nil {
			f.Notes = append(f.Notes, finding.Note{Span: x.Here(at.Caller), Text: x.NameIn(at.Fn.String()) + " is called"})
		}
	}
	f.Notes = slices.Compact(f.Notes)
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
	if len(x.Ignores) > 0 && x.UserFrame(fr) == fr {
		own = x.IgnoreAt(x.Here(fr), false)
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
	if !x.Effects.Feeds(instr, x.Pkg) {
		return
	}
	if ignore := x.IgnoreFor(fr); ignore != nil {
		x.Hide(ignore, effects.Queueing)
		return
	}
	x.Forbid(fr, st, finding.UnlistedIO, "this is "+effects.Queueing+", which the specification does not mention",
		finding.Note{Text: "move it into a function with //igloo:performs, or write //igloo:ignore io <reason> above the statement"})
}
