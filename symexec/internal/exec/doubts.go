package exec

import (
	"go/token"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// NoteInstruction notes where a run depends on other goroutines.
func (x *Run) NoteInstruction(st *State, instr ssa.Instruction) {
	if x.Plan.Unroll == 0 {
		return
	}
	switch instr := instr.(type) {
	case *ssa.Go, *ssa.Select, *ssa.Send:
		x.doubt(st)
	case *ssa.UnOp:
		if instr.Op == token.ARROW {
			x.doubt(st)
		}
	case ssa.CallInstruction:
		if fn := instr.Common().StaticCallee(); fn != nil && library.PackageHas(effects.IDOf(fn).Package(), library.Synchronises) || gossa.BuiltinName(instr.Common()) == "close" {
			x.doubt(st)
		}
	}
}

func (x *Run) doubt(st *State) { x.Ledger.Doubt(st.Path.Cond) }

// NoteOpaqueCall notes a call that is not followed. An operation and a function of the standard library are taken
// to return, but any other may run for ever, or perform operations that the trace lacks.
func (x *Run) NoteOpaqueCall(st *State, function string) {
	if x.Plan.Unroll == 0 {
		return
	}
	contract, path := x.Contracts[function], effects.ID(function).Package()
	first, _, _ := strings.Cut(path, "/")
	isStandard := !strings.Contains(first, ".") && path != x.Pkg.Path() && !library.PackageHas(path, library.Synchronises)
	if contract != nil && contract.Performs == nil || contract == nil && !isStandard {
		x.doubt(st)
	}
}
