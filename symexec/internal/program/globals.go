package program

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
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
	Lent      bool // that is so only as its bytes go to methods that modify nothing, but may keep or return them

	// Sentinel is set for an exported error with a first value, which only other packages could change.
	Sentinel bool
}

// UseOf returns how a variable's own package uses it. That package must have bodies.
func (p *Program) UseOf(global *ssa.Global) *GlobalUse {
	p.reads.Add(UseOfVariable, global.String())
	return p.units[global.Pkg.Pkg.Path()].globals()[global]
}

// GlobalOf returns a variable of this package or of a linked one, or nil.
func (p *Program) GlobalOf(variable *types.Var) *ssa.Global {
	return p.GlobalNamed(variable.Pkg().Path(), variable.Name())
}

// GlobalNamed is GlobalOf, by name.
func (p *Program) GlobalNamed(path, name string) *ssa.Global {
	if u := p.units[path]; u != nil {
		return u.ssa.Var(name)
	}
	return nil
}

func (p *Program) analyzeGlobals(u *unit) map[*ssa.Global]*GlobalUse {
	uses := map[*ssa.Global]*GlobalUse{}
	linked := slices.ContainsFunc(u.Files, func(file *ast.File) bool {
		return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
			return slices.ContainsFunc(group.List, func(c *ast.Comment) bool {
				return strings.HasPrefix(c.Text, "//go:embed") || strings.HasPrefix(c.Text, "//go:linkname")
			})
		})
	})
	bodiless := false
	for _, member := range u.ssa.Members {
		if fn, ok := member.(*ssa.Function); ok && fn.Blocks == nil {
			bodiless = true
		}
	}
	initialized := map[types.Object]bool{}
	for _, init := range u.Info.InitOrder {
		for _, v := range init.Lhs {
			initialized[v] = true
		}
	}
	for _, member := range u.ssa.Members {
		if global, ok := member.(*ssa.Global); ok {
			// The linker and assembly can set a variable that Go code never does.
			exported := token.IsExported(global.Name()) && u.Types.Name() != "main"
			sentinel := exported && initialized[global.Object()] && gotype.IsError(memory.Elem(global.Type()))
			open := exported && !sentinel || (linked || bodiless) && !initialized[global.Object()]
			uses[global] = &GlobalUse{Written: open, addressed: open, Shared: open || sentinel, Sentinel: sentinel}
		}
	}
	late := p.initializedAfterProofs(u)
	for global, use := range uses {
		variable, _ := global.Object().(*types.Var)
		use.Written = use.Written || p.isChangedByContract(global) || late[variable]
		if variable != nil && !use.Sentinel && p.IsAssigned(variable) {
			*use = GlobalUse{Written: true, addressed: true, Shared: true}
		}
	}
	for _, fn := range u.funcs {
		var operands []*ssa.Value
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			for _, operand := range instr.Operands(operands[:0]) {
				if global, ok := (*operand).(*ssa.Global); ok && uses[global] != nil {
					uses[global].note(p, global, instr, fn == u.ssa.Func("init"))
				}
			}
		})
	}
	for _, use := range uses {
		if use.Sentinel {
			*use = GlobalUse{Written: true, addressed: true, Shared: true, Sentinel: !use.Written}
		}
	}
	return uses
}

// note records one use of an address inside the variable.
func (u *GlobalUse) note(p *Program, address ssa.Value, instr ssa.Instruction, initializing bool) {
	switch instr := instr.(type) {
	case *ssa.UnOp:
		if !p.onlyRead(instr, 0) {
			u.Shared, u.Lent = true, (u.Lent || !u.Shared) && p.onlyLent(instr)
		}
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
		case *ssa.Convert:
			return !memory.Is(use.Type(), types.IsString)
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
				isSource := (name == "append" || name == "copy") && use.Call.Args[0] != v && gotype.IsSliceOf(v.Type(), gotype.Byte)
				return name != "len" && name != "cap" && !isSource
			}
			if method := use.Call.Method; method != nil { // the bytes of a Write are neither changed nor kept, and an operation keeps nothing
				contract := p.Contracts[method.Origin().FullName()]
				isRead := library.ConventionOf(method.Name()) == library.Writes ||
					modifiesNothing(contract) && contract.Performs != nil && !p.Externs[contract] && onlyErrorsIn(method.Signature().Results())
				return !isRead || !gotype.IsSliceOf(v.Type(), gotype.Byte)
			}
			callee := use.Call.StaticCallee()
			return callee == nil || !p.onlyReadBy(callee, use.Call.Args, v)
		}
		return true
	})
}

