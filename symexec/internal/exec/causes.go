package exec

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// What is here only describes I/O, for findings and drafts. No verdict depends on it.

// leavingCall returns the innermost call that the user's module is making, from fr outwards, or nil.
func (x *Run) leavingCall(fr *Frame) (*Frame, *ssa.CallCommon) {
	for fr != nil && (!x.hasSyntax(fr) || x.IsForeign(fr) && !x.IsNearby(gossa.PackageOf(fr.Fn).Path())) {
		fr = fr.Caller
	}
	if fr == nil {
		return nil, nil
	}
	if call, isCall := fr.Instr.(ssa.CallInstruction); isCall {
		return fr, call.Common()
	}
	return nil, nil
}

// causeAt returns the code whose call does the I/O at the current place, or nil if that is no call.
func (x *Run) causeAt(fr *Frame) *finding.Cause {
	fr, call := x.leavingCall(fr)
	if call == nil {
		return nil
	}
	cause := gossa.CauseOf(call, x.Pkg, x.SpanAt)
	if cause == nil {
		return &finding.Cause{Name: x.CalleeText(fr, &Call{Common: call})}
	}
	// A contract would take the user's own code on trust, or stand for no more than what a library's function calls back.
	if fn := call.StaticCallee(); fn != nil {
		if id := effects.IDOf(fn); x.IsHome(id.Package()) || x.IsNearby(id.Package()) || x.Effects.Lookup(id) != nil && !x.Effects.MayDoIO(id) {
			return &finding.Cause{Name: cause.Name}
		}
	}
	return cause
}

// NotePerformed lists an operation of the run.
func (x *Run) NotePerformed(fr *Frame, op spec.Name, outputs []*term.Term, at source.Span) {
	decl := x.World.Op(op)
	if x.Brief || x.IsStale() || decl == nil {
		return
	}
	performed := finding.Performed{Op: string(op), Span: at}
	if op.Package() == spec.BuiltinPath && len(outputs) > 0 && decl.Outputs[0].Type.Kind == spec.Go {
		performed.Handle = x.handleName(fr, outputs[0])
	}
	if !slices.Contains(x.Performed, performed) {
		x.Performed = append(x.Performed, performed)
	}
}

// handleName returns the parameter that a handle is, or else the first call on it or its receiver.
func (x *Run) handleName(fr *Frame, handle *term.Term) string {
	if handle.Func != nil && slices.ContainsFunc(x.Root.Fn.Params, func(p *ssa.Parameter) bool { return p.Name() == handle.Func.Name }) {
		return handle.Func.Name
	}
	fr, call := x.leavingCall(fr)
	if name, isKnown := x.handleNames[handle]; isKnown || call == nil {
		return name
	}
	e, name := x.callExpr(fr, &Call{Common: call}), ""
	if e == nil {
		return ""
	}
	selector, isSelection := e.Fun.(*ast.SelectorExpr)
	if isSelection && call.Signature().Recv() != nil && !slices.Contains(slices.Collect(maps.Values(x.handleNames)), types.ExprString(selector.X)) {
		name = types.ExprString(selector.X)
	} else { // a function, or a wrapper, may have several handles
		name = "in " + types.ExprString(e)
	}
	if x.handleNames == nil {
		x.handleNames = map[*term.Term]string{}
	}
	x.handleNames[handle] = name
	return name
}
