package program

import (
	"go/types"
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// simpleInitializer bounds the instructions of an initializer that is followed.
const simpleInitializer = 2000

// InitializerOf returns the instructions that compute a variable's value,
// if they run straight through and call only the standard library.
func (p *Program) InitializerOf(global *ssa.Global) ([]ssa.Instruction, bool) {
	var instrs []ssa.Instruction
	seen, ok := map[ssa.Instruction]bool{}, true
	var add func(instr ssa.Instruction)
	add = func(instr ssa.Instruction) {
		if seen[instr] || !ok {
			return
		}
		seen[instr], instrs = true, append(instrs, instr)
		ok = len(instrs) < simpleInitializer && p.isSimple(instr, global)
		for _, operand := range instr.Operands(nil) {
			if source, isInstr := (*operand).(ssa.Instruction); isInstr {
				add(source)
			}
		}
		switch instr.(type) {
		case *ssa.Alloc, *ssa.MakeMap, *ssa.FieldAddr, *ssa.IndexAddr: // a literal is filled in after it is made
			for _, use := range *instr.(ssa.Value).Referrers() {
				add(use)
			}
		}
	}
	gossa.EachInstr(global.Pkg.Func("init"), func(instr ssa.Instruction) {
		if slices.ContainsFunc(instr.Operands(nil), func(operand *ssa.Value) bool { return *operand == global }) {
			if _, isLoad := instr.(*ssa.UnOp); !isLoad {
				add(instr)
			}
		}
	})
	return instrs, ok
}

func (p *Program) isSimple(instr ssa.Instruction, global *ssa.Global) bool {
	for _, operand := range instr.Operands(nil) {
		if other, ok := (*operand).(*ssa.Global); ok && other != global && other.Pkg == global.Pkg {
			_, isLoad := instr.(*ssa.UnOp)
			t, use := memory.Elem(other.Type()), p.UseOf(other)
			return isLoad && (!use.Written && !memory.HoldsRefs(t) || gotype.IsError(t) && p.UseOf(global).Sentinel && (!use.Written || use.Sentinel))
		}
	}
	switch instr := instr.(type) {
	case *ssa.MakeClosure: // earlier runs may have written what it is bound to
		return !slices.ContainsFunc(instr.Bindings, func(v ssa.Value) bool { return memory.HoldsRefs(v.Type()) })
	case *ssa.Phi, *ssa.If, *ssa.Panic:
		return false
	case *ssa.Call:
		callee := instr.Call.StaticCallee()
		return callee != nil && p.Effects.Std(effects.IDOf(callee)) && p.ContractOf(callee) == nil &&
			!slices.ContainsFunc(instr.Call.Args, func(arg ssa.Value) bool {
				_, isFunc := memory.Under(arg.Type()).(*types.Signature)
				return isFunc
			})
	}
	return true
}

// initializedAfterProofs returns the variables that may still be zero while checked code runs, since an earlier
// initializer calls it. Go orders initializers by the names that they mention, and so misses a call through an interface.
func (p *Program) initializedAfterProofs(u *unit) map[*types.Var]bool {
	path := u.Types.Path()
	if p.IsStandard(path) {
		return nil
	}
	step := func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch contract := p.Contracts[string(call.Callee)]; {
		case call.Kind >= effects.Escaped || call.Callee.Package() != path:
			return effects.Skip
		case contract != nil && !contract.Trusted:
			return effects.Found
		}
		return effects.Descend
	}
	late := map[*types.Var]bool{}
	for _, call := range p.CallsOf(effects.ID(path + ".init")) {
		first := slices.IndexFunc(u.Info.InitOrder, func(init *types.Initializer) bool {
			span := source.Of(p.Fset, init.Rhs.Pos(), init.Rhs.End())
			return filepath.Base(span.File) == filepath.Base(call.Span.File) && span.Offset <= call.Span.Offset && call.Span.Offset < span.End
		})
		next := step(nil, call, false)
		if first < 0 || next == effects.Skip || next == effects.Descend && p.Effects.Search(call.Callee, step) == nil {
			continue
		}
		for _, init := range u.Info.InitOrder[first:] {
			for _, variable := range init.Lhs {
				late[variable] = true
			}
		}
	}
	return late
}

// Initializers returns the functions that initialize the packages of some variables, in the order in which they run.
func (p *Program) Initializers(globals []*ssa.Global) (inits []*ssa.Function) {
	for _, pkg := range p.packages {
		if slices.ContainsFunc(globals, func(global *ssa.Global) bool { return global.Pkg.Pkg == pkg.Types }) {
			inits = append(inits, p.units[pkg.Types.Path()].ssa.Func("init"))
		}
	}
	return inits
}
