package exec

import (
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// IsConcrete reports whether the run keeps to what surely can happen. No proof comes of such a run.
func (x *Run) IsConcrete() bool { return x.Plan.Unroll > 0 && x.Plan.Concrete }

// Narrows is IsConcrete, for a caller that will then leave out some of what a proof must cover.
func (x *Run) Narrows() bool {
	x.Narrowed = x.Narrowed || x.IsConcrete()
	return x.IsConcrete()
}

// NoteInstruction notes where a run depends on other goroutines. In a concrete one, package threads follows their turns.
func (x *Run) NoteInstruction(st *State, instr ssa.Instruction) {
	if x.Plan.Unroll > 0 && synchronises(instr) && !x.Narrows() {
		x.Ledger.Doubt(st.Path.Cond)
	}
}

func synchronises(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Go, *ssa.Select, *ssa.Send:
		return true
	case *ssa.UnOp:
		return instr.Op == token.ARROW
	case ssa.CallInstruction:
		fn := instr.Common().StaticCallee()
		return fn != nil && library.PackageHas(effects.IDOf(fn).Package(), library.Synchronises) || gossa.BuiltinName(instr.Common()) == "close"
	}
	return false
}

// NoteOpaqueCall notes a call that is not followed. An operation, a library and trusted code are taken to return.
// The program's own code may run for ever, or perform operations that the trace lacks.
func (x *Run) NoteOpaqueCall(st *State, function string) {
	if x.Plan.Unroll > 0 && !x.IsOutside(function) {
		x.Ledger.Doubt(st.Path.Cond)
	}
}
