package exec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A Root is a function that is checked by itself, against a contract.
type Root struct {
	Gauge    *Gauge           // set while it is checked
	Program  *program.Program // whose function Fn is
	Fn       *ssa.Function
	Home     string // the path of its package, if a prove names it from outside
	Name     string
	Span     source.Span
	Contract *spec.Contract
	Method   *types.Func  // if the contract is that of an interface's method, which fn implements
	Receiver types.Type   // the type that is converted to that interface
	Stored   bool         // the contract is that of a hook, which fn is put into
	Reason   finding.Note // why it is checked, if it has no annotation
	Wraps    bool         // it is a performs function, checked only to perform its operation just once
	Answers  bool         // it is an HTTP handler, so a return with no status is an answer too
	Races    *Races       // if it is checked again, for a caller whose goroutines write its arguments

	Type *program.ComponentType // if it is proved from the invariant of a type, and must keep that
}

// Races are the cells of an entry's arguments that other goroutines write during some call.
type Races struct {
	Cells []memory.Cell
	Span  source.Span
}

// afterReturn, among the cells of an entry's races, stands for all that a checked caller may write once the call is over.
var AfterReturn = memory.Cell{Class: "after the return"}

// Inherits reports whether the contract is not the function's own, but that of an interface's method or a hook.
func (r *Root) Inherits() bool { return r.Method != nil || r.Stored }

// StartsFreely reports whether a root is in none of the user's components, and no component's code can call it by a contract.
func (r *Root) StartsFreely() bool {
	isMain := r.Fn.Name() == "main" && r.Fn.Pkg != nil && r.Fn.Pkg.Pkg.Name() == "main"
	return r.Contract.IsSelfContained() || len(r.Contract.Roles)+len(r.Contract.Requires) == 0 && (isMain || r.Reason.Text != "" && !r.Inherits())
}

// Params returns the receiver and the parameters. A function of another package has none in go/ssa.
func (r *Root) Params() []*types.Var {
	params := memory.Fields(r.Fn.Signature.Params())
	if receiver := r.Fn.Signature.Recv(); receiver != nil {
		return append([]*types.Var{receiver}, params...)
	}
	return params
}

// ShownParams returns the root's parameters, as they were at its entry.
func (x *Run) ShownParams() []proof.Named {
	var named []proof.Named
	for i, param := range x.Root.Params() {
		if param.Name() != "_" && param.Name() != "" {
			named = append(named, proof.Named{Name: param.Name(), Value: x.Entry.Params[i].Term})
		}
	}
	return named
}

// IsEntryParameter reports whether a value is one that an entry's caller has made.
func (x *Run) IsEntryParameter(value *term.Term) bool {
	return x.Root.Contract.Entry && slices.ContainsFunc(x.Entry.Params, func(param logic.Value) bool { return param.Term == value })
}

// In returns the root in a program that has more packages linked, or nil if its function cannot be found there.
func (r *Root) In(p *program.Program) *Root {
	moved := *r
	moved.Program, moved.Fn = p, p.FuncOf(effects.ID(r.Name))
	if r.Method != nil {
		iface := p.Translate(r.Method.Signature().Recv().Type())
		moved.Receiver = p.Translate(r.Receiver)
		if iface == nil || moved.Receiver == nil {
			return nil
		}
		method, _, _ := types.LookupFieldOrMethod(iface, false, r.Method.Pkg(), r.Method.Name())
		moved.Method = method.(*types.Func)
		moved.Fn = p.MethodOf(moved.Receiver, moved.Method)
	}
	if moved.Fn == nil {
		return nil
	}
	return &moved
}

// LeavesToType reports whether a function's operations are steps of some value's own run, and of none of the root's.
func (x *Run) LeavesToType(id effects.ID) bool {
	contract := x.Root.Contract
	if len(x.TypeContracts) == 0 || !catalog.IsExported(id) || catalog.UsesChunks(contract.Requires) ||
		!x.Root.StartsFreely() && !(contract.Entry && len(contract.Roles) > 0) {
		return false
	}
	return x.RunsInType(id) && x.ChainToOp(id) != nil && !x.MayStep(id, contract.Roles)
}