// onlyLent reports whether some bytes go only to interfaces' methods that modify nothing, as the key of a store does.
func (p *Program) onlyLent(v ssa.Value) bool {
	return gotype.IsSliceOf(v.Type(), gotype.Byte) && !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		call, isCall := use.(*ssa.Call)
		return !isCall || !call.Call.IsInvoke() || !modifiesNothing(p.Contracts[call.Call.Method.Origin().FullName()])
	})
}

// onlyReadBy reports whether a call leaves alone what one of its arguments refers to.
func (p *Program) onlyReadBy(callee *ssa.Function, args []ssa.Value, v ssa.Value) bool {
	id := effects.IDOf(callee)
	summary := p.Effects.Lookup(id)
	if summary == nil || len(summary.Params) < len(args) {
		return false
	}
	contract := p.ContractOf(callee)
	for i, arg := range args {
		if arg != v {
			continue
		}
		param, isStub := summary.Params[i], contract != nil && contract.Trusted && !p.Externs[contract] &&
			(!slices.Contains(contract.AsInBody, i) || slices.Contains(contract.Described, i))
		if modifiesNothing(contract) && !param.Kept && !param.Returned && len(param.StoredIn) == 0 {
			continue
		}
		if isStub || handsToCallback(summary, i, v.Type()) ||
			!(i == 0 && library.Lookup(id).Has(library.KeepsLogWriter)) && (param.Written || param.Kept || param.Returned || len(param.StoredIn)+len(param.Callback) > 0) {
			return false
		}
	}
	return true
}

func modifiesNothing(contract *spec.Contract) bool {
	return contract != nil && contract.Modifies != nil && len(contract.Modifies.Places) == 0
}

// onlyErrorsIn reports whether the only results that may refer to memory are errors.
func onlyErrorsIn(results *types.Tuple) bool {
	return !slices.ContainsFunc(memory.Fields(results), func(v *types.Var) bool { return memory.HoldsRefs(v.Type()) && !gotype.IsError(v.Type()) })
}

// handsToCallback leaves out the bytes that go to a Write, which neither changes nor keeps them.
func handsToCallback(summary *effects.Summary, arg int, t types.Type) bool {
	return slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool {
			return slices.Contains(callback.Args, arg) && !(gotype.IsSliceOf(t, gotype.Byte) && library.ConventionOf(callback.Method) == library.Writes)
		})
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
		return e.Op == spec.GoGlobal && e.Decl == spec.Name(variable.Pkg().Path()+"."+variable.Name())
	}
	isOld := func(e *spec.Expr) bool { return e.Op == spec.Old && logic.Mentions(isVariable, e) }
	own := cmp.Or(p.World[variable.Pkg().Path()], &spec.Package{})
	for _, contracts := range []map[string]*spec.Contract{own.Contracts, own.Externs, p.Own.Externs} {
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
	return p.units[global.Pkg.Pkg.Path()] == nil || p.UseOf(global).addressed
}

// GlobalsMayBeArguments reports whether a write to or through this package's variables could change a root's arguments.
func (p *Program) GlobalsMayBeArguments() bool {
	p.reads.Add(VariablesShared, "")
	for global, use := range p.units[p.Pkg.Path()].globals() {
		t := memory.Elem(global.Type())
		if use.addressed && use.Written || use.Shared && memory.HoldsRefs(t) && !gotype.IsError(t) {
			return true
		}
	}
	return false
}

// IsAssigned reports whether this package, or one below it, may change another's variable: an error, or one that it links to.
func (p *Program) IsAssigned(variable *types.Var) bool {
	return p.linking.assigned()[link.NameOf(variable)]
}

func (p *Program) findAssigned() map[link.Assignment]bool {
	assigned := map[link.Assignment]bool{}
	for _, name := range p.Assigned {
		assigned[name] = true
	}
	for _, path := range p.Linker.Paths() {
		if !p.IsStandard(path) {
			for _, name := range p.Linker.Manifest(path).Assigns {
				assigned[name] = true
			}
		}
	}
	return assigned
}

// NotAssigned words the assumption that an exported error variable keeps its first value.
func NotAssigned(name link.Assignment) string { return "no other package assigns " + string(name) }
