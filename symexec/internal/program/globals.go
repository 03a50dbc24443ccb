package program

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A package variable is either constant, because only its initializer writes it, or unknown at each read.

// A GlobalUse is how the package's code uses one of its variables.
type GlobalUse struct {
	Written   bool // outside its initializer, or by another package
	addressed bool // a pointer to it may exist
	Shared    bool // what it refers to may be written
}

func (p *Program) analyzeGlobals() map[*ssa.Global]*GlobalUse {
	uses := map[*ssa.Global]*GlobalUse{}
	linked := slices.ContainsFunc(p.Files, func(file *ast.File) bool {
		return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
			return slices.ContainsFunc(group.List, func(c *ast.Comment) bool {
				return strings.HasPrefix(c.Text, "//go:embed") || strings.HasPrefix(c.Text, "//go:linkname")
			})
		})
	})
	bodiless := false
	for _, member := range p.SSA.Members {
		if fn, ok := member.(*ssa.Function); ok && fn.Blocks == nil {
			bodiless = true
		}
	}
	initialized := map[types.Object]bool{}
	for _, init := range p.Info.InitOrder {
		for _, v := range init.Lhs {
			initialized[v] = true
		}
	}
	for _, member := range p.SSA.Members {
		if global, ok := member.(*ssa.Global); ok {
			// The linker and assembly can set a variable that Go code never does.
			open := token.IsExported(global.Name()) && p.Pkg.Name() != "main" || (linked || bodiless) && !initialized[global.Object()]
			uses[global] = &GlobalUse{Written: open, addressed: open, Shared: open}
		}
	}
	for global, use := range uses {
		use.Written = use.Written || p.isChangedByContract(global)
	}
	for _, fn := range p.Funcs {
		var operands []*ssa.Value
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			for _, operand := range instr.Operands(operands[:0]) {
				if global, ok := (*operand).(*ssa.Global); ok && uses[global] != nil {
					uses[global].note(p, global, instr, fn == p.SSA.Func("init"))
				}
			}
		})
	}
	return uses
}

// note records one use of an address inside the variable.
func (u *GlobalUse) note(p *Program, address ssa.Value, instr ssa.Instruction, initializing bool) {
	switch instr := instr.(type) {
	case *ssa.UnOp:
		u.Shared = u.Shared || !p.onlyRead(instr, 0)
		return
	case *ssa.Store:
		if instr.Addr == address {
			u.Written = u.Written || !initializing
			return
		}
	case *ssa.FieldAddr, *ssa.IndexAddr:
		for _, use := range *instr.(ssa.Value).Referrers() {
			u.note(p, instr.(ssa.Value), use, initializing)
		}
		return
	}
	*u = GlobalUse{Written: true, addressed: true, Shared: true}
}

// onlyRead reports whether no use of a value can write what it refers to, or pass that on.
func (p *Program) onlyRead(v ssa.Value, depth int) bool {
	// A literal of the initializer captures nothing that could be written.
	if _, isFunc := memory.Under(v.Type()).(*types.Signature); isFunc && depth > 0 || !memory.HoldsRefs(v.Type()) {
		return true
	}
	return depth < 8 && !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.BinOp:
			return false
		case *ssa.UnOp, *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Field, *ssa.Index, *ssa.Extract, *ssa.Range, *ssa.Next, *ssa.Lookup, *ssa.Slice:
			return !p.onlyRead(use.(ssa.Value), depth+1)
		case *ssa.Store:
			variable, isLocal := use.Addr.(*ssa.Alloc)
			return !isLocal || use.Val != v || slices.ContainsFunc(*variable.Referrers(), func(access ssa.Instruction) bool {
				load, isLoad := access.(*ssa.UnOp)
				store, isStore := access.(*ssa.Store)
				return !(isLoad && p.onlyRead(load, depth+1)) && !(isStore && store.Addr == variable)
			})
		case *ssa.Call:
			if name := gossa.BuiltinName(&use.Call); name != "" {
				return name != "len" && name != "cap"
			}
			callee := use.Call.StaticCallee()
			return callee == nil || !p.onlyReadBy(callee, use.Call.Args, v)
		}
		return true
	})
}

// onlyReadBy reports whether a call leaves alone what one of its arguments refers to.
func (p *Program) onlyReadBy(callee *ssa.Function, args []ssa.Value, v ssa.Value) bool {
	id := effects.IDOf(callee)
	summary := p.Effects.Lookup(id)
	if contract := p.ContractOf(callee); summary == nil || len(summary.Params) < len(args) || contract != nil && contract.Trusted {
		return false
	}
	for i, arg := range args {
		param := summary.Params[i]
		if arg == v && handsToCallback(summary, i) || arg == v && !(i == 0 && library.Lookup(id).Has(library.KeepsLogWriter)) && (param.Written || param.Kept || param.Returned || len(param.StoredIn)+len(param.Callback) > 0) {
			return false
		}
	}
	return true
}

func handsToCallback(summary *effects.Summary, arg int) bool {
	return slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool { return slices.Contains(callback.Args, arg) })
	})
}

// isChangedByContract reports whether a trusted contract compares a package variable with its old value.
// Its function then stands for code that writes the variable, even if none does.
func (p *Program) isChangedByContract(global *ssa.Global) bool {
	variable, ok := global.Object().(*types.Var)
	if !ok {
		return false
	}
	isVariable := func(e *spec.Expr) bool {
		return e.Op == spec.GoGlobal && e.Decl == spec.Name(p.Pkg.Path()+"."+variable.Name())
	}
	isOld := func(e *spec.Expr) bool { return e.Op == spec.Old && logic.Mentions(isVariable, e) }
	for _, contracts := range []map[string]*spec.Contract{p.Own.Contracts, p.Own.Externs} {
		for _, contract := range contracts {
			if contract.Trusted && logic.Mentions(isOld, contract.Ensures...) {
				return true
			}
		}
	}
	return false
}

// MayBeArgument reports whether a root's argument could point to a package variable.
func (p *Program) MayBeArgument(global *ssa.Global) bool {
	use := p.Globals()[global]
	return use == nil || use.addressed
}

// GlobalsMayBeArguments reports whether a write to or through this package's variables could change a root's arguments.
func (p *Program) GlobalsMayBeArguments() bool {
	for global, use := range p.Globals() {
		t := memory.Elem(global.Type())
		if use.addressed && use.Written || use.Shared && memory.HoldsRefs(t) && !gotype.IsError(t) {
			return true
		}
	}
	return false
}
